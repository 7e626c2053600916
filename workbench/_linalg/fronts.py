"""The dense blocks in which a sparse symmetric matrix is eliminated, from its pattern alone.

A front eliminates some consecutive rows, and passes a Schur complement on its ``border`` to its
parent.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import scipy

from workbench._base.matrix import AnyArray, Array
from workbench._linalg.dissection import postorder
from workbench._linalg.tiers import Tiers

# A front costs about as much in calls as in arithmetic if it eliminates this many rows.
_LEAF = 48
# A child joins its parent if that stores so many more zeros, or this share of its entries.
_FEW_ZEROS, _ZERO_SHARE = 2048, 0.05
# Two fronts this wide are fast apart, and joined would store a large empty triangle.
_WIDE = 512


@dataclass(frozen=True)
class Front:
    """Rows ``start`` to ``stop`` of the reordered matrix. Its children come just before it."""

    start: int
    stop: int
    border: Array
    children: int


@dataclass(frozen=True)
class Fronts:
    """``place`` has each row's position among ``size``. The ``tiers`` come before these fronts."""

    place: Array
    size: int
    fronts: list[Front]
    tiers: Tiers | None = None

    @cached_property
    def doubles(self) -> int:
        """The most that the factor and the waiting Schur complements hold at any time."""
        held = most = self.tiers.doubles if self.tiers else 0
        waiting = list[int]()
        for front in self.fronts:
            k, r = front.stop - front.start, len(front.border)
            held += k * (k + r) + r * r
            assembled = sum(waiting.pop() for _ in range(front.children))
            most = max(most, held + max(k * (k + r) - assembled, 0))
            held -= assembled
            waiting.append(r * r)
        return most


@dataclass
class _Node:
    rows: Array
    border: Array
    children: list["_Node"] = field(default_factory=list)


def fronts_of(pattern: AnyArray, dissection: Array) -> Fronts:
    """For a symmetric CSR pattern, and an order that nested dissection has given it."""
    upper = scipy.sparse.triu(pattern[dissection][:, dissection], 1, format="csr")
    roots = _amalgamated(upper, *_grouped(_elimination_tree(upper)))
    nodes = postorder(roots, lambda node: node.children)
    order = np.concatenate([node.rows for node in nodes])
    place, start, fronts = np.argsort(order), 0, []
    for node in nodes:
        stop = start + len(node.rows)
        fronts.append(Front(start, stop, np.sort(place[node.border]), len(node.children)))
        start = stop
    return Fronts(np.argsort(dissection[order]), len(order), fronts)


def fronts_above(tiers: Tiers) -> Fronts:
    """The fronts that are too large for the tiers."""
    starts, count = tiers.starts.tolist(), len(tiers.parent)
    children = np.bincount(tiers.parent[tiers.small :] + 1, minlength=count + 1)[1:].tolist()
    large = range(tiers.small, count)
    fronts = [Front(starts[i], starts[i + 1], tiers.border(i), children[i]) for i in large]
    return Fronts(tiers.place, tiers.size, fronts, tiers)


def _elimination_tree(upper: AnyArray) -> list[int]:
    """Each row's parent, or n. The graph shares it with its least spanning forest by later ends."""
    n = upper.shape[0]
    weighted = scipy.sparse.csr_array((upper.indices + 1.0, upper.indices, upper.indptr), (n, n))
    forest = scipy.sparse.csgraph.minimum_spanning_tree(weighted).tocoo()
    edges = np.sort(forest.coords, axis=0)
    parent, root = [n] * n, list(range(n))
    for row, later in zip(*edges[:, np.argsort(edges[1])].tolist(), strict=True):
        while root[row] != row:
            root[row], row = later, root[row]
        parent[row] = root[row] = later
    return parent


def _grouped(parent: list[int]) -> tuple[Array, list[int]]:
    """Each row's group, and each group's parent, which has a lower number, or −1.

    A group is a few small subtrees, or a chain between two branchings: a separator.
    """
    n = len(parent)
    size, branches = [1] * (n + 1), [0] * (n + 1)
    for row, above in enumerate(parent):
        size[above] += size[row]
        branches[above] += size[row] > _LEAF
    group, parents, filling = [-1] * (n + 1), list[int](), dict[int, tuple[int, int]]()
    for row in reversed(range(n)):
        above = parent[row]
        if above < n and (size[above] <= _LEAF or (size[row] > _LEAF and branches[above] == 1)):
            group[row] = group[above]
            continue
        group[row], taken = filling.get(group[above], (-1, _LEAF))
        if taken + size[row] > _LEAF:
            group[row], taken = len(parents), 0
            parents.append(group[above])
        if size[row] <= _LEAF:
            filling[group[above]] = group[row], taken + size[row]
    return np.array(group[:n]), parents


def _amalgamated(upper: AnyArray, group: Array, parents: list[int]) -> list[_Node]:
    """The roots of the tree of fronts."""
    members = np.argsort(group, kind="stable")
    ends, neighbours = np.append(0, np.cumsum(np.bincount(group))), upper[members]
    below: list[list[_Node]] = [[] for _ in range(len(parents) + 1)]
    for index in reversed(range(len(parents))):
        first, last = ends[index : index + 2]
        own = neighbours.indices[neighbours.indptr[first] : neighbours.indptr[last]]
        reached = np.sort(np.concatenate([own, *(child.border for child in below[index])]))
        reached = reached[np.diff(reached, prepend=-1) > 0]
        node = _Node(members[first:last], reached[group[reached] != index])
        for child in sorted(below[index], key=lambda child: -len(child.border)):
            k, r = len(child.rows), len(child.border)
            zeros = k * (len(node.rows) + len(node.border) - r)
            if zeros <= _FEW_ZEROS + _ZERO_SHARE * k * r and min(k, len(node.rows)) < _WIDE:
                node.rows = np.append(child.rows, node.rows)
                node.children += child.children
            else:
                node.children.append(child)
        below[parents[index]].append(node)
        below[index] = []
    return below[-1]
