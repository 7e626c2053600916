"""The flow of ``flow`` on a large sparse plant, with a warm-started block Davidson eigensolver.

K is kept as a q×k factor times an orthonormal n×k basis that holds range(B) and the rightmost
eigenvectors met so far. Whenever the flow settles, their residuals in the whole space are taken,
preconditioned and added, until the eigenvalues in the functional are the whole closed loop's.
"""

from dataclasses import replace

import numpy as np

from workbench._base.errors import ConvergenceError
from workbench._base.matrix import Array
from workbench._base.memory import memory_budget
from workbench._linalg.basis import Basis
from workbench._methods.candidate import Candidate
from workbench._methods.gl.flow import Flow
from workbench._methods.gl.outer import Iteration, Settings, raises_m, starting_m
from workbench._methods.gl.point import Point
from workbench._model.sparse_spectrum import SparseSpectrum

# Eigenvectors beyond the m-th that are watched, in case one of them is about to overtake it.
_SPARE = 2
_MAX_DIMENSION = 1200
# An eigenvalue is resolved to this share of the accuracy that the next step needs.
_SHARE = 1e-3
# The preconditioner's pole, relative to the top eigenvalue: near it, yet safely above.
_POLE = 1.05


def solve_sparse_gl(spectrum: SparseSpectrum, settings: Settings) -> Candidate:
    if spectrum.at_zero is None:
        raise ConvergenceError('S has no stable sparse factorisation; use method="auto"')
    m = starting_m(settings, spectrum.at_zero.negatives, spectrum.range.rank)
    return Iteration(_SubspaceFlow(spectrum, m, settings), settings).run()


class _SubspaceFlow(Flow):
    def __init__(self, spectrum: SparseSpectrum, m: int, settings: Settings) -> None:
        self._whole = whole = spectrum.form.pair
        super().__init__(
            whole, m, positive_only=settings.positive_only, raises_m=raises_m(settings)
        )
        top = spectrum.top(whole.S, None).value
        precondition = spectrum.resolvent(_POLE * top + whole.tolerance)
        if precondition is None:
            raise ConvergenceError("the eigensolver's preconditioner could not be factored")
        self._precondition, self._top = precondition, top
        n = len(whole.B)
        self._limit = min(_MAX_DIMENSION, memory_budget() / (16 * n))
        self._basis = Basis(n, [whole.S], spectrum.form.project)
        self._basis.extend(spectrum.Q)
        self._grow(precondition(np.random.default_rng(0).standard_normal((n, m + _SPARE))))
        point: Point | None = self.at(self.pair.B.T * 0)
        while point is not None:
            point = self.refreshed(point)

    def lift(self, X: Array) -> Array:
        return self._basis.V[:, : len(X)] @ X

    def refreshed(self, point: Point) -> Point | None:
        if self._basis.size > self._limit:
            return None
        count = self.m + _SPARE
        V, values = self._basis.V, point.values[:count]
        # The feedback term lies inside the subspace, so only S leaves it.
        residuals = self._whole.S @ self.lift(point.X[:, :count])
        residuals -= V @ (V.T @ residuals)
        corrections = self._precondition(residuals)
        errors = abs(np.einsum("ij,ij->j", residuals, corrections))
        # An eigenvalue in the functional must be right to a fraction of the next step's, which is
        # about its square; any other only has to be on its side of zero.
        size = max(point.residual, point.noise)
        needed = np.maximum(
            _SHARE * size * min(size / self._top, _SHARE), point.noise * _SHARE / 10
        )
        allowed = np.where(
            np.arange(len(values)) < point.active, needed, abs(values) * _SHARE + needed
        )
        if not (errors > allowed).any() or not self._grow(corrections[:, errors > allowed]):
            return None
        return self.resumed(point)

    def _grow(self, X: Array) -> bool:
        added = self._basis.extend(X)
        B = self._basis.V.T @ self._whole.B
        self.pair = replace(self._whole, S=self._basis.projected[0], B=B)
        return bool(added.size)
