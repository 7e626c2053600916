"""Matrices from the raw arrays of a binary file, whose sizes and indices cannot be trusted."""

import numpy as np
import scipy

from workbench._base.matrix import Array, Matrix, as_matrix, is_sparse
from workbench._files import limits
from workbench._files.variables import damaged


def from_array(array: Array) -> Matrix:
    """Unlike a problem, a file may hold an empty matrix."""
    if 0 in array.shape:
        empty = scipy.sparse.csr_array if is_sparse(array) else np.zeros
        return Matrix(empty((*array.shape, 1)[:2]))
    with np.errstate(invalid="ignore"):  # widening a signalling NaN warns before it is refused
        return as_matrix(array, "the matrix")


def from_parts(real: Array, imaginary: Array | None) -> Array:
    if imaginary is None:
        return real
    if real.shape != imaginary.shape:
        raise damaged("the real and imaginary parts differ in size")
    with np.errstate(invalid="ignore"):
        values = real.astype(complex)
        values.imag = imaginary
    return values


def from_columns(shape: tuple[int, ...], starts: Array, rows: Array, values: Array) -> Matrix:
    """Compressed columns, as MATLAB stores them, perhaps with spare room at the end."""
    limits.require_shape(shape, len(values))
    if len(shape) != 2 or len(starts) != shape[1] + 1:
        raise damaged("a sparse matrix has the wrong number of columns")
    if starts.dtype.kind not in "iu" or rows.dtype.kind not in "iu":
        raise damaged("the indices of a sparse matrix are not integers")
    starts = starts.astype(np.int64)
    count = starts[-1]
    if starts[0] or starts.min() < 0 or (np.diff(starts) < 0).any():
        raise damaged("the columns of a sparse matrix are out of order")
    if count > min(len(rows), len(values)):
        raise damaged("a sparse matrix lacks entries")
    rows = rows[:count]
    if count and (rows.min() < 0 or rows.max() >= shape[0]):
        raise damaged("an index of a sparse matrix is out of range")
    values = values[:count].astype(values.dtype.newbyteorder("="), copy=False)
    return from_array(scipy.sparse.csc_array((values, rows.astype(np.int64), starts), shape=shape))


def invalid_indices(indices: Array, size: int) -> Array:
    """Which of these doubles are not whole numbers from 1 to ``size``."""
    with np.errstate(invalid="ignore"):
        return ~((indices == np.floor(indices.real)) & (indices.real >= 1) & (indices.real <= size))
