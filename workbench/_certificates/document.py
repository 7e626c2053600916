"""Writing the certificate format. Reading it is the checker's business."""

from __future__ import annotations

from decimal import Decimal
from functools import lru_cache
from typing import Any

import flint

from workbench import _fixed_point as fixed
from workbench import checker
from workbench._plant import complex_parts
from workbench._precise.decision import Decision
from workbench._precise.exact import ExactPlant, Rational
from workbench._precise.proof import Proof, infeasibility_witness


def problem_section(exact: ExactPlant) -> dict[str, Any]:
    matrices = {
        name: _table(exact.given.get(name), exact.copies) for name in ("A", "B", "E", "energy")
    }
    return matrices | {"margin": _text(exact.margin)}


def bounds_document(
    decision: Decision, proof: Proof, norm: str, digits: int, bits: int
) -> dict[str, Any]:
    return _sealed(
        decision,
        norm=norm,
        digits=digits,
        lower=_decimal_text(proof.lower),
        upper=_decimal_text(proof.upper),
        distance=None if proof.distance is None else _decimal_text(proof.distance),
        K=_table(proof.K, decision.exact.copies),
        V=_table(proof.V),
        kernel=_table(decision.kernel),
        bits=bits,
    )


def infeasible_document(decision: Decision) -> dict[str, Any]:
    return _sealed(decision, witness=_table(infeasibility_witness(decision)))


def _sealed(decision: Decision, **fields: Any) -> dict[str, Any]:
    exact = decision.exact
    document = {"format": checker.FORMAT, "version": checker.VERSION, "status": decision.status}
    document |= fields
    document |= {"problem": problem_section(exact), "weight": _table(exact.weight, exact.copies)}
    return document | {"sha256": checker.seal(document)}


def _table(X: Rational | None, copies: int = 1) -> Any:
    if X is None:
        return None
    entries = fixed.from_flint(X)
    parts = [entries] if copies == 1 else complex_parts(entries)
    tables = [[[_text(entry) for entry in row] for row in part] for part in parts]
    return tables[0] if copies == 1 else {"real": tables[0], "imag": tables[1]}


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
    fives = round((odd.bit_length() - 0.5) / 2.321928094887362)
    places = max(twos, fives) if flint.fmpz(5) ** fives == odd else 0
    return places, flint.fmpz(10) ** places // denominator


def _decimal_text(value: Decimal) -> str:
    """Every digit that it holds and no padding, so that its last digit is a significant one."""
    return str(value).lower()
