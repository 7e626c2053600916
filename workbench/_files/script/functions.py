"""All the functions and constants that are evaluated, and the calling of one."""

import inspect
import math
from collections.abc import Callable, Sequence
from functools import cache, partial

from gmpy2 import mpq

from workbench._files.script import budget, elementary, matrices, systems
from workbench._files.script.budget import Unreadable
from workbench._files.script.scalars import PI, I
from workbench._files.script.values import (
    Numbers,
    Struct,
    Value,
    as_numbers,
    known,
    logical,
    scalar,
    whole_numbers,
)

CONSTANTS = {
    "pi": scalar(PI, math.pi),
    "eps": scalar(mpq(1, 2**52), 2.0**-52),
    "i": scalar(I, 1j),
    "j": scalar(I, 1j),
}
"""Without Octave's e, I and J, which are far more often parameters that were never set."""

_OF_NUMBERS = elementary.FUNCTIONS | matrices.FUNCTIONS
MEASURES = ("size", "length", "numel", "rows", "columns", "isempty")


def _struct(*pairs: Value) -> Struct:
    names = [name for name in pairs[::2] if isinstance(name, str)]
    if 2 * len(names) != len(pairs):
        raise Unreadable("struct needs names and values in turn")
    # An unknown value may be a cell array, which would make an array of structs.
    return Struct(dict(zip(names, map(known, pairs[1::2]), strict=True)))


def _strcmp(first: Value, second: Value) -> Numbers:
    return logical(known(first) == known(second) and isinstance(first, str))


_OF_VALUES: dict[str, Callable[..., Value]] = {
    "struct": _struct,
    "strcmp": _strcmp,
    "ss": partial(systems.system_of, "ABCD"),
    "dss": partial(systems.system_of, "ABCDE"),
    "sparss": partial(systems.system_of, "ABCDE"),
}
_WITH_OUTPUTS: dict[str, Callable[..., Sequence[Value]]] = {
    "ssdata": systems.ssdata,
    "dssdata": systems.dssdata,
}
NAMES = {*_OF_NUMBERS, *_OF_VALUES, *_WITH_OUTPUTS, *CONSTANTS, "deal"}
_signature = cache(inspect.signature)


def call(name: str, arguments: list[Value], outputs: int) -> Sequence[Value]:
    """The values that it returns, which may be more or fewer than ``outputs``."""
    if name == "deal" and len(arguments) in (1, outputs):
        return arguments * outputs
    if name == "size" and outputs == 2 and len(arguments) == 1:
        return [whole_numbers(extent) for extent in as_numbers(arguments[0]).shape]
    function = _OF_NUMBERS.get(name) or _OF_VALUES.get(name) or _WITH_OUTPUTS.get(name)
    try:
        _signature(function).bind(*arguments)
    except TypeError:
        raise Unreadable(f"{name} is not evaluated with these arguments") from None
    if name in _WITH_OUTPUTS:
        return _WITH_OUTPUTS[name](*arguments)
    if name in _OF_VALUES:
        return [_OF_VALUES[name](*arguments)]
    operands = list(map(as_numbers, arguments))
    budget.spend(sum(x.size for x in operands) / 64 * (name not in MEASURES))
    return [_OF_NUMBERS[name](*operands)]
