"""Excel's .xlsx workbooks, a matrix to a sheet."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cache, partial
from typing import Any, BinaryIO

from workbench._base.errors import InputError
from workbench._base.matrix import Matrix
from workbench._files import limits
from workbench._files.digits import HEADING, SUFFIX
from workbench._files.table import Row, is_value, table_matrix, table_variables
from workbench._files.text import plain
from workbench._files.variables import Variable, Variables, add, library_errors, not_a_matrix

MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384

_Opener = Callable[[bool], Any]
"""Gives the workbook, with the saved results of its formulas or else with the formulas."""


def read_workbook(file: BinaryIO, resources: ExitStack) -> Variables:
    import openpyxl

    @cache
    def book(results: bool) -> Any:
        with library_errors():
            opened = openpyxl.load_workbook(
                file, read_only=True, data_only=results, keep_links=False
            )
        resources.callback(opened.close)
        return opened

    variables: Variables = {}
    for sheet in book(False).worksheets:
        title = sheet.title
        cells = (cell for row in _rows(book(False), title) for cell in row.cells if cell)
        first = next(cells, "")
        if title.endswith(SUFFIX) and first.startswith(HEADING):
            add(variables, title, not_a_matrix("text", text=partial(_text, book, title)))
        elif is_value(first) or any(map(is_value, cells)):
            notes: list[str] = []
            add(variables, title, Variable(partial(_matrix, book, title, notes), notes=notes))
        elif first:
            add(variables, title, not_a_matrix("text"))
    if len(variables) == 1 and not variables[title := next(iter(variables))].other:
        return table_variables(_values(book, title), title, _place)
    return variables


def _place(line: int, column: int) -> str:
    from openpyxl.utils import get_column_letter

    return f"cell {get_column_letter(column)}{line}"


def _matrix(book: _Opener, title: str, notes: list[str]) -> Matrix:
    return table_matrix(_values(book, title), _place, notes)


def _text(book: _Opener, title: str) -> str:
    return "\n".join(" ".join(row.cells) for row in _values(book, title))


def _values(book: _Opener, title: str) -> list[Row]:
    rows = list(_rows(book(False), title))
    if any(cell.startswith("=") for row in rows for cell in row.cells):
        results = dict(_rows(book(True), title))
        for line, cells in rows:
            saved = results.get(line, [])
            for column, cell in enumerate(cells):
                if cell.startswith("="):
                    cells[column] = saved[column] if column < len(saved) else ""
                    if not cells[column]:
                        raise InputError(
                            f"{_place(line, column + 1)}: the formula has no saved result; "
                            "open the workbook in a spreadsheet program and save it"
                        )
    width = max((len(row.cells) for row in rows), default=0)
    limits.require_cells(width * len(rows))
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]


def _rows(book: Any, title: str) -> Iterator[Row]:
    count = 0
    with library_errors():
        sheet = book[title]
        sheet.reset_dimensions()  # some programs state a size that cuts the sheet short
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            if line > MAX_ROWS or len(values) > MAX_COLUMNS:
                raise InputError(f"the sheet {title} is larger than a workbook allows")
            limits.require_cells(count := count + len(values))
            cells = [_cell_text(value) for value in values]
            if any(cells):
                yield Row(line, cells)


def _cell_text(value: Any) -> str:
    """A double becomes its shortest decimal, which is what was typed."""
    if isinstance(value, str):
        return plain(value).strip()
    if type(value).__name__.endswith("Formula"):
        return "="
    return "" if value is None else str(value)
