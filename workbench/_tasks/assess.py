"""Judging any gain: its norm, its margin, stability, and the peak of the transient."""

import copy
import math
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from workbench._base.display import within
from workbench._base.errors import InputError
from workbench._base.matrix import Array, dense, real_form, with_standard_sign
from workbench._base.progress import report
from workbench._linalg.poles import MAX_POLES, Poles, row_rates
from workbench._linalg.saddle import Constraint
from workbench._model.abscissa import Abscissa, abscissa
from workbench._model.dynamics import Dynamics, closed_loop_poles, dense_dynamics, sparse_dynamics
from workbench._model.problem import Problem
from workbench._model.routes import mixes_scales, obstacle_to_sparsity, spreads, suits_sparse_path
from workbench._model.standard_form import standard_form
from workbench._results.assessment import Assessment
from workbench._tasks.task import task
from workbench._transient.dense import dense_peak
from workbench._transient.loop import dense_loop, gain_matrix, require_range, state_gain
from workbench._transient.peak import GLOBAL, Peak
from workbench._transient.propagator import Propagator
from workbench._transient.sampled import Noise, Pole, growing_state, rightmost_pole, sampled_peak

# The global search takes a few hundred dense eigenvalue problems: a minute or two here.
MAX_GLOBAL = 1000
# Past these, the products of one assessment no longer fit in a few minutes.
MAX_DENSE, MAX_SPARSE = 3000, 300_000
# A basis of a constraint's kernel mixes the rows, which leaves too little of those this far below.
_MIXED_DIGITS = 8
# The check of a solution allows about this many of the abscissa's rounding errors.
_SLACK = 256
# An error of this share of the slowest row's size is no longer negligible.
_BLURRED = 1e-6


@task
def assess(problem: Problem, K: Any = None) -> Assessment:
    """Judge the feedback u = −Kx, or u = −KCx if the problem has a C.

    Up to 1,000 states the peak is the global one, by a bound that excludes all other times. Larger
    plants are sampled through products with exp(t(A − BK)). The result says what was shown.

    Parameters
    ----------
    problem : Problem
    K : optional
        A matrix, text such as ``"[1 2]"``, a file, or anything with a ``K``, as a ``Solution``
        has. Without it, the open loop.
    progress : bool, optional
        Show a status line on standard error.

    Returns
    -------
    Assessment
        The norm, the margin, stability, and the peak of ‖x(t)‖/‖x(0)‖ with its time and state.

    Raises
    ------
    InputError
        If K does not fit, or the plant has over 300,000 states, or over 3,000 and is not sparse.

    Examples
    --------
    >>> problem = Problem([[-1, 10], [0, -2]], [1, 0])
    >>> round(assess(problem).peak, 4), assess(problem, "[0 10]").peak
    (2.5635, 1.0)
    """
    plant = _without_sensors(problem)
    _require_reach(plant)
    K = gain_matrix(problem, K)
    with np.errstate(over="ignore", invalid="ignore"):
        gain = K if problem.C is None else np.asarray(K @ problem.C)
        require_range(abs(problem.B).max() * gain)
    report("the numerical abscissa")
    rate = _abscissa(plant, gain)
    peak, poles = _transient(plant, gain, rate)
    stable, spectral_abscissa, stability = _stability(rate, poles, peak)
    doubt = peak.ceiling - peak.value + peak.error
    bounded = peak.value < math.inf
    return Assessment(
        K=K,
        norm=float(scipy.linalg.norm(K.ravel())),
        spectral_norm=float(np.linalg.norm(K, 2)),
        abscissa=rate.value,
        margin=problem.margin,
        meets_margin=_is_at_most(rate, -problem.margin, poles),
        spectral_abscissa=spectral_abscissa,
        stable=stable,
        peak=peak.value,
        peak_time=peak.time,
        worst_state=with_standard_sign(peak.state[:, None])[:, 0],
        peak_bound=peak.ceiling + peak.error,
        peak_is_global=bool(doubt <= GLOBAL * peak.value if bounded else peak.reason == "grows"),
        _found=peak,
        _abscissa_error=rate.error,
        _stability=stability,
    )


def _without_sensors(problem: Problem) -> Problem:
    """Once K is given, output feedback is the state feedback KC."""
    plant = copy.copy(problem)
    plant._matrices = {name: X for name, X in problem._matrices.items() if name != "C"}
    return plant


def _require_reach(plant: Problem) -> None:
    if plant.n > MAX_SPARSE:
        raise InputError(
            f"assess is limited to {MAX_SPARSE:,} states, and this has {plant.n:,}; use a coarser "
            "mesh or a reduced model"
        )
    if plant.n > MAX_DENSE and not suits_sparse_path(plant):
        reason = obstacle_to_sparsity(plant) or "it has too many nonzeros or inputs to be sparse"
        raise InputError(
            f"assess is limited to {MAX_DENSE:,} states for a dense plant, and this has "
            f"{plant.n:,}: {reason}; use a reduced model"
        )


def _abscissa(plant: Problem, K: Array) -> Abscissa:
    """In the user's units, with the fastest growing state at unit energy."""
    if K.dtype.kind == "c" and not plant.is_complex:
        # A complex gain makes the states complex. BK = (iB)(−iK) has the standard form say so.
        plant = copy.copy(plant)
        turned = replace(plant._matrices["B"], floats=1j * plant.B, exact={})
        plant._matrices, K = plant._matrices | {"B": turned}, -1j * K
    sparse = suits_sparse_path(plant) or (mixes_scales(plant) and not obstacle_to_sparsity(plant))
    form = standard_form(plant, sparse=sparse)
    gain = real_form(K) if form.is_complex else K
    gain = (form.project(gain.T).T if form.basis is None else gain @ form.basis) / form.units.gain
    found = abscissa(form, gain if gain.any() else None)
    assert found.vector is not None
    x = found.vector[:, None]
    energy = np.vdot(x, form.metric() @ x) * form.units.level / form.units.rate
    state = form.user_vectors(x)[:, 0] / math.sqrt(energy)
    return Abscissa(found.value * form.units.rate + 0.0, state, found.error * form.units.rate)


def _is_at_most(rate: Abscissa, target: float, poles: Poles | Pole | None) -> bool | None:
    """None if the rounding errors of large rows could hide a miss that matters to the small."""
    if abs(rate.value - target) > _SLACK * rate.error:
        return bool(rate.value < target)
    if isinstance(poles, Poles) and rate.error > _BLURRED * max(poles.slowest, abs(target)):
        return None if abs(rate.value - target) <= rate.error else bool(rate.value < target)
    return True


def _transient(plant: Problem, K: Array, rate: Abscissa) -> tuple[Peak, Poles | Pole | None]:
    assert rate.vector is not None
    report("the poles")
    mixed = mixes_scales(plant) and max(spreads(plant)[0], 2 * spreads(plant)[2]) > _MIXED_DIGITS
    mixed = mixed and not obstacle_to_sparsity(plant)
    poles = closed_loop_poles(plant, K) if plant.n <= MAX_POLES and not mixed else None
    none = Peak(1.0, 0.0, rate.vector, "dissipative", 1.0, window=(0.0, 0.0))
    dissipates = _is_at_most(rate, 0.0, poles) and not (poles and poles.grows)
    if dissipates and poles:
        return none, poles
    if poles is not None and len(poles.values) <= MAX_GLOBAL:
        dynamics = dense_dynamics(plant)
        loop = dense_loop(dynamics, K)
        peak = dense_peak(loop, lambda seed: dense_loop(dynamics, K, seed).matrix, poles)
        return replace(peak, state=dynamics.lifted(peak.state)), poles
    sparse = mixed or suits_sparse_path(plant)
    dynamics = sparse_dynamics(plant) if sparse else dense_dynamics(plant)
    flow, noise = _propagator(dynamics, K)
    if poles is None:
        rates = row_rates(dense(abs(dynamics.A).max(axis=1)).reshape(-1, 1), None)
        heaviest = 1 if dynamics.M is None else abs(dynamics.M.diagonal()).max()
        pole = rightmost_pole(flow, noise, heaviest / rates.min() if len(rates) else 1.0)
    else:
        real = float(poles.values[0].real)
        pole = Pole(real, poles.error, 4 / real if poles.grows else math.inf)
    if dissipates:
        return none, pole
    if pole and pole.real > pole.error:
        peak = Peak(math.inf, math.inf, growing_state(flow, noise, pole.time), "grows")
    else:
        fastest = rate.vector if dynamics.basis is None else dynamics.basis.conj().T @ rate.vector
        peak = sampled_peak(flow, noise, max(rate.value, rate.error), fastest)
    return replace(peak, state=dynamics.lifted(peak.state)), poles or pole


def _propagator(dynamics: Dynamics, K: Array) -> tuple[Propagator, Noise]:
    """With a source of random states that obey the constraint."""
    if dynamics.J is not None and dynamics.J.dtype.kind == "c":
        raise InputError(
            f"a complex constraint is assessed up to {MAX_GLOBAL:,} free states only; write the "
            "plant in its real and imaginary parts"
        )
    constraint = None if dynamics.J is None else Constraint(dynamics.J)
    flow = Propagator(dynamics, state_gain(dynamics, K), constraint and constraint.J)
    random = np.random.default_rng(0)
    # Each state gets the same share of the energy, whatever its units.
    scale = 1 if dynamics.M is None else abs(dynamics.M.diagonal())[:, None] ** -0.5

    def noise() -> Array:
        x = random.standard_normal((flow.n, 1)) * scale
        return np.asarray(x if constraint is None else constraint.project(x), flow.dtype)[:, 0]

    return flow, noise


def _stability(
    rate: Abscissa, poles: Poles | Pole | None, peak: Peak
) -> tuple[bool | None, float | None, str]:
    """Whether the loop is stable, its spectral abscissa, and both in words."""
    decays = rate.value < -rate.error or peak.reason == "decays"
    if isinstance(poles, Poles) and poles.stable is not None and (poles.stable or not decays):
        stable, grows, real = poles.stable, poles.grows, poles.abscissa
        where = f"rightmost pole {poles.rightmost_text()}"
    elif isinstance(poles, Pole) and (poles.real < -poles.error or not decays):
        stable, grows = poles.real < -poles.error, poles.real > poles.error
        real = poles.real if stable or grows else 0.0
        where = f"the rightmost pole found has real part {within(poles.real, poles.error, 4)}"
    elif decays:
        return True, None, "stable; the rightmost pole was not resolved"
    else:
        return None, None, "not known: the rightmost pole was not resolved"
    verdict = "stable" if stable else "UNSTABLE" if grows else "not stable: a mode never decays"
    return bool(stable), real, f"{verdict}; {where}"
