"""The minimal polynomial of the squared least Frobenius norm."""

import math
from fractions import Fraction

from workbench._base.numbers import whole_number
from workbench._base.progress import report
from workbench._methods.choice import checked_options
from workbench._methods.job import MAX_DIGITS, Options
from workbench._model.problem import Problem
from workbench._results.closed_forms import Identification
from workbench._tasks.task import task

_MAX_DEGREE = 64
_DIGITS_PER_COEFFICIENT = 30
# Enough to tell the size of the norm.
_ROUGH_DIGITS = 5


@task
def identify(problem: Problem, max_degree: int = 12, digits: int | None = None) -> Identification:
    """Search by LLL for the minimal polynomial of the squared least Frobenius norm.

    Parameters
    ----------
    problem : Problem
        With short rational entries. A float such as 0.1 has 55 decimals, and so no short answer.
    max_degree : int
        At most 64.
    digits : int, optional
        For the search; by default 30 for each coefficient, and more if the norm is far from 1.

    Returns
    -------
    Identification
        The polynomial, or the heights that were excluded. It is evidence, never a proof.

    Examples
    --------
    >>> identify(Problem([[1, 0], [0, -1]], [3, 0])).coefficients
    (9, -1)
    """
    import flint

    from workbench._certificates.decision import decide_feasible
    from workbench._certificates.escalation import certified, require_affordable

    degree = whole_number("max_degree", max_degree, _MAX_DEGREE)
    if digits is not None:
        digits = whole_number("digits", digits, MAX_DIGITS, least=3 * (degree + 1))
    options = checked_options(problem, Options(digits=_ROUGH_DIGITS))
    decision = decide_feasible(problem)
    if digits is None:
        # The powers of a very large or small x differ by digits that tell LLL nothing.
        size = certified(decision, options, _ROUGH_DIGITS).bounds.upper.adjusted()
        digits = min(_DIGITS_PER_COEFFICIENT * (degree + 1) + 2 * degree * abs(size), MAX_DIGITS)
    require_affordable(problem, 2 * digits + 10)
    x = (certified(decision, options, 2 * digits + 10).certificate.upper or Fraction(0)) ** 2
    if not x:
        return Identification((1, 0), digits, degree, 0)
    report("reducing the lattice")
    powers = [x**k / max(x, Fraction(1)) ** degree for k in range(degree + 1)]
    lattice = [
        [int(j == k) for j in range(degree + 1)] + [round(power * 10**digits)]
        for k, power in enumerate(powers)
    ]
    shortest = [int(entry) for entry in flint.fmpz_mat(lattice).lll().tolist()[0]]
    for factor, _ in flint.fmpz_poly(shortest[:-1]).factor()[1]:
        terms = [int(c) * x**k for k, c in enumerate(factor.coeffs())]
        if abs(sum(terms)) * 10 ** (2 * digits) <= sum(map(abs, terms)):
            return Identification(tuple(map(int, factor.coeffs()[::-1])), digits, degree, 0)
    # A relation of height h is a lattice vector shorter than 2(degree + 1)h, and LLL's first vector
    # is within 2^(degree/2) of the shortest.
    height = math.log10(max(map(abs, shortest))) - math.log10(2 * (degree + 1) * 2 ** (degree / 2))
    return Identification(None, digits, degree, max(math.floor(height), 0))
