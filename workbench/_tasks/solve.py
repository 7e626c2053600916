"""From a problem to a checked solution."""

from workbench._methods.choice import checked_options
from workbench._methods.job import Options
from workbench._model.problem import Problem
from workbench._results.solution import Solution
from workbench._tasks.dispatcher import Dispatcher
from workbench._tasks.task import task


@task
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
) -> Solution:
    """Find the least K for which the numerical abscissa of A − BK is at most −margin.

    Parameters
    ----------
    problem : Problem
    norm : {"fro", "2"}
    method : {"auto", "dual", "subspace", "gl", "gl+", "lmi", "reduction", "pencil"}
        ``"auto"`` is ``"dual"``, on a ``"subspace"`` if the problem is large, or ``"reduction"``
        for output feedback.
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

    Returns
    -------
    Solution
        K, its norm, a lower bound on the least norm, and whether the closed loop is stable.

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
    given = Options(norm, method, m, digits, solver, formulation, inner, outer)
    options = checked_options(problem, given)
    if options.digits:
        from workbench._certificates.digits import solve_to_digits

        return solve_to_digits(problem, options)
    return Dispatcher(problem, options).solve(problem)
