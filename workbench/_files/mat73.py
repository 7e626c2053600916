"""MATLAB's version 7.3 files, which are HDF5 with every array transposed.

A damaged file can crash the HDF5 library or hold it in a loop, so it runs in a child process.
"""

import math
import os
from functools import partial
from typing import Any

import numpy as np

from workbench._base.errors import InputError
from workbench._base.matrix import Array, Matrix
from workbench._files import limits
from workbench._files.arrays import from_array, from_columns
from workbench._files.mat_objects import object_variables
from workbench._files.mat_reader import ask
from workbench._files.variables import (
    Variable,
    Variables,
    add,
    damaged,
    not_a_matrix,
)

_NUMERIC = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}
_OTHERS = {
    "cell": "a cell array",
    "struct": "a struct",
    "function_handle": "a function",
    "struct array": "a struct array",
    "": "data without a MATLAB class",
}


def read_mat73(path: str) -> Variables:
    path = os.path.realpath(path)
    members, _ = ask(
        "members", path=path, most_variables=limits.MAX_VARIABLES, most_levels=limits.MAX_NESTING
    )
    if members and not any(member["class"] for member in members):
        raise InputError(
            "it is HDF5 but no MATLAB file, so nothing tells its rows from its columns; "
            "save the matrices as .mat or .npz"
        )
    variables: Variables = {}
    for member in members:
        if plain := _variable(path, member):
            found = {member["name"]: plain}
        else:
            found = object_variables(path, member["name"].split("."), member["class"])
        for name, variable in found.items():
            add(variables, name, variable)
    return variables


def _flat_array(path: str, name: str, shape: list[int]) -> Array:
    limits.require_entries(math.prod(shape))
    (values,) = ask("dataset_values", path=path, name=name)[1]
    if len(values) != math.prod(shape):
        raise damaged("an array does not fill its shape")
    return values


def _variable(path: str, member: dict[str, Any]) -> Variable | None:
    """None for an object."""
    kind = member["class"]
    if kind in _NUMERIC and "sparse" in member:
        shape = member["rows"], math.prod(member["sparse"].get("jc", [0])) - 1
        return Variable(partial(_sparse, path, member, shape), shape)
    if kind in _NUMERIC and member.get("empty"):
        return Variable(partial(_empty, path, member))
    if kind in _NUMERIC and "dense" in member:
        return Variable(partial(_dense, path, member), tuple(reversed(member["dense"])))
    if kind == "char" and "dense" in member:
        return not_a_matrix("text", text=partial(_text, path, member))
    return not_a_matrix(_OTHERS[kind]) if kind in _OTHERS else None


def _dense(path: str, member: dict[str, Any]) -> Matrix:
    shape = member["dense"][::-1]
    limits.require_shape(shape)
    return from_array(_flat_array(path, member["path"], shape).reshape(shape, order="F"))


def _empty(path: str, member: dict[str, Any]) -> Matrix:
    """An empty array stores its shape in place of its entries."""
    shape = _flat_array(path, member["path"], member["dense"])
    if shape.dtype.kind not in "iu" or shape.all():
        raise damaged("an empty array has entries")
    limits.require_shape(shape[:8].tolist())
    return from_array(np.zeros(shape))


def _sparse(path: str, member: dict[str, Any], shape: tuple[int, int]) -> Matrix:
    limits.require_shape(shape, 0)
    starts, rows, values = (
        _flat_array(path, f"{member['path']}/{part}", member["sparse"][part])
        if part in member["sparse"]
        else np.zeros(0, dtype=int)
        for part in ("jc", "ir", "data")
    )
    return from_columns(shape, starts, rows, values)


def _text(path: str, member: dict[str, Any]) -> str:
    codes = _flat_array(path, member["path"], member["dense"])
    return codes.astype("<u2").tobytes().decode("utf-16-le", errors="replace")
