"""The ``workbench-solution`` file: a solution with its whole problem, as JSON that loses nothing.

Doubles are JSON numbers. Exact numbers are ratios in hexadecimal, which has no limit on length.
"""

import json
import os
from typing import Any

import numpy as np
import scipy

from workbench import checker
from workbench._base.atomic import replacing
from workbench._base.errors import InputError
from workbench._base.matrix import Array, Matrix, is_sparse
from workbench._base.memory import require_memory
from workbench._files.saved_solution import (
    FORMAT,
    VERSION,
    fraction_of,
    packed,
    ratio_of,
    require_intact,
    unpacked,
)
from workbench._model.problem import Problem

# Python's objects for JSON take about this many doubles for each byte of it.
_DOUBLES_PER_BYTE = 2


def write_solution(path: str | os.PathLike[str], problem: Problem, fields: dict[str, Any]) -> None:
    posed = {
        "matrices": {name: _packed_matrix(X) for name, X in problem._matrices.items()},
        "margin": ratio_of(problem._margin),
        "source": problem.source and str(problem.source),
        "reformulation": problem._reformulation,
        "algebraic": problem._algebraic.tolist(),
    }
    document = {"format": FORMAT, "version": VERSION, "problem": posed, "solution": packed(fields)}
    with replacing(path) as scratch:
        scratch.write_text(json.dumps(document | {"sha256": checker.digest(document)}), "ascii")


def read_solution(path: str | os.PathLike[str]) -> tuple[Problem, dict[str, Any]]:
    try:
        name = os.path.expanduser(path)
        require_memory(_DOUBLES_PER_BYTE * os.path.getsize(name), f"reading {name}", "save K alone")
        with open(name, "rb") as file:
            document = json.load(file)
    except (OSError, TypeError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path} is no saved solution; a K alone is read by read_matrix")
    require_intact(document, path)
    posed = document["problem"]
    matrices: dict[str, Any] = {name: _matrix(X) for name, X in posed["matrices"].items()}
    problem = Problem(**matrices, margin=fraction_of(posed["margin"]), source=posed["source"])
    problem._reformulation = posed["reformulation"]
    problem._algebraic = np.array(posed["algebraic"], dtype=int)
    return problem, unpacked(document["solution"])


def _packed_matrix(X: Matrix) -> dict[str, Any]:
    stored = X.floats.tocoo() if is_sparse(X.floats) else None
    return {
        "shape": list(X.shape),
        "places": None if stored is None else [stored.row.tolist(), stored.col.tolist()],
        "values": packed(X.floats if stored is None else stored.data),
        "exact": [[i, j, *map(ratio_of, value)] for (i, j), value in X.exact.items()],
        "irrational": X.irrational,
    }


def _matrix(data: dict[str, Any]) -> Matrix:
    values: Array = unpacked(data["values"])
    if data["places"] is not None:
        places = tuple(np.array(indices, dtype=int) for indices in data["places"])
        values = scipy.sparse.csr_array((values, places), shape=tuple(data["shape"]))
    exact = {
        (i, j): (fraction_of(real), fraction_of(imaginary))
        for i, j, real, imaginary in data["exact"]
    }
    return Matrix(values, exact, data["irrational"])
