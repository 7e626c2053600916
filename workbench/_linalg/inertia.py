"""Solving with a sparse symmetric matrix, and counting its negative eigenvalues.

A count from Sylvester's law of inertia sees every copy of a repeated eigenvalue, which Lanczos does
not. Low-rank terms and constraints enter as a border, through a small Schur complement.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from workbench._base.matrix import AnyArray, Array
from workbench._linalg.arithmetic import sym
from workbench._linalg.elimination import Elimination

# A count is trusted only if elimination made no term this much larger than the matrix.
_MAX_GROWTH = 1e3
_MAX_REPAIRED_PIVOTS = 64
# Each raised pivot costs a column in every later solve. With more, cutting rows may be cheaper.
_FEW_PIVOTS = 8
# Each repair changes the later pivots, which may then need their own.
_REPAIRS = 5
# A scaled Schur complement whose eigenvalues are all this large has no term that swamps the others.
_CLEAR = 1e-2


@dataclass(frozen=True)
class Border:
    """Stands for [[F, U], [Uᵀ, D]], which has ``negatives`` more of them than what it models."""

    U: Array
    D: Array
    negatives: int

    @classmethod
    def empty(cls, n: int) -> Border:
        return cls(np.zeros((n, 0)), np.zeros((0, 0)), 0)

    @classmethod
    def constraint(cls, Q: Array) -> Border:
        """F on ker Qᵀ, for Q of full column rank."""
        return cls(Q, np.zeros((Q.shape[1],) * 2), Q.shape[1])

    @classmethod
    def feedback(cls, Q: Array, K: Array) -> Border:
        """F + Sym(QK)."""
        q, balance = len(K), np.sqrt(np.linalg.norm(K)) or 1.0
        swap = np.kron([[0.0, -2.0], [-2.0, 0.0]], np.eye(q))
        U = np.hstack([Q, K.T], dtype=float)
        U[:, :q] *= balance
        U[:, q:] /= balance
        return cls(U, swap, q)

    def joined(self, other: Border) -> Border:
        if not self.D.size:
            return other
        D = scipy.linalg.block_diag(self.D, other.D)
        return Border(np.hstack([self.U, other.U]), D, self.negatives + other.negatives)


class Factored:
    """F, once factored. Use :func:`factored`."""

    def __init__(self, factor: Any, negatives: int, border: Border) -> None:
        self._factor, self._own_negatives, self._border = factor, negatives, border
        U, D = border.U, border.D
        self._U, self._Y, self._change, self._values = U, U, D, np.zeros(0)
        if D.size:
            self._prepare_schur_complement(U, D)
        self.negatives = negatives + int((self._values < 0).sum()) - border.negatives

    def bordered(self, border: Border) -> Factored:
        return Factored(self._factor, self._own_negatives, self._border.joined(border))

    def solve(self, R: Array) -> Array:
        X = self._factor.solve(R)
        if not len(self._values):
            return X
        weights = self._change.T @ (self._U.T @ X) / self._values[:, None]
        X += self._Y @ (self._change @ weights)
        return X

    def _prepare_schur_complement(self, U: Array, D: Array) -> None:
        """Change the border's basis until its Schur complement D − UᵀF⁻¹U is diagonal."""
        # Where F is nearly singular, one huge term swamps the others. The first change confines
        # it to one column, and solving again recovers them.
        for is_last in (False, True):
            Y = self._factor.solve(U)
            schur = sym(D - U.T @ Y)
            scale = 1 / np.sqrt(abs(schur).max(axis=0) + np.finfo(float).tiny)
            values, vectors = np.linalg.eigh(schur * scale * scale[:, None])
            change = vectors * scale[:, None]
            if is_last or abs(values).min() > _CLEAR:
                break
            U, D = U @ change, change.T @ D @ change
        self._U, self._Y, self._change = U, Y, change
        self._values = np.where(values == 0, -np.finfo(float).eps, values)


def factored(F: AnyArray, elimination: Elimination | None = None) -> Factored | None:
    """None where elimination without pivoting is unstable, as it is far inside the spectrum.

    A small pivot is raised to a safe size. Where many strike the same few rows, as a hub's leaves
    do, those rows are cut out instead. A border undoes both.
    """
    elimination = elimination or Elimination(F)
    n, size = F.shape[0], abs(F).max() or 1.0
    raised, cut = np.zeros(n, dtype=bool), np.zeros(n, dtype=bool)
    for _ in range(_REPAIRS):
        repaired, lift = F, 2 * size
        if raised.any() or cut.any():
            kept = scipy.sparse.diags_array(1.0 - cut)
            repaired, lift = kept @ F @ kept + scipy.sparse.diags_array(lift * (raised | cut)), 0
        result = elimination.factor(repaired, _MAX_GROWTH * size, lift)
        if result is None:
            return None
        factor, pivots, unstable, struck, lifted = result
        raised |= lifted
        if not unstable.any():
            return Factored(factor, int((pivots < 0).sum()), _undoing(F, raised & ~cut, cut, size))
        small = unstable & (abs(pivots) < size)
        if (small & ~raised).any() and (raised | small).sum() <= max(struck.sum(), _FEW_PIVOTS):
            raised |= small
        else:
            cut |= struck
        if (raised | cut).sum() > _MAX_REPAIRED_PIVOTS:
            break
        del result, factor
    return None


def _undoing(F: AnyArray, raised: Array, cut: Array, size: float) -> Border:
    def selected(mask: Array) -> Array:
        rows = np.flatnonzero(mask)
        U = np.zeros((len(mask), len(rows)))
        U[rows, np.arange(len(rows))] = 1
        return U

    border = Border(selected(raised), np.eye(raised.sum()) / (2 * size), 0)
    if not cut.any():
        return border
    U = selected(cut)
    columns = F @ U * (2 - cut[:, None]) - 2 * size * U
    return border.joined(Border.feedback(U, columns.T))
