"""The least transient growth that feedback can guarantee, and a small K for a given one."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from workbench._base.errors import ConvergenceError, InputError
from workbench._base.matrix import Array, with_standard_sign
from workbench._base.numbers import exact_option
from workbench._check.growth import lower_bound_of
from workbench._methods.growth.design import Design, Route
from workbench._methods.growth.modes import UnreachedModeError, require_reached
from workbench._methods.growth.plant import Plant
from workbench._methods.growth.routes import gain_routes, routes
from workbench._model.problem import Problem, require_problem
from workbench._results.feasibility import InfeasibleError
from workbench._results.growth import GrowthLimit, OvershootOutOfReach, Unstabilisable
from workbench._tasks.feasibility import feasibility
from workbench._tasks.growth_loops import (
    checked,
    dissipating,
    least_feedback,
    left_vectors,
    plant_of,
    refuse_early,
)
from workbench._tasks.task import task

# Bounds this close are not worth a dearer route.
_CLOSE_ENOUGH = 0.01
# Past this, an energy's least eigenvalue is lost in the rounding errors of its largest.
_LARGEST_OVERSHOOT = 1e6
# A K that is shown to be a local minimum wins against one that is smaller by less than this.
_PREFERRED = 1e-4


@task
def limit_growth(problem: Problem, overshoot: Any = None) -> GrowthLimit:
    """Find K and an energy Q that guarantee ‖x(t)‖ ≤ M·exp(−margin·t)·‖x(0)‖, with M least.

    The norm is the problem's own energy. M is the best that a quadratic energy guarantees: the
    true peak can be lower. Where ``solve`` has an answer, M = 1 and K is that answer.

    Parameters
    ----------
    problem : Problem
        Without output feedback.
    overshoot : number, optional
        Allow this M, of at least 1, and make ‖K‖_F small instead. That problem is not convex, and
        the result is a local minimum.
    progress : bool
        Show a status line on standard error.

    Returns
    -------
    GrowthLimit
        K, the energy that proves its overshoot, and a lower bound on the least overshoot.

    Raises
    ------
    InfeasibleError
        If the plant cannot be stabilised: the ``report`` has the uncontrollable mode as its
        ``witness``, and its ``eigenvalue``. Or if ``overshoot`` is below the ``lower_bound``.
    ConvergenceError
        If no energy passes the check.
    InputError
        If the plant is past the limits on size.

    Examples
    --------
    >>> triple_integrator = Problem([[0, 1, 0], [0, 0, 1], [0, 0, 0]], [0, 0, 1])
    >>> limit = limit_growth(triple_integrator)
    >>> round(limit.overshoot, 4), limit.optimal, limit.stable
    (1.7321, True, True)
    """
    allowed = None if overshoot is None else allowed_overshoot(overshoot)
    search = GrowthSearch(problem)
    return search.least if allowed is None else search.within(allowed)


def allowed_overshoot(value: Any) -> float:
    real, imaginary = exact_option("overshoot", value)
    if imaginary or real < 1:
        raise InputError("overshoot must be a real number of at least 1, its value at t = 0")
    return float(real)


class GrowthSearch:
    """One plant's least overshoot, and the work that serves any other."""

    def __init__(self, problem: Problem) -> None:
        require_problem(problem)
        if problem.C is not None:
            raise InputError(
                "limit_growth designs state feedback only: with sensors C the least overshoot is "
                "not a convex problem. Leave C out"
            )
        refuse_early(problem)
        self._problem, self._report = problem, feasibility(problem)
        self._used: list[Route] = []

    @cached_property
    def least(self) -> GrowthLimit:
        if self._report.status != "infeasible":
            # On its exact entries, a borderline problem may be infeasible after all.
            with suppress(InfeasibleError):
                return dissipating(self._problem)
        try:
            return self._least_over_routes()
        except UnreachedModeError as mode:
            raise InfeasibleError(self._unstabilisable(mode)) from None

    def _least_over_routes(self) -> GrowthLimit:
        if not self._plant.is_sparse:
            require_reached(self._plant.A, self._plant.inputs)
        best = None
        for route in self._routes():
            found = self._first_checked(route, route.least())
            best = min(filter(None, [best, found]), key=lambda x: x.overshoot, default=None)
            if best and (best := self._with_bound(best)).gap <= _CLOSE_ENOUGH:
                break
        if best is None:
            raise ConvergenceError(
                "no energy was found that doubles can check. The plant is nearly uncontrollable, "
                "has rows that differ in size by many orders, "
                f"or needs an overshoot past about {_LARGEST_OVERSHOOT:.0e}; it needs at least "
                f"{self._bound()[0]:.3g}. Rescale the states, lower the margin or add an actuator"
            )
        return best

    def within(self, allowed: float) -> GrowthLimit:
        least = self.least
        if allowed < least.lower_bound or (allowed == 1 and least.method != "solve"):
            bounds = {"lower_bound": least.lower_bound, "overshoot": least.overshoot}
            fields: dict[str, Any] = vars(self._report) | bounds | {"requested": allowed}
            raise InfeasibleError(OvershootOutOfReach(**fields))
        found = []
        if least.overshoot <= allowed:
            found.append(replace(least, local_minimum=allowed == 1 or not least.norm))
        if allowed > 1 and not (found and not least.norm):
            # The check adds its rounding error to the overshoot, which must still be allowed.
            gamma = min(allowed, max(_LARGEST_OVERSHOOT / 100, 2 * least.overshoot)) ** 2
            gamma /= 1 + 1e-9 + 1e-13 * gamma
            for route in gain_routes(self._plant, self._used or list(self._routes())):
                designs = route.within(gamma)
                found += filter(None, [self._first_checked(route, designs, allowed)])
        if not found:
            raise ConvergenceError(
                f"overshoot={allowed:.10g} lies between the bounds {least.lower_bound:.10g} and "
                f"{least.overshoot:.10g} on the least one, and was not reached; allow a little more"
            )
        best = min(
            found, key=lambda limit: limit.norm * (1 - _PREFERRED * bool(limit.local_minimum))
        )
        lower_bound = min(least.lower_bound, best.overshoot)
        return replace(best, requested=allowed, lower_bound=lower_bound, dual=least.dual)

    @cached_property
    def _plant(self) -> Plant:
        return plant_of(self._problem, self._report.further_actuators)

    def _routes(self) -> Iterator[Route]:
        growing, rate = self._report.further_actuators, self._report.abscissa + self._report.margin
        for route in routes(self._plant, growing, rate, least_feedback):
            self._used.append(route)
            yield route

    def _first_checked(
        self, route: Route, designs: Iterator[Design], allowed: float = math.inf
    ) -> GrowthLimit | None:
        with np.errstate(all="ignore"):
            for design in designs:
                found = checked(self._problem, self._plant, design, route.name)
                if found and found.overshoot <= allowed:
                    minimal = None if allowed == math.inf else design.local_minimum
                    return replace(found, local_minimum=minimal)
        return None

    def _bound(self) -> tuple[float, Array]:
        duals = [self._plant.to_state(self._plant.on_kernel(route.V)) for route in self._used]
        return max(((lower_bound_of(self._plant, V), V) for V in duals), key=lambda pair: pair[0])

    def _with_bound(self, limit: GrowthLimit) -> GrowthLimit:
        bound, V = self._bound()
        if bound > limit.overshoot:
            raise ConvergenceError("the two bounds on the overshoot contradict each other")
        return replace(limit, lower_bound=bound, dual=left_vectors(self._plant, V))

    def _unstabilisable(self, mode: UnreachedModeError) -> Unstabilisable:
        plant, report = self._plant, self._report
        w = with_standard_sign(left_vectors(plant, plant.to_state(mode.vector[:, None])))[:, 0]
        eigenvalue = mode.eigenvalue - plant.margin
        return Unstabilisable(
            status="infeasible",
            abscissa=report.abscissa,
            best_abscissa=eigenvalue.real,
            witness=np.real_if_close(w / np.linalg.norm(w)),
            margin=report.margin,
            shortfall=mode.eigenvalue.real,
            tolerance=mode.error,
            unmet=("B",),
            further_actuators=None,
            eigenvalue=eigenvalue,
        )
