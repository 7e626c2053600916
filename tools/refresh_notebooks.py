"""Run notebooks from top to bottom and store their outputs, small and free of local detail."""

from __future__ import annotations

import base64
import io
import os
import tempfile
from pathlib import Path

import click
import nbformat
import numpy as np
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode
from PIL import Image
from scipy.spatial import KDTree

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
# A stored widget has no kernel behind it. Without its view, readers get its still picture.
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
COLOURS = 128
# In levels of 255. A picture that would suffer more, such as a heat map, is kept as it is.
MEAN_ERROR = 0.5


def execute(notebook: NotebookNode, folder: Path) -> None:
    # With no folders to search, "python3" is this interpreter, whatever kernels are installed.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(
        notebook,
        km=manager,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        extra_arguments=["--InlineBackend.figure_formats=retina", "--log-level=ERROR"],
    )
    with tempfile.TemporaryDirectory() as empty:
        no_settings = {"IPYTHONDIR": empty, "MATPLOTLIBRC": os.devnull}
        client.execute(cwd=str(folder), env=os.environ | no_settings, cleanup_kc=True)


def tidy(notebook: NotebookNode) -> None:
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        cell.metadata = {name: value for name, value in cell.metadata.items() if name == "tags"}
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            data.pop(WIDGET_VIEW, None)
            if "image/png" in data:
                data["image/png"] = with_a_palette(data["image/png"])


def with_a_palette(encoded: str) -> str:
    """A line drawing needs few colours, and takes far less room with them."""
    picture = Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGBA")
    flat = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB")
    # Pillow's own quantisers shift pale tints. Keeping the commonest colours exactly does not.
    packed = np.asarray(flat) @ [2**16, 2**8, 1]
    codes, pixels, counts = np.unique(packed, return_inverse=True, return_counts=True)
    colours = (codes[:, None] >> [16, 8, 0]) % 256
    palette = colours[np.argsort(-counts, kind="stable")[:COLOURS]]
    distances, nearest = KDTree(palette).query(colours)
    if counts @ distances > counts.sum() * MEAN_ERROR:
        return encoded
    indexed = Image.fromarray(nearest[pixels].reshape(packed.shape).astype(np.uint8))
    indexed.putpalette(palette.ravel().tolist())
    smaller = io.BytesIO()
    indexed.save(smaller, "png", optimize=True)
    return base64.b64encode(smaller.getvalue()).decode("ascii")


@click.command(help=__doc__)
@click.argument(
    "paths", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
def main(paths: tuple[Path, ...]) -> None:
    for path in paths:
        notebook = nbformat.read(path, as_version=4)
        try:
            execute(notebook, path.parent)
        except CellExecutionError as error:
            raise click.ClickException(f"{path} is unchanged, as a cell failed.\n{error}") from None
        tidy(notebook)
        scratch = path.with_name(f".{path.name}.new")
        nbformat.write(notebook, scratch)
        scratch.replace(path)
        click.echo(f"{path}: {path.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
