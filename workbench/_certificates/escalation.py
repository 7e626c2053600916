"""Raising the working precision until a solver's result passes the checker."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from workbench import checker
from workbench._base import progress
from workbench._base.errors import CertificateError, ConvergenceError, InputError
from workbench._certificates.decision import Decision
from workbench._certificates.document import bounds_document
from workbench._certificates.refinement import refine
from workbench._certificates.witnesses import Bounds, rational_bounds, zero_bounds
from workbench._check.measures import measure
from workbench._check.verdict import judged
from workbench._linalg.arithmetic import DOUBLES
from workbench._linalg.multiprecision import Multiprecision
from workbench._methods.candidate import Candidate
from workbench._methods.choice import chosen_method
from workbench._methods.job import Job, Options
from workbench._methods.table import Method
from workbench._model.problem import Problem
from workbench._model.survey import Survey
from workbench._results.certificate import Certificate

# Working digits beyond those to be proved, tried in turn.
_GUARDS = (10, 40, 120, 400, 1500)
# A method has converged to a K that is not the least, if its gap is above this.
_FALSE_MINIMUM_DIGITS = 8


@dataclass(frozen=True)
class Certified:
    certificate: Certificate
    bounds: Bounds
    candidate: Candidate
    method: str


def require_affordable(problem: Problem, digits: int) -> None:
    n, bits = problem._real_shape[0], _bits(digits + 100)
    too_much = (
        n**3 // 6 * bits**2 > checker.MAX_WORK or n * n * bits > 5 * checker.MAX_MATRIX_DIGITS
    )
    if n <= checker.MAX_ORDER and too_much:
        raise InputError(
            f"a proof to {digits:,} digits with {problem.n:,} states is past the checker's limit "
            "on work; ask for fewer digits"
        )


def certified(decision: Decision, options: Options, digits: int) -> Certified:
    """Raise the working precision until a candidate passes the checker."""
    method, reason = chosen_method(decision.problem, options), "no solver gave a lower bound"
    for arithmetic, candidate in _candidates(decision, method, options, digits):
        if candidate.failure:
            _refuse_stalled(decision, options, candidate)
        progress.report(f"proving {digits} digits")
        bounds: Bounds | None = zero_bounds(decision, options.norm)
        claimed = digits
        if decision.status != "dissipative":
            bounds = rational_bounds(decision, candidate, arithmetic, options.norm, digits)
        if method.has_false_minima and (bounds is None or bounds.digits < _FALSE_MINIMUM_DIGITS):
            # Show the true gap, with the best P there is.
            duals = certified(decision, replace(options, method="auto"), digits).candidate.duals
            candidate = replace(candidate, duals=[arithmetic.array(V) for V in duals])
            bounds = rational_bounds(decision, candidate, arithmetic, options.norm, digits)
            claimed = digits if bounds is None else int(min(bounds.digits, digits))
        if bounds is None or bounds.digits < claimed:
            reason = f"the bounds agree to {bounds.digits if bounds else 0} digits only"
            continue
        bits = _bits(arithmetic.digits + 10)
        try:
            document = bounds_document(decision, bounds, options.norm, claimed, bits)
            return Certified(Certificate(document), bounds, candidate, method.name)
        except CertificateError as error:
            reason = str(error)
            if "limit" in reason:
                raise InputError(f"the certificate would be too large: {reason}") from None
    raise ConvergenceError(
        f"{digits} digits could not be proved, even with {_GUARDS[-1]} more to work with: {reason}"
    )


def _refuse_stalled(decision: Decision, options: Options, stalled: Candidate) -> None:
    """Raise its failure. The last iterate has no digits to speak of, so doubles measure it."""
    form = decision.exact.rounded(DOUBLES)
    rough = replace(stalled, K=DOUBLES.array(stalled.K), duals=[*map(DOUBLES.array, stalled.duals)])
    judged(decision.problem, form, options, rough, measure(form, rough, options.norm))


def _candidates(
    decision: Decision, method: Method, options: Options, digits: int
) -> Iterator[tuple[Multiprecision, Candidate]]:
    in_doubles = decision.form.arithmetic is DOUBLES
    if method.refined and in_doubles and decision.status == "feasible" and options.norm == "fro":
        for guard in _GUARDS[:2]:
            arithmetic = Multiprecision(digits + guard + 10)
            if (candidate := refine(decision, arithmetic)) is None:
                break
            yield arithmetic, candidate
    for guard in _GUARDS:
        # A borderline problem's bound converges with the square root of the precision.
        factor = 2 if decision.status == "borderline" else 1
        arithmetic = Multiprecision(factor * (digits + guard) + decision.digits)
        if decision.status == "dissipative":
            yield arithmetic, Candidate(decision.form.no_feedback())
            continue
        progress.report(f"solving with {arithmetic.digits} digits")
        job = Job(Survey(decision.exact.rounded(arithmetic)), options)
        job.survey = Survey(job.survey.form, job.reductions())
        if method.precise:
            resolution = arithmetic.context.mpf(10) ** -min(guard, digits + 5)
            yield arithmetic, method.precise(job, resolution)
        else:
            yield arithmetic, next(method.candidates(job))


def _bits(digits: int) -> int:
    return int(3.33 * digits)
