"""The command that draws."""

import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import click

import workbench as wb
from workbench._base.atomic import replacing, writable_target
from workbench._base.display import NORM_NAMES, Displayed, number
from workbench._base.markup import Table
from workbench._cli.common import (
    NEGATIVE,
    NO_CONVERGENCE,
    norm_option,
    problem_command,
    refuse_given,
    show,
)
from workbench._files.source import split_source
from workbench._methods.table import METHOD_NAMES
from workbench._plotting.loops import require_drawable
from workbench._plotting.style import SIZE, Axes
from workbench._transient.loop import gain_matrix

# The options that each kind of picture takes.
_KINDS = {
    "field": ("method", "open_loop", "depth", "K"),
    "growth": ("method", "open_loop", "until", "K", "peaks", "log_time"),
    "convergence": ("method", "digits"),
    "margin": (),
}
_OURS = "least K"
# Without a date, the same picture is the same file.
_METADATA: dict[str, Any] = {".png": {}, ".pdf": {"CreationDate": None}, ".svg": {"Date": None}}
_SAVING: Any = {"pdf.fonttype": 42, "svg.hashsalt": "workbench"}


@dataclass(repr=False)
class Picture(Displayed):
    """What was drawn. ``setback`` is why it holds less than was asked for."""

    output: str
    solution: wb.Solution | None = None
    edge: wb.plots.FlatSegment | None = None
    setback: wb.InfeasibleError | wb.ConvergenceError | None = None
    has_gains: bool = False

    def to_dict(self) -> dict[str, Any]:
        solved = self.solution.to_dict() if self.solution else {}
        return {
            "output": self.output,
            **{name: solved.get(name) for name in ("norm", "abscissa", "method")},
            "sigma": self.edge and self.edge.sigma,
            "flat_segment": self.edge and asdict(self.edge),
        } | ({"error": str(self.setback)} if self.setback else {})

    def _parts(self) -> list[Table | str]:
        rows = []
        if self.solution:
            rows.append([NORM_NAMES[self.solution.norm_type], self.solution._norm_text()])
        if self.edge and self.edge.multiplicity > 1:
            rows.append(["flat segment σ", number(self.edge.sigma, 4)])
        parts: list[Table | str] = [Table([], [*rows, ["wrote", self.output]])]
        if isinstance(self.setback, wb.InfeasibleError):
            drawn = "open loop and the given gains are" if self.has_gains else "open loop is"
            return [*self.setback.report._parts(), f"Only the {drawn} drawn.", *parts]
        return [f"{self.setback}.", *parts] if self.setback else parts


@problem_command
@click.option(
    "--kind",
    type=click.Choice(list(_KINDS)),
    default="field",
    show_default=True,
    help="Field of values, transient growth, GL's convergence, or least norm against margin.",
)
@norm_option
@click.option(
    "--method", type=click.Choice(METHOD_NAMES), help="Default: auto; for convergence, gl+."
)
@click.option("--open-loop", is_flag=True, default=None, help="Field, growth: do not solve.")
@click.option("--depth", type=float, help="Field: how far left of its tip the view reaches.")
@click.option("--until", type=float, help="Growth: the last time.")
@click.option(
    "--K",
    "K",
    multiple=True,
    metavar="[LABEL=]FILE",
    help="Field, growth: draw this gain, and solve only if --method is given. Repeat for several.",
)
@click.option("--peaks", is_flag=True, default=None, help="Growth: mark each loop's true peak.")
@click.option("--log-time", is_flag=True, default=None, help="Growth: a logarithmic time axis.")
@click.option("--digits", type=int, help="Convergence: run GL to this many digits.")
@click.option("-o", "--output", metavar="FILE", help="A .png, .pdf or .svg. Default: KIND.png.")
def plot(problem: wb.Problem, kind: str, norm: str, output: str | None, **options: Any) -> int:
    """Draw a picture to a file. No display is needed."""
    picture = Picture(f"{kind}.png" if output is None else output)
    suffix = Path(picture.output).suffix.lower()
    if suffix not in _METADATA:
        raise wb.InputError(f"cannot write {picture.output}: a picture is a .png, .pdf or .svg")
    writable_target(picture.output)
    given = {name: value for name, value in options.items() if value not in (None, ())}
    if stray := sorted(given.keys() - _KINDS[kind]):
        raise wb.InputError(f"--{stray[0].replace('_', '-')} does not apply to --kind {kind}")
    if kind == "margin":
        refuse_given(["margin"], "to --kind margin, which draws the whole range of margins")
    if "K" in given:
        if "open_loop" in given:
            raise wb.InputError("give --open-loop or --K, not both")
        if "method" not in given:
            refuse_given(["norm"], "with --K alone, which solves nothing; add --method auto")
            if kind == "growth":
                refuse_given(["margin"], "to the growth under a given K")
    if "open_loop" in given:
        if "method" in given:
            raise wb.InputError("give --open-loop or --method, not both")
        refuse_given(["norm", "role_C"], "with --open-loop, which solves nothing")
        if kind == "growth":
            refuse_given(["margin"], "to the growth of the open loop")
    if kind in ("field", "growth"):
        require_drawable(problem.n)

    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=SIZE, layout="constrained")
    ax = figure.add_subplot()
    if kind == "margin":
        wb.plots.least_norm(wb.sweep(problem, norm=norm), ax=ax)
    elif kind == "convergence":
        _draw_convergence(picture, ax, problem, norm, **given)
    else:
        _draw_loops(picture, ax, problem, norm, kind, **given)
    with replacing(picture.output) as scratch, rc_context(_SAVING):
        figure.savefig(
            scratch, format=suffix[1:], dpi=200, bbox_inches="tight", metadata=_METADATA[suffix]
        )
    show(picture)
    if picture.setback is None:
        return 0
    return NEGATIVE if isinstance(picture.setback, wb.InfeasibleError) else NO_CONVERGENCE


def _draw_convergence(
    picture: Picture, ax: Axes, problem: wb.Problem, norm: str, method: str = "gl+", **options: Any
) -> None:
    try:
        run = picture.solution = wb.solve(problem, norm, method, **options)
    except wb.ConvergenceError as error:
        if error.last is None or not error.last.history:
            raise
        run, picture.setback = error.last, error
    wb.plots.convergence(run, ax=ax)


def _draw_loops(
    picture: Picture,
    ax: Axes,
    problem: wb.Problem,
    norm: str,
    kind: str,
    method: str | None = None,
    open_loop: bool = False,
    K: tuple[str, ...] = (),
    **view: Any,
) -> None:
    gains: dict[str, Any] = _labelled_gains(problem, K)
    try:
        if method or not (open_loop or gains):
            picture.solution = wb.solve(problem, norm, method or "auto")
    except wb.InfeasibleError as error:
        picture.setback, picture.has_gains = error, bool(gains)
    if gains and picture.solution:
        gains = {_OURS: picture.solution} | gains
    if kind == "growth":
        wb.plots.transient_growth(problem, gains or picture.solution, ax=ax, **view)
        return
    wb.plots.field_of_values(problem, gains or picture.solution, ax=ax, **view)
    if picture.solution:
        picture.edge = wb.plots.flat_segment(problem, picture.solution)


def _labelled_gains(problem: wb.Problem, options: tuple[str, ...]) -> dict[str, Any]:
    gains = {}
    for option in options:
        label, _, source = option.partition("=")
        if not source or os.path.exists(split_source(option)[0]):
            label, source = os.path.basename(option) if "[" not in option else option, option
        if label in gains or label == _OURS:
            raise wb.InputError(f"the label {label!r} is taken; choose one with --K LABEL=FILE")
        gains[label] = gain_matrix(problem, source)
    return gains
