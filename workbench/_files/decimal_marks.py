"""Decimal commas, told apart from thousands separators or else refused."""

import re
from collections.abc import Callable

from workbench._base.errors import InputError

_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[,.]\d{3}")
_STRAY_COMMA = re.compile(r"(?<!\d),|,(?!\d)|,\d++,")


def with_decimal_points(
    cells: list[str], where: Callable[[int], str], *, semicolons: bool
) -> list[str]:
    """``semicolons`` between cells hint at a country that writes 1.234,5."""

    def quoted(index: int) -> str:
        return f"{where(index)}: {cells[index][:40]!r}"

    commas = [index for index, cell in enumerate(cells) if "," in cell]
    if not commas and not semicolons:
        return cells
    points = [index for index, cell in enumerate(cells) if "." in cell]
    for index in commas:
        if _STRAY_COMMA.search(cells[index]):
            raise InputError(f"{quoted(index)} is not a number")
    if commas and points:
        raise InputError(
            f"{quoted(commas[0])} has a comma, and {where(points[0])} has a point; use one "
            "decimal mark throughout, and no thousands separators"
        )
    # Three decimals in every cell are a fixed format, not a coincidence.
    doubtful = (points if len(points) < len(cells) else []) if semicolons else commas
    if doubtful and all(_GROUPED.fullmatch(cells[index]) for index in doubtful):
        raise InputError(
            f"{quoted(doubtful[0])} may have a decimal mark or a thousands separator; add a "
            "trailing 0 for the one, or leave the mark out for the other"
        )
    return [cell.replace(",", ".") for cell in cells]
