"""More digits than a double holds: writing them, and keeping them beside a binary matrix."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import ROUND_FLOOR, Decimal
from fractions import Fraction
from functools import partial

import numpy as np

from workbench._base.display import rounded
from workbench._base.errors import InputError
from workbench._base.matrix import Array, Matrix, dense
from workbench._base.numbers import Exact
from workbench._files.entries import LazyEntries, Position
from workbench._files.matlab_notation import parse_matrix
from workbench._files.variables import Variables, located

SUFFIX = "_digits"
HEADING = "% workbench digits, version "
VERSION = 1

# Some spreadsheet programs save doubles again with 15 digits.
_AGREEMENT = 1e-14


def decimal_parts(matrix: Matrix, digits: int) -> list[list[tuple[str, str]]]:
    """Real and imaginary parts, rounded at the last of ``digits`` digits of the largest."""
    entries = {(i, j): value for i, j, value in matrix.entries()}
    largest = max((abs(part) for value in entries.values() for part in value), default=Fraction(0))
    last = rounded(largest, 1, ROUND_FLOOR).adjusted() + 1 - digits if largest else 0
    scale = Fraction(10) ** -last

    def spelled(part: Fraction) -> str:
        # Decimal, unlike str, prints an integer of any length.
        sign, figures, _ = Decimal(round(part * scale)).as_tuple()
        return f"{Decimal((sign, figures, last)):g}" if any(figures) else "0"

    rows, columns = matrix.shape
    parts = [[("0", "0")] * columns for _ in range(rows)]
    for (i, j), (real, imaginary) in entries.items():
        parts[i][j] = spelled(real), spelled(imaginary)
    return parts


def digits_text(cells: list[list[str]]) -> str:
    return f"{HEADING}{VERSION}\n[" + ";\n".join(map(" ".join, cells)) + "]"


def with_digits(variables: Variables) -> Variables:
    """Join each matrix ``K`` with the text ``K_digits``, where a file has both."""
    joined = dict(variables)
    for name, variable in variables.items():
        companion = variables.get(name + SUFFIX)
        if companion and companion.text and not variable.other:
            read = partial(_read_both, name, variable.read, companion.text)
            joined[name] = replace(variable, read=read)
            joined.pop(name + SUFFIX)
    return joined


def _read_both(name: str, read: Callable[[], Matrix], read_text: Callable[[], str]) -> Matrix:
    matrix, text = read(), read_text()
    if not text.startswith(HEADING):
        return matrix
    return Matrix(matrix.floats, LazyEntries(partial(_exact_entries, name, matrix.floats, text)))


def _exact_entries(name: str, floats: Array, text: str) -> Iterator[tuple[Position, Exact]]:
    with located(name + SUFFIX):
        version = text.partition("\n")[0].removeprefix(HEADING).strip()
        if version != str(VERSION):
            raise InputError(f"its layout has version {version[:20]}; only {VERSION} is known")
        full = parse_matrix(text)
        if full.shape != floats.shape or not np.allclose(
            full.floats, dense(floats), rtol=_AGREEMENT, atol=0
        ):
            raise InputError(f"it disagrees with {name}, so one was changed; delete the stale one")
    return (((i, j), value) for i, j, value in full.entries())
