"""A statement in plain MathComp. Reading.v proves it from the same statement as data."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from theory import kernel
from theory._export.coq.text import Names, listed, wrapped
from theory.kernel import ONE, Size, Statement, Term

FIELD = "CC"
_LARGEST_UNARY = 1000  # Coq stores a `nat` in unary.
_LONGEST_REPEATED = 30  # A longer term that occurs twice gets a `let`.
SUM, PRODUCT, APPLIED, ATOM = range(4)


class _Text(NamedTuple):
    text: str
    binding: int

    def at(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def _is_scalar(X: Term) -> bool:
    return X.shape == (ONE, ONE)


def natural(count: int) -> str:
    return str(count) if count <= _LARGEST_UNARY else f"(N.to_nat {count})"


def _sum(parts: Sequence[str]) -> str:
    return parts[0] if len(parts) == 1 else f"({parts[0]} + {_sum(parts[1:])})"


def _bare(size: str) -> str:
    return size[1:-1] if size.startswith("(") else size


def _cuts(X: Term) -> tuple[list[Size], list[Size]]:
    return [Y.rows for Y in X.args[:: X.data]], [Y.columns for Y in X.args[: X.data]]


def _joined(name: str, parts: Sequence[_Text]) -> _Text:
    result = parts[-1]
    for part in parts[-2::-1]:
        result = _Text(f"{name} {part.at(ATOM)} {result.at(ATOM)}", APPLIED)
    return result


class Plain:
    """The text of some statements. A 1×1 matrix is written as a scalar."""

    def __init__(
        self, sizes: Sequence[str], symbols: Sequence[Term], statements: Sequence[Statement]
    ) -> None:
        names = Names()
        self._texts = {X: _Text(names.variable(X.data), ATOM) for X in symbols}
        self.sizes = {name: names.variable(name) for name in sizes}
        self.abbreviations: dict[Term, str] = {}
        roots = kernel.terms_of(statements)
        terms = list(kernel.subterms(roots, self._texts))
        # MathComp tells n + k from k + n. A size is spelled as the first block matrix cuts it.
        self._parts: dict[Size, list[Size]] = {}
        for cut in (cut for X in terms if X.op == "block" for cut in _cuts(X) if len(cut) > 1):
            self._parts.setdefault(kernel.total(*cut), cut)
        uses = Counter([*roots, *(Y for X in terms for Y in X.args)])
        for X in terms:
            text = self._scalar(X) if _is_scalar(X) else self._matrix(X)
            if uses[X] > 1 and len(text.text) > _LONGEST_REPEATED:
                name = names.variable(
                    f"{'e' if _is_scalar(X) else 'E'}{len(self.abbreviations) + 1}"
                )
                typed = f"{name} : {FIELD}" if _is_scalar(X) else name
                self.abbreviations[X] = f"let {typed} := {text.text} in"
                text = _Text(name, ATOM)
            self._texts[X] = text

    def size(self, size: Size) -> str:
        if size in self._parts:
            return _sum([*map(self.size, self._parts[size])])
        counts = dict(size)
        parts = [
            word if counts[name] == 1 else f"({natural(counts[name])} * {word})"
            for name, word in self.sizes.items()
            if name in counts
        ]
        return _sum(parts + [natural(counts.get("1", 0))] * ("1" in counts or not parts))

    def _matrix_type(self, X: Term) -> str:
        if X.rows == X.columns:
            return f"'M[{FIELD}]_{self.size(X.rows)}"
        return f"'M[{FIELD}]_({_bare(self.size(X.rows))}, {_bare(self.size(X.columns))})"

    def name(self, X: Term) -> str:
        return self._texts[X].text

    def binder(self, X: Term) -> str:
        return f"({self.name(X)} : {FIELD if _is_scalar(X) else self._matrix_type(X)})"

    def matrix(self, X: Term) -> _Text:
        text = self._texts[X]
        return _Text(f"({text.at(ATOM)}%:M : 'M[{FIELD}]_1)", ATOM) if _is_scalar(X) else text

    def _linear(self, X: Term) -> _Text:
        first, *rest = X.args
        if X.op == "neg":
            return _Text(f"- {self._texts[first].at(APPLIED)}", SUM)
        signed = (
            (" - ", Y.args[0]) if Y.op == "neg" and Y not in self.abbreviations else (" + ", Y)
            for Y in rest
        )
        tail = "".join(sign + self._texts[Y].at(PRODUCT) for sign, Y in signed)
        return _Text(self._texts[first].text + tail, SUM) if rest else self._texts[first]

    def _scalar(self, X: Term) -> _Text:
        parts = [self._texts[Y] for Y in X.args]
        match X.op, all(map(_is_scalar, X.args)):
            case "number", _:
                top, bottom = abs(X.data.numerator), X.data.denominator
                text = _Text(str(top), ATOM) if top < 2 else _Text(f"{natural(top)}%:R", APPLIED)
                if bottom > 1:
                    text = _Text(f"{text.text} / {natural(bottom)}%:R", PRODUCT)
                return _Text(f"- {text.at(APPLIED)}", SUM) if X.data < 0 else text
            case "i" | "identity" | "zero", _:
                return _Text({"i": "'i", "identity": "1", "zero": "0"}[X.op], ATOM)
            case "add" | "neg" | "block", _:
                return self._linear(X)
            case "mul" | "scale", True:
                return _Text(f"{parts[0].at(PRODUCT)} * {parts[1].at(APPLIED)}", PRODUCT)
            case "adjoint" | "inverse", _:
                return _Text(parts[0].at(ATOM) + ("^*" if X.op == "adjoint" else "^-1"), APPLIED)
            case "trace", _:
                return _Text(f"\\tr {self.matrix(X.args[0]).at(ATOM)}", APPLIED)
        return _Text(f"{self._matrix(X).at(ATOM)} 0 0", APPLIED)

    def _matrix(self, X: Term) -> _Text:
        parts = list(map(self.matrix, X.args))
        match X.op:
            case "identity" | "zero":
                return _Text(
                    f"({'0' if X.op == 'zero' else '1%:M'} : {self._matrix_type(X)})", ATOM
                )
            case "add" | "neg":
                return self._linear(X)
            case "mul":
                return _Text(f"{parts[0].at(PRODUCT)} *m {parts[1].at(APPLIED)}", PRODUCT)
            case "scale":
                factor = self._texts[X.args[0]]
                return _Text(f"{factor.at(APPLIED)} *: {parts[1].at(APPLIED)}", PRODUCT)
            case "transpose":
                return _Text(f"{parts[0].at(ATOM)}^T", APPLIED)
            case "block":
                return self._block(X, parts)
        name = {"adjoint": "adjoint", "inverse": "invmx", "sqrt": "sqrtmx"}[X.op]
        return _Text(f"{name} {parts[0].at(ATOM)}", APPLIED)

    def _block(self, X: Term, parts: list[_Text]) -> _Text:
        if (len(parts), X.data) == (4, 2):
            text = _Text(" ".join(["block_mx", *(part.at(ATOM) for part in parts)]), APPLIED)
        else:
            rows = [_joined("row_mx", parts[i : i + X.data]) for i in range(0, len(parts), X.data)]
            text = _joined("col_mx", rows)
        if [_sum([*map(self.size, cut)]) for cut in _cuts(X)] == [*map(self.size, X.shape)]:
            return text
        return _Text(f"conform_mx (0 : {self._matrix_type(X)}) {text.at(ATOM)}", APPLIED)

    def real(self, X: Term) -> str:
        return f"{self.name(X)} \\is Num.real" if _is_scalar(X) else f"real_mx {self.name(X)}"

    def _sides(self, X: Term) -> tuple[str, str]:
        is_difference = X.op == "add" and len(X.args) == 2 and X.args[1].op == "neg"
        if is_difference and X not in self.abbreviations:
            right = self.name(X.args[1].args[0])
            if right != "0" and not right.startswith("(0 :"):  # That would read as X itself.
                return self._typed(X.args[0]), right
        return self._typed(X), "0"

    def _typed(self, X: Term) -> str:
        """Without a symbol, Coq could not tell in which field a scalar lies."""
        if _is_scalar(X) and not any(Y.op in kernel.SYMBOLS for Y in kernel.subterms([X])):
            return f"({self.name(X)} : {FIELD})"
        return self.name(X)

    def statement(self, statement: Statement) -> str:
        kind, terms, sizes, negated = statement
        if negated:
            return f"~ ({self.statement(statement._replace(negated=False))})"
        counts = [f"{self.size(size)}%N" for size in sizes]
        if kind == "at most":
            return "({} <= {})%N".format(*map(self.size, sizes))
        X, matrices = terms[0], [self.matrix(Y).at(ATOM) for Y in terms]
        match kind, _is_scalar(X):
            case "zero", _:
                return "{} = {}".format(*self._sides(X))
            case "semidefinite" | "definite", True:
                return "{1} {2} {0}".format(*self._sides(X), "<" if kind == "definite" else "<=")
            case "injective", True:
                return f"{self._typed(X)} != 0"
            case "injective", _ if X.rows == X.columns:
                return f"{self.name(X)} \\in unitmx"
            case "injective" | "rank", _:
                # Under \rank, MathComp reads + and * as operations on row spaces.
                matrix = matrices[0] + "%R" * matrices[0].endswith(")")
                return f"\\rank {matrix} = {counts[0] if counts else self.size(X.columns) + '%N'}"
        name = {"diagonal": "is_diag_mx", "kernel": "definite_on_kernel"}.get(kind, kind)
        return " ".join([name, *matrices, *counts])

    def lets(self, chosen: Sequence[Term], after: bool) -> list[str]:
        """Return the abbreviations that come before the chosen symbols, or those after them."""
        return [
            line
            for X, line in self.abbreviations.items()
            if after == any(Y in chosen for Y in kernel.subterms([X]))
        ]


def plain_theorem(name: str, result: kernel.Result, goals: Sequence[Statement]) -> str:
    """Return a theorem with these goals, proved by the module of the same name in Proofs.v."""
    plain = Plain(result.sizes, result.for_all + result.exists, [*result.given, *goals])
    sizes = list(plain.sizes.values())
    binders = [f"({FIELD} : numClosedFieldType)", *[f"({' '.join(sizes)} : nat)"] * bool(sizes)]
    lines = [" ".join(f"(0 < {size})%N ->" for size in sizes)]
    lines += [" ".join(f"{plain.real(X)} ->" for X in result.for_all if X.is_real)]
    lines += plain.lets(result.exists, after=False)
    lines += [f"{plain.statement(statement)} ->" for statement in result.given]
    if result.exists:
        lines += [f"exists {' '.join(map(plain.binder, result.exists))},"]
    lines += plain.lets(result.exists, after=True)
    *shown, last = [plain.real(X) for X in result.exists if X.is_real] + [
        *map(plain.statement, goals)
    ]
    lines += [*(f"{line} /\\" for line in shown), f"{last}."]
    values = listed([f"Reading.just {plain.matrix(X).text}" for X in result.for_all])
    at = (
        listed(sizes) if sizes else "(Nil nat)",
        values if result.for_all else f"(Nil (Terms.family {FIELD}))",
    )
    head = " ".join(["Theorem", name, *binders, *map(plain.binder, result.for_all), ":"])
    proof = f"Proof. Reading.by_law {FIELD} Proofs.{name}.checked {' '.join(at)}. Qed."
    body = [wrapped(line, "  ", "      ") for line in lines if line]
    return "\n".join([wrapped(head, rest="    "), *body, wrapped(proof)])


def is_boolean(statement: Statement) -> bool:
    """Tell whether `Plain.statement` writes a `bool`, and not a `Prop`."""
    kind, terms, _, negated = statement
    if kind in ("semidefinite", "definite"):
        return not negated and _is_scalar(terms[0])
    is_square = kind == "injective" and terms[0].rows == terms[0].columns
    return not negated and (is_square or kind in ("at most", "diagonal"))
