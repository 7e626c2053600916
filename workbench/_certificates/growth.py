"""Rounding a limit on growth to a certificate of both its bounds."""

from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import Any

import flint
import numpy as np
import scipy

from workbench import checker
from workbench._base import progress
from workbench._base.display import rounded
from workbench._base.errors import CertificateError, ConvergenceError, InputError
from workbench._base.matrix import Array, real_form
from workbench._certificates.document import decimal_text, problem_section, table_of
from workbench._certificates.witnesses import on_kernel
from workbench._linalg.rational import RationalMatrix, identity, matrix, sym
from workbench._model.exact_form import exact_form, nearest_doubles
from workbench._results.growth import GrowthLimit
from workbench._results.growth_certificate import GrowthCertificate

# Each bound gives way by one of these shares, the least that covers the rounding to doubles.
_SLACKS = (1e-9, 1e-7, 1e-5)
_DIGITS = 9
_MATRICES = ("A", "B", "E", "energy")


def certified_growth(limit: GrowthLimit) -> GrowthCertificate:
    problem = limit.problem
    if set(problem._matrices) - set(_MATRICES):
        raise InputError(
            "a certificate of growth has no place for a constraint; state the problem in a basis "
            "of its kernel"
        )
    exact, is_complex = exact_form(problem), problem.is_complex
    given, n = exact.given, problem._real_shape[0]
    E = sym(given["E"]) if "E" in given else identity(n)
    W = sym(given["energy"]) if "energy" in given else E

    real = real_form if is_complex else np.real
    Q, mass = real(np.asarray(limit.energy)), nearest_doubles(E)
    P = np.linalg.solve(mass, np.linalg.solve(mass, Q).T)
    V = on_kernel(_exact(real(limit.dual)), given["B"])
    H = sym((given["A"] + exact.margin * E).transpose() * V * (V.transpose() * E))
    for slack in _SLACKS:
        progress.report("checking the certificate in exact arithmetic")
        document = {
            "format": checker.GROWTH_FORMAT,
            "version": checker.GROWTH_VERSION,
            **_lower_bound(V, nearest_doubles(H), nearest_doubles(W), slack),
            "upper": decimal_text(rounded(limit.overshoot * (1 + slack), _DIGITS, ROUND_CEILING)),
            "K": table_of(_exact(real(limit.K)), is_complex),
            "P": table_of(_exact((P + P.T) * ((1 + slack) / 2)), is_complex),
            "problem": problem_section(exact, _MATRICES),
        }
        try:
            return GrowthCertificate(document | {"sha256": checker.seal(document)})
        except CertificateError as error:
            reason = error
    raise ConvergenceError(
        f"this result does not survive exact arithmetic ({reason}); allow a slightly larger "
        "overshoot, which leaves more room"
    )


def _lower_bound(V: RationalMatrix, H: Array, W: Array, slack: float) -> dict[str, Any]:
    values, U = scipy.linalg.eigh(H, W)
    values = values - slack / 1e6 * abs(values).max()
    gain, loss = values[values > 0].sum(), -values[values < 0].sum()
    if not gain > loss * (1 + 10 * slack) > 0:
        return {"lower": "1", "V": None, "gain": None, "loss": None}
    factors = U * np.sqrt(abs(values))
    return {
        "lower": decimal_text(rounded(np.sqrt(gain / loss) / (1 + slack), _DIGITS, ROUND_FLOOR)),
        "V": table_of(V),
        "gain": table_of(_exact(factors[:, values > 0])),
        "loss": table_of(_exact(factors[:, values < 0])),
    }


def _exact(X: Array) -> RationalMatrix:
    entries = [flint.fmpq(*x.as_integer_ratio()) for x in X.ravel().tolist()]
    return matrix(np.array(entries, dtype=object).reshape(X.shape))
