"""What a proof has established so far, and what can be read off from it.

The rules in this file are the engine's own: sums, congruences, inverses and traces of positive
matrices are positive, and products of matrices of full column rank have full column rank.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from itertools import combinations, combinations_with_replacement

from theory._algebra import Algebra
from theory._build import grid_of, identity
from theory._errors import UnprovedError
from theory._expr import Expr, core, is_scalar, is_square
from theory._statements import ORDERS, Statement
from theory._words import Polynomial, add, constant, ratio


def _factors(X: Expr) -> list[Expr]:
    product = X.op == "mul" or (X.op == "scale" and is_scalar(X))
    return [factor for Y in X.args for factor in _factors(Y)] if product else [X]


def _product(factors: list[Expr]) -> Expr:
    return reduce(Expr.__matmul__, factors)


def _symmetric_symbol(statement: Statement) -> str | None:
    """Return the name of a symbol that the statement plainly calls symmetric."""
    if statement.negated or statement.kind not in ("=", "diagonal", *ORDERS):
        return None
    X, *others = statement.terms
    if statement.kind == "=":
        pairs = ((X, others[0]), (others[0], X))
        X = next((Y for Y, Z in pairs if Z.op == "transpose" and Z.args[0] is Y), X.T @ X)
    elif others and others[0].op not in ("zero", "identity"):
        return None
    return str(X.data) if X.op == "symbol" else None


class Knowledge:
    """The facts of one proof. Every question is answered "yes" or "not shown"."""

    def __init__(self) -> None:
        self.algebra = Algebra(self._require_defined)
        self._positive: list[tuple[Expr, bool]] = []
        self._injective: list[Expr] = []
        self._others: list[Statement] = []

    def _require_defined(self, X: Expr) -> None:
        (Y,) = X.args
        if X.op == "inverse" and not self.injective(Y):
            raise UnprovedError(f"{Y} is not known to be invertible")
        if X.op == "sqrt" and not self.positive(Y, strict=False):
            raise UnprovedError(f"{Y} is not known to be positive semidefinite, so it has no root")

    def foresee(self, statements: Iterable[Statement]) -> None:
        """Give one letter, not two, to each symbol that these true statements call symmetric."""
        self.algebra.symmetric_names.update(filter(None, map(_symmetric_symbol, statements)))

    def require_meaningful(self, statement: Statement) -> None:
        for X in statement.terms:
            self.algebra.polynomial(X)

    def learn(self, statement: Statement) -> None:
        self.require_meaningful(statement)
        kind, terms = statement.kind, statement.terms
        if statement.negated:
            self._others.append(statement)
            if kind == "=":
                X = statement.gap
                self._positive.append((Expr("trace", (X.T @ X,), identity(1).shape), True))
                self._injective += [Y for Y in (X, X.T) if Y.shape[1] == 1]
        elif kind == "=":
            self.algebra.assume_zero(statement.gap)
            self._learn_from_product(*terms)
            self._learn_from_product(*terms[::-1])
        elif kind in ORDERS:
            self.algebra.assume_zero(statement.gap - statement.gap.T)
            self._positive.append((statement.gap, statement.strict))
        elif kind in ("invertible", "injective"):
            self._injective.append(terms[0])
        else:
            self._others.append(statement)
            if kind in ("diagonal", "kernel", "inertia"):
                self.algebra.assume_zero(terms[0] - terms[0].T)
            if kind == "rank":
                self._injective += [Y for Y in (terms[0], terms[0].T) if self._full(Y, statement)]

    @staticmethod
    def _full(X: Expr, rank: Statement) -> bool:
        return bool(X.shape[1] == rank.counts[0])

    def _learn_from_product(self, left: Expr, right: Expr) -> None:
        """From XY = I: Y and Xᵀ have full column rank, and YX = I if both are square."""
        left = core(left)
        if core(right).op == "identity" and left.op == "mul":
            X, Y = left.args
            self._injective += [Y, X.T]
            if is_square(X):
                self.algebra.assume_zero(Y @ X - right)

    def follows(self, statement: Statement) -> bool:
        """Tell whether the statement follows by algebra and the rules above."""
        self.require_meaningful(statement)
        kind, terms = statement.kind, statement.terms
        if any(self._restates(statement, known) for known in self._others):
            return True
        if statement.negated:
            return kind == "=" and (
                self.injective(statement.gap) or self.injective(statement.gap.T)
            )
        if kind == "=":
            return self.algebra.is_zero(statement.gap, thorough=True)
        if kind in ORDERS:
            gap, strict = statement.gap, statement.strict
            return self.positive(gap, strict) or self._sum_of_two_known(gap, strict)
        if kind in ("invertible", "injective"):
            return self.injective(terms[0])
        if kind == "rank":
            return any(
                self._full(X, statement) and self.injective(X) for X in (terms[0], terms[0].T)
            )
        if kind == "at most":
            return (statement.counts[1] - statement.counts[0]).is_nonnegative is True
        return kind == "kernel" and self.positive(terms[0], strict=True)

    def _restates(self, new: Statement, old: Statement) -> bool:
        alike = (new.kind, new.counts, new.negated) == (old.kind, old.counts, old.negated)
        return alike and all(map(self._equal, new.terms, old.terms))

    def _equal(self, X: Expr, Y: Expr) -> bool:
        return X.shape == Y.shape and self.algebra.is_zero(X - Y)

    def _multiple(self, X: Expr, known: Polynomial) -> int:
        """Return the sign of c if X = c·known for a number c, and otherwise 0."""
        p = self.algebra.normal_form(X)
        factor = ratio(p, self.algebra.relations.reduce(known))
        return 0 if factor is None else 1 if factor > 0 else -1

    def _known_positive(self, X: Expr, strict: bool) -> bool:
        if not self.algebra.normal_form(X):
            return not strict
        known = [
            self.algebra.polynomial(Y)
            for Y, definite in self._positive
            if Y.shape == X.shape and definite >= strict
        ]
        return any(self._multiple(X, p) > 0 for p in (constant(1), *known))

    def _sum_of_two_known(self, X: Expr, strict: bool) -> bool:
        known = [(self.algebra.polynomial(Y), s) for Y, s in self._positive if Y.shape == X.shape]
        return any(
            (first or second or not strict) and self._multiple(X, add(p, r)) > 0
            for (p, first), (r, second) in combinations(known, 2)
        )

    def positive(self, X: Expr, strict: bool) -> bool:
        """Tell whether X is visibly symmetric and positive definite, or semidefinite."""
        if not is_square(X):
            return False
        if self._known_positive(X, strict):
            return True
        X = core(X)
        match X.op, X.args:
            case "add", (Y, Z):
                semidefinite = self.positive(Y, False) and self.positive(Z, False)
                return semidefinite and (not strict or any(self.positive(W, True) for W in (Y, Z)))
            case "scale" | "mul", (Y, Z) if is_scalar(Y) and self.positive(Y, strict):
                return self.positive(Z, strict) or self._congruent_to_positive(X, strict)
            case "mul" | "scale", _:
                return self._congruent_to_positive(X, strict)
            case "transpose", (Y,):
                return self.positive(Y, strict)
            case "inverse", (Y,):
                return self.positive(Y, False)  # It was shown invertible when X was translated.
            case "sqrt", (Y,):
                return not strict or self.positive(Y, True)
            case "trace", (Y,):
                return self.positive(Y, strict) or (not strict and self._two_semidefinite(core(Y)))
            case "neg", (Y,) if core(Y).op in ("inverse", "transpose", "trace"):
                flipped = Expr(core(Y).op, (-core(Y).args[0],), Y.shape)
                return self.positive(flipped, strict)
        grid = grid_of(X)
        return (
            grid is not None
            and self._triangular(grid, both_sides=True)
            and all(self.positive(row[i], strict) for i, row in enumerate(grid))
        )

    def _two_semidefinite(self, X: Expr) -> bool:
        return X.op == "mul" and all(self.positive(Y, False) for Y in X.args)

    def _congruent_to_positive(self, X: Expr, strict: bool) -> bool:
        """Look for a way to read the product X as TᵀT or TᵀMT."""
        factors = _factors(X)
        for i, j in combinations_with_replacement(range(1, len(factors)), 2):
            T = _product(factors[j:])
            if (
                self._equal(_product(factors[:i]).T, T)
                and (i == j or self.positive(_product(factors[i:j]), strict))
                and (not strict or self.injective(T))
            ):
                return True
        return False

    def _triangular(self, grid: list[list[Expr]], both_sides: bool) -> bool:
        if len(grid) != len(grid[0]):
            return False
        pairs = list(combinations(range(len(grid)), 2))
        above = all(self.algebra.is_zero(grid[i][j]) for i, j in pairs)
        below = all(self.algebra.is_zero(grid[j][i]) for i, j in pairs)
        return above and below if both_sides else above or below

    def injective(self, X: Expr) -> bool:
        """Tell whether X visibly has full column rank. A square X is then invertible."""
        known = self._injective + [Y.T for Y in self._injective if is_square(Y)]
        known += [Y for Y, strict in self._positive if strict]
        candidates = [self.algebra.polynomial(Y) for Y in known if Y.shape == X.shape]
        if any(self._multiple(X, p) for p in candidates):
            return True
        return (
            self._built_from_injective(core(X))
            or self.positive(X, strict=True)
            or self._known_positive(X.T @ X, strict=True)
            or (is_square(X) and self._known_positive(X @ X.T, strict=True))
        )

    def _built_from_injective(self, X: Expr) -> bool:
        self.algebra.polynomial(X)  # An inverse counts only if it exists.
        match X.op, X.args:
            case "inverse", _:
                return True
            case "mul" | "scale" | "neg" | "sqrt", parts if all(map(self.injective, parts)):
                return True
            case "transpose", (Y,) if is_square(Y) and self.injective(Y):
                return True
            case "transpose", (Y,) if core(Y).op == "mul":
                return all(self.injective(Z.T) for Z in core(Y).args)
        grid = grid_of(X)
        if grid is None:
            return False
        if len(grid[0]) == 1:
            return any(self.injective(row[0]) for row in grid)
        return self._triangular(grid, both_sides=False) and all(
            self.injective(row[i]) for i, row in enumerate(grid)
        )
