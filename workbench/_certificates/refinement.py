"""Mixed-precision refinement of the Frobenius minimiser K = BᵀVVᵀ.

V solves (S − Sym(BBᵀVVᵀ))V = 0. Residuals are taken in long integers and corrections from one
Jacobian in doubles, so each step gains nearly as many digits as doubles have.
"""

import numpy as np
import scipy

from workbench._base import progress
from workbench._base.matrix import Array
from workbench._certificates.decision import Decision
from workbench._linalg import fixed_point as fixed
from workbench._linalg.arithmetic import sym
from workbench._linalg.multiprecision import Multiprecision
from workbench._linalg.rational import RationalMatrix, power_of_two
from workbench._methods.candidate import Candidate
from workbench._methods.dual.frobenius import DualSolver
from workbench._model.standard_form import Pair
from workbench._results.solution import Step

_MAX_UNKNOWNS = 5000
_LEAST_GAIN_BITS = 10
# Residuals are taken with this many bits beyond those that are right already.
_LOOKAHEAD_BITS = 192


def refine(decision: Decision, arithmetic: Multiprecision) -> Candidate | None:
    """The minimiser to the arithmetic's digits, or None where the Jacobian is too near singular."""
    pair, exact = decision.form.pair, decision.exact
    start = DualSolver()(decision.reductions[0])
    V_rough = start.duals[0]
    if not 0 < V_rough.size <= _MAX_UNKNOWNS:
        return None
    lu, pivots, singular = scipy.linalg.lapack.dgetrf(_jacobian(pair, V_rough))
    if singular:
        return None
    level, _, inputs = exact.exponents
    S, B = _Integers(exact.S, level), _Integers(exact.B, inputs)
    B_transposed = _Integers(exact.B.transpose(), inputs)
    top = int(np.frexp(abs(V_rough).max())[1])
    goal = arithmetic.context.prec + 4 * abs(top)
    bits = _LOOKAHEAD_BITS + 4 * abs(top)
    V, right = fixed.from_doubles(V_rough, bits), -np.inf
    while True:
        Z = B_transposed.times(V)
        pull = B.times(fixed.product(Z, fixed.product(V.T, V) >> bits) >> bits)
        pull = pull + (fixed.product(V, fixed.product(Z.T, Z) >> bits) >> bits)
        residual, exponent = fixed.to_doubles(S.times(V) - (pull >> 1))
        step = scipy.linalg.lapack.dgetrs(lu, pivots, residual.ravel())[0].reshape(V.shape)
        if not np.isfinite(step).all():
            return None
        correction = fixed.from_doubles(step, exponent)
        V, before, right = V - correction, right, bits - fixed.bit_length(correction)
        if right >= goal:
            break
        if right < before + _LEAST_GAIN_BITS or right < _LEAST_GAIN_BITS - top:
            return None
        progress.report(f"refining: {int(right * 0.301)} of {arithmetic.digits} digits")
        more = max(int(right) + _LOOKAHEAD_BITS + 4 * abs(top) - bits, 0)
        V, bits = V << more, bits + more
    K = arithmetic.from_integers(fixed.product(B_transposed.times(V), V.T), -2 * bits)
    history = [Step(arithmetic.array([step.epsilon])[0]) for step in start.history]
    return Candidate(K, [arithmetic.from_integers(V, -bits)], history)


class _Integers:
    """X/2^exponent as short integers over a denominator, to multiply long integers cheaply."""

    def __init__(self, X: RationalMatrix, exponent: int) -> None:
        self._numerators, self._denominator = (X * power_of_two(-exponent)).numer_denom()

    def times(self, Y: Array) -> Array:
        return fixed.from_flint(self._numerators * fixed.to_flint(Y)) // self._denominator


def _jacobian(pair: Pair, V: Array) -> Array:
    """The residual's derivative, made definite along the rotations V → VO that change nothing."""
    (n, r), G = V.shape, pair.B @ pair.B.T
    GV = G @ V
    J = np.kron(pair.S - sym(GV @ V.T), np.eye(r))
    J -= (np.kron(G, V.T @ V) + np.kron(np.eye(n), V.T @ GV)) / 2
    swapped = np.einsum("il,kj->ijkl", GV, V).reshape(n * r, n * r)
    J -= sym(swapped)
    if r > 1:
        turns = np.zeros((r * (r - 1) // 2, n, r))
        for turn, i, j in zip(turns, *np.triu_indices(r, 1), strict=True):
            turn[:, i], turn[:, j] = V[:, j], -V[:, i]
        gauge = np.linalg.qr(turns.reshape(-1, n * r).T)[0]
        J -= gauge @ gauge.T * pair.size
    return J
