"""Definiteness of a dense or sparse matrix of doubles, by factorisation."""

import numpy as np
import scipy

from workbench._base.matrix import AnyArray, Array, is_sparse
from workbench._linalg.elimination import Elimination


def is_positive_definite(M: AnyArray, shift: float | Array = 0.0, sign: int = 1) -> bool:
    """Whether the Hermitian matrix sign·M is positive definite, with its diagonal shifted."""
    if is_sparse(M):
        M = M * sign + scipy.sparse.diags_array(shift + np.zeros(M.shape[0]))
        factor = Elimination(M).factor(M)
        return factor is not None and bool((factor.pivots.real > 0).all())
    shifted = np.multiply(M, sign, order="C")
    shifted.flat[:: len(M) + 1] += shift
    try:
        np.linalg.cholesky(shifted.T)
    except np.linalg.LinAlgError:
        return False
    return True
