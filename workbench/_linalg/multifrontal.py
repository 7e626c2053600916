"""A sparse LDLᵀ factorisation without pivoting, in dense fronts at the speed of the BLAS.

It stores one triangle, where SuperLU stores two, and has no 32-bit limit. D holds signs only.
A large front's products go through SciPy's BLAS: NumPy's has its own threads, which would compete.
"""

import numpy as np
import scipy

from workbench._base.matrix import AnyArray, Array
from workbench._linalg.batches import Batches
from workbench._linalg.fronts import Fronts
from workbench._linalg.signed_cholesky import factored_columns, updated

# Entries that are scattered at once: with their indices they stay in the cache.
_BLOCK = 2**15
# A cut along a mesh's line of symmetry leaves a part with an eigenvalue of the whole, near which
# whole columns are large. With a squared length of g·‖M‖, backward errors measure up to g/8 eps,
# and a count bears 16. In a definite matrix g is 1 at most.
_COLUMN_GROWTH = 64
# Each raised pivot costs its front again, and a column in every later solve.
_MOST_RAISED = 32


class Multifrontal:
    """Raises ``LinAlgError`` at a zero pivot. The public arrays are by the rows of M.

    ``unstable`` marks the pivots that made a term past the ``limit``, and ``struck`` its rows. A
    few pivots with long columns, if under half the ``lift``, are ``raised`` by it: then that matrix
    is factored. ``has_long_columns`` says that some remain.
    """

    def __init__(self, M: AnyArray, plan: Fronts, limit: float, lift: float = 0.0) -> None:
        self._plan, self._blocks = plan, list[tuple[Array, Array]]()
        self._largest, self._lift, self._raised = limit**0.5, lift, list[int]()
        n, lower = plan.size, _lower_triangle(M, plan)
        size = max(abs(M).sum(axis=1).max(), lift)
        self._longest = _COLUMN_GROWTH * size if limit < np.inf else limit
        self.has_long_columns = False
        self._batches = plan.tiers and Batches(lower, plan.tiers, min(limit, self._longest))
        signs, pivots, place = np.ones(n), np.empty(n), np.zeros(n, dtype=int)
        unstable, struck = np.zeros((2, n), dtype=bool)
        if self._batches:
            pivots[: len(self._batches.pivots)] = self._batches.pivots
        waiting: list[tuple[Array, Array]] = []
        for front in plan.fronts:
            own, k, r = slice(front.start, front.stop), front.stop - front.start, len(front.border)
            rows = np.append(np.arange(front.start, front.stop), front.border)
            place[rows] = np.arange(k + r)
            panel, schur = _panel(lower, own, rows, place), np.zeros((r, r), order="F")
            for update in self._batches.updates.pop(front.start, ()) if self._batches else ():
                _extend_add(panel, schur, place, *update)
            for _ in range(front.children):
                _extend_add(panel, schur, place, *waiting.pop())
            L, C, signs[own], unstable[own], hit = self._columns(panel, front.start)
            del panel
            self._blocks.append((L, updated(C, signs[own], schur)))
            pivots[own] = signs[own] * L.diagonal() ** 2
            struck[rows] |= hit
            waiting.append((front.border, schur))
        self._negative = np.flatnonzero(signs < 0)
        self.pivots, self.unstable, self.struck = (
            X[plan.place] for X in (pivots, unstable, struck)
        )
        self.raised = np.isin(plan.place, self._raised)
        # Padding rows are coupled to nothing, so any row of a right side may fill them.
        self._order = np.zeros(n + 1, dtype=int)
        self._order[plan.place] = np.arange(len(plan.place))

    def _columns(self, panel: Array, start: int) -> tuple[Array, Array, Array, Array, Array]:
        """L, C and the signs, and the columns and the rows in which they are too large."""
        k = panel.shape[1]
        while True:
            L, C, signs = factored_columns(*(np.array(X, order="F") for X in np.split(panel, [k])))
            unstable, struck = np.zeros(k, dtype=bool), np.zeros(len(panel), dtype=bool)
            for X, rows in zip((L, C), np.split(struck, [k]), strict=True):
                if X.size and not max(X.max(), -X.min()) <= self._largest:
                    large = ~(abs(X) <= self._largest)
                    unstable |= large.any(axis=0)
                    rows |= large.any(axis=1)
            lengths = np.einsum("ij,ij->j", L, L) + np.einsum("ij,ij->j", C, C)
            small = (unstable | (lengths > self._longest)) & (L.diagonal() ** 2 < self._lift / 2)
            j = int(small.argmax())
            if not small[j] or start + j in self._raised or len(self._raised) == _MOST_RAISED:
                self.has_long_columns |= not lengths.max() <= self._longest
                return L, C, signs, unstable, struck
            panel[j, j] += self._lift
            self._raised.append(start + j)
            del L, C, X

    def solve(self, R: Array) -> Array:
        if not R.size:
            return R.copy()
        trsm, gemm = scipy.linalg.blas.dtrsm, scipy.linalg.blas.dgemm
        # Transposed, some rows of X are a matrix that the BLAS can overwrite.
        X = np.ascontiguousarray(R.reshape(len(R), -1), dtype=float).take(self._order, axis=0)
        if self._batches:
            self._batches.forward(X)
        steps = list(zip(self._plan.fronts, self._blocks, strict=True))
        for front, (L, C) in steps:
            Y = trsm(
                1.0, L, X[front.start : front.stop].T, side=1, lower=1, trans_a=1, overwrite_b=1
            )
            if C.size:
                border = X.take(front.border, axis=0).T
                X[front.border] = gemm(-1.0, Y, C, 1.0, border, trans_b=1, overwrite_c=1).T
        X[self._negative] *= -1
        for front, (L, C) in reversed(steps):
            Y = X[front.start : front.stop].T
            if C.size:
                gemm(-1.0, X.take(front.border, axis=0).T, C, 1.0, Y, overwrite_c=1)
            trsm(1.0, L, Y, side=1, lower=1, overwrite_b=1)
        if self._batches:
            self._batches.backward(X)
        return X.take(self._plan.place, axis=0).reshape(R.shape)


def _lower_triangle(M: AnyArray, plan: Fronts) -> AnyArray:
    """In the plan's order, by columns. A padding row has a pivot of the matrix's own size."""
    entries = M.tocoo()
    rows, columns = (plan.place.take(X) for X in entries.coords)
    kept = np.flatnonzero((rows >= columns) & (entries.data != 0))
    padding = np.flatnonzero(np.bincount(plan.place, minlength=plan.size) == 0)
    values = np.append(entries.data[kept], np.full(len(padding), abs(entries.data).max(initial=0)))
    places = tuple(np.append(X[kept], padding) for X in (rows, columns))
    return scipy.sparse.csc_array((values, places), (plan.size, plan.size))


def _panel(lower: AnyArray, own: slice, rows: Array, place: Array) -> Array:
    """The matrix's entries in a front's own columns."""
    ends = lower.indptr[own.start : own.stop + 1]
    panel, entries = np.zeros((len(rows), len(ends) - 1), order="F"), slice(ends[0], ends[-1])
    local = place[lower.indices[entries]]
    if not np.array_equal(rows.take(local, mode="clip"), lower.indices[entries]):
        raise ValueError("the matrix has entries outside the pattern that was planned for")
    panel[local, np.repeat(np.arange(len(ends) - 1), np.diff(ends))] = lower.data[entries]
    return panel


def _extend_add(panel: Array, schur: Array, place: Array, border: Array, update: Array) -> None:
    """Add the lower triangle of a child's Schur complement to its parent's front."""
    local, k = place[border], panel.shape[1]
    split, width = int(local.searchsorted(k)), max(_BLOCK // (len(local) + 1), 1)
    for target, rows, first, last in (
        (panel, local, 0, split),
        (schur, local - k, split, len(local)),
    ):
        flat = target.ravel(order="F")
        for start in range(first, last, width):
            stop = min(start + width, last)
            places = rows[start:stop, None] * len(target) + rows[start:]
            np.add.at(flat, places.ravel(), update.T[start:stop, start:].ravel())
