"""The text format that Octave's ``save`` writes by default."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np
import scipy

from workbench._base.errors import InputError
from workbench._base.matrix import Matrix
from workbench._base.numbers import parse_number, to_float
from workbench._files import limits
from workbench._files.arrays import from_array, invalid_indices
from workbench._files.entries import Position, dense_matrix
from workbench._files.entry_lines import EntryLines
from workbench._files.variables import UNNAMED, Variable, Variables, add, damaged, not_a_matrix

_START = re.compile(
    r"^[ \t]*+[#%] *+name:(.*)\n\s*+[#%] *+type: *+(?:global )?(.*)\n?", re.MULTILINE
)
_KEYWORDS = re.compile(r"(?:\s*+[#%].*+)*+\n?")
_PAIR = re.compile(r"\( *+([^\s(),]++) *+, *+([+-]?+)([^\s(),]++) *+\)")
_NUMERIC = re.compile(
    r"(?:sparse )?(?:float |bool |u?int\d+ )?(?:complex )?(?:diagonal |permutation |null_)?"
    r"(?:matrix|scalar)|bool|(?:double_)?range"
)
_WITH_FIELDS = ("scalar struct", "struct", "class")


@dataclass(frozen=True)
class _Record:
    """One ``# name:`` and ``# type:`` pair, and the lines up to the next."""

    name: str
    kind: str
    body: str
    line: int

    def keyword(self, word: str) -> int | None:
        match = re.search(rf"[#%] *+{word}: *+([0-9]{{1,18}})\b", self.body)
        return int(match[1]) if match else None

    def required(self, word: str) -> int:
        value = self.keyword(word)
        if value is None:
            raise damaged(f"{self.name} does not give its {word}")
        return value

    def data(self) -> tuple[str, int]:
        """The text after the keywords, with (a,b) as a+bj, and its first line."""
        keywords = _KEYWORDS.match(self.body)
        assert keywords
        text = self.body[keywords.end() :]
        if "complex" in self.kind:
            text = _PAIR.sub(lambda pair: f"{pair[1]}{pair[2] or '+'}{pair[3]}j", text)
        return text, self.line + keywords[0].count("\n")

    def shape(self) -> tuple[int, ...]:
        if self.kind.endswith(("scalar", "bool")):
            return 1, 1
        if self.kind == "permutation matrix":
            return (self.required("size"),) * 2
        if (dimensions := self.keyword("ndims")) is None:
            return self.required("rows"), self.required("columns")
        sizes = self.data()[0].partition("\n")[0].split()
        valid = all(re.fullmatch("[0-9]{1,18}", size) for size in sizes)
        if not valid or len(sizes) != dimensions or not 2 <= dimensions <= 64:
            raise damaged(f"{self.name} does not give its size")
        return tuple(map(int, sizes))


def is_octave_text(text: str) -> bool:
    return bool(_START.search(text, 0, 2**16))


def read_octave_text(text: str) -> Variables:
    variables: Variables = {}
    records = _records(text)
    for record in records:
        for name, variable in _members(record, records, 0):
            add(variables, record.name + name, variable)
    return variables


def _records(text: str) -> Iterator[_Record]:
    start, line, counted = _START.search(text), 1, 0
    while start:
        following = _START.search(text, start.end())
        line, counted = line + text.count("\n", counted, start.end()), start.end()
        body = text[start.end() : following.start() if following else None]
        if re.search(r"[#%] *+(?:name|type):", body) and "string" not in start[2]:
            raise damaged(f"a variable after line {line} has half a header")
        yield _Record(start[1].strip(), start[2].strip(), body, line)
        start = following


def _members(record: _Record, rest: Iterator[_Record], depth: int) -> list[tuple[str, Variable]]:
    """Take the records nested in this one from ``rest``, and name what it holds by suffix."""
    limits.require_nesting(depth)
    if _NUMERIC.fullmatch(record.kind):
        shape = None if record.kind.endswith("range") else record.shape()
        return [(UNNAMED, Variable(partial(_matrix, record), shape))]
    if "string" in record.kind:
        return [(UNNAMED, not_a_matrix("text"))]
    if record.kind == "cell":
        count = math.prod(record.shape())
    else:
        count = 1 if record.kind == "lazy_index" else record.keyword("length") or 0
    members = []
    for _ in range(count):
        if (child := next(rest, None)) is None:
            raise damaged(f"{record.name} lacks some of its parts")
        # Octave wraps each field of a struct or an object in a cell, one element a struct.
        wrapped = record.kind in ("struct", "class") and child.kind == "cell"
        inner = next(rest, None) if wrapped and math.prod(child.shape()) == 1 else child
        if inner is None:
            raise damaged(f"{record.name} lacks some of its parts")
        found = _members(inner, rest, depth + 1)
        members += [(f".{child.name}{suffix}", variable) for suffix, variable in found]
    if record.kind in _WITH_FIELDS:
        return members
    return [(UNNAMED, not_a_matrix(f"an Octave {record.kind[:40]}"))]


def _matrix(record: _Record) -> Matrix:
    text, line = record.data()
    if record.kind.endswith("range"):
        return _range(text, "length" in record.body)
    sizes = record.shape()
    lists_entries = re.search("sparse|diagonal|permutation", record.kind)
    limits.require_shape(sizes, 0 if lists_entries else None)
    shape = sizes[0], sizes[1]
    if record.kind.startswith("sparse"):
        limits.require_entries(count := record.required("nnz"))
        return EntryLines(text, line, 2, 1).matrix(shape, count)
    if "diagonal" in record.kind:
        diagonal = np.arange(min(shape))
        lines = EntryLines(text, line, 0, 1)
        return lines.matrix(shape, len(diagonal), positions=(diagonal, diagonal))
    if record.kind == "permutation matrix":
        return _permutation(EntryLines(text, line, 0, 1), shape[0], "orient: r" in record.body)
    if record.keyword("ndims") is None:
        return _dense(text, line, shape, by_column=False)
    return _dense(text.partition("\n")[2], line + 1, shape, by_column=True)


def _dense(text: str, first_line: int, shape: Position, *, by_column: bool) -> Matrix:
    count = shape[0] * shape[1]
    limits.require_cells(count)
    text = re.sub(r"(?m)^[ \t]*+[#%].*", "", text)
    cells = text.split(maxsplit=count)
    if len(cells) != count:
        amount = "too few entries; is it cut short?" if len(cells) < count else "too many entries"
        raise InputError(f"its header says {limits.shape_text(shape)}, but it has {amount}")
    widths = [len(content.split()) for content in text.split("\n")]
    if not by_column and len(set(widths) - {0}) > 1:
        line = next(k for k, width in enumerate(widths) if width not in (0, shape[1]))
        raise InputError(f"line {first_line + line} has {widths[line]} entries, not {shape[1]}")

    def where(index: int) -> str:
        line = int(np.searchsorted(np.cumsum(widths), index, side="right"))
        return f"line {first_line + line}, column {index - sum(widths[:line]) + 1}"

    return dense_matrix(cells, shape, where, by_column=by_column)


def _permutation(lines: EntryLines, size: int, by_row: bool) -> Matrix:
    order = lines.table(size)[:, 0]
    if invalid_indices(order, size).any() or len(np.unique(order)) != size:
        raise damaged("a permutation matrix is no permutation")
    positions = order.real.astype(int) - 1, np.arange(size)
    matrix = scipy.sparse.coo_array((np.ones(size), positions), shape=(size, size))
    return from_array(matrix.T if by_row else matrix)


def _range(text: str, gives_length: bool) -> Matrix:
    cells = text.split(maxsplit=3)
    if len(cells) != 3:
        raise damaged("a range needs a base, a limit and an increment")
    base, limit, step = (parse_number(cell)[0] for cell in cells)
    if gives_length or not step:
        count = int(limit) if gives_length else 0
    else:
        # The three numbers are rounded, so the last step may overshoot by a few ulps.
        slack = max(abs(base), abs(limit)) / abs(step) * Fraction(3, 2**52)
        count = math.floor((limit - base) / step + min(slack, Fraction(1, 2))) + 1
    limits.require_cells(count)
    with np.errstate(over="ignore"):
        values = to_float(base) + to_float(step) * np.arange(max(count, 0))
    return from_array(values[np.newaxis])
