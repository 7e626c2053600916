"""One matrix to a file, whole or not at all."""

import importlib
import numbers
import os
import re
import warnings
from typing import Any

import numpy as np

from workbench._base.atomic import replacing, writable_target
from workbench._base.errors import InputError
from workbench._base.matrix import Matrix, as_matrix, dense
from workbench._files import limits
from workbench._files.digits import decimal_parts
from workbench._files.formats import COMPRESSORS
from workbench._files.source import PathLike
from workbench._files.variables import located
from workbench._files.writers import WRITERS, Output

_NAMELESS = (".npy", ".mtx", ".csv", ".tsv", ".txt", ".dat")


def write_matrix(path: PathLike, K: Any, *, name: str = "K", digits: int | None = None) -> None:
    """Write a matrix without losing digits. A failure leaves any old file as it was.

    Parameters
    ----------
    path
        Its extension picks the format: .mat, .npz, .npy, .xlsx, .json, .mtx, .csv, .tsv, .txt,
        .dat, .m or .octave, optionally followed by .gz, .bz2 or .xz.
    K
        A real or complex array, or with ``digits`` a matrix of mpmath numbers or fractions.
    name
        The variable or sheet, in formats that have names. The others warn that it is lost.
    digits
        How many digits to write, counted from the first of the largest entry. In .mat, .npz and
        .xlsx they go as text into ``name + "_digits"``, beside the doubles.

    Raises
    ------
    InputError
        If the file cannot be written, or would drop digits.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.write_matrix("K.csv", [[0.5, 2]])
    >>> wb.read_matrix("K.csv").tolist()
    [[0.5, 2.0]]
    """
    require_writable(path, digits)
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,55}", name):
        raise InputError(
            f"{name!r} cannot name a variable: use a letter, then up to 55 letters, digits or _"
        )
    extension, compression = _extensions(path)
    matrix = as_matrix(K, name)
    with located(f"cannot write {os.fsdecode(path)}"):
        data = WRITERS[extension](_output(matrix, name, digits, extension))
    if compression:
        data = importlib.import_module(COMPRESSORS[compression]).compress(data)
    with replacing(path) as scratch:
        scratch.write_bytes(data)
    if name != "K" and extension in _NAMELESS:
        warnings.warn(f"a {extension} file holds no names, so name={name!r} is lost", stacklevel=2)


def require_writable(path: PathLike, digits: int | None = None) -> None:
    """Refuse what `write_matrix` would refuse of these arguments, before any work is done.

    Raises
    ------
    InputError
        For an unknown extension, a format that cannot hold ``digits``, or a folder that is
        missing or closed to writing.
    """
    writable_target(path)
    whole = isinstance(digits, numbers.Integral) and not isinstance(digits, bool)
    if digits is not None and not (whole and 1 <= digits <= limits.MAX_DIGITS):
        raise InputError(f"digits must be a whole number from 1 to {limits.MAX_DIGITS:,} in a file")
    extension, _ = _extensions(path)
    with located(f"cannot write {os.fsdecode(path)}"):
        if extension not in WRITERS:
            raise InputError(f"the extension must be one of {', '.join(WRITERS)}")
        if extension == ".npy" and digits is not None:
            raise InputError(".npy holds doubles only; .npz keeps all the digits")


def _extensions(path: PathLike) -> tuple[str, str]:
    stem, last = os.path.splitext(os.fsdecode(path).lower())
    return (os.path.splitext(stem)[1], last) if last in COMPRESSORS else (last, "")


def _output(matrix: Matrix, name: str, digits: int | None, extension: str) -> Output:
    limits.require_shape(matrix.shape)
    if digits is not None or extension not in (".mat", ".npz", ".npy"):
        limits.require_cells(matrix.shape[0] * matrix.shape[1])
    if digits is None:
        if matrix.exact:
            raise InputError(f"{name} is more precise than doubles; say how many digits to write")
        return Output(name, dense(matrix.floats))
    if matrix.irrational:
        raise InputError(f"{name} has symbolic entries; evaluate them to {digits} digits first")
    parts = decimal_parts(matrix, int(digits))
    floats = np.array([[complex(*map(float, entry)) for entry in row] for row in parts])
    if not np.isfinite(floats).all():
        raise InputError(f"to {digits} digits, {name} rounds beyond the range of doubles")
    if all(imaginary == "0" for row in parts for _, imaginary in row):
        floats = floats.real.copy()
    return Output(name, floats, parts)
