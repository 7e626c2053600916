"""What the pictures share. Nothing here touches Matplotlib's settings."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from workbench._base.errors import InputError

if TYPE_CHECKING:
    import matplotlib.axes

# By its name, so that Matplotlib loads only once something is drawn.
Axes: TypeAlias = "matplotlib.axes.Axes"
Item = TypeVar("Item")

SIZE = (5.6, 4.2)
# Told apart by most colour-blind readers. Dashes and markers do the same in grey.
BLUE, RED, GREEN, PURPLE, GREY = "#0b62a4", "#c8500a", "#12866a", "#9a4f96", "#555555"
_COLOURS = (BLUE, RED, GREEN, PURPLE, GREY)
_MARKERS = "os^Dvp"


def axes(ax: "Axes | None") -> Axes:
    import matplotlib.axes

    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=SIZE, layout="constrained").add_subplot()
    if not isinstance(ax, matplotlib.axes.Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}")
    return ax


def series(ax: Axes) -> dict[str, Any]:
    """The look of the next curve on these axes."""
    index = len(ax.lines)
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": 4,
        "markerfacecolor": "white",
        "linewidth": 1.3,
    }


def closed_loop_look(index: int) -> tuple[str, str, str]:
    """A colour, dashes and a marker. Red crosses are kept for the open loop."""
    colours, dashes = (BLUE, GREEN, PURPLE, GREY), ("-", "-.", ":")
    return colours[index % 4], dashes[index % 3], _MARKERS[index % len(_MARKERS)]


def labelled(given: Any, kind: type[Item]) -> list[tuple[str | None, Item]]:
    """One result or a mapping of them, as pairs of a label, if there is one, and a result."""
    if isinstance(given, kind):
        return [(None, given)]
    if not (
        isinstance(given, Mapping) and given and all(isinstance(x, kind) for x in given.values())
    ):
        raise InputError(f"expected a {kind.__name__}, or a dictionary from labels to them")
    return [(literal(str(label)), item) for label, item in given.items()]


def literal(text: str) -> str:
    # Matplotlib typesets what stands between dollars, and hides a label that starts with "_".
    return " " * text.startswith("_") + text.replace("$", r"\$")


def typeset(value: float, digits: int) -> str:
    """A number for use between dollars."""
    mantissa, _, power = f"{value:.{digits}g}".partition("e")
    return rf"{mantissa} \times 10^{{{int(power)}}}" if power else mantissa


def finish(ax: Axes, xlabel: str, ylabel: str, *, legend_above: bool = False) -> Axes:
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.tick_params(direction="in", which="both", top=True, right=True)
    if entries := len(ax.get_legend_handles_labels()[1]):
        # Two rows keep each loop's pair of entries in one column.
        columns = min((entries + 1) // 2, 3)
        above = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": columns}
        place: dict[str, Any] = above if legend_above else {"loc": "best"}
        for text in ax.legend(frameon=False, fontsize="small", **place).get_texts():
            text.set_usetex(False)
    return ax
