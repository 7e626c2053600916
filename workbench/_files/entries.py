"""Matrices from numbers written as text: doubles at once, exact values when first needed."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial

import numpy as np

from workbench._base.errors import InputError
from workbench._base.matrix import Array, Matrix
from workbench._base.numbers import Exact, parse_number, to_float
from workbench._files import limits
from workbench._files.variables import located

Position = tuple[int, int]

_AS_PYTHON = str.maketrans("dDEiIJ", "eeejjj")
_LONG_EXPONENT = re.compile(r"e[+-]?[0-9]{4}")
_BATCH = 4096


class LazyEntries(Mapping[Position, Exact]):
    """``Matrix.exact``, worked out on first use. It pickles if ``produce`` does."""

    def __init__(self, produce: Callable[[], Iterable[tuple[Position, Exact]]]) -> None:
        self._produce = produce

    @cached_property
    def _entries(self) -> dict[Position, Exact]:
        return dict(self._produce())

    def __getitem__(self, position: Position) -> Exact:
        return self._entries[position]

    def __iter__(self) -> Iterator[Position]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)


def dense_matrix(
    cells: Sequence[str], shape: Position, where: Callable[[int], str], *, by_column: bool = False
) -> Matrix:
    """``where`` names the place of the cell with a given index, for messages."""
    limits.require_shape(shape)
    floats = doubles(cells, where).reshape(shape, order="F" if by_column else "C")
    exact = LazyEntries(partial(_dense_entries, "\0".join(cells), shape, by_column))
    return Matrix(np.ascontiguousarray(floats), exact)


def doubles(cells: Sequence[str], where: Callable[[int], str]) -> Array:
    """The nearest doubles, real if no cell has an imaginary part."""
    batches = [np.zeros(0)]
    for start in range(0, len(cells), _BATCH):
        batch = cells[start : start + _BATCH]
        values = _quick_doubles(batch)
        if values is None:
            values = np.array([_double(cell, where, start + k) for k, cell in enumerate(batch)])
        batches.append(values if values.imag.any() else values.real)
    return np.concatenate(batches)


def python_spelling(text: str, separators: bytes) -> str | None:
    """The text for ``float`` or ``complex``, if they accept no more in it than ``parse_number``."""
    if not text.isascii():
        return None
    text = text.translate(_AS_PYTHON)
    if text.encode().translate(None, b"0123456789+-.ej" + separators):
        return None
    return None if _LONG_EXPONENT.search(text) else text


def is_double(value: Exact) -> bool:
    return all(part == to_float(part) for part in value)


def _quick_doubles(cells: Sequence[str]) -> Array | None:
    text = python_spelling("\0".join(cells), b"\0")
    if text is None:
        return None
    try:
        values = np.array(list(map(complex if "j" in text else float, text.split("\0"))))
    except ValueError:
        return None
    return values if len(values) == len(cells) and np.isfinite(values).all() else None


def _double(cell: str, where: Callable[[int], str], index: int) -> complex:
    try:
        if not cell:
            raise InputError("the cell is empty; write 0 for a zero")
        real, imaginary = parse_number(cell)
        return complex(to_float(real), to_float(imaginary))
    except InputError:
        with located(where(index)):
            raise


def _dense_entries(text: str, shape: Position, by_column: bool) -> Iterator[tuple[Position, Exact]]:
    for index, cell in enumerate(text.split("\0") if text else ()):
        if cell not in ("0", "0.0") and not is_double(value := parse_number(cell)):
            yield divmod(index, shape[0])[::-1] if by_column else divmod(index, shape[1]), value
