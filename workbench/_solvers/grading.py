"""The dual for inputs of very different strength, by continuation from less different ones.

With a weak input the interior-point path crawls along a narrow curved valley. But as the input
weakens, W tends to a limit once each entry is divided by the ratio of its two inputs' strengths, so
a milder problem's W starts Newton's method well.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from workbench._arithmetic import log10
from workbench._matrix import Array
from workbench._solvers.secular import Iterate, Secular, finished, maximise

_EASY_DIGITS = 4


def maximise_graded(secular: Secular, start: Array | None = None) -> list[Iterate]:
    """The iterates, with the best one last. ``start`` is the W of a nearby problem."""
    weakness = np.sqrt(secular.G.diagonal() / secular.G.diagonal().min())
    halvings = math.ceil(math.log2(max(log10(weakness.max()) / _EASY_DIGITS, 1)))
    if start is not None and (path := finished(secular, start)):
        return path
    limit = None
    for halving in range(halvings, -1, -1):
        eased = weakness ** (0.5**halving)
        ratios = np.minimum(eased / eased[:, None], eased[:, None] / eased)
        milder = _rescaled(secular, eased / weakness)
        path = ([] if limit is None else finished(milder, limit * ratios)) or maximise(milder)
        limit = path[-1].W / ratios
    return path


def _rescaled(secular: Secular, factors: Array) -> Secular:
    """The problem with column i of L divided by factor i."""
    rows = factors[:, None]
    return replace(
        secular,
        L=secular.L / factors,
        L_inverse=secular.L_inverse * rows,
        T=secular.T * rows * factors,
        G=secular.G * rows * factors,
        C=secular.C * rows,
    )
