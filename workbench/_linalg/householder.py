"""The range of a tall matrix and its complement, in either arithmetic."""

from dataclasses import dataclass

import numpy as np

from workbench._base.matrix import Array
from workbench._linalg.arithmetic import Arithmetic, sym

# A column depends on others if they leave this many rounding errors of it, times √n, or fewer.
_RANK_TOLERANCE = 16


@dataclass(frozen=True)
class Range:
    """B = Q[:, :rank]·R with the orthogonal Q = I − UYᵀ, which is never formed.

    ``untouched`` lists the zero rows among the first ``rank`` of B.
    """

    U: Array
    Y: Array
    R: Array
    independent: list[int]
    untouched: Array
    arithmetic: Arithmetic

    @property
    def rank(self) -> int:
        return len(self.R)

    def apply(self, X: Array) -> Array:
        """Q·X."""
        return X - self.U @ (self.Y.T @ X) if self.rank else X

    def basis(self) -> Array:
        """Orthonormal columns that span the range."""
        Q = self.apply(self.arithmetic.array(np.eye(len(self.U), self.rank)))
        # Reflections leave noise in the first rows, where a graded plant needs B's exact zeros.
        Q[self.untouched] *= 0
        return Q

    def from_complement(self, X: Array) -> Array:
        """The vectors with coordinates X in the complement of the range."""
        return self.apply(np.vstack([self.arithmetic.zeros(self.rank, X.shape[1]), X]))

    def rotate(self, S: Array) -> Array:
        """QᵀSQ for a symmetric S, in O(n²·rank)."""
        if not self.rank:
            return S
        SU = S @ self.U
        update = (SU - self.Y @ sym(self.U.T @ SU) / 2) @ self.Y.T
        return S - (update + update.T)

    def restrict(self, S: Array) -> Array:
        """A symmetric S on the complement of the range."""
        return self.rotate(S)[self.rank :, self.rank :]


def range_of(B: Array, arithmetic: Arithmetic, rank: int | None = None) -> Range:
    """Householder QR with column pivoting.

    Unless the rank is given, columns are first scaled alike, so that their units do not decide it.
    """
    n, q = B.shape
    B = np.asfortranarray(B)  # Sums down a few long columns are slow if they are stored by rows.
    units = abs(B).max(axis=0) if rank is None else arithmetic.zeros(q)
    units = np.where(units > 0, units, 1)
    R = B / units
    if rank is None:
        lengths = np.sqrt(np.maximum((R * R).sum(axis=0), arithmetic.zeros(q) + 1))
        R, units = R / lengths, units * lengths
    U, Y = arithmetic.zeros(min(n, q), n).T, arithmetic.zeros(min(n, q), n).T
    independent: list[int] = []
    tolerance = _RANK_TOLERANCE * min(n, 10_000) ** 0.5 * arithmetic.eps if rank is None else 0
    for k in range(min(n, q) if rank is None else rank):
        remainders = (R[k:] * R[k:]).sum(axis=0)
        pivot = int(np.argmax(remainders))
        length = np.sqrt(remainders[pivot])
        if length <= tolerance:
            break
        independent.append(pivot)
        y = R[k:, pivot].copy()
        y[0] += length if y[0] >= 0 else -length
        u = y * (2 / (y @ y))
        R[k:] -= np.outer(y @ R[k:], u).T
        R[k + 1 :, pivot] *= 0
        Y[k:, k], U[k:, k] = y, u
        if k:
            U[:, k] -= U[:, :k] @ (u @ Y[k:, :k])
    rank = len(independent)
    untouched = np.flatnonzero((B[:rank] == 0).all(axis=1))
    return Range(U[:, :rank], Y[:, :rank], R[:rank] * units, independent, untouched, arithmetic)
