"""How large a file and a matrix may be. Each check comes before the allocation that it guards."""

import math
from collections.abc import Sequence

from workbench._base.errors import InputError

MAX_DIMENSION = 10**7
MAX_ENTRIES = 10**8
MAX_CELLS = 10**7
MAX_LINES = 4 * 10**6
MAX_BYTES = 2**30
MAX_VARIABLES = 10**5
MAX_NESTING = 16
MAX_DIGITS = 15_000
MAX_EXPANSION = 200
ALWAYS_UNPACKED_BYTES = 2**25


def require_shape(shape: Sequence[int], stored: int | None = None) -> None:
    """``stored`` counts the entries of a sparse matrix; a dense one stores them all."""
    if len(shape) > 2:
        raise InputError(f"it has {len(shape)} dimensions ({shape_text(shape)}), not two")
    if min(shape, default=0) < 0 or (stored or 0) < 0:
        raise InputError("its size is negative")
    if max(shape, default=0) > MAX_DIMENSION:
        raise InputError(
            f"it is {shape_text(shape)}, past the limit of {MAX_DIMENSION:,} rows or columns"
        )
    require_entries(math.prod(shape) if stored is None else stored)


def require_entries(count: int) -> None:
    if count > MAX_ENTRIES:
        raise InputError(f"it stores {count:,} entries, past the limit of {MAX_ENTRIES:,}")


def require_cells(count: int) -> None:
    """For entries that each become a Python object."""
    if count > MAX_CELLS:
        raise InputError(
            f"it is past the limit of {MAX_CELLS:,} cells; "
            "larger matrices need .mat, .npz or Matrix Market, and double precision"
        )


def require_lines(count: int) -> None:
    if count > MAX_LINES:
        raise InputError(
            f"it is past the limit of {MAX_LINES:,} rows of text; "
            "larger matrices need .mat, .npz or Matrix Market"
        )


def require_bytes(count: int) -> None:
    if count > MAX_BYTES:
        raise InputError(f"it holds {count:,} bytes, past the limit of {MAX_BYTES:,}")


def require_variables(count: int) -> None:
    if count > MAX_VARIABLES:
        raise InputError(f"it is past the limit of {MAX_VARIABLES:,} variables")


def require_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise InputError(f"its contents are nested past the limit of {MAX_NESTING} levels")


def require_expansion(packed: int, unpacked: int) -> None:
    if unpacked > MAX_BYTES:
        raise InputError(f"it unpacks to more than the limit of {MAX_BYTES:,} bytes")
    if unpacked > max(ALWAYS_UNPACKED_BYTES, MAX_EXPANSION * packed):
        raise InputError(
            f"it unpacks to more than {MAX_EXPANSION} times its size; if that is as it should be, "
            "unpack it first"
        )


def shape_text(shape: Sequence[int]) -> str:
    return "×".join(map(str, shape)) or "1×1"
