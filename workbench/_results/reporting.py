"""The feasibility report of a surveyed problem, in the user's states and units."""

import math

import numpy as np
import scipy

from workbench._base.matrix import Array, is_sparse, with_standard_sign
from workbench._linalg.arithmetic import DOUBLES, frobenius, inner
from workbench._linalg.superlu import SparseLU
from workbench._model.abscissa import Abscissa, abscissa, has_graded_weight, tilt
from workbench._model.dynamics import dense_dynamics
from workbench._model.problem import Problem
from workbench._model.spectrum import Spectrum
from workbench._model.standard_form import StandardForm
from workbench._model.survey import Survey, sides_of
from workbench._results.feasibility import Feasibility


def report_of(problem: Problem, survey: Survey) -> Feasibility:
    form, scale = survey.form, survey.scaled.scale[:, None]
    in_doubles = form.arithmetic is DOUBLES
    if in_doubles and (survey.scaled.graded or has_graded_weight(form)):
        bests = [abscissa(side, on_kernel=True) for side in sides_of(form)]
        open_loop = abscissa(form)
    else:
        bests = [_plain(form, side, on_kernel=True) for side in survey.sides]
        open_loop = _plain(form, survey.sides[0], on_kernel=False)
    best = max(bests, key=lambda found: found.value)
    x = None if best.vector is None else best.vector[:, None] / frobenius(best.vector)
    lacking = [side.growing_directions() for side in survey.sides] + [(0, None)]
    (actuators, columns), (sensors, rows) = (
        (count and -(-count // form.multiplicity), _user_directions(form, X, scale))
        for count, X in lacking[:2]
    )
    blocked = survey.status == "infeasible" and all(
        side.status != "infeasible" for side in survey.sides
    )
    if blocked and survey.blocking is not None:
        x = survey.blocking[:, None] * scale / frobenius(survey.blocking[:, None] * scale)
    statuses = dict(zip("BC", (side.status for side in survey.sides), strict=False))
    return Feasibility(
        status=survey.status,
        abscissa=float(open_loop.value * form.units.rate) + 0.0,
        best_abscissa=float(best.value * form.units.rate) + 0.0,
        witness=None if x is None else with_standard_sign(form.user_vectors(x))[:, 0],
        margin=problem.margin,
        shortfall=float((best.value + form.margin) * form.units.rate) + 0.0,
        tolerance=float((open_loop if x is None else best).error * form.units.rate),
        unmet=tuple(name for name, status in statuses.items() if status == "infeasible"),
        further_actuators=actuators,
        actuator_directions=_as_inputs(problem, columns),
        further_sensors=sensors,
        sensor_directions=None if rows is None else rows.conj().T,
        _open_loop_error=float(open_loop.error * form.units.rate),
        _witness_is_unseen=best is not bests[0],
        _has_state_feedback=problem.C is None,
        _reformulation=problem._reformulation,
        _weighted=problem.energy is not None,
    )


def _plain(form: StandardForm, side: Spectrum, on_kernel: bool) -> Abscissa:
    tolerance = form.pair.tolerance
    if on_kernel and side.range.rank == form.dimension:
        return Abscissa(-math.inf, None, 0.0)
    if not on_kernel:
        lightest = 1 if form.M is None else form.M.diagonal().min()
        value, blur = side.largest(form.H, form.M, side.form.B.T * 0)
        return Abscissa(value, None, tolerance / lightest + blur)
    top = side.top(side.form.H, form.M, on_kernel=True)
    x = top.vector / frobenius(top.vector)
    tolerance *= 1 + tilt(side, x)
    tolerance /= 1 if form.M is None else inner(x, form.M @ x)
    return Abscissa(top.value, x, tolerance + top.blur)


def _user_directions(form: StandardForm, X: Array | None, scale: Array) -> Array | None:
    """Unit columns of B in the user's states, from those of the balanced plant."""
    if X is None:
        return None
    X = DOUBLES.array(X)
    columns = form.user_vectors(form.project(X / scale))
    columns = columns / np.linalg.norm(columns, axis=0)
    if form.is_complex:
        # The real form holds each complex direction twice, as x and ix.
        order = scipy.linalg.qr(X[: len(X) // 2] + 1j * X[len(X) // 2 :], mode="r", pivoting=True)[
            1
        ]
        columns = columns[:, order[: -(-X.shape[1] // 2)]]
    return with_standard_sign(columns)


def _as_inputs(problem: Problem, directions: Array | None) -> Array | None:
    """Columns of B that act along these directions, once the energy has weighted them."""
    Q = problem.energy
    if directions is None or Q is None:
        return directions
    if problem.constraint is not None:
        found = dense_dynamics(problem)
        columns = found.basis @ np.linalg.solve(found.weight, found.basis.conj().T @ directions)
        return with_standard_sign(columns / np.linalg.norm(columns, axis=0))
    if is_sparse(Q):
        columns = SparseLU(Q.astype(directions.dtype)).solve(directions)
    else:
        columns = DOUBLES.solve(Q, directions)
    columns = columns if problem.E is None else problem.E @ columns
    return with_standard_sign(columns / np.linalg.norm(columns, axis=0))
