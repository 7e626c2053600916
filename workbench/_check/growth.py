"""Both bounds on the overshoot, recomputed from a search's Q and Z against the whole plant."""

import numpy as np
import scipy

from workbench._base.matrix import Array, real_form
from workbench._check.measures import Measures, measure
from workbench._methods.candidate import Candidate
from workbench._methods.growth.inequality import adjoint, doubled, dual_spectrum
from workbench._methods.growth.plant import Plant
from workbench._model.problem import Problem
from workbench._model.standard_form import standard_form
from workbench._results.energy import LowRankEnergy

_EPS = np.finfo(float).eps
# Of the terms that an entry was summed from, this many rounding errors are allowed for.
_ROUNDINGS = 8


def overshoot_of(plant: Plant, Q: Array | LowRankEnergy) -> float:
    """√cond Q relative to the plant's energy, with its rounding error added."""
    if isinstance(Q, LowRankEnergy):
        R = np.linalg.qr(plant.from_force(Q.factor))[1]
        values = np.append(np.linalg.eigvalsh((R * Q.weights) @ adjoint(R)), 0) + Q.scale
        error = _ROUNDINGS * _EPS * plant.n**0.5 * values.max()
    else:
        inverse = plant.to_state(np.eye(plant.n))
        values = np.linalg.eigvalsh(doubled(adjoint(inverse) @ Q @ inverse) / 2)
        error = _ROUNDINGS * _EPS * (abs(inverse.T) @ abs(Q) @ abs(inverse)).sum(axis=0).max()
    least, largest = values.min() - error, values.max() + error
    return float(np.sqrt(largest / least)) if least > 0 else np.inf


def lower_bound_of(plant: Plant, V: Array) -> float:
    """√(tr H₊ / tr H₋) for H = A*Z + ZA and Z = VV*, with its rounding error taken off.

    V is in the user's states. Its exact projection on ker B* is what proves the bound.
    """
    if not (V.size and np.isfinite(V).all()):
        return 1.0
    F, G = plant.from_state(V), plant.from_force(plant.shifted.conj().T @ V)
    values = dual_spectrum(F, G)[0]

    def lengths(X: Array) -> Array:
        return np.linalg.norm(X, axis=0)

    terms = abs(plant.dynamics.A).T @ abs(V) + abs(plant.margin) * (abs(plant.M) @ abs(V))
    # Signs would let errors cancel that need not, so each row's are carried at their full size.
    weights = np.sqrt(plant.M.diagonal().real)[:, None]
    stretch = 1.0 if plant.root is None else _stretch(plant, weights)
    of_F = _ROUNDINGS * _EPS * lengths(V * weights)
    of_G = _ROUNDINGS * _EPS * lengths(terms / weights) * stretch
    if plant.inputs.size:
        # The least change that takes V into the kernel, and what A* makes of it.
        B = plant.dynamics.B[:, plant.B.any(axis=0)] / lengths(plant.B[:, plant.B.any(axis=0)])
        missed = abs(adjoint(B) @ V) + _ROUNDINGS * _EPS * (abs(B.T) @ abs(V))
        cure = plant.inputs @ np.linalg.pinv(adjoint(plant.from_force(B)) @ plant.inputs, 0)
        of_F += lengths(cure) @ missed
        of_G += lengths(plant.adjoint_times(cure)) @ missed
    error = 2 * (of_F @ (lengths(G) + of_G) + of_G @ lengths(F))
    gain, loss = values[values > 0].sum() - error, error - values[values < 0].sum()
    return float(np.sqrt(gain / loss)) if gain > loss > 0 else 1.0


def _stretch(plant: Plant, weights: Array) -> float:
    """How much more an error in a force can weigh in M⁻¹ than M's diagonal says."""
    x = np.random.default_rng(0).standard_normal((plant.n, 2)).astype(plant.dtype)
    for _ in range(8):
        x = weights * plant.to_state(plant.from_force(weights * x / np.linalg.norm(x, axis=0)))
    return float(np.sqrt(np.linalg.norm(x, axis=0).max()))


def excess_rate(plant: Plant, Q: Array, K: Array) -> tuple[float, float]:
    """By how much the loop's abscissa in the energy Q exceeds the target, and the error in that.

    This is in coordinates where Q is the identity, so that no direction's growth hides behind the
    weight of another.
    """
    dynamics, R = plant.dynamics, scipy.linalg.cholesky(Q)
    inverse = scipy.linalg.solve_triangular(R, np.eye(plant.n))
    left = adjoint(plant.to_state(plant.from_force(adjoint(R))))
    loop = left @ (plant.shifted - dynamics.B @ K) @ inverse
    values, vectors = np.linalg.eigh(doubled(loop) / 2)
    terms = abs(plant.shifted) + abs(dynamics.B) @ abs(K)
    errors = (abs(adjoint(left) @ vectors) * (terms @ abs(inverse @ vectors))).sum(axis=0)
    errors = _EPS * (2 * errors + abs(values).max())
    worst = np.argmax(values + errors)
    return float(values[worst]), float(errors[worst])


def measured_low_rank(plant: Plant, Q: LowRankEnergy, K: Array) -> tuple[Measures, float]:
    """The one check of the loop in the energy Q, and the unit of its rates.

    With Q = sM + WDW*, the matrix QM⁻¹(A − BK) is s(A − B̃K̃), where B̃ = [QM⁻¹B/s, W] and
    K̃ = [K; −DW*M⁻¹A/s]. So the check needs no more than the sparse A and a wider border.
    """
    dynamics, W = plant.dynamics, Q.factor
    pulled = plant.to_state(plant.from_force(np.hstack([dynamics.B, W])))
    inputs, states = pulled[:, : len(K)], pulled[:, len(K) :]
    B = np.hstack([Q @ inputs / Q.scale, W])
    gain = np.vstack([K, -adjoint(plant.shifted.conj().T @ states * Q.weights / Q.scale)])
    problem = Problem(dynamics.A, B, E=dynamics.M, margin=plant.margin)
    form = standard_form(problem, sparse=True)
    gain = real_form(gain) if form.is_complex else gain
    return measure(form, Candidate(gain / form.units.gain), "fro"), form.units.rate
