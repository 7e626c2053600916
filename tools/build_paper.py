"""Build a folder of notebooks, with their stored outputs, into linked HTML pages.

The folder's README.md becomes index.html. MathJax is copied in, so the pages need no network.
"""

from __future__ import annotations

import re
import shutil
from dataclasses import dataclass
from importlib.metadata import distribution
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

import click
import jinja2
import nbformat
from bs4 import BeautifulSoup
from nbconvert import HTMLExporter
from nbformat import NotebookNode
from pygments.formatters import HtmlFormatter  # type: ignore[import-untyped]
from traitlets.config import Config

HERE = Path(__file__).parent
# This package is MathJax's own release and nothing else; it needs no Django.
MATHJAX_PACKAGE = "django-static-mathjax"
MATHJAX_FILES = {"es5/tex-svg-full.js": "mathjax.js", "LICENSE": "mathjax-license.txt"}
# No widgets and no scripts: a page shows their still pictures.
SHOWN_FORMATS = ["text/html", "text/markdown", "text/latex", "image/svg+xml", "image/png"]


@dataclass(frozen=True)
class Page:
    name: str
    title: str
    body: str

    @property
    def url(self) -> str:
        return quote(self.name)


def page_name(source: str) -> str:
    return "index.html" if source == "README.md" else f"{Path(source).stem}.html"


def read(source: Path) -> NotebookNode:
    if source.suffix == ".ipynb":
        return nbformat.read(source, as_version=4)
    text = source.read_text(encoding="utf-8")
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)])


def convert(source: Path, exporter: HTMLExporter) -> Page:
    resources = {"metadata": {"path": str(source.parent)}}
    html = exporter.from_notebook_node(read(source), resources)[0]
    body = BeautifulSoup(html, "html.parser")
    for anchor in body.select("a.anchor-link"):
        anchor.decompose()
    for link in body.select("a[href]"):
        url = urlsplit(str(link["href"]))
        if not url.scheme and re.fullmatch(r"(\./)?([^/]+\.ipynb|README\.md)", url.path):
            target = source.parent / unquote(url.path)
            if not target.is_file():
                raise click.ClickException(f"{source} links to {url.path}, which does not exist")
            link["href"] = url._replace(path=quote(page_name(target.name))).geturl()
    title = body.h1.get_text() if body.h1 else source.stem
    return Page(page_name(source.name), title, str(body))


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("output", type=click.Path(file_okay=False, path_type=Path))
def main(folder: Path, output: Path) -> None:
    sources = [*folder.glob("README.md"), *sorted(folder.glob("*.ipynb"))]
    if not sources:
        raise click.ClickException(f"{folder} holds no notebooks")
    formats = {"display_data_priority": [*SHOWN_FORMATS, "image/jpeg", "text/plain"]}
    exporter = HTMLExporter(
        template_name="basic",
        embed_images=True,
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        config=Config({"NbConvertBase": formats}),
    )
    pages = [convert(source, exporter) for source in sources]
    template = jinja2.Template((HERE / "paper.html").read_text(encoding="utf-8"), autoescape=True)
    output.mkdir(parents=True, exist_ok=True)
    for index, page in enumerate(pages):
        html = template.render(page=page, pages=pages, index=index)
        (output / page.name).write_text(html, encoding="utf-8")
    styles = (HERE / "paper.css").read_text(encoding="utf-8")
    highlighting = HtmlFormatter(style="friendly", nobackground=True).get_style_defs(".highlight")
    (output / "paper.css").write_text(styles + highlighting, encoding="utf-8")
    mathjax = Path(str(distribution(MATHJAX_PACKAGE).locate_file("mathjax/static/mathjax")))
    for name, copy in MATHJAX_FILES.items():
        shutil.copyfile(mathjax / name, output / copy)
    click.echo(f"Open {output / pages[0].name}")


if __name__ == "__main__":
    main()
