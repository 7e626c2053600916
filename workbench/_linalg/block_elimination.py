"""Solving with a dense symmetric matrix by block elimination, at half the cost of an LU.

Pivots are sought within a diagonal block only, so the solves are good enough to grow a subspace and
no more. All the work is in NumPy's products: SciPy's BLAS has its own threads, which would compete.
"""

import numpy as np

from workbench._base.matrix import Array
from workbench._linalg.definite import is_positive_definite

# Products run at full speed from about this width, and the blocks' inverses still cost little.
_WIDTH = 128
# A larger multiplier shows a nearly singular leading block, whose inverse has lost its digits.
_LARGEST_MULTIPLIER = 1e4
# An eigenvalue of a block this far below zero, beside the matrix's entries, is no rounding error.
_CLEARLY_NEGATIVE = 1e-8


class BlockElimination:
    """F = L·D·Lᵀ, in F's place. Raises ``LinAlgError`` where that is unstable."""

    @np.errstate(all="ignore")  # An overflow fails the test of the multipliers.
    def __init__(self, F: Array) -> None:
        self._F, self.is_indefinite = F, False
        self._blocks = [slice(start, start + _WIDTH) for start in range(0, len(F), _WIDTH)]
        slack = _CLEARLY_NEGATIVE * abs(F.diagonal()).max()
        for own in self._blocks:
            done, rest = slice(own.start), slice(own.stop, None)
            # Above the diagonal stands D·Lᵀ, on it D⁻¹, and below it L.
            F[own, own.start :] -= F[own, done] @ F[done, own.start :]
            self.is_indefinite = self.is_indefinite or not is_positive_definite(F[own, own], slack)
            F[own, own] = np.linalg.inv(F[own, own])
            F[rest, own] = multipliers = F[own, rest].T @ F[own, own]
            if not abs(multipliers).max(initial=0) <= _LARGEST_MULTIPLIER:
                raise np.linalg.LinAlgError("a leading block is nearly singular")

    def solve(self, R: Array) -> Array:
        F, X = self._F, np.array(R, order="C")
        for own in self._blocks:
            X[own] -= F[own, : own.start] @ X[: own.start]
        for own in reversed(self._blocks):
            X[own] = F[own, own] @ (X[own] - F[own, own.stop :] @ X[own.stop :])
        return X
