"""A solution to many digits, made from its certificate."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np

from workbench._base import progress
from workbench._base.matrix import Array
from workbench._certificates.decision import Decision, decide_feasible
from workbench._certificates.escalation import Certified, certified, require_affordable
from workbench._linalg import fixed_point as fixed
from workbench._linalg import rational as rationals
from workbench._linalg.arithmetic import frobenius
from workbench._linalg.multiprecision import Multiprecision, public
from workbench._methods.job import Options
from workbench._model.problem import Problem
from workbench._model.standard_form import complex_parts
from workbench._results.solution import GUARD_DIGITS, Solution, Step, user_history


def solve_to_digits(
    problem: Problem, options: Options, decision: Decision | None = None
) -> Solution:
    assert options.digits is not None
    # A norm that is right to 2N digits pins the minimiser to N.
    guarded = options.digits + GUARD_DIGITS
    digits = 2 * guarded if options.norm == "fro" else guarded
    require_affordable(problem, digits)
    decision = decision or decide_feasible(problem)
    # The eigenvalues that coalesce are to be below 10^−N whatever the size of A.
    digits += max(int(0.302 * decision.exact.exponents[0]) - (digits - guarded), 0)
    return _solution(decision, options, certified(decision, options, digits), digits)


def _solution(decision: Decision, options: Options, result: Certified, digits: int) -> Solution:
    assert options.digits is not None
    problem, exact, certificate = decision.problem, decision.exact, result.certificate
    assert certificate.lower is not None
    assert certificate.upper is not None
    arithmetic = Multiprecision(digits + 20)
    K = arithmetic.array(fixed.from_flint(result.bounds.K))
    lower, upper = (_number(x, arithmetic) for x in (certificate.lower, certificate.upper))
    root = arithmetic.context.sqrt(1 + exact.is_complex)
    norm = frobenius(K) / root if options.norm == "fro" else upper

    progress.report("measuring the closed loop")
    working = Multiprecision(options.digits + 10 + decision.digits)
    gain = result.bounds.K if exact.C is None else result.bounds.K * exact.C
    loop = replace(exact, H=exact.H - rationals.sym(exact.B * gain)).rounded(working)
    abscissa = working.largest_eigenvalue(loop.H, loop.M) * loop.units.rate
    # Where K = 0 the abscissa is the plant's own. Otherwise it is the target, to the digits asked.
    resolution = loop.pair.tolerance * loop.units.rate
    if upper:
        size = min(loop.pair.size * loop.units.rate, abs(problem.margin) or 1)
        resolution = size * working.context.mpf(10) ** -(options.digits + 1)
        abscissa = min(abscissa, -_number(problem._margin, working))
    steps, units = result.candidate.history, exact.units(arithmetic)
    return Solution(
        K=_public_matrix(K, exact.is_complex),
        norm=public(norm),
        lower_bound=public(lower),
        abscissa=public(abscissa),
        gap=public(1 - lower / upper if upper else upper),
        optimal=certificate.digits == digits,
        violation=0.0,
        method=result.method,
        norm_type=options.norm,
        margin=problem.margin,
        digits=options.digits,
        history=user_history(steps, units, exact.is_complex, options.norm, public),
        certificate=certificate,
        _problem=problem,
        _resolution=public(resolution),
    )


def solve_and_round(decision: Decision, options: Options) -> Solution:
    """A solution in doubles, for a problem that doubles cannot solve."""
    problem = decision.problem
    found = solve_to_digits(problem, replace(options, digits=17), decision)
    names = ("norm", "lower_bound", "abscissa", "gap", "_resolution")
    return replace(
        found,
        K=found._entries().astype(complex if problem.is_complex else float),
        digits=None,
        history=[Step(float(step.epsilon)) for step in found.history],
        certificate=None,
        **{name: float(getattr(found, name)) for name in names},  # type: ignore[arg-type]
    )


def _number(value: Fraction, arithmetic: Multiprecision) -> Any:
    return arithmetic.array([rationals.rational(value)])[0]


def _public_matrix(K: Array, is_complex: bool) -> Any:
    if not is_complex:
        entries = np.frompyfunc(public, 1, 1)(K)
    else:
        join = np.frompyfunc(lambda x, y: mpmath.mp.make_mpc((x._mpf_, y._mpf_)), 2, 1)
        entries = join(*complex_parts(K))
    return mpmath.matrix(entries.tolist())
