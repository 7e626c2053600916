"""One matrix typed as in MATLAB, such as ``[1 2; 3 4]``. Nothing is evaluated."""

import re
from collections.abc import Iterator

from workbench._base.errors import InputError
from workbench._base.matrix import Matrix
from workbench._files import limits
from workbench._files.entries import dense_matrix
from workbench._files.text import line_number, plain

_NOT_CODE = re.compile(
    r"""(?P<string>(?<![\w)\]}.'])'(?:[^'\n]|'')*+'|"[^"\n]*+")"""
    r"|(?P<block>^[ \t]*+[%#][{}][ \t]*+$)"
    r"|[%#].*+|\.\.\..*+\n?",
    re.MULTILINE,
)
_START = re.compile(r"(?:\s++|[%#].*+)*+\[\s*+(?:[-+.0-9\[\]%#;]|[ij]\b|nan\b|inf\b)", re.I)
_BRACKETED = re.compile(r"\[(.*)\]\s*+(\.?')?", re.DOTALL)
_INNER_ROW = re.compile(r"\s*+\[([^\[\];]*+)\](?:[^\S\n]*+[,;\n]|\s*+\Z)")
_BINARY_OPERATOR = re.compile(r" ?([-+]) | ?([*/^:]) ?")


def parse_matrix(text: str) -> Matrix:
    """Read a matrix in MATLAB's notation, keeping its decimals exact.

    Parameters
    ----------
    text
        Such as ``"[1 2; 3 4]"``, ``"[0.1, 1/3; 1+2i, -4]'"`` or ``"[[1, 2], [3, 4]]"``. The
        outer brackets are optional. Entries are numbers, never expressions.

    Raises
    ------
    InputError
        With the row and column of the fault.
    """
    text = plain(text)
    code = without_comments(text).rstrip().removesuffix(";")
    start, literal = len(code) - len(code.lstrip()), code.strip()
    transpose = None
    if match := _BRACKETED.fullmatch(literal):
        start, (literal, transpose) = start + 1, match.groups()
    elif literal.count("[") != literal.count("]"):
        raise InputError("the brackets of the matrix do not pair up; is it cut short?")
    limits.require_lines(max(map(literal.count, ";\n[")))
    offsets: list[int] = []
    cells: list[str] = []
    width = 0

    def place(row: int) -> str:
        line = f"line {line_number(text, offsets[row])}, " if "\n" in text.strip() else ""
        return f"{line}row {row + 1}"

    for offset, row in _rows(literal):
        entries = _entries(row)
        if not entries:
            continue
        offsets.append(start + offset + len(row) - len(row.lstrip()))
        if width and len(entries) != width:
            raise InputError(
                f"{place(len(offsets) - 1)}, column {min(width, len(entries)) + 1}: "
                f"the row has {len(entries)} entries, but the first has {width}"
            )
        width = len(entries)
        cells += entries
        limits.require_cells(len(cells))
    matrix = dense_matrix(
        cells, (len(offsets), width), lambda k: f"{place(k // width)}, column {k % width + 1}"
    )
    if transpose == "'":
        exact = {
            position: (real, -imaginary) for position, (real, imaginary) in matrix.exact.items()
        }
        matrix = Matrix(matrix.floats.conj(), exact)
    return matrix.transposed() if transpose else matrix


def starts_with_matrix(text: str) -> bool:
    return bool(_START.match(text))


def without_comments(text: str) -> str:
    """Blank out comments and continuations and mask strings, so that offsets stay the same."""
    pieces, end, depth = [], 0, 0
    for match in _NOT_CODE.finditer(text):
        before = text[end : match.start()]
        pieces.append(" " * len(before) if depth else before)
        pieces.append(('"' if match["string"] and not depth else " ") * len(match[0]))
        if match["block"]:
            depth = depth + 1 if "{" in match[0] else max(depth - 1, 0)
        end = match.end()
    if depth:
        raise InputError("a block comment, %{, is never closed")
    return "".join([*pieces, text[end:]])


def _rows(literal: str) -> Iterator[tuple[int, str]]:
    if "[" not in literal and "]" not in literal:
        yield from ((row.start(), row[0]) for row in re.finditer(r"[^;\n]+", literal))
        return
    # A list of rows, as Python writes it. Blocks side by side would be MATLAB's concatenation.
    position, end = 0, len(literal.rstrip())
    while position < end:
        row = _INNER_ROW.match(literal, position)
        if not row or not row[1].strip():
            raise InputError(
                "only plain numbers in one pair of brackets are read, as in [1 2; 3 4] or "
                "[[1, 2], [3, 4]]; expressions and blocks are not evaluated"
            )
        yield row.start(1), row[1]
        position = row.end()
    if re.search(r"\]\s*+;", literal) and re.search(r"\]\s*+,", literal):
        raise InputError("blocks side by side are not joined; write the matrix out")


def _entries(row: str) -> list[str]:
    """As in MATLAB, ``1 -2`` is two entries and ``1 - 2i`` is one."""
    row = " ".join(row.split(maxsplit=limits.MAX_CELLS))
    if not row:
        return []
    row = _BINARY_OPERATOR.sub(lambda match: match[1] or match[2], row).removesuffix(",")
    return re.split(r" ?, ?| ", row.rstrip(), maxsplit=limits.MAX_CELLS)
