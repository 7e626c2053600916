"""The one check that every floating-point result passes through.

It takes only K and the dual factors from a solver, and measures both against the whole problem.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from workbench._arithmetic import DOUBLES, frobenius, inner, sym
from workbench._matrix import Array
from workbench._plant import Plant
from workbench._solvers.candidate import Candidate
from workbench._spectrum import Spectrum

OPTIMAL_GAP = 1e-6
# From this order on, one Cholesky factorisation confirms an abscissa faster than eigenvalues do.
_ENCLOSE_FROM = 100


@dataclass(frozen=True)
class Measures:
    """In the plant's units. ``violation`` is λmax(S − Sym(BK))₊ relative to ‖A‖ + ‖B‖‖K‖."""

    K: Array
    norm: float
    lower_bound: float
    abscissa: float
    violation: float
    resolution: float

    @property
    def gap(self) -> float:
        return 1 - self.lower_bound / self.norm if self.norm else 0.0

    def objection(self, tolerance: float) -> str | None:
        """Why this is no solution, if it is none."""
        if not self.violation <= tolerance:
            return (
                f"the closed loop misses the margin by {self.violation:.1e} of ‖A‖ + ‖BK‖, "
                f"and {tolerance:.0e} is allowed"
            )
        if self.lower_bound > self.norm * (1 + OPTIMAL_GAP):
            return "its K is smaller than the dual bound allows, so it cannot meet the margin"
        return None


def measure(spectrum: Spectrum, candidate: Candidate, norm: str) -> Measures:
    plant = spectrum.plant
    K = plant.structured(np.where(np.isfinite(candidate.K), candidate.K, 0))
    state_gain = K if plant.C is None else K @ plant.C
    size = plant.pair.size_with(state_gain)
    top, abscissa, stretch = _closed_loop(spectrum, state_gain, candidate.duals, size)
    return Measures(
        K=K,
        norm=float(frobenius(K) / plant.copies**0.5 if norm == "fro" else _spectral_norm(K)),
        lower_bound=lower_bound(plant, candidate.duals, norm),
        abscissa=abscissa,
        violation=max(top, 0.0) / size,
        resolution=plant.pair.tolerance * size / plant.pair.size * stretch,
    )


def lower_bound(plant: Plant, duals: list[Array], norm: str) -> float:
    """The best bound ‖K‖ ≥ ⟨S, P⟩ / ‖BᵀPCᵀ‖ in the dual norm, less its rounding error."""
    pair, bounds = plant.pair, [0.0]
    magnitudes = abs(pair.S)
    diagonal = abs(plant.H.diagonal()) + abs(pair.S.diagonal() - plant.H.diagonal())
    for V in (V for V in duals if V.any() and np.isfinite(V).all()):
        # Errors in different rows add like independent ones, but those on the diagonal are alike.
        rows = (abs(V) * (magnitudes @ abs(V))).sum(axis=1)
        rounding = 2 * frobenius(rows) + diagonal @ (V * V).sum(axis=1) / 2
        value = (V * (pair.S @ V)).sum() - DOUBLES.eps * rounding
        if len(duals) > 1:
            # Borderline: the bound leans on eigenvalues that are zero only to within rounding.
            value -= DOUBLES.eps * pair.size * inner(V, V)
        sensed = V if plant.C is None else plant.C @ V
        image = pair.B.T @ V @ sensed.T
        scale = frobenius(image) if norm == "fro" else DOUBLES.singular_values(image).sum()
        scale += DOUBLES.eps * frobenius(abs(pair.B.T) @ abs(V) @ abs(sensed.T))
        if scale:
            bounds.append(value / scale)
    return float(max(bounds) / (plant.copies**0.5 if norm == "fro" else 1))


def _spectral_norm(K: Array) -> float:
    return float(DOUBLES.singular_values(K)[0])


def _closed_loop(
    spectrum: Spectrum, K: Array, duals: list[Array], size: float
) -> tuple[float, float, float]:
    """λmax(S − Sym(BK)), the abscissa, and by how much the metric magnifies errors in it."""
    plant = spectrum.plant
    stretch = 1.0 if plant.M is None else 1 / plant.M.diagonal().min()
    if len(plant.B) >= _ENCLOSE_FROM and duals and duals[-1].size:
        X = np.linalg.qr(duals[-1])[0]
        loop = sym(X.T @ (plant.pair.S @ X) - X.T @ plant.B @ (K @ X))
        top = float(DOUBLES.largest_eigenvalue(loop))
        if top >= -16 * DOUBLES.eps * size and spectrum.is_below(K):
            metric = None if plant.M is None else X.T @ (plant.M @ X)
            return top, float(DOUBLES.largest_eigenvalue(loop, metric) - plant.margin), stretch
    abscissa = float(spectrum.largest(plant.H, plant.M, K))
    if plant.M is None:
        return abscissa + plant.margin, abscissa, stretch
    return float(spectrum.largest(plant.pair.S, None, K)), abscissa, stretch
