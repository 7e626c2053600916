"""Independent methods side by side."""

import importlib
import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from workbench._base.errors import ConvergenceError, InputError
from workbench._base.matrix import Array
from workbench._linalg.arithmetic import log10
from workbench._methods.choice import checked_options, chosen_method, obstacle, owners
from workbench._methods.job import Options
from workbench._methods.table import METHODS
from workbench._model.problem import Problem
from workbench._results.comparison import AGREEMENT, Comparison, Row
from workbench._results.solution import Solution
from workbench._tasks.solve import solve
from workbench._tasks.task import task

# Gaps below this are rounding errors, so the first such method is the reference.
_TIED_GAP = 1e-10


@task
def compare(
    problem: Problem,
    norm: str = "fro",
    methods: Sequence[str] | None = None,
    m: int | None = None,
    digits: int | None = None,
    *,
    solver: str | None = None,
) -> Comparison:
    """Solve with each method, and see whether they agree. One method's failure is a row.

    Parameters
    ----------
    methods : sequence of str, optional
        By default all that apply: the LMI up to 300 states, and the pencil up to n + q = 40.
    norm, m, digits, solver, progress
        As for ``solve``. ``m`` goes to the GL methods and ``solver`` to the LMI.

    Returns
    -------
    Comparison
        A row for each method, and whether they ``agree``.

    Raises
    ------
    InfeasibleError
        If no feedback meets the margin.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.compare(wb.gallery.paper_example(1), methods=["dual", "gl+"]).agree
    True
    """
    options = checked_options(problem, Options(norm, digits=digits))
    names = _applicable(problem, options) if methods is None else methods
    if not np.iterable(names):
        raise InputError(f"methods must be a list of names, not {names!r}")
    names = [names] if isinstance(names, str) else list(names)
    if not names:
        raise InputError("methods is empty")
    calls = [checked_options(problem, replace(options, method=name)) for name in names]
    chosen = [chosen_method(problem, replace(call, solver=solver)) for call in calls]
    extras: dict[str, Any] = {"m": m, "solver": solver}
    for option, value in extras.items():
        takers = [index for index, row in enumerate(chosen) if option in row.options]
        if value is not None and not takers:
            raise InputError(
                f"{option} belongs to the method {owners(option)}, which is not compared"
            )
        for index in takers:
            calls[index] = checked_options(problem, replace(calls[index], **{option: value}))
    rows = [_run(problem, call) for call in calls]
    solutions = [row.solution for row in rows if row.solution]
    if solutions:
        reference = min(solutions, key=lambda solution: max(solution.gap, _TIED_GAP))
        rows = [_measured(row, reference) for row in rows]
    short = tuple(name for name, method in METHODS.items() if not method.reaches_minimum)
    return Comparison(rows, options.norm, options.digits, short)


def _applicable(problem: Problem, options: Options) -> list[str]:
    default = chosen_method(problem, options) if options.digits else None
    able = (method for method in METHODS.values() if not obstacle(method, problem, options))
    return [method.name for method in able if method.compared(problem) or method is default]


def _run(problem: Problem, call: Options) -> Row:
    method = call.method
    # Loading a library is no part of a method's time.
    if library := method in METHODS and METHODS[method].library:
        importlib.import_module(library)
    start = time.perf_counter()
    try:
        solution = solve(problem, **vars(call))
    except (ConvergenceError, InputError) as error:
        return Row(method, time.perf_counter() - start, error=str(error))
    return Row(method, time.perf_counter() - start, solution)


def _measured(row: Row, reference: Solution) -> Row:
    if (solution := row.solution) is None:
        return row
    digits = reference.digits
    distance = _relative_distance(solution._entries(), reference._entries(), digits)
    apart = _relative_distance(np.array([solution.norm]), np.array([reference.norm]), digits)
    if reference.norm_type == "fro":
        apart = max(apart, distance if digits else distance**2 / 2)
    # Digits past those asked for are guard digits, and are not vouched for.
    shared = min(digits or 15, max(math.floor(-log10(apart)), 0) if apart else math.inf)
    agrees = shared == digits if digits else apart <= AGREEMENT
    return replace(row, distance=distance, agrees=bool(agrees), agreeing_digits=int(shared))


def _relative_distance(X: Array, Y: Array, digits: int | None) -> Any:
    if not digits:
        unit = abs(Y).max() or 1.0
        return float(np.linalg.norm((X - Y) / unit) / (np.linalg.norm(Y / unit) or 1))
    from workbench._linalg.multiprecision import Multiprecision, public

    context = Multiprecision(2 * digits + 20).context
    difference = [
        context.convert(x) - context.convert(y) for x, y in zip(X.flat, Y.flat, strict=True)
    ]
    size = context.norm([context.convert(y) for y in Y.flat]) or 1
    return public(context.norm(difference) / size)
