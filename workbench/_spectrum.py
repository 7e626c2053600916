"""The questions that the check and the subspace method ask of a plant's spectrum."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np
import scipy

from workbench._arithmetic import DOUBLES, Scalar
from workbench._householder import range_of
from workbench._matrix import Array
from workbench._plant import Plant


class Spectrum(Protocol):
    plant: Plant

    @property
    def Q(self) -> Array:
        """Orthonormal columns that span range(B)."""

    def is_below(self, K: Array) -> bool:
        """Whether no eigenvalue of S − Sym(BK) exceeds the tolerance."""

    def largest(self, H: Array, M: Array | None, K: Array) -> Scalar:
        """The largest eigenvalue of the pencil (H − Sym(BK), M)."""

    def resolvent(self, pole: float) -> Callable[[Array], Array] | None:
        """X ↦ (pole·I − S)⁻¹X, if that matrix can be factored."""


class DenseSpectrum:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant

    @property
    def Q(self) -> Array:
        return range_of(self.plant.B, DOUBLES).basis()

    def is_below(self, K: Array) -> bool:
        pair = self.plant.pair
        return DOUBLES.is_below(self._closed(pair.S, K), pair.tolerance)

    def largest(self, H: Array, M: Array | None, K: Array) -> Scalar:
        return DOUBLES.largest_eigenvalue(self._closed(H, K), M)

    def resolvent(self, pole: float) -> Callable[[Array], Array] | None:
        shifted = -self.plant.pair.S
        shifted.flat[:: len(shifted) + 1] += pole
        lu, pivots, singular = scipy.linalg.lapack.dgetrf(shifted.T, overwrite_a=True)
        if singular:
            return None
        return lambda X: scipy.linalg.lapack.dgetrs(lu, pivots, X)[0]

    def _closed(self, H: Array, K: Array) -> Array:
        B = self.plant.B
        # One product, as transposing a large matrix costs more than doubling the rank.
        return H - np.hstack([B, K.T]) @ (np.vstack([K, B.T]) / 2)
