"""Whether any feedback meets the margin: the sign of S on ker Bᵀ, and on ker C."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import scipy

from workbench import _progress
from workbench._arithmetic import DOUBLES, Scalar, frobenius, inner
from workbench._matrix import Array, is_sparse, with_standard_sign
from workbench._plant import Plant, needs_more_digits, plant_of, suits_sparse_path
from workbench._problem import Problem, require_problem
from workbench._reduction import STATUSES, Reduction, reduce
from workbench._report import Feasibility

if TYPE_CHECKING:
    from workbench._large.sparse_spectrum import SparseSpectrum

_MAX_SPARSE_DIRECTIONS = 16


@dataclass(frozen=True)
class _Kernel:
    """What S does on ker Bᵀ, or on ker C. ``growing`` counts its positive eigenvalues there."""

    status: str
    best: Scalar
    witness: Array | None
    growing: int | None
    directions: Array | None


def feasibility(problem: Problem, *, exact: bool = False, progress: bool = False) -> Feasibility:
    """Decide whether some K makes the numerical abscissa of A − BK at most −margin.

    Parameters
    ----------
    problem : Problem
    exact : bool, optional
        Decide on the exact entries, with as many digits as it takes. Otherwise an eigenvalue
        within 16 rounding errors of the data counts as zero.
    progress : bool, optional
        Show a status line on standard error.

    Examples
    --------
    >>> report = feasibility(Problem([[1, 0], [0, 2]], [0, 1]))
    >>> report.status, report.best_abscissa
    ('infeasible', 1.0)
    """
    require_problem(problem)
    with _progress.showing(progress):
        if exact or needs_more_digits(problem):
            from workbench._precise.decision import decide

            decision = decide(problem)
            return dense_report(problem, decision.plant, [decision.reduction])
        if not suits_sparse_path(problem):
            plant = plant_of(problem)
            return dense_report(problem, plant, reductions_of(plant))
        from workbench._large.sparse_spectrum import SparseSpectrum

        return sparse_report(problem, SparseSpectrum(plant_of(problem, sparse=True)))


def reductions_of(plant: Plant) -> list[Reduction]:
    """One for B, and for output feedback one for Cᵀ."""
    _progress.report("diagonalising S on the kernel")
    sides = [plant.B] if plant.C is None else [plant.B, plant.C.T]
    return [reduce(replace(plant.pair, B=side)) for side in sides]


def worst_status(reductions: list[Reduction]) -> str:
    return max((reduction.status for reduction in reductions), key=STATUSES.index)


def dense_report(problem: Problem, plant: Plant, reductions: list[Reduction]) -> Feasibility:
    abscissa = plant.arithmetic.largest_eigenvalue(plant.H, plant.M)
    return _report(problem, plant, abscissa, [_dense_kernel(plant, side) for side in reductions])


def sparse_report(problem: Problem, spectrum: SparseSpectrum) -> Feasibility:
    status, best = spectrum.status, spectrum.best()
    growing = None if spectrum.on_kernel is None else spectrum.on_kernel.negatives
    directions = None
    if growing and growing <= _MAX_SPARSE_DIRECTIONS:
        directions = spectrum.growing_directions(growing)
    kernel = _Kernel(status, best.value, best.vector, growing, directions)
    return _report(problem, spectrum.plant, spectrum.open_loop().value, [kernel])


def _dense_kernel(plant: Plant, reduction: Reduction) -> _Kernel:
    if not len(reduction.d):
        return _Kernel(reduction.status, -math.inf, None, 0, None)
    span = reduction.range
    if plant.M is None and not plant.margin:
        best, coordinates = -reduction.d[0], reduction.rotation[:, :1]
    else:
        metric = None if plant.M is None else span.restrict(plant.M)
        values, vectors = plant.arithmetic.eigh(span.restrict(plant.H), metric)
        best, coordinates = values[-1], vectors[:, -1:]
    growing = reduction.growing & (reduction.status == "infeasible")
    directions = reduction.kernel_basis(growing) if growing.any() else None
    witness = span.from_complement(coordinates)[:, 0]
    return _Kernel(reduction.status, best, witness, int(growing.sum()), directions)


def _report(problem: Problem, plant: Plant, abscissa: Scalar, sides: list[_Kernel]) -> Feasibility:
    limiting = max(sides, key=lambda side: side.best)
    x, tolerance = limiting.witness, plant.pair.tolerance
    if x is not None:
        x = x / frobenius(x)
    if plant.M is not None:
        tolerance /= plant.M.diagonal().min() if x is None else inner(x, plant.M @ x)
    actuators, sensors = sides[0], sides[1] if len(sides) > 1 else _Kernel("", 0, None, 0, None)
    rows = _user_directions(plant, sensors.directions)
    return Feasibility(
        status=max((side.status for side in sides), key=STATUSES.index),
        abscissa=float(abscissa * plant.rate) + 0.0,
        best_abscissa=float(limiting.best * plant.rate) + 0.0,
        witness=None if x is None else with_standard_sign(plant.user_vectors(x[:, None]))[:, 0],
        margin=problem.margin,
        shortfall=float((limiting.best + plant.margin) * plant.rate) + 0.0,
        tolerance=float(tolerance * plant.rate),
        unmet=tuple(name for name, side in zip("BC", sides, strict=False) if _fails(side)),
        further_actuators=actuators.growing and -(-actuators.growing // plant.copies),
        actuator_directions=_as_inputs(problem, _user_directions(plant, actuators.directions)),
        further_sensors=sensors.growing and -(-sensors.growing // plant.copies),
        sensor_directions=None if rows is None else rows.conj().T,
        _witness_is_unseen=limiting is not actuators,
        _weighted=problem.energy is not None,
    )


def _fails(side: _Kernel) -> bool:
    return side.status == "infeasible"


def _user_directions(plant: Plant, X: Array | None) -> Array | None:
    if X is None:
        return None
    columns = plant.user_vectors(X)
    if plant.copies == 2:
        # The real form holds each complex direction twice, as x and ix.
        columns = np.linalg.svd(columns, full_matrices=False)[0][:, : -(-X.shape[1] // 2)]
    return with_standard_sign(columns)


def _as_inputs(problem: Problem, directions: Array | None) -> Array | None:
    """Columns of B that act along these directions, once the energy has weighted them."""
    Q = problem.energy
    if directions is None or Q is None:
        return directions
    if is_sparse(Q):
        from scipy.sparse.linalg import splu

        columns = splu(scipy.sparse.csc_array(Q, dtype=directions.dtype)).solve(directions)
    else:
        columns = DOUBLES.solve(Q, directions)
    columns = columns if problem.E is None else problem.E @ columns
    return with_standard_sign(columns / np.linalg.norm(columns, axis=0))
