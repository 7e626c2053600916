"""A MATLAB script such as ``m = 2; A = [0 1; -1/m 0]; B = [0; 1/m];``. It is read, never run."""

import re
from contextlib import suppress
from dataclasses import replace

from workbench._base.errors import InputError
from workbench._files import limits
from workbench._files.matlab_notation import parse_matrix, without_comments
from workbench._files.script.patience import evaluate
from workbench._files.script.statements import parse
from workbench._files.script.syntax import Node, Script, Statement
from workbench._files.variables import UNNAMED, Variable, Variables

_NAME = r"[A-Za-z_]\w*+(?:\.[A-Za-z_]\w*+)*+"
_TELLTALE = re.compile(
    rf"^(?:[^%#\n]*?[;,])??[ \t]*+{_NAME}[ \t]*+=[ \t]*+(?:\.\.\..*+\s*+)?"
    r"(?:\[\s*+[-+.\d\[\]%#]|[-+.\deE]++;[ \t]*+$|\[[^\]\n]*+\]'?;"
    r"|[-+*/.\d\[ ]*+(?:eye|zeros|ones|diag|d?ss)\()",
    re.MULTILINE,
)
_LISTS_SIDE_BY_SIDE = re.compile(r"\][ \t]*+,[ \t]*+\[")


def is_script(text: str, extension: str) -> bool:
    if "=" not in text:
        return False
    return extension == ".m" or bool(_TELLTALE.search(text))


def read_script(text: str) -> Variables:
    limits.require_lines(max(map(text.count, ";\n[")))
    if "=" not in without_comments(text):
        matrix = parse_matrix(text)
        return {UNNAMED: Variable(lambda: matrix, matrix.shape)}
    script = parse(text)
    is_data = not any(
        node.kind == "name" and node.value not in ("i", "j")
        for statement in script.statements
        for inner in statement.walk()
        if inner.targets and inner.value
        for node in inner.value.walk()
    )
    if is_data:
        script.statements = [_with_lists_as_rows(script, s) for s in script.statements]
    else:
        _refuse_long_lists(script)
    return evaluate(script)


def _with_lists_as_rows(script: Script, statement: Statement) -> Statement:
    """Where nothing is computed, ``[[1, 2], [3, 4]]`` is Python's list of rows."""
    value = statement.value
    if statement.kind == "assign" and value and value.kind in ("matrix", "postfix"):
        literal = script.text[slice(*value.span)]
        if literal.count("[") > 1:
            with suppress(InputError):
                return replace(statement, value=Node("stored", parse_matrix(literal)))
    return statement


def _refuse_long_lists(script: Script) -> None:
    """A long one has been read as rows, where MATLAB would join the lists into one."""
    for statement in (inner for outer in script.statements for inner in outer.walk()):
        for node in statement.nodes:
            if node.kind == "stored" and _LISTS_SIDE_BY_SIDE.search(script.text, *node.span):
                raise InputError(
                    f"{statement.place}: [[…], […]] is a list of rows in Python, but one row in "
                    "MATLAB; part the rows with semicolons"
                )
