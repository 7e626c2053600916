"""The standard form in rational numbers, with nothing rounded."""

import math
from dataclasses import dataclass
from functools import cached_property

import flint
import numpy as np

from workbench._base.errors import InputError
from workbench._base.matrix import Array
from workbench._linalg import fixed_point as fixed
from workbench._linalg.arithmetic import DOUBLES, Arithmetic, frobenius
from workbench._linalg.rational import (
    RationalMatrix,
    identity,
    magnitude,
    power_of_two,
    pseudoinverse,
    rational,
    real_form,
    sym,
)
from workbench._model.dynamics import Algebra, Kernel, dense_dynamics, dynamics_of
from workbench._model.problem import Problem
from workbench._model.standard_form import StandardForm, Units
from workbench.checker import MAX_ORDER, MAX_WORK


@dataclass(frozen=True)
class ExactForm:
    """In the user's units. ``given`` holds the real forms of the problem's own matrices."""

    given: dict[str, RationalMatrix]
    H: RationalMatrix
    M: RationalMatrix | None
    B: RationalMatrix
    C: RationalMatrix | None
    weight: RationalMatrix | None
    kernel: Kernel | None
    margin: flint.fmpq
    is_complex: bool

    @cached_property
    def S(self) -> RationalMatrix:
        return self.H + self.margin * (identity(self.H.nrows()) if self.M is None else self.M)

    @cached_property
    def exponents(self) -> tuple[int, int, int]:
        """The powers of two that bring S, M and B near unit size."""
        metric = 0 if self.M is None else magnitude(self.M)
        terms = [magnitude(self.H)] if self.H else []
        terms += [magnitude(flint.fmpq_mat([[self.margin]])) + metric] if self.margin else []
        return max(terms, default=0), metric, magnitude(self.B)

    @cached_property
    def _sensors(self) -> int:
        return 0 if self.C is None else magnitude(self.C)

    @property
    def sides(self) -> list[RationalMatrix]:
        return [self.B] if self.C is None else [self.B, self.C.transpose()]

    def units(self, arithmetic: Arithmetic) -> Units:
        level, metric, inputs = self.exponents
        two = arithmetic.array([2])[0]
        return Units(two**level, two ** (level - metric), two ** (level - inputs - self._sensors))

    def rounded(self, arithmetic: Arithmetic) -> StandardForm:
        level, metric, inputs = self.exponents

        def scaled(X: RationalMatrix, exponent: int) -> Array:
            X = X * power_of_two(-exponent)
            if arithmetic is DOUBLES:
                return nearest_doubles(X)
            return arithmetic.array(fixed.from_flint(X))

        H, M = scaled(self.H, level), None if self.M is None else scaled(self.M, metric)
        sizes = frobenius(H), 1 if M is None else frobenius(M)
        margin = scaled(flint.fmpq_mat([[self.margin]]), level - metric)[0, 0]
        B = scaled(self.B, inputs)
        return StandardForm(
            H,
            M,
            B,
            None if self.C is None else scaled(self.C, self._sensors),
            margin,
            sizes,
            self.units(arithmetic),
            self.is_complex,
            arithmetic,
            idle=self.given["constraint"].rank() if self.kernel else 0,
        )


def exact_form(problem: Problem) -> ExactForm:
    if (1 + problem.is_complex) * max(max(X.shape) for X in problem._matrices.values()) > MAX_ORDER:
        raise InputError(
            f"exact work is limited to {MAX_ORDER // (1 + problem.is_complex)} states and inputs, "
            f"and this problem has n = {problem.n:,}, q = {problem.q:,}"
        )
    for name in (name for name, X in problem._matrices.items() if X.irrational):
        raise InputError(
            f"{name} has irrational entries, or rounded ones from eliminating a large singular E, "
            "and exact work needs rational ones; round them first, to as many digits as you want"
        )
    given = {name: real_form(X, problem.is_complex) for name, X in problem._matrices.items()}
    algebra = Algebra(
        lambda X, Y: X * Y,
        lambda X: X.transpose(),
        lambda X, Y: Y.solve(X.transpose()).transpose(),
        lambda J: _exact_kernel(problem, J),
    )
    found, margin = dynamics_of(given, algebra), rational(problem._margin)
    # The checker forms any other weight itself.
    weight = found.weight if "E" in given else None
    parts = sym(found.A), found.M, found.B, found.C, weight, found.kernel
    return ExactForm(given, *parts, margin, problem.is_complex)


def _exact_kernel(problem: Problem, J: RationalMatrix) -> Kernel:
    """With the other states decaying faster than the margin, and than any that are allowed."""
    n, (numerators, denominator) = J.ncols(), J.numer_denom()
    bits = 2 * J.nrows() * max(max(abs(x) for x in numerators.entries()), denominator).bit_length()
    if n**3 * (2 * bits) ** 2 > MAX_WORK:
        raise InputError(
            f"exact work on {problem.n:,} states with {problem.constraint.shape[0]:,} constraints "
            "of so many digits is past the checker's limit; use a smaller model"
        )
    rounded, rest = dense_dynamics(problem), pseudoinverse(J) * J
    if J.rank() != n - (1 + problem.is_complex) * len(rounded.A):
        raise InputError(
            "rows of the constraint are dependent to within rounding, but not exactly, so exact "
            "work would solve another problem; remove the dependent rows"
        )
    M = np.eye(1) if rounded.M is None else rounded.M
    lightest = max(np.linalg.eigvalsh(M)[0], M.diagonal().real.min() * DOUBLES.eps)
    fastest = abs(problem.margin) + len(rounded.A) * abs(rounded.A).max() / lightest
    return Kernel(identity(n) - rest, rest, power_of_two(math.frexp(fastest)[1] + 2))


def nearest_doubles(X: RationalMatrix) -> Array:
    return np.array([int(x.p) / int(x.q) for x in X.entries()]).reshape(X.nrows(), X.ncols())
