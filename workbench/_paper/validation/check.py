"""The whole check of a paper."""

from collections.abc import Iterator
from pathlib import Path

from workbench._base import progress
from workbench._paper.folder import SETTINGS, Paper, read_notebook
from workbench._paper.validation import guards, running
from workbench._paper.validation.faults import Fault, Place


def check(paper: Paper, chosen: list[Path], run: bool = True) -> Iterator[Fault]:
    """The faults of the chosen notebooks and of the abstract. Without ``run``, no code runs."""
    notebooks = {path: read_notebook(path) for path in paper.notebooks}
    known, faults = guards.gather(notebooks)
    yield from faults
    yield from guards.prose_faults(Place(f"{SETTINGS}, the abstract"), paper.abstract, known)
    for path in chosen:
        yield from guards.notebook_faults(paper, path, notebooks[path], known)
        if run:
            progress.report(f"running {path.name}")
            yield from running.rerun(path, notebooks[path])
