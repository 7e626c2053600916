"""Functions that build, rearrange and sum up matrices."""

import math
from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from workbench._base.matrix import Array
from workbench._files.script import arithmetic, budget, decisions, elementary, scalars
from workbench._files.script.arithmetic import add, over, subtract, times
from workbench._files.script.budget import Unreadable
from workbench._files.script.indexing import joined, part, reshaped, with_part
from workbench._files.script.values import (
    Numbers,
    filled,
    identity,
    integer,
    integers,
    logical,
    scalar,
    whole_numbers,
)

_ZERO = scalar(scalars.ZERO, 0.0)


def _shape(*sizes: Numbers) -> tuple[int, int]:
    """Of zeros(), zeros(n), zeros(m, n) or zeros([m n])."""
    counts = integers(sizes[0]) if len(sizes) == 1 else [integer(size) for size in sizes] or [1]
    if not counts or any(count != 1 for count in counts[2:]):
        raise Unreadable("only arrays of two dimensions are evaluated")
    return max(counts[0], 0), max(counts[:2][-1], 0)


def _gathered(x: Numbers, places: Array) -> Numbers:
    """Entry k of x, counted down the columns from zero, wherever ``places`` has k. −1 is zero."""
    return joined([reshaped(x, x.size, 1), _ZERO], 0).moved(lambda column: column[places, 0])


def _grid(rows: int, columns: int) -> tuple[Array, Array]:
    budget.allocate(rows, columns)
    return np.arange(rows)[:, np.newaxis], np.arange(columns)[np.newaxis]


def _vector(x: Numbers) -> Numbers:
    """As a column."""
    if not x.is_vector:
        raise Unreadable("a matrix stands where a vector is needed")
    return reshaped(x, x.size, 1)


def _diag(x: Numbers, offset: Numbers = _ZERO) -> Numbers:
    k = integer(offset)
    if x.shape == (0, 0):
        return x
    if not x.is_vector:
        budget.allocate(1, abs(k))
        return x.moved(lambda array: np.diagonal(array, k)[:, np.newaxis].copy())
    i, j = _grid(x.size + abs(k), x.size + abs(k))
    return _gathered(x, np.where(j - i == k, np.minimum(i, j), -1))


def _triangle(keeps: Callable[..., Array], x: Numbers, offset: Numbers = _ZERO) -> Numbers:
    i, j = _grid(*x.shape)
    return _gathered(x, np.where(keeps(j - i, integer(offset)), i + j * x.shape[0], -1))


def _toeplitz(column: Numbers, row: Numbers | None = None) -> Numbers:
    if row is None and not column.is_real:
        raise Unreadable("toeplitz of one complex vector is not evaluated")
    column, row = _vector(column), _vector(column if row is None else row)
    i, j = _grid(column.size, row.size)
    return _gathered(joined([column, row], 0), np.where(i >= j, i - j, column.size + j - i))


def _spdiags(bands: Numbers, offsets: Numbers, height: Numbers, width: Numbers) -> Numbers:
    (i, j), diagonals = _grid(*_shape(height, width)), integers(offsets)
    if bands.shape[1] != len(diagonals) or bands.shape[0] < min(i.size, j.size):
        raise Unreadable("spdiags needs one whole column for each diagonal")
    if len(set(diagonals)) < len(diagonals):
        raise Unreadable("spdiags is given one diagonal twice")
    places = np.full((i.size, j.size), -1)
    for column, k in enumerate(diagonals):
        budget.spend(budget.STEP + i.size / 8)
        rows = np.arange(max(0, -k), min(i.size, j.size - k))
        places[rows, rows + k] = column * bands.shape[0] + (rows + k if i.size >= j.size else rows)
    return _gathered(bands, places)


def _sparse(*arguments: Numbers) -> Numbers:
    if len(arguments) <= 2:
        return arguments[0] if len(arguments) == 1 else filled(*_shape(*arguments))
    rows, columns, entries = (reshaped(x, x.size, 1) for x in arguments[:3])
    rows, columns = arithmetic.expanded(rows, columns)
    rows, entries = arithmetic.expanded(rows, entries)
    places = list(zip(integers(rows), integers(arithmetic.expanded(columns, rows)[0]), strict=True))
    extent = [max((place[axis] for place in places), default=0) for axis in (0, 1)]
    shape = _shape(*arguments[3:5]) if len(arguments) > 4 else (extent[0], extent[1])
    if len(arguments) == 4 or not all(0 < i <= shape[0] and 0 < j <= shape[1] for i, j in places):
        raise Unreadable("an index of sparse is out of range")
    result = filled(*shape)
    exact, doubles = result.exact, result.doubles.astype(entries.doubles.dtype)
    for k, (i, j) in enumerate(places):
        budget.calculate(2, scalars.bits(exact[i - 1, j - 1]) + entries.bits)
        exact[i - 1, j - 1] += entries.exact[k, 0]
        doubles[i - 1, j - 1] += entries.doubles[k, 0]
    return add(Numbers(exact, doubles), _ZERO)


def _blkdiag(*blocks: Numbers) -> Numbers:
    result = filled(*(sum(block.shape[axis] for block in blocks) for axis in (0, 1)))
    corner = np.zeros(2, dtype=int)
    for block in blocks:
        spans = [whole_numbers(corner[axis] + 1 + np.arange(block.shape[axis])) for axis in (0, 1)]
        result = with_part(result, spans, block, in_place=True) if block.size else result
        corner += block.shape
    return result


def _repmat(x: Numbers, *counts: Numbers) -> Numbers:
    down, across = _shape(*counts)
    budget.allocate(x.shape[0] * down, x.shape[1] * across)
    budget.allocate(down, across)
    return x.moved(lambda array: np.tile(array, (down, across)))


def _kron(x: Numbers, y: Numbers) -> Numbers:
    tiles = _repmat(y, whole_numbers(x.shape))
    return times(x.moved(lambda a: a.repeat(y.shape[0], 0).repeat(y.shape[1], 1)), tiles)


def _reshape(x: Numbers, *sizes: Numbers) -> Numbers:
    if len(sizes) == 2 and (sizes[0].size == 0) != (sizes[1].size == 0):
        other = over(whole_numbers(x.size), joined(sizes, 1))
        sizes = tuple(size if size.size else other for size in sizes)
    if sum(size.size for size in sizes) < 2 or math.prod(_shape(*sizes)) != x.size:
        raise Unreadable("reshape would change the number of entries")
    return reshaped(x, *_shape(*sizes))


def _axis(x: Numbers, dimension: Numbers | None) -> int:
    if dimension is None:
        return int(x.shape[0] == 1)
    if integer(dimension) not in (1, 2):
        raise Unreadable("only arrays of two dimensions are evaluated")
    return integer(dimension) - 1


def _slices(x: Numbers, axis: int) -> list[Numbers]:
    if not x.size:
        raise Unreadable("sums and extremes of empty matrices are not evaluated")
    budget.spend(2 * budget.STEP * x.shape[axis])
    places = [whole_numbers(k + 1) for k in range(x.shape[axis])]
    return [part(x, [None, k] if axis else [k, None]) for k in places]


def _fold(
    combine: Callable[[Numbers, Numbers], Numbers], x: Numbers, dimension: Numbers | None = None
) -> Numbers:
    return reduce(combine, _slices(add(x, _ZERO), _axis(x, dimension)))


def _extreme(sign: int, x: Numbers, y: Numbers | None = None) -> Numbers:
    if y is None:
        return _fold(partial(_extreme, sign), x)
    x, y = arithmetic.expanded(x, y)
    keeps = sign * decisions.order(x, y) >= 0
    return Numbers(np.where(keeps, x.exact, y.exact), np.where(keeps, x.doubles, y.doubles))


def _quantified(quantifier: Callable[..., Array], x: Numbers) -> Numbers:
    if not x.size:
        raise Unreadable("any and all of empty matrices are not evaluated")
    return logical(quantifier(decisions.truth(x), axis=_axis(x, None), keepdims=True))


def _linspace(first: Numbers, last: Numbers, count: Numbers | None = None) -> Numbers:
    n = 100 if count is None else integer(count)
    if n < 2 or not first.size == last.size == 1:
        raise Unreadable("linspace is evaluated for two numbers and two points or more")
    steps = whole_numbers(_grid(1, n)[1])
    return add(first, over(times(steps, subtract(last, first)), whole_numbers(n - 1)))


def _dot(x: Numbers, y: Numbers) -> Numbers:
    if x.size != y.size:
        raise Unreadable("the vectors of dot differ in length")
    return arithmetic.product(arithmetic.adjoint(_vector(x)), _vector(y))


def _trace(x: Numbers) -> Numbers:
    if x.shape[0] != x.shape[1]:
        raise Unreadable("the matrix of trace is not square")
    return _fold(add, _diag(x))


def _circshift(x: Numbers, shift: Numbers, dimension: Numbers | None = None) -> Numbers:
    budget.allocate(*x.shape)
    axes = (0, 1) if shift.size == 2 and dimension is None else _axis(x, dimension)
    steps = integers(shift) if axes == (0, 1) else integer(shift)
    return x.moved(lambda array: np.roll(array, steps, axes))


def _complex(x: Numbers, y: Numbers) -> Numbers:
    if not (x.is_real and y.is_real):
        raise Unreadable("the arguments of complex are not real")
    return add(x, times(y, scalar(scalars.I, 1j)))


def _size(x: Numbers, dimension: Numbers | None = None) -> Numbers:
    return whole_numbers(x.shape if dimension is None else x.shape[_axis(x, dimension)])


FUNCTIONS: dict[str, Callable[..., Numbers]] = {
    "zeros": lambda *sizes: filled(*_shape(*sizes)),
    "ones": lambda *sizes: filled(*_shape(*sizes), scalars.ONE),
    "eye": lambda *sizes: identity(*_shape(*sizes)),
    "speye": lambda *sizes: identity(*_shape(*sizes)),
    "true": lambda *sizes: logical(filled(*_shape(*sizes)).doubles + 1),
    "false": lambda *sizes: logical(filled(*_shape(*sizes)).doubles),
    "logical": lambda x: logical(decisions.truth(x)),
    "double": lambda x: Numbers(x.exact, x.doubles),
    "full": lambda x: x,
    "sparse": _sparse,
    "spdiags": _spdiags,
    "diag": _diag,
    "blkdiag": _blkdiag,
    "toeplitz": _toeplitz,
    "tril": partial(_triangle, np.less_equal),
    "triu": partial(_triangle, np.greater_equal),
    "kron": lambda first, *others: reduce(_kron, others, first),
    "repmat": _repmat,
    "reshape": _reshape,
    "horzcat": lambda *blocks: joined(blocks, 1),
    "vertcat": lambda *blocks: joined(blocks, 0),
    "cat": lambda dimension, *blocks: joined(blocks, _axis(dimension, dimension)),
    "fliplr": lambda x: x.moved(np.fliplr),
    "flipud": lambda x: x.moved(np.flipud),
    "circshift": _circshift,
    "transpose": arithmetic.transpose,
    "ctranspose": arithmetic.adjoint,
    "linspace": _linspace,
    "complex": _complex,
    "inv": arithmetic.inverse,
    "det": arithmetic.determinant,
    "trace": _trace,
    "dot": _dot,
    "norm": lambda x: elementary.FUNCTIONS["sqrt"](elementary.FUNCTIONS["real"](_dot(x, x))),
    "sum": partial(_fold, add),
    "prod": partial(_fold, times),
    "max": partial(_extreme, 1),
    "min": partial(_extreme, -1),
    "any": partial(_quantified, np.any),
    "all": partial(_quantified, np.all),
    "size": _size,
    "length": lambda x: whole_numbers(max(x.shape) if x.size else 0),
    "numel": lambda x: whole_numbers(x.size),
    "rows": lambda x: whole_numbers(x.shape[0]),
    "columns": lambda x: whole_numbers(x.shape[1]),
    "isempty": lambda x: logical(not x.size),
}
