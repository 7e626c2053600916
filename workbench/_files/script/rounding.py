"""From a script's numbers to the workbench's matrix."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from workbench._base.errors import InputError
from workbench._base.matrix import Array, Matrix
from workbench._base.numbers import Exact
from workbench._files.entries import LazyEntries, Position, is_double
from workbench._files.script.scalars import INEXACT, Scalar, parts
from workbench._files.script.values import Numbers


def as_matrix(x: Numbers) -> Matrix:
    """A rational entry gets its nearest double, and any other keeps the one computed."""
    places, entries = np.argwhere(x.nonzero), x.exact[x.nonzero]
    is_exact = np.array([e is not INEXACT and not parts(e)[2] for e in entries], dtype=bool)
    places, entries = places[is_exact], entries[is_exact]
    floats = np.where(x.nonzero, x.doubles, 0j)
    try:
        floats[tuple(places.T)] = list(map(_nearest, entries))
    except OverflowError:
        raise InputError("an entry is beyond the range of double precision") from None
    exact = LazyEntries(partial(_beyond_doubles, places, entries))
    return Matrix(floats if floats.imag.any() else floats.real.copy(), exact, not is_exact.all())


def _nearest(entry: Scalar) -> complex:
    real, imaginary, _ = parts(entry)
    return complex(_quotient(real), _quotient(imaginary) if imaginary else 0)


def _quotient(x: Scalar) -> float:
    return int(x.numerator) / int(x.denominator)


def _beyond_doubles(places: Array, entries: Array) -> Iterator[tuple[Position, Exact]]:
    for (i, j), entry in zip(places.tolist(), entries, strict=True):
        real, imaginary = (Fraction(int(x.numerator), int(x.denominator)) for x in parts(entry)[:2])
        if not is_double((real, imaginary)):
            yield (i, j), (real, imaginary)
