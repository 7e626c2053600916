"""What a proof is good for later: `verify` replays a saved one, and `use` makes it a step."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from theory import kernel
from theory._export.narration import Section
from theory._export.proof_file import Proof, proofs_in
from theory._instances.evaluation import Unknowns
from theory._language.errors import InputError, ProofError, UnprovedError
from theory._language.steps import Step
from theory._language.substitution import Substitution
from theory._language.translation import expressions_of, statement_of
from theory._verdicts.theorems import Theorem
from theory._verdicts.verdict import Status, Verdict

_OPPOSITE = "the kernel proves the statement below, and so refutes its negation"


def verify(path: str | os.PathLike[str]) -> Verdict:
    """Have the kernel check a file that `Verdict.save` wrote.

    Parameters
    ----------
    path : str or path
        A proof file.

    Returns
    -------
    Verdict
        The statement as the kernel read it, with the lemmas assumed. A file with several results
        gives them as `parts`.

    Raises
    ------
    ProofError
        If the file cannot be read, is damaged, or does not prove what it states.

    Examples
    --------
    >>> import theory
    >>> A = theory.matrix("A", theory.sizes("n"))
    >>> theory.prove(A.T @ A >= 0).save("gram.json")
    >>> theory.verify("gram.json").status
    'proved'
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file name is needed, not {type(path).__name__}")
    try:
        document = kernel.load(Path(path).expanduser())
        report = kernel.check(document)
    except kernel.Rejected as error:
        raise ProofError(f"{path} is rejected: {error}") from None
    except (OSError, ValueError, RuntimeError) as error:
        raise ProofError(
            f"cannot read {path}: {getattr(error, 'strerror', None) or error}"
        ) from None
    proofs = proofs_in(document)
    parts = tuple(map(_verdict, report.results, proofs))
    used = {theorem for proof in proofs for theorem in proof.uses}
    if len(proofs) - len(used) == 1 and not report.unchecked and parts[-1].status == report.status:
        return parts[-1]
    unchecked = _printable(report.unchecked)
    return Verdict(
        cast(Status, report.status),
        f"the kernel accepts {len(parts)} result{'s' * (len(parts) > 1)}",
        lemmas=tuple(dict.fromkeys(lemma for part in parts for lemma in part.lemmas)),
        parts=parts,
        _sections=[Section("Unchecked", [(unchecked,)] if unchecked else [])],
        _proofs=tuple(proofs),
        _unchecked=unchecked,
    )


def _verdict(result: kernel.Result, proof: Proof) -> Verdict:
    lines: dict[str, list[tuple[str]]] = {}
    for heading, line in kernel.describe(result):
        lines.setdefault(heading, []).append((line,))
    return Verdict(
        "proved" if result.kind in ("theorem", "example") else "refuted",
        _OPPOSITE if result.kind == "opposite" else f"the kernel accepts this {result.kind}",
        _printable(result.title),
        lemmas=tuple(result.lemmas),
        _sections=[Section(heading, body) for heading, body in lines.items()],
        _proofs=(proof,),
    )


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _stated(verdict: Verdict) -> Theorem:
    """Return the statement of a proved theorem, in the user's own notation if that is at hand."""
    if verdict._statement:
        given, goals, exists = verdict._statement
        return Theorem(verdict.title, given, goals, exists=exists)
    result = verdict._proofs[0].result
    found = expressions_of(kernel.terms_of(result.given + result.goals) + result.exists)
    given, goals = ([statement_of(s, found) for s in side] for side in (result.given, result.goals))
    return Theorem(verdict.title, given, goals, exists=[found[X] for X in result.exists])


@dataclass(frozen=True, eq=False)
class _Citation:
    """Gives the proof of a used theorem. A claim's lemma is checked only when the claim is."""

    source: Verdict | Theorem
    reason: str

    def __call__(self) -> Proof:
        verdict = self.source.verdict if isinstance(self.source, Theorem) else self.source
        if not _is_theorem(verdict):
            raise UnprovedError(f"{self.reason} is {verdict.status}")
        return verdict._proofs[0]


def theorems_behind(theorems: Sequence[Theorem]) -> list[Theorem]:
    """Return the other theorems that these use, directly or not, each before those that it uses."""
    known = {id(theorem): theorem for theorem in theorems}

    def used(key: int) -> list[int]:
        citations = (step.theorem for step in known[key].steps if isinstance(step, Step))
        sources = (c.source for c in citations if isinstance(c, _Citation))
        found = {id(source): source for source in sources if isinstance(source, Theorem)}
        known.update(found)
        return list(found)[::-1]

    own = list(known)
    order = list(kernel.post_order(own[::-1], used))[::-1]
    return [known[key] for key in order if key not in own]


def use(theorem: Verdict | Theorem, values: Mapping[Any, Any] | None = None) -> Step:
    """Use a proved theorem as a step of another proof.

    Parameters
    ----------
    theorem : Verdict
        What `prove` or `verify` returned for one theorem.
    values : mapping, optional
        Expressions for some of its symbols; the others stand for themselves. Sizes follow from
        the shapes, or are given likewise. A symbol that the theorem says exists needs a new one.

    Returns
    -------
    Step
        Its premises are the theorem's hypotheses at these values, and its conclusions the goals.

    Examples
    --------
    >>> import theory
    >>> A = theory.matrix("A", theory.sizes("n"))
    >>> gram = theory.prove(A.T @ A >= 0)
    >>> step = theory.use(gram, {A: A + A.T})
    """
    if isinstance(theorem, Theorem):
        stated = theorem
    elif isinstance(theorem, Verdict) and _is_theorem(theorem):
        stated = _stated(theorem)
    else:
        raise InputError("use needs the verdict on one proved theorem, from prove or verify")
    reason = f"the theorem “{stated.title}”" if stated.title else "an earlier theorem"
    unknowns, universal = Unknowns([*stated.given, *stated.goals], stated.exists), stated.universal
    substitution = Substitution(unknowns.symbols, unknowns.sizes, {} if values is None else values)
    witnesses = tuple(substitution.values[X.data] for X in stated.exists)
    if any(X.op != "symbol" for X in witnesses):
        raise InputError(f"{reason} needs a new symbol for each matrix that it says exists")
    values_of_real = (substitution.values[X.data] for X in universal if X.is_real)
    stay_real = [X.conjugate() == X for X in values_of_real if not X.is_real]
    return Step(
        reason,
        (*substitution.statements(stated.given), *stay_real),
        substitution.statements(stated.goals),
        witnesses,
        method="theorem",
        matrices=(*(substitution.values[X.data] for X in universal), *witnesses),
        theorem=_Citation(theorem, reason),
        sizes={str(name): size for name, size in substitution.sizes.items()},
    )


def _is_theorem(verdict: Verdict) -> bool:
    kinds = [proof.data["kind"] for proof in verdict._proofs]
    return bool(verdict) and kinds == ["theorem"]
