"""Text with one entry of a matrix on each line, which may run to millions of lines."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np
import scipy

from workbench._base.errors import InputError
from workbench._base.matrix import Array, Matrix
from workbench._base.numbers import Exact, parse_number
from workbench._files.arrays import from_parts, invalid_indices
from workbench._files.entries import LazyEntries, Position, doubles, is_double, python_spelling

MIRROR_SIGNS = {"symmetric": (1, 1), "skew-symmetric": (-1, -1), "hermitian": (1, -1)}
"""What the real and the imaginary part are multiplied by across the diagonal."""

_CHUNK = 2**18


@dataclass(frozen=True)
class EntryLines:
    """Each line holds ``indices`` indices (0 or 2), then ``parts`` parts of a value (0, 1 or 2)."""

    text: str
    first_line: int
    indices: int
    parts: int

    def matrix(
        self,
        shape: Position,
        count: int,
        symmetry: str = "general",
        positions: tuple[Array, Array] | None = None,
    ) -> Matrix:
        """A sparse matrix. Lines without indices go to ``positions``; repeated entries add up."""
        table = self.table(count)
        rows, columns = positions or self._positions(table, shape)
        real, *imaginary = table[:, self.indices :].T if self.parts else [np.ones(count)]
        values = from_parts(real, imaginary[0] if imaginary else None)
        floats = scipy.sparse.coo_array((values, (rows, columns)), shape=shape).tocsr()
        if signs := MIRROR_SIGNS.get(symmetry):
            _require_one_triangle(rows, columns, symmetry)
            floats = floats + _mirror_image(floats, signs)
        if not np.isfinite(floats.data).all():
            raise InputError("repeated entries add up to more than double precision holds")
        return Matrix(floats, LazyEntries(partial(self._exact_entries, rows, columns, signs)))

    def table(self, count: int) -> Array:
        blocks = [self._block(line, chunk) for line, chunk in self._chunks()]
        found = sum(map(len, blocks))
        if found != count:
            cause = "; is it cut short?" if found < count else ""
            raise InputError(f"its header announces {count:,} entries, but {found:,} follow{cause}")
        return np.concatenate([np.zeros((0, self.indices + self.parts)), *blocks])

    def _chunks(self) -> Iterator[tuple[int, str]]:
        start, line = 0, self.first_line
        while start < len(self.text):
            end = self.text.find("\n", start + _CHUNK) + 1 or len(self.text)
            chunk = self.text[start:end]
            if not chunk.isspace():
                yield line, chunk
            start, line = end, line + chunk.count("\n")

    def _lines(self) -> Iterator[tuple[int, list[str]]]:
        for line, chunk in self._chunks():
            yield from _split(line, chunk)

    def _block(self, first_line: int, chunk: str) -> Array:
        width = self.indices + self.parts
        block = _quick_block(chunk)
        if block is not None and block.shape[1] == width:
            return block
        lines = list(_split(first_line, chunk))
        for line, cells in lines:
            if len(cells) != width:
                raise InputError(f"line {line} has {len(cells)} numbers, but needs {width}")
        block = doubles(
            [cell for _, cells in lines for cell in cells],
            lambda k: f"line {lines[k // width][0]}, column {k % width + 1}",
        )
        if self.parts == 2 and block.dtype.kind == "c":
            line = lines[np.flatnonzero(block.imag)[0] // width][0]
            raise InputError(f"line {line}: the real and the imaginary part must each be real")
        return block.reshape(-1, width)

    def _positions(self, table: Array, shape: Position) -> tuple[Array, Array]:
        invalid = invalid_indices(table[:, 0], shape[0]) | invalid_indices(table[:, 1], shape[1])
        if invalid.any():
            line, cells = next(islice(self._lines(), int(invalid.argmax()), None))
            raise InputError(
                f"line {line}: ({cells[0][:20]}, {cells[1][:20]}) is no position in a "
                f"{shape[0]}×{shape[1]} matrix, whose indices start at 1"
            )
        return table[:, 0].real.astype(np.int32) - 1, table[:, 1].real.astype(np.int32) - 1

    def _exact_entries(
        self, rows: Array, columns: Array, signs: tuple[int, int] | None
    ) -> Iterator[tuple[Position, Exact]]:
        totals: dict[Position, Exact] = {}
        repeated = set()
        for i, j, (_, cells) in zip(rows.tolist(), columns.tolist(), self._lines(), strict=True):
            real, imaginary = parse_number(cells[self.indices] if self.parts else "1")
            if self.parts == 2:
                imaginary = parse_number(cells[-1])[0]
            if (i, j) in totals:
                repeated.add((i, j))  # their sum in doubles may have been rounded
                real, imaginary = real + totals[i, j][0], imaginary + totals[i, j][1]
            totals[i, j] = real, imaginary
        for (i, j), value in totals.items():
            if (i, j) in repeated or not is_double(value):
                yield (i, j), value
                if signs and i != j:
                    yield (j, i), (signs[0] * value[0], signs[1] * value[1])


def _split(first_line: int, chunk: str) -> Iterator[tuple[int, list[str]]]:
    for line, content in enumerate(chunk.split("\n"), first_line):
        cells = content.split()
        if cells and not cells[0].startswith(("%", "#")):
            yield line, cells


def _quick_block(chunk: str) -> Array | None:
    text = python_spelling(chunk, b" \t\n")
    if text is None:
        return None
    try:
        block = np.loadtxt(text.split("\n"), ndmin=2, comments=None)
    except ValueError:
        return None
    return block if np.isfinite(block).all() else None


def _require_one_triangle(rows: Array, columns: Array, symmetry: str) -> None:
    below, above = rows > columns, rows < columns
    if not (below.any() and above.any()):
        return
    size = np.int64(max(rows.max(), columns.max()) + 1)
    both = np.intersect1d(rows[below] * size + columns[below], columns[above] * size + rows[above])
    if len(both):
        i, j = divmod(int(both[0]), int(size))
        raise InputError(
            f"it is marked {symmetry} but lists both ({i + 1}, {j + 1}) and ({j + 1}, {i + 1}); "
            "mark it general, or keep one triangle"
        )


def _mirror_image(stored: Array, signs: tuple[int, int]) -> Array:
    image = scipy.sparse.csr_array(scipy.sparse.tril(stored, -1) + scipy.sparse.triu(stored, 1)).T
    return signs[0] * (image if signs[0] == signs[1] else image.conj())
