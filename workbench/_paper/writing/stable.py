"""Numbers and results as text that rounding errors, and so another machine, leave unchanged."""

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from workbench._base.display import NORM_NAMES, Displayed, decimal_context, matrix_table, rounded
from workbench._base.errors import InputError
from workbench._base.markup import Table
from workbench._base.numbers import exact_value
from workbench._methods.table import METHODS
from workbench._results.certificate import Certificate
from workbench._results.comparison import Comparison
from workbench._results.solution import Solution
from workbench._results.sweep import Sweep

DIGITS = 6
# A gap of 1e-12 in the norm leaves six digits of K, and an LMI solver's gap leaves fewer.
GAIN_DIGITS = 4
# A well-conditioned result in doubles has this many digits on every machine.
MOST_FLOAT_DIGITS = 12
# Below this a float of unknown scale is more often a residual than a result.
NOISE = 1e-12
# A method that converges to rounding level has this many digits of the norm on every machine.
_LEAST_NORM_DIGITS = 8
_MAX_ENTRIES = 400


def number_text(value: Any, digits: int | None = None) -> str:
    """A number, a solution's norm or a certificate's least norm, as Python would read it."""
    if isinstance(value, Certificate):
        return _proved(value, digits)
    if isinstance(value, Solution):
        return _least_norm(value, digits)
    if isinstance(value, numbers.Integral) and digits is None:
        return str(int(value))
    if isinstance(value, complex | np.complexfloating):
        return _entries(np.array([[value]]), digits or DIGITS)[0][0]
    if isinstance(value, float | np.floating):
        if not math.isfinite(value):
            return str(float(value))
        if digits is None and 0 < abs(float(value)) < NOISE:
            raise InputError(
                f"{value:.1e} may be rounding error, which differs between machines: state a "
                "bound with below=, or give digits= if it is a true value"
            )
        if (digits or 0) > MOST_FLOAT_DIGITS:
            raise InputError(
                f"more than {MOST_FLOAT_DIGITS} digits of a float differ between machines; "
                "use wb.certify, or digits= in wb.solve"
            )
        if digits is None and float(f"{value:.{DIGITS - 1}g}") == float(f"{value:.12g}"):
            return _written(rounded(value, DIGITS).normalize(decimal_context(DIGITS)))
        value = _without_noise(value, digits or DIGITS)
    return _significant(value, digits or DIGITS)


def number_tex(text: str) -> str:
    if text.lstrip("-") in ("inf", "nan"):
        return text.replace("inf", r"\infty").replace("nan", r"\mathrm{NaN}")
    text = re.sub(r"e\+?(-?\d+)", r"\\times 10^{\1}", text)
    text = re.sub(r"^(-?)1\\times ", r"\1", text)
    return (
        re.sub(r"(?<=\d)(?=(\d{3})+$)", r"\\,", text) if re.fullmatch(r"-?\d{5,}", text) else text
    )


def matrix_tex(X: Any, digits: int | None) -> str:
    X = np.asarray(X.toarray() if hasattr(X, "toarray") else X.tolist())
    if X.ndim > 2 or not 0 < X.size <= _MAX_ENTRIES:
        raise InputError(f"a matrix in the text has 1 to {_MAX_ENTRIES} entries, in rows")
    cells = _entries(X.reshape(len(X), -1).astype(complex), digits or GAIN_DIGITS + 1)
    rows = r" \\ ".join(" & ".join(map(number_tex, row)) for row in cells)
    return rf"\begin{{bmatrix}} {rows} \end{{bmatrix}}"


class Stable(Displayed):
    """A result without its timings, its gap and what else a solver leaves to chance."""

    def __init__(self, result: Solution | Comparison | Sweep) -> None:
        self._result = result

    def _parts(self) -> list[Table | str]:
        result, norm = self._result, NORM_NAMES[self._result.norm_type]
        if isinstance(result, Sweep):
            rows = [
                [_margin(margin), number_text(found) if found else "infeasible"]
                for margin, found in zip(result.margins, result.solutions, strict=True)
            ]
            return [Table(["margin", norm], rows)]
        if isinstance(result, Comparison):
            rows = [
                [row.method, number_text(row.solution), "yes" if row.agrees else "no"]
                if row.solution
                else [row.method, "failed", ""]
                for row in result
            ]
            return [Table(["method", norm, "agrees"], rows)]
        return _solution_parts(result)


def _solution_parts(solution: Solution) -> list[Table | str]:
    rows = [
        ["method", solution.method],
        [NORM_NAMES[solution.norm_type], number_text(solution)],
        ["margin", _margin(solution.margin)],
        ["verdict", solution._verdict_text()],
    ]
    if solution.norm_type == "2":
        return [Table([], rows), "K is not shown, as the spectral minimiser is not unique."]
    if not solution.optimal:
        return [Table([], rows), "K is not shown, as it depends on where the method stopped."]
    digits = GAIN_DIGITS // 2 if _promised_digits(solution) else GAIN_DIGITS
    K = solution._entries()
    if not solution.digits and K.any():  # So that no tie is decided by the last bit.
        K = K.round(digits + 2 - _without_noise(abs(K).max(), digits).adjusted())
    return [Table([], rows), matrix_table(K, "K", solution.digits or digits)]


def _margin(margin: float) -> str:
    return number_text(float(margin) if abs(margin) >= NOISE else 0)


def _promised_digits(solution: Solution) -> int | None:
    return METHODS[solution.method].promised_digits if solution.method in METHODS else None


def _least_norm(solution: Solution, digits: int | None) -> str:
    most = solution.digits or _promised_digits(solution) or _LEAST_NORM_DIGITS
    if not solution.digits and solution._shown_digits() < most and solution.optimal:
        # One digit can be lost to a rounding boundary; the gap is what says if more are.
        most = min(most, max(1, -rounded(max(solution.gap, 1e-16), 1).adjusted() - 1))
    if not solution.optimal:
        most = min(most, GAIN_DIGITS + 1)
    if digits is not None and digits > most:
        raise InputError(f"this solution vouches for {most} digits of its norm, not {digits}")
    if solution.digits:
        return _significant(solution.norm, digits or most)
    digits = digits or min(most, DIGITS)
    return _significant(_without_noise(solution.norm, digits), digits)


def _proved(certificate: Certificate, digits: int | None) -> str:
    """Both bounds round to the digits returned, so that each of them is proved."""
    lower, upper, most = certificate.lower, certificate.upper, certificate.digits or DIGITS
    if lower is None or upper is None:
        raise InputError("the problem is infeasible, so its certificate has no least norm")
    if digits is not None and digits > most:
        raise InputError(f"the certificate proves {most} digits, not {digits}")
    for count in [digits] if digits else range(max(1, most - 2), 0, -1):
        if rounded(lower, count) == rounded(upper, count):
            return _significant(lower, count)
    raise InputError("the certificate's bounds round differently here; show other digits")


def _without_noise(value: Any, digits: int) -> Decimal:
    """A tie such as 0.125 to two digits must not be decided by the last bit."""
    return rounded(value, max(digits + 2, min(digits + 4, MOST_FLOAT_DIGITS)))


def _significant(value: Any, digits: int) -> str:
    if exact_value(value)[1]:
        raise InputError("give the real and the imaginary part separately")
    decimal = rounded(value, digits)
    if not decimal:
        return "0"
    place = Decimal((0, (1,), decimal.adjusted() - digits + 1))
    return _written(decimal.quantize(place, context=decimal_context(digits)))


def _written(decimal: Decimal) -> str:
    if not decimal:
        return "0"
    in_full = -5 < decimal.adjusted() < max(DIGITS, len(decimal.as_tuple().digits))
    return f"{decimal:f}" if in_full else f"{decimal:e}"


def _entries(X: Any, digits: int) -> list[list[str]]:
    """Every entry to the place where the largest has that many digits, without common zeros."""
    if not np.isfinite(X).all():
        raise InputError("the entries must be finite")
    if digits > MOST_FLOAT_DIGITS:
        raise InputError(f"a matrix is shown to at most {MOST_FLOAT_DIGITS} digits")
    largest = float(max(abs(X.real).max(), abs(X.imag).max())) or 1.0
    exponent = _without_noise(largest, digits).adjusted() - digits + 1

    def units(part: float) -> int:
        return round(round(Fraction(part) / Fraction(10) ** exponent, 3))

    pairs = [[(units(z.real), units(z.imag)) for z in row] for row in X]
    every = [part for row in pairs for pair in row for part in pair]
    zeros = max(k for k in range(digits) if not any(part % 10**k for part in every))

    def text(part: int) -> str:
        return _written(Decimal(f"{part // 10**zeros}e{exponent + zeros}"))

    return [
        [text(x) + (f"{'-' if y < 0 else '+'}{text(abs(y))}i" if y else "") for x, y in row]
        for row in pairs
    ]
