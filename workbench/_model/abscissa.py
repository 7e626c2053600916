"""Abscissas of a plant whose rows, or whose weights, differ widely in size.

An eigensolver errs by a fraction of the largest entry. So the abscissa is found as the σ at which
the balanced H − σM has its top eigenvalue at zero: each eigenvector's Rayleigh quotient is the next
σ (Dinkelbach's iteration), which converges from below and faster than linearly.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from workbench._base.errors import ConvergenceError
from workbench._base.matrix import Array
from workbench._linalg.arithmetic import Scalar, inner
from workbench._linalg.elimination import Elimination
from workbench._model.balancing import GRADED, Balanced, balanced
from workbench._model.sparse_spectrum import SparseSpectrum, elimination_for
from workbench._model.spectrum import DenseSpectrum, Spectrum
from workbench._model.standard_form import StandardForm

# Each scale that the plant has may cost a few steps.
_MAX_STEPS = 80
# Without balancing, rows and weights that spread further leave no digit of an abscissa. And one
# that is found within this many tolerances of the target is no better a start than the target.
_GUESSED_TO, _GUESSED_BEYOND = 1e12, 100


@dataclass(frozen=True)
class Abscissa:
    """``error`` is the rounding error along the state ``vector``, which attains ``value``."""

    value: float
    vector: Array | None
    error: float


def spectrum_of(form: StandardForm, twin: Spectrum | None = None) -> Spectrum:
    """A ``twin`` has the same S."""
    if not form.is_sparse:
        return DenseSpectrum(form)
    return SparseSpectrum(form, twin if isinstance(twin, SparseSpectrum) else None)


def has_graded_weight(form: StandardForm) -> bool:
    return form.M is not None and form.M.diagonal().max() > GRADED * form.M.diagonal().min()


def tilt(spectrum: Spectrum, x: Array) -> Scalar:
    """How many tolerances rounding in B moves the growth of the unit state x, by tilting ker Bᵀ."""
    pair, span = spectrum.form.pair, spectrum.range
    if not span.rank:
        return 0
    R, pull = span.R[:, span.independent], spectrum.Q.T @ (pair.S @ x)
    return abs(pair.arithmetic.solve(R / abs(R).max(axis=0), pull[:, None])).max() / pair.size


def abscissa(form: StandardForm, K: Array | None = None, on_kernel: bool = False) -> Abscissa:
    """The largest eigenvalue of the pencil (H − Sym(BK), M), if asked on ker Bᵀ only."""
    plan = elimination_for(form) if form.is_sparse else None
    sigma = _first_guess(form, K, on_kernel, plan) if plan else -form.margin
    for step in range(_MAX_STEPS):
        scaled = balanced(replace(form, margin=-sigma), K)
        pair, gain = scaled.form.pair, None if K is None else K * scaled.scale
        spectrum = SparseSpectrum(scaled.form, plan=plan) if plan else spectrum_of(scaled.form)
        if on_kernel and spectrum.range.rank == form.dimension:
            return Abscissa(-np.inf, None, 0.0)
        top = spectrum.top(pair.S, None, gain, on_kernel)
        # As σ closes in on zero, the scale of a row that holds only σ grows until squares overflow.
        length = abs(top.vector * scaled.scale).max()
        x = top.vector * scaled.scale / length
        energy = inner(x, x if form.M is None else form.M @ x)
        tolerance = pair.tolerance * (1 if gain is None else pair.size_with(gain) / pair.size)
        error = tolerance * (1 + tilt(spectrum, top.vector) if on_kernel else 1) + top.blur
        rate = (inner(x, form.H @ x) - (0 if K is None else inner(x @ form.B, K @ x))) / energy
        if abs(top.value) <= tolerance + top.blur or (step and rate <= sigma):
            error = max(
                error / length / length / energy, _hidden_error(form, scaled, gain, on_kernel)
            )
            return Abscissa(float(rate), x, float(error))
        sigma = rate
    raise ConvergenceError("the abscissa of this graded plant could not be found in doubles")


def _first_guess(form: StandardForm, K: Array | None, on_kernel: bool, plan: Elimination) -> float:
    """From afar the iteration creeps, so the unbalanced pencil starts it if it has some digits."""
    scale, weights = balanced(form, K).scale, form.metric().diagonal()
    spread = (scale.max() / scale.min()) ** 2 * weights.max() / weights.min()
    spectrum = SparseSpectrum(form, plan=plan)
    if spread <= _GUESSED_TO and not (on_kernel and spectrum.range.rank == form.dimension):
        with suppress(ConvergenceError):
            value = spectrum.top(form.H, form.M, K, on_kernel).value
            if abs(value + form.margin) * weights.min() > _GUESSED_BEYOND * form.pair.tolerance:
                return float(value)
    return -form.margin


def _hidden_error(form: StandardForm, scaled: Balanced, K: Array | None, on_kernel: bool) -> float:
    """The rounding error of far larger rows, if a faster growing state may hide in it."""
    if not (suspects := scaled.suspects()).any():
        return 0.0
    strict, tolerance = scaled.strict_on(suspects), scaled.form.pair.tolerance
    if spectrum_of(strict).top(strict.pair.S, None, K, on_kernel).value <= tolerance:
        return 0.0
    weights = scaled.scale**2 * form.metric().diagonal()
    return float(2 * tolerance / weights[suspects].min())
