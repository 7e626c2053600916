"""The Matrix Market exchange format.

SciPy's reader is not used: it keeps no exact decimals, and reads 1.0D-3, 1,5 and 1/3 all as 1.
"""

import re

import numpy as np

from workbench._base.errors import InputError
from workbench._base.matrix import Matrix
from workbench._files import limits
from workbench._files.entries import Position
from workbench._files.entry_lines import MIRROR_SIGNS, EntryLines
from workbench._files.text import line_number
from workbench._files.variables import UNNAMED, Variable, Variables

_BANNER = re.compile(r"^[ \t]*+%++[ \t]*+MatrixMarket\b(.*)", re.IGNORECASE | re.MULTILINE)
_CONTENT = re.compile(r"^[ \t]*+[^%\s].*", re.MULTILINE)
_PARTS = {"pattern": 0, "real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}


def is_matrix_market(text: str) -> bool:
    return bool(_BANNER.search(text, 0, 4096))


def read_matrix_market(text: str) -> Variables:
    banner = _BANNER.search(text)
    assert banner
    layout, field, symmetry = _qualifiers(banner[1])
    size = _CONTENT.search(text, banner.end())
    if not size:
        raise InputError("no line gives the size of the matrix; is it cut short?")
    line = line_number(text, size.start())
    sparse = layout == "coordinate"
    numbers = size[0].split()
    if len(numbers) != 2 + sparse or not all(re.fullmatch("[0-9]{1,18}", n) for n in numbers):
        wanted = "rows, columns and entries" if sparse else "rows and columns"
        raise InputError(f"line {line} must give the numbers of {wanted}")
    shape = int(numbers[0]), int(numbers[1])
    count = int(numbers[2]) if sparse else None
    limits.require_shape(shape, count)
    if symmetry != "general" and shape[0] != shape[1]:
        raise InputError(f"it is marked {symmetry} but is {limits.shape_text(shape)}")
    lines = EntryLines(text[size.end() + 1 :], line + 1, 2 * sparse, _PARTS[field])

    def read() -> Matrix:
        if count is None:
            return _array(lines, shape, symmetry)
        return lines.matrix(shape, count, symmetry)

    return {UNNAMED: Variable(read, shape)}


def _qualifiers(banner: str) -> tuple[str, str, str]:
    match banner.lower().split():
        case ["matrix", "coordinate" | "array" as layout, field, symmetry] if (
            field in _PARTS
            and symmetry in ("general", *MIRROR_SIGNS)
            and (layout, field) != ("array", "pattern")
        ):
            return layout, field, symmetry
    raise InputError(
        f"the Matrix Market header {banner.strip()[:80]!r} is not known; it should read like "
        "'matrix coordinate real general'"
    )


def _array(lines: EntryLines, shape: Position, symmetry: str) -> Matrix:
    """Entries run down the columns, of the lower triangle if the matrix has a symmetry."""
    skew = symmetry == "skew-symmetric"
    side = max(shape[0] - skew, 0)
    count = shape[0] * shape[1] if symmetry == "general" else side * (side + 1) // 2
    if count > len(lines.text):
        lines.table(count)  # refuses the file before its positions are allocated
    if symmetry == "general":
        columns, rows = np.divmod(np.arange(count, dtype=np.int32), max(shape[0], 1))
    else:
        columns, rows = np.triu_indices(shape[0], int(skew))
    matrix = lines.matrix(shape, count, symmetry, (rows, columns))
    return Matrix(matrix.floats.toarray(), matrix.exact)
