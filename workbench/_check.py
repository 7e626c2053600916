"""The one check that every floating-point result passes through.

It takes only K and the dual factors from a solver, and measures both against the whole problem.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from workbench._arithmetic import DOUBLES, frobenius, inner, sym
from workbench._matrix import Array
from workbench._plant import Plant, structured
from workbench._solvers.candidate import Candidate
from workbench._spectrum import Spectrum

OPTIMAL_GAP = 1e-6
_SHARP = 1e-12
_ENERGY_TOLERANCE = 1e-6
# From this order on, one Cholesky factorisation confirms an abscissa faster than eigenvalues do.
_ENCLOSE_FROM = 100


@dataclass(frozen=True, order=True)
class Bound:
    """A dual bound, the rounding error taken off it, and how fast the least norm moves with S."""

    value: float = 0.0
    rounding: float = 0.0
    sensitivity: float = 0.0


@dataclass(frozen=True)
class Measures:
    """In the plant's units.

    ``excess`` is λmax(S − Sym(BK))₊, and ``size`` bounds ‖A‖ + ‖B‖‖K‖. ``energy_violation`` is
    their ratio in the energy norm. ``resolution`` is the rounding error in the abscissa.
    """

    K: Array
    norm: float
    bound: Bound
    abscissa: float
    excess: float
    size: float
    energy_violation: float
    resolution: float

    @property
    def gap(self) -> float:
        return 1 - self.bound.value / self.norm if self.norm else 0.0

    @property
    def violation(self) -> float:
        return self.excess / self.size

    @property
    def uncertainty(self) -> float:
        """How far, relatively, the least norm may lie from this one, on either side."""
        blur = 2 * self.bound.rounding + self.excess * self.bound.sensitivity
        return max(abs(self.gap), blur / self.norm) if self.norm else 0.0

    @property
    def is_sharp(self) -> bool:
        return self.uncertainty <= _SHARP

    def objection(self, tolerance: float) -> str | None:
        """Why this is no solution, if it is none."""
        if not self.violation <= tolerance:
            return (
                f"the closed loop misses the margin by {self.violation:.1e} of ‖A‖ + ‖BK‖, "
                f"and {tolerance:.0e} is allowed"
            )
        if self.energy_violation > _ENERGY_TOLERANCE:
            return "the closed loop misses the margin in the energy norm; try digits"
        rounding = 16 * DOUBLES.eps * self.size * self.bound.sensitivity
        if self.bound.value > self.norm * (1 + OPTIMAL_GAP) + rounding:
            return "its K is smaller than the dual bound allows, so it cannot meet the margin"
        return None


def measure(spectrum: Spectrum, candidate: Candidate, norm: str) -> Measures:
    plant = spectrum.plant
    K = structured(np.where(np.isfinite(candidate.K), candidate.K, 0), plant.copies)
    state_gain = K if plant.C is None else K @ plant.C
    size = plant.pair.size_with(state_gain)
    top, abscissa = _closed_loop(spectrum, state_gain, candidate.duals, size)
    energy_size = size if plant.M is None else _size_in_energy(plant, state_gain)
    return Measures(
        K=K,
        norm=float(frobenius(K) / plant.copies**0.5 if norm == "fro" else np.linalg.norm(K, 2)),
        bound=lower_bound(plant, candidate.duals, norm),
        abscissa=abscissa,
        excess=max(top, 0.0),
        size=size,
        energy_violation=(abscissa + plant.margin) / energy_size,
        resolution=16 * DOUBLES.eps * energy_size,
    )


def lower_bound(plant: Plant, duals: list[Array], norm: str) -> Bound:
    """The best bound ‖K‖ ≥ ⟨S, P⟩ / ‖BᵀPCᵀ‖ in the dual norm, less its rounding error."""
    pair, bounds = plant.pair, [Bound()]
    magnitudes = abs(pair.S)
    diagonal = abs(plant.H.diagonal()) + abs(pair.S.diagonal() - plant.H.diagonal())
    for V in (V for V in duals if V.any() and np.isfinite(V).all()):
        # Errors in different rows add like independent ones, but those on the diagonal are alike.
        rows = (abs(V) * (magnitudes @ abs(V))).sum(axis=1)
        rounding = DOUBLES.eps * (2 * frobenius(rows) + diagonal @ (V * V).sum(axis=1) / 2)
        if len(duals) > 1:
            # Borderline: the bound leans on eigenvalues that are zero only to within rounding.
            rounding += DOUBLES.eps * pair.size * inner(V, V)
        sensed = V if plant.C is None else plant.C @ V
        image = pair.B.T @ V @ sensed.T
        if image.any():
            scale = frobenius(abs(image) + DOUBLES.eps * abs(pair.B.T) @ abs(V) @ abs(sensed.T))
            if norm == "fro":
                scale *= plant.copies**0.5
            else:
                scale *= np.linalg.norm(image, "nuc") / frobenius(image)
            terms = (V * (pair.S @ V)).sum() - rounding, rounding, inner(V, V)
            bounds.append(Bound(*(float(term / scale) for term in terms)))
    return max(bounds)


def _size_in_energy(plant: Plant, K: Array) -> float:
    """The size of the closed loop's terms, once the states are scaled to unit weight."""
    scale = 1 / np.sqrt(plant.metric().diagonal())
    rows = scale * (abs(plant.H) @ scale)
    feedback = np.linalg.norm(plant.B.T * scale, axis=1) @ np.linalg.norm(K * scale, axis=1)
    return float(max(rows.max() + abs(plant.margin) + feedback, plant.pair.size))


def _closed_loop(
    spectrum: Spectrum, K: Array, duals: list[Array], size: float
) -> tuple[float, float]:
    """λmax(S − Sym(BK)), and the abscissa."""
    plant = spectrum.plant
    if len(plant.B) >= _ENCLOSE_FROM and duals and duals[-1].size:
        X = np.linalg.qr(duals[-1])[0]
        loop = sym(X.T @ (plant.pair.S @ X) - X.T @ plant.B @ (K @ X))
        top = float(DOUBLES.largest_eigenvalue(loop))
        if top >= -16 * DOUBLES.eps * size and spectrum.is_below(K):
            metric = None if plant.M is None else X.T @ (plant.M @ X)
            return top, float(DOUBLES.largest_eigenvalue(loop, metric) - plant.margin)
    abscissa = float(spectrum.largest(plant.H, plant.M, K))
    if plant.M is None:
        return abscissa + plant.margin, abscissa
    return float(spectrum.largest(plant.pair.S, None, K)), abscissa
