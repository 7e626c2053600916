"""Primal-dual Newton steps for I ⪯ X ⪯ γI and one inequality, in Nesterov and Todd's scaling.

The unknowns are the Hermitian X and a few real scalars. In the basis that diagonalises the scalings
of both bounds, the Newton matrix is a diagonal plus four Kronecker products, so it is assembled in
O(n⁴) operations and factored in n⁶/24.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import scipy

from workbench._base.matrix import Array
from workbench._methods.growth.inequality import adjoint, doubled

# Rounding can leave the Newton matrix indefinite. Its diagonal is then raised by these shares.
_REGULARISATIONS = (1e-15, 1e-13, 1e-11, 1e-8, 1e-5)
# Conjugate gradients recover what forming and raising that matrix has lost.
_REFINEMENTS, _REFINED = 25, 1e-9


@dataclass(frozen=True)
class Cone:
    """A slack S ≻ 0 and its multiplier Z ≻ 0, as R*SR = R⁻¹ZR⁻* = diag(``level``)."""

    R: Array
    level: Array

    @classmethod
    def centred(cls, S: Array, mu: float) -> Cone:
        """With Z = μS⁻¹."""
        R = adjoint(np.linalg.inv(np.linalg.cholesky(S))) * mu**0.25
        return cls(R, np.full(len(S), mu**0.5))

    def scaled(self, S: Array) -> Array:
        return adjoint(self.R) @ S @ self.R

    def multiplier_factor(self) -> Array:
        return self.R * np.sqrt(self.level)

    def reach(self, change: Array) -> float:
        """How far the scaled S or Z can move that way and stay definite."""
        root = np.sqrt(self.level)
        least = np.linalg.eigvalsh(change / root / root[:, None])[0]
        return float(-1 / least) if least < 0 else np.inf

    def moved(self, dS: Array, dZ: Array) -> Cone:
        S, Z = (np.linalg.cholesky(np.diag(self.level) + change) for change in (dS, dZ))
        U, level, _ = np.linalg.svd(adjoint(Z) @ S)
        return Cone(self.R @ Z @ U / np.sqrt(level), level)


class Packing:
    """Hermitian matrices as real vectors, with the same inner product."""

    def __init__(self, n: int, is_complex: bool) -> None:
        self.n, self.is_complex = n, is_complex
        places = np.nonzero(np.ones((n, n)) if is_complex else np.tri(n).T)
        self.rows: Array = places[0]
        self.columns: Array = places[1]
        self.weights = np.where(is_complex | (self.rows == self.columns), 1, np.sqrt(2))
        self.size = len(self.rows)

    def pack(self, X: Array) -> Array:
        entries = X[..., self.rows, self.columns]
        return (entries.real + entries.imag) * self.weights

    def unpack(self, x: Array) -> Array:
        Y = np.zeros((self.n, self.n))
        Y[self.rows, self.columns] = x * self.weights / 2
        return doubled(Y * (1 + 1j) if self.is_complex else Y)

    def fill(self, target: Array, lefts: Array, rights: Array) -> None:
        """Write the upper triangle of the matrix of X ↦ Σ LXR*."""
        n, start = self.n, 0
        for i in range(n):
            first = 0 if self.is_complex else i
            # Entry (j, k, l) is the effect of X[k, l] on the image's entry (i, j).
            T = lefts[:, i, first:].T @ rights[:, first:, first:].conj().swapaxes(0, 1)
            stop = start + n - first
            if self.is_complex:
                block = (T.real[:, i:] + T.imag.swapaxes(1, 2)[:, i:]).reshape(n, -1)
            else:
                k, l = self.rows[start:] - i, self.columns[start:] - i
                T = T.reshape(n - i, -1)
                block = T.take(k * (n - i) + l, axis=1) + T.take(l * (n - i) + k, axis=1)
                block *= self.weights[start:] / 2
                block[1:] *= np.sqrt(2)
            target[start:stop, start : self.size] = block
            start = stop


class NewtonSystem:
    """The slacks' changes are ΔX, −ΔX and −(G*ΔXF + F*ΔXG) in the first three cones.

    To each cone's, the scalars add their own coefficients: a stack of matrices for each cone.
    """

    def __init__(self, cones: list[Cone], F: Array, G: Array, coefficients: list[Array]) -> None:
        n = len(F)
        Q, R = np.linalg.qr(np.vstack([adjoint(cones[0].R), adjoint(cones[1].R)]))
        V = adjoint(np.linalg.svd(Q[:n])[2])
        self._T = np.linalg.solve(R, V)
        self._low, self._high = Q[:n] @ V, Q[n:] @ V
        self._F, self._G = (adjoint(self._T) @ X @ cones[2].R for X in (F, G))
        self._coefficients = [cone.scaled(C) for cone, C in zip(cones, coefficients, strict=True)]
        self._packing = Packing(n, np.iscomplexobj(self._F) or np.iscomplexobj(self._G))
        self._curvature = np.zeros(
            (len(coefficients[0]), self._packing.size + len(coefficients[0]))
        )

    def factor(self, mixed: Array | None = None, own: Array | None = None) -> bool:
        """With the objective's second derivatives by a scalar and X, and by two scalars.

        False if ``mixed`` makes the system indefinite.
        """
        size = self._packing.size
        T, pack = self._T, self._packing.pack
        self._curvature[:, :size] = 0 if mixed is None else pack(adjoint(T) @ mixed @ T)
        self._curvature[:, size:] = 0 if own is None else own
        for share in _REGULARISATIONS[: None if mixed is None else 2]:
            matrix = self._matrix()
            matrix.flat[:: len(matrix) + 1] *= 1 + share
            # NumPy and SciPy each bring a pool of threads, and two pools in one loop fight.
            with suppress(np.linalg.LinAlgError):
                self._factor = np.linalg.cholesky(matrix.T).T
                return True
        if mixed is None:
            raise np.linalg.LinAlgError("the Newton matrix is singular")
        return False

    def step(self, targets: list[Array], cost: Array) -> tuple[Array, Array, list[Array]]:
        """The step that minimises the cost plus ½Σ‖ΔS − target‖²: ΔX, the scalars', and the ΔS."""
        size = self._packing.size
        right = self._pulled_back(targets)
        right[size:] -= cost
        y = self._solved(right)
        dX = self._T @ self._packing.unpack(y[:size]) @ adjoint(self._T)
        return doubled(dX) / 2, y[size:], self._changes(y)

    def _changes(self, y: Array) -> list[Array]:
        X, scalars = self._packing.unpack(y[: self._packing.size]), y[self._packing.size :]
        changes = [np.tensordot(scalars, C, 1) for C in self._coefficients]
        changes[0] = changes[0] + self._low @ X @ adjoint(self._low)
        changes[1] = changes[1] - self._high @ X @ adjoint(self._high)
        changes[2] = changes[2] - doubled(adjoint(self._G) @ X @ self._F)
        return changes

    def _pulled_back(self, Z: list[Array]) -> Array:
        """The adjoint of ``_changes``, of one matrix for each cone or of a stack for each."""
        X = adjoint(self._low) @ Z[0] @ self._low - adjoint(self._high) @ Z[1] @ self._high
        X = X - doubled(self._G @ Z[2] @ adjoint(self._F))
        scalars = sum(
            (part.reshape(*part.shape[:-2], -1) @ adjoint(C.reshape(len(C), -1))).real
            for part, C in zip(Z, self._coefficients, strict=True)
        )
        return np.concatenate([self._packing.pack(X), scalars], axis=-1)

    def _matrix(self) -> Array:
        packing, F, G = self._packing, self._F, self._G
        border = self._pulled_back(self._coefficients) + self._curvature
        matrix = np.zeros((border.shape[1],) * 2)
        FF, GG, GF = F @ adjoint(F), G @ adjoint(G), G @ adjoint(F)
        packing.fill(
            matrix, np.array([FF, GG, GF, adjoint(GF)]), np.array([GG, FF, adjoint(GF), GF])
        )
        index = np.arange(packing.size)
        for side in (self._low, self._high):
            squares = np.linalg.norm(side, axis=0) ** 2
            matrix[index, index] += squares[packing.rows] * squares[packing.columns]
        matrix[:, packing.size :] = border.T
        return matrix

    def _product(self, y: Array) -> Array:
        size = self._packing.size
        image = self._pulled_back(self._changes(y))
        image[size:] += self._curvature @ y
        image[:size] += y[size:] @ self._curvature[:, :size]
        return image

    def _solved(self, right: Array) -> Array:
        def preconditioned(r: Array) -> Array:
            half = scipy.linalg.blas.dtrsv(self._factor, r, trans=1)
            return scipy.linalg.blas.dtrsv(self._factor, half)

        y, residual = np.zeros_like(right), right
        direction = preconditioned(residual)
        first = size = residual @ direction
        for _ in range(_REFINEMENTS):
            image = self._product(direction)
            if not (curvature := direction @ image) > 0:
                break
            y, residual = y + size / curvature * direction, residual - size / curvature * image
            correction = preconditioned(residual)
            size, before = residual @ correction, size
            if size <= _REFINED**2 * first:
                break
            direction = correction + size / before * direction
        return y
