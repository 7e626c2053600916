"""Sparse LDLᵀ factorisations without pivoting: the order of elimination, and who carries it out.

A large plane mesh is dissected by level sets, and its small fronts are eliminated in batches. With
more fill, METIS repays its time. SuperLU, with minimum degree, takes what is small or tree-like.
"""

import weakref
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy

from workbench._base import progress
from workbench._base.matrix import AnyArray, Array
from workbench._base.memory import memory_budget, require_memory
from workbench._linalg.batches import Unsuited
from workbench._linalg.dissection import dissected
from workbench._linalg.fill import ADVICE, fills_heavily, require_room_to_factor
from workbench._linalg.fronts import Fronts, fronts_above, fronts_of
from workbench._linalg.multifrontal import Multifrontal
from workbench._linalg.superlu import SparseLU, banded
from workbench._linalg.tiers import Tiers

# Narrow panels suit thin factors, and take less workspace.
_SUPERLU = {"diag_pivot_thresh": 0, "panel_size": 4, "options": {"SymmetricMode": True}}
# Dense fronts take about this share of SuperLU's memory. It only screens: their count is exact.
_FRONTAL_SHARE = 0.2
# Below this order, planning the batches costs more than they save over SuperLU.
_BATCHED_FROM = 100_000
# With fewer neighbours to a row, a graph is nearly a tree, which minimum degree leaves unfilled.
_MESH_DEGREE = 2.8
# All the factors of one pattern together may take this many memory budgets.
_TOGETHER = 1.5


class Factor(NamedTuple):
    """For each row its pivot, whether it made a term past the limit, and if one landed in it.

    The matrix that was factored has the lift added to its diagonal in the ``raised`` rows.
    """

    solver: Any
    pivots: Array
    unstable: Array
    struck: Array
    raised: Array


class Elimination:
    """Factors matrices whose entries lie in one symmetric pattern, in a given or its own order."""

    def __init__(self, pattern: AnyArray, order: Array | None = None) -> None:
        self._pattern, self._order = abs(scipy.sparse.csr_array(pattern)), order
        self._is_complex = pattern.dtype.kind == "c"
        self._alive = weakref.WeakSet[Multifrontal]()

    def factor(self, M: AnyArray, limit: float = np.inf, lift: float = 0.0) -> Factor | None:
        """None if a pivot is exactly zero. A few small pivots may be raised by the ``lift``."""
        M = scipy.sparse.csr_array(M)
        if self._fronts is None:
            return self._by_superlu(M, limit)
        if not self.has_room():
            require_memory(self._held(), "this work's several sparse factorisations", ADVICE)
        try:
            found = Multifrontal(M, self._fronts, limit, lift)
        except np.linalg.LinAlgError:
            return None
        except Unsuited:
            found = None
        if found is None or (self._fronts.tiers and found.has_long_columns):
            # Minimum degree follows no line of symmetry. The next matrix will be much like this.
            found = self._fronts = None
            require_room_to_factor(self._pattern)
            return self._by_superlu(M, limit)
        self._alive.add(found)
        return Factor(found, found.pivots, found.unstable, found.struck, found.raised)

    def has_room(self) -> bool:
        """Whether one more factor fits beside those that are still in use."""
        if not self._alive or self._fronts is None:
            return True
        return 8 * self._held() <= _TOGETHER * memory_budget()

    def _held(self) -> int:
        assert self._fronts is not None
        return (len(self._alive) + 1) * self._fronts.doubles

    @cached_property
    def _fronts(self) -> Fronts | None:
        pattern = self._pattern
        if self._order is None and not self._is_complex and (fronts := _by_level_sets(pattern)):
            return fronts
        if self._order is not None or not fills_heavily(pattern):
            require_room_to_factor(pattern)
            return None
        if self._is_complex:
            require_room_to_factor(pattern)
            self._order = _dissection(_graph(pattern))
            return None
        require_room_to_factor(pattern, _FRONTAL_SHARE)
        progress.report("ordering the sparse matrix")
        graph = _graph(pattern)
        fronts = fronts_of(graph, _dissection(graph))
        work = f"the sparse factorisation of order {graph.shape[0]:,}, with its fill-in,"
        require_memory(fronts.doubles, work, ADVICE)
        return fronts

    def _by_superlu(self, M: AnyArray, limit: float) -> Factor | None:
        order = banded(self._pattern) if self._order is None else self._order
        method = "MMD_AT_PLUS_A" if self._order is None else "NATURAL"
        try:
            solver = SparseLU(M, order, permc_spec=method, **_SUPERLU)
        except np.linalg.LinAlgError:
            return None
        factor = solver.factor
        if not np.array_equal(factor.perm_r, factor.perm_c):
            return None
        places = factor.perm_c[solver.back]
        if self._order is None:
            self._order = np.argsort(places)
        pivots, unstable, struck = (X[places] for X in _pivots_and_growth(factor, limit))
        return Factor(solver, pivots, unstable, struck, np.zeros_like(struck))


def _by_level_sets(pattern: AnyArray) -> Fronts | None:
    n = pattern.shape[0]
    if n < _BATCHED_FROM or pattern.nnz - np.count_nonzero(pattern.diagonal()) < _MESH_DEGREE * n:
        return None
    graph = scipy.sparse.csr_array(pattern + pattern.T)
    progress.report("ordering the sparse matrix")
    tree = dissected(graph)
    fronts = tree and fronts_above(Tiers(graph, tree))
    return fronts if fronts and 8 * fronts.doubles <= memory_budget() else None


def fill_reducing_order(pattern: AnyArray) -> Array:
    """The rows of a symmetric pattern, in an order of elimination that makes little fill."""
    return _dissection(_graph(pattern))


def _graph(pattern: AnyArray) -> AnyArray:
    """Symmetric and without loops, as METIS needs it to be."""
    upper = scipy.sparse.triu((pattern != 0) + (pattern != 0).T, 1)
    return scipy.sparse.csr_array(upper + upper.T)


def _dissection(graph: AnyArray) -> Array:
    import pymetis

    if not graph.nnz:
        return np.arange(graph.shape[0])
    starts, adjacent = (X.astype(pymetis.zero_copy_dtype()) for X in (graph.indptr, graph.indices))
    return np.array(pymetis.nested_dissection(pymetis.CSRAdjacency(starts, adjacent))[0])


def _pivots_and_growth(factor: Any, limit: float) -> tuple[Array, Array, Array]:
    pivots = factor.U.diagonal()
    # SciPy copied both factors to show them, and would keep the copies as long as the factor.
    _release(factor.U)
    L = factor.L
    np.abs(L.data, out=L.data)
    growth = np.maximum.reduceat(L.data.real, L.indptr[:-1]) ** 2 * abs(pivots)
    unstable, struck = growth > limit, np.zeros(len(pivots), dtype=bool)
    if unstable.any():
        terms = L[:, unstable].power(2) @ scipy.sparse.diags_array(abs(pivots[unstable]))
        struck[terms.tocoo().row[terms.tocoo().data.real > limit]] = True
    _release(L)
    return pivots, unstable, struck


def _release(copy: AnyArray) -> None:
    copy.data, copy.indices = copy.data[:0].copy(), copy.indices[:0].copy()
