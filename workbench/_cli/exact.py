"""The commands that work exactly."""

import click

import workbench as wb
from workbench._base.atomic import writable_target
from workbench._cli.common import (
    NEGATIVE,
    norm_option,
    problem_command,
    refuse_given,
    reporting,
    show,
)
from workbench._tasks.load import load_with_doubts


@problem_command
@norm_option
@click.option("--digits", type=int, default=50, show_default=True)
@click.option("-o", "--output", metavar="FILE", help="Write the certificate, as JSON.")
@click.option("--growth", is_flag=True, help="Prove bounds on the least overshoot instead.")
def certify(problem: wb.Problem, norm: str, digits: int, growth: bool, output: str | None) -> int:
    """Prove bounds on the least norm, or prove that no feedback will do."""
    if output is not None:
        writable_target(output)
    if growth:
        refuse_given(["norm", "digits"], "with --growth")
    posed = wb.limit_growth(problem) if growth else problem
    show(certificate := wb.certify(posed, digits, norm=norm))
    if output is not None:
        certificate.save(output)
    return NEGATIVE if certificate.status == "infeasible" else 0


@click.command()
@reporting
@click.argument("certificate")
@click.option(
    "--against",
    metavar="FILE",
    multiple=True,
    help="Also require that it is about the matrices in these files.",
)
def verify(certificate: str, against: tuple[str, ...]) -> None:
    """Recheck a certificate in exact arithmetic."""
    checked = wb.verify(certificate)
    if against:
        problem = load_with_doubts(against, 0)[0]
        click.get_current_context().meta["source"] = problem.source
        if not checked._has_matrices_of(problem):
            raise wb.CertificateError("the certificate is valid, but about a different problem")
    show(checked)


@problem_command
@click.option("--max-degree", type=int, default=12, show_default=True)
@click.option("--digits", type=int, help="For the search. Default: 30 for each coefficient.")
def identify(problem: wb.Problem, max_degree: int, digits: int | None) -> None:
    """Search for the minimal polynomial of the squared least norm."""
    show(wb.identify(problem, max_degree, digits))
