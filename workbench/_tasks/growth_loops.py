"""From a problem to the plant that the searches see, and from their designs to checked loops."""

from dataclasses import replace

import numpy as np
import scipy

from workbench._base.errors import BREAKDOWNS, InputError, WorkbenchError
from workbench._base.matrix import Array
from workbench._check.growth import excess_rate, measured_low_rank, overshoot_of
from workbench._methods.growth.design import Design
from workbench._methods.growth.inequality import adjoint, doubled
from workbench._methods.growth.plant import Plant, extension
from workbench._methods.growth.routes import MAX_DENSE_STATES, MAX_DIRECTIONS, suits_low_rank
from workbench._model.dynamics import dense_dynamics, sparse_dynamics
from workbench._model.problem import Problem
from workbench._model.routes import obstacle_to_sparsity, require_room, suits_sparse_path
from workbench._results.energy import LowRankEnergy
from workbench._results.growth import GrowthLimit
from workbench._results.solution import Solution
from workbench._tasks.solve import solve

# The violation that the one check allows of a converged solver.
_ROUNDING = 1e-12
# Up to here a sparse plant is served as a dense one, whose energy is an array.
_DENSE_STATES = 1000
# The searches multiply several entries together, which must stay within the range of doubles.
_RANGE = 1e50
# A short Krylov space finds most growing states, and this share of A is far above rounding.
_KRYLOV_STEPS, _PLAINLY = 20, 1e-8


def _stays_sparse(problem: Problem) -> bool:
    unconstrained = problem.constraint is None
    return problem.n > _DENSE_STATES and unconstrained and suits_sparse_path(problem)


def plant_of(problem: Problem, growing: int | None) -> Plant:
    """Refuses a plant past the limits. ``growing`` directions of ker B* gain energy."""
    for name, X in problem._matrices.items():
        if (largest := abs(X.floats).max()) and not 1 / _RANGE < largest < _RANGE:
            raise InputError(
                f"limit_growth needs {name}'s largest entry between {1 / _RANGE:.0e} and "
                f"{_RANGE:.0e}, and it is {largest:.0e}; change its units"
            )
    if _stays_sparse(problem) and suits_low_rank(problem.q, growing):
        return Plant(sparse_dynamics(problem), problem.margin)
    if problem.n <= MAX_DENSE_STATES:
        return Plant(dense_dynamics(problem), problem.margin)
    reason = obstacle_to_sparsity(problem) or "it has too many nonzeros or inputs"
    advice = "Use a coarser or a reduced model"
    if problem.constraint is not None:
        reason = "it has a constraint"
    elif _stays_sparse(problem):
        count = "too many to count" if growing is None else f"{growing:,}"
        reason = (
            f"its growing directions ({count}) and twice its inputs ({problem.q:,}) are over "
            f"{MAX_DIRECTIONS} together"
        )
        advice += ", or a lower margin"
    raise InputError(
        f"limit_growth serves up to {MAX_DENSE_STATES:,} states, unless the plant can stay sparse. "
        f"This one has {problem.n:,}, and cannot: {reason}. {advice}"
    )


def refuse_early(problem: Problem) -> None:
    """Refuse a large dense plant that plainly cannot dissipate, before its status costs O(n³)."""
    if problem.n <= MAX_DENSE_STATES or problem.constraint is not None or _stays_sparse(problem):
        return
    require_room(problem, sparse=False)
    dynamics = dense_dynamics(problem)
    M = np.eye(problem.n) if dynamics.M is None else dynamics.M
    A, inputs = dynamics.A + problem.margin * M, np.linalg.qr(dynamics.B)[0]
    basis, block = inputs, np.random.default_rng(0).standard_normal((problem.n, 2))
    for _ in range(_KRYLOV_STEPS):
        basis = np.hstack([basis, block := extension(basis, block, _PLAINLY)])
        block = A @ block + adjoint(adjoint(block) @ A)
    X = basis[:, inputs.shape[1] :]
    rates = np.linalg.eigvalsh(doubled(adjoint(X) @ (A @ X)))
    if rates.max(initial=0) > _PLAINLY * np.linalg.norm(A, 1):
        plant_of(problem, None)


def least_feedback(A: Array, B: Array) -> Array:
    try:
        return solve(Problem(A, B)).K
    except WorkbenchError as error:
        raise np.linalg.LinAlgError(str(error)) from None


def left_vectors(plant: Plant, V: Array) -> Array:
    """Combinations of the plant's equations, as combinations of the user's."""
    weight = plant.dynamics.weight
    return plant.dynamics.lifted(V if weight is None else weight.conj().T @ V)


def dissipating(problem: Problem) -> GrowthLimit:
    """``solve``'s answer, in the problem's own energy."""
    solution, n = solve(problem), problem.n
    energy: Array | LowRankEnergy
    if n > _DENSE_STATES and suits_sparse_path(problem):
        dynamics = sparse_dynamics(problem)
        base = scipy.sparse.eye_array(n, format="csr") if dynamics.M is None else dynamics.M
        energy = LowRankEnergy(1.0, base, np.zeros((n, 0)), np.zeros(0))
    else:
        dynamics = dense_dynamics(problem)
        energy = np.eye(len(dynamics.A)) if dynamics.M is None else dynamics.M
        if (basis := dynamics.basis) is not None:
            energy = basis @ energy @ adjoint(basis)
    return _limit(solution, 1.0, energy, "solve")


def checked(problem: Problem, plant: Plant, design: Design, method: str) -> GrowthLimit | None:
    """The design's loop, if it passes the one check and beats the margin by more than rounding."""
    lifted = plant.dynamics.lifted
    try:
        Q = _energy(plant, design)
        if not (overshoot := overshoot_of(plant, Q)) < np.inf:
            return None
        if isinstance(Q, LowRankEnergy):
            loop = _given_loop(plant, Q, design)
        else:
            loop = _least_loop(plant, Q, design)
            Q = doubled(lifted(adjoint(lifted(Q)))) / 2
    except (WorkbenchError, *BREAKDOWNS):
        return None
    if loop is None:
        return None
    loop = replace(loop, K=adjoint(lifted(adjoint(loop.K))), _problem=problem)
    return _limit(loop, overshoot, Q, method)


def _limit(loop: Solution, overshoot: float, Q: Array | LowRankEnergy, method: str) -> GrowthLimit:
    dual = np.zeros((loop.problem.n, 0))
    return GrowthLimit(
        overshoot=overshoot, lower_bound=1.0, energy=Q, dual=dual, method=method, _loop=loop
    )


def _energy(plant: Plant, design: Design) -> Array | LowRankEnergy:
    values, W = np.linalg.eigh(design.point.X)
    largest = design.point.extremes()[1]
    if design.U is None or design.point.c is None:
        W = plant.to_force(W)
        return doubled((W * (largest / values)) @ adjoint(W)) / 2
    scale = largest / design.point.c
    Q = LowRankEnergy(scale, plant.M, plant.to_force(design.U @ W), largest / values - scale)
    return Q if plant.is_sparse else Q.toarray()


def _least_loop(plant: Plant, Q: Array, design: Design) -> Solution | None:
    dynamics = plant.dynamics
    stricter = plant.margin + design.spare
    loop = solve(Problem(dynamics.A, dynamics.B, E=dynamics.M, energy=Q, margin=stricter))
    excess, error = excess_rate(plant, Q, loop.K)
    if not excess < -error:
        return None
    return replace(loop, abscissa=excess - plant.margin, _resolution=error)


def _given_loop(plant: Plant, Q: LowRankEnergy, design: Design) -> Solution | None:
    assert design.K is not None
    K = adjoint(plant.to_force(adjoint(design.K)))
    measures, rate = measured_low_rank(plant, Q, K)
    excess, error = measures.abscissa * rate + plant.margin, measures.resolution * rate
    if measures.objection(_ROUNDING) or not excess < -error:
        return None
    # The check's rates are relative to Q's multiple of the plant's energy, not to Q.
    slowing = Q.scale / (Q.scale + Q.weights.max(initial=0))
    return Solution(
        K=K,
        norm=float(np.linalg.norm(K)),
        lower_bound=0.0,
        abscissa=excess * slowing - plant.margin,
        gap=1.0,
        optimal=False,
        violation=measures.violation,
        method="subspace",
        norm_type="fro",
        margin=plant.margin,
        _resolution=error * slowing,
    )
