"""The commands for a notebook paper. Their libraries are an extra, and load on use."""

import functools
import shlex
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import click

from workbench._base import progress
from workbench._base.errors import InputError
from workbench._cli.common import NEGATIVE, Command, reporting, show

_NOTEBOOKS = click.argument("notebooks", nargs=-1)


@dataclass(frozen=True)
class Outcome:
    summary: str
    faults: list[Any] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)

    def __str__(self) -> str:
        return "\n".join([*(f"{fault}\n" for fault in self.faults), self.summary])

    def to_dict(self) -> dict[str, Any]:
        faults = [asdict(fault) for fault in self.faults]
        return {"ok": not faults, "faults": faults, "files": list(map(str, self.files))}


@click.group()
def paper() -> None:
    """Write a paper in notebooks, keep it true, and typeset it.

    FOLDER holds the notebooks, paper.toml and a bibliography. Exit status: 0 done, 1 something is
    stale, fails or leads nowhere, 2 bad input.
    """


def _folder_command(command: Command) -> click.Command:
    @paper.command()
    @reporting
    @click.argument("folder", type=click.Path(path_type=Path))
    @functools.wraps(command)
    def run(**options: Any) -> int:
        try:
            outcome = command(**options)
        except ModuleNotFoundError as error:
            raise InputError(
                f"papers need the notebooks extra, and {error.name} is missing: "
                'run pip install ".[notebooks]" in a clone'
            ) from None
        show(outcome)
        return NEGATIVE if outcome.faults else 0

    return run


def _counted(items: list[Any], noun: str) -> str:
    return f"{len(items)} {noun}{'s' * (len(items) != 1)}"


@_folder_command
def new(folder: Path) -> Outcome:
    """Start a short paper that already passes the check."""
    from workbench._paper.folder import create

    made = create(folder)
    typed = shlex.quote(str(made))
    summary = (
        f"Edit {made / 'paper.ipynb'} and {made / 'paper.toml'}.\n"
        f"Then run `workbench paper refresh {typed}` and `workbench paper build {typed}`."
    )
    return Outcome(summary, files=sorted(made.glob("[!.]*")))


@_folder_command
@_NOTEBOOKS
def check(folder: Path, notebooks: tuple[str, ...]) -> Outcome:
    """Run the notebooks, or those named, and report what is stale.

    Outputs are compared by strict nbval, and figures by their data. Numbers in the prose must come
    from the code. No file is changed.
    """
    from workbench._paper.folder import open_paper
    from workbench._paper.validation.check import check

    opened = open_paper(folder)
    chosen = opened.select(notebooks)
    faults = list(check(opened, chosen))
    summary = f"{_counted(chosen, 'notebook')} checked: "
    summary += f"{_counted(faults, 'fault')}." if faults else "nothing is stale."
    if any(fault.kind in ("output", "figure", "attachment", "order") for fault in faults):
        summary += f" If the code is right, run `workbench paper refresh {folder}`."
    return Outcome(summary, faults)


@_folder_command
@_NOTEBOOKS
def refresh(folder: Path, notebooks: tuple[str, ...]) -> Outcome:
    """Run the notebooks, or those named, and store their outputs.

    A notebook in which a cell fails is left as it was.
    """
    from workbench._paper.folder import open_paper
    from workbench._paper.validation import running

    faults, files = [], []
    for path in open_paper(folder).select(notebooks):
        progress.report(f"running {path.name}")
        if fault := running.refresh(path):
            faults.append(fault)
        else:
            files.append(path)
    lines = [f"{path}: {path.stat().st_size / 1000:.0f} kB" for path in files]
    return Outcome("\n".join([*lines, f"{_counted(files, 'notebook')} refreshed."]), faults, files)


@_folder_command
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Default: FOLDER/build.")
@click.option("--no-run", is_flag=True, help="Trust the stored outputs, and check only the rest.")
def build(folder: Path, output: Path | None, no_run: bool) -> Outcome:
    """Check the paper, and make HTML, a PDF and LaTeX source."""
    from workbench._paper import building
    from workbench._paper.folder import open_paper

    opened = open_paper(folder)
    target = output.expanduser() if output else opened.folder / "build"
    if faults := building.build(opened, target, run=not no_run):
        return Outcome(f"Nothing was built: {_counted(faults, 'fault')}.", faults)
    files = [
        target / name for name in ("html/index.html", "paper.pdf", "latex/paper.tex", "latex.zip")
    ]
    return Outcome("\n".join(map(str, files)), files=files)
