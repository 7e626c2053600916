"""Refusing, before it starts, work that would exhaust memory."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path

from workbench._errors import InputError

_ASSUMED_BYTES = 16 * 2**30


def memory_budget() -> float:
    """Half of what the machine, or the container, has."""
    total = _ASSUMED_BYTES
    with suppress(AttributeError, ValueError, OSError):
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    with suppress(ValueError, OSError):
        total = min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return total / 2


def require_memory(doubles: float, work: str, advice: str) -> None:
    """Raise unless that many doubles fit in the budget."""
    needed = 8 * doubles
    if needed > 2**26 and needed > (budget := memory_budget()):
        raise InputError(
            f"{work} would need about {needed / 2**30:,.0f} GiB of memory, and the limit is "
            f"{budget / 2**30:,.0f} GiB (half of this machine's); {advice}"
        )
