"""A locally least K among those that dissipate in some energy with I ⪯ X ⪯ γI.

The constraints are convex in X and Y = KX, but the objective ‖YX⁻¹‖² is not. So this is a barrier
method with a line search. It uses the exact Hessian where that keeps the Newton matrix definite,
and less of its indefinite part elsewhere.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from workbench._base import progress
from workbench._base.matrix import Array
from workbench._linalg.definite import is_positive_definite
from workbench._methods.growth.inequality import Inequality, Point, adjoint, doubled
from workbench._methods.growth.least import Path, coefficients, slacks
from workbench._methods.growth.newton import Cone, NewtonSystem

# The barrier's share of the objective falls by this factor, and as far as this.
_SHRINK, _LAST_SHARE = 5, 2e-5
# A point is central once its squared Newton decrement is under this many times μ.
_CENTRAL = 0.5
_SHORTEST_STEP, _GAIN_STEPS = 1e-7, 8
# Each step tries this much more of the Hessian's indefinite part, and then that much less.
_MORE_TRUST, _LESS_TRUST = 0.35, 0.3
# A step goes this share of the way to the boundary, so that the next has room.
_TO_BOUNDARY = 0.95
# Keeps a Hessian invertible that rounding has made singular.
_DAMPING = 1e-14


@dataclass(frozen=True)
class Loop:
    """A feedback and its energy. It is ``minimal`` if it passed the second-order test."""

    point: Point
    K: Array
    minimal: bool = False


@dataclass(frozen=True)
class GainProblem:
    """(G*X − bKX)F + its adjoint + cC ⪯ 0, and the objective ½‖KN‖². F's rows are orthonormal."""

    open_loop: Inequality
    b: Array
    N: Array
    gamma: float

    def closed(self, K: Array) -> Inequality:
        return replace(self.open_loop, G=self.open_loop.G - adjoint(self.b @ K))

    def slacks(self, loop: Loop) -> list[Array]:
        return slacks(self.closed(loop.K), loop.point, self.gamma)

    def objective(self, K: Array) -> float:
        return float(np.linalg.norm(K @ self.N) ** 2 / 2)

    def barrier(self, loop: Loop, mu: float) -> float:
        """Infinite outside the feasible set."""
        try:
            roots = [np.linalg.cholesky(S).diagonal().real for S in self.slacks(loop)]
        except np.linalg.LinAlgError:
            return np.inf
        return self.objective(loop.K) - 2 * mu * float(np.log(np.concatenate(roots)).sum())

    def derivatives(self, K: Array, units: Array) -> tuple[Array, Array]:
        """The objective's gradient and Hessian along these changes of K."""
        images = (units @ self.N).reshape(len(units), -1)
        return (images.conj() @ (K @ self.N).ravel()).real, (images @ adjoint(images)).real

    def directions(self) -> Array:
        """A basis of the changes in K, over the reals."""
        q, n = self.b.shape[1], len(self.N)
        units = np.eye(q * n).reshape(-1, q, n)
        is_complex = np.iscomplexobj(self.b) or np.iscomplexobj(self.open_loop.G)
        return np.concatenate([units, 1j * units]) if is_complex else units


def least_gain(problem: GainProblem, path: Path, steps: int) -> list[Loop]:
    """Central points with ever smaller K, from a point of the path. Empty if none is under γ."""
    loops: list[Loop] = []
    # The points so far stand when rounding errors end the descent.
    with suppress(np.linalg.LinAlgError):
        if (loop := _start(problem, path)) is None:
            return []
        loops.append(loop)
        first, share, trust = problem.slacks(loop), 1.0, 0.0
        order = sum(map(len, first))
        mu = problem.objective(loop.K) / order
        cones = [Cone.centred(S, mu or 1.0) for S in first]
        for _ in range(steps):
            if is_positive_definite(problem.open_loop.slack(loop.point)):
                return [*loops, Loop(loop.point, loop.K * 0, minimal=True)]
            progress.report(f"lowering ‖K‖, now {(2 * problem.objective(loop.K)) ** 0.5:.6g}")
            loop, cones, decrement, trust = _step(problem, loop, cones, mu, trust)
            share = mu * order / problem.objective(loop.K)
            if decrement > _CENTRAL * mu:
                mu /= max(share, 1)
                continue
            if share <= _LAST_SHARE and trust == 1:
                return [*loops, Loop(loop.point, loop.K, minimal=True)]
            if share > _LAST_SHARE:
                loops.append(loop)
                mu /= _SHRINK
    if loops and loop and problem.objective(loop.K) < problem.objective(loops[-1].K):
        loops.append(loop)
    return loops


def _start(problem: GainProblem, path: Path) -> Loop | None:
    if not path.upper < problem.gamma:
        return None
    roomy = np.sqrt(path.upper * problem.gamma)
    point = next(p for p, c in zip(path.points, path.conditions, strict=True) if c <= roomy)
    point = point.times(np.sqrt(problem.gamma / point.condition()))
    # Cancel the slack's rows along range(b), and then damp them until the rest gives way.
    b, F, S = problem.b, problem.open_loop.F, problem.open_loop.slack(point)
    lengths = np.linalg.norm(b, axis=0) + (~b.any(axis=0))
    inverse = np.linalg.pinv(b / lengths) / lengths[:, None]
    cancelling = -inverse @ (S - S @ b @ inverse / 2)
    for damping in (abs(inverse @ S).max(initial=0) or 1) * 4.0 ** np.arange(-6, 30):
        Y = cancelling + inverse * (damping / (abs(inverse).max() or 1))
        K = adjoint(np.linalg.solve(point.X, F @ adjoint(Y)))
        halved = adjoint(np.linalg.solve(point.X, F @ adjoint(Y + cancelling) / 2))
        if is_positive_definite(problem.closed(halved).slack(point)):
            return Loop(point, K)
    return None


def _step(
    problem: GainProblem, loop: Loop, cones: list[Cone], mu: float, trust: float
) -> tuple[Loop, list[Cone], float, float]:
    """With the squared Newton decrement, and the share of the indefinite terms that was used."""
    closed, X, units = problem.closed(loop.K), loop.point.X, problem.directions()
    # The scalars are c, if there is one, and then the entries of K.
    of_c = [C[1:] for C in coefficients(closed)]
    first = len(of_c[0])
    scalars = [np.concatenate([C, np.zeros((len(units), *C.shape[1:]))]) for C in of_c]
    scalars[2] = np.concatenate([of_c[2], doubled(problem.b @ (units @ (X @ closed.F)))])
    units = np.concatenate([np.zeros((first, *loop.K.shape)), units])
    cost, own = problem.derivatives(loop.K, units)
    mixed = -doubled(np.linalg.solve(X, problem.N @ adjoint(loop.K @ problem.N)) @ units) / 2

    system = NewtonSystem(cones, closed.F, closed.G, scalars)
    trust = 1.0 if trust >= 2 * _MORE_TRUST else trust + _MORE_TRUST
    while not system.factor(mixed * trust if trust else None, own):
        trust = trust - _LESS_TRUST if trust > 2 * _LESS_TRUST else 0.0
    aims = [np.diag(mu / cone.level) for cone in cones]
    dX, ds, dS = system.step(aims, cost)
    decrement = sum(np.vdot(aim, S).real for aim, S in zip(aims, dS, strict=True)) - cost @ ds
    dY = np.tensordot(ds, units, 1) @ X

    length = min(_TO_BOUNDARY * min(map(Cone.reach, cones, dS)), 1.0)
    before = problem.barrier(loop, mu)
    while True:
        point = Point(X + length * dX, loop.point.c and loop.point.c + length * ds[0])
        moved = Loop(point, loop.K + length * adjoint(np.linalg.solve(point.X, adjoint(dY))))
        enough = before - length * decrement / 10 + _CENTRAL * mu / 100
        if problem.barrier(moved, mu) > enough:
            moved = _with_better_gain(problem, moved, mu)
        if problem.barrier(moved, mu) <= enough:
            break
        if (length := length / 2) < _SHORTEST_STEP:
            raise np.linalg.LinAlgError("no step lowers the barrier")
    dZ = [aim - np.diag(cone.level) - S for aim, cone, S in zip(aims, cones, dS, strict=True)]
    dual = min(_TO_BOUNDARY * min(map(Cone.reach, cones, dZ)), 1.0)
    cones = [
        cone.moved(cone.scaled(S) - np.diag(cone.level), dual * Z)
        for cone, S, Z in zip(cones, problem.slacks(moved), dZ, strict=True)
    ]
    return moved, cones, float(decrement), trust


def _with_better_gain(problem: GainProblem, loop: Loop, mu: float) -> Loop:
    """Newton steps in K alone, a convex problem. They undo what a long step's curvature cost."""
    units, XF = problem.directions(), loop.point.X @ problem.open_loop.F
    if (value := problem.barrier(loop, mu)) == np.inf:
        return loop
    for _ in range(_GAIN_STEPS):
        inverse = np.linalg.inv(np.linalg.cholesky(problem.slacks(loop)[2]))
        changes = doubled(inverse @ problem.b @ (units @ (XF @ adjoint(inverse))))
        cost, own = problem.derivatives(loop.K, units)
        gradient = cost - mu * np.trace(changes, axis1=1, axis2=2).real
        flat = changes.reshape(len(units), -1)
        hessian = own + mu * (flat @ adjoint(flat)).real
        step = -np.linalg.solve(hessian + _DAMPING * np.diag(hessian.diagonal()), gradient)
        if -gradient @ step < _CENTRAL * mu:
            break
        least = np.linalg.eigvalsh(np.tensordot(step, changes, 1))[0]
        for length in 0.9 / max(-least, 0.9) * 0.5 ** np.arange(8):
            trial = Loop(loop.point, loop.K + length * np.tensordot(step, units, 1))
            if (lowered := problem.barrier(trial, mu)) < value:
                loop, value = trial, lowered
                break
        else:
            break
    return loop
