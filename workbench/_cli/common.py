"""What the commands share: naming a problem, printing a result, and the exit status."""

import functools
import inspect
import json
import os
import re
import sys
from collections.abc import Callable, Collection
from typing import Any, NoReturn

import click
from click.core import ParameterSource

from workbench import gallery
from workbench._base import progress
from workbench._base.errors import CertificateError, ConvergenceError, InputError, WorkbenchError
from workbench._files.source import split_source
from workbench._methods.job import NORMS
from workbench._model.problem import Problem
from workbench._results.feasibility import InfeasibleError
from workbench._tasks.load import load_with_doubts

NEGATIVE, BAD_INPUT, NO_CONVERGENCE = 1, 2, 3

Command = Callable[..., Any]

_ROLES = {
    "A": "The variable or file that holds A.",
    "B": "The variable or file that holds B.",
    "E": "The mass matrix. A file's square E is taken unasked.",
    "energy": "A weight Q for the energy x*Qx.",
    "C": "Ask for output feedback A − BKC, with this C.",
    "constraint": "The J of a constraint Jx = 0, as in an incompressible flow.",
    "mass": "M of a second-order model M p̈ + D ṗ + K p = Bu.",
    "damping": "Its D.",
    "stiffness": "Its K.",
}
_FILES = """\
FILES hold the plant ẋ = Ax + Bu: one file with A and B, or one each for A, B and E. MATLAB
files and scripts, Matrix Market, NumPy, JSON, Excel and delimited text are told by their content.
FILE:NAME picks a variable, and a matrix may be typed in place of a file.

\b
  plant.mat               A.mtx B.mtx E.mtx
  data.mat:A2 data.mat:B  "[1 2; 0 -3]" "[1; 0]"
"""
_EXAMPLES = ["paper1", "paper2", *(name for name in gallery.__all__ if name != "paper_example")]

norm_option = click.option("--norm", type=click.Choice(NORMS), default="fro", show_default=True)


def show(result: Any) -> None:
    """Keep a result to print, which happens once the status line is gone."""
    click.get_current_context().meta["result"] = result


def reporting(command: Command) -> Command:
    """Add ``--json`` and the status line, and turn errors into messages and exit statuses."""

    @click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
    @functools.wraps(command)
    def run(as_json: bool, **options: Any) -> NoReturn:
        context, failure = click.get_current_context(), None
        try:
            with progress.showing(sys.stderr.isatty()):
                status = command(**options) or 0
        except InfeasibleError as error:
            status, context.meta["result"] = NEGATIVE, error.report
        except CertificateError as error:
            status, failure = NEGATIVE, f"not verified: {error}"
        except MemoryError:
            status, failure = BAD_INPUT, "the problem does not fit in this machine's memory"
        except ConvergenceError as error:
            status, failure = NO_CONVERGENCE, str(error)
        except WorkbenchError as error:
            status, failure = BAD_INPUT, str(error)
        _print(context.meta.get("result"), context.meta.get("source"), failure, as_json)
        context.exit(status)

    return run


def problem_command(command: Command) -> click.Command:
    """A ``reporting`` command that gets the ``problem`` itself, not the options that name it."""

    @functools.wraps(command)
    def run(files: tuple[str, ...], example: str | None, margin: str, **options: Any) -> Any:
        roles = {name: options.pop(f"role_{name}") for name in _ROLES}
        for name in ("E", "damping"):
            if options.pop(f"no_{name}"):
                if roles[name]:
                    raise InputError(f"give --{name} or --no-{name}, not both")
                roles[name] = False
        for output in filter(None, map(options.get, ("output", "proof_output"))):
            for source in (*files, *filter(None, roles.values())):
                _require_distinct(source, output)
        roles["negated"] = options.pop("negated") or None
        progress.report("reading the problem")
        problem = _problem(files, example, margin, roles)
        click.get_current_context().meta["source"] = problem.source
        return command(problem=problem, **options)

    run.__doc__ = f"{inspect.cleandoc(command.__doc__ or '')}\n\n{_FILES}"
    decorators: list[Command] = [
        click.command(),
        reporting,
        click.argument("files", nargs=-1),
        click.option(
            "--example",
            metavar="NAME",
            help=f"In place of files: {', '.join(_EXAMPLES)}. With arguments: heat:mesh=100.",
        ),
        click.option(
            "--margin", default="0", metavar="δ", help="Ask for an abscissa of at most −δ."
        ),
        *(
            click.option(f"--{name}", f"role_{name}", metavar="NAME", help=text)
            for name, text in _ROLES.items()
        ),
        click.option("--no-E", "no_E", is_flag=True, help="Ignore a file's E."),
        click.option("--no-damping", "no_damping", is_flag=True, help="The structure is undamped."),
        click.option("--negated", is_flag=True, help="Its D and K are stored negated."),
    ]
    made: Any = run
    for decorate in reversed(decorators):
        made = decorate(made)
    return made


def example_problem(text: str, margin: str = "0") -> Problem:
    name, _, listed = text.partition(":")
    if paper := re.fullmatch(r"(?:paper[-_]?(?:example[-_]?)?)?([12]?)", text or "?"):
        return gallery.paper_example(int(paper[1] or 1), margin=margin)
    if (name := name.replace("-", "_")) not in gallery.__all__:
        raise InputError(f"there is no example {text!r}; there are {', '.join(_EXAMPLES)}")
    build = getattr(gallery, name)
    known = [argument for argument in inspect.signature(build).parameters if argument != "margin"]
    arguments = {}
    for key, _, value in (item.partition("=") for item in listed.split(",") if item):
        if key not in known:
            raise InputError(f"{name} takes {', '.join(known) or 'nothing'}, not {key!r}")
        if key in arguments:
            raise InputError(f"{key} is given twice")
        try:
            arguments[key] = int(value) if value.isdigit() else float(value)
        except ValueError:
            raise InputError(f"{key} must be a number, not {value!r}") from None
    return build(**arguments, margin=margin)


def refuse_given(names: Collection[str], reason: str) -> None:
    """Refuse these options if they were typed, even with their default values."""
    context = click.get_current_context()
    for option in context.command.params:
        source = context.get_parameter_source(option.name or "")
        if option.name in names and source is ParameterSource.COMMANDLINE:
            raise InputError(f"{option.opts[-1]} does not apply {reason}")


def _problem(files: tuple[str, ...], example: str | None, margin: str, roles: Any) -> Problem:
    given = files or any(name is not None for name in roles.values())
    if example is None:
        if not given:
            raise InputError("name the files that hold A and B, or try --example paper1")
        return load_with_doubts(files, margin, **roles)[0]
    if given:
        raise InputError("give files or --example, not both")
    return example_problem(example, margin)


def _require_distinct(source: str, output: str) -> None:
    read, written = os.path.expanduser(split_source(source)[0]), os.path.expanduser(output)
    if os.path.exists(read) and os.path.exists(written) and os.path.samefile(read, written):
        raise InputError(f"{output} is an input, and would be overwritten; choose another name")


def _print(result: Any, source: str | None, failure: str | None, as_json: bool) -> None:
    if as_json:
        fields = {} if result is None else result.to_dict()
        fields |= {key: text for key, text in (("source", source), ("error", failure)) if text}
        click.echo(json.dumps(fields, allow_nan=False))
    elif result is not None:
        if source and "E is singular" in str(result):
            # The result says which system was solved.
            source = source.partition("; E is singular")[0]
        click.echo(f"Problem: {source}\n{result}" if source else str(result))
    elif source:
        click.echo(f"Problem: {source}", err=True)
    if failure:
        click.echo(f"Error: {failure}", err=True)
