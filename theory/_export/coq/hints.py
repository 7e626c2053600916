"""What Examples.v needs to decide a fact about given matrices. It trusts none of this."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import isqrt
from typing import TypeAlias

from sympy import QQ, QQ_I
from sympy.polys.matrices import DomainMatrix

from theory import kernel
from theory._export.coq.data import rational
from theory._export.coq.text import listed
from theory.kernel import Matrix, Number, Statement, Term, require

# A unit is one product of short numbers in Coq. This many take about a minute.
MAX_WORK = 2_000_000
_SHORT_BITS = 48  # Coq's products and greatest common divisors are quadratic in longer numbers.
_REDUCING = 3  # A bit of a denominator counts so many times, since Coq reduces each fraction.
_LOOKUPS = 800  # Coq walks past so many entries of a list in one unit.
# With b bits, rounded factors tell from 0 an eigenvalue of about 2^(-b/2) times the largest entry.
_PRECISIONS = (20, 32, 64, 128, 256, 512, 1024)

Pair: TypeAlias = tuple[Number, ...]  # A real and an imaginary part, as fractions or integers
Row: TypeAlias = dict[int, Pair]  # The entries by column, without zeros
_NO_HINT = "(only [::])"


def parts(x: Number) -> Pair:
    return x.coefficients if isinstance(x, kernel.Algebraic) else (x, kernel.ZERO)


def _sparse(M: Matrix) -> list[Row]:
    return [{j: parts(x) for j, x in enumerate(row) if x} for row in M]


def _weight(rows: Iterable[Row]) -> float:
    """Return the cost of arithmetic on the longest entry."""
    numbers = (x for row in rows for pair in row.values() for x in pair)
    lengths = (x.numerator.bit_length() + _REDUCING * x.denominator.bit_length() for x in numbers)
    return 1 + (max(lengths, default=0) / _SHORT_BITS) ** 2


def _table(rows: Sequence[Row]) -> str:
    is_whole = all(re.denominator == 1 and not im for row in rows for re, im in row.values())
    runs = []
    for row in rows:
        start = min(row, default=0)
        run = [row.get(j, (0, 0)) for j in range(start, max(row, default=-1) + 1)]
        texts = [str(re) if is_whole else f"({rational(re)}, {rational(im)})" for re, im in run]
        runs.append(f"Run {start} {listed(texts)}%coqZ")
    return f"(runs {'integer' if is_whole else 'id'} {listed(runs)})"


def _reduced(M: Matrix) -> tuple[list[Row], tuple[int, ...]]:
    """Return the reduced row echelon form, and its pivot columns."""
    entries = {
        i: {j: QQ_I(*(QQ(x.numerator, x.denominator) for x in pair)) for j, pair in row.items()}
        for i, row in enumerate(_sparse(M))
        if row
    }
    form, pivots = DomainMatrix(entries, (len(M), len(M[0])), QQ_I).rref()
    rows: list[Row] = [{} for _ in pivots]
    for (i, j), x in form.to_dok().items():
        re, im = (Fraction(int(y.numerator), int(y.denominator)) for y in (x.x, x.y))
        rows[i][j] = re, im
    return rows, tuple(pivots)


def _null_space(M: Matrix) -> tuple[list[Row], list[Row]]:
    """Return a matrix whose columns are a basis of the kernel, and a left inverse of it."""
    form, pivots = _reduced(M)
    free = {j: k for k, j in enumerate(j for j in range(len(M)) if j not in pivots)}
    basis: list[Row] = [{free[j]: (1, 0)} if j in free else {} for j in range(len(M))]
    for i, row in zip(pivots, form, strict=True):
        basis[i] = {free[j]: (-re, -im) for j, (re, im) in row.items() if j in free}
    return basis, [{j: (1, 0)} for j in free]


def _generalised_inverse(K: Matrix) -> Matrix:
    """Return G with K G K = K."""
    k, n = len(K), len(K[0])
    form, pivots = _reduced([row + [Fraction(i == j) for j in range(k)] for i, row in enumerate(K)])
    G = [[kernel.ZERO] * k for _ in range(n)]
    for i, row in zip(pivots, form, strict=True):
        if i < n:
            G[i] = [kernel.IMAGINARY.combination(row.get(n + j, ())) for j in range(k)]
    return G


class Hints:
    """Hints for one instance. Raises `kernel.Rejected` as soon as Coq would need too long."""

    def __init__(self, instance: kernel.Instance) -> None:
        self._instance = instance
        self._costs: dict[Term, float] = {}
        self.work = 0.0
        self.atoms: dict[Term, str] = {}  # For the inverses and the roots

    def _spend(self, work: float) -> None:
        self.work += work
        require(self.work <= MAX_WORK, f"Coq would need more than {MAX_WORK} products")

    def _rows(self, X: Term) -> list[Row]:
        return _sparse(self._instance.value(X))

    def _product_cost(self, left: list[Row], right: list[Row]) -> float:
        return sum(len(right[k]) for row in left for k in row) * (_weight(left) + _weight(right))

    def _compute(self, term: Term) -> None:
        """Count the work of a term. Coq evaluates a shared part each time that it occurs."""
        for X in kernel.subterms([term], self._costs):
            rows, before = self._rows(X), self.work
            m, n = map(self._instance.size, X.shape)
            cost = sum(map(len, rows)) * _weight(rows) + m * n * (m + n) / _LOOKUPS
            if X.op == "mul":
                cost += self._product_cost(*map(self._rows, X.args))
            if X.op in kernel.PARTIAL:
                self.atoms[X] = self._signs(X, rows) if X.op == "sqrt" else f"(only {_table(rows)})"
                cost += self._product_cost(self._rows(X.args[0]), rows) + self.work - before
            self._costs[X] = cost + sum(self._costs[Y] for Y in X.args)
        self._spend(self._costs[term])

    def _rounded(self, rows: list[Row], scale: Fraction, slack: int) -> list[list[Row]] | None:
        """Return whole P and N with ‖scale X − slack I − P*P + N*N‖ < slack, by elimination."""
        upper = [
            {j: (round(scale * re), round(scale * im)) for j, (re, im) in row.items() if j >= i}
            for i, row in enumerate(rows)
        ]
        factors: list[list[Row]] = [[], []]
        error = 0
        for i, row in enumerate(upper):
            pivot = row.pop(i, (0, 0))[0] - slack
            sign, root = 1 if pivot > 0 else -1, max(isqrt(abs(pivot)), 1)
            v = {j: (re // (sign * root), im // (sign * root)) for j, (re, im) in row.items()}
            # Each part of an entry of this row is now off by at most the root, and 1 for rounding.
            error += 4 * (len(row) + 1) * (root + 1) ** 2
            v = {j: pair for j, pair in v.items() if any(pair)}
            factors[sign < 0].append({i: (root, 0), **v})
            self._spend((len(v) + 1) ** 2 * _weight(factors[sign < 0][-1:]))
            for j, (a, b) in v.items():
                for k, (c, d) in v.items():
                    if k >= j:
                        re, im = upper[j].get(k, (0, 0))
                        upper[j][k] = re - sign * (a * c + b * d), im - sign * (a * d - b * c)
        return factors if error < slack**2 else None

    def _factors(self, rows: list[Row], sign: int, positive: int) -> str:
        """Return factors which show that sign·X has so many positive eigenvalues."""
        largest = max((abs(x) for row in rows for pair in row.values() for x in pair), default=1)
        size = largest.numerator.bit_length() - largest.denominator.bit_length()
        before = self.work
        for bits in _PRECISIONS:
            scale, slack, self.work = Fraction(2) ** (2 * bits - size), 2 ** (3 * bits // 2), before
            factors = self._rounded(rows, sign * scale, slack)
            if factors and len(factors[0]) == positive:
                self._spend(sum(map(len, rows)) * (_weight(rows) + _weight(factors[0])) * 4)
                return f"(Factors ({rational(scale)}) {slack} {' '.join(map(_table, factors))})"
        raise kernel.Rejected("an eigenvalue is too near 0")

    def _signs(self, X: Term, helper: Sequence[Row] = ()) -> str:
        if not self._instance.holds(kernel.zero(X.H - X)):
            return _NO_HINT
        rows, (positive, negative, zero) = self._rows(X), self._instance.inertia(X)
        self._spend(8 * len(rows) ** 3 / _LOOKUPS)
        factors = self._factors(rows, 1, positive), self._factors(rows, -1, negative)
        basis, inverse = _null_space(self._instance.value(X)) if zero else ([], [])
        self._spend(self._product_cost(rows, basis) if zero else 0)
        tables = " ".join([*factors, *map(_table, (basis, inverse, helper))])
        return f"(Hint {positive} {negative} {zero} {tables})"

    def hint(self, statement: Statement) -> str:
        match statement.kind, statement.terms:
            case "kernel", (X, K):
                G = kernel.leaf("complex", K.columns, K.rows, len(self._instance.atoms))
                self._instance.atoms[G] = _generalised_inverse(self._instance.value(K))
                Q = kernel.eye(X.rows) - G @ K
                self._compute(S := Q.H @ X @ Q + K.H @ K)
                return self._signs(S, self._rows(G))
            case "injective" | "rank", (X,):
                self._compute(X.H @ X)
                return self._signs(X.H @ X)
            case "semidefinite" | "definite" | "inertia", (X,):
                self._compute(X)
                return self._signs(X)
            case "zero" | "diagonal", (X,):
                self._compute(X)
        return _NO_HINT
