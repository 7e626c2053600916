"""From a measured candidate to a solution in the user's units, or to an error."""

from workbench._base.errors import ConvergenceError
from workbench._check.measures import Measures
from workbench._methods.candidate import Candidate
from workbench._methods.job import Options
from workbench._methods.table import METHODS
from workbench._model.problem import Problem
from workbench._model.standard_form import StandardForm
from workbench._results.solution import Solution, user_history


def judged(
    problem: Problem, form: StandardForm, options: Options, candidate: Candidate, measures: Measures
) -> Solution:
    """The solution, if the solver finished and the check has no objection. Otherwise it raises."""
    failure = candidate.failure
    if not failure and (
        objection := measures.objection(METHODS[options.method].tolerance(options))
    ):
        failure = f"{options.solver or options.method} claimed success, but {objection}"
    bound = measures.bound.value if failure else min(measures.bound.value, measures.norm)
    solution = Solution(
        K=form.user_gain(measures.K),
        norm=measures.norm * form.units.gain,
        lower_bound=bound * form.units.gain,
        abscissa=measures.abscissa * form.units.rate,
        gap=abs(measures.gap),
        optimal=not failure and measures.is_optimal,
        violation=float(measures.violation),
        method=options.method,
        norm_type=options.norm,
        margin=problem.margin,
        history=user_history(candidate.history, form.units, form.is_complex, options.norm),
        _resolution=measures.resolution * form.units.rate,
        _uncertainty=measures.uncertainty,
        _accepted=not failure,
        _problem=problem,
    )
    if failure:
        raise ConvergenceError(failure, solution)
    return solution
