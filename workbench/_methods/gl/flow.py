"""GL's inner problem: minimise F(K) = ½ Σ λᵢ(S − Sym(BK))² on the sphere ‖K‖_F = ε.

The sum is over the m rightmost eigenvalues, or for GL(m)+ over the positive ones among them. With
K = εE, the constrained gradient flow is Ė = −G + ⟨G, E⟩E, where G = −Σ λᵢ Bᵀxᵢxᵢᵀ. See the paper's
"A gradient system approach", and for GL(m)+ the section after it. The implicit steps are ours.
"""

from dataclasses import replace

import numpy as np

from workbench._base.matrix import Array
from workbench._linalg.arithmetic import Scalar, frobenius, inner, sym
from workbench._linalg.householder import range_of
from workbench._methods.gl.hessian import solve_hessian
from workbench._methods.gl.point import Point
from workbench._model.standard_form import Pair

# A good start takes under ten steps. The rest leave room for the damping to find its size.
_IMPLICIT_ATTEMPTS = 40
# As in Levenberg and Marquardt's method, a failed step raises the damping by this factor.
_DAMPING_FACTOR = 10


class Flow:
    """Follows the flow to an equilibrium, and counts its steps. ``raises_m`` lets m grow."""

    def __init__(self, pair: Pair, m: int, *, positive_only: bool, raises_m: bool) -> None:
        self.pair, self.m = pair, m
        self.positive_only, self.raises_m = positive_only, raises_m
        self.euler_steps = self.implicit_steps = 0

    def at(self, K: Array) -> Point:
        pair = self.pair
        values, X, far = self.eigenpairs(K)
        positive = int((values > 0).sum())
        if self.raises_m:
            self.m = max(self.m, int((values > pair.tolerance).sum()))
        active = min(self.m, positive) if self.positive_only else self.m
        return Point(pair, K, values, X, active, far)

    def eigenpairs(self, K: Array) -> tuple[Array, Array, Array | None]:
        """Of the closed loop, as a ``Point`` holds them."""
        values, X = self.pair.arithmetic.eigh(self.pair.S - sym(self.pair.B @ K))
        return values[::-1], X[:, ::-1], None

    def resumed(self, point: Point) -> Point:
        """An earlier point in this flow's space, which may have grown."""
        missing = self.pair.B[point.K.shape[1] :].T * 0
        return self.at(np.hstack([point.K, missing]))

    def on_sphere(self, K: Array, epsilon: Scalar) -> Point:
        return self.at(K * (epsilon / frobenius(K)))

    def refreshed(self, point: Point) -> Point | None:
        """The point with better eigenpairs, for a flow that only approximates them."""
        return None

    def lift(self, X: Array) -> Array:
        """Vectors of this flow's space as vectors of states."""
        return X

    def euler(self, point: Point, angle: Scalar, f: Scalar, limit: int) -> tuple[Point, bool]:
        """Projected Euler steps on the rank-m manifold, until the angle or F is that small."""
        h = 1 / inner(self.pair.B, self.pair.B)
        for _ in range(limit):
            if point.f <= f or (point.angle <= angle and point.multiplier >= 0):
                return point, True
            moved = self._truncated(point.K + self._tangent(point) * h)
            trial = self.on_sphere(moved, point.epsilon)
            self.euler_steps += 1
            if trial.f >= point.f:
                h /= 4
                continue
            # The next step size is Barzilai and Borwein's estimate of the inverse curvature.
            change = point.velocity - trial.velocity
            curvature = inner(trial.K - point.K, change)
            h = curvature / inner(change, change) if curvature > 0 else 2 * h
            point = trial
        return point, False

    def implicit(self, point: Point, angle: Scalar) -> tuple[Point, bool]:
        """Linearly implicit Euler steps of length 1/damping: Newton's steps, where they descend."""
        damping: Scalar = 0
        for _ in range(_IMPLICIT_ATTEMPTS):
            if point.residual <= 4 * point.noise:
                return point, True
            if point.angle <= angle + 8 * point.blur:
                return point, True
            trial = self.step(point, damping=damping)
            if trial.f and not _descends(point, trial):
                # F has narrow curved valleys, and a second step returns to the floor.
                trial = self.step(trial, damping=damping)
            if _descends(point, trial):
                point, damping = trial, damping / _DAMPING_FACTOR
            else:
                damping = max(_DAMPING_FACTOR * damping, point.slope / point.epsilon)
        return point, False

    def step(self, point: Point, growth: Scalar = 0, damping: Scalar = 0) -> Point:
        """One Newton step for G + μK = 0 on the sphere of radius ε + growth."""
        if not point.slope:
            return point
        self.implicit_steps += 1
        mu = point.multiplier if point.multiplier > 0 else point.slope / point.epsilon
        K = point.K
        try:
            along, outward = solve_hessian(point, mu + damping, [point.velocity, K])
        except np.linalg.LinAlgError:
            return point
        reach = (point.epsilon * growth - inner(K, along)) / inner(K, outward)
        return self.on_sphere(K + along + outward * reach, point.epsilon + growth)

    def corrected(self, point: Point, count: int, damping: Scalar) -> Point:
        """A Gauss–Newton step, off the sphere, that zeroes at least ``count`` eigenvalues."""
        held = replace(point, active=max(count, point.active))
        self.implicit_steps += 1
        try:
            return self.at(point.K - solve_hessian(held, damping, [held.G])[0])
        except np.linalg.LinAlgError:
            return point

    def _leading_inputs(self, K: Array) -> Array:
        return self.pair.arithmetic.eigh(K @ K.T)[1][:, -self.m :]

    def _truncated(self, K: Array) -> Array:
        if self.m >= len(K):
            return K
        U = self._leading_inputs(K)
        return U @ (U.T @ K)

    def _tangent(self, point: Point) -> Array:
        """The velocity, projected on the rank-m manifold. A K of lower rank may gain rank."""
        if self.m >= len(point.K):
            return point.velocity
        U = self._leading_inputs(point.K)
        rows = point.K.T @ U
        if frobenius(rows[:, 0]) <= point.epsilon * self.pair.arithmetic.eps**0.5:
            return point.velocity
        V = range_of(rows, self.pair.arithmetic).basis()
        normal = point.velocity - U @ (U.T @ point.velocity)
        return point.velocity - (normal - normal @ V @ V.T)


def _descends(point: Point, trial: Point) -> bool:
    rounding = 4 * point.noise * point.residual * point.active
    if abs(trial.f - point.f) <= rounding:
        return bool(trial.angle < point.angle)
    return bool(trial.f < point.f)
