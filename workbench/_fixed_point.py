"""Matrices of long integers that stand for reals, with FLINT doing the products."""

from __future__ import annotations

import flint
import numpy as np

from workbench._matrix import Array

_DOUBLE_BITS = 52
# Doubles separate eigenvectors well enough to refine only if their eigenvalues are this far apart.
_CLUSTER_WIDTH = 1e-6
_GUARD_BITS = 32


def from_flint(M: flint.fmpz_mat | flint.fmpq_mat) -> Array:
    return np.array(M.entries(), dtype=object).reshape(M.nrows(), M.ncols())


def to_flint(X: Array) -> flint.fmpz_mat:
    return flint.fmpz_mat(*X.shape, X.ravel().tolist())


def product(X: Array, Y: Array) -> Array:
    return from_flint(to_flint(X) * to_flint(Y))


def shifted(X: Array, bits: int) -> Array:
    """X·2^bits, rounded down."""
    return X << bits if bits >= 0 else X >> -bits


def bit_length(X: Array) -> int:
    return max((entry.bit_length() for entry in X.flat), default=0)


def from_doubles(X: Array, bits: int) -> Array:
    """X·2^bits, to the accuracy of doubles relative to the largest entry."""
    exponent = int(np.frexp(abs(X).max())[1])
    mantissas = np.rint(np.ldexp(X, _DOUBLE_BITS - exponent)).astype(np.int64).astype(object)
    return shifted(mantissas, bits + exponent - _DOUBLE_BITS)


def to_doubles(X: Array) -> tuple[Array, int]:
    """Doubles of magnitude at most one, and the power of two that they are short of X."""
    bits = bit_length(X)
    return np.ldexp(shifted(X, 62 - bits).astype(np.int64), -62), bits


def symmetric_eigen(M: Array) -> tuple[Array, Array, int]:
    """Ascending eigenvalues of an integer matrix, to within some units, and eigenvectors X·2^bits.

    Newton's method refines the eigenvectors found in doubles, at a precision that doubles with each
    step. A cluster is a smaller problem of the same kind, once its centre is taken out.
    """
    n = len(M)
    identity = np.eye(n, dtype=np.int64).astype(object)
    centre = M.trace() // n
    M = M - identity * centre
    doubles, size = to_doubles(M)
    if size <= n.bit_length() + 2:
        return np.full(n, centre, dtype=object), identity, 0
    rough, vectors = np.linalg.eigh(doubles)
    labels = np.cumsum(np.diff(rough, prepend=rough[0]) > _CLUSTER_WIDTH * abs(rough).max())
    apart = labels[:, None] != labels
    clusters = [np.flatnonzero(labels == label) for label in range(labels[-1] + 1)]

    final = size + 2 * _GUARD_BITS
    bits, X = 2 * _GUARD_BITS, from_doubles(vectors, 2 * _GUARD_BITS)
    while True:
        gain = min(final - bits, bits - _GUARD_BITS // 2)
        bits, X = bits + gain, X << gain
        defect = (identity << bits) - (product(X.T, X) >> bits)
        X = X + (product(X, defect) >> bits + 1)
        T = product(X.T, product(shifted(M, bits - size), X) >> bits) >> bits
        values = T.diagonal().copy()
        for members in (cluster for cluster in clusters if len(cluster) > 1):
            block = T[np.ix_(members, members)]
            values[members], Y, scale = symmetric_eigen((block + block.T) >> 1)
            Y = _orthonormal(Y, scale, bits)
            X[:, members] = product(X[:, members], Y) >> bits
            T[:, members] = product(T[:, members], Y) >> bits
            T[members] = product(Y.T, T[members]) >> bits
        gaps = np.where(apart, values - values[:, None], 1)
        rotation = np.where(apart, (T << bits) // gaps, 0)
        X = X + (product(X, rotation) >> bits)
        change = max(bit_length(rotation), bit_length(defect))
        if bits == final and 2 * change <= bits + _GUARD_BITS:
            return shifted(values, size - bits) + centre, X, bits


def _orthonormal(Y: Array, scale: int, bits: int) -> Array:
    """A nearly orthonormal Y·2^scale, made orthonormal to ``bits`` by Newton–Schulz steps."""
    Y = shifted(Y, bits - scale)
    identity = np.eye(len(Y), dtype=np.int64).astype(object) << bits
    while True:
        defect = identity - (product(Y.T, Y) >> bits)
        Y = Y + (product(Y, defect) >> bits + 1)
        if 2 * bit_length(defect) <= bits:
            return Y
