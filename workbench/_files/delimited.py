"""CSV and its kin: finding the separator and the decimal mark of a table saved as text."""

import csv
import re
from contextlib import suppress

from workbench._base.errors import InputError
from workbench._files import limits
from workbench._files.table import SPREADSHEET_ERROR, Row, table_variables
from workbench._files.variables import UNNAMED, Variables

_BLANKS = " "
_DECLARED = re.compile(r'\s*+"?sep=(.)"?[,; \t]*+$', re.IGNORECASE | re.MULTILINE)
_COMMENT = re.compile(rf"\s*+(?:(?!{SPREADSHEET_ERROR}|#[,;\t]\w)#|%|//|!)")
_TRAILING_COMMENT = re.compile(
    rf"(?<=[\dij.])[ \t]++(?:(?!{SPREADSHEET_ERROR})#|%(?= *+[^\W\d])|//).*"
)
_RULE = re.compile(r"[-=_+|: \t]*+")
_QUOTED = re.compile(r'"[^"]*+"')
_SPACED_COMPLEX = re.compile(r"(?<=[\d.]) ++([-+]) ++(?=[\d.][\d.eEdD+-]*+[ij]\b)")
_COMMA_DECIMAL = r"[-+]?\d++(?:,\d++)?(?:[eE][-+]?\d++)?"
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"[^"]*+$')


def read_delimited(text: str) -> Variables:
    limits.require_lines(text.count("\n"))
    declared = _DECLARED.match(text)
    lines = _content_lines(text)[1 if declared else 0 :]
    separator = declared[1] if declared else _separator([content for _, content in lines[-50:]])
    rows, count = [], 0
    for line, content in lines:
        if separator != _BLANKS:
            limits.require_cells(count + content.count(separator))
        cells = _split(content, separator)
        limits.require_cells(count := count + len(cells))
        if any(cells):
            rows.append(Row(line, cells))
    if separator == "," and not declared:
        _refuse_split_decimals(rows)
    return table_variables(rows, UNNAMED, "line {}, column {}".format, separator == ";")


def _content_lines(text: str) -> list[tuple[int, str]]:
    commented = any(mark in text for mark in ("#", "%", "//", "!"))
    lines: list[tuple[int, str]] = []
    for line, content in enumerate(text.split("\n"), 1):
        if '"' in content and lines and _closes_cell(lines[-1][1], content):
            line, before = lines.pop()
            content = f"{before} {content}"
        if commented:
            content = "" if _COMMENT.match(content) else _TRAILING_COMMENT.sub("", content)
        is_rule = ("---" in content or "===" in content) and _RULE.fullmatch(content)
        if content and not content.isspace() and not is_rule:
            lines.append((line, content))
    return lines


def _closes_cell(before: str, content: str) -> bool:
    """Whether a quoted cell, such as a wrapped header, runs on from the line before."""
    return before.count('"') % 2 == content.count('"') % 2 == 1 and bool(_OPEN_QUOTE.search(before))


def _separator(lines: list[str]) -> str:
    """Judged on the last lines of numbers, since a title may hold any mark."""
    bare = [_QUOTED.sub("0", line) for line in lines if re.search(r"\d", line)]
    numeric = [line for line in bare if not re.search(r"[^\W\d_eEdDij]", line)]
    sample = [line.strip() for line in numeric or bare[-1:]]

    def anywhere(pattern: str) -> bool:
        return any(re.search(pattern, line) for line in sample)

    if anywhere(";"):
        if anywhere(",") and not anywhere(r";\s*+[^;\s]"):
            raise InputError(
                "its lines end in semicolons, so a comma may separate entries or be a decimal "
                "mark; put the matrix in [ ] for the one, or a first line 'sep=;' for the other"
            )
        return ";"
    if anywhere(r"\|"):
        return "|"
    if anywhere(r"[^,\s] *+\t\s*+[^,\s]"):
        return "\t"
    if anywhere(","):
        spaced = rf"(?:{_COMMA_DECIMAL} ++)++{_COMMA_DECIMAL}"
        return _BLANKS if all(re.fullmatch(spaced, line) for line in sample) else ","
    return "\t" if any("\t" in line for line in numeric) else _BLANKS


def _split(content: str, separator: str) -> list[str]:
    if separator == _BLANKS:
        if "+ " in content or "- " in content:
            content = _SPACED_COMPLEX.sub(r"\1", content)
        if '"' not in content:
            return content.split(maxsplit=limits.MAX_CELLS)
        content = " ".join(content.split(maxsplit=limits.MAX_CELLS))
    if '"' in content:
        # Stray quotation marks are harmless in a title, and keep a cell from being a number.
        with suppress(csv.Error, ValueError):
            reader = csv.reader(
                [content.rstrip(" ")], delimiter=separator, skipinitialspace=True, strict=True
            )
            return [cell.strip() for cell in next(reader)]
    return [cell.strip() for cell in content.split(separator)]


def _refuse_split_decimals(rows: list[Row]) -> None:
    """No program writes the entry 05, so "1,05" is one number."""
    for line, cells in rows:
        for column in range(1, len(cells)):
            cell = cells[column]
            if (
                cell[:1] == "0"
                and cell[1:2].isdigit()
                and re.fullmatch(r"[-+]?\d+", cells[column - 1])
            ):
                raise InputError(
                    f"line {line}, column {column}: '{cells[column - 1][:20]},{cell[:20]}' may be "
                    "one number or two; add a first line 'sep=;' if commas are decimal marks, "
                    "or 'sep=,' if they separate entries"
                )
