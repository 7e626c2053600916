"""Telling a file's format from its content, and unpacking it."""

import importlib
import os
import re
import stat
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import IO, BinaryIO
from zipfile import ZipFile

from workbench._base.errors import InputError
from workbench._files import limits
from workbench._files.delimited import read_delimited
from workbench._files.json_files import is_json, read_json
from workbench._files.mat import is_mat4, is_mat5, read_mat
from workbench._files.mat73 import read_mat73
from workbench._files.matlab_notation import starts_with_matrix
from workbench._files.matlab_script import is_script, read_script
from workbench._files.matrix_market import is_matrix_market, read_matrix_market
from workbench._files.numpy_files import read_npy, read_npz
from workbench._files.octave_text import is_octave_text, read_octave_text
from workbench._files.text import decode
from workbench._files.variables import Variables, damaged, library_errors
from workbench._files.workbook import read_workbook

COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
"""The standard library's module for each extension."""

_PACKED = {rb"\x1f\x8b": ".gz", rb"BZh[1-9](1AY|\x17rE)": ".bz2", rb"\xfd7zXZ": ".xz"}
_HDF5 = b"\x89HDF\r\n\x1a\n"
# In a title or a comment, which the readers pass over.
_DISCRETE_TIME = re.compile(r"(?i)\bdiscrete[- ]time\b")
_HEADING_CHARACTERS = 2**16
_REFUSED = {
    rb"\x80[\x02-\x05]|c\w+(\.\w+)+\n\w+\np\d": (
        "it is a Python pickle, which is never loaded; save it with numpy.savez"
    ),
    rb"\xd0\xcf\x11\xe0": "it is an .xls or password-protected workbook; save it as plain .xlsx",
    rb"Octave-1-[LB]": "it is in Octave's binary format; save it with -v7 or -text",
    rb"version https://git-lfs": "it is a Git LFS pointer; fetch the data with git lfs pull",
    rb"(?i)\s*<(!doctype|html|\?xml)": "it is a web page or XML, not a matrix file",
    rb"(?s).{257}ustar": "it is a tar archive; unpack it and name the files inside",
}


def list_variables(path: Path, resources: ExitStack) -> Variables:
    """The variables stay readable until ``resources`` is closed."""
    try:
        mode = path.stat().st_mode
    except (FileNotFoundError, ValueError):
        raise InputError("there is no such file") from None
    if stat.S_ISDIR(mode):
        raise InputError("it is a folder, not a file")
    if not stat.S_ISREG(mode):
        raise InputError("it is not a regular file")
    return _list(resources.enter_context(path.open("rb")), plain_name(path.name), resources)


def plain_name(name: str) -> str:
    """A file's name without the extension of its compression."""
    stem, extension = os.path.splitext(name)
    return stem if extension.lower() in (*COMPRESSORS, ".zip") else name


def _list(file: BinaryIO, name: str, resources: ExitStack, *, packed: bool = False) -> Variables:
    start = file.read(1024)
    file.seek(0)
    if start.startswith(b"\x93NUMPY"):
        return read_npy(file)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _list_archive(file, resources, packed=packed)
    for signature, extension in _PACKED.items():
        if re.match(signature, start):
            unpacking = importlib.import_module(COMPRESSORS[extension]).open(file)
            return _list(_unpack(unpacking, file, resources, packed), name, resources, packed=True)
    if is_mat5(start):
        return read_mat(file)
    if start.startswith(_HDF5) or start[512:].startswith(_HDF5):
        return read_mat73(file.name)
    if is_mat4(start):
        return read_mat(file)
    if re.match(rb"MATLAB \d\.\d MAT-file", start):
        raise damaged("its MATLAB header is incomplete")
    for signature, reason in _REFUSED.items():
        if re.match(signature, start):
            raise InputError(reason)
    limits.require_bytes(_size(file))
    text = decode(file)
    variables = _list_text(text, Path(name).suffix.lower())
    if remark := _DISCRETE_TIME.search(text, 0, _HEADING_CHARACTERS):
        for variable in variables.values():
            variable.discrete_uses.append((f'the remark "{remark[0]}"', False))
    return variables


def _list_text(text: str, extension: str) -> Variables:
    if not text or text.isspace():
        raise InputError("the file is empty")
    if is_matrix_market(text):
        return read_matrix_market(text)
    if is_octave_text(text):
        return read_octave_text(text)
    if extension == ".mtx":
        # Its size line and entries would pass for a table of three columns.
        raise InputError("its first line, '%%MatrixMarket matrix ...', is missing")
    if is_json(text, extension):
        return read_json(text)
    if starts_with_matrix(text) or is_script(text, extension):
        return read_script(text)
    return read_delimited(text)


def _list_archive(file: BinaryIO, resources: ExitStack, *, packed: bool) -> Variables:
    with library_errors():
        archive = resources.enter_context(ZipFile(file))
    names = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX/", name)]
    if "[Content_Types].xml" in names:
        limits.require_expansion(_size(file), sum(part.file_size for part in archive.infolist()))
        if not any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in names):
            raise InputError("it is an Office file but no .xlsx workbook; save it as .xlsx")
        return read_workbook(file, resources)
    if "mimetype" in names:
        raise InputError("it is an OpenDocument file; save it as .xlsx or .csv")
    if not names or any(name.endswith(".npy") for name in names):
        return read_npz(archive)
    if len(names) > 1:
        raise InputError(f"it is an archive of {len(names)} files; unpack it and name those needed")
    with library_errors():
        unpacking = archive.open(names[0])
    return _list(_unpack(unpacking, file, resources, packed), names[0], resources, packed=True)


def _unpack(unpacking: IO[bytes], file: BinaryIO, resources: ExitStack, packed: bool) -> BinaryIO:
    if packed:
        raise InputError("it is compressed twice; unpack it first")
    path = Path(resources.enter_context(tempfile.TemporaryDirectory()), "unpacked")
    with unpacking, path.open("wb") as target:
        while True:
            with library_errors():
                chunk = unpacking.read(2**20)
            if not chunk:
                break
            # Against the bytes consumed so far, so that a bomb is refused at its start.
            limits.require_expansion(file.tell(), target.tell() + len(chunk))
            target.write(chunk)
    return resources.enter_context(path.open("rb"))


def _size(file: BinaryIO) -> int:
    return os.fstat(file.fileno()).st_size
