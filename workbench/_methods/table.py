"""The methods. Options, ``auto``, ``compare``, the command line and the manual read this table."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from workbench._base.matrix import EXACT_STATES
from workbench._linalg.arithmetic import Scalar
from workbench._methods.candidate import Candidate
from workbench._methods.dual.frobenius import DualSolver
from workbench._methods.dual.spectral import solve_spectral
from workbench._methods.gl import gl_candidates
from workbench._methods.job import NORMS, Job, Options
from workbench._methods.lmi import lmi_candidates, with_solver
from workbench._methods.output import has_few_unknowns, reduction_candidates, require_few_unknowns
from workbench._methods.pencil import is_small, pencil_candidates, require_small
from workbench._methods.subspace import dual_candidates, subspace_candidates
from workbench._model.problem import Problem
from workbench._model.routes import STATES_PER_INPUT, suits_sparse_path

# From here on, a factorisation and a subspace cost less than one eigendecomposition.
_DENSE_SUBSPACE_FROM = 1000
# Past this the LMI takes minutes, so ``compare`` runs it only if asked to.
_LMI_STATES = 300
# The violation left by convergence to rounding level, and by explicit steps or an LMI solver.
_ROUNDING, _COARSE = 1e-12, 1e-7


@dataclass(frozen=True, kw_only=True)
class Method:
    """``candidates`` yields dearer ones until one passes, or if graded until a dual is sharp."""

    name: str
    purpose: str
    candidates: Callable[[Job], Iterator[Candidate]]
    norms: tuple[str, ...] = NORMS
    feedbacks: tuple[str, ...] = ("state",)
    options: tuple[str, ...] = ()
    # The violation that the check allows.
    tolerance: Callable[[Options], float] = lambda options: _ROUNDING
    # Completes the options, or refuses a size.
    prepared: Callable[[Problem, Options], Options] = lambda problem, options: options
    # Whether ``auto`` picks it, if no later row is picked; and whether ``compare`` does.
    automatic: Callable[[Problem], bool] = lambda problem: False
    compared: Callable[[Problem], bool] = lambda problem: True
    # Loaded before ``compare`` starts its clock.
    library: str | None = None
    sparse: bool = False
    digits: bool = False
    # Up to this many states, it runs again beyond doubles where they fall short.
    exact_states: int = 0
    # Beyond doubles it gives its first candidate, unless it needs to be told a resolution too.
    precise: Callable[[Job, Scalar], Candidate] | None = None
    # Refining the dual's Frobenius minimiser from doubles stands for running it beyond them.
    refined: bool = False
    # It is cheaper than a dense plant's status, and so runs first.
    before_status: bool = False
    # Where ``auto`` picked it and it fails, this dense method takes over.
    fallback: str | None = None
    # Its own lower bound is the best there is.
    is_dual: bool = False
    reaches_minimum: bool = True
    has_false_minima: bool = False
    # Of the norm, if it promises only so few. The gap that it reaches differs between machines.
    promised_digits: int | None = None


def _is_large(problem: Problem) -> bool:
    n, q = problem._real_shape
    return suits_sparse_path(problem) or n >= max(_DENSE_SUBSPACE_FROM, 2 * STATES_PER_INPUT * q)


def _precise_dual(job: Job, resolution: Scalar) -> Candidate:
    (side,) = job.reductions()
    return solve_spectral(side, resolution) if job.options.norm == "2" else DualSolver()(side)


_GL = Method(
    name="gl",
    purpose="study the paper's method, or cross-check ours",
    candidates=gl_candidates,
    norms=("fro",),
    options=("m", "inner", "outer"),
    tolerance=lambda options: _COARSE if options.inner == "euler" else _ROUNDING,
    sparse=True,
    digits=True,
    exact_states=30,
    has_false_minima=True,
)
_ROWS = (
    Method(
        name="dual",
        purpose="force the dense solver, which costs about one eigendecomposition",
        candidates=dual_candidates,
        automatic=lambda problem: True,
        compared=lambda problem: not suits_sparse_path(problem),
        digits=True,
        exact_states=EXACT_STATES,
        precise=_precise_dual,
        refined=True,
        is_dual=True,
    ),
    Method(
        name="subspace",
        purpose="force the solver for large problems",
        candidates=subspace_candidates,
        automatic=_is_large,
        compared=suits_sparse_path,
        sparse=True,
        before_status=True,
        fallback="dual",
        is_dual=True,
    ),
    _GL,
    replace(
        _GL,
        name="gl+",
        purpose="do so with the variant that has no false minima",
        candidates=partial(gl_candidates, positive_only=True),
        has_false_minima=False,
    ),
    Method(
        name="lmi",
        purpose="cross-check with a general solver",
        candidates=lmi_candidates,
        feedbacks=("state", "output"),
        options=("solver", "formulation"),
        tolerance=lambda options: _COARSE,
        prepared=with_solver,
        automatic=lambda problem: problem.C is not None,
        compared=lambda problem: (
            problem._real_shape[0] <= _LMI_STATES
            or (problem.C is not None and not has_few_unknowns(problem))
        ),
        library="cvxpy",
        promised_digits=5,
    ),
    Method(
        name="reduction",
        purpose="solve output feedback, whatever the number of states",
        candidates=reduction_candidates,
        feedbacks=("output",),
        prepared=require_few_unknowns,
        automatic=has_few_unknowns,
        compared=has_few_unknowns,
        fallback="lmi",
        sparse=True,
        digits=True,
        exact_states=EXACT_STATES,
        is_dual=True,
    ),
    Method(
        name="pencil",
        purpose="reproduce the paper's direct method, up to n + q = 40",
        candidates=pencil_candidates,
        norms=("fro",),
        prepared=require_small,
        compared=is_small,
        library="scipy.optimize",
        reaches_minimum=False,
        promised_digits=2,
    ),
)
METHODS = {method.name: method for method in _ROWS}
METHOD_NAMES = ("auto", *METHODS)
