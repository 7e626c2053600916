"""Which problems the sparse path serves, and which can afford exact work."""

import numpy as np

from workbench._base.matrix import are_cheap_in_rationals, is_sparse, spread_of
from workbench._base.memory import require_memory
from workbench._model.problem import Problem
from workbench._model.projection import loses_digits

SPARSE_FROM_STATES = 800
_SPARSE_DENSITY = 0.02
# The subspace grows by q vectors a step, and must stay well short of the whole space.
STATES_PER_INPUT = 40
# The dual squares the ratios of B's columns, which must stay in range.
GRADED_INPUT_DIGITS = 60
# Mixing rows this many digits apart leaves the small ones ten.
_MIXED_DIGITS = 5


def obstacle_to_sparsity(problem: Problem) -> str | None:
    """Why the sparse path cannot serve this problem, if it cannot."""
    if problem.energy is not None and (problem.E is not None or problem.constraint is not None):
        return "an energy, together with E or a constraint, makes the matrices dense"
    return None


def suits_sparse_path(problem: Problem) -> bool:
    n, sensors = problem.n, 0 if problem.C is None else problem.C.shape[0]
    if mixes_scales(problem) and not fits_exact_work(problem):
        return not obstacle_to_sparsity(problem)
    if n < max(
        SPARSE_FROM_STATES, STATES_PER_INPUT * (problem.q + sensors)
    ) or obstacle_to_sparsity(problem):
        return False
    return all(
        (X.nnz if is_sparse(X) else np.count_nonzero(X)) <= _SPARSE_DENSITY * n * n
        for X in (problem.A, problem.E, problem.energy, problem.constraint)
        if X is not None
    )


def spreads(problem: Problem) -> tuple[float, float, float]:
    """How many digits apart the weight's diagonal entries, the inputs and the states are."""
    weights = [spread_of(abs(X.diagonal())) for X in (problem.E, problem.energy) if X is not None]
    return sum(weights), problem._matrices["B"].column_spread, problem._matrices["A"].row_spread / 2


def mixes_scales(problem: Problem) -> bool:
    """Whether a basis of the constraint's kernel would let large rows swamp small ones."""
    if problem.constraint is None:
        return False
    weight, _, states = spreads(problem)
    return max(weight, 2 * states) > _MIXED_DIGITS


def fits_exact_work(problem: Problem) -> bool:
    return are_cheap_in_rationals(problem._matrices)


def needs_more_digits(problem: Problem) -> bool:
    """Whether the units are too mixed for doubles, in a problem small enough to do without them."""
    if not fits_exact_work(problem):
        return False
    graded = mixes_scales(problem) or max(spreads(problem)) > GRADED_INPUT_DIGITS
    return graded or loses_digits(problem)


def require_room(problem: Problem, sparse: bool) -> None:
    n, q = problem._real_shape
    work = f"a problem with {problem.n:,} states and {problem.q:,} inputs"
    if sparse:
        require_memory(STATES_PER_INPUT * n * q, work, "use fewer inputs or a reduced model")
        return
    reason = obstacle_to_sparsity(problem)
    if reason is None and suits_sparse_path(problem):
        reason = 'this method is dense; method="auto" takes the sparse path'
    reason = reason or "it has too many nonzeros or inputs for the sparse path"
    require_memory(8 * n * (n + q), work + ", stored densely,", reason)
