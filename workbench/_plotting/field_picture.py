"""Drawing fields of values."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from workbench._matrix import Array
from workbench._plotting.field import outline, right_edge
from workbench._plotting.style import BLUE, GREY, RED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A stiff plant's field is so wide that feedback would not show. Then only its tip is drawn.
_STIFF, _TIP = 40, 8
_PADDING = 0.07
_MOST_OBLONG = 3
_VISIBLE = 1e-6


def draw_fields(ax: Axes, loops: dict[str, Array], target: float, depth: float | None) -> None:
    """``loops`` maps "open loop", "closed loop" or both to matrices."""
    outlines = [_draw_field(ax, name, M, len(loops) > 1) for name, M in loops.items()]
    ax.axvline(0, color="black", linewidth=0.6, zorder=1.5)
    if target:
        label = rf"target $\mathrm{{Re}}\,z = {target:.4g}$"
        ax.axvline(target, color=GREY, linewidth=0.9, linestyle=":", label=label, gid="target")
    if "closed loop" in loops:
        edge = right_edge(loops["closed loop"])
        if edge.sigma > _VISIBLE * np.ptp(np.concatenate(outlines).imag):
            ax.plot(
                [edge.abscissa] * 2,
                [edge.lower, edge.upper],
                color="black",
                linewidth=2.4,
                marker="_",
                markersize=7,
                solid_capstyle="butt",
                label=rf"flat segment, $\sigma = {edge.sigma:.4g}$",
                gid="flat segment",
            )
    _frame(ax, outlines, target, depth)


def _draw_field(ax: Axes, name: str, M: Array, is_one_of_two: bool) -> Array:
    z, spectrum = outline(M), np.linalg.eigvals(M)
    colour, tint, marker = (RED, "#fbeee4", "x") if name == "open loop" else (BLUE, "#d9e8f5", "o")
    dashes = "--" if is_one_of_two and name == "open loop" else "-"
    label, dots = (name, "its eigenvalues") if is_one_of_two else ("field of values", "eigenvalues")
    ax.fill(z.real, z.imag, color=tint, linewidth=0)
    ax.plot(z.real, z.imag, color=colour, linewidth=1.3, linestyle=dashes, label=label, gid=name)
    ax.plot(
        spectrum.real,
        spectrum.imag,
        color=colour,
        linestyle="none",
        marker=marker,
        markersize=4.5 if marker == "x" else 3.2,
        label=dots,
        gid=f"{name} eigenvalues",
    )
    return z


def _frame(ax: Axes, outlines: list[Array], target: float, depth: float | None) -> None:
    tips = [z.real.max() for z in outlines]
    right, left = max(*tips, target), min(target, *(z.real.min() for z in outlines))
    if depth is None:
        action = right - min(*tips, target)
        depth = _TIP * action if _VISIBLE < action / (right - left or 1) < 1 / _STIFF else np.inf
    cut = max(left, right - depth)
    heights = np.concatenate([_heights_right_of(z, cut) for z in outlines])
    bottom, top = (heights.min(), heights.max()) if len(heights) else (0.0, 0.0)
    width, height = right - cut, top - bottom
    size = max(width, height) or abs(right) or 1.0
    pad_x, pad_y = (_PADDING * x if x > _VISIBLE * size else size / 4 for x in (width, height))
    ax.set_xlim(cut - pad_x * (cut == left), right + pad_x)
    ax.set_ylim(bottom - pad_y, top + pad_y)
    oblong = (width + 2 * pad_x) / (height + 2 * pad_y)
    if cut == left and 1 / _MOST_OBLONG < oblong < _MOST_OBLONG:
        ax.set_aspect("equal")


def _heights_right_of(z: Array, cut: float) -> Array:
    """The imaginary parts of a closed polygon's vertices, once it is cut off at Re z = cut."""
    shown = z.real >= cut
    start, end = z[:-1][shown[:-1] != shown[1:]], z[1:][shown[:-1] != shown[1:]]
    crossings = start + (end - start) * (cut - start.real) / (end - start).real
    return np.append(z[shown].imag, crossings.imag)
