"""Exact values of single entries: GMP's rationals, and two classes that mix with them."""

from dataclasses import dataclass
from typing import Any

from gmpy2 import iroot, mpq

from workbench._files.script.budget import Unreadable

Scalar = Any
"""An ``mpq``, a ``Multiple`` or ``INEXACT``."""

ZERO, ONE = mpq(0), mpq(1)


class _Inexact:
    """A finite number of which only the double is known. It absorbs all but a factor of zero."""

    def __add__(self, other: Scalar = None) -> Scalar:
        return self

    def __mul__(self, other: Scalar) -> Scalar:
        return self if other else ZERO

    __radd__ = __sub__ = __rsub__ = __neg__ = __truediv__ = __add__
    __rmul__ = __rtruediv__ = __mul__


INEXACT = _Inexact()


@dataclass(frozen=True, slots=True)
class Multiple:
    """(real + i imaginary) π^power, and never a plain rational. So cos(pi) is exactly −1."""

    real: Scalar
    imaginary: Scalar
    power: int

    def __add__(self, other: Scalar) -> Scalar:
        if not other:
            return self
        if other is INEXACT or parts(other)[2] != self.power:
            return INEXACT
        real, imaginary, power = parts(other)
        return multiple(self.real + real, self.imaginary + imaginary, power)

    def __mul__(self, other: Scalar) -> Scalar:
        if other is INEXACT:
            return INEXACT
        (a, b, j), (c, d, k) = parts(self), parts(other)
        return multiple(a * c - b * d, a * d + b * c, j + k)

    def __neg__(self) -> Scalar:
        return Multiple(-self.real, -self.imaginary, self.power)

    def __sub__(self, other: Scalar) -> Scalar:
        return self + -other

    def __rsub__(self, other: Scalar) -> Scalar:
        return -self + other

    def __truediv__(self, other: Scalar) -> Scalar:
        return self * (ONE / other)

    def __rtruediv__(self, other: Scalar) -> Scalar:
        square = self.real**2 + self.imaginary**2
        return Multiple(self.real / square, -self.imaginary / square, -self.power) * other

    __radd__, __rmul__ = __add__, __mul__


PI, I = Multiple(ONE, ZERO, 1), Multiple(ZERO, ONE, 0)


def multiple(real: Scalar, imaginary: Scalar, power: int = 0) -> Scalar:
    return Multiple(real, imaginary, power) if imaginary or (real and power) else real


def parts(x: Scalar) -> tuple[Scalar, Scalar, int]:
    return (x.real, x.imaginary, x.power) if isinstance(x, Multiple) else (x, ZERO, 0)


def is_rational(x: Scalar) -> bool:
    """Real, too."""
    return type(x) is mpq


def is_whole(x: Scalar) -> bool:
    return type(x) is mpq and x.denominator == 1


def bits(x: Scalar) -> int:
    if type(x) is mpq:
        return max(x.numerator.bit_length(), x.denominator.bit_length())
    return 0 if x is INEXACT else max(bits(x.real), bits(x.imaginary), x.power.bit_length())


def conjugate(x: Scalar) -> Scalar:
    return multiple(x.real, -x.imaginary, x.power) if isinstance(x, Multiple) else x


def real_part(x: Scalar) -> Scalar:
    return multiple(x.real, ZERO, x.power) if isinstance(x, Multiple) else x


def imaginary_part(x: Scalar) -> Scalar:
    return real_part(x * -I)


def modulus(x: Scalar) -> Scalar:
    return abs(x) if is_rational(x) else power(x * conjugate(x), ONE / 2)


def power(x: Scalar, exponent: Scalar) -> Scalar:
    """The principal value. The caller sees to it that it is not too long."""
    if not exponent or x == ONE:
        return ONE
    if x is INEXACT or not is_rational(exponent):
        return INEXACT
    if not x and exponent < 0:
        raise Unreadable("it divides by zero")
    if not is_whole(exponent):
        x = _root(x, int(exponent.denominator))
    count = int(exponent.numerator)
    if is_rational(x):
        return x**count
    result = ONE
    for digit in f"{abs(count):b}":
        result = result * result * (x if digit == "1" else ONE)
    return result if count > 0 else ONE / result


def _root(x: Scalar, degree: int) -> Scalar:
    if not x:
        return ZERO
    real, imaginary, of_pi = parts(x)
    if imaginary or of_pi % degree or (real < 0 and degree != 2) or degree > max(2, bits(real)):
        return INEXACT
    top, top_is_exact = iroot(abs(real.numerator), degree)
    bottom, bottom_is_exact = iroot(real.denominator, degree)
    if not (top_is_exact and bottom_is_exact):
        return INEXACT
    return multiple(mpq(top, bottom), ZERO, of_pi // degree) * (I if real < 0 else ONE)
