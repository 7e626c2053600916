"""An orthonormal basis that grows, with symmetric matrices projected on it."""

from collections.abc import Callable

import numpy as np
import scipy

from workbench._base.matrix import AnyArray, Array, is_sparse

# A vector that keeps less than this of its length is rounding noise.
_NEW_DIRECTION = 1e-13
# A Gram matrix orthogonalises columns within this ratio of the longest, to half of their digits.
_RESOLVED = 1e-4


class Basis:
    def __init__(
        self, n: int, matrices: list[AnyArray], project: Callable[[Array], Array] | None = None
    ) -> None:
        """A matrix given as None is the identity. ``project`` keeps the basis in a subspace."""
        self._project = project
        self._matrices = matrices
        self._store = np.empty((n, 0), order="F")
        self.size = 0
        self.projected = [np.zeros((0, 0)) for _ in matrices]

    @property
    def V(self) -> Array:
        return self._store[:, : self.size]

    def extend(self, X: Array) -> Array:
        """Add what is new in X, and return it."""
        lengths = np.sqrt(np.einsum("ij,ij->j", X, X))
        usable = (lengths > 0) & (lengths < np.inf)
        X = _combined(X if usable.all() else X[:, usable], np.diag(1 / lengths[usable]))
        for least in (_NEW_DIRECTION, 0.1):
            if not X.size:
                break
            X = _orthonormal(_without(self.V, self._project(X) if self._project else X), least)
        self._append(X)
        return X

    def _append(self, X: Array) -> None:
        old, new = self.size, self.size + X.shape[1]
        if new > self._store.shape[1]:
            # Pages that are never written cost no memory.
            store = np.empty((len(X), min(len(X), 2 * new + 64)), order="F")
            store[:, :old] = self.V
            self._store = store
        self._store[:, old:new], self.size = X, new
        for index, matrix in enumerate(self._matrices):
            grown = np.eye(new)
            if matrix is not None:
                columns = self.V.T @ (matrix @ X if is_sparse(matrix) else (X.T @ matrix).T)
                grown[:old, :old], grown[old:, :], grown[:, old:] = (
                    self.projected[index],
                    columns.T,
                    columns,
                )
            self.projected[index] = (grown + grown.T) / 2


def _orthonormal(X: Array, least: float) -> Array:
    """As QR with pivoting would, down to the length ``least``, but in a few products.

    The columns are orthogonal to half the digits of a double, or to all if they nearly were before.
    """
    Q = X[:, :0]
    while X.size and (longest := (gram := X.T @ X).diagonal().max()) > least**2:
        floor = max(least**2, _RESOLVED**2 * longest)
        R, pivots, rank, _ = scipy.linalg.lapack.dpstrf(gram, tol=floor)
        change = np.zeros((len(gram), rank))
        change[pivots[:rank] - 1] = np.linalg.inv(np.triu(R[:rank, :rank]))
        new = _combined(X, change)
        Q = np.hstack([Q, new]) if Q.size else new
        X = _without(Q, _without(Q, X[:, pivots[rank:] - 1]))
    return Q


def _without(Q: Array, X: Array) -> Array:
    if not (Q.size and X.size):
        return X
    along = _combined(Q, Q.T @ X)
    return np.subtract(X, along, out=along)


def _combined(X: Array, coefficients: Array) -> Array:
    """Their product, stored by columns."""
    return (coefficients.T @ X.T).T
