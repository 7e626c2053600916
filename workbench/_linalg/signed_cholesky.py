"""A dense LDLᵀ factorisation without pivoting, whose D holds signs only.

With few negative eigenvalues it costs about one Cholesky factorisation, and half an LU.
"""

import numpy as np
import scipy

from workbench._base.matrix import Array

# Cholesky's work is lost if a sign changes late, so larger matrices are halved without trying it.
_HALVED_FROM = 2000


def factored_columns(P: Array, G: Array) -> tuple[Array, Array, Array]:
    """L, GL⁻ᵀ and the signs, for the columns [P; G] of a symmetric matrix. May overwrite both."""
    L, signs = signed_cholesky(P)
    if G.size:
        G = scipy.linalg.blas.dtrsm(1.0, L, G, side=1, lower=1, trans_a=1, overwrite_b=1)
    return L, G, signs


def updated(C: Array, signs: Array, schur: Array) -> Array:
    """Take C·diag(signs)·Cᵀ from ``schur``, and return C with those signs, both in place."""
    if C.size:
        negative, syrk = signs < 0, scipy.linalg.blas.dsyrk
        syrk(-1.0, C, 1.0, schur, lower=1, overwrite_c=1)
        if negative.any():
            syrk(2.0, C[:, negative], 1.0, schur, lower=1, overwrite_c=1)
            C[:, negative] *= -1
    return C


def signed_cholesky(P: Array) -> tuple[Array, Array]:
    """L and signs with P = L·diag(signs)·Lᵀ, from P's lower triangle, which may be overwritten.

    Raises ``LinAlgError`` at a zero pivot.
    """
    if len(P) >= _HALVED_FROM:
        return _by_halves(P, P)
    sign = np.sign(P[0, 0])
    if abs(sign) != 1:
        raise np.linalg.LinAlgError("a pivot is zero")
    L, failed = scipy.linalg.lapack.dpotrf(P * sign, lower=1, overwrite_a=1)
    return _by_halves(P, L) if failed else (L, np.full(len(P), sign))


def _by_halves(P: Array, L: Array) -> tuple[Array, Array]:
    """The same where both signs are likely, into the lower triangle of L, which may be P."""
    half = len(P) // 2
    corner, rest = np.array(P[:half, :half], order="F"), np.array(P[half:, half:], order="F")
    L[:half, :half], C, first = factored_columns(corner, P[half:, :half])
    L[half:, :half] = updated(C, first, rest)
    L[half:, half:], second = signed_cholesky(rest)
    return L, np.append(first, second)
