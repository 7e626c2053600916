"""The route that takes every entry of X as an unknown."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import scipy

from workbench._base.matrix import Array
from workbench._methods.growth.design import Design
from workbench._methods.growth.gain import GainProblem, least_gain
from workbench._methods.growth.inequality import Inequality, Point, adjoint
from workbench._methods.growth.least import Path, least_condition
from workbench._methods.growth.plant import Plant

# Of γ, which is twice M's. Each leaves more room than the last for a loop that is strictly stable.
GAPS = (1e-5, 1e-4, 1e-2, 0.5)
# A Newton step takes a second at this many unknowns, and the descent takes about a hundred.
_STEPS_TIMES_CUBE = 100 * 4200**3
# A generous overshoot makes a curved valley, which a small plant can afford to follow to its end.
_FEWEST_STEPS, _USUAL_STEPS, _MOST_STEPS, _STEPS_TIMES_UNKNOWNS = 30, 300, 2000, 100_000


class Whole:
    name = "interior-point"

    def __init__(self, plant: Plant, gaps: tuple[float, ...] = GAPS) -> None:
        self._plant, self._gaps, N = plant, gaps, plant.kernel
        self._inequality = Inequality(N, adjoint(plant.A) @ N)
        self._paths: dict[float, Path] = {}

    @property
    def V(self) -> Array:
        return self._plant.kernel @ max(self._paths.values(), key=lambda path: path.lower).V

    def least(self) -> Iterator[Design]:
        for gap in self._gaps:
            if not (path := self._path(gap)).points:
                return
            with suppress(np.linalg.LinAlgError):
                yield Design(path.points[-1], room(self._inequality, path.points[-1]) / 2)

    def within(self, gamma: float) -> Iterator[Design]:
        plant, path = self._plant, self._path(self._gaps[0])
        if path.lower < gamma <= path.upper:
            path = self._path((gamma / path.lower - 1) / 4)
        identity = np.eye(plant.n)
        N = identity if plant.root is None else plant.root
        problem = GainProblem(Inequality(identity, adjoint(plant.A)), effective(plant.B), N, gamma)
        for loop in reversed(least_gain(problem, path, _steps(unknowns(plant, gains=True)))):
            with suppress(np.linalg.LinAlgError):
                spare = room(problem.closed(loop.K), loop.point) / 2
                yield Design(loop.point, spare, local_minimum=loop.minimal)

    def _path(self, gap: float) -> Path:
        if gap not in self._paths:
            n, m = self._inequality.F.shape
            trivial = Path(np.zeros((0, 0)), points=[Point(np.eye(n))], conditions=[1.0])
            self._paths[gap] = least_condition(self._inequality, gap) if m else trivial
        return self._paths[gap]


def unknowns(plant: Plant, gains: bool = False) -> int:
    n, inputs = plant.n, min(plant.B.shape) * gains
    return n * (n + 2 * inputs) if plant.dtype.kind == "c" else n * (n + 1) // 2 + n * inputs


def _steps(unknowns: int) -> int:
    wanted = min(max(_STEPS_TIMES_UNKNOWNS // unknowns, _USUAL_STEPS), _MOST_STEPS)
    return max(min(_STEPS_TIMES_CUBE // unknowns**3, wanted), _FEWEST_STEPS)


def effective(B: Array) -> Array:
    """At most as many inputs as states, which do the same at the same cost."""
    return B if B.shape[1] <= len(B) else adjoint(np.linalg.qr(adjoint(B))[1])


def room(inequality: Inequality, point: Point) -> float:
    """The rate by which the margin could rise before the point fails the inequality."""
    F, c = inequality.F, point.c or 0.0
    energy = adjoint(F) @ (point.X - c * np.eye(len(F))) @ F + c * np.eye(F.shape[1])
    largest = scipy.linalg.eigh(energy, inequality.slack(point), eigvals_only=True)
    return float(0.5 / largest[-1]) if largest.size else 0.0
