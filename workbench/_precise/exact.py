"""The plant in rational numbers: the real form of ``_plant``, with nothing rounded."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import flint
import numpy as np

from workbench import _fixed_point as fixed
from workbench._arithmetic import DOUBLES, Arithmetic, frobenius
from workbench._errors import InputError
from workbench._matrix import Array, Matrix
from workbench._plant import Plant
from workbench._problem import Problem
from workbench.checker import MAX_ORDER

Rational = Any
"""A ``flint.fmpq_mat``."""


@dataclass(frozen=True)
class ExactPlant:
    """In the user's units. ``given`` holds the real forms of the problem's own matrices."""

    given: dict[str, Rational]
    H: Rational
    M: Rational | None
    B: Rational
    weight: Rational | None
    margin: flint.fmpq
    copies: int

    @cached_property
    def S(self) -> Rational:
        return self.H + self.margin * (identity(self.H.nrows()) if self.M is None else self.M)

    @cached_property
    def exponents(self) -> tuple[int, int, int]:
        """The powers of two that bring S, M and B near unit size."""
        metric = 0 if self.M is None else magnitude(self.M)
        terms = [magnitude(self.H)] if self.H else []
        terms += [magnitude(flint.fmpq_mat([[self.margin]])) + metric] if self.margin else []
        return max(terms, default=0), metric, magnitude(self.B)

    def rounded(self, arithmetic: Arithmetic) -> Plant:
        level, metric, inputs = self.exponents

        def scaled(X: Rational, exponent: int) -> Array:
            entries = fixed.from_flint(X * power_of_two(-exponent))
            return _nearest_doubles(entries) if arithmetic is DOUBLES else arithmetic.array(entries)

        def scalar(value: Any, exponent: int) -> Any:
            return scaled(flint.fmpq_mat([[value]]), exponent)[0, 0]

        H, M = scaled(self.H, level), None if self.M is None else scaled(self.M, metric)
        sizes = frobenius(H), 1 if M is None else frobenius(M)
        margin = scalar(self.margin, level - metric)
        units = [scalar(1, exponent) for exponent in (-level, metric - level, inputs - level)]
        B = scaled(self.B, inputs)
        return Plant(
            H, M, B, None, margin, sizes, units[0], units[1], units[2], self.copies, arithmetic
        )


def exact_plant(problem: Problem) -> ExactPlant:
    if problem.C is not None:
        raise InputError("output feedback is solved in double precision only, with no certificate")
    copies = problem._copies
    if copies * max(problem.n, problem.q) > MAX_ORDER:
        raise InputError(
            f"exact work is limited to {MAX_ORDER // copies} states and inputs, and this problem "
            f"has n = {problem.n:,}, q = {problem.q:,}"
        )
    given = {name: _real_form(X, name, copies) for name, X in problem._matrices.items()}
    A, B, weight = given["A"], given["B"], None
    M = sym(given["E"]) if "E" in given else None
    if "energy" in given:
        W = Q = sym(given["energy"])
        if M is not None:
            W = weight = M.solve(Q).transpose()
        A, B, M = W * A, W * B, Q
    return ExactPlant(given, sym(A), M, B, weight, rational(problem._margin), copies)


def rational(value: Fraction) -> flint.fmpq:
    return flint.fmpq(*value.as_integer_ratio())


def matrix(entries: Array) -> Rational:
    return flint.fmpq_mat(*entries.shape, entries.ravel().tolist())


def sym(X: Rational) -> Rational:
    return (X + X.transpose()) / 2


def inner(X: Rational, Y: Rational) -> flint.fmpq:
    (left, left_unit), (right, right_unit) = X.numer_denom(), Y.numer_denom()
    total = np.dot(fixed.from_flint(left).ravel(), fixed.from_flint(right).ravel())
    return flint.fmpq(total, left_unit * right_unit)


def identity(n: int) -> Rational:
    return matrix(np.eye(n, dtype=np.int64))


def columns(X: Rational, chosen: list[int]) -> Rational:
    return matrix(fixed.from_flint(X)[:, chosen])


def power_of_two(exponent: int) -> flint.fmpq:
    return flint.fmpq(2) ** exponent


def magnitude(X: Rational) -> int:
    """About log₂ of the largest entry."""
    sizes = (entry.p.bit_length() - entry.q.bit_length() for entry in X.entries() if entry)
    return max(sizes, default=0)


def null_space(X: Rational, rows: int) -> Rational | None:
    """The first rows of a basis of ker X, in reduced column echelon form."""
    basis, nullity = X.numer_denom()[0].nullspace()
    if not nullity:
        return None
    echelon, rank = matrix(fixed.from_flint(basis)[:rows, :nullity].T).rref()
    return matrix(fixed.from_flint(echelon)[:rank].T)


def _nearest_doubles(entries: Array) -> Array:
    return np.array([int(x.p) / int(x.q) for x in entries.flat]).reshape(entries.shape)


def _real_form(given: Matrix, name: str, copies: int) -> Rational:
    if given.irrational:
        raise InputError(
            f"{name} has irrational entries, and exact work needs rational ones; "
            "round them first to as many digits as you want, with evalf"
        )
    n, m = given.shape
    X = flint.fmpq_mat(copies * n, copies * m)
    for i, j, (real, imaginary) in given.entries():
        X[i, j] = rational(real)
        if copies == 2:
            X[n + i, m + j] = rational(real)
            X[n + i, j], X[i, m + j] = rational(imaginary), rational(-imaginary)
    return X
