"""JSON: a list of rows, or an object that names several. Numbers stay as they were written."""

import json
import re
from functools import partial
from typing import Any

from workbench._base.errors import InputError
from workbench._base.matrix import Matrix
from workbench._base.numbers import parse_number
from workbench._files import limits, saved_solution
from workbench._files.entries import dense_matrix
from workbench._files.matlab_notation import parse_matrix
from workbench._files.variables import UNNAMED, Variable, Variables, add, located, not_a_matrix

FORMAT, VERSION = "workbench-matrix", 1


def is_json(text: str, extension: str) -> bool:
    """A bare list of numbers is also MATLAB's notation, so there the extension decides."""
    opening = r"[\[{]" if extension == ".json" else r'(?:\{|\[[\s\[]*+["{])'
    return bool(re.match(rf"(?:\s++|//.*+)*+{opening}", text))


def read_json(text: str) -> Variables:
    limits.require_cells(text.count(",") // 2)
    try:
        content = json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON ({error.msg})") from None
    except RecursionError:
        raise InputError("its lists are nested too deeply") from None
    if isinstance(content, dict) and content.get("format") == saved_solution.FORMAT:
        return saved_solution.read_saved_gain(text)
    if isinstance(content, dict) and content.get("format") == FORMAT:
        del content["format"]
        if (version := content.pop("version", None)) != str(VERSION):
            raise InputError(f"its layout has version {version}; only {VERSION} is known")
    variables: Variables = {}
    _list(content, UNNAMED, variables, 0)
    return variables


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise InputError(f"the key {key!r} appears twice")
        members[key] = value
    return members


def _list(value: Any, name: str, variables: Variables, depth: int) -> None:
    limits.require_nesting(depth)
    if isinstance(value, dict) and not _parts(value):
        for key, member in value.items():
            _list(member, f"{name}.{key}" if name else key, variables, depth + 1)
    elif value is None or value == []:
        add(variables, name, Variable(partial(dense_matrix, [], (0, 0), str), (0, 0)))
    elif isinstance(value, bool):
        add(variables, name, not_a_matrix("a truth value", text=partial(json.dumps, value)))
    elif isinstance(value, str) and not _is_number(value) and not value.startswith("["):
        add(variables, name, not_a_matrix("text", text=partial(str, value)))
    else:
        add(variables, name, Variable(partial(_matrix, value), _shape(value)))


def _is_number(text: str) -> bool:
    try:
        parse_number(text)
    except InputError:
        return False
    return True


def _parts(value: dict[str, Any]) -> tuple[Any, Any] | None:
    for real, imaginary in (("real", "imag"), ("re", "im")):
        if value.keys() == {real, imaginary}:
            return value[real], value[imaginary]
    return None


def _shape(value: Any) -> tuple[int, ...] | None:
    if isinstance(value, dict) and (parts := _parts(value)):
        value = parts[0]
    if isinstance(value, str):
        return None
    shape = []
    while isinstance(value, list):
        shape.append(len(value))
        value = value[0] if value else None
    return tuple(shape)


def _matrix(value: Any) -> Matrix:
    if isinstance(value, str) and value.startswith("["):
        return parse_matrix(value)
    limits.require_shape(_shape(value) or ())
    if isinstance(value, dict) and (parts := _parts(value)):
        real, imaginary = map(_rows, parts)
        if list(map(len, real)) != list(map(len, imaginary)):
            raise InputError("its real and imaginary parts differ in size")
        rows = [
            [{"re": a, "im": b} for a, b in zip(*pair, strict=True)]
            for pair in zip(real, imaginary, strict=True)
        ]
    else:
        rows = _rows(value)
    width = len(rows[0])
    limits.require_cells(len(rows) * width)

    def where(index: int) -> str:
        return f"row {index // width + 1}, column {index % width + 1}"

    cells: list[Any] = [cell for row in rows for cell in row]
    for index, cell in enumerate(cells):
        if not isinstance(cell, str):
            with located(where(index)):
                cells[index] = _complex_text(cell)
    return dense_matrix(cells, (len(rows), width), where)


def _rows(value: Any) -> list[list[Any]]:
    if not isinstance(value, list):
        return [[value]]
    if not any(isinstance(row, list) for row in value):
        return [[cell] for cell in value] or [[]]
    for number, row in enumerate(value, 1):
        if not isinstance(row, list):
            raise InputError(f"row {number} is not a list, as other rows are")
        if len(row) != len(value[0]):
            raise InputError(
                f"row {number}, column {min(len(row), len(value[0])) + 1}: "
                f"the row has {len(row)} entries, but the first has {len(value[0])}"
            )
    return value


def _complex_text(cell: Any) -> str:
    parts = _parts(cell) if isinstance(cell, dict) else None
    if not parts or not all(isinstance(part, str) and part for part in parts):
        kind = "a list or an object" if isinstance(cell, list | dict) else json.dumps(cell)
        raise InputError(f"{kind} is not a number")
    real, imaginary = (part.strip() for part in parts)
    return f"{real}{'' if imaginary.startswith(('+', '-')) else '+'}{imaginary}*j"
