"""What an evaluation may cost. Work is counted, not timed, so that every machine reads the same."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

MAX_TOKENS = 5 * 10**5
MAX_DEPTH = 40
MAX_ENTRIES = 2 * 10**6
MAX_BITS = 2**17
MAX_WORK = 5 * 10**6
"""A unit of work is about one exact operation on short numbers."""

STEP = 20
"""The work of visiting one node of an expression."""


class Unreadable(Exception):
    """A value cannot be worked out. The message says why, and the script goes on without it."""


class Exhausted(Exception):
    """The statement at hand has used up its allowance."""


@dataclass
class Allowance:
    left: float


_ALLOWANCE: ContextVar[Allowance] = ContextVar("allowance")


@contextmanager
def allowing(work: float) -> Iterator[Allowance]:
    token = _ALLOWANCE.set(allowance := Allowance(work))
    try:
        yield allowance
    finally:
        _ALLOWANCE.reset(token)


def spend(work: float) -> None:
    """Called before the work is done."""
    allowance = _ALLOWANCE.get()
    if work > allowance.left:
        raise Exhausted
    allowance.left -= work


def allocate(rows: int, columns: int) -> None:
    if max(rows * columns, rows, columns) > MAX_ENTRIES:
        raise Unreadable(f"it is past the limit of {MAX_ENTRIES:,} entries in a computed matrix")
    spend(rows * columns / 8)


def require_bits(bits: float) -> None:
    if bits > MAX_BITS:
        raise Unreadable(f"an exact number is past the limit of {MAX_BITS:,} bits")


def calculate(count: int, bits: int) -> None:
    """Pay for ``count`` operations on fractions of this length."""
    require_bits(bits)
    spend(count * (1 + (bits / 256) ** 1.5))
