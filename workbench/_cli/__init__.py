"""The ``workbench`` command."""

import io
import sys

import click

from workbench import __version__
from workbench._base.spelling import spelling_errors
from workbench._cli.exact import certify, identify, verify
from workbench._cli.growth import limit_growth
from workbench._cli.paper import paper
from workbench._cli.plot import plot
from workbench._cli.solving import assess, check, compare, solve, sweep

INTERRUPTED = 130


@click.group(
    commands=[
        check,
        solve,
        assess,
        compare,
        sweep,
        limit_growth,
        plot,
        certify,
        verify,
        identify,
        paper,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__)
def workbench() -> None:
    """Find the least K that puts the field of values of A − BK in the left half plane.

    Exit status: 0 done, 1 a negative answer (infeasible, or a certificate that fails), 2 bad
    input, 3 no convergence.
    """


def main() -> None:
    # A terminal that lacks a mathematical symbol gets it spelled out.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=spelling_errors())
    try:
        sys.exit(workbench(prog_name="workbench", standalone_mode=False))
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except click.Abort:
        sys.exit(INTERRUPTED)
