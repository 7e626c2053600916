"""Drawing fields of values."""

from typing import Any

import numpy as np

from workbench._base.matrix import Array
from workbench._plotting.field import hermitian_parts, outline, right_edge
from workbench._plotting.loops import Drawn
from workbench._plotting.style import GREY, Axes, literal, typeset

# A stiff plant's field is so wide that feedback would not show. Then only its tip is drawn.
_STIFF, _TIP = 40, 8
_PADDING = 0.07
_MOST_OBLONG = 3
_VISIBLE = 1e-6


def draw_fields(
    ax: Axes, loops: list[Drawn], target: float, depth: float | None, named: bool
) -> None:
    """``named`` loops are told apart by their labels, and are too many to fill or annotate."""
    ends = np.array([np.linalg.eigvalsh(hermitian_parts(x.matrix)[0])[[0, -1]] for x in loops])
    left, right = min(ends.min(), target), max(ends.max(), target)
    if depth is None:
        action = right - min(ends[:, 1].min(), target)
        depth = _TIP * action if _VISIBLE < action / (right - left or 1) < 1 / _STIFF else np.inf
    outlines = [outline(loop.matrix, depth) for loop in loops]
    for loop, z in zip(loops, outlines, strict=True):
        _draw_field(ax, loop, z, len(loops) > 1, named)
    ax.axvline(0, color="black", linewidth=0.6, zorder=1.5)
    if target:
        label = rf"target $\mathrm{{Re}}\,z = {typeset(target, 4)}$"
        ax.axvline(target, color=GREY, linewidth=0.9, linestyle=":", label=label, gid="target")
    if not named and loops[-1].gain is not None:
        edge = right_edge(loops[-1].matrix)
        if edge.sigma > _VISIBLE * np.ptp(np.concatenate(outlines).imag):
            ax.plot(
                [edge.abscissa] * 2,
                [edge.lower, edge.upper],
                color="black",
                linewidth=2.4,
                marker="_",
                markersize=7,
                solid_capstyle="butt",
                label=rf"flat segment, $\sigma = {typeset(edge.sigma, 4)}$",
                gid="flat segment",
            )
    _frame(ax, outlines, left, right, depth)


def _draw_field(ax: Axes, loop: Drawn, z: Array, has_company: bool, named: bool) -> None:
    is_open, spectrum = loop.marker == "x", np.linalg.eigvals(loop.matrix)
    label, dots = "field of values", "eigenvalues"
    if has_company or named:
        label, dots = literal(loop.name), "" if named else "its eigenvalues"
    if is_open or not named:
        ax.fill(z.real, z.imag, color="#fbeee4" if is_open else "#d9e8f5", linewidth=0)
    dashes = "--" if has_company and is_open else loop.dashes
    look: dict[str, Any] = {"color": loop.colour, "linewidth": 1.3, "linestyle": dashes}
    ax.plot(z.real, z.imag, label=label, gid=loop.name, **look)
    ax.plot(
        spectrum.real,
        spectrum.imag,
        color=loop.colour,
        linestyle="none",
        marker=loop.marker,
        markersize=4.5 if is_open else 3.2,
        label=dots,
        gid=f"{loop.name} eigenvalues",
    )


def _frame(ax: Axes, outlines: list[Array], left: float, right: float, depth: float) -> None:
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
