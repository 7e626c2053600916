"""What can be said about matrices: the hypotheses and the goals of proofs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import sympy

from theory._build import identity
from theory._errors import InputError, ShapeError
from theory._expr import Expr, as_expr, conforming, described, is_scalar, require_square
from theory._printing import Typeset, show
from theory._sizes import Size, as_size

ORDERS = (">", ">=", "<", "<=")

# Each pair is (text, LaTeX).
_FORMS = {
    "=": ("%s = %s", "%s = %s"),
    ">": ("%s ≻ %s", r"%s \succ %s"),
    ">=": ("%s ⪰ %s", r"%s \succeq %s"),
    "<": ("%s ≺ %s", r"%s \prec %s"),
    "<=": ("%s ⪯ %s", r"%s \preceq %s"),
    "invertible": ("%s is invertible", r"%s \text{ is invertible}"),
    "injective": ("%s has full column rank", r"%s \text{ has full column rank}"),
    "diagonal": ("%s is diagonal", r"%s \text{ is diagonal}"),
    "kernel": ("%s ≻ 0 on the kernel of %s", r"%s \succ 0 \text{ on the kernel of } %s"),
    "inertia": ("%s has inertia (%s, %s, %s)", r"%s \text{ has inertia } (%s, %s, %s)"),
    "rank": ("rank(%s) = %s", r"\operatorname{rank}(%s) = %s"),
    "at most": ("%s ≤ %s", r"%s \le %s"),
}
_SCALAR_FORMS = {
    ">": ("%s > %s", "%s > %s"),
    ">=": ("%s ≥ %s", r"%s \ge %s"),
    "<": ("%s < %s", "%s < %s"),
    "<=": _FORMS["at most"],
}


@dataclass(frozen=True, eq=False, repr=False)
class Statement(Typeset):
    """A statement about matrices, such as ``A @ B == C`` or ``X > 0``. ``~`` negates it."""

    kind: str
    terms: tuple[Expr, ...]
    counts: tuple[Size, ...] = ()
    negated: bool = False

    @cached_property
    def gap(self) -> Expr:
        """The difference that an equation calls zero, or an inequality positive."""
        larger, smaller = self.terms[::-1] if self.kind.startswith("<") else self.terms
        if smaller.op == "zero":
            return larger
        return -smaller if larger.op == "zero" else larger - smaller

    @property
    def strict(self) -> bool:
        return self.kind in (">", "<")

    def __invert__(self) -> Statement:
        return replace(self, negated=not self.negated)

    def __bool__(self) -> bool:
        raise InputError(
            f"'{self}' has no truth value until it is proved: pass it to theory.prove, "
            "and write a chain such as 0 < X < Y as two statements"
        )

    def _show(self, latex: bool) -> str:
        parts = [show(X, latex) for X in self.terms]
        parts += [sympy.latex(count) if latex else str(count) for count in self.counts]
        if self.negated and self.kind == "=":
            return ("%s ≠ %s", r"%s \ne %s")[latex] % tuple(parts)
        numbers = self.kind in ORDERS and is_scalar(self.terms[0])
        body = (_SCALAR_FORMS if numbers else _FORMS)[self.kind][latex] % tuple(parts)
        return ("not (%s)", r"\text{not } (%s)")[latex] % body if self.negated else body


def compare(left: Expr, relation: str, other: object) -> Statement:
    terms = conforming(left, other, "compare")
    if relation != "=":
        require_square(left, "an inequality")
    return Statement(relation, terms)


def as_statements(value: object, role: str) -> tuple[Statement, ...]:
    """Accept one statement or several."""
    several = isinstance(value, Iterable) and not isinstance(value, str)
    items: tuple[Any, ...] = tuple(value) if several else (value,)  # type: ignore[arg-type]
    for item in items:
        if not isinstance(item, Statement):
            raise InputError(
                f"{role} must be statements such as X == Y or X > 0, not {type(item).__name__}"
            )
    return items


def terms_of(statements: Iterable[Statement]) -> list[Expr]:
    return [X for statement in statements for X in statement.terms]


def symmetric(X: Expr) -> Statement:
    """State that Xᵀ = X."""
    return require_square(as_expr(X), "symmetry").T == X


def orthonormal(X: Expr) -> Statement:
    """State that XᵀX = I. For a square X this makes it orthogonal."""
    return as_expr(X).T @ X == identity(as_expr(X).shape[1])


def invertible(X: Expr) -> Statement:
    """State that the square matrix X has an inverse; for a scalar, that it is not 0."""
    return Statement("invertible", (require_square(as_expr(X), "an inverse"),))


def full_column_rank(X: Expr) -> Statement:
    """State that the columns of X are independent. For the rows, pass ``X.T``."""
    return Statement("injective", (as_expr(X),))


def diagonal(X: Expr) -> Statement:
    """State that the square matrix X is diagonal."""
    return Statement("diagonal", (require_square(as_expr(X), "being diagonal"),))


def positive_on_kernel(X: Expr, C: Expr) -> Statement:
    """State that X is symmetric and that xᵀXx > 0 for every x ≠ 0 with Cx = 0."""
    X, C = require_square(as_expr(X), "a quadratic form"), as_expr(C)
    if C.shape[1] != X.shape[0]:
        raise ShapeError(f"{described(X)} does not act on the kernel of {described(C)}")
    return Statement("kernel", (X, C))


def has_inertia(X: Expr, positive: Size, negative: Size, zero: Size = 0) -> Statement:
    """State that X is symmetric with so many positive, negative and zero eigenvalues."""
    counts = tuple(as_size(count, may_be_zero=True) for count in (positive, negative, zero))
    return Statement("inertia", (require_square(as_expr(X), "inertia"),), counts)


def has_rank(X: Expr, rank: Size) -> Statement:
    """State that X has exactly this rank."""
    return Statement("rank", (as_expr(X),), (as_size(rank, may_be_zero=True),))


def at_most(smaller: Size, larger: Size) -> Statement:
    """State that one size does not exceed another."""
    return Statement("at most", (), (as_size(smaller), as_size(larger)))
