"""What a mass matrix or an energy must be: symmetric and positive definite, in any units."""

import numpy as np
import scipy

from workbench._base.errors import InputError
from workbench._base.matrix import SAVED_ACCURACY, AnyArray
from workbench._linalg.definite import is_positive_definite

# The least energy must exceed the asymmetry this many times.
_ASYMMETRY_ROOM = 1000


def is_symmetric(W: AnyArray) -> bool:
    unit = with_unit_diagonal(W)
    return bool(abs(unit - unit.conj().T).max() <= SAVED_ACCURACY)


def with_unit_diagonal(W: AnyArray) -> AnyArray:
    """So that no verdict depends on the units of the states."""
    diagonal, floor = abs(W.diagonal()), abs(W).max() or 1
    scaling = scipy.sparse.diags_array(1 / np.sqrt(np.where(diagonal > 0, diagonal, floor)))
    return scaling @ W @ scaling


def require_weight(W: AnyArray, name: str) -> None:
    why, unit = "so it defines no energy", with_unit_diagonal(W)
    asymmetry, unit = abs(unit - unit.conj().T), (unit + unit.conj().T) / 2
    rounding = 16 * np.finfo(float).eps * abs(unit).sum(axis=0).max(initial=1.0)
    definite = is_positive_definite(unit, shift=-rounding)
    # A large block can hide asymmetry from the diagonal too, so the least energy must exceed it.
    if asymmetry.max() > SAVED_ACCURACY or (
        definite
        and asymmetry.max() > 0
        and not is_positive_definite(unit, shift=-_ASYMMETRY_ROOM * asymmetry.sum(axis=0))
    ):
        kind = "Hermitian" if W.dtype.kind == "c" else "symmetric"
        raise InputError(f"{name} is not {kind}, {why}; it must be {kind} positive definite")
    if definite:
        return
    if is_positive_definite(unit, shift=rounding):
        raise InputError(
            f"{name} is singular to working precision, {why}; it must be positive definite"
            + ", apart from zero rows and columns for algebraic equations" * (name == "E")
        )
    raise InputError(
        f"{name} is indefinite (it has a negative eigenvalue), {why}; it must be positive definite"
        + ". Negating an equation, in E, A and B alike, leaves the system as it is"
        * bool(name == "E" and (W.diagonal().real < 0).any())
    )
