"""exp(tL) at the times h, 2h, 4h, …, and a bound on its norm in between.

Each rung holds F = exp(tL) − I. Squared as 2F + F², a slow state keeps its digits beside one that
is 1e30 times faster, where I + F would round them away in the first step.
"""

import math

import numpy as np

from workbench._base.matrix import Array
from workbench._base.memory import require_memory

# The first step has ‖hL‖ ≤ 2⁻¹³. Four Taylor terms are then exact, and a chord errs by its cube.
_FIRST_STEP = -13
_TAYLOR_TERMS = 4
# (a + b)² ≤ θa² + θb²/(θ − 1). Rounding errors grow by √θ a rung, so θ stays near 1.
_THETA = 1.1


def norm(X: Array) -> float:
    """‖X‖₂, for less than half the work of singular values."""
    scale = float(abs(X).max())
    if not 0 < scale < math.inf:
        return scale
    X = X / scale
    return scale * math.sqrt(np.linalg.eigvalsh(X.conj().T @ X)[-1])


def size_of(L: Array) -> float:
    """A cheap bound on ‖L‖₂."""
    return math.sqrt(abs(L).sum(axis=0).max()) * math.sqrt(abs(L).sum(axis=1).max()) or 1.0


def first_step(L: Array) -> float:
    return math.ldexp(1.0, _FIRST_STEP - math.frexp(size_of(L))[1])


def exponential(L: Array, time: float) -> Array:
    """exp(time·L), from its departure from I."""
    doublings = max(math.frexp(time)[1] - math.frexp(first_step(L))[1] + 1, 0)
    F = taylor(L * math.ldexp(time, -doublings))
    for _ in range(doublings):
        F = doubled(F)
    return np.eye(len(L)) + F


def taylor(X: Array) -> Array:
    """exp(X) − I for an X no larger than the first step makes it."""
    F = X / _TAYLOR_TERMS
    for k in range(_TAYLOR_TERMS - 1, 0, -1):
        F = (X + X @ F) / k
    return F


def doubled(F: Array) -> Array:
    return 2 * F + F @ F


class Ladder:
    """Rung k is at the time 2ᵏ·``step``."""

    def __init__(self, L: Array) -> None:
        self.L, self.step = L, first_step(L)
        self._departures = [taylor(L * self.step)]
        self._sags: list[Array] = []
        self._bends: list[Array] = []

    def time(self, rung: int) -> float:
        return math.ldexp(self.step, rung)

    def departure(self, rung: int) -> Array:
        while len(self._departures) <= rung:
            if len(self._departures) % 16 == 0:
                doubles = 3 * (len(self._departures) + 16) * self.L.nbytes / 8
                require_memory(doubles, "following so many time scales", "use a reduced model")
            self._departures.append(doubled(self._departures[-1]))
        return self._departures[rung]

    def exponential(self, rung: int) -> Array:
        return np.eye(len(self.L)) + self.departure(rung)

    def deviation(self, rung: int, start: Array) -> float:
        """A bound on how far exp(tL) strays from its chord, over a rung's time from ``start``.

        Modes that have died add nothing to it, so it suits a stiff loop.
        """
        return float(np.linalg.norm(self._bend(rung) @ start))

    def _bend(self, rung: int) -> Array:
        """R with ‖(exp(sL) − chord(s))x‖ ≤ ‖Rx‖ for 0 ≤ s ≤ the rung's time.

        On a doubled interval that is at most max(‖Rx‖, ‖REx‖) + ‖F²x‖/2.
        """
        if not self._bends:
            X = self.L * self.step
            self._bends.append(1.001 * X @ X / 8)
        while len(self._bends) <= rung:
            R, F = self._bends[-1], self.departure(len(self._bends) - 1)
            rows = np.vstack([R, R + R @ F, F @ F / (2 * math.sqrt(_THETA - 1))])
            self._bends.append(math.sqrt(_THETA) * np.asarray(np.linalg.qr(rows, mode="r")))
        return self._bends[rung]

    def ceiling(self, rung: int, start: Array, end: Array) -> float:
        """A bound on ‖exp(tL)‖ between two times that lie a rung apart, from its two values.

        Each state's energy is at most its chord plus the sag, and a chord is largest at an end.
        Rotation adds nothing to it, so it suits an oscillating loop.
        """
        sag = start.conj().T @ (self._sag(rung) @ start)
        tops = (np.linalg.eigvalsh(X.conj().T @ X + sag)[-1] for X in (start, end))
        return math.sqrt(max(tops))

    def _sag(self, rung: int) -> Array:
        """Z ⪰ P(s) − chord(s) for 0 ≤ s ≤ the rung's time, where P(s) = exp(sL)*exp(sL).

        On a doubled interval, P exceeds the chords of the two halves by Z and by E*ZE. Those
        chords exceed the long one by at most their excess at the midpoint.
        """
        if not self._sags:
            X = self.L * self.step
            slope = X + X.conj().T
            curvature = X.conj().T @ slope + slope @ X
            # |P‴| ≤ 8‖L‖³ exp(2s‖L‖) bounds the change of the curvature.
            remainder = 1.001 * size_of(X) ** 3 * np.eye(len(X))
            self._sags.append(_positive_part(-curvature) / 8 + remainder)
        while len(self._sags) <= rung:
            Z, F = self._sags[-1], self.departure(len(self._sags) - 1)
            gain = F + F.conj().T + F.conj().T @ F
            self._sags.append(
                Z + _positive_part(_change(Z, F)) + _positive_part(-_change(gain, F)) / 2
            )
        return self._sags[rung]


def _change(Z: Array, F: Array) -> Array:
    """E*ZE − Z for E = I + F, without the cancellation."""
    ZF = Z @ F
    return ZF + ZF.conj().T + F.conj().T @ ZF


def _positive_part(H: Array) -> Array:
    values, vectors = np.linalg.eigh(H)
    root = vectors[:, values > 0] * np.sqrt(values[values > 0])
    return root @ root.conj().T
