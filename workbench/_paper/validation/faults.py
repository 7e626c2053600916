"""What a check finds."""

import textwrap
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """Something stale or unchecked. Cells count from 1, text and code alike; 0 is the file."""

    file: str
    cell: int
    kind: str
    message: str
    detail: str = ""
    opening: str = ""

    def __str__(self) -> str:
        place = f"{self.file}, cell {self.cell} ({self.opening})" if self.cell else self.file
        return f"{place}: {self.message}\n{textwrap.indent(self.detail, '    ')}".rstrip()


@dataclass(frozen=True)
class Place:
    """A cell, by its number and its first words, as JupyterLab shows no numbers for text."""

    file: str
    cell: int = 0
    source: str = ""

    def fault(self, kind: str, message: str, detail: str = "") -> Fault:
        first = self.source.strip().partition("\n")[0]
        opening = first if len(first) <= 40 else first[:39] + "…"
        return Fault(self.file, self.cell, kind, message, detail, opening)
