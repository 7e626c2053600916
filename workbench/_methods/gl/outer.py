"""GL's outer problem: the least ε at which f(ε) = min F vanishes, by Newton's method from the left.

Since f′ = −‖G‖ and the zero is double, the classical step f/‖G‖ halves the distance that is left,
and the doubled step squares it. Both are in the paper's "A gradient system approach".
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from workbench._base import progress
from workbench._base.errors import InputError
from workbench._base.matrix import Array
from workbench._base.memory import require_memory
from workbench._linalg.arithmetic import DOUBLES, Scalar, frobenius, log10
from workbench._methods.candidate import Candidate
from workbench._methods.gl.flow import Flow
from workbench._methods.gl.point import Point
from workbench._model.reduction import reduce
from workbench._model.standard_form import Pair
from workbench._results.solution import Step

INNER_STEPS = ("auto", "euler", "implicit")
OUTER_STEPS = ("doubled", "classical")

# Explicit steps that "auto" spends at one ε before it calls the flow stiff.
_EULER_PATIENCE = 40
_EULER_LIMIT = 3000
# The paper's stopping rule, here relative to f(0).
_EULER_ZERO = 1e-16
# Outer steps, apart from those that each digit adds; the classical step takes 3.3 for one.
_OUTER_STEPS, _CLASSICAL_STEPS_PER_DIGIT = 100, 4
# A landing starts this many times closer than its errors suggest, and each retry as much again.
_CLOSER = 10
# How often an outer step is shortened, and the landing corrected, before GL gives up.
_RETREATS, _CORRECTIONS = 4, 8
# Eigenvalues within this many rounding errors of zero have landed.
_LANDED = 64
# ‖Bᵀx‖/‖B‖ below which an eigenvalue ends the run, and below which a stall is blamed on it.
_UNCONTROLLABLE, _WEAK = 1e-6, 1e-2
# A doubled step stops at most this share short of the zero, where the inner problem is well posed.
_SHORT = 0.25
# The angle between K and G at which the flow counts as settled: ε errs by its square.
_SETTLED_ANGLE = 1e-4
# Past this rounding error in G's direction, coming closer to the zero gains nothing.
_EXHAUSTING_BLUR = 1e-3
# Easing strong inputs to this ratio costs about its fourth power in the norm; milder ones follow.
_EASED_RATIOS = (1e4, 1e3, 1e2)
# Refining from doubles gains a fixed number of digits a step, and whole eigendecompositions double
# them. The former wins from this many states, and one more for so many digits.
_REFINE_FROM, _DIGITS_PER_STATE = 6, 30
_TOO_STIFF = "the flow is too stiff for this precision"


@dataclass(frozen=True)
class Settings:
    """``m`` counts eigenvalues of the real form, where each has this ``multiplicity``."""

    positive_only: bool
    m: int | None = None
    inner: str = "auto"
    outer: str = "doubled"
    multiplicity: int = 1


def solve_gl(pair: Pair, rank: int, settings: Settings) -> Candidate:
    """GL on a strictly feasible pair whose B has the given rank."""
    kind = _flow_for(pair)
    open_loop = kind(pair, 1, positive_only=True, raises_m=False).at(pair.B.T * 0)
    m = starting_m(settings, int((open_loop.values > pair.tolerance).sum()), rank)
    n, q = pair.B.shape
    require_memory(4 * (q * min(m, q)) ** 2 + n * q * q, "GL's Newton system", 'use method="dual"')

    def run(B: Array, kind: type[Flow] = Flow) -> Candidate:
        posed = replace(pair, B=B)
        flow = kind(posed, m, positive_only=settings.positive_only, raises_m=raises_m(settings))
        return Iteration(flow, settings).run()

    found = run(pair.B, kind)
    if kind is not Flow and found.failure and _TOO_STIFF in found.failure:
        return run(pair.B)
    if found.failure and pair.arithmetic is DOUBLES and settings.inner != "euler":
        for easing in _easings(pair):
            if not (eased := run(pair.B * easing)).failure:
                return replace(eased, K=eased.K * easing[:, None])
    return found


def _flow_for(pair: Pair) -> type[Flow]:
    n = len(pair.B)
    if pair.arithmetic is DOUBLES or n < _REFINE_FROM + pair.arithmetic.digits / _DIGITS_PER_STATE:
        return Flow
    from workbench._methods.gl.refined import RefinedFlow

    return RefinedFlow


def _easings(pair: Pair) -> Iterator[Array]:
    """Factors that weaken the inputs which are far stronger than the weakest one needed.

    Such inputs make the flow stiff, yet their rows add next to nothing to ‖K‖. The eased problem
    has the same closed loops, and the check shows how near its K comes to the least.
    """
    strengths = np.linalg.norm(pair.B, axis=0)
    levels = np.unique(strengths[strengths > 0])[::-1]
    if levels[0] <= _EASED_RATIOS[-1] * levels[-1]:
        return
    enough = (
        s for s in levels if reduce(replace(pair, B=pair.B * (strengths >= s))).status == "feasible"
    )
    needed = next(enough, levels[-1])
    for ratio in _EASED_RATIOS:
        if levels[0] > ratio * needed:
            yield np.minimum(ratio * needed / np.maximum(strengths, needed), 1)


def raises_m(settings: Settings) -> bool:
    return settings.positive_only and settings.m is None


def starting_m(settings: Settings, positive: int, rank: int) -> int:
    m = settings.m or max(positive, settings.multiplicity)
    if not settings.positive_only and m > rank:
        raise InputError(
            f"m = {m // settings.multiplicity} is too large for plain GL: feedback can bring "
            f"at most rank(B) = {rank // settings.multiplicity} eigenvalues to zero. "
            'Lower m, or use "gl+"'
        )
    return m


class Iteration:
    def __init__(self, flow: Flow, settings: Settings) -> None:
        self._flow, self._settings = flow, settings
        self._history: list[Step] = []
        multiprecision = flow.pair.arithmetic is not DOUBLES
        self._stiff = settings.inner == "implicit" or multiprecision

    def run(self) -> Candidate:
        flow = self._flow
        origin = flow.at(flow.pair.B.T * 0)
        self._record(origin)
        if not origin.slope:
            return self._stalled(origin)
        if self._settings.inner == "euler":
            return self._explicit(origin)
        return self._following_the_path(origin)

    def _explicit(self, origin: Point) -> Candidate:
        """The paper's iteration: explicit steps only, and it stops on the squared eigenvalues."""
        flow, zero = self._flow, max(_EULER_ZERO * origin.f, origin.noise**2)
        factor = 2 if self._settings.outer == "doubled" else 1
        point = bounding = origin
        for _ in range(_OUTER_STEPS):
            direction = point.K if point.epsilon else -point.G
            point = flow.on_sphere(direction, point.epsilon + factor * point.f / point.slope)
            # The doubled step overshoots by the square of the angle; the classical one has room.
            angle = min(_SETTLED_ANGLE, (point.f / origin.f) ** (0.5 if factor == 2 else 0.25))
            point, settled = flow.euler(point, angle, zero, _EULER_LIMIT)
            self._record(point)
            if point.f <= zero:
                return self._result(point, bounding)
            bounding = point if settled else bounding
            if self._is_hopeless(point) or (not settled and self._m_is_too_small(point)):
                break
        return self._stalled(point)

    def _following_the_path(self, origin: Point) -> Candidate:
        """Stay a little short of the zero, where the inner problem is still well posed."""
        flow, classical = self._flow, self._settings.outer == "classical"
        first = 2 * origin.f / origin.slope * (0.5 if classical else 1 - _SHORT)
        point, settled = self._settle(flow.on_sphere(-origin.G, first))
        closeness = 1 / _CLOSER
        self._record(point)
        per_digit = _CLASSICAL_STEPS_PER_DIGIT if classical else 1
        for _ in range(_OUTER_STEPS + per_digit * flow.pair.arithmetic.digits):
            if not point.active:
                return self._result(point, point)
            if self._is_hopeless(point) or not settled:
                break
            # The last step errs by the square of the eigenvalues, and by the square of the blur,
            # which grows as they shrink. This balances the two.
            floor = np.sqrt(point.blur * point.residual * origin.residual) * closeness
            if point.residual <= 2 * floor:
                landing = self._land(point)
                exhausted = point.blur > _EXHAUSTING_BLUR
                if landing.residual <= _LANDED * landing.noise * (_LANDED if exhausted else 1):
                    self._record(landing)
                    return self._result(landing, point)
                if exhausted:
                    break
                # Near a borderline the path bends sharply at its end, so come closer first.
                point, closeness = flow.resumed(point), closeness / _CLOSER
                continue
            distance = self._distance(point)
            short = 0.5 if classical else min(np.sqrt(distance / point.epsilon), _SHORT)
            short = max(short, floor / point.residual)
            for _ in range(_RETREATS):
                trial, settled = self._settle(flow.step(point, growth=distance * (1 - short)))
                if settled or self._m_is_too_small(trial):
                    break
                point, short = flow.resumed(point), short**0.25
            self._record(point := trial)
        return self._stalled(point)

    def _land(self, point: Point) -> Point:
        """The full doubled step, and then least changes that take its eigenvalues to zero."""
        flow = self._flow
        landing = flow.step(point, growth=self._distance(point))
        for _ in range(_CORRECTIONS):
            landing = flow.refreshed(landing) or landing
            if landing.residual <= landing.noise:
                break
            corrected = flow.corrected(landing, point.active, point.multiplier)
            if corrected.residual >= landing.residual:
                break
            landing = corrected
        return landing

    def _settle(self, point: Point) -> tuple[Point, bool]:
        flow = self._flow
        while True:
            angle = (
                min(_SETTLED_ANGLE, self._distance(point) / point.epsilon / 10)
                if point.slope
                else 0
            )
            settled = False
            if not self._stiff:
                point, settled = flow.euler(point, angle, 0, _EULER_PATIENCE)
                self._stiff = not settled
            if not settled:
                point, settled = flow.implicit(point, angle)
            if (sharper := flow.refreshed(point)) is None:
                return point, settled
            point = sharper

    @staticmethod
    def _distance(point: Point) -> Scalar:
        """The doubled Newton step, less what is owed to K and G not being quite aligned.

        For GL(m)+ it ends at the dual bound of P = Σ λᵢxᵢxᵢᵀ, so it cannot pass the zero.
        """
        doubled = 2 * point.f / point.slope
        return max(doubled - point.epsilon * point.angle**2, doubled / 2)

    def _is_hopeless(self, point: Point) -> bool:
        held = sum(point.values[i] ** 2 / 2 for i in self._uncontrollable(point))
        return bool(held > point.f / 2 or not point.slope or point.multiplier <= 0)

    def _uncontrollable(self, point: Point, level: float = _UNCONTROLLABLE) -> list[int]:
        weak = level * frobenius(point.pair.B)
        return [
            i
            for i in range(point.active)
            if point.values[i] < -8 * point.noise and frobenius(point.Z[:, i]) <= weak
        ]

    def _m_is_too_small(self, point: Point) -> bool:
        m = self._flow.m
        return m < len(point.values) and bool(point.values[m] > point.values[m - 1] / 2 > 0)

    def _stalled(self, point: Point) -> Candidate:
        m = self._flow.m // self._settings.multiplicity
        name = f"GL({m})" + "+" * self._settings.positive_only
        if self._m_is_too_small(point):
            cause = (
                f"m = {m} is too small: eigenvalue {m + 1} is positive and has caught up with "
                f'eigenvalue {m}. Raise m, or use "gl+" and leave m out'
            )
        elif weak := self._uncontrollable(point, _WEAK):
            index = weak[0] // self._settings.multiplicity + 1
            cause = (
                f"eigenvalue {index} of the {m} in the functional is negative and uncontrollable "
                '(Bᵀx ≈ 0 for its eigenvector), so no feedback can bring it to zero. Use "gl+", '
                "which ignores negative eigenvalues"
            )
        elif point.active and point.values[point.active - 1] < -point.residual / 2:
            cause = 'f has stopped falling, held up by a negative eigenvalue. Use "gl+" or lower m'
        else:
            cause = f'{_TOO_STIFF}, as it is near a borderline or with a weak input. Use "dual"'
        return replace(self._result(point, point), failure=f"{name} stalled: {cause}")

    def _result(self, point: Point, bounding: Point) -> Candidate:
        """``bounding`` is an equilibrium with f > 0, whose eigenvalues make the dual P."""
        lift, count = self._flow.lift, int((bounding.values[: bounding.active] > 0).sum())
        duals = []
        if count and bounding.slope:
            weights = bounding.values[:count] * (point.epsilon / bounding.slope)
            duals = [lift(bounding.X[:, :count] * np.sqrt(weights))]
        return Candidate(lift(point.K.T).T, duals, self._history)

    def _record(self, point: Point) -> None:
        flow = self._flow
        values = tuple(point.values[: flow.m])
        self._history.append(
            Step(point.epsilon, point.f, values, flow.euler_steps, flow.implicit_steps)
        )
        flow.euler_steps = flow.implicit_steps = 0
        if point.f:
            fallen = log10(point.f) - log10(self._history[0].f)
            progress.report(f"GL step {len(self._history) - 1}: f/f(0) ≈ 1e{fallen:.0f}")
