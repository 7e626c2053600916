"""From an accurate candidate to rational witnesses and the bounds that they prove."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

import flint
import numpy as np

from workbench._base.display import decimal_context
from workbench._base.matrix import Array
from workbench._certificates.decision import Decision
from workbench._linalg import fixed_point as fixed
from workbench._linalg import rational as rationals
from workbench._linalg.arithmetic import frobenius, log10
from workbench._linalg.multiprecision import Multiprecision
from workbench._linalg.rational import RationalMatrix, inner, power_of_two
from workbench._methods.candidate import Candidate
from workbench._model.standard_form import structured

# The bounds are written with this many digits beyond those claimed.
_EXTRA_DIGITS = 4


@dataclass(frozen=True)
class Bounds:
    """What a certificate states, not yet checked."""

    K: RationalMatrix
    V: RationalMatrix | None
    lower: Decimal
    upper: Decimal
    distance: Decimal | None

    @property
    def digits(self) -> float:
        """How many digits the bounds share: the relative width is under 10 to minus this."""
        if self.lower == self.upper or not self.lower:
            return float("inf") if not self.upper else 0
        coarse = decimal_context(3, ROUND_CEILING)
        width = coarse.divide(coarse.subtract(self.upper, self.lower), self.lower)
        return max(-width.adjusted() - 1, 0)


def zero_bounds(decision: Decision, norm: str) -> Bounds:
    shape, zero = decision.form.no_feedback().shape, Decimal(0)
    return Bounds(flint.fmpq_mat(*shape), None, zero, zero, zero if norm == "fro" else None)


def rational_bounds(
    decision: Decision, candidate: Candidate, arithmetic: Multiprecision, norm: str, digits: int
) -> Bounds | None:
    """``candidate`` is in the units of the decision's plant. None if it gives no lower bound."""
    exact = decision.exact
    K = _feasible_feedback(decision, candidate, arithmetic, digits)
    duals = [_decimals(V, arithmetic) for V in candidate.duals if V.any()]
    # The real form of complex data doubles a squared Frobenius norm.
    doubling = 2 if exact.is_complex and norm == "fro" else 1
    bounds = [_squared_bound(decision, V) / doubling for V in duals]
    if not any(bounds):
        return None
    places = digits + _EXTRA_DIGITS
    lower = _root(max(bounds), places, ROUND_FLOOR)
    if norm == "fro":
        squared = inner(K, K) / doubling
        upper = _root(squared, places, ROUND_CEILING)
        excess = squared - flint.fmpq(*lower.as_integer_ratio()) ** 2
        distance = _root(max(excess, flint.fmpq(0)), 2, ROUND_CEILING)
    else:
        largest = arithmetic.largest_eigenvalue(
            arithmetic.array(fixed.from_flint(K * K.transpose()))
        )
        # The checker proves a strict inequality, so leave it a little room.
        largest *= 1 + arithmetic.context.mpf(10) ** -(places + 4)
        upper = _root(
            flint.fmpq(int(largest.man)) * power_of_two(largest.exp), places, ROUND_CEILING
        )
        distance = None
    return Bounds(K, duals[bounds.index(max(bounds))], lower, upper, distance)


def infeasibility_witness(decision: Decision) -> RationalMatrix:
    """The fastest growing direction of ker Bᵀ or ker C, rounded and projected on it exactly."""
    exact, sides = decision.exact, zip(decision.reductions, decision.exact.sides, strict=True)
    failing = next((side for side in sides if side[0].status == "infeasible"), None)
    if failing is None:
        return decision.blocking
    reduction, inputs = failing
    arithmetic = Multiprecision(reduction.pair.arithmetic.digits)
    fastest = [int(np.argmax(-reduction.d / reduction.slack))]
    x = _decimals(arithmetic.array(reduction.kernel_basis(fastest)), arithmetic)
    x = x if exact.kernel is None else exact.kernel.basis * x
    return flint.fmpq_mat(on_kernel(x, inputs).numer_denom()[0])


def on_kernel(V: RationalMatrix, B: RationalMatrix) -> RationalMatrix:
    """The orthogonal projection of V on ker Bᵀ."""
    return V - B * (rationals.pseudoinverse(B) * V)


def _feasible_feedback(
    decision: Decision, candidate: Candidate, arithmetic: Multiprecision, digits: int
) -> RationalMatrix:
    """K, pushed inside. Along Bᵀ the closed loop loses BBᵀ, definite wherever it was zero."""
    exact, context = decision.exact, arithmetic.context
    gain = exact.units(arithmetic).gain
    K = candidate.K * gain
    if candidate.inward is None:
        direction = arithmetic.array(fixed.from_flint(exact.B)).T
    else:
        direction = candidate.inward * gain - K
    push = (
        context.mpf(10) ** -(digits + _EXTRA_DIGITS + 1)
        * frobenius(K)
        / (frobenius(direction) or 1)
    )
    push = push if candidate.inward is None else min(push, 1)
    rounded = _vanishing_on_kernels(decision, _decimals(K + direction * push, arithmetic))
    return rationals.matrix(structured(fixed.from_flint(rounded), exact.is_complex))


def _vanishing_on_kernels(decision: Decision, K: RationalMatrix) -> RationalMatrix:
    """K, corrected so that BKCN = 2SN holds exactly, and its transpose on the sensors' side."""
    exact, pseudoinverse = decision.exact, rationals.pseudoinverse
    for side, (N, acting) in enumerate(zip(decision.kernels, exact.sides, strict=True)):
        if N is not None:
            seen = N if exact.C is None else exact.sides[1 - side].transpose() * N
            K += (
                pseudoinverse(acting)
                * (2 * exact.S * N - acting * (K * seen))
                * pseudoinverse(seen)
            )
        K = K if exact.C is None else K.transpose()
    return K


def _squared_bound(decision: Decision, V: RationalMatrix) -> flint.fmpq:
    value = inner(V, decision.exact.S * V)
    C = decision.exact.C
    image = decision.exact.B.transpose() * V * (V if C is None else C * V).transpose()
    return value**2 / inner(image, image) if value > 0 and image else flint.fmpq(0)


def _decimals(X: Array, arithmetic: Multiprecision) -> RationalMatrix:
    """X rounded to the arithmetic's decimal digits, relative to its largest entry."""
    places = arithmetic.digits - int(log10(abs(X).max())) if X.any() else 0
    integers, exponent = arithmetic.to_integers(X)
    scale = power_of_two(exponent) * flint.fmpq(10) ** places
    nearest = (integers * (2 * scale.p) + scale.q) // (2 * scale.q)
    return flint.fmpq_mat(fixed.to_flint(nearest)) / flint.fmpq(10) ** places


def _root(square: Any, digits: int, rounding: str) -> Decimal:
    """√square to that many significant digits, rounded down or up."""
    if not square:
        return Decimal(0)
    places = digits + 2 - int((square.p.bit_length() - square.q.bit_length()) * 0.150515)
    scaled = square * flint.fmpq(100) ** places
    root = scaled.floor().isqrt()
    root += rounding == ROUND_CEILING and root * root != scaled
    return decimal_context(digits, rounding).scaleb(Decimal(int(root)), -places)
