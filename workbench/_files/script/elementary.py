"""Functions of single entries. Each is exact at the arguments where its value is rational."""

from collections.abc import Callable
from functools import partial

import numpy as np
from gmpy2 import mpq

from workbench._base.matrix import Array
from workbench._files.script import arithmetic, budget, decisions, scalars
from workbench._files.script.arithmetic import over, times
from workbench._files.script.budget import Unreadable
from workbench._files.script.scalars import INEXACT, ONE, PI, ZERO, Scalar
from workbench._files.script.values import Numbers, computed, each, scalar, whole_numbers

_HALF = mpq(1, 2)
# By Niven's theorem these are all the rational values at rational multiples of π in [−π/2, π/2].
_SINES = {ZERO: ZERO, mpq(1, 6): _HALF, -mpq(1, 6): -_HALF, _HALF: ONE, -_HALF: -ONE}
_TANGENTS = {ZERO: ZERO, mpq(1, 4): ONE, -mpq(1, 4): -ONE}
_ARCSINES = {value: turn * PI for turn, value in _SINES.items()}
_ARCTANGENTS = {value: turn * PI for turn, value in _TANGENTS.items()}
_DEGREE = scalar(PI / 180, np.pi / 180)
_UNIT = scalar(ONE, 1.0)


def _sine(x: Scalar) -> Scalar:
    if not scalars.is_rational(turn := x / PI):
        return INEXACT
    turn = (turn + _HALF) % 2 - _HALF
    return _SINES.get(min(turn, 1 - turn), INEXACT)


def _tangent(x: Scalar) -> Scalar:
    if not scalars.is_rational(turn := x / PI):
        return INEXACT
    if (turn := (turn + _HALF) % 1 - _HALF) == -_HALF:
        raise Unreadable("the tangent of a right angle is infinite")
    return _TANGENTS.get(turn, INEXACT)


def _logarithm(base: int | None, x: Scalar) -> Scalar:
    if not x:
        raise Unreadable("the logarithm of zero is infinite")
    if base and scalars.is_rational(x) and x > 0:
        guess = round((x.numerator.bit_length() - x.denominator.bit_length()) / np.log2(base))
        return next((mpq(k) for k in range(guess - 1, guess + 2) if mpq(base) ** k == x), INEXACT)
    return ZERO if x == 1 else INEXACT


def _only_at(argument: Scalar, value: Scalar) -> Callable[[Scalar], Scalar]:
    return lambda x: value if x == argument else INEXACT


def _apply(exact: Callable[[Scalar], Scalar], double: Callable[..., Array], x: Numbers) -> Numbers:
    budget.calculate(4 * x.size, x.bits)
    return computed(each(exact, x.exact), double(x.doubles))


def _complex_if_negative(function: Callable[..., Array]) -> Callable[..., Array]:
    return lambda x: function(x if x.dtype.kind != "c" and (x >= 0).all() else x + 0j)


def _real_only(function: Callable[..., Array]) -> Callable[..., Array]:
    def apply(*arguments: Array) -> Array:
        # Programs differ on which side of a branch cut they take.
        is_complex = any(argument.dtype.kind == "c" for argument in arguments)
        if is_complex or np.isnan(result := function(*arguments)).any():
            raise Unreadable("an inverse trigonometric function is evaluated only where it is real")
        return result

    return apply


def _angle(y: Scalar, x: Scalar) -> Scalar:
    if not (scalars.is_rational(x) and scalars.is_rational(y)):
        return INEXACT
    if x < 0 and not y:
        raise Unreadable("atan2(0, x) is π or −π for x < 0, by the sign of a zero")
    if not x:
        if not y:
            raise Unreadable("atan2(0, 0) depends on the signs of the zeros")
        return PI * (_HALF if y > 0 else -_HALF)
    return _ARCTANGENTS.get(y / x, INEXACT) + PI * (0 if x > 0 else 1 if y > 0 else -1)


def atan2(y: Numbers, x: Numbers) -> Numbers:
    y, x = arithmetic.expanded(y, x)
    decisions.order(y, whole_numbers(0))
    return computed(each(_angle, y.exact, x.exact), _real_only(np.arctan2)(y.doubles, x.doubles))


def _in_degrees(name: str, x: Numbers) -> Numbers:
    result = FUNCTIONS[name](times(x, _DEGREE))
    # Unlike sin(pi), sind(180) is zero in doubles too.
    return Numbers(result.exact, np.where(result.nonzero, result.doubles, 0.0))


def _to_degrees(name: str, x: Numbers) -> Numbers:
    return over(FUNCTIONS[name](x), _DEGREE)


def _reciprocal(name: str, x: Numbers) -> Numbers:
    return over(_UNIT, FUNCTIONS[name](x))


_RULES: dict[str, tuple[Callable[[Scalar], Scalar], Callable[..., Array]]] = {
    "sqrt": (lambda x: scalars.power(x, _HALF), _complex_if_negative(np.sqrt)),
    "abs": (scalars.modulus, np.abs),
    "real": (scalars.real_part, lambda x: x.real.copy()),
    "imag": (scalars.imaginary_part, lambda x: x.imag.copy()),
    "exp": (_only_at(0, ONE), np.exp),
    "log": (partial(_logarithm, None), _complex_if_negative(np.log)),
    "log2": (partial(_logarithm, 2), _complex_if_negative(np.log2)),
    "log10": (partial(_logarithm, 10), _complex_if_negative(np.log10)),
    "sin": (_sine, np.sin),
    "cos": (lambda x: _sine(x + PI / 2), np.cos),
    "tan": (_tangent, np.tan),
    "asin": (lambda x: _ARCSINES.get(x, INEXACT), _real_only(np.arcsin)),
    "acos": (lambda x: PI / 2 - _ARCSINES.get(x, INEXACT), _real_only(np.arccos)),
    "atan": (lambda x: _ARCTANGENTS.get(x, INEXACT), _real_only(np.arctan)),
    "sinh": (_only_at(0, ZERO), np.sinh),
    "cosh": (_only_at(0, ONE), np.cosh),
    "tanh": (_only_at(0, ZERO), np.tanh),
}
FUNCTIONS: dict[str, Callable[..., Numbers]] = {
    **{name: partial(_apply, *rule) for name, rule in _RULES.items()},
    **{name + "d": partial(_in_degrees, name) for name in ("sin", "cos", "tan")},
    **{name + "d": partial(_to_degrees, name) for name in ("asin", "acos", "atan")},
    "sec": partial(_reciprocal, "cos"),
    "csc": partial(_reciprocal, "sin"),
    "cot": lambda x: over(FUNCTIONS["cos"](x), FUNCTIONS["sin"](x)),
    "atan2": atan2,
    "deg2rad": lambda x: times(x, _DEGREE),
    "rad2deg": lambda x: over(x, _DEGREE),
    "conj": arithmetic.conjugate,
    "floor": decisions.floor,
    "ceil": decisions.ceil,
    "fix": decisions.fix,
    "round": decisions.nearest,
    "mod": partial(decisions.remainder, decisions.floor),
    "rem": partial(decisions.remainder, decisions.fix),
    "sign": lambda x: whole_numbers(decisions.order(x, whole_numbers(0))),
}
