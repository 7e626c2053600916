"""The norm of exp(tM) over time."""

from collections.abc import Iterator
from itertools import accumulate, repeat

import numpy as np
import scipy

from workbench._base import progress
from workbench._base.matrix import Array
from workbench._transient.ladder import exponential

_DECAYED, _DIVERGED = 0.5, 100.0
_LONGEST = 100
_OVERFLOW = 1e200
# A pole this near the axis, beside the loop's size, sets no time scale for a picture.
_NEUTRAL = 1e-13
# With less damping than this, the decay takes more periods than a picture can show.
_DAMPED = 0.1


def abscissa_of(M: Array) -> float:
    return float(np.linalg.eigvalsh(M + M.conj().T)[-1] / 2)


def norms_until(M: Array, until: float, points: int) -> Array:
    """‖exp(tM)‖₂ at equally spaced times from 0 to ``until``; NaN once it overflows."""
    with np.errstate(over="ignore", invalid="ignore"):
        step = scipy.linalg.expm(M * (until / (points - 1)))
    return _norms(accumulate(repeat(step, points - 1), np.matmul, initial=np.eye(len(M))), points)


def norms_at(M: Array, times: Array) -> Array:
    """The same at any times, for an exponential each."""
    return _norms((exponential(M, time) for time in times), len(times))


def _norms(powers: Iterator[Array], count: int) -> Array:
    norms = np.full(count, np.nan)
    with np.errstate(over="ignore", invalid="ignore"):
        for index, power in enumerate(powers):
            progress.report(f"transient growth: time {index} of {count - 1}")
            if not abs(power).max() < _OVERFLOW:
                break
            norms[index] = np.linalg.norm(power, 2)
    return norms


def is_unstable(M: Array) -> bool:
    return bool(np.linalg.eigvals(M).real.max() > _NEUTRAL * np.linalg.norm(M))


def horizon(M: Array) -> float:
    """A time by which the loop has plainly decayed or diverged, if it does either."""
    size = float(np.linalg.norm(M, 2)) or 1.0
    rate, poles = abs(abscissa_of(M)), np.linalg.eigvals(M)
    longest, highest = _LONGEST / (rate if rate > 1e-9 * size else size), _DIVERGED
    if (decay := -poles.real.max()) > max(_NEUTRAL * size, _DAMPED * abs(poles).min()):
        # A well damped loop soon comes down again, however high its hump.
        longest, highest = max(longest, _LONGEST / decay), _OVERFLOW**0.5
    time, power = 1 / size, scipy.linalg.expm(M / size)
    while time < longest and _DECAYED < np.linalg.norm(power, 2) < highest:
        time, power = 2 * time, power @ power
    return float(f"{time:.1e}")
