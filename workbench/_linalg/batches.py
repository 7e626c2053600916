"""Eliminating many small fronts at once, by products of stacked matrices.

A front [[P, Gᵀ], [G, F]] with P = L·D·Lᵀ passes on F − GP⁻¹Gᵀ, and keeps P⁻¹ and W = GP⁻¹. NumPy
cannot substitute in a stack, so L is inverted. That is as stable as substitution only if L is well
conditioned, and this is checked.
"""

import math
from collections import defaultdict

import numpy as np

from workbench._base.matrix import AnyArray, Array
from workbench._linalg.signed_cholesky import signed_cholesky
from workbench._linalg.tiers import Batch, Tiers

# The largest row sum of |L⁻¹||L|. Backward errors measure about a tenth as many eps, so this keeps
# them under the check's 16. Grids and even meshes stay below 50; graded ones may go to SuperLU.
_CONDITION = 100


class Unsuited(Exception):
    """A small front needs substitution, or has a pivot that needs repair."""


class Batches:
    """``updates`` has, by the first row of each large front, its small children's complements."""

    def __init__(self, lower: AnyArray, plan: Tiers, limit: float) -> None:
        """``lower`` is the padded matrix's lower triangle. ``limit`` is on a squared column."""
        self._plan, self._limit = plan, limit
        self._blocks: list[list[tuple[Array, Array]]] = []
        # One allocation gets large pages, which many small ones do not.
        self._free = np.empty((plan.width * plan.side)[: plan.small].sum())
        self.pivots = np.empty(plan.starts[plan.small])
        self.updates = defaultdict[int, list[tuple[Array, Array]]](list)
        lengths = np.diff(lower.indptr[: len(self.pivots) + 1])
        fronts = np.repeat(np.repeat(np.arange(plan.small), plan.width[: plan.small]), lengths)
        columns = np.repeat(np.arange(len(lengths)), lengths) - plan.starts[fronts]
        places = plan.local(fronts, lower.indices[: len(fronts)]) * plan.side[fronts] + columns
        places += (np.cumsum(plan.side**2) - plan.side**2)[fronts]
        ends = [plan.stored[tier.batches[0].first] for tier in plan.tiers]
        ends += [plan.stored[plan.small]] * 2
        store, passed = np.zeros(ends[1] - ends[0]), 0
        for index, tier in enumerate(plan.tiers):
            above = np.zeros(ends[index + 2] - ends[index + 1])
            self._blocks.append([])
            for batch in tier.batches:
                side = batch.k + batch.r
                first, last = plan.stored[[batch.first, batch.first + batch.count]] - ends[index]
                F = store[first:last] if last > first else np.zeros(batch.count * side**2)
                entries = slice(lower.indptr[batch.rows.start], lower.indptr[batch.rows.stop])
                np.add.at(F, places[entries] - passed, lower.data[entries])
                passed += len(F)
                schur = self._eliminated(batch, F.reshape(-1, side, side))
                self._pass_on(batch, schur, above, ends[index + 1])
            store = above

    def forward(self, X: Array) -> None:
        """Take the small fronts' rows out of the others, in place."""
        for tier, blocks in zip(self._plan.tiers, self._blocks, strict=True):
            updates = np.empty((len(tier.borders), X.shape[1]))
            for batch, (_, W) in zip(tier.batches, blocks, strict=True):
                own, border = _stacked(batch, X, updates)
                np.matmul(W, own, out=border)
            X[tier.batches[-1].rows.stop :] -= tier.scatter @ updates

    def backward(self, X: Array) -> None:
        """Solve for their rows, once the others are solved for."""
        for tier, blocks in zip(self._plan.tiers[::-1], self._blocks[::-1], strict=True):
            solved = X.take(tier.borders, axis=0)
            for batch, (inverse, W) in zip(tier.batches, blocks, strict=True):
                own, border = _stacked(batch, X, solved)
                np.subtract(inverse @ own, W.mT @ border, out=own)

    @np.errstate(all="ignore")  # An overflow fails the test of the condition.
    def _eliminated(self, batch: Batch, F: Array) -> Array:
        k = batch.k
        L, signs = _factors(F[:, :k, :k])
        X, sizes = _inverse(L), abs(L)
        C = F[:, k:, :k] @ X.mT
        condition = (abs(X) @ sizes.sum(axis=2, keepdims=True)).max()
        longest = sum(np.einsum("mij,mij->mj", Y, Y) for Y in (L, C))
        if not (condition <= _CONDITION and np.max(longest) <= self._limit):
            raise Unsuited
        self.pivots[batch.rows] = (signs * np.einsum("mii->mi", L) ** 2).ravel()
        is_definite = signs.min() > 0
        signed = X if is_definite else X * signs[:, :, None]
        inverse, W = (self._room(Y.shape) for Y in (X, C))
        self._blocks[-1].append((np.matmul(X.mT, signed, out=inverse), np.matmul(C, signed, out=W)))
        schur = (C if is_definite else C * signs[:, None, :]) @ C.mT
        return np.subtract(F[:, k:, k:], schur, out=schur)

    def _room(self, shape: tuple[int, ...]) -> Array:
        taken, self._free = np.split(self._free, [math.prod(shape)])
        return taken.reshape(shape)

    def _pass_on(self, batch: Batch, schur: Array, above: Array, offset: int) -> None:
        plan = self._plan
        parents = plan.parent[batch.first : batch.first + batch.count]
        if batch.local is not None:
            rows = (plan.stored[parents] - offset)[:, None] + plan.side[parents, None] * batch.local
            np.add.at(above, (rows[:, :, None] + batch.local[:, None, :]).ravel(), schur.ravel())
            return
        for index in np.flatnonzero(parents >= 0).tolist():
            border = plan.border(batch.first + index)
            update = schur[index, : len(border), : len(border)]
            self.updates[plan.starts[parents[index]]].append((border, update))


def _stacked(batch: Batch, X: Array, borders: Array) -> tuple[Array, Array]:
    count, columns = batch.count, X.shape[1]
    own = X[batch.rows].reshape(count, batch.k, columns)
    return own, borders[batch.borders].reshape(count, batch.r, columns)


def _factors(P: Array) -> tuple[Array, Array]:
    """Signed Cholesky factors, from the lower triangles."""
    try:
        return np.linalg.cholesky(P), np.ones(P.shape[:2])
    except np.linalg.LinAlgError:
        pass
    try:
        L, signs = zip(*(signed_cholesky(np.tril(one)) for one in P), strict=True)
    except np.linalg.LinAlgError:
        raise Unsuited from None
    return np.tril(L), np.array(signs)


def _inverse(L: Array) -> Array:
    X, reciprocals = np.zeros(L.shape), 1 / np.einsum("mii->mi", L)
    np.einsum("mii->mi", X)[...] = reciprocals
    scaled = L * -reciprocals[:, :, None]
    for i in range(1, L.shape[1]):
        np.matmul(scaled[:, i : i + 1, :i], X[:, :i, :i], out=X[:, i : i + 1, :i])
    return X
