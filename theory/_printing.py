"""Expressions as plain text and as LaTeX."""

from __future__ import annotations

import re
import unicodedata
from typing import TYPE_CHECKING

from sympy.printing.latex import greek_letters_set, tex_greek_dictionary

if TYPE_CHECKING:
    from theory._expr import Expr

_SUM, _PRODUCT, _POWER, _ATOM = range(4)

# Each pair is (text, LaTeX), so that a boolean picks one.
_NOTATIONS = {
    "sym": ("Sym(%s)", r"\operatorname{Sym}(%s)"),
    "skew": ("Skew(%s)", r"\operatorname{Skew}(%s)"),
    "inner": ("⟨%s, %s⟩", r"\langle %s, %s \rangle"),
    "norm": ("‖%s‖", r"\lVert %s \rVert_F"),
    "squared_norm": ("‖%s‖²", r"\lVert %s \rVert_F^2"),
    "trace": ("tr(%s)", r"\operatorname{tr}(%s)"),
}
_EXPONENTS = {
    "transpose": ("ᵀ", r"^{\mathsf T}"),
    "inverse": ("⁻¹", "^{-1}"),
    "sqrt": ("^½", "^{1/2}"),
    "inverse sqrt": ("^-½", "^{-1/2}"),
    "square": ("²", "^{2}"),
}
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0307": "dot"}
_SYMBOLS = {"ℳ": r"\mathcal{M}", "𝒟": r"\mathcal{D}", "ε": r"\varepsilon ", "ℓ": r"\ell "}
_SYMBOLS |= {"₊": "+", "₋": "-", "⊥": r"\perp ", "_": r"\_"}


class Typeset:
    """Prints as text in a terminal and as mathematics in Jupyter."""

    def _show(self, latex: bool) -> str:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._show(False)

    def to_latex(self) -> str:
        """Return LaTeX for mathematics mode."""
        return self._show(True)

    def _repr_latex_(self) -> str:
        return f"${self.to_latex()}$"


def _greek(word: str) -> str:
    return str(tex_greek_dictionary.get(word, "\\" + word)) + " "


def _letter(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    match unicodedata.name(character, "").replace("LAMDA", "LAMBDA").split():
        case ["GREEK", case, "LETTER", word]:
            return _greek(word.lower() if case == "SMALL" else word.capitalize())
    return unicodedata.normalize("NFKC", character)


def latex_name(name: str) -> str:
    """Typeset a name: Q12 and B_r get subscripts, and rho or ρ becomes a Greek letter."""
    parts = re.fullmatch(r"(.[^\d_₀-₉₊₋⊥]*)_?(.*)", unicodedata.normalize("NFD", name))
    assert parts is not None  # Names are never empty.
    stem, index = parts.groups()
    letters = [character for character in stem if character not in _ACCENTS]
    if stem.lower() in greek_letters_set and stem[1:].islower():
        body = _greek(stem)
    else:
        body = "".join(map(_letter, letters))
        body = rf"\mathit{{{body}}}" if len(letters) > 1 else body
    for character in stem:
        if character in _ACCENTS:
            body = rf"\{_ACCENTS[character]}{{{body}}}"
    return body + (f"_{{{''.join(map(_letter, index))}}}" if index else "")


def show_rows(rows: list[list[str]], latex: bool) -> str:
    """Lay out a matrix whose entries are already printed."""
    if latex:
        return r"\begin{bmatrix} " + r" \\ ".join(map(" & ".join, rows)) + r" \end{bmatrix}"
    return "[" + "; ".join(map(", ".join, rows)) + "]"


def show(X: Expr, latex: bool, at_least: int = _SUM) -> str:
    """Print X, in parentheses if it binds more loosely than `at_least`."""
    body, binding = _layout(X, latex)
    if binding >= at_least:
        return body
    return rf"\left({body}\right)" if latex else f"({body})"


def _layout(X: Expr, latex: bool) -> tuple[str, int]:
    minus = "-" if latex else "−"
    match X.op, X.args:
        case "symbol" | "named", _:
            return (latex_name(X.data) if latex else X.data), _ATOM
        case "identity" | "zero", _:
            return ("I" if X.op == "identity" else "0"), _ATOM
        case "number", _:
            size = abs(X.data)
            body = str(size)
            if size.denominator > 1:
                body = rf"\tfrac{{{size.numerator}}}{{{size.denominator}}}" if latex else body
            if X.data < 0:
                return minus + body, _SUM
            return body, (_ATOM if size.denominator == 1 else _PRODUCT)
        case "add", (left, right):
            if right.op == "neg":
                return f"{show(left, latex)} {minus} {show(right.args[0], latex, _PRODUCT)}", _SUM
            rest = show(right, latex)
            rest = f"{minus} {rest[1:]}" if rest.startswith(minus) else f"+ {rest}"
            return f"{show(left, latex)} {rest}", _SUM
        case "neg", (operand,):
            return minus + show(operand, latex, _PRODUCT), _SUM
        case "mul" | "scale", (left, right):
            if left is right:
                return show(left, latex, _ATOM) + _EXPONENTS["square"][latex], _POWER
            first, binding = _layout(left, latex)
            if left.op == "add":
                first, binding = show(left, latex, _PRODUCT), _PRODUCT
            second = show(right, latex, _PRODUCT)
            numeral = second[0].isdigit() or second.startswith(r"\tfrac")
            gap = (" · ", r" \cdot ")[latex] if numeral else " "
            return first + gap + second, min(binding, _PRODUCT)
        case "inverse", (root,) if root.op == "sqrt":
            return show(root.args[0], latex, _ATOM) + _EXPONENTS["inverse sqrt"][latex], _POWER
        case "transpose" | "inverse" | "sqrt", (operand,):
            return show(operand, latex, _ATOM) + _EXPONENTS[X.op][latex], _POWER
        case "trace", (operand,):
            return _NOTATIONS["trace"][latex] % show(operand, latex), _ATOM
        case "notation", (_, *operands):
            body = _NOTATIONS[X.data][latex] % tuple(show(Y, latex) for Y in operands)
            return body, (_POWER if X.data == "squared_norm" else _ATOM)
    width = len(X.data[1])
    entries = [show(Y, latex) for Y in X.args]
    rows = [entries[start : start + width] for start in range(0, len(entries), width)]
    return show_rows(rows, latex), _ATOM
