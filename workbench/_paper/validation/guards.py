"""What can be found without running anything: the ways round nbval, and loose prose."""

import ast
import json
import re
from collections.abc import Iterator
from pathlib import Path

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode

from workbench._base.errors import CertificateError, InputError
from workbench._paper import prose
from workbench._paper.folder import SETTINGS, Paper
from workbench._paper.records import Record, certificate_summary, records_in
from workbench._paper.validation.faults import Fault, Place
from workbench._results.certificate import Certificate

_MARKER = re.compile(r"#\s*(NBVAL_(?!CHECK)|PYTEST_VALIDATE_)")
_TAG = re.compile(r"nbval-(?!check)|pytest-validate|raises-exception|skip-execution")
_PRIVATE = re.compile(r"(^|\.)_[a-zA-Z]")
_ADVICE = (
    "Record a result with paper.value(name=…) and write {{name}}. "
    'Write a number that no code computes as {{"%s"}}.'
)

Notebooks = dict[Path, NotebookNode]


def cells(path: Path, notebook: NotebookNode, kind: str) -> Iterator[tuple[Place, NotebookNode]]:
    for count, cell in enumerate(notebook.cells, 1):
        if cell.cell_type == kind:
            yield Place(path.name, count, cell.source), cell


def gather(notebooks: Notebooks) -> tuple[dict[str, Record], list[Fault]]:
    """The stored results of the whole paper, by name."""
    known: dict[str, Record] = {}
    faults = []
    for path, notebook in notebooks.items():
        for place, cell in cells(path, notebook, "code"):
            try:
                found = [record for output in cell.outputs for record in records_in(output)]
            except InputError as error:
                faults.append(place.fault("output", str(error)))
                continue
            for record in found:
                if known.setdefault(record.name, record) != record:
                    faults.append(
                        place.fault("name", f"{record.name} already names another result")
                    )
    return known, faults


def notebook_faults(
    paper: Paper, path: Path, notebook: NotebookNode, known: dict[str, Record]
) -> Iterator[Fault]:
    if (size := path.stat().st_size // 1000) >= paper.largest_kb:
        advice = f"Refreshing shrinks pictures, and largest_kb in {SETTINGS} sets the limit."
        yield Place(path.name).fault("size", f"it has {size} kB, past {paper.largest_kb}", advice)
    code = [(place, cell) for place, cell in cells(path, notebook, "code") if cell.source.strip()]
    for count, (place, cell) in enumerate(code, 1):
        if cell.execution_count != count:
            yield place.fault("order", "it was saved unrun or out of order")
            break  # Every later cell would follow.
    for place, cell in cells(path, notebook, "code"):
        yield from _code_faults(place, cell)
    for place, cell in cells(path, notebook, "markdown"):
        yield from prose_faults(place, cell.source, known)


def prose_faults(place: Place, text: str, known: dict[str, Record]) -> Iterator[Fault]:
    for number, line in prose.typed_numbers(text):
        message = f"the number {number} is typed, and does not come from the code"
        yield place.fault("prose", message, f"{line}\n{_ADVICE % number}")
    for found, in_formula in prose.placeholders(text):
        if (name := found["name"]) is None:
            continue
        if name not in known:
            advice = "Record it in a cell, and refresh." + in_formula * " In TeX, write { {x} }."
            yield place.fault("name", f"no stored result is named {name}", advice)
        elif in_formula and known[name].kind != "value":
            yield place.fault("name", f"{name} is a {known[name].kind}, and stands in a formula")


def _code_faults(place: Place, cell: NotebookNode) -> Iterator[Fault]:
    if _MARKER.search(cell.source) or any(map(_TAG.match, cell.metadata.get("tags", []))):
        yield place.fault("marker", "it opts out of validation")
    if any(output.output_type == "error" for output in cell.outputs):
        yield place.fault("error", "it was saved with an error")
    for output in cell.outputs:
        yield from _certificate_faults(place, output)
    try:
        nodes = list(ast.walk(ast.parse(TransformerManager().transform_cell(cell.source))))
    except (SyntaxError, ValueError) as error:
        yield place.fault("error", f"it is not Python: {error}")
        return
    draws = any(kind.startswith("image/") for out in cell.outputs for kind in out.get("data", {}))
    if draws and not any(map(_asserts, nodes)):
        advice = "Assert what the text says of it, so that a refresh cannot make the text false."
        yield place.fault("assert", "it draws a picture and asserts nothing", advice)
    for name in sorted({name for node in nodes for name in _borrowed(node)}):
        if _PRIVATE.search(name):
            yield place.fault("private", f"it uses the private name {name}, which may change")


def _certificate_faults(place: Place, output: NotebookNode) -> Iterator[Fault]:
    try:
        attached = [record for record in records_in(output) if record.kind == "certificate"]
    except InputError:
        return  # `gather` reports it.
    for record in attached:
        try:
            summary = certificate_summary(Certificate(json.loads(record.content)))
            if f"{record.name}: {summary}" != output.data.get("text/plain"):
                raise CertificateError(f"it is {summary}")
        except (CertificateError, ValueError) as error:
            message = f"the stored {record.name} does not prove what the cell says"
            yield place.fault("attachment", message, str(error))


def _asserts(node: ast.AST) -> bool:
    return isinstance(node, ast.Assert) or getattr(node, "attr", "").startswith("assert_")


def _borrowed(node: ast.AST) -> list[str]:
    """The names that a node takes from elsewhere. An author's own are theirs to keep private."""
    if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") not in ("self", "cls"):
        return [node.attr]
    if isinstance(node, ast.Import | ast.ImportFrom):
        return [getattr(node, "module", "") or "", *(alias.name for alias in node.names)]
    return []
