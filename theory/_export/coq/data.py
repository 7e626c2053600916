"""The kernel's sizes, terms and statements as the data of Terms.v and Facts.v."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from theory import kernel
from theory._export.coq.text import listed
from theory.kernel import Size, Statement, Term

_LONGEST_INLINE = 40  # A longer term gets a name, so that the file keeps the sharing.
_UNARY = {"neg": "Neg", "inverse": "Inv", "sqrt": "Sqrt"}
_UNARY |= {"transpose": "Flip true false", "adjoint": "Flip true true"}


def rational(value: Fraction | int) -> str:
    return f"Qmake ({value.numerator}) {value.denominator}"


class Data:
    """Definitions for one result. Sizes and symbols are numbered as they are first met."""

    def __init__(self, sizes: Sequence[str], symbols: Sequence[Term]) -> None:
        self.definitions: list[str] = []
        self.symbols = {X: i for i, X in enumerate(symbols)}
        self._names = {name: i for i, name in enumerate(["1", *sizes])}
        self._defined: dict[str, str] = {}
        self._terms: dict[Term, str] = {}

    def define(self, prefix: str, text: str) -> str:
        if text not in self._defined:
            self._defined[text] = name = f"{prefix}{len(self._defined)}"
            self.definitions.append(f"Definition {name} := {text}.")
        return self._defined[text]

    def forget_symbols(self, kept: Sequence[Term]) -> None:
        self.symbols = {X: i for i, X in enumerate(kept)}
        self._terms.clear()

    def node(self, *words: str) -> str:
        text = " ".join(words)
        return self.define("t", text) if len(text) > _LONGEST_INLINE else f"({text})"

    def size(self, size: Size) -> str:
        if size == kernel.ONE:
            return "ONE"
        counts = {self._names.setdefault(name, len(self._names)): c for name, c in sorted(size)}
        vector = [str(counts.get(i, 0)) for i in range(max(counts, default=-1) + 1)]
        return self.define("s", f"({listed(vector)}%coqZ : size)")

    def term(self, term: Term) -> str:
        for X in kernel.subterms([term], self._terms):
            self._terms[X] = self._encoded(X, [self._terms[Y] for Y in X.args])
        return self._terms[term]

    def _encoded(self, X: Term, parts: list[str]) -> str:
        match X.op:
            case "real" | "complex":
                return f"(Var {self.symbols[X]})"
            case "number":
                size = self.node(f"Num ({rational(abs(X.data))}, Qmake 0 1)")
                return self.node("Neg", size) if X.data < 0 else size
            case "i":
                return self.node("Num (Qmake 0 1, Qmake 1 1)")
            case "identity" | "zero":
                return "Id" if X.op == "identity" else "Zero"
            case "add":
                result, *rest = parts
                for part in rest:
                    result = self.node("Add", result, part)
                return result
            case "mul" | "scale" | "trace":
                return self.node(X.op.title(), self.size(X.args[0].columns), *parts)
            case "block":
                widths = [Y.columns for Y in X.args[: X.data]]
                starts = range(0, len(parts), X.data)
                rows = [self.joined("Row", widths, parts[i : i + X.data]) for i in starts]
                return self.joined("Col", [X.args[i].rows for i in starts], rows)
        return self.node(_UNARY[X.op], *parts)

    def joined(self, direction: str, sizes: list[Size], parts: list[str]) -> str:
        result, length = parts[-1], sizes[-1]
        for size, part in zip(sizes[-2::-1], parts[-2::-1], strict=True):
            result = self.node(direction, self.size(size), self.size(length), part, result)
            length = kernel.total(size, length)
        return result

    def shaped(self, X: Term) -> str:
        return f"{self.size(X.rows)} {self.size(X.columns)} {self.term(X)}"

    def real(self, X: Term) -> str:
        return f"Real {self.shaped(X)}"

    def fact(self, statement: Statement) -> str:
        kind, terms, counts, negated = statement
        if kind in ("zero", "injective", "rank"):
            head = {"zero": "Null", "injective": "Full", "rank": "Rank"}[kind]
            words = [head, self.shaped(terms[0])]
        else:
            words = [kind.title().replace(" ", "")]
            words += [f"{self.size(X.rows)} {self.term(X)}" for X in terms]
        text = " ".join([*words, *map(self.size, counts)])
        return f"Not ({text})" if negated else text
