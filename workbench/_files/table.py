"""Finding the matrix in a table of cells, among its titles, headers and row labels.

Whatever might be data is read as data, so that a mistyped entry is an error and never a label.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from workbench._base.errors import InputError
from workbench._base.matrix import Matrix
from workbench._files.decimal_marks import with_decimal_points
from workbench._files.entries import dense_matrix
from workbench._files.variables import Variable, Variables, add

Place = Callable[[int, int], str]
"""Names a cell from its line and its column, both counted from 1."""

SPREADSHEET_ERROR = r"#(?:N/A|NV|[A-Z/0]{3,12}[!?]|#{2,}+(?=[,;\t]))"

_WORD = re.compile(r"[\W_]*+(?:1/)?[^\W\d_]")
_VALUE_IN_LETTERS = re.compile(
    r"(?i:[-+(]*+(?:nan|inf|infinity|n/?a|n\.a\.|null|none|missing|true|false|pi|eps)\b(?![ _])"
    r"|[-+]?(?:sqrt|exp|sin|cos|log)\(\W*+\d|[-+]?[ij][-+*]\d)"
    rf"|=|{SPREADSHEET_ERROR}"
)
_DATE = re.compile(r"\d++([-/.:])\d++\1\d")
_UNIT = re.compile(r"[-+]?[ijIJ]")
_SUMMARY = re.compile(r"(?i)(?:grand )?(?:totals?|sum|mean|average):?")
_NUMBERED = re.compile(r"(\D++)([0-9]{1,9})")
_COUNTER = re.compile(r"(?i)|#|[ijkn]|id|idx|index|row|no\.?|nr\.?|state|unnamed: 0")
_MATRIX_NAME = re.compile(r"(?:(?i:matrix) )?([A-EK]\d?|(?:[JMQRW]\d?|Ts|dt)(?= ?=)) ?[=:]?")


class Row(NamedTuple):
    """A row that is not blank. Its cells are stripped."""

    line: int
    cells: list[str]


def is_label(cell: str) -> bool:
    return bool(_WORD.match(cell)) and not (_VALUE_IN_LETTERS.match(cell) or _UNIT.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether the cell is meant as a number, valid or not."""
    return not is_label(cell) and bool(re.search(r"\w", cell)) and not _UNIT.fullmatch(cell)


def table_variables(
    rows: Sequence[Row], name: str, place: Place, semicolons: bool = False
) -> Variables:
    """One matrix called ``name``, or several that each stand under a name such as ``A =``."""
    titles = [
        (index, match[1])
        for index, (_, cells) in enumerate(rows)
        if len(cells) - cells.count("") <= 2
        and (match := _MATRIX_NAME.fullmatch(" ".join(filter(None, cells))))
    ]
    if not titles or any(is_value(cell) for row in rows[: titles[0][0]] for cell in row.cells):
        titles = [(-1, name)]
    variables: Variables = {}
    for (start, title), (end, _) in pairwise([*titles, (len(rows), "")]):
        notes: list[str] = []
        read = partial(table_matrix, rows[start + 1 : end], place, notes, semicolons)
        add(variables, title, Variable(read, notes=notes))
    return variables


def table_matrix(
    rows: Sequence[Row], place: Place, notes: list[str], semicolons: bool = False
) -> Matrix:
    """What is passed over goes into ``notes``."""
    model = next((row for row in reversed(rows) if any(map(is_value, row.cells))), None)
    if model is None:
        raise InputError("it holds no numbers")
    top = next(k for k, row in enumerate(rows) if row is model or not _is_heading(row, model))
    if _numbers_the_columns(rows[top], rows[top + 1 :]):
        top += 1
    body, header = rows[top:], rows[top - 1].cells if top else []
    left, right = _edges(body, header)
    labelled = right - left > 1 and _has_row_labels(body, header, left, right)
    left += labelled
    width = right - left
    if any(len(row.cells) < right for row in body):
        raise _ragged(body, left, place)
    cells = [cell for row in body for cell in row.cells[left:right]]

    def where(index: int) -> str:
        return place(body[index // width].line, left + index % width + 1)

    if not {"i", "j", "I", "J"}.isdisjoint(cells[:width]) and not any(map(is_value, cells[:width])):
        raise InputError(f"{where(0)}: is this a header or √−1? Rename it, or write 1i")
    columns = header[left:right]
    if labelled:
        _check_labels(body, left - 1, columns, place)
    cells = with_decimal_points(cells, where, semicolons=semicolons)
    matrix = dense_matrix(cells, (len(body), width), where)
    skipped = [f"{top} heading row{'s' * (top > 1)}"] * bool(top) + ["row labels"] * labelled
    notes[:] = [" and ".join(skipped) + " skipped"] if skipped else []
    if width > 1 and len(body) > 3 and _counts(cells[::width]):
        notes.append("with the first column, which counts the rows")
    if _numbered_out_of_order(columns):
        notes.append(f"columns in the file's order {columns[0]}, {columns[1]}, …")
    return matrix


def _check_labels(body: Sequence[Row], column: int, headers: list[str], place: Place) -> None:
    labels = [row.cells[column] for row in body]
    if _SUMMARY.fullmatch(labels[-1]):
        raise InputError(
            f"{place(body[-1].line, column + 1)}: the row {labels[-1]!r} seems to sum up the "
            "others; delete it, or rename it if it belongs to the matrix"
        )
    if labels != headers and sorted(labels) == sorted(headers):
        raise InputError(
            "its columns have the names of its rows, but in another order; entries are taken by "
            "position, so put both in one order"
        )


def _numbered_out_of_order(headers: list[str]) -> bool:
    parts = [match for header in headers if (match := _NUMBERED.fullmatch(header))]
    numbers = [int(match[2]) for match in parts]
    alike = len(parts) == len(headers) and len({match[1] for match in parts}) == 1
    return alike and numbers != sorted(numbers)


def _is_heading(row: Row, model: Row) -> bool:
    """``model`` is a row of data. A title may hold numbers, if it cannot be a faulty such row."""
    filled, expected = (list(filter(None, cells)) for cells in (row.cells, model.cells))
    values, labels = sum(map(is_value, filled)), sum(map(is_label, filled))
    if not values:
        return bool(labels)
    if not is_label(filled[0]):
        return False
    if filled[0].endswith(":") and not expected[0].endswith(":"):
        return values < sum(map(is_value, expected))
    if is_label(expected[0]):
        if labels < 2:
            return False
    elif all(_DATE.match(cell) for cell in filled if is_value(cell)):
        return True
    return len(filled) != len(expected) and values < sum(map(is_value, expected))


def _counts(cells: Sequence[str]) -> bool:
    return cells[0] in ("0", "1") and all(
        cell == str(number) for number, cell in enumerate(cells, int(cells[0]))
    )


def _numbers_the_columns(row: Row, following: Sequence[Row]) -> bool:
    """A header such as ",0,1,2", above rows that begin with a label or with the same count."""
    if not following or row.cells[0] or len(row.cells) < 2 or not _counts(row.cells[1:]):
        return False
    column = [cells[0] for _, cells in following]
    # Anything less regular may as well be a matrix whose first entry is missing.
    from_zero = len(column) > 1 and column[0] == row.cells[1] == "0"
    return is_label(column[0]) or (from_zero and _counts(column))


def _filled_span(cells: list[str]) -> tuple[int, int]:
    if cells[0] and cells[-1]:
        return 0, len(cells)
    filled = [index for index, cell in enumerate(cells) if cell]
    return filled[0], filled[-1] + 1


def _edges(body: Sequence[Row], header: list[str]) -> tuple[int, int]:
    """Empty columns at either side are margins, unless the header names them."""
    spans = {_filled_span(row.cells) for row in body}
    left, right = min(start for start, _ in spans), max(end for _, end in spans)
    if len(header) - header.count("") > right - left:
        start, end = _filled_span(header)
        if all(end <= len(row.cells) for row in body):
            return min(left, start), max(right, end)
    return left, right


def _has_row_labels(body: Sequence[Row], header: list[str], left: int, right: int) -> bool:
    column = [row.cells[left] if left < len(row.cells) else "" for row in body]
    if not any(map(is_value, column)):
        return any(map(is_label, column))
    # A column that counts the rows is no data if the header says so, or has a gap above it.
    named = len(header) >= right and all(header[left + 1 : right])
    return named and bool(_COUNTER.fullmatch(header[left])) and _counts(column)


def _ragged(body: Sequence[Row], left: int, place: Place) -> InputError:
    ends = [_filled_span(row.cells)[1] for row in body]
    usual = Counter(ends).most_common(1)[0][0]
    row, end = next(pair for pair in zip(body, ends, strict=True) if pair[1] != usual)
    hint = (
        "; begin a line of text with # to skip it" if any(map(is_label, row.cells[left:])) else ""
    )
    return InputError(
        f"{place(row.line, min(end, usual) + 1)}: the row has {max(end - left, 0)} entries, "
        f"but line {body[ends.index(usual)].line} has {usual - left}{hint}"
    )
