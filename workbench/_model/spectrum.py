"""The questions that the check and the subspace methods ask of a plant's spectrum."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
import scipy

from workbench._base.matrix import Array
from workbench._linalg.arithmetic import DOUBLES, Scalar, frobenius
from workbench._linalg.block_elimination import BlockElimination
from workbench._linalg.householder import Range, range_of
from workbench._model.reduction import Reduction, reduce
from workbench._model.standard_form import StandardForm

# From this order on, one block elimination shows that K = 0 fails and then serves the subspace.
_SHARED_FROM = 700


@dataclass(frozen=True)
class Top:
    """``blur`` is how far the value may be off beyond the tolerance."""

    value: float
    vector: Array
    blur: float = 0.0


class Spectrum(Protocol):
    form: StandardForm

    @property
    def range(self) -> Range: ...

    @property
    def Q(self) -> Array:
        """Orthonormal columns that span range(B)."""

    @property
    def status(self) -> str:
        """One of ``STATUSES``."""

    def growing_directions(self) -> tuple[int | None, Array | None]:
        """How many columns B lacks, and such columns. Either is None if there are too many."""

    def is_below(self, K: Array) -> bool:
        """Whether no eigenvalue of S − Sym(BK) exceeds the tolerance."""

    def largest(self, H: Array, M: Array | None, K: Array) -> tuple[Scalar, float]:
        """The largest eigenvalue of the pencil (H − Sym(BK), M), and its blur."""

    def top(
        self, H: Array, M: Array | None, K: Array | None = None, on_kernel: bool = False
    ) -> Top:
        """That eigenvalue with its vector, if asked on ker Bᵀ only."""

    def resolvent(self, pole: float) -> Callable[[Array], Array] | None:
        """X ↦ (pole·I − S)⁻¹X, if that matrix can be factored."""

    def kernel_solver(self) -> Callable[[Array], Array]:
        """The inverse of tolerance·I − S on ker Bᵀ."""

    def harmonic_basis(self) -> Array:
        """Q plus the vectors of ker Bᵀ that take S times it into range(B)."""

    def coupled_neutral(self) -> Array | None:
        """An x in ker Bᵀ with xᵀSx = 0 but Sx ≠ 0, if S ⪯ 0 there and it has one."""


class DenseSpectrum:
    def __init__(self, form: StandardForm, reduction: Reduction | None = None) -> None:
        self.form, self._reduction = form, reduction

    @cached_property
    def reduction(self) -> Reduction:
        return self._reduction or reduce(self.form.pair)

    @cached_property
    def range(self) -> Range:
        if self._reduction:
            return self._reduction.range
        return range_of(self.form.B, self.form.arithmetic)

    @property
    def Q(self) -> Array:
        return self.range.basis()

    @property
    def status(self) -> str:
        return self.reduction.status

    def growing_directions(self) -> tuple[int | None, Array | None]:
        growing = self.reduction.growing & (self.status == "infeasible")
        return int(growing.sum()), self.reduction.kernel_basis(growing) if growing.any() else None

    def is_below(self, K: Array) -> bool:
        pair = self.form.pair
        if not K.any() and len(pair.S) >= _SHARED_FROM and self._clearly_grows():
            return False
        return DOUBLES.is_below(self._closed(pair.S, K), pair.tolerance)

    def _clearly_grows(self) -> bool:
        # Strong growth shows on range(B) or in a corner, and then a pole at zero is of no use.
        pair, Q = self.form.pair, self.Q
        corner = slice(len(pair.S) // 4)
        for part in (pair.S[corner, corner], Q.T @ pair.S @ Q):
            if not DOUBLES.is_below(part, 2 * pair.tolerance):
                return True
        return self._at_zero is not None and self._at_zero.is_indefinite

    @cached_property
    def _at_zero(self) -> BlockElimination | None:
        return self._by_blocks(self.form.pair.tolerance)

    def _by_blocks(self, pole: float) -> BlockElimination | None:
        try:
            return BlockElimination(self._shifted(pole))
        except np.linalg.LinAlgError:
            return None

    def _shifted(self, pole: float) -> Array:
        shifted = -self.form.pair.S
        shifted.flat[:: len(shifted) + 1] += pole
        return shifted

    def largest(self, H: Array, M: Array | None, K: Array) -> tuple[Scalar, float]:
        return self.form.arithmetic.largest_eigenvalue(self._closed(H, K), M), 0.0

    def top(
        self, H: Array, M: Array | None, K: Array | None = None, on_kernel: bool = False
    ) -> Top:
        if on_kernel and M is None and H is self.form.pair.S:
            return Top(-self.reduction.d[0], self.reduction.kernel_basis([0])[:, 0])
        if on_kernel:
            H, M = self.range.restrict(H), None if M is None else self.range.restrict(M)
        values, vectors = self.form.arithmetic.eigh(H if K is None else self._closed(H, K), M)
        x = vectors[:, -1:]
        return Top(values[-1], (self.range.from_complement(x) if on_kernel else x)[:, 0])

    def resolvent(self, pole: float) -> Callable[[Array], Array] | None:
        pair = self.form.pair
        if len(pair.S) >= _SHARED_FROM and (
            blocks := self._at_zero if pole == pair.tolerance else self._by_blocks(pole)
        ):
            return blocks.solve
        lu, pivots, singular = scipy.linalg.lapack.dgetrf(self._shifted(pole).T, overwrite_a=True)
        if singular:
            return None
        return lambda X: scipy.linalg.lapack.dgetrs(lu, pivots, X)[0]

    def kernel_solver(self) -> Callable[[Array], Array]:
        pair, Q = self.form.pair, self.Q
        n, rank = Q.shape
        saddle = np.block([[pair.tolerance * np.eye(n) - pair.S, Q], [Q.T, np.zeros((rank, rank))]])
        lu, pivots, singular = scipy.linalg.lapack.dgetrf(saddle.T, overwrite_a=True)
        if singular:
            raise np.linalg.LinAlgError("S is singular on the kernel")
        return lambda X: scipy.linalg.lapack.dgetrs(lu, pivots, np.pad(X, ((0, rank), (0, 0))))[0][
            :n
        ]

    def harmonic_basis(self) -> Array:
        found = self.reduction
        response = found.coupling * (1 / np.where(found.neutral, 1, found.d) * ~found.neutral)
        return found.to_states(np.vstack([self.form.arithmetic.eye(found.range.rank), response.T]))

    def coupled_neutral(self) -> Array | None:
        found, pair = self.reduction, self.form.pair
        pulls = [
            frobenius(pull) * neutral
            for pull, neutral in zip(found.coupling.T, found.neutral, strict=True)
        ]
        if not max(pulls, default=0) ** 2 > pair.tolerance * pair.size:
            return None
        return found.kernel_basis([int(np.argmax(pulls))])[:, 0]

    def _closed(self, H: Array, K: Array) -> Array:
        if not K.any():
            return H
        B = self.form.B
        # One product, as transposing a large matrix costs more than doubling the rank.
        return H - np.hstack([B, K.T]) @ (np.vstack([K, B.T]) / 2)
