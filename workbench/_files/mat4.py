"""MATLAB's version 4 files: a plain run of headers, names and columns."""

from __future__ import annotations

import math
import os
import struct
from functools import partial
from typing import BinaryIO, NamedTuple

import numpy as np
import scipy

from workbench._files import limits
from workbench._files.arrays import from_array, from_parts, invalid_indices
from workbench._files.variables import Variable, Variables, add, damaged, not_a_matrix
from workbench._matrix import Array, Matrix

_HEADER_BYTES = 20
_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_DENSE, _TEXT, _SPARSE = range(3)


class _Header(NamedTuple):
    dtype: np.dtype
    storage: int
    shape: tuple[int, int]
    parts: int
    name_bytes: int


def is_mat4(start: bytes) -> bool:
    return _header(start) is not None


def read_mat4(file: BinaryIO) -> Variables:
    variables: Variables = {}
    size = os.fstat(file.fileno()).st_size
    while start := file.read(_HEADER_BYTES):
        header = _header(start)
        if header is None:
            raise damaged("a variable has no valid header")
        name = file.read(header.name_bytes).rstrip(b"\0").decode("latin-1")
        offset = file.tell()
        end = offset + math.prod(header.shape) * header.parts * header.dtype.itemsize
        if end > size:
            raise damaged(f"{name} runs past the end")
        if header.storage == _TEXT:
            add(variables, name, not_a_matrix("text"))
        else:
            shape = header.shape if header.storage == _DENSE else None
            add(variables, name, Variable(partial(_matrix, file, offset, header), shape))
        file.seek(end)
    return variables


def _header(start: bytes) -> _Header | None:
    if len(start) < _HEADER_BYTES:
        return None
    for machine, order in enumerate("<>"):
        code, rows, columns, imaginary, name_bytes = struct.unpack_from(order + "5I", start)
        precision, storage = divmod(code - 1000 * machine, 10)
        known = 0 <= precision < len(_TYPES) and storage <= _SPARSE
        if known and imaginary <= 1 and 0 < name_bytes <= 4096:
            dtype = np.dtype(order + _TYPES[precision])
            return _Header(dtype, storage, (rows, columns), 1 + imaginary, name_bytes)
    return None


def _matrix(file: BinaryIO, offset: int, header: _Header) -> Matrix:
    count = math.prod(header.shape)
    limits.require_entries(count)
    if header.storage == _DENSE:
        limits.require_shape(header.shape)
    file.seek(offset)
    parts = [
        np.frombuffer(file.read(count * header.dtype.itemsize), header.dtype)
        for _ in range(header.parts)
    ]
    values = from_parts(parts[0], parts[1] if header.parts == 2 else None)
    table = values.reshape(header.shape, order="F")
    return from_array(table if header.storage == _DENSE else _sparse(table))


def _sparse(table: Array) -> Array:
    """Each row holds two indices and a value; the last row holds the shape."""
    if not len(table) or table.shape[1] not in (3, 4) or table.dtype.kind == "c":
        raise damaged("a sparse matrix is not a list of entries")
    if not np.isfinite(table[-1, :2]).all():
        raise damaged("a sparse matrix has no size")
    shape = int(table[-1, 0]), int(table[-1, 1])
    limits.require_shape(shape, len(table))
    rows, columns, real, *imaginary = table[:-1].T.astype(float)
    if invalid_indices(rows, shape[0]).any() or invalid_indices(columns, shape[1]).any():
        raise damaged("an index of a sparse matrix is out of range")
    values = from_parts(real, imaginary[0] if imaginary else None)
    return scipy.sparse.coo_array((values, (rows.astype(int) - 1, columns.astype(int) - 1)), shape)
