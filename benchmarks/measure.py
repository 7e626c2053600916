"""Timing, and the tables that the results go into."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

DOCS = Path(__file__).parents[1] / "docs"

Result = TypeVar("Result")


def fastest(work: Callable[[], Result], repeats: int = 5) -> tuple[float, Result]:
    """The least wall time of several runs, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def figure(value: float) -> str:
    """Two significant digits, which is all that a timing has."""
    return f"{float(f'{value:.2g}'):,g}"


def markdown(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(
        "| " + " | ".join(row) + " |" for row in [header, ["---"] * len(header), *rows]
    )
