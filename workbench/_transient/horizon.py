"""The time after which a dense loop sets no new record, and the reason."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import count, pairwise

import numpy as np

from workbench._base import progress
from workbench._base.matrix import Array
from workbench._linalg.poles import Poles
from workbench._transient.ladder import Ladder, doubled, exponential, norm, taylor
from workbench._transient.peak import Reason

_EPS = float(np.finfo(float).eps)
# Once a twin differs by this much, doubles say no more about later times.
_LOST = 1e-3
# The bound between samples holds fourth powers of the norm.
_LARGEST = 1e70
SAFETY = 4
# After this many of its time constants a mode has died, or swamps all others.
_LIFETIMES = 64
# No rounding error is small enough to follow the slowest state for longer.
_LONGEST = 2.0**60
_DRIFT, _DRIFTING_RUNGS = 1.5, 4
_COMMENSURATE, _MOST_HARMONICS, _TRIES = 1e-13, 100, 8
# Undamped modes that never repeat are followed for this many of their longest periods.
_PERIODS = 2000


@dataclass(frozen=True)
class Horizon:
    """The search may end at this rung. A loop that "repeats" with ``period`` 0 has a limit."""

    rung: int
    reason: Reason
    period: float = 0.0


def horizon_of(ladder: Ladder, twin: Array, poles: Poles) -> Horizon:
    """Climb until ‖exp(tL)‖ < 1, after which every value is less than one that came t earlier."""
    marginal = poles.stable is False and not poles.grows
    settling, period, slowest_turn = _rhythm(poles) if marginal else (math.inf, None, 0.0)
    other, norms = taylor(twin * ladder.step), [1.0]
    rate = poles.values[0].real
    longest = _LONGEST / min(poles.slowest, abs(rate) or math.inf, 1 / ladder.step)
    for rung in count():
        progress.report(f"following the loop to t = {ladder.time(rung):.1e}")
        time, F, E = ladder.time(rung), ladder.departure(rung), ladder.exponential(rung)
        value = norm(E)
        noise = SAFETY * float(np.linalg.norm(F - other)) + 64 * len(E) * _EPS * value
        if rung and (noise > SAFETY * _LOST * max(value, 1) or value > _LARGEST or time > longest):
            break
        if poles.grows and time * rate > _LIFETIMES:
            break
        if value + noise < 1 and not (marginal or poles.grows):
            return Horizon(rung, "decays")
        if period is not None and time >= max(settling, period):
            # As many periods on as have passed, where a drift would have doubled the norm.
            again = time + period * math.ceil(time / period) if period else 0.0
            later = exponential(ladder.L, again) if period else ladder.exponential(rung + 1)
            if np.linalg.norm(later - E) <= SAFETY * noise:
                return Horizon(rung + 1, "repeats", period)
            if period and time > _TRIES * max(settling, period):
                period = None
        norms.append(value)
        other = doubled(other)
    if poles.grows:
        return Horizon(rung - 1, "grows")
    last = [max(norms[:-_DRIFTING_RUNGS], default=1.0), *norms[-_DRIFTING_RUNGS:]]
    if marginal and all(b > _DRIFT * a for a, b in pairwise(last)):
        return Horizon(rung - 1, "drifts")
    if marginal and slowest_turn:
        enough = math.ceil(math.log2((settling + _PERIODS * slowest_turn) / ladder.step))
        rung = min(rung, enough + 1)
    return Horizon(rung - 1, "open")


def _rhythm(poles: Poles) -> tuple[float, float | None, float]:
    """When the damped modes have died; the others' common period, if any; and their longest."""
    values, slowest = poles.values, poles.slowest if poles.slowest < math.inf else 1.0
    blur = poles.error + 1e3 * _EPS * np.maximum(abs(values), slowest)
    undamped = values.real >= -blur
    settling = _LIFETIMES / min([*-values[~undamped].real, slowest])
    frequencies = np.sort(abs(values[undamped & (abs(values.imag) > blur)].imag))
    if not len(frequencies):
        return settling, 0.0, 0.0
    turn, ratios = 2 * math.pi / frequencies[0], frequencies / frequencies[0]
    nearest = [Fraction(ratio).limit_denominator(_MOST_HARMONICS) for ratio in ratios]
    turns = math.lcm(*(fraction.denominator for fraction in nearest))
    exact = np.allclose(ratios, np.array(nearest, dtype=float), rtol=_COMMENSURATE, atol=0)
    return settling, turns * turn if exact and turns <= _MOST_HARMONICS else None, turn


class Envelope:
    """A bound from the modes L = VΛV⁻¹ that ignores their phases, and so never rises.

    It spares following a lightly damped loop through all its periods.
    """

    def __init__(self, L: Array) -> None:
        self._L, self._from = L, cache(self._bound_from)

    @cached_property
    def _modes(self) -> tuple[Array, Array, Array, float] | None:
        values, V = np.linalg.eig(self._L)
        if not np.linalg.cond(V) < _EPS**-0.5:
            return None
        W = np.linalg.inv(V)
        balance = np.sqrt(np.linalg.norm(W, axis=1))
        V, W = V * balance, W / balance[:, None]
        # What rounding leaves off the diagonal, or right of the axis, acts as a slow growth.
        drift = norm(W @ (self._L @ V - V * values)) + max(values.real.max(), 0)
        return np.minimum(values.real, 0), V, W, drift

    def between(self, start: float, end: float) -> float:
        """For ``end`` = ∞, rounding is taken to leave the modes as they are."""
        if self._modes is None:
            return math.inf
        drift = self._modes[3] * (start if end == math.inf else end)
        if drift > 1:
            return math.inf
        # Few distinct times keep the cost down, and an earlier one gives a bound too.
        mantissa, power = math.frexp(start)
        start = math.ldexp(math.floor(32 * mantissa), power - 5)
        return self._from(start) + self._from(0.0) * math.expm1(drift)

    def _bound_from(self, time: float) -> float:
        assert self._modes is not None
        rates, V, W, _ = self._modes
        decay = np.exp(rates * time / 2)
        return norm(V * decay) * norm(decay[:, None] * W)
