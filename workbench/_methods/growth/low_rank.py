"""The route for plants with few growing directions: X = cI + UΔU* with a thin U.

The inequality then changes only on the span V of U and AU. Sym(A) is negative definite on the rest,
so a Schur complement leaves an inequality of V's order, which is exact whatever n is. Its dual
lifts to a Z, which an ascent improves; Z and the eigenvectors of its H supply new columns of U.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench._base import progress
from workbench._base.matrix import Array
from workbench._methods.growth.ascent import ascended, leading
from workbench._methods.growth.design import Design
from workbench._methods.growth.gain import GainProblem, least_gain
from workbench._methods.growth.inequality import Inequality, adjoint, doubled, dual_value
from workbench._methods.growth.least import Path, least_condition
from workbench._methods.growth.modes import require_reached_near
from workbench._methods.growth.plant import Operator, Plant, extension
from workbench._methods.growth.whole import effective, room

# From A and B to the least K that makes A − BK dissipate.
LeastFeedback = Callable[[Array, Array], Array]

# Of γ, for the small problem; and the gap between the true bounds at which the rounds end.
_INNER_GAP, _GAP = 2e-5, 1e-4
_ROUNDS = 14
# Columns of U for real data, which take a quarter of a second a Newton step.
_MOST_COLUMNS = 72
_LARGEST_RANK = 8
# A round adds this many directions of H at most, if they are above this share of the first.
_MOST_DIRECTIONS, _MINOR = 4, 1e-2
_GAIN_ROUNDS = 3
_KRYLOV_STEPS = 12
# A vector that keeps less than this of its length adds nothing to U, or to V.
_NEW_TO_U, _NEW_TO_V = 1e-7, 1e-13
# The rest of the space must decay at this share of the top growth rate, and beyond its rounding.
_SPARE, _SPARE_ROUNDINGS = 1e-6, 256 * np.finfo(float).eps


@dataclass(frozen=True)
class Reduced:
    """On V = [U, …], where the loop's inequality has the terms ``open_loop`` and ``b``.

    ``lift`` takes a vector of V to the state that is worst among those with these coordinates.
    """

    U: Array
    lift: Array
    open_loop: Inequality
    b: Array
    kernel: Array

    @cached_property
    def path(self) -> Path:
        return least_condition(self.open_loop.on(self.kernel), _INNER_GAP)


class LowRank:
    name = "low-rank"

    def __init__(
        self, plant: Plant, growing: int, rate: float, least_feedback: LeastFeedback
    ) -> None:
        """``growing`` directions of ker B* gain energy, and none faster than at the ``rate``."""
        self._plant, self._count = plant, growing + plant.inputs.shape[1]
        self._most = _MOST_COLUMNS if plant.dtype.kind == "f" else _MOST_COLUMNS * 3 // 4
        self._spare = max(_SPARE * rate, _SPARE_ROUNDINGS * plant.size)
        self._rate, self._least_feedback = max(rate, self._spare / _SPARE**0.5), least_feedback
        self.V, self._lower = plant.B[:, :0], 1.0

    def least(self) -> Iterator[Design]:
        if (reduced := self._best) is None:
            return
        inequality = reduced.open_loop.on(reduced.kernel)
        for gap in (None, 1e-3, 0.1):
            path = reduced.path if gap is None else least_condition(inequality, gap)
            with suppress(np.linalg.LinAlgError):
                if path.points:
                    spare = min(room(inequality, path.points[-1]), self._spare) / 2
                    yield self._with_gain(Design(path.points[-1], spare, reduced.U))

    def within(self, gamma: float) -> Iterator[Design]:
        if (reduced := self._best) is None:
            return
        N = adjoint(np.linalg.qr(self._plant.to_force(reduced.U))[1])
        problem = GainProblem(reduced.open_loop, effective(reduced.b), N, gamma)
        for loop in reversed(least_gain(problem, reduced.path, steps=100)):
            with suppress(np.linalg.LinAlgError):
                spare = min(room(problem.closed(loop.K), loop.point), self._spare) / 2
                # A minimum among these energies need not be one among all.
                yield self._with_gain(Design(loop.point, spare, reduced.U, None, not loop.K.any()))

    @cached_property
    def _inverse(self) -> Operator:
        """Of −(Sym(A) + spare)."""
        return self._plant.resolvents(-self._spare, hermitian=True)[0]

    def _hermitian(self, Y: Array) -> Array:
        return (self._plant.times(Y) + self._plant.adjoint_times(Y)) / 2

    @cached_property
    def _growing(self) -> Array:
        """Sym(A)'s eigenvectors with eigenvalues that are not negative, from a block method."""
        plant, width = self._plant, min(self._count + 2, self._plant.n)
        inverse = plant.resolvents(1.2 * self._rate, hermitian=True)[0]
        block = np.random.default_rng(0).standard_normal((plant.n, width)).astype(plant.dtype)
        for _ in range(_KRYLOV_STEPS // 4):
            basis = block = extension(block[:, :0], inverse(block), _NEW_TO_V)
            for _ in range(4):
                basis = np.hstack([basis, block := extension(basis, inverse(block), _NEW_TO_V)])
            values, vectors = np.linalg.eigh(adjoint(basis) @ self._hermitian(basis))
            block = basis @ vectors[:, -width:]
        return block[:, values[-width:] > -self._rate / 100]

    @cached_property
    def _best(self) -> Reduced | None:
        """Raises ``UnreachedModeError`` if it comes upon the reason that there is none."""
        plant, best = self._plant, None
        # The field of values lies left of this pole.
        forward, backward = plant.resolvents(2 * self._rate)
        fresh = extension(plant.inputs, self._growing, _NEW_TO_U)
        U = np.hstack([plant.inputs, fresh])
        # A Riccati equation's solution is a feasible energy, and lies near this Krylov space.
        for _ in range(2):
            if U.shape[1] + fresh.shape[1] <= self._most * 2 // 3:
                U = np.hstack([U, fresh := extension(U, backward(fresh), _NEW_TO_U)])
        for _ in range(_ROUNDS):
            reduced = self._reduced(U)
            if reduced.path.upper < (best.path.upper if best else np.inf):
                best = reduced
            V = plant.on_kernel(reduced.lift @ (reduced.kernel @ reduced.path.V))
            V = V @ leading(V, plant.adjoint_times(V), _LARGEST_RANK)
            missing = self._missing(U, V)
            candidates = [missing, smooth := forward(missing), backward(smooth)]
            space = extension(plant.inputs, np.hstack([self.V, V, U, *candidates]), _NEW_TO_U)
            if best is None and plant.is_sparse:
                require_reached_near(plant, space, self._rate)
            self._raise_bound(space, V)
            if best and best.path.upper <= self._lower * (1 + _GAP):
                break
            if U.shape[1] >= self._most or not missing.size:
                break
            for block in candidates:
                U = np.hstack([U, extension(U, block, _NEW_TO_U)])[:, : self._most]
        return best

    def _missing(self, U: Array, V: Array) -> Array:
        """What U lacks most of the range of H."""
        G = self._plant.adjoint_times(V)
        H = np.hstack([V * np.linalg.norm(G, axis=0), G * np.linalg.norm(V, axis=0)])
        left, sizes, _ = np.linalg.svd(H - U @ (adjoint(U) @ H), full_matrices=False)
        return extension(U, left[:, sizes > _MINOR * sizes[0]][:, :_MOST_DIRECTIONS], _NEW_TO_U)

    def _raise_bound(self, space: Array, V: Array) -> None:
        R = np.linalg.qr(np.hstack([space, self._plant.adjoint_times(space)]), mode="r")
        F, G = np.hsplit(np.asarray(R), 2)
        y = ascended(F, G, adjoint(space) @ V)
        if (value := dual_value(F @ y, G @ y)) > self._lower:
            self.V, self._lower = space @ y, value

    def _schur(self, V: Array, k: int) -> tuple[Array, Array]:
        """Sym(A)'s complement on V, and its lift. The spare rate is added off V[:, :k]."""
        Y = self._inverse(V)
        Y = Y @ np.linalg.inv(adjoint(V) @ Y)
        # This form is stationary in Y, so Y's errors enter squared.
        T = doubled(adjoint(Y) @ (self._hermitian(Y) + self._spare * Y)) / 2
        return T - self._spare * np.diag(np.arange(len(T)) < k), Y

    def _reduced(self, U: Array) -> Reduced:
        plant, k = self._plant, U.shape[1]
        progress.report(f"reducing to an energy of rank {k}")
        AU = plant.times(U)
        V = np.hstack([U, extension(U, AU, _NEW_TO_V)])
        (T, lift), m = self._schur(V, k), V.shape[1]
        F, G = np.eye(k, m), adjoint(AU) @ V
        kernel = np.eye(m)[:, plant.inputs.shape[1] :]
        inequality = Inequality(F, G, 2 * T - doubled(adjoint(G) @ F))
        return Reduced(U, lift, inequality, F.T @ (adjoint(U) @ plant.B), kernel)

    def _with_gain(self, design: Design) -> Design:
        """With nearly the least K for that energy. Its rows are the lifts of a small problem's."""
        plant, U, point = self._plant, design.U, design.point
        if not plant.is_sparse or U is None or point.c is None:
            return design
        progress.report("finding the least K for that energy")
        k, pulled = U.shape[1], plant.adjoint_times(U)
        Q = point.c * np.linalg.inv(point.X)
        V, rows = U, pulled
        for _ in range(_GAIN_ROUNDS):
            V = np.hstack([V, extension(V, rows, _NEW_TO_V)])
            S, lift = self._schur(V, k)
            S[:k] += (Q - np.eye(k)) @ (adjoint(pulled) @ V)
            S[:k, :k] += design.spare * Q
            b = np.eye(len(S), k) @ Q @ (adjoint(U) @ plant.B)
            # In these coordinates the norm of K is the user's.
            R = np.linalg.qr(plant.to_force(V))[1]
            gain = self._least_feedback(R @ doubled(S) @ adjoint(R) / 2, R @ b)
            K = adjoint(V @ np.linalg.solve(R, adjoint(gain)))
            rows = plant.from_force(plant.to_state(lift @ adjoint(gain @ R)))
        return replace(design, K=K)
