"""SuperLU, set up so that its time does not depend on how a mesh is numbered."""

from typing import Any

import numpy as np
import scipy

from workbench._base.matrix import AnyArray, Array

# A numbering is scattered if neighbours lie this many times further apart than Cuthill–McKee's.
_SCATTERED = 2


class SparseLU:
    """``factor`` is that of F[order][:, order]. Raises ``LinAlgError`` if F is singular."""

    def __init__(self, F: AnyArray, order: Array | None = None, **options: Any) -> None:
        """The ``options`` are those of SciPy's ``splu``."""
        from scipy.sparse.linalg import splu

        F = scipy.sparse.csr_array(F)
        self.order = banded(abs(F) + abs(F.T)) if order is None else order
        self.back = np.argsort(self.order)
        self._is_moved = bool((np.diff(self.order) < 0).any())
        F = F[self.order][:, self.order] if self._is_moved else F
        try:
            # The default relaxation pads subtrees that it finds by their numbers, which on a
            # refined mesh makes it tens of times slower.
            self.factor = splu(F.tocsc(), relax=1, **options)
        except RuntimeError as error:
            kind = np.linalg.LinAlgError if "singular" in str(error) else MemoryError
            raise kind(str(error)) from error

    def solve(self, R: Array, trans: str = "N") -> Array:
        if not self._is_moved:
            return self.factor.solve(R, trans)
        X = self.factor.solve(R.T.take(self.order, axis=-1).T, trans)
        return X.T.take(self.back, axis=-1).T


def banded(pattern: AnyArray) -> Array:
    """The given numbering, unless it is scattered: minimum degree is slow on such a one."""
    order = scipy.sparse.csgraph.reverse_cuthill_mckee(pattern, symmetric_mode=True)
    (rows, columns), place = pattern.tocoo().coords, np.argsort(order)
    scattered = abs(rows - columns).sum() > _SCATTERED * abs(place[rows] - place[columns]).sum()
    return order if scattered else np.arange(len(order))
