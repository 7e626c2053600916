"""The route for plants with many growing directions, and too many states for Newton steps.

For a stable loop L = A − BK₀, the feasible X are the solutions of LX + XL* + RR* = BY + Y*B*, and
K = K₀ + YX⁻¹ goes with each. So a quasi-Newton descent in R and Y never leaves the feasible set,
and a step costs O(n³). It starts from a modal energy, and may stay short of the optimum.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np
import scipy

from workbench._base import progress
from workbench._base.matrix import Array
from workbench._methods.growth.ascent import ascended, descend, leading
from workbench._methods.growth.design import Design
from workbench._methods.growth.frames import Frame, frames
from workbench._methods.growth.inequality import Inequality, Point, adjoint, doubled, dual_value
from workbench._methods.growth.plant import Plant
from workbench._methods.growth.whole import room

# The steps of all descents, times n³ for real data: about a minute.
_WORK, _MOST_STEPS = 3e10, 1600
# The extreme eigenvalues are smoothed to power means, ever more sharply.
_POWERS = (8, 32, 128, 512)
_GAP = 2e-3
# A frame within this ratio of the lower bound on γ ends the search for a better one.
_GOOD_FRAME = 1.1
# Any other gets this share of the steps as a trial, unless it starts this far behind the best.
_TRIALS, _HOPELESS_FRAME = 24, 1e3
# This share of the frame's own dissipation is kept, so that every X has room for rounding errors.
_FLOOR = 1e-4
_LARGEST_RANK, _RATES = 12, 8
_PENALTY = 1e3

# From X and Y to a value and its gradients in both.
Objective = Callable[[Array, Array], tuple[float, Array, Array]]


class Modal:
    name = "modal"

    def __init__(self, plant: Plant) -> None:
        self._plant, N = plant, plant.kernel
        self._inequality = Inequality(N, adjoint(plant.A) @ N)
        self._work = _WORK / plant.n**3 / (3 if plant.dtype.kind == "c" else 1)
        self.V, self._lower = N[:, :0], 1.0
        self._points: list[Point] = []
        self._unknowns = self._start()

    def least(self) -> Iterator[Design]:
        if self._frame is not None and not self._points:
            self._lower_condition(self._frame)
        for point in reversed(self._points):
            with suppress(np.linalg.LinAlgError):
                yield Design(point, room(self._inequality, point) / 2)

    def within(self, gamma: float) -> Iterator[Design]:
        if (frame := self._frame) is None:
            return
        plant, found = self._plant, list[tuple[float, Point, Array]]()

        def objective(X: Array, Y: Array) -> tuple[float, Array, Array]:
            condition, smooth, of_condition = _smooth_condition(X, _POWERS[2])
            inverse = np.linalg.inv(X)
            K = frame.K + Y @ inverse
            image = adjoint(plant.to_force(adjoint(K)))
            size = np.linalg.norm(image) ** 2 + np.finfo(float).tiny
            if condition < gamma and (not found or size < found[-1][0]):
                found[1:] = [(size, Point(X), K)]
            of_Y = 2 * adjoint(plant.from_state(adjoint(image))) @ inverse / size
            excess = max(smooth - np.log(gamma) + 0.01, 0)
            of_X = _PENALTY * excess * of_condition - doubled(inverse @ adjoint(Y) @ of_Y) / 2
            return np.log(size) + _PENALTY * excess**2 / 2, of_X, of_Y

        if frame.condition() >= gamma and not self._points:
            self._lower_condition(frame)
        start = self._start() if frame.condition() < gamma else self._unknowns
        self._descended(frame, objective, start, 2)
        for _, point, K in reversed(found):
            closed = Inequality(np.eye(plant.n), adjoint(plant.A - plant.B @ K))
            with suppress(np.linalg.LinAlgError):
                yield Design(point, room(closed, point) / 2, local_minimum=not K.any())

    @cached_property
    def _frame(self) -> Frame | None:
        if self._plant.kernel.size:
            self._raise_bound(self._fastest_turning())
        best, least = None, np.inf
        for frame in frames(self._plant.A, self._plant.B):
            if (condition := frame.condition()) > _GOOD_FRAME * self._lower and (
                condition < _HOPELESS_FRAME * least
            ):
                # A frame with little damping can start well, and yet leave the descent no way on.
                condition = min(condition, self._lowered(frame, self._start(), 0, _TRIALS)[0])
            if condition < least:
                best, least = frame, condition
            if least < _GOOD_FRAME * self._lower:
                break
        return best

    def _start(self) -> Array:
        """R and Y, stacked and in the frame's units."""
        n, q = self._plant.B.shape
        return np.eye(n + q, n, dtype=self._plant.dtype)

    def _lower_condition(self, frame: Frame) -> None:
        self._points, upper = [Point(frame.T @ adjoint(frame.T))], frame.condition()
        for stage, power in enumerate(_POWERS):
            if upper <= self._lower * (1 + _GAP):
                return
            condition, X, self._unknowns = self._lowered(frame, self._unknowns, stage, len(_POWERS))
            if condition < upper:
                self._points, upper = [*self._points, Point(X)], condition
            if self._plant.kernel.size:
                self._raise_bound(self._multiplier(frame, self._points[-1].X, power))

    def _lowered(
        self, frame: Frame, start: Array, stage: int, share: int
    ) -> tuple[float, Array, Array]:
        """The least condition number met, its X, and the unknowns at the end."""
        least, best = np.inf, frame.T

        def objective(X: Array, Y: Array) -> tuple[float, Array, Array]:
            nonlocal least, best
            condition, smooth, gradient = _smooth_condition(X, _POWERS[stage])
            if condition < least:
                least, best = condition, X
            progress.report(f"overshoot between {self._lower**0.5:.6g} and {least**0.5:.6g}")
            return smooth, gradient, Y * 0

        unknowns = self._descended(frame, objective, start, share)
        return least, best, unknowns

    def _descended(self, frame: Frame, objective: Objective, start: Array, share: int) -> Array:
        n, T = self._plant.n, frame.T
        floor = _FLOOR * frame.R @ adjoint(frame.R)

        def function(unknowns: Array) -> tuple[float, Array]:
            R, Y = frame.R @ unknowns[:n], frame.weights * unknowns[n:]
            X = T @ frame.solve(R @ adjoint(R) + floor - doubled(frame.b @ Y)) @ adjoint(T)
            value, of_X, of_Y = objective(doubled(X) / 2, Y @ adjoint(T))
            Z = frame.solve(adjoint(T) @ of_X @ T, True)
            of_Y = frame.weights * (of_Y @ T - 2 * adjoint(frame.b) @ Z)
            return value, np.vstack([2 * adjoint(frame.R) @ (Z @ R), of_Y])

        steps = int(min(self._work / frame.cost, _MOST_STEPS) / share) + 1
        with suppress(np.linalg.LinAlgError):
            return descend(function, start, steps, memory=8)
        return start

    def _multiplier(self, frame: Frame, X: Array, power: int) -> Array:
        """At a minimum the gradient is −H, and the adjoint Lyapunov equation gives its Z."""
        T, N = frame.T, self._plant.kernel
        Z = frame.solve(adjoint(T) @ _smooth_condition(X, power)[2] @ T, True)
        pulled = np.linalg.solve(T, N)
        values, vectors = np.linalg.eigh(adjoint(pulled) @ Z @ pulled)
        y = vectors * np.sqrt(values.clip(np.finfo(float).eps * abs(values).max()))
        return y @ leading(y, self._inequality.G @ y, _LARGEST_RANK)

    def _fastest_turning(self) -> Array:
        """The best Z of rank one has the least angle between z and A*z: a pencil at each rate."""
        F, G = self._inequality.F, self._inequality.G
        S, GG, m = doubled(adjoint(F) @ G), adjoint(G) @ G, F.shape[1]
        fastest = np.sqrt(np.linalg.norm(GG, 1)) or 1.0
        slowest = max(abs(np.linalg.eigvals(self._plant.A)).min(), 1e-7 * fastest)
        found = [
            scipy.linalg.eigh(S, GG / rate + rate * np.eye(m), subset_by_index=[m - 1, m - 1])[1]
            for rate in np.geomspace(slowest, fastest, _RATES)
        ]
        return max(found, key=lambda y: dual_value(F @ y, G @ y))

    def _raise_bound(self, y: Array) -> None:
        F, G = self._inequality.F, self._inequality.G
        y = ascended(F, G, y)
        if (value := dual_value(F @ y, G @ y)) > self._lower:
            self.V, self._lower = F @ y, value


def _smooth_condition(X: Array, power: int) -> tuple[float, float, Array]:
    """cond X; a smooth upper bound on its logarithm; and that bound's gradient.

    The logarithm of an eigenvalue that is too small goes on as its tangent, so that a trial step
    which leaves X indefinite is just a bad one.
    """
    values, vectors = np.linalg.eigh(X)
    least = 1e-14 * abs(values).max()
    kept = values.clip(least)
    logarithms = np.log(kept) + (values - kept) / least
    smooth, weights = 0.0, np.zeros(len(X))
    for sign in (1, -1):
        top = (sign * logarithms).max()
        shares = np.exp(power * (sign * logarithms - top))
        smooth += top + np.log(shares.sum()) / power
        weights += sign * shares / shares.sum()
    used = abs(weights) > 1e-12
    gradient = (vectors[:, used] * (weights / kept)[used]) @ adjoint(vectors[:, used])
    return values[-1] / values[0] if values[0] > least else np.inf, smooth, gradient
