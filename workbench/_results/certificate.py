"""A certificate that the checker has accepted."""

import json
import os
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from workbench import checker, gallery
from workbench._base.atomic import replacing
from workbench._base.display import NORM_NAMES, Displayed, number
from workbench._base.errors import CertificateError
from workbench._base.markup import Table
from workbench._base.matrix import Array, Matrix
from workbench._base.numbers import printable, to_float
from workbench._model.problem import OPTIONAL, Problem, require_problem

_MEANINGS = {
    "dissipative": "K = 0 meets the margin",
    "feasible": "the margin can be met with room to spare",
    "borderline": "the margin can be met, but not exceeded",
    "infeasible": "no feedback meets the margin",
}


class Certificate(Displayed):
    """A proof, checked in exact arithmetic. ``certify`` and ``verify`` return one.

    Attributes
    ----------
    status : str
        ``"dissipative"``, ``"feasible"``, ``"borderline"`` or ``"infeasible"``; itself proved.
    lower, upper : Fraction or None
        lower ≤ min ‖K‖ ≤ upper. None if infeasible, as are the next three.
    digits : int or None
        The relative width is under 10^−digits.
    norm_type : str or None
    distance : Fraction or None
        A bound on ‖K − K*‖_F, for the Frobenius norm.
    fingerprint : str
        The start of the SHA-256 of the problem as the file writes it.
    """

    def __init__(self, document: Any) -> None:
        through_checker(checker.check, document)
        self._document = document
        self.status: str = document["status"]
        self.norm_type: str | None = document.get("norm")
        self.digits: int | None = document.get("digits")
        self.lower, self.upper, self.distance = (
            None if document.get(name) is None else fraction_in(document[name])
            for name in ("lower", "upper", "distance")
        )

    @property
    def fingerprint(self) -> str:
        return checker.digest(self._document["problem"])[:16]

    @property
    def K(self) -> Array | None:
        """An exactly feasible K: an array of Fractions, or of SymPy numbers if it is complex."""
        return self._exact_array(self._document.get("K"))

    @property
    def V(self) -> Array | None:
        """The Fractions V whose P = VVᵀ proves ``lower``; [Re; Im] for complex data."""
        return self._exact_array(self._document.get("V"))

    @property
    def witness(self) -> Array | None:
        """For an infeasible problem, the exact state that no feedback can hold back."""
        table = self._document.get("witness") if self.status == "infeasible" else None
        if table is not None and isinstance(self._document["problem"]["A"], dict):
            table = {"real": table[: len(table) // 2], "imag": table[len(table) // 2 :]}
        x = self._exact_array(table)
        return None if x is None else x[:, 0]

    @cached_property
    def problem(self) -> Problem:
        """The problem that the certificate is about, with its exact entries."""
        section = self._document["problem"]
        matrices = {
            name: _matrix(table) for name, table in section.items() if table and name != "margin"
        }
        return Problem(**matrices, margin=fraction_in(section["margin"]), source="a certificate")

    def is_about(self, problem: Problem) -> bool:
        """Whether every entry, and the margin, is exactly that of ``problem``."""
        require_problem(problem)
        margin = fraction_in(self._document["problem"]["margin"])
        return problem._margin == margin and self._has_matrices_of(problem)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained JSON file, atomically."""
        with replacing(path) as scratch:
            scratch.write_text(_layout(self._document) + "\n", encoding="ascii")

    def to_dict(self) -> dict[str, Any]:
        """What was proved, without the problem's entries. Numbers are exact strings."""
        document, (n, q) = self._document, self._shape()
        names = ("status", "digits", "lower", "upper", "distance", "K", "witness")
        about = {"n": n, "q": q, "margin": document["problem"]["margin"], "name": self._known_as()}
        return {name: document.get(name) for name in names} | {
            "norm_type": self.norm_type,
            "fingerprint": self.fingerprint,
            "problem": about,
        }

    def _parts(self) -> list[Table | str]:
        document, section = self._document, self._document["problem"]
        traits = ["n = {}, q = {}".format(*self._shape())]
        traits += [f"margin {number(fraction_in(section['margin']), 17)}"]
        traits += [f"with {name}" for name in OPTIONAL if section.get(name)]
        traits += ["complex"] * isinstance(section["A"], dict)
        name = self._known_as()
        rows = [
            ["problem", ", ".join(traits) + (f" ({name})" if name else "")],
            ["fingerprint", self.fingerprint],
            ["status", f"{self.status}: {_MEANINGS[self.status]}"],
        ]
        if self.norm_type is not None:
            least = f"min {NORM_NAMES[self.norm_type]}"
            rows += [[f"{least} ≥", document["lower"]], [f"{least} ≤", document["upper"]]]
        if self.digits and self.upper:
            rows.append(["relative width", f"< 1e-{self.digits}"])
        if self.distance:
            rows.append(["‖K − K*‖_F ≤", document["distance"]])
        return ["Verified in exact arithmetic.", Table([], rows)]

    def _shape(self) -> tuple[int, int]:
        B = self._document["problem"]["B"]
        rows = B["real"] if isinstance(B, dict) else B
        return len(rows), len(rows[0])

    def _known_as(self) -> str | None:
        """Found by comparing entries: a name in the file would have to be trusted."""
        known = (gallery.paper_example(1), gallery.paper_example(2), gallery.rank_surprise())
        return next((p.source for p in known if self._has_matrices_of(p)), None)

    def _has_matrices_of(self, problem: Problem) -> bool:
        section = self._document["problem"]
        names = {name for name, table in section.items() if table and name != "margin"}
        if (problem.n, problem.q) != self._shape() or names != set(problem._matrices):
            return False
        return all(
            not given.irrational
            and {(i, j): value for i, j, value in given.entries() if any(value)}
            == {place: value for place, value in _entries(section[name]).items() if any(value)}
            for name, given in problem._matrices.items()
        )

    @staticmethod
    def _exact_array(table: Any) -> Array | None:
        if table is None:
            return None
        if not isinstance(table, dict):
            return np.array([[fraction_in(text) for text in row] for row in table], dtype=object)
        import sympy

        def as_sympy(text: str) -> Any:
            return sympy.Rational(*checker.read_number(text, "an entry"))

        real, imaginary = (np.vectorize(as_sympy, [object])(table[x]) for x in ("real", "imag"))
        return real + imaginary * sympy.I


def through_checker(function: Callable[[Any], Any], argument: Any) -> Any:
    try:
        return function(argument)
    except checker.Rejected as reason:
        raise CertificateError(str(reason)) from None


def fraction_in(text: str) -> Fraction:
    return printable(Fraction(*checker.read_number(text, "an entry")))


def _entries(table: Any) -> dict[tuple[int, int], tuple[Fraction, Fraction]]:
    real, imaginary = (table["real"], table["imag"]) if isinstance(table, dict) else (table, None)
    return {
        (i, j): (fraction_in(text), fraction_in(imaginary[i][j] if imaginary else "0"))
        for i, row in enumerate(real)
        for j, text in enumerate(row)
    }


def _matrix(table: Any) -> Matrix:
    exact = _entries(table)
    rows, columns = max(exact)
    floats = [complex(to_float(real), to_float(imaginary)) for real, imaginary in exact.values()]
    return Matrix(np.reshape(floats, (rows + 1, columns + 1)), exact)


def _layout(value: Any, indent: str = "") -> str:
    """JSON with one row of a matrix to a line."""
    deeper = indent + " "
    if isinstance(value, dict):
        lines = [
            f"{deeper}{json.dumps(key)}: {_layout(item, deeper)}" for key, item in value.items()
        ]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list):
        return "[\n" + ",\n".join(deeper + json.dumps(row) for row in value) + f"\n{indent}]"
    return json.dumps(value)
