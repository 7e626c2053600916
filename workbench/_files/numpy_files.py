"""NumPy's .npy and .npz files, and the .npz files of ``scipy.sparse.save_npz``."""

import math
import struct
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import IO, BinaryIO
from zipfile import ZipFile

import numpy as np
import scipy

from workbench._base.errors import InputError
from workbench._base.matrix import Array, Matrix
from workbench._files import limits
from workbench._files.arrays import from_array, from_columns
from workbench._files.variables import (
    UNNAMED,
    Variable,
    Variables,
    add,
    damaged,
    library_errors,
    not_a_matrix,
)

_Opener = Callable[[], AbstractContextManager[IO[bytes]]]
_LONGEST_HEADER = 2**16


def read_npy(file: BinaryIO) -> Variables:
    def rewound() -> AbstractContextManager[IO[bytes]]:
        file.seek(0)
        return nullcontext(file)

    return {UNNAMED: _variable(rewound)}


def read_npz(archive: ZipFile) -> Variables:
    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    limits.require_variables(len(members))
    if {"format.npy", "shape.npy", "data.npy"} <= set(archive.namelist()):
        return {UNNAMED: Variable(partial(_sparse, archive))}
    variables: Variables = {}
    for member in members:
        name = member.filename.removesuffix(".npy")
        add(variables, name, _variable(partial(archive.open, member)))
    return variables


def _variable(opener: _Opener) -> Variable:
    shape, dtype = _header(opener)
    if dtype.hasobject:
        advice = "pickles are never loaded; save a sparse matrix with scipy.sparse.save_npz"
        return not_a_matrix("a pickled Python object", advice)
    if dtype.kind == "U" and not shape:
        return not_a_matrix("text", text=lambda: str(_array(opener)))
    if dtype.kind not in "biufcU":
        return not_a_matrix(f"an array of type {dtype.name}")

    def read() -> Matrix:
        limits.require_shape(shape)
        if dtype.kind == "U":
            limits.require_cells(math.prod(shape))
        return from_array(_array(opener))

    return Variable(read, shape)


def _header(opener: _Opener) -> tuple[tuple[int, ...], np.dtype]:
    with library_errors(), opener() as file:
        if np.lib.format.read_magic(file) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            # NumPy would read a header of any length before refusing it.
            if struct.unpack("<I", file.read(4))[0] > _LONGEST_HEADER:
                raise damaged("an array has no valid header")
            file.seek(np.lib.format.MAGIC_LEN)
            shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    return shape, dtype


def _array(opener: _Opener) -> Array:
    shape, dtype = _header(opener)
    limits.require_entries(math.prod(shape))
    if dtype.kind not in "biufc":
        limits.require_bytes(math.prod(shape) * dtype.itemsize)
    with library_errors(), opener() as file:
        array = np.lib.format.read_array(file, allow_pickle=False)
        # Reaching the end also makes an archive compare its checksum.
        if file.read(1):
            raise InputError("more data follows the array; several arrays belong in an .npz file")
        if dtype.kind == "U":
            array.astype(dtype.newbyteorder("<")).tobytes().decode("utf-32-le")
    return array


def _sparse(archive: ZipFile) -> Matrix:
    def part(name: str) -> Array:
        return _array(partial(archive.open, f"{name}.npy"))

    with library_errors():
        layout = part("format").astype(str).item()
        shape, values = tuple(part("shape")[:8].tolist()), part("data")
        limits.require_shape(shape, values.size)
        if layout == "csc":
            return from_columns(shape, part("indptr"), part("indices"), values)
        if layout == "csr" and len(shape) == 2:
            return from_columns(shape[::-1], part("indptr"), part("indices"), values).transposed()
        if layout == "coo":
            joined = "coords.npy" in archive.namelist()
            positions = tuple(part("coords")) if joined else (part("row"), part("col"))
            return from_array(scipy.sparse.coo_array((values, positions), shape=shape))
        if layout == "dia":
            return from_array(scipy.sparse.dia_array((values, part("offsets")), shape=shape))
        if layout == "bsr":
            starts, columns = part("indptr"), part("indices")
            blocks = shape[1] // values.shape[2], shape[0] // values.shape[1]
            from_columns(blocks, starts, columns, np.ones(len(values)))  # checks the indices
            return from_array(scipy.sparse.bsr_array((values, columns, starts), shape=shape))
    raise InputError(f"its sparse layout {layout!r} is not known; save it as a 2-D CSR array")
