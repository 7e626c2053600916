"""Minimise ‖K‖ subject to S − Sym(BKC) ⪯ 0, by a general solver through CVXPY.

This is the paper's "The LMI framework", which bounds the norm by a second matrix inequality.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from workbench._base import progress
from workbench._base.errors import InputError
from workbench._base.matrix import Array
from workbench._base.memory import require_memory
from workbench._linalg.arithmetic import DOUBLES, frobenius, sym
from workbench._linalg.householder import range_of
from workbench._methods.candidate import Candidate, lifted
from workbench._methods.job import Job, Options
from workbench._model.problem import Problem
from workbench._model.standard_form import Pair
from workbench._results.solution import Step

FORMULATIONS = ("compact", "paper")

_OPTIONS: dict[str, dict[str, Any]] = {
    "CLARABEL": {"tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11, "tol_feas": 1e-11},
    "SCS": {"eps_abs": 1e-10, "eps_rel": 1e-10, "max_iters": 50_000},
    "CVXOPT": {"abstol": 1e-8, "reltol": 1e-8, "feastol": 1e-8},
}
# Clarabel's time grows as the sixth power of the order of a block, and SCS's as the third.
_CLARABEL_ORDER = 50
# An input or a sensor this many times stronger than it needs to be has its variable scaled down.
_STRONG = 10
# A general solver misses the constraint by about this much, so it is asked for that much more.
_TIGHTENING = 1e-8
# An equation this much weaker than the strongest is a rounding error of the others.
_DEPENDENT = 1e-11


def lmi_candidates(job: Job) -> Iterator[Candidate]:
    form, options, reductions = job.survey.form, job.options, job.reductions()
    neutral = np.hstack([side.kernel_basis(side.neutral) for side in reductions])
    neutral = range_of(neutral, DOUBLES).basis() if neutral.size else neutral
    given = form.C, neutral, options.norm, options.formulation, str(options.solver)
    yield solve_lmi(form.pair, *given)
    if job.survey.status == "feasible":
        room = min(min(side.d, default=np.inf) for side in reductions)
        yield solve_lmi(form.shifted(min(_TIGHTENING * form.pair.size, room / 2)).pair, *given)


def with_solver(problem: Problem, options: Options) -> Options:
    """The options with their solver, once it is known to be there and to fit."""
    (n, q), norm, formulation = problem._real_shape, options.norm, options.formulation
    sensors = None if problem.C is None else problem.C.shape[0] * n // problem.n
    p = sensors or n
    orders = [n]
    if norm == "2" or formulation == "paper":
        orders.append(q + p if norm == "2" else q * p + 1)
    name = (options.solver or ("CLARABEL" if max(orders) <= _CLARABEL_ORDER else "SCS")).upper()
    entries = [order * (order + 1) / 2 for order in orders]
    # Measured peaks, rounded up: the modelling layer, then the solver's own linear system.
    doubles = 60 * n * n * q + 120 * sum(entries) + 4 * (q * p) ** 2
    if sensors:
        doubles += 30 * n * n * q * p
    if name == "CLARABEL":
        doubles += 8 * sum(count**2 for count in entries)
    elif name != "SCS":
        doubles += 6 * sum(entries) * q * p
    advice = "use a reduced model" if sensors else 'use method="dual", which needs no LMI'
    advice += ', or solver="SCS"' * (name != "SCS")
    require_memory(doubles, f"an LMI of order {max(orders):,} in {name}", advice)
    import cvxpy

    if name not in cvxpy.installed_solvers():
        installed = ", ".join(cvxpy.installed_solvers())
        raise InputError(f"the solver {name} is not installed; CVXPY has {installed}")
    return replace(options, solver=name)


def solve_lmi(
    pair: Pair, C: Array | None, neutral: Array, norm: str, formulation: str, solver: str
) -> Candidate:
    """``neutral`` has orthonormal columns on which every feasible closed loop vanishes."""
    import cvxpy

    progress.report(f"solving the LMI with {solver}")
    values, vectors = np.linalg.eigh(pair.S)
    # In the eigenbasis, a diagonal congruence keeps large negative eigenvalues from hiding the
    # small positive ones, and K is measured in units of a lower bound for its norm.
    scaling = 1 / np.sqrt(abs(values) + values[-1])
    top = vectors[:, values > 0] * values[values > 0]
    sensed = vectors[:, values > 0] if C is None else C @ vectors[:, values > 0]
    unit = frobenius(top) ** 2 / frobenius(pair.B.T @ top @ sensed.T)
    reach = np.linalg.norm(pair.B.T @ top, axis=0) * np.linalg.norm(sensed, axis=0)
    clear = values[values > 0] > pair.tolerance
    unit = (values[values > 0][clear] ** 2 / reach[clear]).max(initial=unit)
    S = np.diag(values * scaling**2)
    B = vectors.T @ pair.B * scaling[:, None] * unit
    # A strong input or sensor needs far less than that unit.
    sensors = np.ones(len(S)) if C is None else np.linalg.norm(C, axis=1)
    strength = np.outer(np.linalg.norm(pair.B, axis=0), sensors) * unit / pair.size
    shares = 1 / np.maximum(strength / _STRONG, 1)
    variable = cvxpy.Variable(shares.shape)
    K = cvxpy.multiply(shares, variable)
    right = np.diag(scaling) if C is None else C @ vectors * scaling
    BK = B @ K @ right
    loop = S - (BK + BK.T) / 2

    # Without an interior no solver is accurate, so state what is forced as an equation.
    N = np.linalg.qr(vectors.T @ neutral / scaling[:, None])[0]
    equations = _independent_equations(B, right, N)
    forced = [equations.T @ cvxpy.vec(loop @ N, order="C") == 0] if equations.size else []
    dissipating = loop - N @ N.T << 0
    objective, norm_blocks = _objective(K, norm, formulation)
    program = cvxpy.Problem(cvxpy.Minimize(objective), [dissipating, *forced, *norm_blocks])
    result = _run(program, solver)
    if isinstance(result, str):
        return Candidate(np.zeros(K.shape), failure=f"{solver} {result}")

    gain = result.primal_vars[variable.id] * shares * unit
    gain = gain @ vectors.T if C is None else gain
    weights, basis = np.linalg.eigh(sym(result.dual_vars[dissipating.id]))
    back = vectors * scaling
    duals = [back @ (basis * np.sqrt(np.maximum(weights, 0)))]
    if forced:
        Y = np.reshape(equations @ np.ravel(result.dual_vars[forced[0].id]), N.shape) / 2
        size = frobenius(back @ N)
        duals = lifted(duals, back @ N / size, back @ Y * size, DOUBLES)
    return Candidate(gain, duals, [Step(np.linalg.norm(gain, "fro" if norm == "fro" else 2))])


def _independent_equations(B: Array, right: Array, N: Array) -> Array:
    """A basis of the range of K ↦ Sym(B·K·right)·N. Dependent equations make solvers fail."""
    if not N.size:
        return N
    image = np.einsum("ia,bj->ijab", B, right @ N) + np.einsum("bi,aj->ijab", right, B.T @ N)
    U, values, _ = np.linalg.svd(image.reshape(N.size, -1), full_matrices=False)
    return U[:, values > _DEPENDENT * values[0]]


def _objective(K: Any, norm: str, formulation: str) -> tuple[Any, list[Any]]:
    import cvxpy

    if formulation == "compact":
        return (cvxpy.sum_squares(K) if norm == "fro" else cvxpy.sigma_max(K)), []
    (q, p), gamma = K.shape, cvxpy.Variable()
    if norm == "2":
        block = [[gamma * np.eye(q), K], [K.T, gamma * np.eye(p)]]
    else:
        column = cvxpy.reshape(K, (q * p, 1), order="F")
        block = [[np.eye(q * p), column], [column.T, cvxpy.reshape(gamma, (1, 1), order="F")]]
    return gamma, [cvxpy.bmat(block) >> 0]


def _run(program: Any, solver: str) -> Any:
    """The solver's result, or what went wrong.

    ``program.solve`` would warn of an inaccurate result, where our check measures it instead.
    """
    import cvxpy

    options = dict(_OPTIONS.get(solver, {}))
    try:
        data, chain, inverse = program.get_problem_data(solver, solver_opts=options)
    except cvxpy.SolverError:
        raise InputError(f"the solver {solver} does not take semidefinite programs") from None
    try:
        result = chain.invert(chain.solve_via_data(program, data, solver_opts=options), inverse)
    except (cvxpy.SolverError, ArithmeticError) as error:
        return f"failed: {error}"
    if result.status not in cvxpy.settings.SOLUTION_PRESENT:
        return f"found no K and reported {result.status!r}, though the existence conditions hold"
    return result
