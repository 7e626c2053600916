"""Pictures of a problem and its solutions, and the numbers behind them.

Each picture is drawn on the Matplotlib axes ``ax``, or on a new figure, and returns the axes. With
a mass matrix or an energy, fields of values and growth are measured in the energy norm. Both are
limited to 1,000 states.

Examples
--------
>>> from workbench import gallery, solve
>>> problem = gallery.paper_example(1)
>>> flat_segment(problem, solve(problem)).multiplicity
2
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench._base.errors import InputError, only_our_errors
from workbench._base.matrix import Array
from workbench._base.numbers import exact_value, whole_number
from workbench._model.problem import Problem
from workbench._plotting import field, style
from workbench._plotting.field import FlatSegment
from workbench._plotting.field_picture import draw_fields
from workbench._plotting.growth_picture import draw_growth, growth_curves
from workbench._plotting.loops import loop_matrix, named_loops
from workbench._plotting.overshoot import draw_cost, draw_envelope, limits_along
from workbench._results.growth import GrowthLimit
from workbench._results.solution import PICTURES, Solution
from workbench._results.sweep import Sweep
from workbench._tasks.limit_growth import GrowthSearch, allowed_overshoot

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = [
    "FlatSegment",
    "boundary",
    "convergence",
    "envelope",
    "field_of_values",
    "flat_segment",
    "least_norm",
    "overshoot_cost",
    "transient_growth",
]

FlatSegment.__module__ = __name__

_NORM_LABELS = {"fro": r"$\Vert K\Vert_F$", "2": r"$\Vert K\Vert_2$"}
_MOST_MARKERS = 40


@only_our_errors
def boundary(problem: Problem | Any, K: Solution | Any = None) -> Array:
    """Points on the boundary of the field of values of A − BK.

    Parameters
    ----------
    problem : Problem, or a square matrix
    K : optional
        A gain, as ``assess`` takes it. Without it, the open loop.

    Returns
    -------
    ndarray of complex
        A closed polygon, anticlockwise. It stays within 0.1 % of the field's width and height of
        the true boundary. Its vertices include the corners and the ends of the flat segments that
        are large enough to see.

    Examples
    --------
    >>> round(float(boundary([[0, 2], [0, 0]]).real.max()), 9)
    1.0
    """
    return field.outline(loop_matrix(problem, K))


@only_our_errors
def flat_segment(
    problem: Problem | Any, K: Solution | Any = None, *, tolerance: float = field.COINCIDENT
) -> FlatSegment:
    """The right edge of the field of values of A − BK, with its half-length ``sigma``.

    Its ends are the extreme eigenvalues of the skew part on the top eigenspace of the symmetric
    part. For real data and a weakly dissipating K it is [−iσ, iσ].

    Parameters
    ----------
    problem, K
        As for ``boundary``.
    tolerance : float
        Eigenvalues within this times ‖A − BK‖₂ of the largest count as equal to it. Raise it for a
        K that is known to a few digits only.

    Returns
    -------
    FlatSegment

    Examples
    --------
    >>> round(flat_segment([[0, 2], [-2, 0]]).sigma, 12)
    2.0
    """
    return field.right_edge(loop_matrix(problem, K), _positive("tolerance", tolerance))


@only_our_errors
def field_of_values(
    problem: Problem | Any,
    K: Solution | Any = None,
    *,
    open_loop: bool = True,
    depth: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the field of values and the eigenvalues, before and after feedback.

    Parameters
    ----------
    problem, K
        As for ``boundary``. K may also be a dictionary from labels to gains.
    open_loop : bool
        With a K, whether to draw the open loop too.
    depth : float, optional
        How far left of the rightmost point the view reaches; ``math.inf`` shows everything. By
        default everything, but of a stiff plant only the tip where the feedback acts.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> import workbench as wb
    >>> from matplotlib.figure import Figure
    >>> problem, ax = wb.gallery.paper_example(1), Figure().subplots()
    >>> field_of_values(problem, wb.solve(problem), ax=ax) is ax
    True
    """
    loops = named_loops(problem, K, open_loop)
    if depth is not None:
        depth = _positive("depth", depth, finite=False)
    ax = style.axes(ax)
    target = -problem.margin if isinstance(problem, Problem) else 0.0
    draw_fields(ax, loops, target, depth, isinstance(K, Mapping))
    return style.finish(ax, r"$\mathrm{Re}\,z$", r"$\mathrm{Im}\,z$", legend_above=True)


@only_our_errors
def transient_growth(
    problem: Problem | Any,
    K: Solution | Any = None,
    *,
    open_loop: bool = True,
    until: float | None = None,
    points: int = 101,
    peaks: bool = False,
    log_time: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw ‖exp(t(A − BK))‖₂ and its bound exp(μt), where μ is the numerical abscissa.

    With a dictionary of gains the bounds are left out.

    Parameters
    ----------
    problem, K, open_loop, ax
        As for ``field_of_values``.
    until : float, optional
        The last time. By default, one by which the first loop drawn, or every loop of a
        dictionary, has decayed or diverged, or has long done neither.
    points : int
        How many equally spaced times.
    peaks : bool
        Mark each loop's peak, as ``assess`` finds it, and give its height in the legend.
    log_time : bool
        Space the times logarithmically, for loops that peak on different time scales.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import workbench as wb
    >>> from matplotlib.figure import Figure
    >>> problem, ax = wb.gallery.paper_example(1), Figure().subplots()
    >>> transient_growth(problem, {"least": wb.solve(problem)}, ax=ax) is ax
    True
    """
    loops, named = named_loops(problem, K, open_loop), isinstance(K, Mapping)
    points = whole_number("points", points, 10_000, least=2)
    until = None if until is None else _positive("until", until)
    curves = growth_curves(problem, loops, until, points, named, peaks, log_time)
    ax = style.axes(ax)
    draw_growth(ax, curves, bounds=not named, log_time=log_time)
    loop = "A" if K is None else "(A - BK)"
    return style.finish(ax, "time $t$", rf"$\Vert e^{{t{loop}}}\Vert$", legend_above=True)


def convergence(
    solutions: Solution | Mapping[str, Solution], *, reference: Any = None, ax: Axes | None = None
) -> Axes:
    """Draw GL's functional f(ε), or the error of ε = ‖K‖, against the outer iteration.

    The curves hold base-10 logarithms, since the values can lie beyond the range of doubles.
    Values that are exactly zero are left out.

    Parameters
    ----------
    solutions : Solution, or a dictionary from labels to solutions
        A failed run is the ``last`` of its ``ConvergenceError``.
    reference : number, optional
        The true least norm, such as a certificate's ``lower``. With it the relative error is drawn,
        for any method that keeps a history.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> import workbench as wb
    >>> from matplotlib.figure import Figure
    >>> problem, ax = wb.gallery.paper_example(1), Figure().subplots()
    >>> convergence(wb.solve(problem, method="gl+"), ax=ax) is ax
    True
    """
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    exact = None if reference is None else _reference(reference)
    runs = style.labelled(solutions, Solution)
    curves = [(label, _logarithms(solution, exact)) for label, solution in runs]
    ax = style.axes(ax)
    for label, curve in curves:
        every = max(len(curve) // _MOST_MARKERS, 1)
        ax.plot(list(curve), list(curve.values()), label=label, markevery=every, **style.series(ax))
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 4, 5, 10]))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power + 0.0:g}}}$"))
    error = r"$|\varepsilon_k - \varepsilon^*|\,/\,\varepsilon^*$"
    return style.finish(ax, "outer iteration $k$", error if exact else r"$f(\varepsilon_k)$")


def least_norm(sweeps: Sweep | Mapping[str, Sweep], *, ax: Axes | None = None) -> Axes:
    """Draw the least norm against the margin, and shade the margins found to be infeasible.

    Parameters
    ----------
    sweeps : Sweep, or a dictionary from labels to sweeps
        As ``sweep`` returns them. With several, a margin is shaded if it is infeasible in all.
    ax : Axes, optional

    Returns
    -------
    Axes

    Examples
    --------
    >>> import workbench as wb
    >>> from matplotlib.figure import Figure
    >>> problem, ax = wb.gallery.paper_example(1), Figure().subplots()
    >>> least_norm(wb.sweep(problem, points=5), ax=ax) is ax
    True
    """
    runs = style.labelled(sweeps, Sweep)
    ax = style.axes(ax)
    for label, sweep in runs:
        order = [index for index in np.argsort(sweep.margins) if sweep.solutions[index]]
        ax.plot(sweep.margins[order], sweep.norms[order], label=label, **style.series(ax))
    infeasible = [sweep.margins[np.isinf(sweep.norms)] for _, sweep in runs]
    if all(map(len, infeasible)):
        start, last = max(map(min, infeasible)), max(map(max, infeasible))
        first = min(sweep.margins.min() for _, sweep in runs)
        end = last + (last - first or 1.0) / 20
        ax.axvspan(start, end, color="#e4e4e4", linewidth=0, label="infeasible")
        ax.set_xlim(right=end)
    norms = {_NORM_LABELS[sweep.norm_type] for _, sweep in runs}
    return style.finish(
        ax, r"margin $\delta$", f"least {norms.pop() if len(norms) == 1 else 'norm'}"
    )


@only_our_errors
def overshoot_cost(
    problem: Problem, overshoots: Any = None, *, points: int = 9, ax: Axes | None = None
) -> Axes:
    """Draw ‖K‖_F against the overshoot M that ``limit_growth`` is allowed.

    Parameters
    ----------
    problem : Problem
    overshoots : sequence of numbers, optional
        By default, ``points`` of them from the least M to four times it.
    points : int
    ax : Axes, optional
    """
    if overshoots is not None and not (np.ndim(overshoots) == 1 and len(overshoots)):
        raise InputError("overshoots must be a list of numbers")
    allowed = None if overshoots is None else [allowed_overshoot(M) for M in overshoots]
    points = whole_number("points", points, 1000, least=2)
    limits = limits_along(GrowthSearch(problem), allowed, points)
    draw_cost(ax := style.axes(ax), limits)
    return style.finish(ax, "overshoot $M$", _NORM_LABELS["fro"])


@only_our_errors
def envelope(
    limit: GrowthLimit,
    *,
    open_loop: bool = True,
    until: float | None = None,
    points: int = 201,
    ax: Axes | None = None,
) -> Axes:
    """Draw the worst response of a ``limit_growth`` result under its envelope M·exp(−margin·t).

    Parameters
    ----------
    limit : GrowthLimit
    open_loop, until, points, ax
        As for ``transient_growth``. A stiff loop gets a logarithmic time axis.
    """
    if not isinstance(limit, GrowthLimit):
        raise InputError(f"expected the result of limit_growth, not {type(limit).__name__}")
    loops = {"open loop": loop_matrix(limit.problem)} if open_loop else {}
    loops["closed loop"] = loop_matrix(limit.problem, limit.K)
    until = None if until is None else _positive("until", until)
    points = whole_number("points", points, 10_000, least=2)
    draw_envelope(ax := style.axes(ax), limit, loops, until, points)
    return style.finish(ax, "time $t$", r"largest $\Vert x(t)\Vert\,/\,\Vert x(0)\Vert$")


def _logarithms(solution: Solution, reference: Fraction | None) -> dict[int, float]:
    if not solution.history:
        raise InputError(
            "this solution has no iterations to draw: K = 0 already meets the margin, or the "
            f"method {solution.method!r} kept no history"
        )
    if reference is not None:
        values = [abs(exact_value(step.epsilon)[0] / reference - 1) for step in solution.history]
    elif solution.history[0].f is None:
        raise InputError(
            f'the method {solution.method!r} has no functional f; solve with "gl" or "gl+", or '
            "give a reference"
        )
    else:
        values = [exact_value(step.f)[0] for step in solution.history]
    return {
        k: math.log10(x.numerator) - math.log10(x.denominator) for k, x in enumerate(values) if x
    }


def _reference(value: Any) -> Fraction:
    try:
        real, imaginary = exact_value(value)
    except InputError as error:
        raise InputError(f"reference: {error}") from None
    if imaginary or real <= 0:
        raise InputError("reference must be a positive number")
    return real


def _positive(name: str, value: Any, finite: bool = True) -> float:
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (real and value > 0) or (finite and math.isinf(value)):
        raise InputError(f"{name} must be a positive number, not {value!r}")
    return float(value)


PICTURES["field of values"] = field_of_values
