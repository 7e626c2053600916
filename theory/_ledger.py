"""The claims and their verdicts, as one table."""

from __future__ import annotations

import difflib
from collections import Counter
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from typing import Any, get_args

from theory._language.errors import InputError
from theory._verdicts.claims import Claim, Kind
from theory._verdicts.verdict import Status, Verdict
from workbench._base.markup import Table, html_paragraph, latex_text

# How the summary counts a refuted claim of each kind: one of them, and several.
_REFUTED: dict[Kind, tuple[str, str]] = {
    "false": ("false statement of the paper", "false statements of the paper"),
    "gap": ("gap", "gaps"),
    "typo": ("typo or slip", "typos or slips"),
    "question": ("question of our own", "questions of our own"),
    "result": ("on record as sound", "on record as sound"),
}


def claims() -> tuple[Claim, ...]:
    """Return every claim, in the order of the paper, and then those beyond it."""
    from theory._claims import CLAIMS  # Users who prove their own statements need none of this.

    return CLAIMS


def _find(claim: str | Claim) -> Claim:
    if isinstance(claim, Claim):
        return claim
    by_id = {known.id: known for known in claims()}
    if isinstance(claim, str) and claim in by_id:
        return by_id[claim]
    near = difflib.get_close_matches(str(claim), by_id)
    hint = f"did you mean {' or '.join(near)}?" if near else "'python -m theory' lists them"
    raise InputError(f"there is no claim {claim!r}; {hint}")


def check(claim: str | Claim) -> Verdict:
    """Check one claim.

    Parameters
    ----------
    claim : str or Claim
        An id such as ``"nonunique"``, or an item of `claims`.

    Returns
    -------
    Verdict
        Its status, with the proof or the counterexample. It is computed once in a process.

    Examples
    --------
    >>> check("existence").status
    'proved'
    """
    return _find(claim)._verdict


class Ledger(Mapping[str, Verdict]):
    """Verdicts by claim id. It prints as a table, in a terminal and in Jupyter."""

    def __init__(self, *chosen: str | Claim, executor: Executor | None = None) -> None:
        if executor is not None and not isinstance(executor, Executor):
            raise InputError("executor must be an Executor; for Dask, pass client.get_executor()")
        self._claims = {claim.id: claim for claim in map(_find, chosen or claims())}
        verdicts: Iterator[Verdict] = map(check, self._claims.values())
        if executor is not None:
            # A claim may hold functions that cannot be sent, so the ledger's own go by their ids.
            own = {id(claim) for claim in claims()}
            sent = [c.id if id(c) in own else c for c in self._claims.values()]
            verdicts = executor.map(check, sent)
        self._verdicts = dict(zip(self._claims, verdicts, strict=True))

    def __getitem__(self, name: str) -> Verdict:
        return self._verdicts[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._verdicts)

    def __len__(self) -> int:
        return len(self._verdicts)

    @property
    def surprises(self) -> tuple[str, ...]:
        """The ids whose status is not the one on record."""
        return tuple(name for name in self if self[name].status != self._claims[name].expected)

    def _with_status(self, status: Status) -> list[Claim]:
        return [claim for name, claim in self._claims.items() if self[name].status == status]

    def _breakdown(self) -> Iterator[str]:
        if proved := self._with_status("proved"):
            ours = sum(claim.kind == "question" for claim in proved)
            free = sum(not self[claim.id].lemmas for claim in proved)
            whose = {"of the paper": len(proved) - ours, "of our own": ours}
            tally = ", ".join(f"{count} {words}" for words, count in whose.items() if count)
            yield f"Proved: {tally}; {free} assume{'s' * (free == 1)} no lemma."
        if kinds := Counter(claim.kind for claim in self._with_status("refuted")):
            counts = ((kinds[kind], words) for kind, words in _REFUTED.items() if kinds[kind])
            yield f"Refuted: {', '.join(f'{n} {words[n > 1]}' for n, words in counts)}."

    def _assumptions(self) -> Iterator[str]:
        assuming = {name: verdict for name, verdict in self.items() if verdict.lemmas}
        if assuming:
            in_coq = dict.fromkeys(x for v in assuming.values() for x in v.assumed_in_coq)
            coq = ", ".join(in_coq) or "none of them, as its library proves each"
            yield f"The kernel assumes these textbook lemmas. Coq assumes {coq}."
            yield from (f"  {name}: {', '.join(v.lemmas)}." for name, v in assuming.items())

    def summary(self) -> str:
        """Return the counts, the lemmas assumed, and whether the statuses are those on record."""
        counts = Counter(verdict.status for verdict in self.values())
        tally = ", ".join(f"{counts[status]} {status}" for status in get_args(Status))
        lines = [f"{len(self)} claim{'s' * (len(self) != 1)}: {tally}.", *self._breakdown()]
        lines += self._assumptions()
        lines += [
            f"{name} is {self[name].status}, but is on record as {self._claims[name].expected}."
            for name in self.surprises
        ] or ["Every status is the one on record."]
        return "\n".join(lines)

    def _table(self, statements: bool = False) -> Table:
        header = ["claim", "status", "source", "how", "kind", "Coq assumes", "the kernel assumes"]
        rows = []
        for name, claim in self._claims.items():
            verdict = self[name]
            row = [name, verdict.status, claim.source, verdict.reason, claim.kind]
            row += [
                ", ".join(names) or "none" for names in (verdict.assumed_in_coq, verdict.lemmas)
            ]
            rows.append(row + [claim.statement] * statements)
        return Table(header + ["statement"] * statements, rows)

    def __repr__(self) -> str:
        return f"{self._table()}\n\n{self.summary()}"

    def _repr_html_(self) -> str:
        return self._table(statements=True).html() + html_paragraph(self.summary())

    def to_latex(self) -> str:
        """Return the table as a LaTeX ``tabular``, with the counts in its last rows."""
        table = self._table()
        body, _, end = table.latex().rpartition("\n")
        span = rf"\multicolumn{{{len(table.header)}}}{{l}}"
        counts = [rf"{span}{{{latex_text(line)}}} \\" for line in self._breakdown()]
        return "\n".join([body, *counts, end])

    def to_list(self) -> list[dict[str, Any]]:
        """Return each claim with its verdict as plain data for JSON."""
        fields = ("id", "statement", "source", "expected", "note", "kind")
        return [
            {field: getattr(claim, field) for field in fields} | self[name].to_dict()
            for name, claim in self._claims.items()
        ]


def ledger(*chosen: str | Claim, executor: Executor | None = None) -> Ledger:
    """Check the given claims, or all of them, and return the table of verdicts.

    An ``executor``, such as a process pool or ``client.get_executor()`` of Dask, checks them side
    by side. It is left open.

    Examples
    --------
    >>> "proved" in str(ledger("existence"))
    True
    """
    return Ledger(*chosen, executor=executor)
