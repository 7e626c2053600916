"""The result of a check, as text, as HTML for MathJax and as LaTeX."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from theory import kernel
from theory._export.article import assembled, written
from theory._export.coq.project import CoqProject, Source, assumed_in_coq, write_project
from theory._export.narration import PROOFS, Section, line_html, line_text
from theory._export.proof_file import Proof, document
from theory._instances.exact import Matrix
from theory._language.errors import InputError
from workbench._base.atomic import replacing

Status: TypeAlias = Literal["proved", "refuted", "evidence", "undecided"]


def _table(sections: Sequence[Section]) -> str:
    rows, style = [], 'style="text-align:left;vertical-align:top"'
    for section in sections:
        for number, line in enumerate(section.lines, 1):
            heading = section.heading if number == 1 else ""
            body = line_html((f"{number}. ", *line) if section.numbered else line)
            rows.append(f"<tr><th {style}>{heading}</th><td {style}>{body}</td></tr>")
    return f"<table>{''.join(rows)}</table>" if rows else ""


def _folded(section: Section) -> str:
    summary = f'<summary style="cursor:pointer;display:list-item">{section.heading}</summary>'
    items = "".join(f"<li>{line_html(line)}</li>" for line in section.lines)
    return f"<details>{summary}<ol>{items}</ol></details>"


@dataclass(frozen=True, repr=False)
class Verdict:
    """What a check found. It is true in an ``if`` or an ``assert`` only when it is proved.

    Attributes
    ----------
    status : {"proved", "refuted", "evidence", "undecided"}
    reason : str
        What exactly was shown, or where the proof stopped.
    title : str
    steps : tuple of str
        The steps that the engine accepted.
    lemmas : tuple of str
        The textbook lemmas that those steps assume, in the theorems that they use too.
    counterexample : dict or None
        Exact SymPy matrices by name.
    parts : tuple of Verdict
        For a claim of the ledger, the verdicts that it rests on.
    """

    status: Status
    reason: str
    title: str = ""
    steps: tuple[str, ...] = ()
    lemmas: tuple[str, ...] = ()
    counterexample: Mapping[str, Matrix] | None = None
    parts: tuple[Verdict, ...] = ()
    _sections: Sequence[Section] = field(default=(), compare=False)
    _proofs: tuple[Proof, ...] = field(default=(), compare=False)  # The kernel has accepted each.
    _unchecked: str = ""
    # The hypotheses, the goals and the symbols that exist, of a proved theorem.
    _statement: tuple[Any, ...] = field(default=(), compare=False)

    def __bool__(self) -> bool:
        return self.status == "proved"

    def _headline(self) -> str:
        return f"{self.title}: {self.status}" if self.title else self.status

    def _text_lines(self) -> Iterator[str]:
        yield f"{self._headline()} ({self.reason})"
        for section in self._sections:
            for number, line in enumerate(section.lines, 1):
                heading = section.heading if number == 1 else ""
                marker = f"{number}. " if section.numbered else ""
                yield f"  {heading:<10} {marker}{line_text(line)}"
        for part in self.parts:
            yield from (f"  {line}" for line in part._text_lines())

    def __repr__(self) -> str:
        return "\n".join(self._text_lines())

    def _repr_html_(self) -> str:
        sections = [section for section in self._sections if section.lines]
        head = f"<b>{line_html((self._headline(),))}</b> {line_html((f'({self.reason})',))}"
        shown = _table([section for section in sections if section.heading not in PROOFS])
        folded = "".join(_folded(section) for section in sections if section.heading in PROOFS)
        parts = "".join(part._repr_html_() for part in self.parts)
        indented = f'<div style="margin-left:1.5em">{parts}</div>' if parts else ""
        return f"<div><p>{head}</p>{shown}{folded}{indented}</div>"

    def to_latex(self, *, standalone: bool = False) -> str:
        """Return LaTeX: a theorem and its proof, or else the statement with what was found.

        It needs the packages amsmath, amssymb and amsthm. With `standalone` it is a whole document.
        """
        verdicts, pending = [], [self]
        while pending:
            verdict = pending.pop()
            verdicts.append(
                written(verdict.status, verdict.reason, verdict.title, verdict._sections)
            )
            pending += verdict.parts[::-1]
        return assembled(verdicts, standalone)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the proof or the counterexample as JSON, for `theory.verify` or the kernel alone.

        The file is replaced whole or not at all. A verdict that the kernel has no part in, such
        as an undecided one, raises InputError.
        """
        if not self._proofs:
            raise InputError(
                f"there is no proof to save: the verdict is {self.status} ({self.reason})"
            )
        data = document(self._proofs, self._unchecked)
        text = json.dumps(data, separators=(",", ":")) + "\n"
        try:  # Results that each keep to the kernel's limits may not do so together.
            kernel.require(
                len(text) <= kernel.MAX_BYTES, f"it has more than {kernel.MAX_BYTES} bytes"
            )
            kernel.check(data)
        except kernel.Rejected as error:
            raise InputError(f"the kernel would not read the file: {error}") from None
        with replacing(path) as scratch:
            scratch.write_bytes(text.encode("ascii"))

    def to_coq(self, folder: str | os.PathLike[str]) -> CoqProject:
        """Write the theorems and examples of this verdict as a Coq project, for ``make``.

        The result names them, and says what was left out, such as misprints. A verdict with
        nothing to export raises InputError. So does a file in the way that no export wrote.
        """
        if not self._proofs:
            raise InputError(
                f"there is no proof to export: the verdict is {self.status} ({self.reason})"
            )
        return write_project(folder, [Source(self.title, self._proofs, self._unchecked)])

    @property
    def assumed_in_coq(self) -> tuple[str, ...]:
        """Those of `lemmas` that the Coq library does not prove."""
        return assumed_in_coq(self.lemmas)

    def to_dict(self) -> dict[str, Any]:
        """Return the verdict as plain data for JSON, with exact numbers as strings."""
        values = self.counterexample and {
            name: [[str(entry) for entry in row] for row in M.tolist()]
            for name, M in self.counterexample.items()
        }
        return {
            "status": self.status,
            "reason": self.reason,
            "title": self.title,
            "steps": list(self.steps),
            "lemmas": list(self.lemmas),
            "assumed_in_coq": list(self.assumed_in_coq),
            "counterexample": values,
            "parts": [part.to_dict() for part in self.parts],
        }
