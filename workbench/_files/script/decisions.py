"""Comparisons, rounding and ranges, where a rounding error changes the result by a whole step.

Each is taken exactly and in doubles, and refused if the two differ.
"""

import math
import operator
from collections.abc import Callable
from functools import partial

import numpy as np
from gmpy2 import mpq

from workbench._files.script import budget, scalars
from workbench._files.script.arithmetic import add, expanded, over, subtract, times
from workbench._files.script.budget import Unreadable
from workbench._files.script.scalars import Scalar
from workbench._files.script.values import Numbers, each, filled, logical, whole_numbers

# Relative, and far above the rounding errors of a script's few operations.
_NEAR = mpq(1, 10**12)
_HALF = mpq(1, 2)
_DEPENDS_ON_ROUNDING = "its result depends on rounding errors"


def _readings(exact: Scalar, double: float) -> tuple[Scalar, ...]:
    if scalars.is_rational(exact):
        return exact, mpq(double)
    return mpq(double) * (1 - _NEAR), mpq(double) * (1 + _NEAR)


def _agreed(results: set[Scalar]) -> Scalar:
    if len(results) > 1:
        raise Unreadable(_DEPENDS_ON_ROUNDING)
    return results.pop()


def _require_real(*operands: Numbers) -> None:
    if not all(x.is_real for x in operands):
        raise Unreadable("complex numbers are not compared or rounded")
    budget.calculate(4 * operands[0].size, max(x.bits for x in operands))


def _order(x: Scalar, x_double: float, y: Scalar, y_double: float) -> int:
    first, second = _readings(x, x_double), _readings(y, y_double)
    if not (scalars.is_rational(x) and scalars.is_rational(y)):
        second = second[::-1]
    return _agreed({(a > b) - (a < b) for a, b in zip(first, second, strict=True)})


def order(x: Numbers, y: Numbers) -> np.ndarray:
    """The sign of x − y."""
    x, y = expanded(x, y)
    _require_real(x, y)
    return each(_order, x.exact, x.doubles, y.exact, y.doubles).astype(int)


def _compare(relation: Callable[..., np.ndarray], x: Numbers, y: Numbers) -> Numbers:
    return logical(relation(order(x, y), 0))


def truth(x: Numbers) -> np.ndarray:
    budget.allocate(*x.shape)
    if (x.nonzero != (x.doubles != 0)).any():
        raise Unreadable(_DEPENDS_ON_ROUNDING)
    return x.nonzero


def holds(x: Numbers) -> bool:
    """As the condition of an ``if``."""
    return bool(x.size and truth(x).all())


def _connect(connective: Callable[..., np.ndarray], x: Numbers, y: Numbers) -> Numbers:
    return logical(connective(*map(truth, expanded(x, y))))


def _rounded(rule: Callable[[Scalar], int], x: Numbers) -> Numbers:
    _require_real(x)
    return whole_numbers(
        each(lambda *entry: _agreed({int(rule(r)) for r in _readings(*entry)}), x.exact, x.doubles)
    )


floor, ceil, fix = (partial(_rounded, rule) for rule in (math.floor, math.ceil, math.trunc))
nearest = partial(_rounded, lambda x: math.trunc(x + (_HALF if x > 0 else -_HALF)))


def remainder(rounding: Callable[[Numbers], Numbers], x: Numbers, y: Numbers) -> Numbers:
    quotient = over(x, y)
    # MATLAB takes a quotient within rounding of a whole number for that number.
    for entry in quotient.exact.flat:
        if scalars.is_rational(entry) and 0 < abs(entry - round(entry)) < _NEAR:
            raise Unreadable(_DEPENDS_ON_ROUNDING)
    return subtract(x, times(rounding(quotient), y))


def colon(first: Numbers, step: Numbers, last: Numbers) -> Numbers:
    if not first.size == step.size == last.size == 1:
        raise Unreadable("the ends and the step of a range must be single numbers")
    _require_real(first, step, last)
    if not step.nonzero.all():
        return filled(1, 0)
    steps = over(subtract(last, first), step)
    exact, double = steps.exact[0, 0], steps.doubles[0, 0]
    # MATLAB forgives a last step that overshoots by rounding, so 0:0.1:0.3 has four entries.
    if scalars.is_whole(exact) and abs(double - exact) < _NEAR * (1 + abs(exact)):
        count = int(exact) + 1
    else:
        slack = _NEAR * mpq(max(abs(first.doubles), abs(last.doubles)).item())
        slack /= abs(mpq(step.doubles.item()))
        ends = [r + side * slack for r in _readings(exact, double) for side in (-1, 1)]
        count = _agreed({max(int(end // 1) + 1, 0) for end in ends})
    budget.allocate(1, count := max(count, 0))
    return add(first, times(whole_numbers(np.arange(count)), step))


OPERATORS: dict[str, Callable[[Numbers, Numbers], Numbers]] = {
    "<": partial(_compare, operator.lt),
    "<=": partial(_compare, operator.le),
    ">": partial(_compare, operator.gt),
    ">=": partial(_compare, operator.ge),
    "==": partial(_compare, operator.eq),
    "~=": partial(_compare, operator.ne),
    "&": partial(_connect, operator.and_),
    "|": partial(_connect, operator.or_),
}
