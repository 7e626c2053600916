"""The pictures of a limit on growth: what it costs, and how tight it is."""

import numpy as np
import scipy

from workbench._base.matrix import Array
from workbench._plotting import style
from workbench._plotting.growth import norms_at
from workbench._plotting.style import Axes
from workbench._results.growth import GrowthLimit
from workbench._tasks.limit_growth import GrowthSearch

_NOTE = "$M$ is what a quadratic energy guarantees; the true peak can be lower"
# The response is drawn until it has fallen to this share of its envelope's start, per unit M.
_SETTLED = 0.2
# A mode that lingers is cut off this many doublings of time after the response stops changing.
_LINGERING, _UNCHANGED, _MOST_DOUBLINGS = 3, 0.02, 80
# Past this ratio of the last time to the fastest one, only a logarithmic axis shows the rise.
_STIFF = 300


def limits_along(
    search: GrowthSearch, allowed: list[float] | None, points: int
) -> list[GrowthLimit]:
    """By default from the least overshoot to four times it, closest where ‖K‖ falls fastest."""
    if allowed is not None:
        return [search.within(M) for M in sorted(allowed)]
    ratios = 4 ** np.linspace(0, 1, points)[1:] ** 2
    return [search.least, *(search.within(search.least.overshoot * ratio) for ratio in ratios)]


def draw_cost(ax: Axes, limits: list[GrowthLimit]) -> None:
    overshoots = [limit.requested or limit.overshoot for limit in limits]
    # A K that guarantees one overshoot guarantees every larger one.
    norms = np.minimum.accumulate([limit.norm for limit in limits])
    ax.plot(
        overshoots, norms, label="smallest found (local search)", gid="cost", **style.series(ax)
    )
    bound = limits[0].lower_bound
    left = bound - (overshoots[-1] - bound or bound) / 12
    ax.axvspan(left, bound, color="#e4e4e4", linewidth=0, label="out of reach", gid="bound")
    ax.set_xlim(left=left)
    if norms.min() > 0 and norms.max() > 30 * norms.min():
        ax.set_yscale("log")
    else:
        ax.set_ylim(bottom=0)
    ax.set_title(_NOTE, fontsize="small")


def draw_envelope(
    ax: Axes, limit: GrowthLimit, loops: dict[str, Array], until: float | None, points: int
) -> None:
    closed = loops["closed loop"]
    fastest = 1 / (float(np.linalg.norm(closed, 2)) or 1.0)
    until = until or _horizon(closed, fastest, limit.margin)
    stiff = until > _STIFF * fastest
    times = np.geomspace(fastest / 10, until, points) if stiff else np.linspace(0, until, points)
    envelope = limit.overshoot * np.exp(np.minimum(-limit.margin * times, 600))
    for name, loop in loops.items():
        colour = style.RED if name == "open loop" else style.BLUE
        ax.plot(times, norms_at(loop, times), color=colour, linewidth=1.5, label=name, gid=name)
    label = rf"$Me^{{-\delta t}}$, $M = {style.typeset(limit.overshoot, 4)}$"
    ax.plot(times, envelope, "--", color=style.GREY, linewidth=1.1, label=label, gid="envelope")
    ax.set(xscale="log" if stiff else "linear", xlim=times[[0, -1]], ylim=(0, 1.3 * envelope.max()))
    ax.set_title(_NOTE, fontsize="small")


def _horizon(loop: Array, time: float, margin: float) -> float:
    power, norm, unchanged, began = scipy.linalg.expm(loop * time), 1.0, 0, time
    for _ in range(_MOST_DOUBLINGS):
        norm, before = float(np.linalg.norm(power, 2)), norm
        unchanged = unchanged + 1 if abs(norm - before) < _UNCHANGED * before else 0
        lingers = unchanged > _LINGERING and time > 1e3 * began
        if norm < _SETTLED or lingers or -margin * time > 2:
            break
        time, power = 2 * time, power @ power
    return time
