"""Joining matrices, and reading, writing and deleting their parts."""

from collections.abc import Sequence

import numpy as np

from workbench._base.matrix import Array
from workbench._files.script import budget
from workbench._files.script.budget import Unreadable
from workbench._files.script.values import Numbers, filled, integers, shapes_text

Index = Numbers | None
"""None is a bare colon."""


def joined(blocks: Sequence[Numbers], axis: int) -> Numbers:
    """Side by side for axis 1, and stacked for axis 0."""
    kept = [block for block in blocks if block.shape != (0, 0)]
    if len({block.shape[1 - axis] for block in kept}) > 1:
        kept = [block for block in kept if block.shape not in ((1, 0), (0, 1))]
    if not kept:
        return filled(0, 0)
    if len({block.shape[1 - axis] for block in kept}) > 1:
        way = "side by side" if axis else "above one another"
        raise Unreadable(f"blocks of {shapes_text(kept)} do not fit {way}")
    budget.allocate(sum(block.shape[axis] for block in kept), kept[0].shape[1 - axis])
    return Numbers(
        np.concatenate([block.exact for block in kept], axis),
        np.concatenate([block.doubles for block in kept], axis),
        all(block.is_logical for block in blocks),
    )


def reshaped(x: Numbers, rows: int, columns: int) -> Numbers:
    budget.allocate(rows, columns)
    return x.moved(lambda array: array.reshape((rows, columns), order="F"))


def _positions(index: Index, extent: int, *, may_grow: bool = False) -> Array:
    """Counted from zero."""
    if index is None:
        return np.arange(extent)
    if index.is_logical:
        budget.allocate(*index.shape)
        positions = (np.flatnonzero(index.doubles.ravel("F")) + 1).tolist()
    else:
        positions = integers(index)
    if min(positions, default=1) < 1:
        raise Unreadable(f"the index {min(positions)} is not positive")
    if (largest := max(positions, default=0)) > extent and not may_grow:
        raise Unreadable(f"the index {largest} is past the end, which is {extent}")
    budget.allocate(0, largest)
    return np.array(positions, dtype=int) - 1


def _require_few(indices: Sequence[Index]) -> None:
    if len(indices) not in (1, 2):
        raise Unreadable("only one or two indices are evaluated")


def part(x: Numbers, indices: Sequence[Index]) -> Numbers:
    """Always a copy."""
    _require_few(indices)
    if len(indices) == 2:
        rows, columns = map(_positions, indices, x.shape)
        budget.allocate(len(rows), len(columns))
        return x.moved(lambda array: array[np.ix_(rows, columns)])
    index = indices[0]
    positions = _positions(index, x.size)
    count = len(positions)
    if index is None:
        shape = count, 1
    elif x.is_vector and x.size != 1 and (index.is_vector or index.is_logical) and index.size != 1:
        shape = (1, count) if x.shape[0] == 1 else (count, 1)
    elif index.is_logical:
        shape = (count, count) if index.size == 1 else (count, 1)
        shape = (1, count) if index.shape[0] == 1 != index.size else shape
    else:
        shape = index.shape
    columns, rows = np.divmod(positions, max(x.shape[0], 1))
    return reshaped(x.moved(lambda array: array[rows, columns]), *shape)


def with_part(x: Numbers, indices: Sequence[Index], new: Numbers, *, in_place: bool) -> Numbers:
    """``x(indices) = new``. With ``in_place``, the arrays of x may be written to."""
    _require_few(indices)
    rows, columns, shape = (_linear if len(indices) == 1 else _rectangular)(x, indices, new)
    places = np.broadcast(rows, columns)
    budget.allocate(1, places.size)
    if shape != x.shape or not in_place or (x.is_real and not new.is_real):
        result = filled(*shape)
        exact, doubles = result.exact, result.doubles.astype(np.result_type(x.doubles, new.doubles))
        old = slice(x.shape[0]), slice(x.shape[1])
        if x.size:
            exact[old], doubles[old] = x.exact, x.doubles
    else:
        exact, doubles = x.exact, x.doubles
    for target, source in ((exact, new.exact), (doubles, new.doubles)):
        # Of repeated places the last counts, in NumPy's order as in MATLAB's.
        target[rows, columns] = source.reshape(places.shape if new.size != 1 else (), order="F")
    is_logical = new.is_logical and (x.is_logical or x.shape == (0, 0))
    return Numbers(exact, doubles, is_logical).moved(lambda array: array)


def _linear(
    x: Numbers, indices: Sequence[Index], new: Numbers
) -> tuple[Array, Array, tuple[int, int]]:
    positions = _positions(indices[0], x.size, may_grow=True)
    if new.size not in (1, len(positions)):
        raise Unreadable(f"{new.size} entries do not fit {len(positions)} places")
    shape, needed = x.shape, int(positions.max(initial=-1)) + 1
    if needed > x.size:
        if x.shape[0] != 1 and x.shape != (0, 0) and (x.shape[1] != 1 or not x.size):
            raise Unreadable("one index cannot make a matrix grow")
        shape = (1, needed) if x.shape[0] <= 1 else (needed, 1)
    columns, rows = np.divmod(positions, max(shape[0], 1))
    return rows, columns, shape


def _rectangular(
    x: Numbers, indices: Sequence[Index], new: Numbers
) -> tuple[Array, Array, tuple[int, int]]:
    extents = list(x.shape)
    if x.shape == (0, 0):  # a colon then takes its length from the right side
        extents = list(new.shape)
        for axis, other in ((0, indices[1]), (1, indices[0])):
            if other is not None and new.is_vector:
                extents[axis] = new.size if len(_positions(other, 0, may_grow=True)) == 1 else 1
    rows, columns = (
        _positions(index, extent, may_grow=True)
        for index, extent in zip(indices, extents, strict=True)
    )
    wanted = len(rows), len(columns)
    if new.size != 1 and [k for k in wanted if k != 1] != [k for k in new.shape if k != 1]:
        raise Unreadable(
            "a {} matrix does not fit {}×{} places".format(shapes_text([new]), *wanted)
        )
    height, width = (int(positions.max(initial=-1)) + 1 for positions in (rows, columns))
    shape = max(height, x.shape[0]), max(width, x.shape[1])
    if shape != x.shape and 0 in wanted:
        raise Unreadable("an empty part cannot make a matrix grow")
    return rows[:, np.newaxis], columns[np.newaxis], shape


def without_part(x: Numbers, indices: Sequence[Index]) -> Numbers:
    """``x(indices) = []``."""
    _require_few(indices)
    budget.allocate(*x.shape)
    if len(indices) == 1:
        positions = _positions(indices[0], x.size)
        if not len(positions):
            return x
        if indices[0] is None or not x.is_vector:
            # MATLAB and Octave leave different shapes.
            raise Unreadable("only a vector's entries are deleted with one index")
        return x.moved(lambda array: np.delete(array, positions, int(x.shape[0] == 1)))
    if indices[0] is not None and indices[1] is not None:
        raise Unreadable("only whole rows or whole columns can be deleted")
    axis = int(indices[1] is not None)
    positions = _positions(indices[axis], x.shape[axis])
    return x.moved(lambda array: np.delete(array, positions, axis))
