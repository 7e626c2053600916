"""MATLAB's version 4 to 7 files. SciPy reads them, one variable at a time, in a child process."""

import math
import os
import struct
import uuid
from collections.abc import Iterator
from functools import partial
from typing import Any, BinaryIO

import scipy

from workbench._base.errors import InputError
from workbench._base.matrix import Matrix
from workbench._files import limits
from workbench._files.arrays import from_array, from_columns
from workbench._files.mat_objects import object_variables
from workbench._files.mat_reader import ask
from workbench._files.variables import (
    Variable,
    Variables,
    add,
    damaged,
    library_errors,
    not_a_matrix,
)

_V4_HEADER, _V5_HEADER = 20, 128
_V4_WIDTHS = (8, 4, 4, 2, 2, 1)
# A complex sparse entry is four doubles.
_V4_ENTRY_BYTES = 32
_MATRIX, _COMPRESSED = 14, 15
# A complex double with its row index, and room for an array's name and tags.
_ENTRY_BYTES, _SPARE_BYTES = 20, 2**16
_OTHERS = {
    "cell": "a cell array",
    "function": "a function",
    "struct": "a struct array",
    "object": "an array of objects",
    "unknown": "an array of unknown class",
}

Place = dict[str, Any]
"""Where a top-level variable lies, as the child is told it."""


def is_mat4(start: bytes) -> bool:
    return _v4_length(start) is not None


def is_mat5(start: bytes) -> bool:
    return start[124:128] in (b"\0\1IM", b"\1\0MI")


def read_mat(file: BinaryIO) -> Variables:
    start, size = file.read(_V5_HEADER), os.fstat(file.fileno()).st_size
    order = "" if not is_mat5(start) else "<" if start.endswith(b"IM") else ">"
    # The ticket keeps the child from taking a rewritten file for the one it remembers.
    about = {"path": os.path.realpath(file.name), "order": order, "ticket": uuid.uuid4().hex}
    variables: Variables = {}
    for count, (offset, length) in enumerate(_extents(file, size, order), 1):
        limits.require_variables(count)
        place = about | {"offset": offset, "length": length}
        for member in _members(place, cut_short=offset + length > size):
            if member["class"] == "opaque":
                found = object_variables(about["path"], member["names"], member["object"])
            else:
                found = {".".join(member["names"]): _variable(place, member)}
            for name, variable in found.items():
                add(variables, name, variable)
    return variables


def _extents(file: BinaryIO, size: int, order: str) -> Iterator[tuple[int, int]]:
    offset = _V5_HEADER if order else 0
    while offset < size:
        file.seek(offset)
        tag = file.read(_V4_HEADER)
        length = _v5_length(tag, order) if order else _v4_length(tag)
        if length is None:
            raise damaged("a variable has no valid header")
        yield offset, length
        offset += length


def _v5_length(tag: bytes, order: str) -> int | None:
    kind, length = struct.unpack_from(order + "II", tag) if len(tag) >= 8 else (0, 0)
    return 8 + length if kind in (_MATRIX, _COMPRESSED) else None


def _v4_length(tag: bytes) -> int | None:
    if len(tag) < _V4_HEADER:
        return None
    for machine, order in enumerate("<>"):
        code, rows, columns, imaginary, name_bytes = struct.unpack_from(order + "5I", tag)
        precision, storage = divmod(code - 1000 * machine, 10)
        known = 0 <= precision < len(_V4_WIDTHS) and storage <= 2
        if known and imaginary <= 1 and 0 < name_bytes <= 4096:
            entries = rows * columns * (1 + imaginary)
            return _V4_HEADER + name_bytes + entries * _V4_WIDTHS[precision]
    return None


def _members(place: Place, *, cut_short: bool) -> list[dict[str, Any]]:
    """The variable itself, or the fields that it holds at any depth."""
    # Octave overstates the length of some structs, so of those only reading tells.
    if cut_short and not place["order"]:
        raise damaged("a variable runs past the end")
    member = ask("describe", place=place)[0]
    has_fields = member["class"] in ("struct", "object") and math.prod(member["shape"]) == 1
    if cut_short and not has_fields:
        raise damaged("a variable runs past the end")
    if not has_fields:
        return [member] if member["names"][0] else []  # the workspace behind objects has no name
    try:
        fields = ask(
            "fields",
            place=place,
            most_bytes=limits.MAX_BYTES,
            most_variables=limits.MAX_VARIABLES,
            most_levels=limits.MAX_NESTING,
        )[0]
    except InputError as error:
        if cut_short:
            raise
        return [member | {"other": "a struct that cannot be read", "advice": str(error)}]
    if fields is None:
        return [member | {"other": f"a struct of over {limits.MAX_BYTES:,} bytes", "advice": ""}]
    for field in fields:
        limits.require_nesting(len(field["names"]))
    return [field | {"names": member["names"] + field["names"]} for field in fields]


def _variable(place: Place, member: dict[str, Any]) -> Variable:
    kind = member["class"]
    if "other" in member:
        return not_a_matrix(member["other"], member["advice"])
    if kind == "char":
        return not_a_matrix("text", text=partial(_text, place, member))
    if kind in _OTHERS:
        return not_a_matrix(_OTHERS[kind])
    return Variable(partial(_matrix, place, member), tuple(member["shape"]))


def _text(place: Place, member: dict[str, Any]) -> str:
    return ask("value", place=place, fields=member["names"][1:], most_bytes=limits.MAX_BYTES)[0]


def _matrix(place: Place, member: dict[str, Any]) -> Matrix:
    shape, fields = tuple(member["shape"]), member["names"][1:]
    # A header does not tell a sparse logical matrix from a dense one.
    may_be_sparse = member["class"] in ("sparse", "logical")
    limits.require_shape(shape, 0 if may_be_sparse else None)
    entry_bytes = _ENTRY_BYTES if place["order"] else _V4_ENTRY_BYTES
    most_bytes = entry_bytes * (limits.MAX_ENTRIES if may_be_sparse else math.prod(shape))
    most_bytes += 4 * sum(shape) + _SPARE_BYTES
    layout, arrays = ask(
        "value", place=place, fields=fields, most_bytes=limits.MAX_BYTES if fields else most_bytes
    )
    if layout is None and may_be_sparse:
        raise InputError(f"it stores more than the limit of {limits.MAX_ENTRIES:,} entries")
    if layout == "columns":
        return from_columns(shape, *arrays)
    if layout == "entries":
        limits.require_entries(len(arrays[2]))
        with library_errors():
            return from_array(scipy.sparse.coo_array((arrays[2], tuple(arrays[:2])), shape))
    limits.require_shape(shape)
    if layout != "dense" or len(arrays[0]) != math.prod(shape):
        raise damaged("an array is longer or shorter than its shape")
    return from_array(arrays[0].reshape(shape, order="F"))
