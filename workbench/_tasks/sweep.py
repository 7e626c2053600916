"""The least norm as a function of the margin."""

import math
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from workbench._base.errors import InputError, only_our_errors
from workbench._base.matrix import Array
from workbench._base.numbers import whole_number
from workbench._base.progress import report
from workbench._methods.choice import checked_options
from workbench._methods.job import Options
from workbench._model.problem import Problem
from workbench._results.feasibility import Feasibility
from workbench._results.solution import Solution
from workbench._results.sweep import Sweep
from workbench._tasks.dispatcher import Dispatcher
from workbench._tasks.feasibility import feasibility
from workbench._tasks.task import task

_POINTS = 25
# The default margins stop at this share of the way to the best, where ‖K‖ may be unbounded.
_REACH = 0.999


@task
def sweep(
    problem: Problem,
    margins: Iterable[Any] | None = None,
    norm: str = "fro",
    *,
    points: int = _POINTS,
    executor: Executor | None = None,
) -> Sweep:
    """The least norm at each margin. The problem's own margin plays no part.

    A dense plant is diagonalised once (at each margin, if it has E or an energy), a large one keeps
    its subspace, and each dual starts from the last one's solution.

    Parameters
    ----------
    margins : iterable of numbers, optional
        By default ``points`` of them, from where K = 0 stops sufficing to just short of the best.
    norm, progress
        As for ``solve``.
    executor : concurrent.futures.Executor, optional
        Solves runs of neighbouring margins side by side: a process pool, or
        ``client.get_executor()`` of Dask. It is left open.

    Returns
    -------
    Sweep
        The ``margins``, their ``norms``, and a checked solution for each that is feasible.

    Examples
    --------
    >>> sweep(Problem([[1, 0], [0, -2]], [1, 0]), [-1, 0, 1, 3]).norms.round(9).tolist()
    [0.0, 1.0, 2.0, inf]
    """
    options = checked_options(problem, Options(norm))
    if margins is not None and points != _POINTS:
        raise InputError("give margins or points, not both")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError("executor must be an Executor; for Dask, pass client.get_executor()")
    if margins is None:
        margins = _default_margins(feasibility(problem), whole_number("points", points, 10**5, 2))
    if isinstance(margins, str) or not np.iterable(margins):
        raise InputError("margins must be a list of numbers")
    problems = [problem.with_margin(margin) for margin in margins]
    if not problems:
        raise InputError("margins is empty")
    order = np.argsort([posed.margin for posed in problems])
    ascending = [problems[index] for index in order]
    found = _run(ascending, options) if executor is None else _spread(ascending, options, executor)
    solutions: list[Solution | None] = [None] * len(problems)
    for index, solution in zip(order, found, strict=False):
        solutions[index] = replace(solution, _problem=problems[index])
    return Sweep(np.array([posed.margin for posed in problems]), solutions, options.norm)


@only_our_errors
def _run(problems: list[Problem], options: Options) -> list[Solution]:
    """The solutions up to the first margin that cannot be met, without the plant's matrices."""
    dispatcher, solutions = Dispatcher(problems[0].with_margin(0), options), []
    for problem in problems:
        if not isinstance(found := dispatcher.outcome(problem), Solution):
            break
        solutions.append(replace(found, _problem=None))
    return solutions


def _spread(problems: list[Problem], options: Options, executor: Executor) -> Iterator[Solution]:
    # Each run repeats the work on the plant. As many runs as margins in a run is a fair trade.
    length = math.isqrt(len(problems))
    runs = [problems[start : start + length] for start in range(0, len(problems), length)]
    futures = [executor.submit(_run, run, options) for run in runs]
    try:
        for number, (run, future) in enumerate(zip(runs, futures, strict=True), 1):
            report(f"waiting for run {number} of {len(runs)}")
            yield from (solutions := future.result())
            if len(solutions) < len(run):
                return
    finally:
        for future in futures:
            future.cancel()


def _default_margins(found: Feasibility, points: int) -> Array:
    span = found.abscissa - found.best_abscissa
    if np.isinf(span):
        span = 2 * abs(found.abscissa) or 1.0
    return -found.abscissa + span * np.linspace(0, _REACH, points)
