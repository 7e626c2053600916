"""MATLAB's arithmetic operators."""

import operator
from collections.abc import Callable
from functools import partial

import numpy as np

from workbench._base.matrix import Array
from workbench._files.script import budget, scalars
from workbench._files.script.budget import Unreadable
from workbench._files.script.scalars import INEXACT, ZERO
from workbench._files.script.values import (
    Numbers,
    computed,
    each,
    filled,
    identity,
    integer,
    shapes_text,
)

# Past this, a solve in doubles has lost half its digits, and no exact result stands beside it.
_WORST_CONDITION = 1e8


def expanded(x: Numbers, y: Numbers) -> tuple[Numbers, Numbers]:
    """To one size, as MATLAB's elementwise operators do it."""
    if x.shape == y.shape:
        return x, y
    try:
        shape = np.broadcast_shapes(x.shape, y.shape)
    except ValueError:
        raise _mismatch(x, y) from None
    budget.allocate(*shape)
    return x.moved(lambda a: np.broadcast_to(a, shape)), y.moved(
        lambda a: np.broadcast_to(a, shape)
    )


def _mismatch(x: Numbers, y: Numbers) -> Unreadable:
    return Unreadable(f"the sizes do not fit: {shapes_text((x, y))}")


def _entrywise(
    operation: Callable[..., Array], matters: Callable[..., Array], x: Numbers, y: Numbers
) -> Numbers:
    """``matters`` tells, from where the operands are nonzero, where the result can be."""
    bits = x.bits + y.bits
    X, Y = expanded(x, y)
    exact, needed = filled(*X.shape).exact, matters(x.nonzero, y.nonzero)
    budget.calculate(int(needed.sum()), bits)
    exact[needed] = operation(X.exact[needed], Y.exact[needed])
    return computed(exact, operation(x.doubles, y.doubles))


add = partial(_entrywise, operator.add, operator.or_)
subtract = partial(_entrywise, operator.sub, operator.or_)
times = partial(_entrywise, operator.mul, operator.and_)


def over(x: Numbers, y: Numbers) -> Numbers:
    if not y.nonzero.all():
        raise Unreadable("it divides by zero")
    return _entrywise(operator.truediv, operator.and_, x, y)


def conjugate(x: Numbers) -> Numbers:
    exact = x.exact.copy()
    exact[x.nonzero] = each(scalars.conjugate, exact[x.nonzero])
    return Numbers(exact, x.doubles.conj(), x.is_logical)


def transpose(x: Numbers) -> Numbers:
    budget.allocate(*x.shape)
    return x.moved(np.transpose)


def adjoint(x: Numbers) -> Numbers:
    return conjugate(transpose(x))


def entrywise_power(x: Numbers, y: Numbers) -> Numbers:
    base_bits = x.bits
    x, y = expanded(x, y)
    largest = float(abs(y.doubles).max(initial=1))
    if any(entry not in (0, 1, -1, INEXACT) for entry in x.exact.flat):
        budget.require_bits(largest * base_bits)
        budget.calculate(x.size, int(largest * base_bits))
    exact = each(scalars.power, x.exact, y.exact)
    is_real = x.is_real and y.is_real and not ((x.doubles < 0) & (y.doubles % 1 != 0)).any()
    # Adding 0j also turns an imaginary part of −0 into +0, above the branch cut.
    return computed(exact, (x.doubles if is_real else x.doubles + 0j) ** y.doubles)


def product(x: Numbers, y: Numbers) -> Numbers:
    if 1 in (x.size, y.size):
        return times(x, y)
    if x.shape[1] != y.shape[0]:
        raise _mismatch(x, y)
    exact = filled(x.shape[0], y.shape[1]).exact
    counts = x.nonzero.sum(axis=0) * y.nonzero.sum(axis=1)
    budget.spend(budget.STEP * np.count_nonzero(counts) + x.size * y.shape[1] / 10**4)
    budget.calculate(int(counts.sum()) // 2, x.bits + y.bits)
    for k in np.flatnonzero(counts):
        rows, columns = np.flatnonzero(x.nonzero[:, k]), np.flatnonzero(y.nonzero[k])
        block = np.ix_(rows, columns)
        exact[block] += np.multiply.outer(x.exact[rows, k], y.exact[k, columns])
        # Sums of fractions grow, so the price is checked again on the way.
        budget.calculate(counts[k] // 2, scalars.bits(exact[rows[0], columns[0]]))
    return computed(exact, x.doubles @ y.doubles)


def left_division(x: Numbers, y: Numbers) -> Numbers:
    if x.size == 1:
        return over(y, x)
    if x.shape[0] != y.shape[0]:
        raise _mismatch(x, y)
    exact = _eliminate(x, y)[1]
    if exact is None:
        raise Unreadable("a matrix that it inverts is singular")
    try:
        doubles = np.linalg.solve(x.doubles, y.doubles)
    except np.linalg.LinAlgError:
        raise Unreadable("a matrix that it inverts is singular in double precision") from None
    if any(entry is INEXACT for entry in exact.flat) and _condition(x.doubles) > _WORST_CONDITION:
        raise Unreadable("a matrix with irrational entries is too near singular to invert")
    return computed(exact, doubles)


def _condition(doubles: Array) -> float:
    """Whatever the units of the rows and columns."""
    scaled = doubles / abs(doubles).max(axis=1, keepdims=True)
    return float(abs(np.linalg.cond(scaled / abs(scaled).max(axis=0), 1)))


def right_division(x: Numbers, y: Numbers) -> Numbers:
    return over(x, y) if y.size == 1 else transpose(left_division(transpose(y), transpose(x)))


def inverse(x: Numbers) -> Numbers:
    return left_division(x, identity(x.shape[0], x.shape[0]))


def determinant(x: Numbers) -> Numbers:
    exact = _eliminate(x, filled(x.shape[0], 0))[0]
    return computed(np.full((1, 1), exact, dtype=object), np.full((1, 1), np.linalg.det(x.doubles)))


def _eliminate(x: Numbers, y: Numbers) -> tuple[scalars.Scalar, Array | None]:
    """det x and x⁻¹y. No library's field has π and inexact entries, or can stop halfway."""
    n = x.shape[0]
    if x.shape[1] != n:
        raise Unreadable(f"a {shapes_text([x])} matrix is not square, so it has no inverse")
    budget.spend(x.size + y.size + n**3 / 10**4)
    rows, result = np.hstack([x.exact, y.exact]), scalars.ONE
    for k in range(n):
        candidates = k + np.flatnonzero(rows[k:, k].astype(bool))
        if not len(candidates):
            return ZERO, None
        if (pivot := candidates[0]) != k:
            rows[[k, pivot]], result = rows[[pivot, k]], -result
        columns = np.flatnonzero(rows[k].astype(bool))
        others = np.setdiff1d(np.flatnonzero(rows[:, k].astype(bool)), k)
        bits = max(map(scalars.bits, [*rows[k, columns], *rows[others, k], result]))
        budget.calculate((len(others) + 1) * len(columns) + budget.STEP, bits)
        result = result * rows[k, k]
        rows[k, columns] = rows[k, columns] / rows[k, k : k + 1]
        rows[np.ix_(others, columns)] -= np.multiply.outer(rows[others, k], rows[k, columns])
    return result, rows[:, n:]


def power(x: Numbers, y: Numbers) -> Numbers:
    if x.size == y.size == 1:
        return entrywise_power(x, y)
    if x.shape[0] != x.shape[1] or y.size != 1 or not scalars.is_whole(y.exact[0, 0]):
        raise Unreadable("only whole powers of square matrices are evaluated")
    count = integer(y)
    base, result = inverse(x) if count < 0 else x, identity(*x.shape)
    for digit in f"{abs(count):b}":
        result = product(result, result)
        result = product(result, base) if digit == "1" else result
    return result


OPERATORS: dict[str, Callable[[Numbers, Numbers], Numbers]] = {
    "+": add,
    "-": subtract,
    "*": product,
    "/": right_division,
    "\\": left_division,
    "^": power,
    ".*": times,
    "./": over,
    ".\\": lambda x, y: over(y, x),
    ".^": entrywise_power,
}
