"""A small semidefinite program in K, by a feasible primal-dual interior-point method.

Each block is Xⱼ = Fⱼ + Sym(LⱼKRⱼᵀ) ⪰ 0, with its dual Pⱼ ⪰ 0. In the Frobenius norm there is one,
and K = LᵀPR at the minimum. In the spectral norm a second block, which gains γI, bounds ‖K‖₂ by γ.
The steps are Mehrotra's, in the direction of Helmberg, Kojima and Monteiro.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench._base.matrix import Array
from workbench._linalg.arithmetic import Arithmetic, Scalar, frobenius, inner, sym

# A step goes this share of the way to the boundary, and the second once steps are long.
_TO_BOUNDARY = (0.9, 0.99)
# Steps that may pass without a better iterate, once rounding has begun to show, and before.
_LATE_PATIENCE, _PATIENCE = 2, 30
# A step that leaves this share of K, or less, is progress too.
_SHRINKING = 0.99


@dataclass(frozen=True)
class Block:
    F: Array
    L: Array
    R: Array

    def image(self, K: Array) -> Array:
        return sym(self.L @ K @ self.R.T)

    def schur(self, P: Array, Y: Array) -> Array:
        """The matrix of Δ ↦ Lᵀ·Sym(P·image(Δ)·Y)·R."""
        L, R, total = self.L, self.R, 0
        for U, V in ((P, Y), (Y, P)):
            total += (L.T @ U @ L)[:, None, :, None] * (R.T @ V @ R)[None, :, None, :]
            total += (L.T @ U @ R)[:, None, None, :] * (R.T @ V @ L)[None, :, :, None]
        return np.reshape(total, (L.shape[1] * R.shape[1],) * 2) / 4


@dataclass(frozen=True)
class Point:
    """``error`` is the larger of the relative gap and the dual's residual."""

    K: Array
    gamma: Scalar
    P: list[Array]
    error: Scalar = 1.0


class Program:
    def __init__(self, blocks: list[Block], offset: Scalar, arithmetic: Arithmetic) -> None:
        """``offset`` is the squared norm of a part of the feedback that is fixed already."""
        self.blocks, self._offset, self._arithmetic = blocks, offset, arithmetic
        self._spectral = len(blocks) == 2

    def start(self, K: Array) -> Point:
        """From a strictly feasible K."""
        size = np.sqrt(inner(K, K) + self._offset)
        slacks = self._slacks(K, 2 * size)
        mu = size if self._spectral else size * size
        eye, solve = self._arithmetic.eye, self._arithmetic.solve
        return Point(K, 2 * size, [sym(solve(X, eye(len(X)))) * mu for X in slacks])

    def path(self, point: Point, target: Scalar) -> list[Point]:
        """The iterates, up to the best one."""
        path, best = [point], 0
        for found in self._iterates(point):
            path.append(found)
            best = len(path) - 1 if found.error <= path[best].error or not best else best
            late = path[best].error < self._arithmetic.eps**0.5
            # From a start that is far too large, the gap stays near 1 while K shrinks.
            shrinking = frobenius(found.K) < frobenius(path[-2].K) * _SHRINKING
            patience = _LATE_PATIENCE if late else _PATIENCE
            if found.error <= target or (
                len(path) - best > 1 + patience and (late or not shrinking)
            ):
                break
        return path[: best + 1]

    def _slacks(self, K: Array, gamma: Scalar, constant: bool = True) -> list[Array]:
        slacks = [block.image(K) + (block.F if constant else 0) for block in self.blocks]
        if self._spectral:
            slacks[1] = slacks[1] + self._arithmetic.eye(len(slacks[1])) * gamma
        return slacks

    def _adjoint(self, P: list[Array]) -> Array:
        pull = sum(block.L.T @ X @ block.R for block, X in zip(self.blocks, P, strict=True))
        return np.append(pull, P[1].trace()) if self._spectral else np.ravel(pull)

    def _iterates(self, point: Point) -> Iterator[Point]:
        K, gamma, P, arithmetic = point.K, point.gamma, point.P, self._arithmetic
        for _ in range(100 + 2 * arithmetic.digits):
            X = self._slacks(K, gamma)
            spectra = [arithmetic.eigh(M) for M in X + P]
            if min(values[0] for values, _ in spectra) <= 0:
                return
            roots = [vectors / np.sqrt(values) for values, vectors in spectra]
            Y = [root @ root.T for root in roots[: len(X)]]
            gradient = np.append(K * 0, 1) if self._spectral else K.ravel()
            gap = sum(map(inner, X, P))
            size = np.sqrt(inner(K, K) + self._offset)
            residual = frobenius(gradient - self._adjoint(P))
            # In the Frobenius norm the bound errs by the square of the residual.
            error = (
                max(gap / gamma, residual**2) if self._spectral else (gap + residual**2) / size**2
            )
            yield Point(K, gamma, P, error)
            try:
                K, gamma, P = self._step(Point(K, gamma, P), X, Y, roots, gradient)
            except np.linalg.LinAlgError:
                return

    def _step(
        self, point: Point, X: list[Array], Y: list[Array], roots: list[Array], gradient: Array
    ) -> tuple[Array, Scalar, list[Array]]:
        K, P, arithmetic = point.K, point.P, self._arithmetic
        H = self._hessian(P, Y)
        scale = 1 / np.sqrt(abs(H.diagonal()))
        H = H * scale * scale[:, None]
        gap, targets, share = sum(map(inner, X, P)), [M * 0 for M in X], _TO_BOUNDARY[0]
        for corrector in (False, True):
            change = (
                arithmetic.solve(H, ((self._adjoint(targets) - gradient) * scale)[:, None])[:, 0]
                * scale
            )
            dK, dgamma = change[: K.size].reshape(K.shape), change[-1] * self._spectral
            dX = self._slacks(dK, dgamma, constant=False)
            dP = [T - p - sym(p @ dx @ y) for T, p, dx, y in zip(targets, P, dX, Y, strict=True)]
            shrinkage = max(
                arithmetic.largest_eigenvalue(sym(-root.T @ move @ root))
                for root, move in zip(roots, dX + dP, strict=True)
            )
            step = 1 / max(shrinkage / share, 1)
            if not corrector:
                full = 1 / max(shrinkage, 1)
                after = sum(
                    inner(x + dx * full, p + dp * full)
                    for x, dx, p, dp in zip(X, dX, P, dP, strict=True)
                )
                mu = min(after / gap, 1) ** 2 * gap / sum(map(len, X))
                targets = [
                    y * mu - sym(dp @ dx @ y) * full for y, dp, dx in zip(Y, dP, dX, strict=True)
                ]
                share = _TO_BOUNDARY[0] + (_TO_BOUNDARY[1] - _TO_BOUNDARY[0]) * float(full) ** 4
        return (
            K + dK * step,
            point.gamma + dgamma * step,
            [p + dp * step for p, dp in zip(P, dP, strict=True)],
        )

    def _hessian(self, P: list[Array], Y: list[Array]) -> Array:
        H = np.sum([one.schur(p, y) for one, p, y in zip(self.blocks, P, Y, strict=True)], axis=0)
        if not self._spectral:
            return H + self._arithmetic.eye(len(H))
        border = self._adjoint([P[0] * 0, sym(P[1] @ Y[1])])
        return np.vstack([np.column_stack([H, border[:-1]]), border])
