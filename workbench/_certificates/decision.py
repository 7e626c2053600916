"""The status of a problem on its exact data.

An eigenvalue that rounding cannot tell from zero either is zero, which an exact null space shows,
or has a sign that more digits will show.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from workbench._base import progress
from workbench._base.errors import ConvergenceError
from workbench._linalg import fixed_point as fixed
from workbench._linalg.arithmetic import DOUBLES, Arithmetic
from workbench._linalg.multiprecision import Multiprecision
from workbench._linalg.rational import RationalMatrix, column_echelon, columns, matrix, null_space
from workbench._model.exact_form import ExactForm, exact_form
from workbench._model.problem import Problem
from workbench._model.reduction import STATUSES, Reduction, reduce
from workbench._model.routes import GRADED_INPUT_DIGITS, spreads
from workbench._model.standard_form import StandardForm
from workbench._model.survey import Survey, sides_of
from workbench._results.feasibility import InfeasibleError
from workbench._results.reporting import report_of

MAX_DECISION_DIGITS = 3200
# A sign is believed when the eigenvalue is this many tolerances away from zero.
_CLEAR = 1000
# Errors that are small beside the largest row swamp one this many digits smaller.
_GRADED_DIGITS = 6
# Products of two units below this power of two stay within the range of doubles.
_LARGEST_EXPONENT = 400


@dataclass(frozen=True)
class Decision:
    """``form`` and its sides' ``reductions`` are in an arithmetic fine enough to show the status.

    A solver should expect to lose ``digits`` digits. The least K's closed loop must vanish exactly
    on the ``kernels``, one for each side, or None where there is none.
    """

    problem: Problem
    exact: ExactForm
    form: StandardForm
    reductions: list[Reduction]
    digits: int
    kernels: list[RationalMatrix | None]

    @cached_property
    def status(self) -> str:
        worst = max((side.status for side in self.reductions), key=STATUSES.index)
        return "infeasible" if worst == "borderline" and self.blocking is not None else worst

    @property
    def kernel(self) -> RationalMatrix | None:
        """All the kernels together, in reduced column echelon form."""
        found = [fixed.from_flint(N) for N in self.kernels if N is not None]
        return column_echelon(np.hstack(found)) if found else None

    @cached_property
    def blocking(self) -> RationalMatrix | None:
        """``Survey.blocking``, exactly."""
        N, exact = self.kernels[0], self.exact
        if N is None or exact.C is None or (unseen := null_space(exact.C * N, N.ncols())) is None:
            return None
        states = (N * columns(unseen, [j]) for j in range(unseen.ncols()))
        return next((x for x in states if exact.S * x), None)

    @property
    def survey(self) -> Survey:
        survey = Survey(self.form, self.reductions)
        survey.status = self.status
        return survey


def decide(problem: Problem) -> Decision:
    exact, spread = exact_form(problem), spreads(problem)
    n, ranks = exact.B.nrows(), [B.rank() for B in exact.sides]

    @cache
    def kernel(side: int, *inputs: int) -> RationalMatrix | None:
        """The x with Bᵀx = 0 and Sx in range(B), for these independent columns of that side's B."""
        B = fixed.from_flint(exact.sides[side])[:, list(inputs)]
        corner = np.zeros((len(inputs),) * 2, dtype=object)
        return null_space(matrix(np.block([[fixed.from_flint(exact.S), B], [B.T, corner]])), n)

    for arithmetic in _arithmetics(exact, *spread):
        progress.report(f"deciding feasibility with {arithmetic.digits} digits")
        form = exact.rounded(arithmetic)
        reductions = [reduce(side.pair) for side in sides_of(form)]
        if [side.range.rank for side in reductions] != ranks:
            continue
        kernels: list[RationalMatrix | None] = []
        for side, reduction in enumerate(reductions):
            doubtful, inputs = _doubtful(reduction)
            N = kernel(side, *sorted(inputs)) if doubtful else None
            if (0 if N is None else N.ncols()) == doubtful:
                kernels.append(N)
        if len(kernels) == len(reductions):
            lost = arithmetic.digits + 2 * int(sum(spread))
            return Decision(problem, exact, form, reductions, lost, kernels)
    raise ConvergenceError(
        f"the problem is so near a borderline that {MAX_DECISION_DIGITS} digits do not decide it"
    )


def _doubtful(reduction: Reduction) -> tuple[int, list[int]]:
    """How many eigenvalues that decide the status may be zero, and on which inputs' kernel."""
    pair = reduction.pair
    values, slack, inputs = -reduction.d, reduction.slack, reduction.range.independent
    if pair.arithmetic.is_below(pair.S, _CLEAR * pair.tolerance):
        values, slack, inputs = pair.arithmetic.eigh(pair.S)[0], pair.tolerance, []
    grows = (values > slack * _CLEAR).any()
    return 0 if grows else int((abs(values) <= slack * _CLEAR).sum()), inputs


def decide_feasible(problem: Problem) -> Decision:
    """As ``decide``, for work that has no answer if the problem is infeasible."""
    decision = decide(problem)
    if decision.status == "infeasible":
        raise InfeasibleError(report_of(problem, decision.survey))
    return decision


def _arithmetics(
    exact: ExactForm, weight: float, inputs: float, states: float
) -> Iterator[Arithmetic]:
    in_range = max(map(abs, exact.exponents)) < _LARGEST_EXPONENT
    if in_range and weight + 2 * states <= _GRADED_DIGITS and inputs <= GRADED_INPUT_DIGITS:
        yield DOUBLES
    digits = 50 + int(weight + 2 * states)
    while digits <= MAX_DECISION_DIGITS:
        yield Multiprecision(digits)
        digits *= 2
