"""Choosing a path in double precision, and keeping the work that serves other margins too."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from workbench._arithmetic import DOUBLES
from workbench._check import lower_bound, measure
from workbench._errors import ConvergenceError, InfeasibleError, InputError
from workbench._feasibility import dense_report, reductions_of, sparse_report, worst_status
from workbench._judging import judged
from workbench._large.krylov import Krylov
from workbench._methods import dual_solver, run_method
from workbench._options import GL_METHODS, Options
from workbench._plant import (
    DWARFING_MARGIN,
    STATES_PER_INPUT,
    Plant,
    needs_more_digits,
    plant_of,
    suits_sparse_path,
)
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


class Workspace:
    """Solves one plant, at any margin."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self._given, self._automatic = options, options.method == "auto"
        sparse = suits_sparse_path(problem)
        self._options = options = _resolved(problem, options, sparse)
        sparse = sparse and options.method in ("subspace", *GL_METHODS)
        self._in_doubles = options.method != "dual" or not needs_more_digits(problem)
        if self._in_doubles:
            self._plant = plant_of(problem, sparse=sparse)
        self._dual = dual_solver(options.norm)
        self._krylov: Krylov | None = None
        self._reduced: tuple[float, list[Reduction]] | None = None

    def solve(self, problem: Problem) -> Solution:
        if not self._in_doubles:
            from workbench._precise.solving import solve_and_round

            return solve_and_round(problem, self._options)
        plant, options = self._plant.with_margin(problem.margin), self._options
        if not abs(plant.margin) < DWARFING_MARGIN:
            return Workspace(problem, self._given).solve(problem)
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
            # The subspace does not see an uncontrollable growing mode.
            solvable = ("feasible", "borderline")
            if not self._automatic and worst_status(self._reductions(plant)) in solvable:
                raise
            return self._solve_dense(problem, plant, replace(options, method="dual"))

    def _solve_dense(self, problem: Problem, plant: Plant, options: Options) -> Solution:
        reductions = self._reductions(plant)
        status = worst_status(reductions)
        if status == "infeasible":
            raise InfeasibleError(dense_report(problem, plant, reductions))
        if status == "dissipative":
            candidate = _no_feedback(plant)
        elif options.method == "dual":
            candidate = self._dual(reductions[0])
        else:
            candidate = run_method(plant, reductions, options)
        measures = measure(DenseSpectrum(plant), candidate, options.norm)
        if options.method != "dual" and plant.C is None and not measures.is_sharp:
            # Any P gives a valid bound, and the best one shows the true error.
            bound = lower_bound(plant, self._dual(reductions[0]).duals, options.norm)
            measures = replace(measures, bound=max(measures.bound, bound))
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
        return self._judged(problem, spectrum, candidate)

    def _solve_on_subspace(self, problem: Problem, spectrum: Spectrum) -> Solution:
        plant = spectrum.plant
        if not plant.is_sparse and plant.pair.is_dissipative():
            candidate = _no_feedback(plant)
        else:
            self._krylov = self._krylov or Krylov(plant, spectrum.Q)
            candidate = self._krylov.solve(spectrum, self._dual)
        return self._judged(problem, spectrum, candidate)

    def _judged(self, problem: Problem, spectrum: Spectrum, candidate: Candidate) -> Solution:
        measures = measure(spectrum, candidate, self._options.norm)
        return judged(problem, spectrum.plant, self._options, candidate, measures)

    def _reductions(self, plant: Plant) -> list[Reduction]:
        margin, reductions = self._reduced or (None, [])
        if margin == plant.margin:
            return reductions
        # A reduction keeps the rounding errors of the margin that it was made at.
        if margin is None or plant.M is not None or reductions[0].pair.size > 2 * plant.pair.size:
            self._reduced = plant.margin, reductions_of(plant)
            return self._reduced[1]
        shift = plant.margin - margin
        return [side.shifted(replace(plant.pair, B=side.pair.B), shift) for side in reductions]


def _resolved(problem: Problem, options: Options, sparse: bool) -> Options:
    """The options with nothing left to choose, once the method is known to fit."""
    method = options.method
    copies = problem._copies
    n, q = copies * problem.n, copies * problem.q
    if method == "auto":
        large = sparse or n >= max(_DENSE_SUBSPACE_FROM, 2 * STATES_PER_INPUT * q)
        method = "lmi" if problem.C is not None else "subspace" if large else "dual"
    if method == "pencil":
        require_small(n, q)
    if method == "lmi":
        sensors = None if problem.C is None else copies * problem.C.shape[0]
        solver = choose_solver(n, q, sensors, options.norm, options.formulation, options.solver)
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
