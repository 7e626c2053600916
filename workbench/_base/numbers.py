"""Exact values of single numbers, whether typed as text or held by some library."""

import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from workbench._base.errors import InputError

Exact = tuple[Fraction, Fraction]
"""The real and the imaginary part."""

MAX_CHARACTERS = 50_000
MAX_EXPONENT = 20_000
MINUS_SIGNS = "−–‐‑‒﹣－"

# Python's limit can be set as low as 640 digits.
_ALWAYS_PRINTED_BITS = 2000
_ZERO = Fraction(0)
_DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?"
_RATIO = rf"{_DECIMAL}(?:/{_DECIMAL})?"
_REAL = re.compile(rf"[+-]?{_RATIO}")
_COMPLEX = re.compile(rf"(?:([+-]?{_RATIO}) *(?=[+-]))?([+-]?) *(?:({_RATIO})\*?)?[ijIJ]")
_PLAIN_MINUS = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-"))


class LongFraction(Fraction):
    """A fraction that prints past Python's limit of 4300 digits, as ``Decimal`` does."""

    __slots__ = ()

    def __str__(self) -> str:
        top, bottom = Decimal(self.numerator), Decimal(self.denominator)
        return f"{top}" if bottom == 1 else f"{top}/{bottom}"

    def __repr__(self) -> str:
        return f"Fraction({Decimal(self.numerator)}, {Decimal(self.denominator)})"

    def __format__(self, spec: str) -> str:
        return super().__format__(spec) if spec else str(self)


def printable(value: Fraction) -> Fraction:
    """The same number, as one that ``print`` accepts however long it is."""
    bits = max(value.numerator.bit_length(), value.denominator.bit_length())
    return LongFraction(value) if bits > _ALWAYS_PRINTED_BITS else value


def parse_number(text: str) -> Exact:
    """Read ``-1.5``, ``1.0D-3``, ``1/3`` or ``1+2i`` exactly."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"a number has more than {MAX_CHARACTERS:,} characters")
    clean = text.strip().translate(_PLAIN_MINUS)
    if _REAL.fullmatch(clean):
        return _ratio(clean), _ZERO
    if clean.startswith("(") and clean.endswith(")"):
        clean = clean[1:-1].strip()
    if match := _COMPLEX.fullmatch(clean):
        real, sign, imaginary = match.groups()
        if "/" in (imaginary or "") and "*" not in clean:
            # MATLAB and Python read 1/2i as 1/(2i), and people as i/2.
            raise InputError(f"{excerpt(text)} is ambiguous; write a fraction of i as 1/2*i")
        return _ratio(real or "0"), _ratio(sign + (imaginary or "1"))
    if clean.lstrip("+-").lower() in ("nan", "inf", "infinity"):
        raise _not_finite(clean)
    raise InputError(f"{excerpt(text)} is not a number")


def exact_value(value: Any) -> Exact:
    """The exact value of a Python, NumPy, mpmath or SymPy number. A float is its binary value."""
    if isinstance(value, str):
        return parse_number(value)
    if isinstance(value, Decimal):
        return parse_number(str(value))
    if is_symbolic(value):
        real, imaginary = value.as_real_imag() if value.is_number else (value, 0)
        return _real_value(real), _real_value(imaginary)
    if isinstance(value, complex | np.complexfloating) or hasattr(value, "_mpc_"):
        return _real_value(value.real), _real_value(value.imag)
    return _real_value(value), _ZERO


def is_symbolic(value: Any) -> bool:
    """Whether this is a SymPy expression, told without importing SymPy."""
    return hasattr(value, "as_real_imag") and hasattr(value, "is_number")


def to_float(value: Fraction) -> float:
    """The nearest double."""
    try:
        return float(value)
    except OverflowError:
        raise InputError("a number is beyond the range of double precision (1.8e308)") from None


def _real_value(value: Any) -> Fraction:
    if isinstance(value, np.bool_):
        return Fraction(int(value))
    if isinstance(value, numbers.Rational) and not isinstance(value, np.timedelta64):
        return Fraction(int(value.numerator), int(value.denominator))
    if hasattr(value, "p") and hasattr(value, "q"):  # FLINT's rationals
        return Fraction(int(value.p), int(value.q))
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, bits = value._mpf_
        if not mantissa and exponent:
            raise _not_finite(value)
        if abs(exponent + bits) > 4 * MAX_EXPONENT:
            raise _exponent_too_large()
        return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)
    if isinstance(value, float | np.floating):
        if not np.isfinite(value):
            raise _not_finite(value)
        return Fraction(*value.as_integer_ratio())
    if is_symbolic(value) and value.is_number and value.is_finite:
        raise InputError(f"{excerpt(value)} is not rational; round it first, with evalf")
    raise InputError(f"{excerpt(value)} is not a number")


def _ratio(text: str) -> Fraction:
    numerator, _, denominator = text.partition("/")
    if not denominator:
        return _decimal(numerator)
    divisor = _decimal(denominator)
    if not divisor:
        raise InputError(f"{excerpt(text)} divides by zero")
    return _decimal(numerator) / divisor


def _decimal(text: str) -> Fraction:
    mantissa, _, exponent = text.lower().replace("d", "e").partition("e")
    size = exponent.lstrip("+-0") or "0"
    if len(size) > 9 or int(size) > MAX_EXPONENT:
        raise _exponent_too_large()
    # Decimal, unlike int, reads any number of digits.
    return Fraction(Decimal(f"{mantissa}e{exponent or 0}"))


def _not_finite(value: Any) -> InputError:
    kind = "NaN" if "nan" in str(value).lower() else "infinity"
    return InputError(f"{kind} is not a finite number")


def _exponent_too_large() -> InputError:
    return InputError(f"a number's exponent is beyond the limit of ±{MAX_EXPONENT:,}")


def excerpt(value: Any) -> str:
    """A user's value, short enough for a message."""
    try:
        text = repr(str(value) if isinstance(value, str) else value)
    except ValueError:  # Python's limit on printing integers
        return "a very long number"
    return text if len(text) <= 40 else text[:37] + "..."


def exact_option(name: str, value: Any) -> Exact:
    """The value of an option that is one number, within the range of doubles."""
    try:
        if isinstance(value, bool):
            raise InputError(f"{value} is not a number")
        real, imaginary = exact_value(value[()] if isinstance(value, np.ndarray) else value)
        to_float(real)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return real, imaginary


def whole_number(name: str, value: Any, most: int, least: int = 1) -> int:
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not (whole and least <= value <= most):
        raise InputError(
            f"{name} must be a whole number from {least} to {most:,}, not {excerpt(value)}"
        )
    return int(value)
