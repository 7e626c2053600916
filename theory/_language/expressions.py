"""Shape-checked expressions in real and complex matrices, and statements about them.

A scalar is a 1×1 matrix. Nothing is simplified when an expression is built: A⁻¹A stays as written,
so that the engine still has to show that A is invertible.
"""

from __future__ import annotations

import numbers
from collections.abc import Container, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, reduce, singledispatch
from typing import Any

import sympy

from theory._language import to_sympy
from theory._language.errors import InputError, ShapeError
from theory._language.printing import Typeset, show, show_statement
from theory._language.sizes import ONE, Size, checked_name
from theory.kernel import post_order

ORDERS = (">", ">=", "<", "<=")
FLIPS = ("transpose", "adjoint")
LARGEST_POWER = 64
_LARGEST_EXACT_FLOAT = 2**53  # Past it, the whole number in 1e23j is not the one that was typed.


@dataclass(frozen=True, eq=False, repr=False)
class Expr(Typeset):
    """A matrix of symbolic size. Build one with `matrix`, `scalar` or `identity`.

    ``+``, ``-``, ``@``, ``.T``, ``.H``, ``**`` and scalar ``*`` and ``/`` give expressions.
    Comparisons give statements: ``X > Y`` says that X − Y is Hermitian and positive definite.
    """

    op: str
    args: tuple[Expr, ...]
    shape: tuple[Size, Size]
    data: Any = None
    # False for a complex symbol, a number that is not real, and whatever contains one.
    is_real: bool = field(default=True, kw_only=True)
    # The SymPy symbol that this one came from, until `reading` has settled what it stands for.
    origin: Any = field(default=None, kw_only=True)

    __array_ufunc__ = None  # NumPy must not broadcast over an expression.
    _op_priority = 100.0  # Nor may SymPy absorb one.

    def __post_init__(self) -> None:
        if self.args:
            object.__setattr__(self, "is_real", all(X.is_real for X in self.args))

    @property
    def T(self) -> Expr:
        """The transpose, with no conjugation."""
        if self.op == "transpose":
            return self.args[0]
        return Expr("transpose", (self,), (self.shape[1], self.shape[0]))

    @property
    def H(self) -> Expr:
        """The conjugate transpose. For a real matrix it is the transpose."""
        if self.op == "adjoint":
            return self.args[0]
        return self.T if self.is_real else Expr("adjoint", (self,), self.shape[::-1])

    def conjugate(self) -> Expr:
        """Return the matrix of the conjugate entries."""
        return self if self.is_real else self.H.T

    def named(self, name: str) -> Expr:
        """Return the same matrix, printed under a name that the verdict defines."""
        return Expr("named", (self,), self.shape, checked_name(name))

    def to_sympy(self) -> Any:
        """Return a SymPy matrix expression, or a SymPy scalar if this is 1×1.

        No inverse or root is cancelled. A MatrixSymbol does not record that it is real.
        """
        return to_sympy.expression(self)

    def __add__(self, other: object) -> Expr:
        return Expr("add", conforming(self, other, "add"), self.shape)

    def __radd__(self, other: object) -> Expr:
        return self if _is_literal_zero(other) else as_expr(other) + self

    def __neg__(self) -> Expr:
        return self.args[0] if self.op == "neg" else Expr("neg", (self,), self.shape)

    def __sub__(self, other: object) -> Expr:
        return self + -conforming(self, other, "subtract")[1]

    def __rsub__(self, other: object) -> Expr:
        return -self if _is_literal_zero(other) else as_expr(other) - self

    def __matmul__(self, other: object) -> Expr:
        right = as_expr(other)
        if self.shape[1] != right.shape[0]:
            message = f"cannot multiply {described(self)} by {described(right)}"
            raise ShapeError(message, ("mul", self, right))
        return Expr("mul", (self, right), (self.shape[0], right.shape[1]))

    def __rmatmul__(self, other: object) -> Expr:
        return as_expr(other) @ self

    def __mul__(self, other: object) -> Expr:
        right = as_expr(other)
        if is_scalar(self):
            return Expr("scale", (self, right), right.shape)
        if is_scalar(right):
            return Expr("scale", (right, self), self.shape)
        raise InputError(f"* needs a scalar; write the product of {self} and {right} with @")

    def __rmul__(self, other: object) -> Expr:
        return as_expr(other) * self

    def __truediv__(self, other: object) -> Expr:
        divisor = as_expr(other)
        if not is_scalar(divisor):
            raise ShapeError(f"cannot divide by {described(divisor)}; multiply by its inverse")
        if divisor.op == "gaussian":
            re, im = divisor.data
            return gaussian(re / (re**2 + im**2), -im / (re**2 + im**2)) * self
        if divisor.op != "number":
            return divisor**-1 * self
        if divisor.data == 0:
            raise InputError(f"cannot divide {self} by zero")
        return as_expr(1 / divisor.data) * self

    def __rtruediv__(self, other: object) -> Expr:
        return as_expr(other) / self

    def __pow__(self, exponent: object) -> Expr:
        power = as_fraction(exponent)
        require_square(self, "an inverse, a root or a power")
        if power.denominator > 2 or abs(power) > LARGEST_POWER:
            raise InputError(f"a power is a multiple of 1/2 up to {LARGEST_POWER}, not {power}")
        base = Expr("sqrt", (self,), self.shape) if power.denominator == 2 else self
        if power < 0:
            base = Expr("inverse", (base,), self.shape)
        if power == 0:
            return Expr("identity", (), self.shape)
        return reduce(Expr.__matmul__, [base] * abs(power.numerator))

    def _compare(self, relation: str, other: object) -> Statement:
        terms = conforming(self, other, "compare")
        if relation != "=":
            require_square(self, "an inequality")
        return Statement(relation, terms)

    def __eq__(self, other: object) -> Statement:  # type: ignore[override]
        return self._compare("=", other)

    def __ne__(self, other: object) -> Statement:  # type: ignore[override]
        return ~self._compare("=", other)

    def __gt__(self, other: object) -> Statement:
        return self._compare(">", other)

    def __ge__(self, other: object) -> Statement:
        return self._compare(">=", other)

    def __lt__(self, other: object) -> Statement:
        return self._compare("<", other)

    def __le__(self, other: object) -> Statement:
        return self._compare("<=", other)

    __hash__ = object.__hash__

    def _show(self, latex: bool) -> str:
        # Alone, a symbol's text is its name: tables of values are keyed by that.
        return self.data if self.op == "symbol" and not latex else show(self, latex)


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

    def to_sympy(self) -> Any:
        """Return an unevaluated SymPy relation or predicate, which `prove` reads back."""
        return to_sympy.statement(self)

    def __invert__(self) -> Statement:
        return replace(self, negated=not self.negated)

    def __bool__(self) -> bool:
        raise InputError(
            f"'{self}' has no truth value until it is proved: pass it to theory.prove, "
            "and write a chain such as 0 < X < Y as two statements"
        )

    def _show(self, latex: bool) -> str:
        numbers = self.kind in ORDERS and is_scalar(self.terms[0])
        parts = [show(X, latex) for X in self.terms]
        parts += [sympy.latex(count) if latex else str(count) for count in self.counts]
        kind = self.kind
        if kind in ("injective", "invertible"):
            (X,) = self.terms
            kind = "nonzero" if X.shape[1] == 1 else "invertible" if is_square(X) else kind
        return show_statement(kind, tuple(parts), self.negated, numbers, latex)


def as_fraction(value: object) -> Fraction:
    """Return an exact rational number, and refuse everything else."""
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        hint = ", and sympy.I for 1j" if isinstance(value, sympy.Float) else ""
        raise InputError(
            f"{value!r} is a float, and proofs are exact: write X / 2 or a Fraction" + hint
        )
    raise InputError(
        f"expected an expression or a rational number, not {type(value).__name__}; "
        "build expressions with theory.matrix, theory.scalar, theory.block and theory.sqrt"
    )


def whole_parts(value: complex) -> tuple[Fraction, Fraction]:
    """Read a Python complex number such as 2 - 1j. Its parts are floats, so they must be whole."""
    parts = float(value.real), float(value.imag)
    if not all(part.is_integer() and abs(part) <= _LARGEST_EXACT_FLOAT for part in parts):
        raise InputError(
            f"{value!r} is made of floats, and proofs are exact: write 1j * X / 2 or sympy.I / 2"
        )
    return Fraction(parts[0]), Fraction(parts[1])


def gaussian(re: Fraction, im: Fraction) -> Expr:
    """Return the number re + i·im."""
    if not im:
        return Expr("number", (), (ONE, ONE), re)
    return Expr("gaussian", (), (ONE, ONE), (re, im), is_real=False)


@singledispatch
def as_expr(value: object) -> Expr:
    """Return an expression as it is, and a Gaussian rational number as a 1×1 matrix.

    `from_sympy` registers SymPy's types.
    """
    if isinstance(value, Expr):
        return value
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        return gaussian(*whole_parts(complex(value)))
    return gaussian(as_fraction(value), Fraction(0))


def _is_literal_zero(value: object) -> bool:
    return not isinstance(value, Expr) and (X := as_expr(value)).op == "number" and X.data == 0


def conforming(left: Expr, other: object, verb: str) -> tuple[Expr, Expr]:
    """Return two operands of one shape. The number 0 takes any shape."""
    right = Expr("zero", (), left.shape) if _is_literal_zero(other) else as_expr(other)
    if left.shape != right.shape:
        message = f"cannot {verb} {described(left)} and {described(right)}"
        raise ShapeError(message, ("add", left, right))
    return left, right


def is_scalar(X: Expr) -> bool:
    return X.shape == (ONE, ONE)


def is_square(X: Expr) -> bool:
    return bool(X.shape[0] == X.shape[1])


def require_square(X: Expr, purpose: str) -> Expr:
    if not is_square(X):
        raise ShapeError(f"{purpose} needs a square matrix, not {described(X)}")
    return X


def shape_text(X: Expr) -> str:
    return "×".join(f"({size})" if size.is_Add else str(size) for size in X.shape)


def described(X: Expr) -> str:
    return f"{X} ({shape_text(X)})"


def core(X: Expr) -> Expr:
    """Look through names, and through notations such as Sym(·), which only affect printing."""
    while X.op in ("named", "notation"):
        X = X.args[0]
    return X


def walk(*roots: Expr) -> Iterator[Expr]:
    """Yield every subexpression once, each after its own parts."""
    return post_order(roots, lambda X: X.args)


def computation(X: Expr, done: Container[Expr] = ()) -> Iterator[Expr]:
    """Yield the operations that make up X and are not done yet, each after its operands."""
    return post_order([core(X)], lambda Y: map(core, Y.args), done)


def symbols_in(*roots: Expr) -> dict[str, Expr]:
    """Return the symbols by name, in order of first use."""
    found: dict[str, Expr] = {}
    for X in walk(*roots):
        if X.op == "symbol" and found.setdefault(X.data, X).shape != X.shape:
            raise ShapeError(f"one name for {described(found[X.data])} and {described(X)}")
        if X.op == "symbol" and found[X.data].is_real != X.is_real:
            raise InputError(f"one name for a real {X} and a complex {X}")
    return found
