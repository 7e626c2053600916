"""A matrix as the bytes of each format."""

import io
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from workbench._base.errors import InputError
from workbench._base.matrix import Array
from workbench._files import digits, json_files, workbook

Parts = list[list[tuple[str, str]]]
"""The real and the imaginary part of each entry, spelled."""


@dataclass(frozen=True)
class Output:
    """``floats`` are the nearest doubles, and ``beyond_doubles`` the parts with more digits."""

    name: str
    floats: Array
    beyond_doubles: Parts | None = None

    @property
    def is_complex(self) -> bool:
        return self.floats.dtype.kind == "c"

    def parts(self) -> Parts:
        """By default, the shortest decimals that read back as the same doubles."""
        rows = self.floats.tolist()
        return self.beyond_doubles or [[(repr(x.real), repr(x.imag)) for x in row] for row in rows]

    def cells(self) -> list[list[str]]:
        return [[self._cell(*entry) for entry in row] for row in self.parts()]

    def arrays(self) -> dict[str, Array | str]:
        """The variables of a binary file."""
        if not self.beyond_doubles:
            return {self.name: self.floats}
        return {self.name: self.floats, self.name + digits.SUFFIX: digits.digits_text(self.cells())}

    def _cell(self, real: str, imaginary: str) -> str:
        if not self.is_complex:
            return real
        return f"{real}{'' if imaginary.startswith('-') else '+'}{imaginary}j"


def _mat(output: Output) -> bytes:
    import scipy.io

    scipy.io.savemat(buffer := io.BytesIO(), output.arrays())
    return buffer.getvalue()


def _npz(output: Output) -> bytes:
    # numpy.savez would take a matrix named "file" for its own argument.
    with ZipFile(buffer := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, array in output.arrays().items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)
    return buffer.getvalue()


def _npy(output: Output) -> bytes:
    np.save(buffer := io.BytesIO(), output.floats, allow_pickle=False)
    return buffer.getvalue()


def _lines(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def _delimited(separator: str, output: Output) -> bytes:
    return _lines([separator.join(row) for row in output.cells()])


def _script(output: Output) -> bytes:
    return _lines([f"{output.name} = [", *("  " + " ".join(row) for row in output.cells()), "];"])


def _json(output: Output) -> bytes:
    if output.name in ("format", "version"):
        raise InputError(f"the name {output.name} is taken in a JSON file; choose another")
    # Most JSON readers would round a long number, but leave a string alone.
    spell = json.dumps if output.beyond_doubles or output.is_complex else str
    rows = ",\n".join(f"    [{', '.join(map(spell, row))}]" for row in output.cells())
    layout = f'  "format": "{json_files.FORMAT}",', f'  "version": {json_files.VERSION},'
    return _lines(["{", *layout, f'  "{output.name}": [', rows, "  ]", "}"])


def _matrix_market(output: Output) -> bytes:
    field, width = ("complex", 2) if output.is_complex else ("real", 1)
    rows, columns = output.floats.shape
    entries = [
        " ".join(entry[:width]) for column in zip(*output.parts(), strict=True) for entry in column
    ]
    return _lines([f"%%MatrixMarket matrix array {field} general", f"{rows} {columns}", *entries])


def _octave(output: Output) -> bytes:
    kind, spelling = ("complex matrix", " ({},{})") if output.is_complex else ("matrix", " {}")
    rows, columns = output.floats.shape
    header = [
        f"# name: {output.name}",
        f"# type: {kind}",
        f"# rows: {rows}",
        f"# columns: {columns}",
    ]
    return _lines(
        header + ["".join(spelling.format(*entry) for entry in row) for row in output.parts()]
    )


def _xlsx(output: Output) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    rows, columns = output.floats.shape
    if rows >= workbook.MAX_ROWS or columns > workbook.MAX_COLUMNS:
        raise InputError(f"a sheet cannot hold a {rows}×{columns} matrix; use .mat or .npz")
    if len(output.name + digits.SUFFIX) > 31:
        raise InputError(f"the name {output.name} is too long for a sheet")
    book = openpyxl.Workbook(write_only=True)

    def add_sheet(title: str, table: list[list[str]], cell_type: str) -> None:
        sheet = book.create_sheet(title)
        for row in table:
            cells = [WriteOnlyCell(sheet, text) for text in row]
            for cell in cells:
                cell.data_type = cell_type
            sheet.append(cells)

    # Numbers go in already spelled, since openpyxl would round them to 16 digits.
    doubles = Output(output.name, output.floats)
    add_sheet(output.name, doubles.cells(), "s" if output.is_complex else "n")
    if output.beyond_doubles:
        heading = [f"{digits.HEADING}{digits.VERSION}"]
        add_sheet(output.name + digits.SUFFIX, [heading, *output.cells()], "s")
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


WRITERS: dict[str, Callable[[Output], bytes]] = {
    ".mat": _mat,
    ".npz": _npz,
    ".npy": _npy,
    ".xlsx": _xlsx,
    ".json": _json,
    ".mtx": _matrix_market,
    ".csv": partial(_delimited, ","),
    ".tsv": partial(_delimited, "\t"),
    ".txt": partial(_delimited, " "),
    ".dat": partial(_delimited, " "),
    ".m": _script,
    ".octave": _octave,
}
