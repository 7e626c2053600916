"""``python -m theory``: print the ledger, or the proofs of some claims."""

from __future__ import annotations

import json
import sys

import click
from tqdm import tqdm

from theory import InputError, check, claims, ledger
from theory._export.coq.project import Source, write_project
from workbench._base.spelling import spelling_errors


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("ids", nargs=-1, metavar="[ID]...")
@click.option("--json", "as_json", is_flag=True, help="Print a list of verdicts as JSON.")
@click.option("--summary", is_flag=True, help="Print only the counts and the lemmas assumed.")
@click.option("--latex", is_flag=True, help="Print the table as a LaTeX tabular.")
@click.option("--coq", metavar="FOLDER", help="Write the theorems as a project for Coq to check.")
def main(ids: tuple[str, ...], as_json: bool, summary: bool, latex: bool, coq: str | None) -> None:
    """Check the claims about the paper. With ids, print their proofs or counterexamples.

    Exit status: 0 if every status is the one on record, 1 if not, 2 for bad input.
    """
    if as_json + summary + latex + (coq is not None) > 1:
        raise click.UsageError("choose one of --json, --summary, --latex and --coq")
    if not ids:
        for claim in tqdm(claims(), unit="claim", leave=False, disable=None):
            check(claim)
    try:
        table = ledger(*ids)
        sources = (Source(name, v._proofs, v._unchecked) for name, v in table.items())
        project = None if coq is None else write_project(coq, sources)
    except InputError as error:
        raise click.UsageError(str(error)) from None
    if project:
        text = str(project)
    elif as_json:
        text = json.dumps(table.to_list(), indent=2)
    elif summary or latex:
        text = table.summary() if summary else table.to_latex()
    else:
        text = "\n\n".join(map(str, table.values())) if ids else str(table)
    encoding = sys.stdout.encoding or "utf-8"
    click.echo(text.encode(encoding, spelling_errors()).decode(encoding))
    sys.exit(1 if table.surprises else 0)


if __name__ == "__main__":
    main(prog_name="python -m theory")
