"""Write theorems as a Coq project, with the library that checks them."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from theory import kernel
from theory._export.coq.examples import Example
from theory._export.coq.proofs import LAWS, conclusions, proof_module
from theory._export.coq.statements import plain_theorem
from theory._export.coq.text import Names, comment
from theory._export.proof_file import Proof, document
from theory._language.errors import InputError
from workbench._base.atomic import replacing, writable_target

MARK = "Written by the theory package, which replaces this file on the next export."
# The checker walks terms as trees, so a shared part counts each time that it occurs.
MAX_STATEMENT_NODES, MAX_PROOF_NODES = 20_000, 20_000_000

_HEADER = """From Coq Require Import BinNat QArith.
From mathcomp Require Import all_ssreflect all_algebra.
From Feedback Require Import {imports}.
From Feedback Require {required}.
Close Scope Q_scope.
"""
_MAKEFILE = """COQC ?= coqc
FLAGS = -q -Q . Feedback -w -notation-overridden,-ambiguous-paths

.PHONY: check clean
.DELETE_ON_ERROR:

check: Audit.out
\t@grep -qx 'Closed under the global context' Audit.out || {{ cat Audit.out; exit 1; }}
\t@echo 'Coq has checked Theorems.v. It rests on no axiom.'

Audit.out: Audit.v Theorems.vo
\t$(COQC) $(FLAGS) -noglob Audit.v > $@

%.vo: %.v
\t$(COQC) $(FLAGS) -noglob $<

{dependencies}

SOURCES = {sources}

clean:
\trm -f Audit.out .?ia.cache $(foreach f,$(SOURCES),$f.vo $f.vok $f.vos $(dir $f).$(notdir $f).aux)
"""


class Source(NamedTuple):
    """The proofs of one claim or verdict, and its warning that they fall short of it."""

    label: str
    proofs: Sequence[Proof]
    unchecked: str = ""


@dataclass(frozen=True, repr=False)
class CoqProject:
    """What was written for Coq. Nothing is checked until ``make`` is run in the folder.

    Attributes
    ----------
    folder : Path
    theorems : tuple of str
        The names in ``Theorems.v``.
    left_out : tuple of str
        What Coq will not check, each with the reason.
    """

    folder: Path
    theorems: tuple[str, ...]
    left_out: tuple[str, ...]

    def __repr__(self) -> str:
        count = f"{len(self.theorems)} theorem{'s' * (len(self.theorems) != 1)}"
        lines = [f"Wrote {count} to {self.folder / 'Theorems.v'}. Run make in that folder."]
        lines += ["Not exported:"] * bool(self.left_out) + [f"  {line}" for line in self.left_out]
        return "\n".join(lines)


def assumed_in_coq(lemmas: Iterable[str]) -> tuple[str, ...]:
    """Return those of the kernel's textbook lemmas that the Coq library does not prove."""
    return tuple(name for name in lemmas if name not in LAWS)


def _nodes(roots: list[kernel.Term]) -> int:
    counts: dict[kernel.Term, int] = {}
    for X in kernel.subterms(roots):
        counts[X] = 1 + sum(counts[Y] for Y in X.args)
    return sum(counts[X] for X in roots)


def _obstacle(result: kernel.Result, exported: dict[kernel.Result, str]) -> str:
    if result.kind == "misprint":
        return "the misprint is checked by the kernel alone"
    if _nodes(kernel.terms_of(result.given + conclusions(result))) > MAX_STATEMENT_NODES:
        return f"written out, a statement has more than {MAX_STATEMENT_NODES} operations"
    if _nodes([X for step in result.steps for X in step.terms]) > MAX_PROOF_NODES:
        return f"written out, a proof has more than {MAX_PROOF_NODES} operations"
    if any(step.theorem and step.theorem not in exported for step in result.steps):
        return "a proof uses a theorem that is not exported"
    return ""


class _Theorems:
    """The text of each result once, though claims share them."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.statements: list[str] = []
        self.proofs: list[str] = []
        self.left_out: list[str] = []
        self._namer = Names()
        self._known: dict[Proof, str] = {}

    def add(self, source: Source) -> None:
        label = " ".join(source.label.split()) or "the verdict"
        self.statements.append(comment(f"==== {label} ===="))
        modules: dict[kernel.Result, str] = {}
        obstacles: Counter[str] = Counter()
        for proof, result in _checked(source.proofs):
            if proof in self._known:
                modules[result] = self._known[proof]
                self.statements.append(comment(f"This rests on {modules[result]}, above."))
            elif obstacle := _obstacle(result, modules):
                obstacles[obstacle] += 1
            else:
                try:
                    name = self._write(source.label, proof, result, modules)
                    modules[result] = self._known[proof] = name
                except kernel.Rejected as reason:
                    obstacles[f"the {result.kind} is checked by the kernel alone, as {reason}"] += 1
        gaps = [reason + f" ({count} times)" * (count > 1) for reason, count in obstacles.items()]
        gaps += [f"nothing checks this step: {source.unchecked}"] * bool(source.unchecked)
        gaps += ["it has no proof"] * (not source.proofs)
        self.statements += [comment(f"Not exported: {gap}") for gap in gaps]
        self.left_out += [f"{label}: {gap}" for gap in gaps]

    def _write(
        self, label: str, proof: Proof, result: kernel.Result, modules: dict[kernel.Result, str]
    ) -> str:
        example = None if result.kind in ("theorem", "opposite") else Example(proof, result)
        name, notes = self._namer.theorem(label), [result.title] * bool(result.title)
        if example:
            notes += [example.refutation()] * (result.kind == "counterexample")
            module, statement = example.module(), example.theorem(name)
        else:
            notes += ["This is proved to refute its negation."] * (result.kind == "opposite")
            module = proof_module(result, modules)
            statement = plain_theorem(name, result, conclusions(result))
        self.names.append(name)
        self.proofs.append(f"Module {name}.\n{module}\nEnd {name}.")
        self.statements.append("\n".join([*map(comment, notes), statement]))
        return name


def _checked(proofs: Sequence[Proof]) -> Iterator[tuple[Proof, kernel.Result]]:
    """Yield each proof after those that it uses, with results that refer to one another."""
    if proofs:
        try:
            results = kernel.check(document(proofs)).results
        except kernel.Rejected as error:
            raise InputError(f"the kernel does not accept these proofs together: {error}") from None
        yield from zip(kernel.post_order(proofs, lambda proof: proof.uses), results, strict=True)


def _files(theorems: _Theorems) -> dict[str, str]:
    library = resources.files(__package__).joinpath("library").iterdir()
    sources = {
        f"library/{file.name[:-2]}": file.read_text(encoding="utf-8")
        for file in sorted(library, key=lambda file: file.name)
        if file.name.endswith(".v")
    }
    proofs = _HEADER.format(imports="Terms Facts Replay", required="Laws Examples")
    sources["Proofs"] = "\n\n".join([proofs.rstrip(), *theorems.proofs])
    statements = _HEADER.format(
        imports="Vocabulary Entries Spectral", required="Reading Examples Proofs"
    )
    opening = comment(
        "library/Vocabulary.v and Entries.v define the words that are not MathComp's."
    )
    sources["Theorems"] = "\n\n".join(
        [
            f"{opening}\n{statements}Import Num.Theory.\nLocal Open Scope ring_scope.",
            *theorems.statements,
        ]
    )
    sources["Audit"] = "\n".join(
        [
            "From Feedback Require Theorems.",
            "Definition everything :=",
            *(f"  let _ := @Theorems.{name} in" for name in theorems.names),
            "  tt.\nPrint Assumptions everything.",
        ]
    )
    places = {name.rpartition("/")[2]: name for name in sources}
    dependencies = []
    for name, text in sources.items():
        lines = re.findall(r"^From Feedback Require (?:Import )?([\w ]+)\.$", text, re.MULTILINE)
        needed = [f"{places[word]}.vo" for word in " ".join(lines).split()]
        dependencies.append(" ".join([f"{name}.vo:", *needed]))
    makefile = _MAKEFILE.format(dependencies="\n".join(dependencies), sources=" ".join(sources))
    files = {f"{name}.v": f"(* {MARK} *)\n{text.rstrip()}\n" for name, text in sources.items()}
    return files | {
        "Makefile": f"# {MARK}\n{makefile}",
        "_CoqProject": f"# {MARK}\n-Q . Feedback\n",
    }


def _outdated(folder: Path, files: dict[str, bytes]) -> list[str]:
    """Return the files to write. Refuse if any is there and is not ours."""
    names = []
    for name, content in files.items():
        path = folder / name
        if os.path.lexists(path):
            old = path.read_bytes() if path.is_file() else b""
            if MARK.encode() not in old.partition(b"\n")[0]:
                raise InputError(f"cannot write {path}: it exists, and an export did not write it")
            if old == content:
                continue  # An untouched file spares make its work.
        names.append(name)
    return names


def write_project(folder: str | os.PathLike[str], sources: Iterable[Source]) -> CoqProject:
    """Write the theorems of these sources to a folder, which is made if it is missing."""
    name = os.fsdecode(folder) if isinstance(folder, str | os.PathLike) else ""
    if not name or "\0" in name:
        raise InputError(f"a folder name is needed, not {folder!r:.40}")
    theorems, root = _Theorems(), Path(os.path.expanduser(name))
    for source in sources:
        theorems.add(source)
    if not theorems.names:
        raise InputError(f"there is no theorem to export; {'; '.join(theorems.left_out)}")
    files = {name: text.encode("utf-8") for name, text in _files(theorems).items()}
    try:
        outdated = _outdated(root, files)
        (root / "library").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {root}: {error.strerror}") from error
    for name in outdated:  # Refuse before the first file changes.
        writable_target(root / name)
    for name in outdated:
        with replacing(root / name) as scratch:
            scratch.write_bytes(files[name])
    return CoqProject(root, tuple(theorems.names), tuple(theorems.left_out))
