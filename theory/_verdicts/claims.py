"""A claim of the ledger, and the kinds of check that it can rest on."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

from theory._export.coq.project import assumed_in_coq
from theory._export.narration import Line, Section
from theory._export.proof_file import Proof, misprint_proof
from theory._export.sympy_statement import SymPyStatement, sympy_statement
from theory._instances.evaluation import Instance
from theory._instances.exact import Matrix, symmetric_inertia
from theory._language.builders import matrix
from theory._language.errors import ShapeError
from theory._language.expressions import Statement
from theory._language.statements import has_inertia
from theory._verdicts.reuse import theorems_behind
from theory._verdicts.theorems import AT_A_FIXED_SIZE, Theorem, confirmed, evaluate, judge
from theory._verdicts.verdict import Status, Verdict


@dataclass(frozen=True)
class Counterexample:
    """Exact values at which the hypotheses hold and a goal fails."""

    title: str
    given: Sequence[Statement]
    goals: Sequence[Statement]
    at: Mapping[Any, Any]

    def check(self) -> Verdict:
        return evaluate(self.goals, self.given, at=self.at, title=self.title)


@dataclass(frozen=True)
class Exhibit:
    """Facts about particular matrices, which exact evaluation proves."""

    title: str
    goals: Sequence[Statement]
    at: Mapping[Any, Any]

    def check(self) -> Verdict:
        return judge(self.title, [], self.goals, self.at, exhibit=True)


@dataclass(frozen=True)
class Misprint:
    """A formula as printed, whose shapes do not conform."""

    title: str
    formula: Callable[[], object]

    def check(self) -> Verdict:
        try:
            self.formula()
        except ShapeError as error:
            if not error._mismatch:
                return Verdict("undecided", f"the kernel cannot confirm that {error}", self.title)
            proof = misprint_proof(self.title, *error._mismatch)
            return Verdict("refuted", f"it does not conform: {error}", self.title, _proofs=(proof,))
        return Verdict("undecided", "the shapes conform", self.title)


@dataclass(frozen=True)
class Tally:
    """Printed counts of positive eigenvalues of Sym(A), as rows (case, count, A)."""

    title: str
    rows: Callable[[], Iterable[tuple[str, int, Matrix]]]

    def check(self) -> Verdict:
        lines: list[Line] = []
        verdicts = []
        for case, printed, M in self.rows():
            A, counts = matrix("A", M.rows), symmetric_inertia(M + M.T)
            assert counts is not None  # Rational matrices are always decided.
            positive, negative, zero = counts
            lines.append((f"{case}: printed {printed}, exact {positive}",))
            goal, at = has_inertia(A + A.T, printed, negative, zero), Instance({}, {"A": M})
            kind = "example" if printed == positive else "counterexample"
            verdicts.append(confirmed(Verdict("proved", "", case), kind, [], [goal], at))
            if not verdicts[-1]:
                return replace(verdicts[-1], title=self.title)
        proofs = tuple(proof for verdict in verdicts for proof in verdict._proofs)
        agree = all(proof.data["kind"] == "example" for proof in proofs)
        reason, sections = f"by exact counts in {len(lines)} cases", [Section("Counts", lines)]
        status: Status = "proved" if agree else "refuted"
        return Verdict(status, reason, self.title, _sections=sections, _proofs=proofs)


@dataclass(frozen=True)
class Opposite:
    """A theorem that says the opposite of the claim."""

    theorem: Theorem

    def check(self) -> Verdict:
        verdict = replace(self.theorem, title=f"On the contrary, {self.theorem.title}").verdict
        proofs = verdict._proofs if verdict else ()
        marked = (Proof(proof.data | {"kind": "opposite"}, proof.uses) for proof in proofs)
        return replace(verdict, _proofs=tuple(marked))


Part: TypeAlias = Theorem | Counterexample | Exhibit | Misprint | Tally | Opposite
Kind: TypeAlias = Literal["result", "false", "gap", "typo", "question"]


@dataclass(frozen=True, repr=False)
class Claim:
    """A statement of the paper, or one that the solvers rest on.

    Each part checks one clause of the statement, such as a direction of an equivalence. Where one
    theorem leads to another, the second uses the first, and the kernel checks that link.

    Attributes
    ----------
    id : str
        The name to give to `theory.check`.
    statement : str
        The claim in words. The verdict shows the formal statements that were checked.
    source : str
        Its place in the paper, or "workbench" for a result beyond it.
    expected : str
        The status on record. A verdict is computed without regard to it.
    note : str
        What the finding means. The engine does not check this remark.
    kind : {"result", "false", "gap", "typo", "question"}
        A result of the paper in which we know no fault; a false statement of it; one that fails
        only for want of a hypothesis; a typo or a slip; or a question that we ask, not the paper.
    """

    id: str
    statement: str
    source: str
    expected: Status
    _parts: Sequence[Part] = field(compare=False)
    note: str = ""
    _unchecked: str = ""
    kind: Kind = "result"

    def __repr__(self) -> str:
        return f"<Claim {self.id}: {self.statement}>"

    def to_sympy(self) -> list[SymPyStatement]:
        """Return the theorems, examples and counterexamples that it rests on, in SymPy's terms.

        Each has `title`, `kind`, `given`, `goals`, `exists` and `at`. A formula that does not
        conform, and a table of counts, have no such form.
        """
        found = []
        for part in self._parts:
            if isinstance(part, Theorem | Opposite):
                kind, t = (
                    ("theorem", part) if isinstance(part, Theorem) else ("opposite", part.theorem)
                )
                found.append(sympy_statement(t.title, kind, t.given, t.goals, [*t.exists], {}))
            elif isinstance(part, Counterexample | Exhibit):
                kind, given = (
                    ("example", ()) if isinstance(part, Exhibit) else ("counterexample", part.given)
                )
                found.append(sympy_statement(part.title, kind, given, part.goals, [], part.at))
        return found

    def _outcome(self, verdicts: Sequence[Verdict]) -> tuple[Status, str]:
        for part, verdict in zip(self._parts, verdicts, strict=True):
            wanted = "refuted" if isinstance(part, Counterexample | Misprint) else "proved"
            if verdict.status != wanted:
                return "undecided", f"a part is {verdict.status}: {verdict.title}"
        kinds = {type(part) for part in self._parts}
        for kind, reason in (
            (Opposite, "the opposite holds for all sizes"),
            (Counterexample, "by an exact counterexample"),
            (Misprint, "the shapes do not conform"),
        ):
            if kind in kinds:
                return "refuted", reason
        if self._unchecked:
            return "evidence", "some steps are proved, one is not checked"
        fixed = any(verdict.reason.startswith(AT_A_FIXED_SIZE) for verdict in verdicts)
        if fixed or kinds & {Exhibit, Tally}:
            return "proved", "exactly, for the stated matrices"
        return "proved", "for all sizes"

    @property
    def _theorems(self) -> list[Theorem]:
        parts = (part.theorem if isinstance(part, Opposite) else part for part in self._parts)
        return [part for part in parts if isinstance(part, Theorem)]

    @cached_property
    def _verdict(self) -> Verdict:
        parts = tuple(p.verdict if isinstance(p, Theorem) else p.check() for p in self._parts)
        status, reason = self._outcome(parts)
        lemmas = tuple(dict.fromkeys(lemma for part in parts for lemma in part.lemmas))
        behind = (theorem.verdict for theorem in theorems_behind(self._theorems))
        used = tuple(replace(verdict, title=f"Uses “{verdict.title}”") for verdict in behind)
        texts = {
            "Claim": self.statement,
            "Source": self.source,
            "Note": self.note,
            "Unchecked": self._unchecked,
            "Lemmas": ", ".join(lemmas) or "none assumed" * bool(self._theorems),
            "In Coq": (", ".join(assumed_in_coq(lemmas)) or "none assumed") * bool(lemmas),
        }
        return Verdict(
            status,
            reason,
            self.id,
            tuple(step for part in parts for step in part.steps),
            lemmas,
            next((part.counterexample for part in parts if part.counterexample), None),
            parts + used,
            [Section(heading, [(text,)]) for heading, text in texts.items() if text],
            () if status == "undecided" else tuple(p for part in parts for p in part._proofs),
            self._unchecked,
        )
