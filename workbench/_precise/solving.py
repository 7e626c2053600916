"""Solving to many digits. Whatever the method, the checker has the last word on its result."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np

from workbench import _fixed_point as fixed
from workbench import _progress, checker
from workbench._arithmetic import DOUBLES, frobenius
from workbench._certificates.certificate import Certificate
from workbench._certificates.document import bounds_document
from workbench._check import measure
from workbench._errors import CertificateError, ConvergenceError, InfeasibleError, InputError
from workbench._feasibility import dense_report
from workbench._judging import presented
from workbench._matrix import Array
from workbench._methods import run_method
from workbench._multiprecision import Multiprecision
from workbench._options import GL_METHODS, Options
from workbench._plant import complex_parts
from workbench._precise import exact as rationals
from workbench._precise.decision import Decision, decide
from workbench._precise.proof import Proof, prove, zero_proof
from workbench._precise.refinement import refine
from workbench._problem import Problem
from workbench._reduction import reduce
from workbench._solution import Solution, user_history
from workbench._solvers.candidate import Candidate
from workbench._solvers.dual import DualSolver
from workbench._solvers.spectral import solve_spectral
from workbench._spectrum import DenseSpectrum

# Working digits beyond those to be proved, tried in turn.
_GUARDS = (10, 40, 120, 400, 1500)
# Plain GL has converged to a K that is not the least, if its gap is above this.
_FALSE_MINIMUM_DIGITS = 8


@dataclass(frozen=True)
class Proved:
    certificate: Certificate
    proof: Proof
    candidate: Candidate


def require_affordable(problem: Problem, digits: int) -> None:
    n, bits = problem.n * (2 if problem.is_complex else 1), _bits(digits + 100)
    too_much = (
        n**3 // 6 * bits**2 > checker.MAX_WORK or n * n * bits > 5 * checker.MAX_MATRIX_DIGITS
    )
    if n <= checker.MAX_ORDER and too_much:
        raise InputError(
            f"a proof to {digits:,} digits with {problem.n:,} states is past the checker's limit "
            "on work; ask for fewer digits"
        )


def solve_to_digits(problem: Problem, options: Options) -> Solution:
    assert options.digits is not None
    # A norm that is right to 2N digits pins the minimiser to N.
    digits = 2 * (options.digits + 2) if options.norm == "fro" else options.digits + 2
    require_affordable(problem, digits)
    decision = decide(problem)
    if decision.status == "infeasible":
        raise InfeasibleError(dense_report(problem, decision.plant, [decision.reduction]))
    # The eigenvalues that coalesce are to be below 10^−N whatever the size of A.
    digits += max(int(0.302 * decision.exact.exponents[0]) - (digits - options.digits - 2), 0)
    try:
        result = proved(decision, options, digits)
    except _Stalled as stalled:
        raise _with_last_iterate(problem, decision, options, stalled.candidate) from None
    return _solution(problem, decision, options, result, digits)


class _Stalled(Exception):
    def __init__(self, candidate: Candidate) -> None:
        self.candidate = candidate


def proved(decision: Decision, options: Options, digits: int) -> Proved:
    """Raise the working precision until a candidate passes the checker."""
    reason = "no solver gave a lower bound"
    for arithmetic, candidate in _candidates(decision, options, digits):
        _progress.report(f"proving {digits} digits")
        proof: Proof | None = zero_proof(decision, options.norm)
        claimed = digits
        if decision.status != "dissipative":
            proof = prove(decision, candidate, arithmetic, options.norm, digits)
        if options.method == "gl" and (proof is None or proof.digits < _FALSE_MINIMUM_DIGITS):
            # Show the true gap, with the best P there is.
            duals = proved(decision, replace(options, method="dual"), digits).candidate.duals
            candidate = replace(candidate, duals=[arithmetic.array(V) for V in duals])
            proof = prove(decision, candidate, arithmetic, options.norm, digits)
            claimed = digits if proof is None else int(min(proof.digits, digits))
        if proof is None or proof.digits < claimed:
            reason = f"the bounds agree to {proof.digits if proof else 0} digits only"
            continue
        bits = _bits(arithmetic.digits + 10)
        try:
            document = bounds_document(decision, proof, options.norm, claimed, bits)
            return Proved(Certificate(document), proof, candidate)
        except CertificateError as error:
            reason = str(error)
            if "limit" in reason:
                raise InputError(f"the certificate would be too large: {reason}") from None
    raise ConvergenceError(
        f"{digits} digits could not be proved, even with {_GUARDS[-1]} more to work with: {reason}"
    )


def _candidates(
    decision: Decision, options: Options, digits: int
) -> Iterator[tuple[Multiprecision, Candidate]]:
    rough = decision.plant.arithmetic
    uses_gl = options.method in GL_METHODS
    refinable = rough is DOUBLES and decision.status == "feasible" and options.norm == "fro"
    if refinable and not uses_gl:
        for guard in _GUARDS[:2]:
            arithmetic = Multiprecision(digits + guard + 10)
            if (candidate := refine(decision, arithmetic)) is None:
                break
            yield arithmetic, candidate
    for guard in _GUARDS:
        # A borderline problem's bound converges with the square root of the precision.
        factor = 2 if decision.status == "borderline" else 1
        arithmetic = Multiprecision(factor * (digits + guard) + rough.digits)
        if decision.status == "dissipative":
            yield arithmetic, Candidate(None)
            continue
        _progress.report(f"solving with {arithmetic.digits} digits")
        plant = decision.exact.rounded(arithmetic)
        reduction = reduce(plant.pair)
        if uses_gl:
            candidate = run_method(plant, [reduction], options)
        elif options.norm == "fro":
            candidate = DualSolver()(reduction)
        else:
            candidate = solve_spectral(
                reduction, arithmetic.context.mpf(10) ** -min(guard, digits + 5)
            )
        if candidate.failure:
            raise _Stalled(candidate)
        yield arithmetic, candidate


def _bits(digits: int) -> int:
    return int(3.33 * digits)


def _with_last_iterate(
    problem: Problem, decision: Decision, options: Options, stalled: Candidate
) -> ConvergenceError:
    """The last iterate has no digits to speak of, so it is measured in doubles."""
    plant = decision.exact.rounded(DOUBLES)
    rough = replace(stalled, K=DOUBLES.array(stalled.K), duals=[*map(DOUBLES.array, stalled.duals)])
    measures = measure(DenseSpectrum(plant), rough, options.norm)
    return ConvergenceError(
        str(stalled.failure), presented(problem, plant, options, rough, measures)
    )


def _solution(
    problem: Problem, decision: Decision, options: Options, result: Proved, digits: int
) -> Solution:
    assert options.digits is not None
    exact, certificate = decision.exact, result.certificate
    assert certificate.lower is not None
    assert certificate.upper is not None
    arithmetic = Multiprecision(digits + 20)
    K = arithmetic.array(fixed.from_flint(result.proof.K))
    lower, upper = (_number(x, arithmetic) for x in (certificate.lower, certificate.upper))
    norm = frobenius(K) / arithmetic.context.sqrt(exact.copies) if options.norm == "fro" else upper

    _progress.report("measuring the closed loop")
    working = Multiprecision(options.digits + 10 + decision.plant.arithmetic.digits)
    loop = replace(exact, H=exact.H - rationals.sym(exact.B * result.proof.K)).rounded(working)
    abscissa = working.largest_eigenvalue(loop.H, loop.M) * loop.rate
    # Where K = 0 the abscissa is the plant's own. Otherwise it is the target, to the digits asked.
    resolution = loop.pair.tolerance * loop.rate
    if upper:
        resolution = loop.pair.size * loop.rate * working.context.mpf(10) ** -(options.digits + 1)
        abscissa = min(abscissa, -_number(problem._margin, working))
    steps = user_history(exact.rounded(arithmetic), result.candidate.history, options.norm)
    return Solution(
        K=_public_matrix(K, exact.copies),
        norm=_public(norm),
        lower_bound=_public(lower),
        abscissa=_public(abscissa),
        gap=_public(1 - lower / upper if upper else upper),
        optimal=certificate.digits == digits,
        violation=0.0,
        method="dual" if options.method == "auto" else options.method,
        norm_type=options.norm,
        margin=problem.margin,
        digits=options.digits,
        history=[
            replace(
                step,
                epsilon=_public(step.epsilon),
                f=None if step.f is None else _public(step.f),
                eigenvalues=tuple(map(_public, step.eigenvalues)),
            )
            for step in steps
        ],
        certificate=certificate,
        _resolution=_public(resolution),
    )


def _number(value: Fraction, arithmetic: Multiprecision) -> Any:
    return arithmetic.array([rationals.rational(value)])[0]


def _public(value: Any) -> Any:
    """A number of a private context as an ordinary mpf, with none of its digits rounded away."""
    return mpmath.mp.make_mpf(value._mpf_)


def _public_matrix(K: Array, copies: int) -> Any:
    if copies == 1:
        entries = np.frompyfunc(_public, 1, 1)(K)
    else:
        join = np.frompyfunc(lambda x, y: mpmath.mp.make_mpc((x._mpf_, y._mpf_)), 2, 1)
        entries = join(*complex_parts(K))
    return mpmath.matrix(entries.tolist())
