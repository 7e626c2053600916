"""Drawing transient growth."""

import math
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from workbench._base.errors import InputError
from workbench._base.matrix import Array
from workbench._model.problem import Problem
from workbench._plotting import growth
from workbench._plotting.loops import Drawn
from workbench._plotting.style import Axes, literal, typeset
from workbench._results.assessment import Assessment
from workbench._tasks.assess import assess

_LOWEST = 1e-3
# Beside stable loops, an unstable one leaves the frame this far above their highest point.
_HEADROOM = 10
# A logarithmic axis starts before any loop has grown by this much, and has at least these decades.
_UNSEEN, _DECADES = 0.02, 3


@dataclass(frozen=True)
class Curve:
    """``frames`` says whether the view must hold all of it."""

    loop: Drawn
    times: Array
    norms: Array
    found: Assessment | None
    frames: bool


def growth_curves(
    plant: Any,
    loops: list[Drawn],
    until: float | None,
    points: int,
    named: bool,
    peaks: bool,
    log_time: bool,
) -> list[Curve]:
    found = [_assessed(plant, loop) if peaks else None for loop in loops]
    framing = [not (named and growth.is_unstable(loop.matrix)) for loop in loops]
    framing = framing if any(framing) else [True] * len(loops)
    if until is None:
        leading = compress(loops, framing) if named else loops[:1]
        until = max(growth.horizon(x.matrix) for x in leading)
        until = max([until, *(2 * x.peak_time for x in found if x and x.peak_time < math.inf)])
    times = np.linspace(0, until, points)
    if log_time:
        rate = max(1 / until, *(growth.abscissa_of(loop.matrix) for loop in loops))
        times = np.geomspace(min(_UNSEEN / rate, until / 10**_DECADES), until, points)
    curves = []
    for loop, assessment, frames in zip(loops, found, framing, strict=True):
        M = loop.matrix
        norms = growth.norms_at(M, times) if log_time else growth.norms_until(M, until, points)
        if not named and np.isnan(norms).any():
            raise InputError(f"the growth overflows before t = {until:.6g}; stop earlier")
        own = times
        if assessment and times[0] < assessment.peak_time < until:
            place = np.searchsorted(times, assessment.peak_time)
            own = np.insert(times, place, assessment.peak_time)
            norms = np.insert(norms, place, assessment.peak)
        curves.append(Curve(loop, own, norms, assessment, frames))
    return curves


def _assessed(plant: Any, loop: Drawn) -> Assessment:
    if isinstance(plant, Problem):
        return assess(plant, loop.gain)
    return assess(Problem(loop.matrix, np.zeros(len(loop.matrix))))


def draw_growth(ax: Axes, curves: list[Curve], bounds: bool, log_time: bool) -> None:
    shown = np.concatenate([[1.0], *(curve.norms for curve in curves if curve.frames)])
    room = 2 if all(curve.frames for curve in curves) else _HEADROOM
    bottom, top = max(np.nanmin(shown), _LOWEST) / 1.5, np.nanmax(shown) * room
    for curve in curves:
        loop, found = curve.loop, curve.found
        look: dict[str, Any] = {"color": loop.colour, "linewidth": 1.5, "linestyle": loop.dashes}
        label = literal(loop.name) + ("" if found is None else f", {found._peak_label()}")
        ax.plot(curve.times, curve.norms, label=label, gid=loop.name, **look)
        if found and curve.times[0] < found.peak_time < curve.times[-1]:
            look |= {"marker": "o", "markersize": 4.5, "markerfacecolor": "white"}
            ax.plot([found.peak_time], [found.peak], gid=f"{loop.name} peak", **look)
        if bounds:
            _draw_bound(ax, curve, bottom, top, log_time)
    times = curves[0].times
    ax.set(xscale="log" if log_time else "linear", yscale="log")
    ax.set(xlim=(times[0], times[-1]), ylim=(bottom, top))


def _draw_bound(ax: Axes, curve: Curve, bottom: float, top: float, log_time: bool) -> None:
    rate, first, until = growth.abscissa_of(curve.loop.matrix), curve.times[0], curve.times[-1]
    if abs(rate) * until < 1e-6:
        rate = 0.0
    # On a linear time axis the bound is straight. It stops where it has left the frame.
    end = min(until, math.log(2 * top if rate > 0 else bottom / 2) / rate) if rate else until
    times = np.geomspace(min(first, end), end, 100) if log_time else np.array([0, end])
    ax.plot(
        times,
        np.exp(rate * times),
        color=curve.loop.colour,
        linewidth=0.9,
        linestyle="--",
        label=rf"its bound $e^{{\mu t}}$, $\mu = {typeset(rate, 3)}$",
        gid=f"{curve.loop.name} bound",
    )
