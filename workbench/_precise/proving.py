"""Raising the working precision until a solver's result passes the checker."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from workbench import _progress, checker
from workbench._arithmetic import DOUBLES
from workbench._certificates.certificate import Certificate
from workbench._certificates.document import bounds_document
from workbench._errors import CertificateError, ConvergenceError, InputError
from workbench._methods import run_method
from workbench._multiprecision import Multiprecision
from workbench._options import GL_METHODS, Options
from workbench._precise.decision import Decision
from workbench._precise.proof import Proof, prove, zero_proof
from workbench._precise.refinement import refine
from workbench._problem import Problem
from workbench._reduction import reduce
from workbench._solvers.candidate import Candidate
from workbench._solvers.dual import DualSolver
from workbench._solvers.spectral import solve_spectral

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
    n, bits = problem.n * problem._copies, _bits(digits + 100)
    too_much = (
        n**3 // 6 * bits**2 > checker.MAX_WORK or n * n * bits > 5 * checker.MAX_MATRIX_DIGITS
    )
    if n <= checker.MAX_ORDER and too_much:
        raise InputError(
            f"a proof to {digits:,} digits with {problem.n:,} states is past the checker's limit "
            "on work; ask for fewer digits"
        )


class Stalled(Exception):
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
    uses_gl = options.method in GL_METHODS
    refinable = (
        decision.plant.arithmetic is DOUBLES
        and decision.status == "feasible"
        and options.norm == "fro"
    )
    if refinable and not uses_gl:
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
            raise Stalled(candidate)
        yield arithmetic, candidate


def _bits(digits: int) -> int:
    return int(3.33 * digits)
