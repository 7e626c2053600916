"""Writing the certificate format. Reading it is the checker's business."""

import math
from decimal import Decimal
from functools import lru_cache
from typing import Any

import flint

from workbench import checker
from workbench._base.errors import InputError
from workbench._certificates.decision import Decision
from workbench._certificates.witnesses import Bounds, infeasibility_witness
from workbench._linalg import fixed_point as fixed
from workbench._linalg.rational import RationalMatrix, columns, pseudoinverse
from workbench._model.exact_form import ExactForm
from workbench._model.standard_form import complex_parts


def problem_section(exact: ExactForm, names: tuple[str, ...]) -> dict[str, Any]:
    matrices = {name: table_of(exact.given.get(name), exact.is_complex) for name in names}
    return matrices | {"margin": _text(exact.margin)}


def _version(exact: ExactForm) -> int:
    """The first that can hold the problem, so that older checkers read all that they can."""
    for version, names in sorted(checker.MATRICES.items()):
        if set(exact.given) <= set(names):
            return version
    raise InputError(f"the checker knows no problem with {', '.join(exact.given)}")


def bounds_document(
    decision: Decision, bounds: Bounds, norm: str, digits: int, bits: int
) -> dict[str, Any]:
    return _sealed(
        decision,
        norm=norm,
        digits=digits,
        lower=decimal_text(bounds.lower),
        upper=decimal_text(bounds.upper),
        distance=None if bounds.distance is None else decimal_text(bounds.distance),
        K=table_of(bounds.K, decision.exact.is_complex),
        V=table_of(bounds.V),
        kernel=table_of(decision.kernel),
        bits=bits,
    )


def infeasible_document(decision: Decision) -> dict[str, Any]:
    return _sealed(decision, witness=table_of(infeasibility_witness(decision)))


def _sealed(decision: Decision, **fields: Any) -> dict[str, Any]:
    exact = decision.exact
    document = {"format": checker.FORMAT, "version": _version(exact), "status": decision.status}
    if _version(exact) > 1:
        N, kernel = next((N for N in decision.kernels if N is not None), None), exact.kernel
        projection = kernel and pseudoinverse(exact.given["constraint"]).transpose()
        document["witness"] = table_of(columns(N, [0])) if decision.status == "borderline" else None
        document["projection"] = table_of(projection, exact.is_complex)
        document["rate"] = kernel and _text(kernel.rate)
    document |= fields
    document["problem"] = problem_section(exact, checker.MATRICES[_version(exact)])
    document["weight"] = table_of(exact.weight, exact.is_complex)
    return document | {"sha256": checker.seal(document)}


def table_of(X: RationalMatrix | None, is_complex: bool = False) -> Any:
    if X is None:
        return None
    entries = fixed.from_flint(X)
    parts = complex_parts(entries) if is_complex else [entries]
    tables = [[[_text(entry) for entry in row] for row in part] for part in parts]
    return {"real": tables[0], "imag": tables[1]} if is_complex else tables[0]


def _text(value: flint.fmpq) -> str:
    """A decimal, unless there is none or the ratio is shorter. FLINT prints long integers."""
    places, factor = _decimal_places(value.q)
    if not places:
        return str(value)
    digits = str(abs(value.p) * factor).rjust(places + 1, "0")
    decimal = f"{'-' * (value < 0)}{digits[:-places]}.{digits[-places:]}"
    return decimal if len(decimal) <= 12 else min(decimal, str(value), key=len)


@lru_cache(maxsize=256)
def _decimal_places(denominator: flint.fmpz) -> tuple[int, flint.fmpz]:
    """The least k for which the denominator divides 10^k, and the quotient; k = 0 if none."""
    twos = (denominator & -denominator).bit_length() - 1
    odd = denominator >> twos
    fives = round((odd.bit_length() - 0.5) / math.log2(5))
    places = max(twos, fives) if flint.fmpz(5) ** fives == odd else 0
    return places, flint.fmpz(10) ** places // denominator


def decimal_text(value: Decimal) -> str:
    """Every digit that it holds and no padding, so that its last digit is a significant one."""
    return str(value).lower()
