"""The command for plants that no feedback can make dissipative."""

import os

import click

import workbench as wb
from workbench._base.atomic import writable_target
from workbench._cli.common import problem_command, show
from workbench._files.writing import require_writable


@problem_command
@click.option("--overshoot", metavar="M", help="Allow this overshoot, and make K small instead.")
@click.option("-o", "--output", metavar="FILE", help="Write K, in the format of the extension.")
@click.option(
    "--certificate",
    "proof_output",
    metavar="FILE",
    help="Prove both bounds in exact arithmetic, and write the proof as JSON.",
)
def limit_growth(
    problem: wb.Problem, overshoot: str | None, output: str | None, proof_output: str | None
) -> None:
    """Find the K with the least guaranteed transient growth."""
    if output is not None:
        require_writable(output)
    if proof_output is not None:
        target = os.path.realpath(writable_target(proof_output))
        if output is not None and target == os.path.realpath(writable_target(output)):
            raise wb.InputError("-o and --certificate name the same file")
    show(limit := wb.limit_growth(problem, overshoot))
    if output is not None:
        wb.write_matrix(output, limit.K)
    if proof_output is not None:
        wb.certify(limit).save(proof_output)
