"""The command that judges a given gain."""

import click

import workbench as wb
from workbench._cli.common import problem_command, show


@problem_command
@click.option(
    "--K",
    "gain",
    metavar="FILE",
    help='The gain: a file, FILE:VARIABLE or "[1 2]". Default: the open loop.',
)
def assess(problem: wb.Problem, gain: str | None) -> None:
    """Judge any gain: its margin, stability, and the peak of the transient."""
    show(wb.assess(problem, gain))
