"""An example or a counterexample as a theorem about its matrices, which Examples.v checks."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from theory import kernel
from theory._export.coq.data import Data
from theory._export.coq.hints import Hints, parts
from theory._export.coq.statements import FIELD, Plain, is_boolean
from theory._export.coq.text import listed, wrapped
from theory._export.proof_file import Proof
from theory.kernel import ONE, Matrix, Number, Size, require

MAX_ORDER = 400  # Coq finds an entry by walking a list, so even a diagonal matrix costs the cube.
_LARGEST_IN_FULL = 100  # A matrix with more entries is written in its shortest form.


def _constant(count: int) -> Size:
    return kernel.total(ONE, weights=[count])


def _number(entry: Any) -> Number:
    texts = [entry["re"], entry["im"]] if isinstance(entry, dict) else [entry]
    require(all(isinstance(text, str) for text in texts), "it has an irrational entry")
    numbers = [*map(kernel.read_fraction, texts)]
    return numbers[0] if len(numbers) == 1 else kernel.IMAGINARY.combination(numbers)


def _fraction(x: Fraction) -> str:
    return str(x).replace("/", " # ")


def _argument(x: Fraction) -> str:
    return str(x) if str(x).isdigit() else f"({_fraction(x)})"


def _placed(entries: dict[int, Fraction]) -> str:
    return listed([f"At {_argument(Fraction(k))} {_argument(x)}" for k, x in entries.items() if x])


def _entries(M: Sequence[Sequence[Fraction]]) -> str:
    """Return a real matrix in the words of Entries.v."""
    forms = [f"(by_rows {listed([listed([*map(_fraction, row)]) for row in M])}%fraction)"]
    if len(M) * len(M[0]) > _LARGEST_IN_FULL:
        forms.append(f"(by_sparse_rows {listed([_placed(dict(enumerate(row))) for row in M])})")
        diagonals = {j - i: x for i, row in enumerate(M) for j, x in enumerate(row)}
        if all(diagonals[j - i] == x for i, row in enumerate(M) for j, x in enumerate(row)):
            forms.append(f"(by_diagonals {_placed(dict(sorted(diagonals.items())))})")
    return min(forms, key=len)


def _value(M: Matrix) -> tuple[str, str]:
    """Return a value in plain MathComp, and as data."""
    re, im = ([[Fraction(parts(x)[k]) for x in row] for row in M] for k in (0, 1))
    kind, halves = ("Complex", [re, im]) if any(map(any, im)) else ("Real", [re])
    if len(M) == len(M[0]) == 1:
        texts = [_argument(half[0][0]) for half in halves]
        return " + 'i * ".join(f"rational {x}" for x in texts), f"{kind}Scalar {' '.join(texts)}"
    texts = [*map(_entries, halves)]
    plain = " + 'i *: ".join(f"rational_mx {text}" for text in texts)
    return plain, f"{kind}Matrix {len(M)} {len(M[0])} {' '.join(texts)}"


class Example:
    """The facts that hold at the values of a proof. For a counterexample, some are failures.

    Raises `kernel.Rejected` with the reason if Coq cannot check them, or not in reasonable time.
    """

    def __init__(self, proof: Proof, result: kernel.Result) -> None:
        evidence, table = proof.data["evidence"], kernel.read_terms(proof.data["terms"])
        terms = list(kernel.subterms(kernel.terms_of(result.given + result.goals)))
        count = kernel.Instance(evidence["sizes"], {}, kernel.Budget()).size
        largest = max((count(size) for X in terms for size in X.shape), default=1)
        require(largest <= MAX_ORDER, f"it has a matrix of order above {MAX_ORDER}")

        sizes = {name: _constant(n) for name, n in evidence["sizes"].items()}
        rows = {table[place]: rows for place, rows in evidence["values"]}
        atoms = [X for X in terms if X.op in (*kernel.SYMBOLS, *kernel.PARTIAL)]
        resized = kernel.terms_of(kernel.substituted([*map(kernel.zero, atoms)], {}, sizes))
        values = [[[*map(_number, row)] for row in rows[X]] for X in atoms]
        instance = kernel.Instance({}, dict(zip(resized, values, strict=True)), kernel.Budget())

        given, goals = (kernel.substituted(s, {}, sizes) for s in (result.given, result.goals))
        if result.kind == "counterexample":
            goals = [s._replace(negated=not s.negated) for s in goals if not instance.holds(s)]
        stated = given + goals
        self.facts = stated + [s for s in kernel.conditions(stated) if s not in stated]
        self._hypotheses, self._failures = len(given), len(goals)
        self._values = {X: _value(instance.atoms[X]) for X in resized if X.op in kernel.SYMBOLS}
        hints = Hints(instance)
        self._hints = [*map(hints.hint, self.facts)]
        self._atoms = [(instance.size(X.rows), X, hint) for X, hint in hints.atoms.items()]

    def refutation(self) -> str:
        """Say which facts of a counterexample are hypotheses, and which deny a goal."""

        def facts(first: int, last: int) -> str:
            return f"fact {last}" if first == last else f"facts {first} to {last}"

        denied = facts(self._hypotheses + 1, self._hypotheses + self._failures)
        held = f", though the hypotheses hold ({facts(1, self._hypotheses)})"
        return f"A counterexample: the claim fails ({denied}){held * bool(self._hypotheses)}."

    def module(self) -> str:
        """Return the body of a module whose `confirmed` says that the checker accepts the facts."""
        data = Data([], [*self._values])
        facts = listed([*map(data.fact, self.facts)])
        atoms = listed([f"({n}%N, {data.term(X)}, {hint})" for n, X, hint in self._atoms])
        values = listed([text for _, text in self._values.values()])
        lines = [
            f"Definition values : seq given := {values}.",
            f"Definition facts : seq fact := {facts}.",
            f"Definition atoms : seq (nat * term * hint) := {atoms}.",
            f"Definition hints : seq hint := {listed(self._hints)}.",
            "Lemma confirmed : confirms values atoms facts hints = true.",
            "Proof. vm_cast_no_check (erefl true). Qed.",
        ]
        return "\n".join(["Import Entries Examples.", *data.definitions, *map(wrapped, lines)])

    def theorem(self, name: str) -> str:
        """Return the plain theorem, proved by the module of the same name in Proofs.v."""
        plain = Plain([], [*self._values], self.facts)
        lines = [
            f"let {plain.binder(X)[1:-1]} := {text} in" for X, (text, _) in self._values.items()
        ]
        *shown, last = map(plain.statement, self.facts)
        if not shown and is_boolean(self.facts[0]):
            # Coq would coerce the whole of a boolean statement, and hide its `let`s from the proof.
            last = f"is_true ({last})"
        lines += [*plain.abbreviations.values(), *(f"{line} /\\" for line in shown), f"{last}."]
        proof = f"Examples.by_values {FIELD} Proofs.{name}.confirmed"
        head = f"Theorem {name} ({FIELD} : numClosedFieldType) :"
        body = [wrapped(line, "  ", "      ") for line in lines]
        return "\n".join([head, *body, wrapped(f"Proof. {proof}. Qed.")])
