"""A user's matrix, cleaned once: doubles to compute with, and the exact entries beside them."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from workbench._base.errors import InputError
from workbench._base.numbers import Exact, exact_value, is_symbolic, to_float

Array = np.ndarray[Any, np.dtype[Any]]
"""Doubles, or as objects mpmath numbers, long integers or rationals."""

AnyArray = Any
"""An ``Array`` or a SciPy sparse array, which has no types of its own."""

_LARGEST_EXACT_INTEGER = 2**53
_ZERO = Fraction(0)
# Up to here, exact work takes seconds and is done unasked where doubles fail.
EXACT_STATES = 150
# Entries that were assembled in floating point, or saved with ten digits, agree only this far.
SAVED_ACCURACY = 1e-9


@dataclass(frozen=True, eq=False)
class Matrix:
    """``floats`` is a two-dimensional float64 or complex128 array, dense or CSR.

    ``exact`` overrides the entries that a double does not hold exactly. ``irrational`` marks
    entries such as SymPy's √2, of which only the double is kept.
    """

    floats: AnyArray
    exact: Mapping[tuple[int, int], Exact] = field(default_factory=dict)
    irrational: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = self.floats.shape
        return rows, columns

    @cached_property
    def row_spread(self) -> float:
        """How many digits apart the rows' largest entries are. Kept, as it takes a whole scan."""
        return spread_of(abs(self.floats).max(axis=1))

    @cached_property
    def column_spread(self) -> float:
        return spread_of(abs(self.floats).max(axis=0))

    def entries(self) -> Iterator[tuple[int, int, Exact]]:
        """The row, column and exact value of every entry that may be nonzero."""
        rows, columns = self.floats.nonzero()
        values = self.floats[rows, columns].tolist() if len(rows) else []
        for i, j, value in zip(rows.tolist(), columns.tolist(), values, strict=True):
            if (i, j) not in self.exact:
                yield i, j, (Fraction(value.real), Fraction(value.imag) if value.imag else _ZERO)
        for (i, j), exact in self.exact.items():
            yield i, j, exact

    def entry(self, i: int, j: int) -> Exact:
        return self.exact.get((i, j)) or exact_value(self.floats[i, j])

    def transposed(self) -> Matrix:
        floats = self.floats.T.tocsr() if is_sparse(self.floats) else self.floats.T
        exact = {(j, i): value for (i, j), value in self.exact.items()}
        return Matrix(floats, exact, self.irrational)

    def __neg__(self) -> Matrix:
        exact = {place: (-real, -imaginary) for place, (real, imaginary) in self.exact.items()}
        return Matrix(-self.floats, exact, self.irrational)

    def part(self, rows: Array, columns: Array) -> Matrix:
        """The submatrix with these indices."""
        down, across = (
            {old: new for new, old in enumerate(x.tolist())} if self.exact else {}
            for x in (rows, columns)
        )
        exact = {
            (down[i], across[j]): x for (i, j), x in self.exact.items() if i in down and j in across
        }
        return Matrix(self.floats[rows][:, columns], exact, self.irrational)


def are_cheap_in_rationals(given: Mapping[str, Matrix]) -> bool:
    return given["A"].shape[0] <= EXACT_STATES and not any(X.irrational for X in given.values())


def assembled(shape: tuple[int, int], blocks: Sequence[tuple[Array, Array, Matrix]]) -> Matrix:
    """A matrix from blocks that do not overlap, each with the indices of its rows and columns."""
    exact = {
        (int(rows[i]), int(columns[j])): value
        for rows, columns, block in blocks
        for (i, j), value in block.exact.items()
    }
    if any(is_sparse(block.floats) for _, _, block in blocks):
        floats = scipy.sparse.csr_array(shape)
        for rows, columns, block in blocks:
            X = scipy.sparse.coo_array(block.floats)
            floats = floats + scipy.sparse.csr_array((X.data, (rows[X.row], columns[X.col])), shape)
    else:
        floats = np.zeros(shape, np.result_type(*(block.floats for _, _, block in blocks)))
        for rows, columns, block in blocks:
            floats[np.ix_(rows, columns)] = block.floats
    return Matrix(floats, exact, any(block.irrational for _, _, block in blocks))


def as_matrix(data: Any, name: str, *, vector_is_row: bool = False) -> Matrix:
    """Copy and check ``data``. A one-dimensional array becomes a column, or a row on request."""
    if isinstance(data, Matrix):
        matrix, flat = data, False
    elif is_sparse(data):
        flat = data.ndim == 1
        _require_two_dimensions(data, name)
        matrix = _from_sparse(data.reshape((-1, 1)) if flat else data)
    else:
        array = _as_array(data, name)
        flat = array.ndim < 2
        _require_two_dimensions(array, name)
        matrix = _from_array(array.reshape(array.size, 1) if flat else array, name)
    if 0 in matrix.shape:
        raise InputError(f"{name} is empty")
    _require_finite(matrix.floats, name)
    matrix = _real_if_possible(matrix)
    return matrix.transposed() if flat and vector_is_row else matrix


def is_sparse(data: Any) -> bool:
    # SciPy loads its parts on first use, and loading this one takes longer than a small solve.
    return "scipy.sparse" in sys.modules and bool(scipy.sparse.issparse(data))


def dense(array: AnyArray) -> Array:
    return array.toarray() if is_sparse(array) else array


def real_form(X: AnyArray) -> AnyArray:
    """X + iY as [[X, −Y], [Y, X]]."""
    blocks = [[X.real, -X.imag], [X.imag, X.real]]
    return scipy.sparse.block_array(blocks, format="csr") if is_sparse(X) else np.block(blocks)


def spread_of(sizes: AnyArray) -> float:
    """How many digits apart the nonzero sizes are."""
    sizes = dense(sizes)
    return float(np.ptp(np.log10(sizes[sizes > 0]))) if sizes.any() else 0.0


def with_standard_sign(X: Array) -> Array:
    """Each column with its first large entry positive, so that output does not vary with BLAS."""
    leading = X[(abs(X) > 0.6 * abs(X).max(axis=0)).argmax(axis=0), np.arange(X.shape[1])]
    return X * (abs(leading) / leading) + 0.0


def _as_array(data: Any, name: str) -> Array:
    if isinstance(data, np.ma.MaskedArray) and np.ma.is_masked(data):
        raise InputError(f"{name} has masked entries")
    if isinstance(data, np.ndarray):
        return np.asarray(data)
    if data is None or isinstance(data, bytes | Mapping | set):
        raise InputError(f"{name} must be a matrix of numbers, not {type(data).__name__}")
    rows = data.tolist() if hasattr(data, "tolist") else data
    try:
        # As objects, so that NumPy neither rounds long integers nor turns floats into text.
        array = np.array(rows, dtype=object)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length") from None
    if array.ndim == 1 and any(isinstance(row, list | tuple | np.ndarray) for row in array):
        raise InputError(f"the rows of {name} differ in length")
    if all(isinstance(entry, float) for entry in array.flat):
        return array.astype(float)
    return array


def _require_two_dimensions(array: Array, name: str) -> None:
    if array.ndim > 2:
        raise InputError(f"{name} must be a matrix, but it has {array.ndim} dimensions")


def _double_type(array: Array) -> type | None:
    """The double type that holds every entry exactly, if there is one."""
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind == "c":
        return np.complex128 if size <= 16 else None
    if kind in "iu" and array.size:
        largest = max(int(array.max()), -int(array.min()))
        return np.float64 if largest <= _LARGEST_EXACT_INTEGER else None
    return np.float64 if kind in "biuf" and size <= 8 else None


def _from_array(array: Array, name: str) -> Matrix:
    if double := _double_type(array):
        return Matrix(np.array(array, dtype=double, order="C"))
    if array.dtype.kind not in "iufcOU":
        raise InputError(f"{name} must hold numbers, not {array.dtype}")
    floats = np.zeros(array.shape, dtype=complex)
    exact: dict[tuple[int, int], Exact] = {}
    irrational = False
    for (i, j), entry in np.ndenumerate(array):
        try:
            if _is_irrational(entry):
                irrational, entry = True, complex(entry)
            real, imaginary = exact_value(entry)
            floats[i, j] = nearest = complex(to_float(real), to_float(imaginary))
        except InputError as error:
            raise InputError(f"{name}, row {i + 1}, column {j + 1}: {error}") from None
        if real != nearest.real or imaginary != nearest.imag:
            exact[i, j] = real, imaginary
    return Matrix(floats, exact, irrational)


def _is_irrational(entry: Any) -> bool:
    if not (is_symbolic(entry) and entry.is_number and entry.is_finite):
        return False
    return not all(part.is_Rational or part.is_Float for part in entry.as_real_imag())


def _from_sparse(data: Any) -> Matrix:
    stored = data if data.format in ("csr", "csc", "coo") else data.tocoo()
    if double := _double_type(stored.data):
        # The type changes first: repeated entries of a narrow integer type would overflow.
        stored = stored.copy()
        stored.data = stored.data.astype(double)
        floats = scipy.sparse.csr_array(stored)
        floats.sum_duplicates()
        return Matrix(floats)
    stored = stored.tocoo()
    exact: dict[tuple[int, int], Exact] = {}
    for i, j, entry in zip(stored.row.tolist(), stored.col.tolist(), stored.data, strict=True):
        real, imaginary = exact_value(entry)
        before = exact.get((i, j), (0, 0))
        exact[i, j] = real + before[0], imaginary + before[1]
    values = [complex(to_float(real), to_float(imaginary)) for real, imaginary in exact.values()]
    positions = tuple(np.array(list(exact), dtype=int).reshape(-1, 2).T)
    return Matrix(scipy.sparse.csr_array((values, positions), shape=stored.shape), exact)


def _require_finite(floats: AnyArray, name: str) -> None:
    if np.isfinite(floats.data if is_sparse(floats) else floats).all():
        return
    stored = scipy.sparse.coo_array(floats)
    first = np.flatnonzero(~np.isfinite(stored.data))[0]
    kind = "NaN" if np.isnan(stored.data[first]) else "infinity"
    where = f"row {stored.row[first] + 1}, column {stored.col[first] + 1}"
    raise InputError(f"{name}, {where}: {kind} is not a finite number")


def _real_if_possible(matrix: Matrix) -> Matrix:
    floats = matrix.floats
    if floats.dtype.kind != "c" or abs(floats.imag).max() > 0:
        return matrix
    if any(imaginary for _, imaginary in matrix.exact.values()):
        return matrix
    return Matrix(floats.real.copy(), matrix.exact, matrix.irrational)
