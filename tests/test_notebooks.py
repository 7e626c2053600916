"""Every notebook runs under strict nbval, and the ways round nbval are closed."""

import ast
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from IPython.core.inputtransformer2 import TransformerManager
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
LARGEST_BYTES = 250_000
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@pytest.fixture
def run(tmp_path):
    """Runs Python without the user's settings, and with a "python3" kernel to be ignored."""
    decoy = tmp_path / "jupyter/kernels/python3/kernel.json"
    decoy.parent.mkdir(parents=True)
    spec = {"argv": [sys.executable, "-c", "exit(1)"], "display_name": "no", "language": "python"}
    decoy.write_text(json.dumps(spec))
    environment = {name: value for name, value in os.environ.items() if "PYTEST" not in name} | {
        "JUPYTER_PATH": str(tmp_path / "jupyter"),
        "IPYTHONDIR": str(tmp_path / "ipython"),
        "MATPLOTLIBRC": os.devnull,
    }

    def run(*arguments):
        command = [sys.executable, *map(str, arguments)]
        return subprocess.run(
            command,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )

    return run


@pytest.fixture
def nbval(run):
    # In a process of its own, since xdist would deal one notebook's cells to several kernels.
    options = ["-q", "-p", "no:cacheprovider", "--nbval", "--nbval-current-env"]
    return lambda path: run("-m", "pytest", *options, path)


def read(path):
    return nbformat.read(path, as_version=4)


def saved(notebook, path):
    nbformat.write(notebook, path)
    return path


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def faults(notebook):
    """What nbval would let pass, or a reader could not rely on."""
    for count, cell in enumerate(code_cells(notebook), 1):
        nodes = list(ast.walk(ast.parse(TransformerManager().transform_cell(cell.source))))
        formats = [name for output in cell.outputs for name in output.get("data", {})]
        if cell.execution_count != count:
            yield f"cell {count} was saved unrun or out of order"
        if re.search(r"nbval|raises.exception", cell.source + str(cell.metadata), re.IGNORECASE):
            yield f"cell {count} opts out of validation"
        if any(name.startswith("image/") for name in formats) and not any(
            isinstance(node, ast.Assert) for node in nodes
        ):
            yield f"cell {count} draws a picture and asserts nothing"
        fields = [
            getattr(node, field, "") for node in nodes for field in ("attr", "module", "name")
        ]
        if any(re.search(r"(^|\.)_[a-zA-Z]", str(name)) for name in fields):
            yield f"cell {count} uses a private name"


@each_notebook
def test_stored_outputs_are_what_the_code_gives(path, nbval):
    result = nbval(path)
    assert result.returncode == 0, result.stdout
    assert f"{len(code_cells(read(path)))} passed" in result.stdout


@each_notebook
def test_nothing_escapes_validation(path):
    assert list(faults(read(path))) == []


@each_notebook
def test_notebooks_are_valid_and_small(path):
    nbformat.validate(read(path))
    assert path.stat().st_size < LARGEST_BYTES


def test_the_title_page_links_to_notebooks_that_exist():
    linked = set(re.findall(r"\((\S+\.ipynb)\)", (FOLDER / "README.md").read_text("utf-8")))
    assert linked
    assert linked <= {path.name for path in NOTEBOOKS}


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"execution_count": None}, "saved unrun"),
        ({"source": "# NBVAL_IGNORE_OUTPUT\n1"}, "opts out"),
        ({"metadata": {"tags": ["nbval-skip"]}}, "opts out"),
        ({"outputs": [{"data": {"image/png": ""}}]}, "asserts nothing"),
        ({"source": "from workbench._plant import Plant"}, "private"),
        ({"source": "problem._matrices"}, "private"),
    ],
)
def test_each_fault_is_caught(changes, fault):
    cell = new_code_cell("1", execution_count=1)
    cell.update(changes)
    (found,) = faults(nbformat.from_dict({"cells": [cell]}))
    assert fault in found


def test_one_changed_digit_is_caught(tmp_path, nbval):
    notebook = read(FOLDER / "01-problem.ipynb")
    outputs = [output for cell in code_cells(notebook) for output in cell.outputs]
    (printed,) = [output for output in outputs if "2.30627184" in output.get("text", "")]
    printed.text = printed.text.replace("2.30627184", "2.30627185")
    result = nbval(saved(notebook, tmp_path / "changed.ipynb"))
    assert "Cell outputs differ" in result.stdout
    assert re.search(r"\b1 failed, \d+ passed", result.stdout)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", "for slider.value in slider.min, slider.max:\n    assert image.value != still"),
        ("import sys; sys.modules['ipywidgets'] = None", "assert 'slider' not in globals()"),
    ],
    ids=["with ipywidgets", "without"],
)
def test_the_slider_redraws_and_is_stored_as_a_still(tmp_path, run, before, after):
    cells = code_cells(read(FOLDER / "tutorial.ipynb"))[:-1]
    notebook = new_notebook(cells=[new_code_cell(before), *cells, new_code_cell(after)])
    result = run(ROOT / "tools/refresh_notebooks.py", saved(notebook, tmp_path / "slider.ipynb"))
    assert result.returncode == 0, result.stdout
    stored = read(tmp_path / "slider.ipynb")
    assert stored.cells[-2].outputs[0].data.keys() == {"image/png", "text/plain"}
    assert stored.metadata.keys() == {"kernelspec", "language_info"}


def test_refreshing_leaves_a_failing_notebook_unchanged(tmp_path, run):
    path = saved(new_notebook(cells=[new_code_cell("1 / 0")]), tmp_path / "broken.ipynb")
    before = path.read_bytes()
    result = run(ROOT / "tools/refresh_notebooks.py", path)
    assert (result.returncode, path.read_bytes()) == (1, before)
    assert "ZeroDivisionError" in result.stdout


def test_the_paper_is_linked_and_needs_no_network(tmp_path, run):
    result = run(ROOT / "tools/build_paper.py", FOLDER, tmp_path / "paper")
    assert result.returncode == 0, result.stdout
    names = {"index.html", *(f"{path.stem}.html" for path in NOTEBOOKS)}
    for name in names:
        page = (tmp_path / "paper" / name).read_text("utf-8")
        targets = set(re.findall(r'(?:href|src)="(?!data:|#)([^"#]+)', page))
        assert targets == names | {"paper.css", "mathjax.js"}
        assert all((tmp_path / "paper" / target).is_file() for target in targets)


def test_the_paper_keeps_titles_as_text_and_refuses_a_dead_link(tmp_path, run):
    def build(text):
        saved(new_notebook(cells=[new_markdown_cell(text)]), tmp_path / "one.ipynb")
        return run(ROOT / "tools/build_paper.py", tmp_path, tmp_path / "paper")

    build("# `<b>` & co")
    assert "<title>&lt;b&gt; &amp; co</title>" in (tmp_path / "paper/one.html").read_text("utf-8")
    assert "two.ipynb, which does not exist" in build("[next](two.ipynb)").stdout
