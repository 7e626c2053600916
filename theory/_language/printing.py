"""Expressions as plain text and as LaTeX."""

import re
import unicodedata
from collections import Counter
from fractions import Fraction
from typing import Any, TypeAlias

from sympy.printing.latex import greek_letters_set, tex_greek_dictionary

from theory.kernel import post_order

_Node: TypeAlias = Any  # An expression, which prints itself with this module.
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
LONGEST_TEXT = 200_000  # Repeated doubling makes a text that no memory holds; dots replace it.
_WIDEST_BMATRIX = 10  # The limit of amsmath.
_MOST_DECIMALS = 30

# Each pair is (text, LaTeX), so that a boolean picks one.
_NOTATIONS = {
    "sym": ("Sym(%s)", r"\operatorname{Sym}(%s)"),
    "skew": ("Skew(%s)", r"\operatorname{Skew}(%s)"),
    "complex sym": ("Herm(%s)", r"\operatorname{Herm}(%s)"),
    "complex skew": ("SkewHerm(%s)", r"\operatorname{SkewHerm}(%s)"),
    "real part": ("Re(%s)", r"\operatorname{Re}(%s)"),
    "inner": ("⟨%s, %s⟩", r"\langle %s, %s \rangle"),
    "norm": ("‖%s‖", r"\lVert %s \rVert_F"),
    "squared_norm": ("‖%s‖²", r"\lVert %s \rVert_F^2"),
    "trace": ("tr(%s)", r"\operatorname{tr}(%s)"),
}
_EXPONENTS = {
    "transpose": ("ᵀ", r"^{\mathsf T}"),
    "adjoint": ("ᴴ", r"^{\mathsf H}"),
    "inverse": ("⁻¹", "^{-1}"),
    "sqrt": ("^½", "^{1/2}"),
    "inverse sqrt": ("^-½", "^{-1/2}"),
    "square": ("²", "^{2}"),
}
_FORMS = {
    "=": ("%s = %s", "%s = %s"),
    ">": ("%s ≻ %s", r"%s \succ %s"),
    ">=": ("%s ⪰ %s", r"%s \succeq %s"),
    "<": ("%s ≺ %s", r"%s \prec %s"),
    "<=": ("%s ⪯ %s", r"%s \preceq %s"),
    "nonzero": ("%s ≠ 0", r"%s \ne 0"),
    "invertible": ("%s is invertible", r"%s \text{ is invertible}"),
    "injective": ("%s has full column rank", r"%s \text{ has full column rank}"),
    "diagonal": ("%s is diagonal", r"%s \text{ is diagonal}"),
    "kernel": ("%s ≻ 0 on the kernel of %s", r"%s \succ 0 \text{ on the kernel of } %s"),
    "inertia": ("%s has inertia (%s, %s, %s)", r"%s \text{ has inertia } (%s, %s, %s)"),
    "rank": ("rank(%s) = %s", r"\operatorname{rank}(%s) = %s"),
    "at most": ("%s ≤ %s", r"%s \le %s"),
}
_SCALAR_FORMS = {
    ">": ("%s > %s", "%s > %s"),
    ">=": ("%s ≥ %s", r"%s \ge %s"),
    "<": ("%s < %s", "%s < %s"),
    "<=": _FORMS["at most"],
}
ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0307": "dot"}
_SYMBOLS = {"ℳ": r"\mathcal{M}", "𝒟": r"\mathcal{D}", "ε": r"\varepsilon ", "ℓ": r"\ell "}
_SYMBOLS |= {"₊": "+", "₋": "-", "⊥": r"\perp ", "_": r"\_", "ς": r"\varsigma "}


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
    character = unicodedata.normalize("NFKC", character)
    name = unicodedata.name(character, "") if len(character) == 1 else ""
    match name.replace("LAMDA", "LAMBDA").split():
        case ["GREEK", case, "LETTER", word] if word.lower() in greek_letters_set:
            return _greek(word.lower() if case == "SMALL" else word.capitalize())
    return character


def latex_name(name: str) -> str:
    """Typeset a name: Q12 and B_r get subscripts, and rho or ρ becomes a Greek letter."""
    parts = re.fullmatch(r"(.[^\d_₀-₉₊₋⊥]*)_?(.*)", unicodedata.normalize("NFD", name))
    assert parts is not None  # Names are never empty.
    stem, index = parts.groups()
    letters = [character for character in stem if character not in ACCENTS]
    if stem.lower() in greek_letters_set and stem[1:].islower():
        body = _greek(stem)
    else:
        body = "".join(map(_letter, letters))
        body = rf"\mathit{{{body}}}" if len(letters) > 1 else body
    for character in stem:
        if character in ACCENTS:
            body = rf"\{ACCENTS[character]}{{{body}}}"
    return body + (f"_{{{''.join(map(_letter, index))}}}" if index else "")


def show_rows(rows: list[list[str]], latex: bool) -> str:
    """Lay out a matrix whose entries are already printed."""
    if not latex:
        return "[" + "; ".join(map(", ".join, rows)) + "]"
    body, width = r" \\ ".join(map(" & ".join, rows)), len(rows[0])
    if width > _WIDEST_BMATRIX:
        return rf"\left[\begin{{array}}{{{'c' * width}}} {body} \end{{array}}\right]"
    return rf"\begin{{bmatrix}} {body} \end{{bmatrix}}"


def show_statement(
    kind: str, parts: tuple[str, ...], negated: bool, numbers: bool, latex: bool
) -> str:
    if negated and kind == "=":
        return ("%s ≠ %s", r"%s \ne %s")[latex] % parts
    if negated and kind == "nonzero":
        return f"{parts[0]} = 0"
    body = (_SCALAR_FORMS if numbers else _FORMS)[kind][latex] % parts
    return ("not (%s)", r"\text{not } (%s)")[latex] % body if negated else body


def printed_parts(X: _Node) -> tuple[_Node, ...]:
    if X.op == "inverse" and X.args[0].op == "sqrt":
        return X.args[0].args
    return () if X.op == "named" else X.args[1:] if X.op == "notation" else X.args


def show(X: _Node, latex: bool) -> str:
    """Print X from the inside out, keeping each text only until its last use."""
    order = list(post_order([X], printed_parts))
    uses = Counter(part for Y in order for part in printed_parts(Y))
    texts: dict[_Node, tuple[str, int]] = {}
    for Y in order:
        body, binding = _layout(Y, latex, [texts[part] for part in printed_parts(Y)])
        texts[Y] = (body, binding) if len(body) <= LONGEST_TEXT else (("…", r"\dots")[latex], _ATOM)
        for part in printed_parts(Y):
            uses[part] -= 1
            if not uses[part]:
                del texts[part]
    return texts[X][0]


def decimal(value: Fraction) -> str | None:
    """Return the exact decimal form of a number, if it has a short one."""
    places = next((k for k in range(_MOST_DECIMALS) if 10**k % value.denominator == 0), None)
    if not places:
        return None if places is None else str(value)
    whole, rest = divmod(int(abs(value) * 10**places), 10**places)
    return f"{'-' * (value < 0)}{whole}.{rest:0{places}}"


def looks_decimal(value: Fraction) -> bool:
    """Tell 2.3068, which was surely typed so, from 3/5 and 1/64."""
    return value.denominator % 5 == 0 and value.denominator > 5 and decimal(value) is not None


def _rational(value: Fraction, latex: bool) -> tuple[str, int]:
    size = abs(value)
    is_plain = size.denominator == 1 or looks_decimal(size)
    body = str(decimal(size) if is_plain else size)
    if latex and not is_plain:
        body = rf"\tfrac{{{size.numerator}}}{{{size.denominator}}}"
    if value < 0:
        return ("−", "-")[latex] + body, _SUM
    return body, (_ATOM if is_plain else _PRODUCT)


def _gaussian(re: Fraction, im: Fraction, latex: bool) -> tuple[str, int]:
    body, binding = ("i", r"\mathrm{i}")[latex], _ATOM
    if abs(im) != 1:
        gap = " " * (im.denominator > 1)
        body, binding = _rational(abs(im), latex)[0] + gap + body, _PRODUCT
    sign = "+" if im > 0 else ("−", "-")[latex]
    if re:
        return f"{_rational(re, latex)[0]} {sign} {body}", _SUM
    return (body, binding) if im > 0 else (sign + body, _SUM)


def _notation_name(X: _Node) -> str:
    if X.is_real or X.data not in ("sym", "skew"):
        return X.data
    return "real part" if X.data == "sym" and X.shape == (1, 1) else f"complex {X.data}"


def _layout(X: _Node, latex: bool, parts: list[tuple[str, int]]) -> tuple[str, int]:
    """Return the text of X, and how tightly it binds, given those of its printed parts."""

    def part(i: int, at_least: int = _SUM) -> str:
        body, binding = parts[i]
        if binding >= at_least:
            return body
        # TeX breaks no line between \left and \right.
        return rf"\left({body}\right)" if latex and r"\begin" in body else f"({body})"

    minus = "-" if latex else "−"
    match X.op, X.args:
        case "symbol" | "named", _ if X.data == "I" or X.data[-1] in "²ᵀᴴ":
            # Such a name must not pass for the identity, a square or a transpose.
            return (rf"\text{{`}}{latex_name(X.data)}\text{{'}}" if latex else f"‘{X.data}’"), _ATOM
        case "symbol" | "named", _:
            return (latex_name(X.data) if latex else X.data), _ATOM
        case "identity" | "zero", _:
            return ("0" if X.op == "zero" else "1" if X.shape == (1, 1) else "I"), _ATOM
        case "number", _:
            return _rational(X.data, latex)
        case "gaussian", _:
            return _gaussian(X.data[0], X.data[1], latex)
        case "add", _:
            rest = part(1)
            rest = f"{minus} {rest[1:]}" if rest.startswith(minus) else f"+ {rest}"
            return f"{part(0)} {rest}", _SUM
        case "neg", _:
            return minus + part(0, _PRODUCT), _SUM
        case "mul" | "scale", (left, right):
            for i, Y in enumerate(X.args):
                if Y.op == "identity" and Y.shape == (1, 1):
                    return parts[1 - i]
            if left is right:
                return part(0, _ATOM) + _EXPONENTS["square"][latex], _POWER
            is_sum = left.op == "add" or (left.op == "gaussian" and left.data[0])
            first, binding = (part(0, _PRODUCT), _PRODUCT) if is_sum else parts[0]
            second = part(1, _PRODUCT)
            numeral = second[0].isdigit() or second.startswith(r"\tfrac")
            gap = (" · ", r" \cdot ")[latex] if numeral else " "
            return first + gap + second, min(binding, _PRODUCT)
        case "inverse", (root,) if root.op == "sqrt":
            return part(0, _ATOM) + _EXPONENTS["inverse sqrt"][latex], _POWER
        case "transpose" | "adjoint" | "inverse" | "sqrt", _:
            return part(0, _ATOM) + _EXPONENTS[X.op][latex], _POWER
        case "trace", _:
            return _NOTATIONS["trace"][latex] % part(0), _ATOM
        case "notation", _:
            body = _NOTATIONS[_notation_name(X)][latex] % tuple(text for text, _ in parts)
            return body, (_POWER if X.data == "squared_norm" else _ATOM)
    width = len(X.data[1])
    entries = [text for text, _ in parts]
    rows = [entries[start : start + width] for start in range(0, len(entries), width)]
    return show_rows(rows, latex), _ATOM
