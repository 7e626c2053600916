"""Running a method in double precision, and keeping the work that serves other margins too."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from workbench._base.errors import BREAKDOWNS, ConvergenceError, InputError
from workbench._check.measures import OPTIMAL_GAP, Measures, lower_bound, measure
from workbench._check.verdict import judged
from workbench._methods.candidate import Candidate
from workbench._methods.choice import chosen_method
from workbench._methods.dual import solved_by_dual
from workbench._methods.job import Job, Options
from workbench._model.problem import Problem
from workbench._model.projection import CHEAP_EXACT_STATES
from workbench._model.routes import fits_exact_work, needs_more_digits, suits_sparse_path
from workbench._model.standard_form import DWARFING_MARGIN, standard_form
from workbench._model.survey import Survey
from workbench._results.feasibility import InfeasibleError
from workbench._results.reporting import report_of
from workbench._results.solution import Solution

# Up to here, a sparse problem on which its method fails is solved densely instead.
_DENSE_FALLBACK_TO = 4000
# A small graded problem goes exact rather than return a norm less certain than this.
_WORTH_EXACT_WORK = 1e-10


class Dispatcher:
    """Solves one plant, at any margin."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self._given, self._method = options, chosen_method(problem, options)
        self._options = self._method.prepared(problem, replace(options, method=self._method.name))
        self._form, self._kept = None, dict[str, Any]()
        if not (
            self._method.is_dual and self._can_go_exact(problem) and needs_more_digits(problem)
        ):
            sparse = self._method.sparse and suits_sparse_path(problem)
            self._form = standard_form(problem, sparse=sparse)

    def solve(self, problem: Problem) -> Solution:
        found = self.outcome(problem)
        if isinstance(found, Survey):
            raise InfeasibleError(report_of(problem, found))
        return found

    def outcome(self, problem: Problem) -> Solution | Survey:
        """The solution, or the survey that shows that there is none."""
        if self._form is None:
            return self._exactly(problem)
        form = self._form.with_margin(problem.margin)
        if not abs(form.margin) < DWARFING_MARGIN:
            return Dispatcher(problem, self._given).outcome(problem)
        job = Job(Survey(form), self._options, self._given.method == "auto", self._kept)
        if not form.is_sparse and not job.survey.scaled.graded:
            if self._method.before_status and not job.survey.scaled.suspects().any():
                # Such a method does not see an uncontrollable growing mode.
                with suppress(ConvergenceError):
                    return self._best(problem, job, job.survey.sides[0].is_below(form.B.T * 0))
            job.survey = Survey(form, job.reductions())
        if not job.survey.is_decided(problem):
            return self._exactly(problem)
        return job.survey if job.survey.status == "infeasible" else self._rescued(problem, job)

    def _rescued(self, problem: Problem, job: Job) -> Solution | Survey:
        """The method's best, or where that falls short a dearer route's."""
        survey = job.survey
        exact = self._can_go_exact(problem) and (self._method.is_dual or survey.scaled.graded)
        try:
            found = self._best(problem, job, survey.status == "dissipative")
        except ConvergenceError:
            if exact:
                return self._exactly(problem)
            fits = not survey.form.is_sparse or problem.n <= _DENSE_FALLBACK_TO
            if not ((fallback := self._method.fallback) and job.is_automatic and fits):
                raise
            return Dispatcher(problem, replace(self._options, method=fallback)).outcome(problem)
        formed = survey.form.formed is not None and problem.n <= CHEAP_EXACT_STATES
        bearable = _WORTH_EXACT_WORK if survey.scaled.graded or formed else OPTIMAL_GAP
        vague = found._uncertainty > bearable and survey.status == "feasible"
        if exact and (vague or not found.optimal):
            with suppress(ConvergenceError, InputError):
                # On its exact entries, a borderline problem may be infeasible by a rounding error.
                return better if isinstance(better := self._exactly(problem), Solution) else found
        return found

    def _best(self, problem: Problem, job: Job, dissipative: bool) -> Solution:
        """The first candidate that is as good as doubles allow, or else the best that passes."""
        accepted, failures, form = [], [], job.survey.form
        attempts = [Candidate(form.no_feedback())] if dissipative else self._candidates(job)
        for candidate in attempts:
            measures = self._measured(job, candidate)
            try:
                accepted.append(judged(problem, form, self._options, candidate, measures))
            except ConvergenceError as error:
                failures.append(error)
                continue
            improvable = self._method.is_dual and measures.scaled.graded
            if not improvable or measures.is_at_rounding_level:
                break
        if not accepted:
            raise (failures or [ConvergenceError("no subspace holds the least K in doubles")])[0]
        return min(accepted, key=lambda solution: solution._uncertainty)

    def _candidates(self, job: Job) -> Iterator[Candidate]:
        # The check, not a warning, says what an overflow has done.
        candidates, quietly = self._method.candidates(job), np.errstate(all="ignore")(next)
        try:
            while (candidate := quietly(candidates, None)) is not None:
                yield candidate
        except BREAKDOWNS as error:
            failure = f"the computation broke down: {error}"
            yield Candidate(job.survey.form.no_feedback(), failure=failure)

    def _measured(self, job: Job, candidate: Candidate) -> Measures:
        survey, form, norm = job.survey, job.survey.form, self._options.norm
        measures = measure(form, candidate, norm, (survey.scaled, survey.sides[0]))
        if self._method.is_dual or form.is_sparse or form.C is not None or measures.is_sharp:
            return measures
        # Any P gives a valid bound, and the best one shows the true error.
        with suppress(*BREAKDOWNS), np.errstate(all="ignore"):
            duals = solved_by_dual(job, job.reductions()[0]).duals
            bound = lower_bound(form, duals, norm, measures.scaled)
            return replace(measures, bound=max(measures.bound, bound))
        return measures

    def _can_go_exact(self, problem: Problem) -> bool:
        small = problem.n <= self._method.exact_states and self._options.inner != "euler"
        return small and fits_exact_work(problem)

    def _exactly(self, problem: Problem) -> Solution | Survey:
        from workbench._certificates.decision import decide
        from workbench._certificates.digits import solve_and_round

        if (decision := decide(problem)).status == "infeasible":
            return decision.survey
        if not self._can_go_exact(problem):
            raise ConvergenceError(
                "double precision cannot decide this problem, whose entries differ so widely in "
                'size; use method="auto"'
            )
        return solve_and_round(decision, self._options)
