"""Users' names and titles as Coq identifiers and comments, from which nothing can escape."""

from __future__ import annotations

import re
import textwrap
import unicodedata

WIDTH = 100
_LONGEST_NAME = 60  # Longer ones only make a statement hard to read.
_NO_BREAK = "\N{NO-BREAK SPACE}"
_SIGNS = {"₊": "_plus", "₋": "_minus", "⊥": "_perp"}
_GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξοπρστυφχψω"
}
_GREEK |= {letter.upper(): name.title() for letter, name in _GREEK.items()}


def _ascii(name: str) -> str:
    spelled = "".join(_SIGNS.get(c) or _GREEK.get(c, c) for c in name)
    words = re.findall(r"[A-Za-z0-9]+", unicodedata.normalize("NFKD", spelled))
    return "_".join(words)[:_LONGEST_NAME].rstrip("_")


class Names:
    """Distinct identifiers. Their forms keep them apart from every keyword and library name."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def variable(self, name: str) -> str:
        word = _ascii(name)
        word = word if word[:1].isalpha() else f"x{word}"
        is_short = re.fullmatch(r"[A-Za-z]([0-9_]\w*)?", word)
        if not is_short and word.rstrip("0123456789") not in _GREEK.values():
            word += "_"
        while word in self._taken:
            word += "'"
        self._taken.add(word)
        return word

    def theorem(self, label: str) -> str:
        word = _ascii(label).lower()
        word = word if word[:1].isalpha() else f"theorem_{word}".rstrip("_")
        number = 1
        while f"{word}_{number}" in self._taken:
            number += 1
        self._taken.add(f"{word}_{number}")
        return f"{word}_{number}"


def _unbreakable(match: re.Match[str]) -> str:
    return match[0].replace(" ", _NO_BREAK)


def wrapped(text: str, first: str = "", rest: str = "  ") -> str:
    """Break a long line, but not inside a short binder or type."""
    kept = re.sub(
        r"\([^()]{1,24} : [^()]*(\([^()]*\))?\)|just \S+|At \S+ (\([^()]*\)|\S+)",
        _unbreakable,
        text,
    )
    return textwrap.fill(
        kept,
        WIDTH,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    ).replace(_NO_BREAK, " ")


def comment(text: str) -> str:
    """Coq nests comments and reads strings inside them, so neither may open or close."""
    line = "".join(c if c.isprintable() else " " for c in text)
    line = line.replace('"', "'").replace("(*", "( *").replace("*)", "* )")
    return wrapped(f"(* {line} *)", rest="   ")


def listed(items: list[str]) -> str:
    return f"[:: {'; '.join(items)}]" if items else "[::]"
