"""Whether any feedback meets the margin."""

from workbench._model.problem import Problem
from workbench._model.routes import fits_exact_work, needs_more_digits, suits_sparse_path
from workbench._model.standard_form import standard_form
from workbench._model.survey import Survey
from workbench._results.feasibility import Feasibility
from workbench._results.reporting import report_of
from workbench._tasks.task import task

# A small graded problem goes exact rather than show an abscissa with fewer digits than this leaves.
_BLURRED = 1e-6


@task
def feasibility(problem: Problem, *, exact: bool = False) -> Feasibility:
    """Decide whether some K makes the numerical abscissa of A − BK at most −margin.

    Parameters
    ----------
    problem : Problem
    exact : bool, optional
        Decide on the exact entries, with as many digits as it takes. Otherwise an eigenvalue
        within 16 rounding errors of the rows that it lives in counts as zero.
    progress : bool, optional
        Show a status line on standard error.

    Returns
    -------
    Feasibility
        The status and the best margin; if infeasible, also a witness and the actuators that lack.

    Raises
    ------
    ConvergenceError
        If large entries hide the answer from doubles, in a problem too large to go exact unasked.

    Examples
    --------
    >>> report = feasibility(Problem([[1, 0], [0, 2]], [0, 1]))
    >>> report.status, report.best_abscissa
    ('infeasible', 1.0)
    """
    if not (exact or needs_more_digits(problem)):
        survey = Survey(standard_form(problem, sparse=suits_sparse_path(problem)))
        if survey.is_decided(problem):
            report = report_of(problem, survey)
            if not (survey.scaled.graded and fits_exact_work(problem) and _is_blurred(report)):
                return report
    from workbench._certificates.decision import decide

    decision = decide(problem)
    return report_of(problem, decision.survey)


def _is_blurred(report: Feasibility) -> bool:
    errors = (report._open_loop_error, report.abscissa), (report.tolerance, report.best_abscissa)
    # A status that rests on the tolerance is left as doubles see it.
    strict = report.status in ("feasible", "infeasible")
    return strict and any(error > _BLURRED * abs(value) > 0 for error, value in errors)
