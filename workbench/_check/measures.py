"""The one check that every floating-point result passes through.

It takes only K and the dual factors from a solver, and measures both against the whole problem:
λmax(S − Sym(BKC)) for feasibility, and ‖K*‖ ≥ ⟨S, P⟩/‖BᵀPCᵀ‖ for optimality, which holds for P ⪰ 0.
"""

from dataclasses import dataclass

import numpy as np

from workbench._base.matrix import Array
from workbench._linalg.arithmetic import DOUBLES, frobenius, inner, sym
from workbench._methods.candidate import Candidate
from workbench._model.abscissa import Abscissa, abscissa, has_graded_weight, spectrum_of
from workbench._model.balancing import GRADED, Balanced, balanced
from workbench._model.projection import HARMLESS_GROWTH
from workbench._model.spectrum import Spectrum
from workbench._model.standard_form import StandardForm, structured

OPTIMAL_GAP = 1e-6
_SHARP = 1e-12
_ROUNDINGS = 64
# A projected column is off by a few rounding errors of its length before.
_PROJECTION_ROUNDINGS = 4
# An abscissa's tolerance has room for rounding errors that have grown this much.
_RESOLVED_GROWTH = 16
# Whatever the method, no row may be missed by more than this of its own terms.
_LARGEST_VIOLATION = 1e-6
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

    ``excess`` is λmax(S − Sym(BK))₊, and ``size`` bounds ‖A‖ + ‖B‖‖K‖, both after ``scaled`` has
    balanced the rows. ``resolution`` is the rounding error in the abscissa. ``hidden`` is the share
    of the feedback's effect that the rounding errors of far larger rows leave unchecked.
    """

    K: Array
    norm: float
    bound: Bound
    abscissa: float
    excess: float
    size: float
    resolution: float
    scaled: Balanced
    hidden: float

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
        return max(abs(self.gap), blur / self.norm, self.hidden) if self.norm else 0.0

    @property
    def is_sharp(self) -> bool:
        return self.uncertainty <= _SHARP

    @property
    def is_at_rounding_level(self) -> bool:
        """Whether no other solver could do much better in doubles."""
        inherent = _ROUNDINGS * DOUBLES.eps * self.size * self.bound.sensitivity
        sharp = self.uncertainty * self.norm <= max(inherent, _SHARP * self.norm)
        return self.violation <= _SHARP and self.is_optimal and sharp

    @property
    def is_optimal(self) -> bool:
        return max(self.gap, self.hidden) <= OPTIMAL_GAP

    def objection(self, tolerance: float) -> str | None:
        """Why this is no solution, if it is none."""
        # Rows within this ratio of each other go unbalanced, so the smallest gets as much slack.
        tolerance = min(tolerance * GRADED, _LARGEST_VIOLATION) if self.scaled.graded else tolerance
        if not self.violation <= tolerance:
            return (
                f"the closed loop misses the margin by {self.violation:.1e} of ‖A‖ + ‖BK‖"
                f"{' once its rows are scaled alike' * self.scaled.graded}, "
                f"and {tolerance:.0e} is allowed"
            )
        rounding = 16 * DOUBLES.eps * self.size * self.bound.sensitivity
        if self.bound.value > self.norm * (1 + OPTIMAL_GAP) + rounding:
            return "its K is smaller than the dual bound allows, so it cannot meet the margin"
        return None


def measure(
    form: StandardForm,
    candidate: Candidate,
    norm: str,
    known: tuple[Balanced, Spectrum] | None = None,
) -> Measures:
    """``known`` is the open loop's balance, with its spectrum, which may be factored already."""
    K = structured(np.where(np.isfinite(candidate.K), candidate.K, 0), form.is_complex)
    state_gain = K if form.C is None else K @ form.C
    duals = [form.project(V) for V in candidate.duals if V.any() and np.isfinite(V).all()]
    scaled = balanced(form, state_gain)
    pair, gain = scaled.form.pair, state_gain * scaled.scale
    size = pair.size_with(gain)
    tolerance = 16 * DOUBLES.eps * size
    X = np.linalg.qr(duals[-1] / scaled.scale[:, None])[0] if duals else None
    same = known and np.array_equal(known[0].scale, scaled.scale)
    spectrum = known[1] if known and same else spectrum_of(scaled.form)
    top = None
    if X is not None and len(X) >= _ENCLOSE_FROM:
        loop = sym(X.T @ (pair.S @ X) - X.T @ pair.B @ (gain @ X))
        top = float(DOUBLES.largest_eigenvalue(loop))
        open_loop = known and not same and known[1].is_below(state_gain * known[0].scale)
        if top < -tolerance or not (open_loop or spectrum.is_below(gain)):
            top = None
    if X is not None and top is not None:
        found = _abscissa_on(form, X * scaled.scale[:, None], loop, tolerance)
    else:
        top, blur = map(float, spectrum.largest(pair.S, None, gain))
        if scaled.graded or has_graded_weight(form):
            found = abscissa(form, state_gain)
        elif form.M is None:
            found = Abscissa(top - form.margin, None, tolerance + blur)
        else:
            value, blur = map(float, spectrum.largest(form.H, form.M, state_gain))
            found = Abscissa(value, None, tolerance / form.M.diagonal().min() + blur)
    return Measures(
        K=K,
        norm=float(
            frobenius(K) / form.multiplicity**0.5 if norm == "fro" else np.linalg.norm(K, 2)
        ),
        bound=lower_bound(form, duals, norm, scaled),
        abscissa=found.value,
        excess=max(top, 0.0),
        size=size,
        resolution=found.error * max(form.tilt * form.shrinkage / _RESOLVED_GROWTH, 1),
        scaled=scaled,
        hidden=_hidden(form, scaled, state_gain),
    )


def lower_bound(form: StandardForm, duals: list[Array], norm: str, scaled: Balanced) -> Bound:
    """The best bound ‖K‖ ≥ ⟨S, P⟩ / ‖BᵀPCᵀ‖ in the dual norm, less its rounding error."""
    pair, bounds = form.pair, [Bound()]
    magnitudes = abs(pair.S)
    if form.formed is not None:
        magnitudes = magnitudes + (form.formed + form.formed.T) / 2
    diagonal = abs(form.H.diagonal()) + abs(pair.S.diagonal() - form.H.diagonal())
    for V in (V for V in duals if V.any() and np.isfinite(V).all()):
        # Errors in different rows add like independent ones, but those on the diagonal are alike.
        rows = (abs(V) * (magnitudes @ abs(V))).sum(axis=1)
        rounding = DOUBLES.eps * (2 * frobenius(rows) + diagonal @ (V * V).sum(axis=1) / 2)
        weight = frobenius(V / scaled.scale[:, None]) ** 2
        if len(duals) > 1:
            # Borderline: the bound leans on eigenvalues that are zero only to within rounding.
            rounding += DOUBLES.eps * scaled.form.pair.size * weight
        sensed = V if form.C is None else form.C @ V
        image = pair.B.T @ V @ sensed.T
        if image.any():
            scale = frobenius(abs(image) + DOUBLES.eps * abs(pair.B.T) @ abs(V) @ abs(sensed.T))
            if norm == "fro":
                scale *= form.multiplicity**0.5
            else:
                scale *= np.linalg.norm(image, "nuc") / frobenius(image)
            terms = inner(V, pair.S @ V) - rounding, rounding, weight
            bounds.append(Bound(*(float(term / scale) for term in terms)))
    return _less_projection_error(max(bounds), form, scaled.form.pair.size)


def _less_projection_error(bound: Bound, form: StandardForm, size: float) -> Bound:
    """The check sees only the plant as it was formed, so the errors in that come off the bound."""
    if form.tilt * form.shrinkage <= HARMLESS_GROWTH:
        return bound
    moved = form.tilt * form.shrinkage * bound.value + (form.tilt - 1) * size * bound.sensitivity
    error = min(_PROJECTION_ROUNDINGS * DOUBLES.eps * moved, bound.value)
    return Bound(bound.value - error, bound.rounding + error, bound.sensitivity)


def _abscissa_on(form: StandardForm, X: Array, loop: Array, tolerance: float) -> Abscissa:
    """From the closed loop on the states X, which are known to hold its top eigenvectors."""
    metric = X.T @ (X if form.M is None else form.M @ X)
    values, vectors = np.linalg.eigh(loop)
    # Every one of these is at the target to within its error, so the heaviest says the most.
    energies = np.einsum("ij,ij->j", vectors, metric @ vectors)
    errors = np.maximum(abs(values), tolerance) / energies
    best = int(np.argmax((values - tolerance) / energies))
    return Abscissa(float(values[best] / energies[best] - form.margin), None, float(errors[best]))


def _hidden(form: StandardForm, scaled: Balanced, K: Array) -> float:
    effect = float(np.linalg.norm(form.B, axis=0) @ np.linalg.norm(K, axis=1))
    if not effect or not (suspects := scaled.suspects(effect)).any():
        return 0.0
    if spectrum_of(scaled.strict_on(suspects)).is_below(K * scaled.scale):
        return 0.0
    return min(float(scaled.form.pair.tolerance / scaled.scale[suspects].min() ** 2 / effect), 1.0)
