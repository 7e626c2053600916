"""The commands that work in floating point."""

from typing import Any

import click

import workbench as wb
from workbench._cli.common import (
    NEGATIVE,
    NO_CONVERGENCE,
    norm_option,
    problem_command,
    refuse_given,
    show,
)
from workbench._files.writing import require_writable
from workbench._methods.choice import checked_options
from workbench._methods.gl.outer import INNER_STEPS, OUTER_STEPS
from workbench._methods.job import Options
from workbench._methods.lmi import FORMULATIONS
from workbench._methods.table import METHOD_NAMES

_m_option = click.option("-m", type=int, help="GL: how many eigenvalues enter the functional.")
_digits_option = click.option("--digits", type=int, help="Compute and prove this many digits.")
_solver_option = click.option("--solver", metavar="NAME", help="LMI: a CVXPY solver.")


def _choice(name: str, choices: tuple[str, ...], text: str) -> Any:
    return click.option(
        name, type=click.Choice(choices), default=choices[0], show_default=True, help=text
    )


@problem_command
@click.option("--exact", is_flag=True, help="Decide on the exact entries, with no tolerance.")
def check(problem: wb.Problem, exact: bool) -> int:
    """Can any feedback meet the margin? If not, why not, and what would help."""
    show(report := wb.feasibility(problem, exact=exact))
    return NEGATIVE if report.status == "infeasible" else 0


@problem_command
@norm_option
@_choice("--method", METHOD_NAMES, "auto is dual, on a subspace if large; or reduction with --C.")
@_m_option
@_digits_option
@_solver_option
@_choice("--formulation", FORMULATIONS, "LMI: how the norm enters.")
@_choice("--inner", INNER_STEPS, "GL: the inner step.")
@_choice("--outer", OUTER_STEPS, "GL: the outer Newton step.")
@click.option("-o", "--output", metavar="FILE", help="Write K, in the format of the extension.")
def solve(problem: wb.Problem, output: str | None, **options: Any) -> None:
    """Find the least feedback K."""
    digits = checked_options(problem, Options(**options)).digits
    if output is not None:
        require_writable(output, digits)
    show(solution := wb.solve(problem, **options))
    if output is not None:
        solution._write_gain(output)


@problem_command
@norm_option
@click.option(
    "--method",
    "methods",
    multiple=True,
    type=click.Choice(METHOD_NAMES),
    help="Repeat to choose several.",
)
@_m_option
@_digits_option
@_solver_option
def compare(problem: wb.Problem, methods: tuple[str, ...], **options: Any) -> int:
    """Solve with every method that applies, side by side."""
    show(comparison := wb.compare(problem, methods=methods or None, **options))
    return 0 if any(row.solution for row in comparison) else NO_CONVERGENCE


@problem_command
@norm_option
@click.option("--margins", metavar="LIST", help="Separated by commas. Default: the whole range.")
@click.option("--points", type=int, default=25, show_default=True)
def sweep(problem: wb.Problem, norm: str, margins: str | None, points: int) -> int:
    """The least norm against the margin."""
    refuse_given(["margin"], "to a sweep, which varies the margin; list values with --margins")
    if margins is None:
        swept = wb.sweep(problem, norm=norm, points=points)
    else:
        refuse_given(["points"], "with --margins, which lists the points")
        swept = wb.sweep(problem, margins.split(","), norm)
    show(swept)
    return 0 if any(swept.solutions) else NEGATIVE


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
