"""From a problem to a checked solution."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from workbench import _progress
from workbench._arithmetic import DOUBLES
from workbench._check import OPTIMAL_GAP, lower_bound, measure
from workbench._errors import ConvergenceError, InfeasibleError, InputError
from workbench._feasibility import dense_report, reductions_of, sparse_report, worst_status
from workbench._householder import range_of
from workbench._judging import judged
from workbench._large.krylov import Krylov
from workbench._methods import dual_solver, run_method
from workbench._options import GL_METHODS, Options, checked_options
from workbench._plant import STATES_PER_INPUT, Plant, plant_of, suits_sparse_path
from workbench._problem import Problem
from workbench._reduction import Reduction
from workbench._solution import Solution
from workbench._solvers.candidate import Candidate
from workbench._solvers.lmi import choose_solver
from workbench._solvers.pencil import require_small
from workbench._spectrum import DenseSpectrum, Spectrum

if TYPE_CHECKING:
    from workbench._large.sparse_spectrum import SparseSpectrum

# From here on, a factorisation and a subspace cost less than one eigendecomposition.
_DENSE_SUBSPACE_FROM = 1000
# Up to here, a sparse problem on which the subspace fails is solved densely instead.
_DENSE_FALLBACK_TO = 4000


def solve(
    problem: Problem,
    norm: str = "fro",
    method: str = "auto",
    m: int | None = None,
    digits: int | None = None,
    *,
    solver: str | None = None,
    formulation: str = "compact",
    inner: str = "auto",
    outer: str = "doubled",
    progress: bool = False,
) -> Solution:
    """Find the least K for which the numerical abscissa of A − BK is at most −margin.

    Parameters
    ----------
    problem : Problem
    norm : {"fro", "2"}
    method : {"auto", "dual", "subspace", "gl", "gl+", "lmi", "pencil"}
        ``"auto"`` is ``"dual"``, on a ``"subspace"`` if the problem is large, or ``"lmi"`` for
        output feedback.
    m : int, optional
        For GL, how many eigenvalues enter the functional. By default, as many as are positive at
        K = 0; ``"gl+"`` then raises m as it needs to.
    digits : int, optional
        Work beyond double precision, and prove this many digits of the norm and, in the Frobenius
        norm, of every entry of K relative to ‖K‖. At most 5000.
    solver : str, optional
        For ``"lmi"``, a CVXPY solver. By default Clarabel, or SCS for a large problem.
    formulation : {"compact", "paper"}
        For ``"lmi"``: the norm as the objective, or bounded by the paper's second inequality.
    inner : {"auto", "euler", "implicit"}
        GL's inner step. ``"auto"`` takes projected Euler steps until the flow turns stiff.
    outer : {"doubled", "classical"}
        GL's outer Newton step.
    progress : bool
        Show a status line on standard error.

    Raises
    ------
    InfeasibleError
        If no feedback meets the margin. Its ``report`` says what would help.
    ConvergenceError
        If the method stalls, or the check rejects its result.
    InputError
        If an option is senseless, or the work would exhaust memory.

    Examples
    --------
    >>> solution = solve(Problem([[1, 0], [0, -1]], [2, 0]))
    >>> round(solution.norm, 12), solution.optimal
    (0.5, True)
    """
    options = checked_options(
        problem,
        norm=norm,
        method=method,
        m=m,
        digits=digits,
        solver=solver,
        formulation=formulation,
        inner=inner,
        outer=outer,
    )
    with _progress.showing(progress):
        if options.digits:
            from workbench._precise.solving import solve_to_digits

            return solve_to_digits(problem, options)
        return Workspace(problem, options).solve(problem)


class Workspace:
    """Solves one plant in doubles, and keeps the work that serves its other margins too."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self._automatic = options.method == "auto"
        sparse = suits_sparse_path(problem)
        self._options = options = _resolved(problem, options, sparse)
        sparse = sparse and options.method in ("subspace", *GL_METHODS)
        self._plant = plant_of(problem, sparse=sparse)
        self._dual = dual_solver(options.norm)
        self._krylov: Krylov | None = None
        self._reduced: tuple[float, list[Reduction]] | None = None

    def solve(self, problem: Problem) -> Solution:
        plant, options = self._plant.with_margin(problem.margin), self._options
        if not plant.is_sparse and options.method != "subspace":
            return self._solve_dense(problem, plant, options)
        try:
            if plant.is_sparse:
                return self._solve_sparse(problem, plant)
            return self._solve_on_subspace(problem, DenseSpectrum(plant))
        except ConvergenceError:
            if plant.is_sparse:
                if not self._automatic or problem.n > _DENSE_FALLBACK_TO:
                    raise
                return Workspace(problem, replace(options, method="dual")).solve(problem)
            # The subspace sees neither an uncontrollable growing mode nor that K = 0 will do.
            if not self._automatic and self._status(plant) in ("feasible", "borderline"):
                raise
            return self._solve_dense(problem, plant, replace(options, method="dual"))

    def _solve_dense(self, problem: Problem, plant: Plant, options: Options) -> Solution:
        status, reductions = self._status(plant), self._reductions(plant)
        if status == "infeasible":
            raise InfeasibleError(dense_report(problem, plant, reductions))
        if status == "dissipative":
            candidate = _no_feedback(plant)
        elif options.method == "dual":
            candidate = self._dual(reductions[0])
        else:
            candidate = run_method(plant, reductions, options)
        measures = measure(DenseSpectrum(plant), candidate, options.norm)
        if measures.gap > OPTIMAL_GAP and options.method != "dual" and plant.C is None:
            # Any P gives a valid bound, and the best one shows the true gap.
            bound = lower_bound(plant, self._dual(reductions[0]).duals, options.norm)
            measures = replace(measures, lower_bound=max(measures.lower_bound, bound))
        return judged(problem, plant, options, candidate, measures)

    def _solve_sparse(self, problem: Problem, plant: Plant) -> Solution:
        from workbench._large.sparse_spectrum import SparseSpectrum

        spectrum, options = SparseSpectrum(plant), self._options
        if spectrum.status == "infeasible":
            raise InfeasibleError(sparse_report(problem, spectrum))
        if spectrum.status == "dissipative":
            candidate = _no_feedback(plant)
        elif options.method == "subspace":
            return self._solve_on_subspace(problem, spectrum)
        else:
            candidate = _sparse_gl(spectrum, options)
        return judged(
            problem, plant, options, candidate, measure(spectrum, candidate, options.norm)
        )

    def _solve_on_subspace(self, problem: Problem, spectrum: Spectrum) -> Solution:
        plant, options = spectrum.plant, self._options
        if not plant.is_sparse and plant.pair.is_dissipative():
            candidate = _no_feedback(plant)
        else:
            self._krylov = self._krylov or Krylov(plant, range_of(plant.B, DOUBLES).basis())
            candidate = self._krylov.solve(spectrum, self._dual)
        return judged(
            problem, plant, options, candidate, measure(spectrum, candidate, options.norm)
        )

    def _status(self, plant: Plant) -> str:
        return worst_status(self._reductions(plant))

    def _reductions(self, plant: Plant) -> list[Reduction]:
        margin, reductions = self._reduced or (None, [])
        if margin != plant.margin:
            if margin is None or plant.M is not None:
                self._reduced = plant.margin, reductions_of(plant)
                return self._reduced[1]
            shift = plant.margin - margin
            return [side.shifted(replace(plant.pair, B=side.pair.B), shift) for side in reductions]
        return reductions


def _resolved(problem: Problem, options: Options, sparse: bool) -> Options:
    """The options with nothing left to choose, once the method is known to fit."""
    method = options.method
    copies = 2 if problem.is_complex else 1
    n, q = copies * problem.n, copies * problem.q
    if method == "auto":
        large = sparse or n >= max(_DENSE_SUBSPACE_FROM, 2 * STATES_PER_INPUT * q)
        method = "lmi" if problem.C is not None else "subspace" if large else "dual"
    if method == "pencil":
        require_small(n, q)
    if method == "lmi":
        shape = q, n if problem.C is None else copies * problem.C.shape[0]
        solver = choose_solver(n, shape, options.norm, options.formulation, options.solver)
        options = replace(options, solver=solver)
    return replace(options, method=method)


def _no_feedback(plant: Plant) -> Candidate:
    return Candidate(DOUBLES.zeros(plant.B.shape[1], len(plant.B if plant.C is None else plant.C)))


def _sparse_gl(spectrum: SparseSpectrum, options: Options) -> Candidate:
    from workbench._large.gl_subspace import solve_sparse_gl

    if spectrum.status == "borderline" or options.inner == "euler":
        raise InputError(
            "on a large sparse plant, GL needs implicit steps and strict feasibility; "
            'use method="auto"'
        )
    return solve_sparse_gl(spectrum, options.gl_settings(spectrum.plant.copies))
