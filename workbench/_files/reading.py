"""One matrix from a file."""

from contextlib import ExitStack
from fractions import Fraction

import numpy as np

from workbench._base.errors import InputError
from workbench._base.matrix import Array, Matrix
from workbench._base.numbers import printable
from workbench._files import limits
from workbench._files.source import PathLike, open_source
from workbench._files.variables import located


def read_matrix(path: PathLike, name: str | None = None, *, exact: bool = False) -> Array:
    """Read one matrix from a file in any format that `load` knows.

    Parameters
    ----------
    path
        A file, ``"file:variable"``, or a matrix typed as ``"[1 2; 3 4]"``.
    name
        The variable, struct field (``"sys.A"``) or sheet, if the file holds several.
    exact
        Keep every stored digit, including those that `write_matrix` puts beside the doubles.

    Returns
    -------
    numpy.ndarray or scipy.sparse.csr_array
        Two-dimensional, of doubles, and sparse if the file is; a flat list is a column. With
        ``exact``, a dense object array of ``Fraction``, or of SymPy numbers if it is complex.

    Raises
    ------
    InputError
        If the file cannot be read beyond doubt, or a variable has to be chosen.

    Examples
    --------
    >>> read_matrix("[0.1 1/3]", exact=True)
    array([[Fraction(1, 10), Fraction(1, 3)]], dtype=object)
    """
    if name is not None and not isinstance(name, str):
        raise InputError(f"name must be text, not {type(name).__name__}")
    with ExitStack() as resources:
        source = open_source(path, resources)
        chosen = source.only() if name is None else source.require(name)
        if source.chosen not in (None, chosen):
            raise InputError(f"both {source.chosen} and {chosen} are named; choose one")
        if chosen is None:
            advice = f'. Choose one with name="NAME" or {source.short_label}:NAME'
            raise InputError(
                f"{source.label} holds {source.listing()}{advice if source.matrices() else ''}"
            )
        matrix = source.read(chosen)
    with located(source.label):
        return _exact_array(matrix) if exact else matrix.floats


def _exact_array(matrix: Matrix) -> Array:
    if matrix.irrational:
        raise InputError("it has irrational entries, of which only doubles are kept")
    limits.require_cells(matrix.shape[0] * matrix.shape[1])
    entries = list(matrix.entries())
    if not any(imaginary for _, _, (_, imaginary) in entries):
        array = np.full(matrix.shape, Fraction(0), dtype=object)
        for i, j, (real, _) in entries:
            array[i, j] = printable(real)
        return array
    from sympy import I, Rational

    array = np.full(matrix.shape, Rational(0), dtype=object)
    for i, j, (real, imaginary) in entries:
        array[i, j] = Rational(real) + I * Rational(imaginary)
    return array
