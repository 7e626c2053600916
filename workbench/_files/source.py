"""An opened file, or a matrix typed in its place, and finding a variable in it."""

import os
import re
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from workbench._base.errors import InputError
from workbench._base.matrix import Matrix
from workbench._files.digits import with_digits
from workbench._files.formats import list_variables, plain_name
from workbench._files.limits import shape_text
from workbench._files.matlab_notation import starts_with_matrix
from workbench._files.matlab_script import is_script, read_script
from workbench._files.text import plain
from workbench._files.variables import Variables, located

PathLike = str | os.PathLike[str]

_MOST_LISTED = 20
_ASSIGNMENT = re.compile(r"(?m)(?:^|;)[ \t]*+[A-Za-z][\w.]*+[ \t]*+=")
_EXTENSION = re.compile(r"\.[A-Za-z]\w*+(?::[\w.]++)?\Z")


@dataclass(eq=False)
class Source:
    """``label`` names it in messages; ``file_name`` is empty for typed text.

    ``chosen`` is the variable that ``file:variable`` picked.
    """

    label: str
    file_name: str
    variables: Variables
    chosen: str | None = None

    @property
    def short_label(self) -> str:
        return os.path.basename(self.label)

    def matrices(self) -> list[str]:
        return [name for name, variable in self.variables.items() if not variable.other]

    def only(self) -> str | None:
        """The variable meant when none is named, if there is no doubt."""
        if self.chosen is not None:
            return self.chosen
        names = [name for name, variable in self.variables.items() if variable.other != "text"]
        names = names or list(self.variables)
        return names[0] if len(names) == 1 else None

    def find(self, name: str) -> str | None:
        """The variable of this name, or else the only one that differs from it in case."""
        if name in self.variables:
            return name
        alike = [known for known in self.variables if known.strip().lower() == name.lower()]
        return alike[0] if len(alike) == 1 else None

    def require(self, name: str) -> str:
        found = self.find(name)
        if found is None:
            raise InputError(f"{self.label} has no variable {name}; it holds {self.listing()}")
        return found

    def read(self, name: str) -> Matrix:
        with located(f"{self.label}, {name}" if name else self.label):
            return self.variables[name].read()

    def shape(self, name: str) -> tuple[int, ...]:
        shape = self.variables[name].shape
        return self.read(name).shape if shape is None else shape

    def listing(self, names: Iterable[str] | None = None) -> str:
        names = list(self.variables if names is None else names)
        items = [self._describe(name) for name in names[:_MOST_LISTED]]
        if len(names) > _MOST_LISTED:
            items.append(f"{len(names) - _MOST_LISTED} more")
        return join_words(items) or "no variables"

    def _describe(self, name: str) -> str:
        try:
            what = self.variables[name].other or shape_text(self.shape(name))
        except InputError:
            what = "unreadable"
        return f"{name[:80] or 'one unnamed matrix'} ({what})"


def open_source(path: PathLike, resources: ExitStack) -> Source:
    """Open a file, ``file:variable``, or text in MATLAB's notation."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"a file name is needed, not {type(path).__name__}; matrices in memory go to Problem"
        )
    if isinstance(path, str) and is_typed(path):
        with located("the typed text"):
            return Source("the typed text", "", read_script(plain(path)))
    file, chosen = split_source(os.fsdecode(path))
    if not file:
        raise InputError("the file name is empty")
    with located(file):
        variables = with_digits(list_variables(Path(os.path.expanduser(file)), resources))
    source = Source(file, plain_name(os.path.basename(file)), variables)
    if chosen:
        source.chosen = source.require(chosen)
    return source


def names_a_source(text: str) -> bool:
    return is_typed(text) or _exists(split_source(text)[0])


def is_typed(text: str) -> bool:
    if _exists(text) or re.search(r"\][^\[\]]*\.[A-Za-z]\w*\Z", text[-300:]):
        return False
    is_file, text = _exists(split_source(text)[0]) or _EXTENSION.search(text[-300:]), plain(text)
    # A name such as Re=100 is a file's, but with the end of a statement it is a script.
    assigns = not is_file and _ASSIGNMENT.search(text) and (";" in text or "\n" in text)
    is_bracketed = starts_with_matrix(text) or re.match(r"\s*\[", text)
    return bool(is_bracketed or assigns or is_script(text, ""))


def join_words(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def split_source(path: str) -> tuple[str, str]:
    file, _, name = path.rpartition(":")
    return (file, name) if not _exists(path) and _exists(file) else (path, "")


def _exists(path: str) -> bool:
    return os.path.exists(os.path.expanduser(path)) if "\0" not in path else False
