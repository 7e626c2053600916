"""Nested dissection by the level sets of graph distances, for all parts of the graph at once.

An edge changes the distance from a landmark by one at most, so the rows at one distance separate
the nearer from the further (George and Liu's automatic dissection). On a plane mesh such cuts are
almost as short as METIS's, and take a few passes over arrays.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import scipy

from workbench._base.matrix import AnyArray, Array

# A part with no more rows is not cut. Smaller fronts cost more in calls than they save in entries.
_LEAF = 24
# With this many landmarks, some two of their distances cross at a fair angle nearly everywhere.
_LANDMARKS = 5
# The parts get landmarks of their own once cuts are this much longer than fresh landmarks gave.
_STALE = 1.3
# A cross of over this many times √n rows is left to METIS. A square grid has 2, triangles 3.5.
_LONGEST_CROSS = 7

_Node = TypeVar("_Node")


@dataclass(frozen=True)
class Tree:
    """Each row's front, and each front's parent, or −1, and depth. Depths rise with the number."""

    front: Array
    parent: Array
    depth: Array


def postorder(roots: Iterable[_Node], children: Callable[[_Node], Iterable[_Node]]) -> list[_Node]:
    """The nodes of a forest, each straight after its own subtrees."""
    nodes, waiting = [], list(roots)
    while waiting:
        nodes.append(waiting.pop())
        waiting += children(nodes[-1])
    return nodes[::-1]


def dissected(graph: AnyArray) -> Tree | None:
    """For a symmetric CSR pattern, unless its level sets are too long.

    A front holds two rounds of cuts, a cross, which halves the number of Schur complements.
    """
    n = graph.shape[0]
    front, parents = np.empty(n, dtype=int), list[Array]()
    rows, part, above = np.arange(n), np.zeros(n, dtype=int), np.array([-1])
    # How long the cuts of fresh landmarks were, or zero if it is time for new ones.
    fields, fair = np.zeros((n, 0)), 0.0
    while rows.size:
        if not fair:
            fields, components = _distances(graph if len(rows) == n else graph[rows][:, rows])
            inherited = np.empty(components.max() + 1, dtype=int)
            inherited[components] = above[part]
            part, above = components, inherited
        own = sum(map(len, parents)) + np.arange(len(above))
        parents.append(above)
        front[rows], sizes = own[part], np.bincount(part)
        kept = np.flatnonzero((sizes > _LEAF)[part])
        if not kept.size:
            break
        if len(kept) < len(rows):
            rows, part, fields = rows[kept], part[kept], fields.take(kept, axis=0)
        on_cross, quarter = _crosses(part, fields)
        cuts = np.bincount(part[on_cross])
        if (cuts**2).sum() > _LONGEST_CROSS**2 * n:
            return None
        length = cuts.sum() / np.sqrt(sizes[sizes > _LEAF]).sum()
        fair = length if not fair else fair * (length <= _STALE * fair)
        kept = np.flatnonzero(~on_cross)
        rows, quarter, fields = rows[kept], quarter[kept], fields.take(kept, axis=0)
        present = np.bincount(quarter) > 0
        part, above = (np.cumsum(present) - 1)[quarter], own[np.flatnonzero(present) // 4]
    depth = np.repeat(np.arange(len(parents)), [len(level) for level in parents])
    return Tree(front, np.concatenate(parents), depth)


def _crosses(part: Array, fields: Array) -> tuple[Array, Array]:
    """The rows that cut each part twice, and for the others 4·part plus their quarter.

    A cut is the mean level of the distance that varies most there.
    """
    n, squares = len(part), fields * fields
    taken, ones, each = np.zeros(n, dtype=bool), np.ones(n), np.arange(n + 1)
    starts = each[:-1] * fields.shape[1]
    for _ in range(2):
        members = scipy.sparse.csc_array((ones, part, each), (part.max() + 1, n))
        sizes = np.maximum(np.bincount(part), 1)[:, None]
        means = members @ fields / sizes
        best = (members @ squares / sizes - means**2).argmax(axis=1)
        levels = np.rint(means[np.arange(len(best)), best])
        levels[sizes[:, 0] <= _LEAF] = -1
        side = fields.take(starts + best.take(part)) - levels.take(part)
        taken |= side == 0
        part = 2 * part + (side > 0)
    return taken, part


def _distances(graph: AnyArray) -> tuple[Array, Array]:
    """From landmarks that lie far apart in each component, and the components."""
    count, components = scipy.sparse.csgraph.connected_components(graph, connection="strong")
    n, components = len(components), components.astype(int)
    # A last row leads to one landmark in each component.
    indices = np.append(graph.indices, np.zeros(count, dtype=graph.indices.dtype))
    indptr = np.append(graph.indptr, len(indices)).astype(indices.dtype)
    rooted = scipy.sparse.csr_array((np.ones(len(indices)), indices, indptr), (n + 1, n + 1))
    fields, nearest = np.empty((_LANDMARKS, n)), np.zeros(n, dtype=int)
    for index in range(_LANDMARKS):
        furthest = np.zeros(count, dtype=int)
        np.maximum.at(furthest, components, nearest * n + np.arange(n))
        rooted.indices[-count:] = furthest % n
        fields[index] = distance = _levels(rooted)
        nearest = np.minimum(nearest, distance) if index else distance
    return np.ascontiguousarray(fields.T), components


def _levels(rooted: AnyArray) -> Array:
    """The distances of the other rows from the last."""
    root = rooted.shape[0] - 1
    order, parents = scipy.sparse.csgraph.breadth_first_order(rooted, root)
    # The children of the first k rows of the search end at reach[k − 1].
    reach, ends = 1 + np.cumsum(np.bincount(parents[:root], minlength=root + 1)[order]), [1]
    while ends[-1] <= root:
        ends.append(reach[ends[-1] - 1])
    levels = np.empty(root, dtype=int)
    levels[order[1:]] = np.repeat(np.arange(len(ends) - 1), np.diff(ends))
    return levels
