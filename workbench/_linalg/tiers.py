"""The fronts of a dissected pattern, with the many small ones stacked in batches of one shape.

A plane mesh has a front for every dozen rows, too many to take one at a time. Fronts are padded to
a few shapes, with rows that are coupled to nothing. A tier holds the batches of one depth.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy

from workbench._base.matrix import AnyArray, Array
from workbench._linalg.dissection import Tree, postorder

# A front with more rows, its border's included, is faster alone.
_SMALL = 200
# Padding lengthens a side by about this ratio at most.
_PADDING = 1.15
# The fronts of one batch hold about this many doubles, which stay in the cache.
_BATCH = 2**17


@dataclass(frozen=True)
class Batch:
    """``count`` fronts from the ``first``, which eliminate k ``rows`` each and update r others.

    ``borders`` is their share of the tier's. ``local`` has those rows' places in the parent front,
    if that is in the next tier.
    """

    first: int
    count: int
    k: int
    r: int
    rows: slice
    borders: slice
    local: Array | None


@dataclass(frozen=True)
class Tier:
    """``scatter`` adds a value for each of the ``borders`` to the rows that follow the tier's."""

    batches: list[Batch]
    borders: Array
    scatter: AnyArray


class Tiers:
    """Fronts are numbered as they are eliminated: the ``small`` ones, then the rest in postorder.

    ``place`` has each row's position among ``size`` padded ones. A border is padded with ``size``.
    """

    def __init__(self, graph: AnyArray, tree: Tree) -> None:
        owner, reached = _borders(graph, tree)
        k, r = (np.bincount(X, minlength=len(tree.parent)) for X in (tree.front, owner))
        large = k + r > _SMALL
        for depth in range(tree.depth[-1], 0, -1):
            large[tree.parent[large & (tree.depth == depth)]] = True
        width, height = np.where(large, k, _padded(k)).clip(1), np.where(large, r, _padded(r))
        passes_on = (tree.parent >= 0) & ~large[tree.parent]
        inherits = np.bincount(tree.parent + 1, minlength=len(k) + 1)[1:] > 0
        kinds = np.array([height, width, passes_on, inherits, -tree.depth])
        small = np.flatnonzero(~large)
        sequence = np.append(small[np.lexsort(kinds[:, small])], _in_postorder(tree.parent, large))
        number = np.argsort(sequence)
        k, r, kinds = k[sequence], r[sequence], kinds[:, sequence]

        self.small = len(small)
        self.parent = np.where(tree.parent < 0, -1, number[tree.parent])[sequence]
        self.height, self.width = kinds[:2]
        self.starts, self._ends = _offsets(self.width), _offsets(r)
        self.size, self.side = int(self.starts[-1]), self.width + self.height
        # Only a front with children needs room before its turn.
        self.stored = _offsets(self.side**2 * kinds[3])
        n, self.place = len(tree.front), np.empty_like(tree.front)
        members = np.sort(number[tree.front] * n + np.arange(n)) % n
        self.place[members] = np.arange(n) + np.repeat((self.starts - _offsets(k))[:-1], k)
        self._keys = np.sort(number[owner] * self.size + self.place[reached])
        self.tiers = [self._tier(*run, kinds) for run in _runs(kinds[4:], 0, self.small)]

    @property
    def doubles(self) -> int:
        """A bound on what the small fronts' factors and waiting complements hold at any time."""
        kept = (self.width * self.side + self.height**2 * (self.parent >= self.small))[: self.small]
        firsts = [tier.batches[0].first for tier in self.tiers]
        return int(kept.sum() + 2 * np.diff(self.stored[[*firsts, self.small]]).max(initial=0))

    def border(self, front: int) -> Array:
        return self._keys[self._ends[front] : self._ends[front + 1]] - front * self.size

    def local(self, fronts: Array, rows: Array) -> Array:
        """Where these rows lie in these fronts."""
        local = rows - self.starts[fronts]
        beyond = np.flatnonzero(local >= self.width[fronts])
        fronts = fronts[beyond]
        keys = fronts * self.size + rows[beyond]
        found = self._keys.searchsorted(keys)
        if (found == len(self._keys)).any() or not np.array_equal(self._keys[found], keys):
            raise ValueError("the matrix has entries outside the pattern that was planned for")
        local[beyond] = found + (self.width - self._ends[:-1])[fronts]
        return local

    def _tier(self, first: int, last: int, kinds: Array) -> Tier:
        ends, lengths = _offsets(self.height[first:last]), np.diff(self._ends[first : last + 1])
        owner, rows = np.divmod(self._keys[self._ends[first] : self._ends[last]], self.size)
        slots = np.arange(len(rows)) + np.repeat((ends - _offsets(lengths))[:-1], lengths)
        borders, local = np.full(ends[-1], self.size), np.zeros(ends[-1], dtype=int)
        borders[slots], passed = rows, kinds[2, owner] > 0
        local[slots[passed]] = self.local(self.parent[owner[passed]], rows[passed])
        batches = []
        for begin, end in _runs(kinds, first, last):
            r, k, passes_on = kinds[:3, begin].tolist()
            most = max(_BATCH // (k + r) ** 2, 1)
            for i, j in pairwise([*range(begin, end, most), end]):
                own, share = slice(*self.starts[[i, j]]), slice(*ends[[i - first, j - first]])
                places = local[share].reshape(j - i, r) if passes_on else None
                batches.append(Batch(i, j - i, k, r, own, share, places))
        stop, count = self.starts[last], len(borders)
        parts = np.ones(count), borders - stop, np.arange(count + 1)
        return Tier(batches, borders, scipy.sparse.csc_array(parts, (self.size + 1 - stop, count)))


def _borders(graph: AnyArray, tree: Tree) -> tuple[Array, Array]:
    """Pairs of a front and a later row that it, or a front below it, touches."""
    n, depth = len(tree.front), tree.depth.astype(np.int32)[tree.front]
    by_depth = np.searchsorted(tree.depth, np.arange(tree.depth[-1] + 2))
    rows, columns = graph.tocoo().coords
    upward = depth[rows] > depth[columns]
    own = np.sort(tree.front[rows[upward]] * n + columns[upward])
    found, passed = [], own[:0]
    for level in reversed(range(len(by_depth) - 1)):
        first, last = own.searchsorted(by_depth[level : level + 2] * n)
        keys = np.sort(np.append(own[first:last], passed))
        fronts, reached = np.divmod(keys[np.diff(keys, prepend=-1) > 0], n)
        found.append((fronts, reached))
        passed = (tree.parent[fronts] * n + reached)[depth[reached] < level - 1]
    owner, reached = (np.concatenate(X) for X in zip(*found, strict=True))
    return owner, reached


def _in_postorder(parent: Array, chosen: Array) -> Array:
    below: dict[int, list[int]] = {}
    for front in np.flatnonzero(chosen).tolist():
        below.setdefault(int(parent[front]), []).append(front)
    return np.array(postorder(below.get(-1, []), lambda front: below.get(front, [])), dtype=int)


def _padded(lengths: Array) -> Array:
    steps = [0]
    while steps[-1] < _SMALL:
        steps.append(max(steps[-1] + 1, int(steps[-1] * _PADDING)))
    return np.take(steps, np.searchsorted(steps, lengths), mode="clip")


def _offsets(lengths: Array) -> Array:
    return np.append(0, np.cumsum(lengths))


def _runs(columns: Array, first: int, last: int) -> list[tuple[int, int]]:
    """The stretches of equal columns between these two."""
    changes = first + 1 + np.flatnonzero(np.diff(columns[:, first:last]).any(axis=0))
    return list(pairwise([first, *changes.tolist(), last])) if last > first else []
