"""The numbers in a ``workbench-solution`` file, and its K for whatever reads matrices."""

import json
from fractions import Fraction
from typing import Any

import numpy as np

from workbench import checker
from workbench._base.errors import InputError
from workbench._base.matrix import as_matrix
from workbench._base.numbers import exact_value
from workbench._files.variables import Variable, Variables, library_errors

FORMAT, VERSION = "workbench-solution", 1
NOTE = "the K of a saved solution"


def require_intact(document: dict[str, Any], name: object) -> None:
    if document.get("version") != VERSION:
        raise InputError(
            f"{name} has version {document.get('version')!r:.20}, and this release reads {VERSION}"
        )
    content = {key: value for key, value in document.items() if key != "sha256"}
    if document.get("sha256") != checker.digest(content):
        raise InputError(f"{name} was altered or damaged after it was saved (sha256)")


def fraction_of(text: str) -> Fraction:
    """From a ratio in hexadecimal."""
    return Fraction(*(int(part, 16) for part in text.split("/")))


def read_saved_gain(text: str) -> Variables:
    with library_errors():
        require_intact(document := json.loads(text), "it")
        K = as_matrix(unpacked(document["solution"]["K"]), "K")
    return {"K": Variable(lambda: K, K.shape, notes=[NOTE])}


def ratio_of(value: Fraction) -> str:
    return f"{value.numerator:x}/{value.denominator:x}"


def packed(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: packed(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [packed(item) for item in value]
    if isinstance(value, np.ndarray):
        parts = [value.real, value.imag] if value.dtype.kind == "c" else [value]
        if value.dtype == object:
            return {"objects": packed(value.tolist())}
        return {"doubles": [part.tolist() for part in parts]}
    if hasattr(value, "_mpf_") or hasattr(value, "_mpc_"):
        return {
            "mpmath": [ratio_of(part) for part in exact_value(value)[: 1 + hasattr(value, "_mpc_")]]
        }
    return value.item() if isinstance(value, np.generic) else value


def unpacked(value: Any) -> Any:
    match value:
        case {"doubles": [real, *imaginary]}:
            return np.array(real) + 1j * np.array(imaginary[0]) if imaginary else np.array(real)
        case {"objects": rows}:
            return np.array(unpacked(rows), dtype=object)
        case {"mpmath": texts}:
            import mpmath

            exact = map(fraction_of, texts)
            parts = [
                mpmath.libmp.from_man_exp(x.numerator, 1 - x.denominator.bit_length())
                for x in exact
            ]
            return mpmath.mp.make_mpc(tuple(parts)) if parts[1:] else mpmath.mp.make_mpf(parts[0])
        case dict():
            return {key: unpacked(item) for key, item in value.items()}
        case list():
            return [unpacked(item) for item in value]
    return value
