"""MATLAB's version 5, 6 and 7 files.

SciPy's reader is not used: one wrong byte can crash the interpreter inside it, it allocates
whatever a header asks for, and it cannot load one field of a struct.
"""

from __future__ import annotations

import math
import os
import struct
import zlib
from collections.abc import Callable
from functools import partial
from typing import BinaryIO, NamedTuple, TypeVar

import numpy as np

from workbench._files import limits
from workbench._files.arrays import from_array, from_columns, from_parts
from workbench._files.variables import (
    Variable,
    Variables,
    add,
    damaged,
    library_errors,
    matlab_object,
    not_a_matrix,
)
from workbench._matrix import Array, Matrix

_T = TypeVar("_T")

_HEADER_BYTES = 128
_CHUNK = 2**20
_LONGEST_NAMES = 2**24
# Types of data elements.
_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_NUMBERS |= {12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
# Classes of arrays, and their flags.
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_NUMERIC = range(6, 16)
_COMPLEX, _LOGICAL = 0x800, 0x200


class _Stream:
    """The bytes of one top-level variable, inflated as they are needed."""

    def __init__(self, file: BinaryIO, order: str, offset: int) -> None:
        self.file, self.order, self.offset = file, order, offset
        file.seek(offset)
        tag = file.read(8)
        kind, size = struct.unpack(order + "II", tag) if len(tag) == 8 else (0, 0)
        self.next_offset = offset + 8 + size
        if kind not in (_MATRIX, _COMPRESSED):
            raise damaged("a variable has no valid header")
        if self.next_offset > os.fstat(file.fileno()).st_size:
            raise damaged("a variable runs past the end")
        self.position, self.size = 0, size
        self._inflater = zlib.decompressobj() if kind == _COMPRESSED else None
        if self._inflater:
            self.size = 8
            self.size += self.matrix_tag()

    def read(self, count: int) -> bytes:
        if not 0 <= count <= self.size - self.position:
            raise damaged("an array runs past the end of its variable")
        data = self._inflate(count) if self._inflater else self.file.read(count)
        if len(data) < count:
            raise damaged("a variable is shorter than its header says")
        self.position += count
        return data

    def skip_to(self, position: int) -> None:
        while self.position != position:
            self.read(min(_CHUNK, position - self.position))

    def verify_checksum(self) -> None:
        if self._inflater:
            self.skip_to(self.size)
            if self._inflate(1) or not self._inflater.eof:
                raise damaged("compressed data does not end where it should")

    def matrix_tag(self) -> int:
        kind, size = struct.unpack(self.order + "II", self.read(8))
        if kind != _MATRIX:
            raise damaged("a variable has no valid header")
        return size

    def element(self, most_bytes: int) -> tuple[int, bytes]:
        self.read(-self.position % 8)
        tag = self.read(8)
        kind, size = struct.unpack(self.order + "II", tag)
        if kind >> 16:  # up to four bytes share the tag
            return kind & 0xFFFF, tag[4 : 4 + (kind >> 16)]
        if size > most_bytes:
            raise damaged("an array is longer than its shape allows")
        return kind, self.read(size)

    def numbers(self, most: int) -> Array:
        return self.decode(*self.element(8 * most))

    def decode(self, kind: int, data: bytes) -> Array:
        if kind not in _NUMBERS or len(data) % int(_NUMBERS[kind][1]):
            raise damaged("an array has an unknown type")
        return np.frombuffer(data, self.order + _NUMBERS[kind])

    def integers(self, most: int) -> list[int]:
        values = self.numbers(most)
        if values.dtype.kind == "f" or not len(values) or values.min() < 0:
            raise damaged("a variable has no valid header")
        return values.tolist()

    def name(self) -> str:
        return self.element(_LONGEST_NAMES)[1].decode(errors="replace")

    def _inflate(self, count: int) -> bytes:
        assert self._inflater
        pieces = []
        while count and not self._inflater.eof:
            left = self.next_offset - self.file.tell()
            packed = self._inflater.unconsumed_tail or self.file.read(min(left, 2**16))
            with library_errors():
                pieces.append(self._inflater.decompress(packed, count))
            if not packed and not pieces[-1]:
                break
            count -= len(pieces[-1])
        return b"".join(pieces)


class _Header(NamedTuple):
    name: str
    kind: int
    flags: int
    shape: tuple[int, ...]
    capacity: int


def read_mat5(file: BinaryIO) -> Variables:
    order = "<" if file.read(_HEADER_BYTES).endswith(b"IM") else ">"
    variables: Variables = {}
    offset, size = _HEADER_BYTES, os.fstat(file.fileno()).st_size
    while offset < size:
        stream = _Stream(file, order, offset)
        header = _header(stream)
        if header.name:  # the workspace behind MATLAB's objects has none
            _list(stream, header, header.name, variables, 0)
        offset = stream.next_offset
    return variables


def _header(stream: _Stream) -> _Header:
    flags, *capacity = stream.integers(2)
    kind = flags & 0xFF
    shape = () if kind == _OPAQUE else tuple(stream.integers(64))
    return _Header(stream.name(), kind, flags, shape, sum(capacity))


def _list(stream: _Stream, header: _Header, name: str, variables: Variables, depth: int) -> None:
    def later(read: Callable[[_Stream, _Header], _T]) -> Callable[[], _T]:
        return partial(_revisit, stream.file, stream.order, stream.offset, position, header, read)

    position = stream.position
    if header.kind in _NUMERIC or header.kind == _SPARSE:
        read = _sparse if header.kind == _SPARSE else _dense
        add(variables, name, Variable(later(read), header.shape))
    elif header.kind == _CHAR:
        add(variables, name, not_a_matrix("text", text=later(_text)))
    elif header.kind == _OPAQUE:
        stream.name()  # the type system, which precedes the class
        add(variables, name, matlab_object(stream.name()))
    elif header.kind in (_STRUCT, _OBJECT):
        if math.prod(header.shape) != 1:
            add(variables, name, not_a_matrix("a struct array"))
        elif stream.size > limits.MAX_BYTES:
            add(variables, name, not_a_matrix(f"a struct of over {limits.MAX_BYTES:,} bytes"))
        else:
            _list_fields(stream, header, name, variables, depth + 1)
    elif header.kind in (_CELL, _FUNCTION):
        add(variables, name, not_a_matrix("a cell array" if header.kind == _CELL else "a function"))
    else:
        add(variables, name, not_a_matrix("an array of unknown class"))


def _list_fields(
    stream: _Stream, header: _Header, name: str, variables: Variables, depth: int
) -> None:
    limits.require_nesting(depth)
    if header.kind == _OBJECT:
        stream.name()
    width = max(stream.integers(1)[0], 1)
    names = stream.element(_LONGEST_NAMES)[1]
    limits.require_variables(len(names) // width)
    for start in range(0, len(names), width):
        field = names[start : start + width].partition(b"\0")[0].decode(errors="replace")
        stream.read(-stream.position % 8)
        size = stream.matrix_tag()
        end = stream.position + size
        if size:
            _list(stream, _header(stream), f"{name}.{field}", variables, depth)
        else:
            empty = Variable(partial(from_array, np.zeros((0, 0))), (0, 0))
            add(variables, f"{name}.{field}", empty)
        stream.skip_to(end)


def _revisit(
    file: BinaryIO,
    order: str,
    offset: int,
    position: int,
    header: _Header,
    read: Callable[[_Stream, _Header], _T],
) -> _T:
    stream = _Stream(file, order, offset)
    stream.skip_to(position)
    value = read(stream, header)
    stream.verify_checksum()
    return value


def _dense(stream: _Stream, header: _Header) -> Matrix:
    limits.require_shape(header.shape)
    count = math.prod(header.shape)
    real = stream.numbers(count)
    values = from_parts(real, stream.numbers(count) if header.flags & _COMPLEX else None)
    if len(values) != count:
        raise damaged("an array does not fill its shape")
    return from_array(values.reshape(header.shape, order="F"))


def _sparse(stream: _Stream, header: _Header) -> Matrix:
    limits.require_shape(header.shape, header.capacity)
    capacity = max(header.capacity, 1)
    rows = stream.numbers(capacity)
    starts = stream.numbers(header.shape[-1] + 1)
    kind, data = stream.element(8 * capacity)
    if header.flags & _LOGICAL and len(data) <= len(rows):
        real = np.frombuffer(data, np.uint8)  # MATLAB tags these bytes as doubles
    else:
        real = stream.decode(kind, data)
    values = from_parts(real, stream.numbers(capacity) if header.flags & _COMPLEX else None)
    return from_columns(header.shape, starts, rows, values)


def _text(stream: _Stream, header: _Header) -> str:
    size = 4 * math.prod(header.shape)
    limits.require_bytes(size)
    kind, data = stream.element(size)
    if kind in (1, 2, _UTF8):
        return data.decode(errors="replace")
    return data.decode("utf-16-le" if stream.order == "<" else "utf-16-be", errors="replace")
