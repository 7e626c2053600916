"""The exact solution for one input."""

from workbench._base.errors import InputError
from workbench._model.problem import Problem
from workbench._results.closed_forms import SecularEquation
from workbench._tasks.task import task

_MAX_SECULAR_STATES = 30


@task
def secular_equation(problem: Problem) -> SecularEquation:
    """The secular equation of a problem with one input and up to 30 states.

    Parameters
    ----------
    problem : Problem
        With rational entries, and neither dissipative nor infeasible.
    progress : bool
        Show a status line on standard error.

    Returns
    -------
    SecularEquation
        The equation in SymPy, and the least norm as an algebraic number.

    Examples
    --------
    >>> secular_equation(Problem([[1, 0], [0, -1]], [3, 0])).norm
    1/3
    """
    import sympy

    from workbench._certificates.decision import decide_feasible
    from workbench._linalg.rational import columns

    if problem.q != 1 or problem.n > _MAX_SECULAR_STATES:
        raise InputError(
            f"the secular equation is for one input and up to {_MAX_SECULAR_STATES} states, and "
            f"this problem has n = {problem.n}, q = {problem.q}"
        )
    decision = decide_feasible(problem)
    if decision.status == "dissipative":
        raise InputError("K = 0 already meets the margin, so there is no equation to solve")
    s = sympy.Symbol("s")
    S, b = decision.exact.S, columns(decision.exact.B, [0])
    plain, updated = (
        sympy.Poly([sympy.Rational(int(c.p), int(c.q)) for c in X.charpoly().coeffs()[::-1]], s)
        for X in (S, S + b * b.transpose())
    )
    # φ = 1 − det(sI − S − bbᵀ)/det(sI − S).
    top, bottom = (-4 * s * plain).cancel(plain - updated, include=True)
    derivative = (top.diff() * bottom - top * bottom.diff()).cancel(bottom**2, include=True)[0]
    polynomial = derivative.clear_denoms(convert=True)[1].primitive()[1]
    polynomial *= sympy.sign(polynomial.LC())
    roots = [root for root in polynomial.real_roots() if root.is_positive]
    norm_squared = sympy.factor(top.as_expr() / bottom.as_expr())
    equation = sympy.Eq(polynomial.as_expr(), 0, evaluate=False)
    return SecularEquation(s, equation, norm_squared, roots[0] if roots else sympy.S.Zero)
