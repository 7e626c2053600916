"""Check a proof about matrices in exact arithmetic: python -I -S kernel.py proof.json

This file stands alone and needs only the standard library. It searches for nothing: it replays
the steps of a theorem, or evaluates a statement at given matrices, and prints what it checked.

Matrices are real or complex, a scalar is a 1×1 matrix, and a named size is any positive integer.
X^* is the conjugate transpose. X ≻ 0 and X ⪰ 0 include that X^* = X. No rule says anything of the
inverse of a singular matrix, or the root of one that is not ⪰ 0: take either to be X itself. A
theorem must show that its statement has no such term. Numbers are read from text into fractions.
docs/proof-format.md describes the file and every rule.

Parts 1 to 4, 7 and 8 serve every result. Part 5 is for theorems, and part 6 for instances.
"""

from __future__ import annotations

import json
import re
import sys
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import accumulate, chain, pairwise, product, zip_longest
from typing import Any, NamedTuple, TypeAlias, TypeVar
from weakref import WeakValueDictionary

FORMAT, VERSION = "dissipating-feedback-proof", 1
MAX_BYTES = 50_000_000
MAX_DIGITS = 4000  # of a numerator or a denominator
MAX_SIZE, MAX_NAMES = 10**9, 64  # of a count in a size, and of the names in one
MAX_DEGREE = 32  # of the algebraic number in an instance
MAX_FACTORS = 100_000  # in one product
MAX_WORK = 20_000_000  # products of short terms or small numbers, in one file

Node = TypeVar("Node")


class Rejected(Exception):
    """The file proves nothing, for the reason given."""


def require(condition: Any, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


def post_order(
    roots: Iterable[Node], parts: Callable[[Node], Iterable[Node]], done: Container[Node] = ()
) -> Iterator[Node]:
    """Yield every node once, after its parts, without recursion. `done` is not entered."""
    seen: set[Node] = set()
    stack = [(root, False) for root in roots][::-1]
    while stack:
        node, is_ready = stack.pop()
        if is_ready:
            yield node
        elif node not in seen and node not in done:
            seen.add(node)
            stack += [(node, True), *[(part, False) for part in parts(node)][::-1]]


# 1. The language: sizes, terms and statements.

Size: TypeAlias = frozenset[tuple[str, int]]  # Σ count·name, where the name "1" is the number 1.
ONE: Size = frozenset({("1", 1)})


def total(*sizes: Size, weights: Iterable[int] = ()) -> Size:
    counts: Counter[str] = Counter()
    for size, weight in zip_longest(sizes, weights, fillvalue=1):
        counts.update({name: weight * count for name, count in size})  # type: ignore[union-attr]
    return frozenset(pair for pair in counts.items() if pair[1])


def limited(size: Size) -> Size:
    fits = len(size) <= MAX_NAMES and all(type(c) is int and 0 < c <= MAX_SIZE for _, c in size)
    require(fits, f"a size has up to {MAX_NAMES} names, with counts from 1 to {MAX_SIZE}")
    return size


def minus(size: Size) -> Size:
    return total(size, weights=[-1])


def at_most(smaller: Size, larger: Size) -> bool:
    """Tell whether this holds for all positive values of the names."""
    gap = dict(total(larger, minus(smaller)))
    return sum(gap.values()) >= 0 and all(gap[name] > 0 for name in gap.keys() - {"1"})


@dataclass(frozen=True, eq=False, repr=False)
class Term:
    """A matrix. Make one with `leaf` or `apply`, so that equal terms are one object."""

    op: str
    args: tuple[Term, ...]
    rows: Size
    columns: Size
    data: Any  # The name of a symbol, the value of a number, or the blocks in a block row.
    is_real: bool

    shape = property(lambda X: (X.rows, X.columns))
    T = property(lambda X: apply("transpose", X))
    H = property(lambda X: apply("adjoint", X))

    def __neg__(self) -> Term:
        return apply("neg", self)

    def __add__(self, other: Term) -> Term:
        return apply("add", self, other)

    def __sub__(self, other: Term) -> Term:
        return apply("add", self, -other)

    def __matmul__(self, other: Term) -> Term:
        return apply("mul", self, other)

    def __mul__(self, other: Term) -> Term:
        return apply("scale", self, other)


SYMBOLS, PARTIAL = ("real", "complex"), ("inverse", "sqrt")
INVOLUTIONS = ("neg", "transpose", "adjoint")
_TERMS: WeakValueDictionary[tuple[Any, ...], Term] = WeakValueDictionary()


def leaf(op: str, rows: Size, columns: Size, data: Any = None, args: tuple[Term, ...] = ()) -> Term:
    is_real = op not in ("complex", "i") and all(X.is_real for X in args)
    key = op, tuple(map(id, args)), rows, columns, data
    return _TERMS.setdefault(key, Term(op, args, rows, columns, data, is_real))


def apply(op: str, *args: Term, width: int | None = None) -> Term:
    """Apply an operation, if the shapes conform whatever the sizes are."""
    X, Y = args[0], args[-1]
    op = "transpose" if op == "adjoint" and X.is_real else op
    match op, len(args):
        case "neg" | "transpose" | "adjoint", 1:
            if X.op == op:
                return X.args[0]
            fits, shape = True, X.shape if op == "neg" else X.shape[::-1]
        case "trace" | "inverse" | "sqrt", 1:
            fits, shape = X.rows == X.columns, (ONE, ONE) if op == "trace" else X.shape
        case "add", _:
            fits, shape = all(Z.shape == X.shape for Z in args), X.shape
        case "mul", 2:
            fits, shape = X.columns == Y.rows, (X.rows, Y.columns)
        case "scale", 2:
            fits, shape = X.shape == (ONE, ONE), Y.shape
        case "block", count if width and width > 0 and count % width == 0:
            heights, widths = [Z.rows for Z in args[::width]], [Z.columns for Z in args[:width]]
            fits = [Z.shape for Z in args] == list(product(heights, widths))
            shape = limited(total(*heights)), limited(total(*widths))
        case _:
            raise Rejected(f"there is no operation {op!r:.40} on {len(args)} terms")
    require(fits, f"the shapes in {op} do not conform")
    return leaf(op, shape[0], shape[1], width, args)


def subterms(roots: Iterable[Term], done: Container[Term] = ()) -> Iterator[Term]:
    return post_order(roots, lambda X: X.args, done)


def number(value: Any) -> Term:
    return leaf("number", ONE, ONE, Fraction(int(value.numerator), int(value.denominator)))


def eye(size: Size) -> Term:
    return leaf("identity", size, size)


def block(*rows: Sequence[Term | None]) -> Term:
    """Return a block matrix, with a zero block for each None."""
    heights = [next(X.rows for X in row if X) for row in rows]
    widths = [next(X.columns for X in column if X) for column in zip(*rows, strict=True)]
    places = zip((X for row in rows for X in row), product(heights, widths), strict=True)
    return apply("block", *(X or leaf("zero", *shape) for X, shape in places), width=len(widths))


def diagonal(*blocks: Term) -> Term:
    places = range(len(blocks))
    return block(*([blocks[i] if i == j else None for j in places] for i in places))


class Statement(NamedTuple):
    kind: str
    terms: tuple[Term, ...]
    counts: tuple[Size, ...] = ()
    negated: bool = False


# For each kind: its terms, its counts, whether its first term is square, and how it prints.
KINDS = {
    "zero": (1, 0, False, "%s = %s"),
    "semidefinite": (1, 0, True, "%s ⪰ %s"),
    "definite": (1, 0, True, "%s ≻ %s"),
    "injective": (1, 0, False, "%s has full column rank"),
    "diagonal": (1, 0, True, "%s is diagonal"),
    "kernel": (2, 0, True, "%s ≻ 0 on the kernel of %s"),
    "inertia": (1, 3, True, "%s is Hermitian with inertia (%s, %s, %s)"),
    "rank": (1, 1, False, "%s has rank %s"),
    "at most": (0, 2, False, "%s ≤ %s"),
}


def say(kind: str, *terms: Term, counts: Sequence[Size] = (), negated: bool = False) -> Statement:
    known = kind in KINDS and KINDS[kind][:2] == (len(terms), len(counts))
    require(known, f"there is no such statement as this {kind!r:.40}")
    fits = not KINDS[kind][2] or all(X.columns == terms[0].rows for X in terms)
    require(fits, f"the shapes in {kind} do not conform")
    return Statement(kind, terms, tuple(counts), negated)


def terms_of(statements: Iterable[Statement]) -> list[Term]:
    return [X for statement in statements for X in statement.terms]


def conditions(statements: Iterable[Statement]) -> list[Statement]:
    """Return what makes the inverses and the roots in some statements exist."""
    terms = (X for X in subterms(terms_of(statements)) if X.op in PARTIAL)
    return [(injective if X.op == "inverse" else psd)(X.args[0]) for X in terms]


# 2. The rules. Each takes matrices, and gives its premises and its conclusions.

Rule: TypeAlias = Callable[..., tuple[list[Statement], list[Statement]]]
zero, injective = partial(say, "zero"), partial(say, "injective")
psd, pd = partial(say, "semidefinite"), partial(say, "definite")
tr, inv, sqrt = partial(apply, "trace"), partial(apply, "inverse"), partial(apply, "sqrt")


def rank(X: Term, count: Size) -> Statement:
    return say("rank", X, counts=[count])


def is_identity(X: Term) -> Statement:
    return zero(X - eye(X.rows))


def norm(X: Term) -> Term:
    return sqrt(tr(X.H @ X))


RULES: dict[str, Rule] = {
    "identity": lambda X: ([], [pd(eye(X.columns))]),
    "blocks": lambda *Xs: ([], [is_identity(diagonal(*(eye(X.columns) for X in Xs)))]),
    "diagonal": lambda X: ([say("diagonal", X)], [zero(X.T - X)]),
    "symmetric": lambda X: ([zero(X.T - X)], []),  # `Replay` then multiplies out with X.T = X,
    "hermitian": lambda X: ([zero(X.H - X)], []),  # or with X.H = X.
    "weaken": lambda X: ([pd(X)], [psd(X), injective(X)]),
    "strengthen": lambda X: ([psd(X), injective(X)], [pd(X)]),
    "sum": lambda X, Y: ([psd(X), psd(Y)], [psd(X + Y)]),
    "strict sum": lambda X, Y: ([pd(X), psd(Y)], [pd(X + Y)]),
    "scale": lambda a, X: ([psd(a), psd(X)], [psd(a * X)]),
    "strict scale": lambda a, X: ([pd(a), pd(X)], [pd(a * X)]),
    "congruence": lambda M, T: ([psd(M)], [psd(T.H @ M @ T)]),
    "strict congruence": lambda M, T: ([pd(M), injective(T)], [pd(T.H @ M @ T)]),
    "trace": lambda X, Y: ([psd(X), psd(Y)], [psd(tr(X @ Y))]),
    "strict trace": lambda X, Y: ([pd(X), pd(Y)], [pd(tr(X @ Y))]),
    "transpose": lambda X: ([psd(X)], [psd(X.T)]),
    "kernel": lambda X, C: ([pd(X)], [say("kernel", X, C)]),
    "inverse": lambda X: ([injective(X)], [is_identity(X @ inv(X)), is_identity(inv(X) @ X)]),
    "root": lambda X: ([psd(X)], [psd(sqrt(X)), zero(sqrt(X) @ sqrt(X) - X)]),
    "only root": lambda X, Y: ([psd(Y), zero(Y @ Y - X)], [psd(X), zero(sqrt(X) - Y)]),
    "product": lambda X, Y: ([injective(X), injective(Y)], [injective(X @ Y)]),
    "factor": lambda X, Y: ([injective(X @ Y)], [injective(Y)]),
    "pairing": lambda X: ([pd(X + X.H)], [injective(X)]),
    "triangular": lambda A, B, D: (
        [injective(A), injective(D)],
        [injective(block([A, B], [None, D])), injective(block([D, None], [B, A]))],
    ),
    "full rank": lambda X: ([injective(X)], [rank(X, X.columns), rank(X.T, X.columns)]),
    "column rank": lambda X: ([rank(X, X.columns)], [injective(X)]),
    "row rank": lambda X: ([rank(X, X.rows)], [injective(X.T)]),
    "positive norm": lambda X: ([say("zero", X, negated=True)], [pd(tr(X.H @ X))]),
    "nonzero": lambda X: ([pd(tr(X.H @ X))], [say("zero", X, negated=True)]),
}

# Textbook results, which a proof may assume. The kernel names those that it did.
LEMMAS: dict[str, Rule] = {
    "Sylvester's law of inertia": lambda M, T, P, N: (
        [injective(T), injective(T.T), pd(P), pd(N), zero(T.H @ M @ T - diagonal(P, -N))],
        [say("inertia", M, counts=[P.rows, N.rows, total()])],
    ),
    "the spectral theorem": lambda M, V, D: (
        [zero(M.H - M)],
        [zero(V.H @ V - eye(M.rows)), say("diagonal", D), zero(M @ V - V @ D)],
    ),
    "Finsler's lemma": lambda X, C, w: ([say("kernel", X, C)], [pd(w), pd(X + w * (C.H @ C))]),
    "restriction to a kernel": lambda X, C, Y: ([pd(X + Y @ C + (Y @ C).H)], [say("kernel", X, C)]),
    "openness of the definite cone": lambda X, Y, t: (
        [pd(X), zero(Y.H - Y)],
        [pd(t), pd(X - t * Y)],
    ),
    "continuity of the least eigenvalue": lambda X, Y, x, t, v: (
        [pd(X), zero(Y.H - Y), pd(-(x.H @ Y @ x))],
        [
            *(pd(t), pd(number(1) - t), psd(Z := t * X + (number(1) - t) * Y)),
            *(zero(Z @ v), zero(v.H @ v - number(1))),
        ],
    ),
    "the rank-nullity theorem": lambda X: ([injective(X)], [say("at most", counts=X.shape[::-1])]),
    "definiteness of the norm": lambda X, W: ([pd(W), psd(-tr(X.H @ W @ X))], [zero(X)]),
    "the Cauchy-Schwarz inequality": lambda X, Y: (
        [],
        [psd(norm(X) * norm(Y) - number(Fraction(1, 2)) * tr(X.H @ Y + Y.H @ X))],
    ),
    "uniqueness of the square root": RULES["only root"],
}
# So many of the last matrices are new symbols, and the lemma holds for some value of them.
CHOOSES = {"the spectral theorem": 2, "continuity of the least eigenvalue": 2}
CHOOSES |= {"Finsler's lemma": 1, "openness of the definite cone": 1}


def infer(
    rule: str, terms: Sequence[Term], premises: Sequence[Statement]
) -> tuple[list[Statement], list[Statement]]:
    """Return the premises that a step needs, and its conclusions."""
    match rule, terms, premises:
        case "algebra", [X, _], _:  # `Replay` multiplies out.
            return [zero(Z) for Z in terms_of(premises)], [zero(X)]
        case "rewrite", _, [old, *_] if len(terms) == len(old.terms):
            equations = [zero(X - Y) for X, Y in zip(old.terms, terms, strict=True)]
            return [old, *equations], [old._replace(terms=tuple(terms))]
        case "adjoint", [], [Statement("semidefinite" | "kernel" | "inertia", (X, *_), _, False)]:
            return [*premises], [zero(X.H - X)]
        case "number", [c], _ if c.op == "number" and c.data > 0:
            return [], [pd(c)]
        case "sizes", [X], _ if at_most(X.rows, X.columns):
            return [], [say("at most", counts=X.shape)]
    require(rule in RULES or rule in LEMMAS, "there is no such rule, or it does not apply")
    law = RULES.get(rule) or LEMMAS[rule]
    count = max(len(terms), 1) if rule == "blocks" else law.__code__.co_argcount
    require(len(terms) == count, f"the number of its terms must be {count}, not {len(terms)}")
    return law(*terms)


# 3. Numbers: fractions, extended by one real algebraic number θ, and then by i.

Number: TypeAlias = Any  # A Fraction, or an Algebraic.
ZERO, UNIT = Fraction(0), Fraction(1)


class Root(NamedTuple):
    polynomial: tuple[Fraction, ...]  # Coefficients always start with the constant one.
    between: tuple[Fraction, ...] = ()  # Two numbers that enclose θ, or nothing for i.

    def combination(self, coefficients: Sequence[Number]) -> Number:
        rest = divided(coefficients, self.polynomial)[1]
        return Algebraic(self, tuple(rest)) if len(rest) > 1 else sum(rest, ZERO)


IMAGINARY = Root((UNIT, ZERO, UNIT))


@dataclass(frozen=True)
class Algebraic:
    """A polynomial in θ over the fractions, or in i over the reals, that is not constant."""

    root: Root
    coefficients: tuple[Number, ...]

    def _aligned(self, other: Number) -> tuple[Root, list[Sequence[Number]]]:
        root = IMAGINARY if getattr(other, "root", None) is IMAGINARY else self.root
        pair = self, other
        return root, [x.coefficients if getattr(x, "root", None) is root else [x] for x in pair]

    def __add__(self, other: Number) -> Number:
        root, (a, b) = self._aligned(other)
        return root.combination([x + y for x, y in zip_longest(a, b, fillvalue=ZERO)])

    def __mul__(self, other: Number) -> Number:
        root, (a, b) = self._aligned(other)
        result = [ZERO] * (len(a) + len(b))
        for (j, x), (k, y) in product(enumerate(a), enumerate(b)):
            result[j + k] += x * y
        return root.combination(result)

    __radd__, __rmul__ = __add__, __mul__

    def conjugate(self) -> Number:
        a, b, *_ = self.coefficients
        return IMAGINARY.combination([a, b * -1]) if self.root is IMAGINARY else self


def divided(a: Sequence[Number], b: Sequence[Number]) -> tuple[list[Number], list[Number]]:
    """Divide polynomials. The remainder has no leading zero."""
    quotient, rest = [], list(a)
    while len(rest) >= len(b):
        quotient.append(rest.pop() * reciprocal(b[-1]))
        for k, y in enumerate(b[:-1], len(rest) - len(b) + 1):
            rest[k] += quotient[-1] * y * -1
    while rest and not rest[-1]:
        rest.pop()
    return quotient[::-1], rest


def reciprocal(x: Number) -> Number:
    """Return 1/x by Euclid's algorithm. If this succeeds, x is not zero."""
    if not isinstance(x, Algebraic):
        return UNIT / x
    a, b, s, t = list(x.root.polynomial), list(x.coefficients), ZERO, UNIT
    while len(b) > 1:
        quotient, rest = divided(a, b)
        a, b, s, t = b, rest, t, s + x.root.combination(quotient) * t * -1
    require(b, "the polynomial of θ is not irreducible")
    return t * reciprocal(b[0])


def enclosure(coefficients: Sequence[Fraction], between: Sequence[Fraction]) -> list[Fraction]:
    bounds = [ZERO]
    for c in coefficients[::-1]:
        corners = [c + bound * end for bound in bounds for end in between]
        bounds = [min(corners), max(corners)]
    return bounds


def is_positive(x: Number) -> bool:
    """Decide the sign of a real number that is not zero."""
    low, high = enclosure(x.coefficients, x.root.between) if isinstance(x, Algebraic) else (x, x)
    require(low > 0 or high < 0, "θ is not enclosed tightly enough to decide a sign")
    return low > 0


def weight(x: Number) -> int:
    if isinstance(x, Algebraic):
        return sum(map(weight, x.coefficients))
    return 1 + (x.numerator.bit_length() + x.denominator.bit_length()) // 256


@dataclass
class Budget:
    spent: int = 0

    def spend(self, work: int) -> None:
        self.spent += work
        require(self.spent <= MAX_WORK, f"checking takes more than {MAX_WORK} products")


# 4. Multiplying out. Terms with the same polynomial are equal.

Word: TypeAlias = tuple[int, ...]  # A product of letters. The empty one is I.
Monomial: TypeAlias = tuple[Word, tuple[Word, ...]]  # A word, times the traces of some others.
Polynomial: TypeAlias = dict[Monomial, Number]
TRANSPOSE, CONJUGATE, ADJOINT = 1, 2, 3  # These compose by exclusive or.
CONSTANT: Monomial = ((), ())


class Letter(NamedTuple):
    rows: Size
    columns: Size
    atom: Term | str | None  # A symbol, inverse or root; a size, as a number; or None for a shift.
    twist: Any  # How the atom is flipped. A shift has ones where row = column + twist.


class Expansion:
    """Polynomials of terms, given the flips that leave some atoms as they are."""

    def __init__(self, symmetries: set[tuple[Term, int]], budget: Budget) -> None:
        self.symmetries, self.budget = symmetries, budget
        self.letters: list[Letter] = []
        self.index: dict[Letter, int] = {}
        self.known: dict[Term, Polynomial] = {}

    def letter(self, rows: Size, columns: Size, atom: Term | str | None, twist: Any = 0) -> int:
        if isinstance(atom, Term):
            fixed = {0} | {flip for flip in (1, 2, 3) if (atom, flip) in self.symmetries}
            fixed |= {CONJUGATE * atom.is_real, TRANSPOSE * (rows == columns == ONE)}
            twist = min(twist ^ first ^ second for first in fixed for second in fixed)
        if (letter := Letter(rows, columns, atom, twist)) not in self.index:
            self.index[letter] = len(self.letters)
            self.letters.append(letter)
        return self.index[letter]

    def flipped(self, word: Word, flip: int) -> Word:
        result = []
        for rows, columns, atom, twist in (self.letters[x] for x in word):
            if flip & TRANSPOSE:
                rows, columns, twist = columns, rows, twist if atom else minus(twist)
            twist = twist ^ flip if isinstance(atom, Term) else twist
            result.append(self.letter(rows, columns, atom, twist))
        return tuple(result[::-1] if flip & TRANSPOSE else result)

    def shift(self, rows: Size, columns: Size, offset: Size) -> Word | None:
        """Return a shifted identity. None is zero."""
        if at_most(rows, offset) or at_most(columns, minus(offset)):
            return None
        return () if rows == columns and not offset else (self.letter(rows, columns, None, offset),)

    def joined(self, u: Word, v: Word) -> Word | None:
        """Multiply words. Two shifts make one, unless their inner size cuts off some ones."""
        while u and v and not ((a := self.letters[u[-1]]).atom or (b := self.letters[v[0]]).atom):
            spans = (minus(a.twist), a.rows), (b.twist, b.columns)
            if not any(at_most(total(), i) and at_most(total(i, k), b.rows) for i, k in spans):
                break
            if (merged := self.shift(a.rows, b.columns, total(a.twist, b.twist))) is None:
                return None
            if (rest := self.joined(merged, v[1:])) is None:
                return None
            u, v = u[:-1], rest
        require(len(u) + len(v) <= MAX_FACTORS, f"a product has more than {MAX_FACTORS} factors")
        return u + v

    def cycle(self, word: Word) -> Word:
        """Pick one of the words that have the same trace by rotation and transposition."""
        self.budget.spend(len(word) ** 2 // 64)
        forms = word, self.flipped(word, TRANSPOSE)
        return min(form[i:] + form[:i] for form in forms for i in range(len(word)))

    def monomial(self, word: Word | None, traces: Iterable[Word]) -> Monomial | None:
        """Move each 1×1 stretch out of a word: it is its own trace, and commutes."""
        if word is None:
            return None
        cuts = [i for i, x in enumerate(word) if self.letters[x].rows == ONE]
        if cuts and self.letters[word[-1]].columns == ONE:
            cuts.append(len(word))
        traces = [*traces, *(self.cycle(word[i:j]) for i, j in pairwise(cuts))]
        return word[: cuts[0]] + word[cuts[-1] :] if cuts else word, tuple(sorted(traces))

    def collect(self, terms: Iterable[tuple[Monomial | None, Number]]) -> Polynomial:
        result: Polynomial = {}
        for monomial, c in terms:
            if monomial is not None:
                result[monomial] = result[monomial] + c if monomial in result else c
                length = sum(map(len, monomial[1]), len(monomial[0]))
                self.budget.spend(weight(result[monomial]) ** 2 + length // 8)
        return {monomial: c for monomial, c in result.items() if c}

    def times(self, p: Polynomial, q: Polynomial) -> Polynomial:
        self.budget.spend(len(p) * len(q))  # Refuse a huge product before starting on it.
        pairs = product(p.items(), q.items())
        return self.collect(
            (self.monomial(self.joined(u, v), s + t), a * b) for ((u, s), a), ((v, t), b) in pairs
        )

    def word(self, word: Word | None) -> Polynomial:
        return self.collect([(self.monomial(word, ()), UNIT)])

    def trace(self, word: Word | None, order: Size) -> Polynomial:
        while word and len(word) > 1 and self.joined(word[-1:], word[:1]) != (word[-1], word[0]):
            order, word = self.letters[word[-1]].rows, self.joined(word[-1:], word[:-1])
        if not word:
            names = [] if word is None else [(name, Fraction(count)) for name, count in order]
            return {
                CONSTANT if name == "1" else ((), ((self.letter(ONE, ONE, name),),)): count
                for name, count in names
            }
        for i, x in enumerate(word):
            if self.letters[x].rows == ONE:
                return self.word(word[i:] + word[:i])
        return {((), (self.cycle(word),)): UNIT}

    def flip(self, p: Polynomial, flip: int) -> Polynomial:
        terms = []
        for (u, s), c in p.items():
            word, traces = self.flipped(u, flip), [self.cycle(self.flipped(w, flip)) for w in s]
            terms.append((self.monomial(word, traces), c.conjugate() if flip & CONJUGATE else c))
        return self.collect(terms)

    def of(self, term: Term) -> Polynomial:
        for X in post_order([term], lambda X: () if X.op in PARTIAL else X.args, self.known):
            self.budget.spend(len(X.args))
            self.known[X] = self.expand(X, [self.known[Y] for Y in X.args if X.op not in PARTIAL])
        return self.known[term]

    def expand(self, X: Term, parts: list[Polynomial]) -> Polynomial:
        match X.op:
            case "real" | "complex" | "inverse" | "sqrt":
                return self.word((self.letter(X.rows, X.columns, X),))
            case "number" | "identity" | "zero" | "i":
                return self.collect([(CONSTANT, value_of(X))])
            case "neg":
                return self.collect((monomial, c * -1) for monomial, c in parts[0].items())
            case "mul" | "scale":
                return self.times(*parts)
            case "transpose" | "adjoint":
                return self.flip(parts[0], TRANSPOSE if X.op == "transpose" else ADJOINT)
            case "trace":
                order, terms = X.args[0].rows, parts[0].items()
                parts = [self.times({((), s): c}, self.trace(u, order)) for (u, s), c in terms]
            case "block":  # Σ Eᵢ Xᵢⱼ Eⱼᵀ, where Eᵢ is a block column of the identity.
                tops = accumulate((Y.rows for Y in X.args[:: X.data]), total, initial=total())
                lefts = accumulate((Y.columns for Y in X.args[: X.data]), total, initial=total())
                corners = product(list(tops)[:-1], list(lefts)[:-1])
                for k, (Y, (top, left)) in enumerate(zip(X.args, corners, strict=True)):
                    E = self.word(self.shift(X.rows, Y.rows, top))
                    F = self.word(self.shift(Y.columns, X.columns, minus(left)))
                    parts[k] = self.times(self.times(E, parts[k]), F)
        return self.collect(term for part in parts for term in part.items())


def value_of(X: Term) -> Number:
    """Return the multiple of I that a constant is."""
    i = Algebraic(IMAGINARY, (ZERO, UNIT))
    return {"number": X.data, "identity": UNIT, "zero": ZERO, "i": i}[X.op]


# 5. Replaying a theorem.


class Step(NamedTuple):
    rule: str
    terms: list[Term]
    premises: list[int]  # Facts are numbered: the hypotheses, then each step's conclusions.
    theorem: Result | None
    sizes: dict[str, Size]
    conclusions: Sequence[Statement] = ()  # `Replay` fills in this and the next.
    chosen: Sequence[Term] = ()  # The last few of `terms`, if the step chooses new symbols.


@dataclass(eq=False, repr=False)
class Result:
    """What was checked. `lemmas` are the textbook results assumed, in used theorems too."""

    kind: str
    title: str
    given: list[Statement]
    goals: list[Statement]
    for_all: list[Term] = field(default_factory=list)
    exists: list[Term] = field(default_factory=list)
    witnesses: list[Term] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    lemmas: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @property
    def sizes(self) -> list[str]:
        statements = self.given + self.goals
        terms = subterms(terms_of(statements) + self.for_all + self.exists)
        sizes = {size for X in terms for size in X.shape}.union(*(s.counts for s in statements))
        return sorted({name for size in sizes for name, _ in size} - {"1"})


def assigned(symbols: Sequence[Term], values: Sequence[Term]) -> dict[Term, Term]:
    require(len(values) == len(symbols), "there must be one term for each symbol")
    return dict(zip(symbols, values, strict=True))


def substituted(
    statements: list[Statement], values: dict[Term, Term], sizes: dict[str, Size]
) -> list[Statement]:
    def resized(size: Size) -> Size:
        parts = (sizes.get(name, frozenset({(name, 1)})) for name, _ in size)
        return total(*parts, weights=[count for _, count in size])

    for X, Y in values.items():
        require(tuple(map(resized, X.shape)) == Y.shape, f"the value of {X.data} has another shape")
    new = dict(values)
    for X in subterms(terms_of(statements), values):
        parts, shape = [new[Y] for Y in X.args], (resized(X.rows), resized(X.columns))
        new[X] = apply(X.op, *parts, width=X.data) if parts else leaf(X.op, *shape, X.data)
    return [
        s._replace(terms=tuple(new[X] for X in s.terms), counts=tuple(map(resized, s.counts)))
        for s in statements
    ]


def instance_of(
    theorem: Result, terms: Sequence[Term], sizes: dict[str, Size]
) -> tuple[list[Statement], list[Statement]]:
    """Return the premises and the conclusions of a theorem, as a rule."""
    require(theorem.kind in ("theorem", "opposite"), "only a theorem can be used")
    require(sorted(sizes) == theorem.sizes, "each size of the theorem needs a value")
    values = assigned(theorem.for_all + theorem.exists, terms)
    shown = theorem.goals + conditions(theorem.given + theorem.goals)
    return substituted(theorem.given, values, sizes), substituted(shown, values, sizes)


class Replay:
    """The facts of one theorem so far."""

    def __init__(self, result: Result, budget: Budget) -> None:
        self.result, self.budget = result, budget
        self.facts, self.expansion = [*result.given], Expansion(set(), budget)
        bound = result.for_all + result.exists
        distinct = len(set(bound)) == len(bound)
        require(distinct and all(X.op in SYMBOLS for X in bound), "quantify each symbol once")
        for statements, allowed in ((result.given, result.for_all), (result.goals, bound)):
            free = {X for X in subterms(terms_of(statements)) if X.op in SYMBOLS}
            require(free <= set(allowed), "a symbol of the statement is not quantified before it")
        self.mentioned = set(result.for_all)

    def require_real(self, symbols: list[Term], values: list[Term]) -> None:
        for X, Y in assigned(symbols, values).items():
            may_differ = X.is_real and not Y.is_real and self.expansion.of(Y.H.T - Y)
            require(not may_differ, f"the value of {X.data} is not real")

    def step(self, step: Step) -> None:
        rule, terms, theorem = step.rule, step.terms, step.theorem
        premises = [pick(self.facts, i) for i in step.premises]
        free = len(theorem.for_all) if theorem else len(terms) - CHOOSES.get(rule, 0)
        arguments, chosen = terms[:free], terms[free:]
        if theorem:
            self.budget.spend(len(list(subterms(terms_of(theorem.given + theorem.goals)))))
            needed, conclusions = instance_of(theorem, terms, step.sizes)
            self.require_real(theorem.for_all, arguments)
            may_be_real = [X.is_real for X in theorem.exists]
        else:
            self.budget.spend(len(terms) ** 2)
            needed, conclusions = infer(rule, terms, premises)
            may_be_real = [X.rows == ONE or all(Y.is_real for Y in arguments) for X in chosen]
        require(premises == needed, "the facts cited are not the premises")
        self.mentioned.update(list(subterms(arguments, self.mentioned)))
        for X, may in zip(chosen, may_be_real, strict=True):
            require(X.op in SYMBOLS and X not in self.mentioned, "it must choose a new symbol")
            require(may or not X.is_real, f"{X.data} may have to be complex")
            self.mentioned.add(X)
        if rule == "algebra":
            self.multiply_out(terms[0], terms[1], set(terms_of(premises)))
        if rule in ("symmetric", "hermitian"):
            new = terms[0], TRANSPOSE if rule == "symmetric" else ADJOINT
            self.expansion = Expansion(self.expansion.symmetries | {new}, self.budget)
        assumed = theorem.lemmas if theorem else [rule] * (rule in LEMMAS)
        self.result.lemmas += [name for name in assumed if name not in self.result.lemmas]
        self.result.steps.append(step._replace(conclusions=conclusions, chosen=chosen))
        self.facts += conclusions

    def multiply_out(self, X: Term, combination: Term, zeros: set[Term]) -> None:
        """X is zero if it multiplies out to a combination that has a zero in every product."""
        zeros = set(post_order(zeros, lambda Y: Y.args if Y.op in INVOLUTIONS else ()))
        for Y in list(subterms([combination], zeros)):
            self.budget.spend(1)
            enough = any if Y.op in ("mul", "scale") else all
            is_linear = bool(Y.args) and Y.op not in PARTIAL
            if Y.op == "zero" or (is_linear and enough(Z in zeros for Z in Y.args)):
                zeros.add(Y)
        require(combination in zeros, "the combination has a term without a cited zero")
        require(not self.expansion.of(X - combination), "it does not multiply out")

    def finish(self) -> None:
        result, facts = self.result, set(self.facts)
        self.require_real(result.exists, result.witnesses)
        goals = substituted(result.goals, assigned(result.exists, result.witnesses), {})
        for i, goal in enumerate(goals):
            require(goal in facts, f"no step shows goal {i}")
        exist = facts.issuperset(conditions(result.given + goals))
        require(exist, "an inverse or a root in the statement is not shown to exist")


# 6. Evaluating at an instance.

Matrix: TypeAlias = list[list[Number]]


def dot(row: Sequence[Number], column: Sequence[Number]) -> Number:
    return sum((x * y for x, y in zip(row, column, strict=True) if x and y), ZERO)


class Instance:
    """Values of the sizes, the symbols, the inverses and the roots. The last two are checked."""

    def __init__(self, sizes: dict[str, int], atoms: dict[Term, Matrix], budget: Budget) -> None:
        self.sizes, self.atoms, self.budget = sizes | {"1": 1}, atoms, budget
        self.known: dict[Term, Matrix] = {}

    def size(self, size: Size) -> int:
        return sum(count * self.sizes[name] for name, count in size)

    def value(self, term: Term) -> Matrix:
        for X in subterms([term], self.known):
            rows, columns = map(self.size, X.shape)
            self.budget.spend(rows * columns * max(len(X.args), 1))
            self.known[X] = M = self.compute(X, [self.known[Y] for Y in X.args], rows, columns)
            self.budget.spend(sum(weight(x) ** 2 for row in M for x in row if x))
            if X.op in PARTIAL:
                (Y,) = X.args
                laws = [zero(X @ X - Y), psd(X)] if X.op == "sqrt" else [is_identity(X @ Y)]
                require(all(map(self.holds, laws)), f"the value given for a {X.op} is wrong")
        return self.known[term]

    def compute(self, X: Term, parts: list[Matrix], rows: int, columns: int) -> Matrix:
        match X.op, parts:
            case "real" | "complex" | "inverse" | "sqrt", _:
                require(X in self.atoms, f"no value is given for {X.data or X.op}")
                M = self.atoms[X]
                require([*map(len, M)] == [columns] * rows, "a value has the wrong shape")
                is_real = all(x == x.conjugate() for row in M for x in row)
                require(is_real or not X.is_real, "a real matrix has a complex value")
                return M
            case "add", _:
                lines = zip(*parts, strict=True)
                return [[sum(filter(None, xs), ZERO) for xs in zip(*r, strict=True)] for r in lines]
            case ("neg", [M]) | ("scale", [_, M]):
                factor = -1 if X.op == "neg" else parts[0][0][0]
                return [[x and factor * x for x in row] for row in M]
            case "mul", [M, N]:
                self.budget.spend(len(N) * rows * columns)
                return [[dot(row, column) for column in zip(*N, strict=True)] for row in M]
            case "transpose", [M]:
                return [list(column) for column in zip(*M, strict=True)]
            case "adjoint", [M]:
                return [[x.conjugate() for x in column] for column in zip(*M, strict=True)]
            case "trace", [M]:
                return [[sum((row[i] for i, row in enumerate(M)), ZERO)]]
            case "block", _:
                strips = (parts[i : i + X.data] for i in range(0, len(parts), X.data))
                return [[*chain(*line)] for strip in strips for line in zip(*strip, strict=True)]
        c = value_of(X)
        return [[c if i == j else ZERO for j in range(columns)] for i in range(rows)]

    def inertia(self, X: Term) -> tuple[int, int, int]:
        """Count the signs of the pivots of a Hermitian matrix, by congruences."""
        M, signs = [row[:] for row in self.value(X)], []
        while any(map(any, M)):
            k = next((i for i, row in enumerate(M) if row[i]), None)
            if k is None:  # Adding c times row and column j to row and column k gives 2|c|².
                k, j, c = next((i, j, c) for i, r in enumerate(M) for j, c in enumerate(r) if c)
                M[k] = [x + c * y for x, y in zip(M[k], M[j], strict=True)]
                for row in M:
                    row[k] += row[j] * c.conjugate()
            top = M.pop(k)
            self.budget.spend(len(M) + sum(weight(x) for x in top if x) ** 2)
            if isinstance(pivot := top.pop(k), Algebraic):
                precision = max(map(weight, pivot.root.between))
                self.budget.spend((len(pivot.coefficients) * precision) ** 2)
            signs.append(is_positive(pivot))
            factor = reciprocal(pivot) * -1
            for row in M:
                if c := row.pop(k) * factor:
                    row[:] = [x + c * y if y else x for x, y in zip(row, top, strict=True)]
        return sum(signs), len(signs) - sum(signs), len(M)

    def holds(self, statement: Statement) -> bool:
        kind, terms, sizes, negated = statement
        if negated:
            return not self.holds(statement._replace(negated=False))
        values, counts = [self.value(X) for X in terms], tuple(map(self.size, sizes))
        if kind == "at most":
            return counts[0] <= counts[1]
        X, M = terms[0], values[0]
        if kind in ("zero", "diagonal"):
            places = ((i, j, x) for i, row in enumerate(M) for j, x in enumerate(row))
            entries = (x for i, j, x in places if i != j or kind == "zero")
            return not any(x and reciprocal(x) for x in entries)  # This confirms that x is not 0.
        if kind in ("injective", "rank"):
            return self.inertia(X.H @ X)[0] == (counts[0] if counts else len(M[0]))
        if not self.holds(zero(X.H - X)):
            return False
        if kind == "kernel":  # The border adds rank C positive eigenvalues to those on ker C.
            X = block([X, terms[1].H], [terms[1], None])
        found = self.inertia(X)
        if kind == "inertia":
            return found == counts
        return not found[1] if kind == "semidefinite" else found[0] == len(M)


# 7. Reading a file.


@contextmanager
def within(place: str) -> Iterator[None]:
    try:
        yield
    except Rejected as error:
        raise Rejected(f"{place}: {error}") from None
    except (TypeError, ValueError, LookupError, RecursionError) as error:
        raise Rejected(f"{place} is malformed ({error!s:.100})") from None


def fields(item: Any, **types: type) -> list[Any]:
    names = sorted(types)
    require(type(item) is dict and sorted(item) == names, f"expected the keys {', '.join(names)}")
    for name, kind in types.items():
        require(type(item[name]) is kind, f"{name} must be of type {kind.__name__}")
    return [item[name] for name in types]


def pick(items: Sequence[Node], i: Any) -> Node:
    require(type(i) is int and 0 <= i < len(items), f"{i!r:.40} refers to nothing before it")
    return items[i]


def read_name(name: Any) -> str:
    is_plain = re.fullmatch(r"[\w₊₋⊥\u0300-\u033f]+", name) and name[0].isalpha()
    require(is_plain, f"{name!r:.40} is not a name")
    return name


def read_size(item: Any, least: Size = ONE) -> Size:
    size = limited(frozenset((x if x == "1" else read_name(x), c) for x, c in dict.items(item)))
    require(at_most(least, size), "a size is zero")
    return size


def read_fraction(text: Any) -> Fraction:
    pattern = f"-?[0-9]{{1,{MAX_DIGITS}}}(/[1-9][0-9]{{0,{MAX_DIGITS - 1}}})?"
    is_exact = text == "0" or (type(text) is str and re.fullmatch(pattern, text))
    require(is_exact, f"{text!r:.40} is not the text of a fraction of up to {MAX_DIGITS} digits")
    return ZERO if text == "0" else Fraction(text)


def read_terms(items: list[Any]) -> list[Term]:
    terms: list[Term] = []
    symbols: dict[str, Term] = {}
    for item in items:
        with within(f"term {len(terms)}"):
            match item:
                case ["real" | "complex" as op, name, rows, columns]:
                    X = leaf(op, read_size(rows), read_size(columns), read_name(name))
                    require(symbols.setdefault(name, X) is X, f"{name} names two matrices")
                case ["number", text]:
                    X = number(read_fraction(text))
                case ["i"]:
                    X = leaf("i", ONE, ONE)
                case ["identity", size]:
                    X = eye(read_size(size))
                case ["zero", rows, columns]:
                    X = leaf("zero", read_size(rows), read_size(columns))
                case ["block", width, *parts] if type(width) is int:
                    X = apply("block", *(pick(terms, i) for i in parts), width=width)
                case _:
                    X = apply(item[0], *(pick(terms, i) for i in item[1:]))
        terms.append(X)
    return terms


def read_statement(item: Any, terms: list[Term]) -> Statement:
    kind, parts, counts, negated = fields(item, kind=str, terms=list, counts=list, negated=bool)
    sizes = [read_size(count, least=total()) for count in counts]
    return say(kind, *(pick(terms, i) for i in parts), counts=sizes, negated=negated)


def check_theorem(
    result: Result, item: Any, terms: list[Term], earlier: list[Result], budget: Budget
) -> None:
    keys = dict.fromkeys(("for_all", "exists", "witnesses", "uses", "steps"), list)
    *lists, uses, steps = fields(item, **keys)
    result.for_all, result.exists, result.witnesses = ([pick(terms, i) for i in x] for x in lists)
    theorems, replay = [pick(earlier, i) for i in uses], Replay(result, budget)
    for position, step in enumerate(steps):
        with within(f"step {position}"):
            more = {"theorem": int, "sizes": dict} if step["rule"] == "theorem" else {}
            rule, parts, cited, *_ = fields(step, rule=str, terms=list, facts=list, **more)
        with within(f"step {position} ({rule!r:.50})"):
            theorem = pick(theorems, step["theorem"]) if more else None
            sizes = {name: read_size(size) for name, size in step.get("sizes", {}).items()}
            replay.step(Step(rule, [pick(terms, i) for i in parts], cited, theorem, sizes))
    replay.finish()


def check_instance(result: Result, item: Any, terms: list[Term], budget: Budget) -> None:
    sizes, values, *theta = fields(item, sizes=dict, values=list, polynomial=list, between=list)
    root = Root(*(tuple(map(read_fraction, texts)) for texts in theta))
    if any(root):
        degree = len(root.polynomial) - 1
        require(2 <= degree <= MAX_DEGREE, f"θ needs a degree of 2 to {MAX_DEGREE}")
        low, high = (enclosure(root.polynomial, [end])[0] for end in root.between)
        require(root.polynomial[-1] and low * high < 0, "the polynomial of θ must change sign")
        ends = f"{min(root.between) * 10**6 // 1}e-6 and {max(root.between) * 10**6 // 1 + 1}e-6"
        result.remarks.append(f"θ is a root of {show_entry(theta[0])}, between {ends}")

    def real(x: Any) -> Number:
        if type(x) is not list:
            return read_fraction(x)
        require(len(x) < len(root.polynomial), "an entry has too many powers of θ")
        return root.combination(list(map(read_fraction, x)))

    def entry(x: Any) -> Number:
        is_complex = type(x) is dict and sorted(x) == ["im", "re"]
        return IMAGINARY.combination([real(x["re"]), real(x["im"])]) if is_complex else real(x)

    atoms = {}
    for i, rows in values:
        require(pick(terms, i) not in atoms, "a term has two values")
        atoms[terms[i]] = [[entry(x) for x in list.copy(row)] for row in list.copy(rows)]
        if terms[i].op in SYMBOLS:
            text = "; ".join(", ".join(map(show_entry, row)) for row in rows)
            result.remarks.append(f"{terms[i].data} = [{text if len(text) < 2000 else '…'}]")
    require(sorted(sizes) == result.sizes, "each size needs a value")
    require(all(type(n) is int and n > 0 for n in sizes.values()), "a size must be positive")
    result.remarks += [f"{name} = {n}" for name, n in sizes.items()]
    instance = Instance(sizes, atoms, budget)
    for i, hypothesis in enumerate(result.given):
        require(instance.holds(hypothesis), f"hypothesis {i} fails")
    failed = [i + 1 for i, goal in enumerate(result.goals) if not instance.holds(goal)]
    is_example = result.kind == "example"
    require(bool(failed) != is_example, "a goal fails" if failed else "every goal holds")
    result.remarks += [f"claim {i} fails" for i in failed if len(result.goals) > 1]


def check_misprint(result: Result, item: Any, terms: list[Term]) -> None:
    op, operands = fields(item, operation=str, operands=list)
    X, Y = (pick(terms, i) for i in operands)
    fits = {"add": X.shape == Y.shape, "mul": X.columns == Y.rows}[op]
    require(not (fits or result.given or result.goals), "the shapes conform")
    texts, where = show_terms([X, Y])
    left, right = (f"{texts[Z]} ({show_shape(Z)})" for Z in (X, Y))
    result.remarks += [f"{left} {'plus' if op == 'add' else 'times'} {right}", *where]


class Report(NamedTuple):
    status: str
    results: list[Result]
    unchecked: str  # The writer's own warning that the results fall short of some claim.


def check(document: Any) -> Report:
    """Check every result of a parsed file, or raise Rejected."""
    require(type(document) is dict and document.get("format") == FORMAT, "this is not a proof file")
    require(document.get("version") == VERSION, f"this kernel reads only version {VERSION}")
    *_, unchecked, items = fields(document, format=str, version=int, unchecked=str, results=list)
    require(items, "there is no result")
    results: list[Result] = []
    budget = Budget()
    for item in items:
        with within(f"result {len(results)}"):
            keys = {"kind": str, "title": str, "terms": list, "given": list, "goals": list}
            kind, title, table, *sides, evidence = fields(item, **keys, evidence=dict)
            terms = read_terms(table)
            given, goals = ([read_statement(s, terms) for s in side] for side in sides)
            require(kind in HEADINGS and (goals or kind == "misprint"), "it has no kind or no goal")
            result = Result(kind, title, given, goals)
            if kind in ("theorem", "opposite"):
                check_theorem(result, evidence, terms, results, budget)
            elif kind == "misprint":
                check_misprint(result, evidence, terms)
            else:
                check_instance(result, evidence, terms, budget)
        results.append(result)
    refutes = any(result.kind not in ("theorem", "example") for result in results)
    status = "refuted" if refutes else "evidence" if unchecked else "proved"
    return Report(status, results, unchecked)


def load(path: Any) -> Any:
    def distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "a key occurs twice")
        return dict(pairs)

    with open(path, "rb") as file, within("the JSON"):
        data = file.read(MAX_BYTES + 1)
        require(len(data) <= MAX_BYTES, f"it has more than {MAX_BYTES} bytes")
        return json.loads(data, object_pairs_hook=distinct)


# 8. Printing what was checked.

HEADINGS = {
    "theorem": "proved",
    "opposite": "proved, to refute its negation",
    "example": "true at these values",
    "counterexample": "refuted at these values",
    "misprint": "the shapes do not conform",
}
FORMS = {"neg": "-%s", "mul": "%s %s", "scale": "%s·%s", "transpose": "%s^T", "adjoint": "%s^*"}
FORMS |= {"inverse": "%s^-1", "trace": "tr(%s)", "sqrt": "sqrt(%s)"}
BINDING = {"add": 0, "neg": 0, "mul": 1, "scale": 1, "transpose": 2, "adjoint": 2, "inverse": 2}


def show_size(size: Size) -> str:
    parts = (str(c) if x == "1" else x if c == 1 else f"{c}·{x}" for x, c in sorted(size))
    return "+".join(parts) or "0"


def show_shape(X: Term) -> str:
    return " × ".join(map(show_size, X.shape))


def show_entry(x: Any) -> str:
    if type(x) is dict:
        return f"{show_entry(x['re'])} + ({show_entry(x['im'])}) i"
    return x if type(x) is str else " + ".join(f"{c} θ^{k}" for k, c in enumerate(x) if c != "0")


def show_terms(roots: list[Term]) -> tuple[dict[Term, str], list[str]]:
    """Return the texts of terms, and the definitions of the numbered names that long ones get."""
    texts: dict[Term, str] = {}
    where: list[str] = []

    def part(X: Term, binding: int) -> str:
        return f"({texts[X]})" if BINDING.get(X.op, 3) < binding else texts[X]

    for X in subterms(roots):
        if X.op == "add":
            signed = ((" - ", Y.args[0], 1) if Y.op == "neg" else (" + ", Y, 0) for Y in X.args[1:])
            text = texts[X.args[0]] + "".join(sign + part(Y, k) for sign, Y, k in signed)
        elif X.op == "block":
            rows = (X.args[i : i + X.data] for i in range(0, len(X.args), X.data))
            text = "[" + "; ".join(", ".join(texts[Y] for Y in row) for row in rows) + "]"
        elif X.args:
            binding = {0: 1, 1: 1, 2: 3, 3: 0}[BINDING.get(X.op, 3)]
            text = FORMS[X.op] % tuple(part(Y, binding) for Y in X.args)
        else:
            fixed = {"identity": f"I[{show_size(X.rows)}]", "zero": f"0[{show_shape(X)}]"}
            text = (fixed | {"number": f"({X.data})", "i": "sqrt(-1)"}).get(X.op, X.data)
        if len(text) > 80:
            where.append(f"#{len(where) + 1} = {text}")
            text = f"#{len(where)}"
        texts[X] = text
    return texts, where


def describe(result: Result) -> list[tuple[str, str]]:
    """Return the statement that was checked, as headings and lines."""
    texts, where = show_terms(terms_of(result.given + result.goals))

    def show(s: Statement) -> str:
        parts = [texts[X] for X in s.terms] + list(map(show_size, s.counts))
        if s.kind in ("zero", "semidefinite", "definite"):
            (X,) = s.terms
            splits = X.op == "add" and len(X.args) == 2 and X.args[1].op == "neg"
            parts = [texts[X.args[0]], texts[X.args[1].args[0]]] if splits else [*parts, "0"]
        return ("not (%s)" if s.negated else "%s") % (KINDS[s.kind][3] % tuple(parts))

    is_theorem = result.kind in ("theorem", "opposite")
    sections = {
        "for all": [f"{name} ≥ 1" for name in result.sizes if is_theorem]
        + [f"{X.data}, {X.op} {show_shape(X)}" for X in result.for_all],
        "given": list(map(show, result.given)),
        "there is": [f"{X.data}, {X.op} {show_shape(X)}" for X in result.exists],
        "claim": list(map(show, result.goals)),
        "where": where,
        "at": result.remarks,
        "assuming": [", ".join(result.lemmas) or "no lemma"] * is_theorem,
    }
    return [(heading, line) for heading, lines in sections.items() for line in lines]


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print("usage: python kernel.py proof.json", file=sys.stderr)
        return 2
    try:
        report = check(load(arguments[0]))
        lines = [f"ACCEPTED: {report.status}"]
        for result in report.results:
            lines.append(f"{HEADINGS[result.kind]} (its title is not checked: {result.title!r})")
            lines += [f"  {heading:<9} {line}" for heading, line in describe(result)]
        lines += [f"Not checked: {report.unchecked!r}"] * bool(report.unchecked)
    except Rejected as error:
        lines = [f"REJECTED: {error}"]
    except OSError as error:
        print(error, file=sys.stderr)
        return 2
    encoding = sys.stdout.encoding or "utf-8"
    print("\n".join(lines).encode(encoding, "backslashreplace").decode(encoding))
    return int(lines[0].startswith("REJECTED"))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
