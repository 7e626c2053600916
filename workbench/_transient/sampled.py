"""The peak and the rightmost pole of a large loop, from products with exp(tL) alone.

Every value is the growth of an actual state, so the peak is at least what is found. That no other
state or time does better is evidence only.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from workbench._base import progress
from workbench._base.errors import ConvergenceError
from workbench._base.matrix import Array
from workbench._transient.peak import Peak, Reason
from workbench._transient.propagator import OutOfWork, Propagator

# Residuals of a singular vector while scanning, and near the peak. Its value errs by their square.
_ROUGH, _FINE = 2e-2, 1e-4
_LANCZOS_STEPS = 40
# A norm this far below 1 is not one that Lanczos merely underestimates.
_DECAYED = 0.9
# Times are at most √2 apart wherever the growth is this near the record.
_NEAR = 0.7
_CLOSED, _STILL = 1e-8, 1e-7
_MOST_SAMPLES, _LARGEST = 400, 1e12
# Arnoldi's method on exp(tL) starts once t changes a state's norm by this factor.
_SELECTIVE = 20
_ARNOLDI_STEPS, _STAGES, _CONVERGED = 12, 6, 1e-8
# The share of the work that the search for the pole must leave.
_RESERVED = 0.6

Noise = Callable[[], Array]


@dataclass(frozen=True)
class Pole:
    """The real part of the rightmost pole, and a time by which its mode dominates."""

    real: float
    error: float
    time: float


@dataclass(frozen=True)
class _Sample:
    time: float
    value: float
    slope: float
    state: Array
    residual: float
    tolerance: float


def rightmost_pole(flow: Propagator, noise: Noise, time: float) -> Pole | None:
    """The largest eigenvalue of exp(tL) belongs to it, whatever its frequency.

    ``time`` is a short one to start from. Two times must agree on the pole.
    """
    flow.work -= _RESERVED
    try:
        return _rightmost(flow, noise(), time)
    except OutOfWork:
        return None
    finally:
        flow.work += _RESERVED


def _rightmost(flow: Propagator, x: Array, time: float) -> Pole | None:
    for _ in range(_MOST_SAMPLES):
        progress.report(f"following the loop to t = {time:.1e}")
        before = x / flow.norm(x)
        x = flow.follow(before, time, _FINE).end
        if not 1 / _SELECTIVE < flow.norm(x) < _SELECTIVE or flow.norm(x - before) < _STILL:
            break
        time *= 4
    last = math.nan
    for _ in range(_STAGES):
        if not 0 < flow.norm(x) < math.inf:
            break
        progress.report(f"seeking the rightmost pole at t = {time:.1e}")
        modulus, residual, x = _dominant(flow, x, time)
        if not 1 / _LARGEST < modulus < _LARGEST:
            time /= 5
            continue
        real = math.log(modulus) / time if residual <= _CONVERGED else math.nan
        if (error := 4 * abs(real - last) + _CONVERGED / time) <= _FINE * (abs(real) + 1 / time):
            return Pole(real, error, time)
        last, time = real, time * (3 if math.isnan(real) else 0.7)
    return None


def _dominant(flow: Propagator, x: Array, time: float) -> tuple[float, float, Array]:
    for V, H, rest in flow.arnoldi(
        lambda v: flow.follow(v, time, _CONVERGED / 100).end, x / flow.norm(x), _ARNOLDI_STEPS
    ):
        values, vectors = np.linalg.eig(H)
        modulus, y = float(abs(values).max()), vectors[:, abs(values).argmax()]
        x = (y if flow.dtype.kind == "c" else y.real + y.imag) @ V
        if (residual := float(rest * abs(y[-1]) / (modulus or 1))) <= _CONVERGED:
            break
    return modulus, residual, x


def growing_state(flow: Propagator, noise: Noise, time: float) -> Array:
    """The initial state that excites an unstable loop most, roughly."""
    x = noise()
    with suppress(OutOfWork):
        for _ in range(_STAGES):
            x = flow.follow(x / flow.norm(x), time, _FINE, adjoint=True).end
    return x / flow.norm(x)


def sampled_peak(flow: Propagator, noise: Noise, abscissa: float, fastest: Array) -> Peak:
    """``fastest`` is the state that gains energy at the rate ``abscissa`` > 0."""
    search = _Search(flow, noise, fastest)
    reason: Reason = "open"
    # Half of what is left is kept for closing in on the best sample.
    flow.work -= (kept := flow.work / 2)
    with suppress(OutOfWork):
        reason = search.scan(abscissa)
    flow.work += kept
    if not search.samples:
        raise ConvergenceError(
            "the loop oscillates too fast to be followed at this size; use a reduced model"
        )
    try:
        search.refine()
    except OutOfWork:
        reason = "open"
    best, last = search.best(), max(search.samples)
    if best.value <= 1:
        return Peak(1.0, 0.0, fastest, reason, error=_CLOSED, horizon=last, sampled=True)
    flow.work = 1.0
    checked = flow.norm(flow.follow(best.state, best.time, _CLOSED / 100, detune=1).end)
    error = 4 * abs(checked - best.value) + 10 * best.value * (best.residual**2 + _CLOSED)
    tends = reason == "repeats" and search.samples[last].value >= best.value - error
    time, window = (math.inf, (last, math.inf)) if tends else (best.time, search.window(error))
    return Peak(checked, time, best.state, reason, math.inf, error, window, last, sampled=True)


class _Search:
    def __init__(self, flow: Propagator, noise: Noise, start: Array) -> None:
        self._flow, self._noise = flow, noise
        self._start, self._scout = self._unit(start), self._unit(noise())
        self.samples: dict[float, _Sample] = {}

    def best(self) -> _Sample:
        return max(self.samples.values(), key=lambda sample: sample.value)

    def scan(self, abscissa: float) -> Reason:
        """Double the time until every state has shrunk, after which no record can follow."""
        time = 1 / (2 * abscissa)
        first = sample = self._measure(time, _ROUGH, scout=True)
        # Before a time t the growth is at most exp(abscissa·t).
        while (first.slope <= 0 or first.value < 1) and abscissa * first.time > max(
            math.log(self.best().value or 1), _CLOSED
        ):
            first = self._measure(first.time / 4, _ROUGH, scout=True)
        while sample.value >= _DECAYED:
            if sample.value > _LARGEST or len(self.samples) > _MOST_SAMPLES / 2:
                return "open"
            before, sample = sample, self._measure(2 * sample.time, _ROUGH, scout=True)
            if abs(sample.slope) + abs(before.slope) < _STILL:
                return "repeats"
        return "decays"

    def refine(self) -> None:
        """Sample where a cubic through two neighbours' values and slopes beats the record."""
        while len(self.samples) < _MOST_SAMPLES:
            best = self.best()
            pairs = list(pairwise(sorted(self.samples.values(), key=lambda sample: sample.time)))
            near = [(a, b) for a, b in pairs if max(a.value, b.value) > _NEAR * max(best.value, 1)]
            if wide := [a.time * b.time for a, b in near if b.time > 1.5 * a.time]:
                self._measure(math.sqrt(wide[0]), _ROUGH)
                continue
            value, time = max((_crest(a, b) for a, b in near), default=(0.0, 0.0))
            if value > max(best.value, 1) * (1 + _CLOSED) and time not in self.samples:
                self._measure(time, _FINE)
                for rough in [x for x in self.samples.values() if x.tolerance > _FINE]:
                    # So close by, its error would bend the cubic.
                    if abs(math.log(rough.time / time)) < 0.05:
                        del self.samples[rough.time]
            elif best.tolerance > _FINE:
                self._measure(best.time, _FINE, scout=True)
            else:
                return
        raise OutOfWork

    def window(self, error: float) -> tuple[float, float]:
        """The times at which a hump of the observed curvature is within the error of its top."""
        best = self.best()
        others = [(math.log(x.time / best.time), x) for x in self.samples.values() if x is not best]
        apart = [(abs(gap), (best.slope - x.slope) / gap) for gap, x in others if abs(gap) > _FINE]
        if (curvature := min(apart, default=(0.0, 0.0))[1]) <= 0:
            return 0.0, math.inf
        reach = abs(best.slope) / curvature + math.sqrt(2 * error / best.value / curvature)
        return best.time * max(1 - reach, 0), best.time * (1 + reach)

    def _measure(self, time: float, tolerance: float, scout: bool = False) -> _Sample:
        progress.report(f"the largest growth at t = {time:.4g}")
        flow, accuracy = self._flow, tolerance**2 / 10
        nearest = min(self.samples, key=lambda other: abs(math.log(other / time)), default=None)
        x = self._start if nearest is None else self.samples[nearest].state
        if scout:
            # The worst state can jump, so a second one keeps seeking growth away from it.
            image = flow.follow(self._scout + self._unit(self._noise()), time, _ROUGH).end
            found = flow.follow(self._unit(image), time, _ROUGH, adjoint=True).end
            self._scout = self._unit(flow.orthogonalise(found, x[None])[0])
            x = self._unit(x + self._scout)
        x, residual = self._lanczos(x, time, tolerance, accuracy)
        path = flow.follow(x, time, accuracy)
        sample = _Sample(time, flow.norm(path.end), path.slope, x, residual, tolerance)
        self.samples[time] = sample
        # An oscillation between the samples shows in this state's own path.
        k = int(np.argmax(path.norms * (path.times > time / 4)))
        record = max(self.best().value, 1)
        if path.norms[k] > record * (1 + _ROUGH / 10) and path.times[k] not in self.samples:
            top = flow.follow(x, crest := float(path.times[k]), accuracy)
            self.samples[crest] = _Sample(crest, flow.norm(top.end), top.slope, x, 1.0, 1.0)
        return sample

    def _lanczos(
        self, x: Array, time: float, tolerance: float, accuracy: float
    ) -> tuple[Array, float]:
        """The top eigenvector of exp(tL)*exp(tL), and its relative residual."""
        follow = partial(self._flow.follow, time=time, tolerance=accuracy)
        for V, T, rest in self._flow.arnoldi(
            lambda v: follow(follow(v).end, adjoint=True).end, x, _LANCZOS_STEPS
        ):
            values, vectors = np.linalg.eigh(T, UPLO="U")
            residual = float(rest * abs(vectors[-1, -1]) / (abs(values[-1]) or 1))
            if residual <= tolerance or (len(V) > 2 and values[-1] < _ROUGH):
                break
        return self._unit(vectors[:, -1] @ V), residual

    def _unit(self, x: Array) -> Array:
        return x.astype(self._flow.dtype) / (self._flow.norm(x) or 1)


def _crest(a: _Sample, b: _Sample) -> tuple[float, float]:
    """The highest value, and its time, of the cubic in log t between two samples."""
    width, rise = math.log(b.time / a.time), b.value - a.value
    left, right = a.slope * a.value * width, b.slope * b.value * width
    cubic = np.polynomial.Polynomial(
        [a.value, left, 3 * rise - 2 * left - right, left + right - 2 * rise]
    )
    roots = np.asarray(cubic.deriv().roots(), dtype=complex)
    inside = [z.real for z in roots if not z.imag and 0 < z.real < 1]
    crests = ((float(cubic(s)), a.time * math.exp(s * width)) for s in inside if width > _FINE)
    return max(crests, default=(0.0, 0.0))
