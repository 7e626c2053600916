"""Notebooks run from top to bottom, in a kernel that no setting of the user's reaches."""

import base64
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode

from workbench._base.atomic import replacing, writable_target
from workbench._base.errors import InputError
from workbench._paper.folder import read_notebook
from workbench._paper.pictures import compacted
from workbench._paper.records import PNG
from workbench._paper.validation import outputs
from workbench._paper.validation.faults import Fault, Place
from workbench._paper.validation.guards import cells

_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
_HOOK = "__import__('importlib').import_module('workbench._paper.writing.kernel')"
_KERNEL_SETTINGS = {
    "IPKernelApp": {"exec_lines": [f"{_HOOK}.describe_every_picture()"], "log_level": "ERROR"},
    "InlineBackend": {"figure_formats": ["retina"]},
    "HistoryManager": {"enabled": False},
}
_TRACEBACK_LINES = 14


def refresh(path: Path) -> Fault | None:
    """Store fresh outputs. If a cell fails, leave the file as it is and say which."""
    writable_target(path)
    before, notebook = path.read_bytes(), read_notebook(path)
    started: list[int] = []
    # With no folders to search, "python3" is this interpreter, whatever kernels are installed.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(
        notebook,
        km=manager,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        force_raise_errors=True,
        on_cell_start=lambda cell, cell_index: started.append(cell_index),
    )
    try:
        with _environment() as (_, environment):
            client.execute(cwd=str(path.parent), env=environment, cleanup_kc=True)
    except (CellExecutionError, DeadKernelError):
        cell = notebook.cells[started[-1]]
        place = Place(path.name, started[-1] + 1, cell.source)
        detail = _traceback(cell.outputs) or "The kernel died."
        return place.fault("error", "it failed, so the notebook is unchanged", detail)
    _tidy(notebook)
    if path.read_bytes() != before:
        return Place(path.name).fault("error", "it was edited while it ran, and is left as edited")
    with replacing(path) as scratch:
        scratch.write_bytes((nbformat.writes(notebook) + "\n").encode())
    return None


def rerun(path: Path, notebook: NotebookNode) -> Iterator[Fault]:
    """What strict nbval finds, and what it cannot see."""
    code = list(cells(path, notebook, "code"))
    if not code:
        return
    for (place, cell), outcome in zip(code, _nbval(path, len(code)), strict=False):
        fresh = outcome["outputs"]
        if traceback := _traceback(fresh):
            yield place.fault("error", "it fails", traceback)
            return
        if outcome["skipped"]:
            continue  # The guards report the marker.
        if outcome["failure"] is not None:
            if difference := outputs.text_difference(cell.outputs, fresh):
                yield place.fault("output", "the stored output is stale", difference)
            else:
                yield place.fault("output", "nbval rejects it", outcome["failure"])
        yield from outputs.unseen_by_nbval(place, cell.outputs, fresh)


def _nbval(path: Path, expected: int) -> list[dict[str, Any]]:
    with _environment() as (scratch, environment):
        script, report = Path(__file__).with_name("nbval_report.py"), scratch / "report.json"
        command = [sys.executable, "-P", str(script), path.name, str(report)]
        run = subprocess.run(command, cwd=path.parent, env=environment, capture_output=True)
        outcomes = json.loads(report.read_bytes()) if report.exists() else []
    if len(outcomes) < expected and not (outcomes and _traceback(outcomes[-1]["outputs"])):
        said = (run.stdout + run.stderr).decode(errors="replace")[-2000:]
        raise InputError(f"nbval could not run {path}:\n{said}")
    return outcomes


@contextmanager
def _environment() -> Iterator[tuple[Path, dict[str, str]]]:
    with tempfile.TemporaryDirectory() as name:
        profile = Path(name, "profile_default")
        profile.mkdir()
        (profile / "ipython_kernel_config.json").write_text(json.dumps(_KERNEL_SETTINGS))
        kept = {
            key: value
            for key, value in os.environ.items()
            if not key.startswith("PYTEST_") and key != "MPLBACKEND"
        }
        if search := kept.get("PYTHONPATH"):  # The kernel starts in another folder.
            kept["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, search.split(os.pathsep)))
        ours = {"IPYTHONDIR": name, "MATPLOTLIBRC": os.devnull, "PYTHONHASHSEED": "0"}
        yield Path(name), kept | ours | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}


def _traceback(found: outputs.Outputs) -> str:
    text = "\n".join(line for output in found for line in output.get("traceback", []))
    lines = re.sub(r"\x1b\[[\d;]*m", "", text).splitlines()
    return "\n".join([line for line in lines if line.strip("- ")][-_TRACEBACK_LINES:])


def _tidy(notebook: NotebookNode) -> None:
    notebook.metadata.pop("widgets", None)
    notebook.metadata.update(nbformat.from_dict(_METADATA))
    for cell in notebook.cells:
        cell.metadata.pop("execution", None)
        if cell.cell_type == "code" and not cell.source.strip():
            cell.outputs, cell.execution_count = [], None
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            data.pop(outputs.WIDGET_VIEW, None)
            if PNG in data:
                data[PNG] = base64.b64encode(compacted(base64.b64decode(data[PNG]))).decode("ascii")
