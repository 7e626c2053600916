"""Reference values, and measurements made without the workbench."""

from fractions import Fraction

import mpmath
import numpy as np
import scipy.linalg
import scipy.sparse

import workbench as wb

FIRST = "2.3062718435768152255759231774840935417645620246496"
SECOND = "2.1475719462959556722091405743181513685053859306195"
RANK_SURPRISE = "2.5680882791362951547172050312624075359837275202766"
FIRST_SPECTRAL = "2.21664797526463033025"
SECOND_SPECTRAL = "2.07048628913717722313"


def dense(X):
    return X.toarray() if scipy.sparse.issparse(X) else X


def abscissa(problem, K):
    """The closed loop's numerical abscissa in the energy norm, from the definition."""
    loop = dense(problem.A) - dense(problem.B) @ (K if problem.C is None else K @ problem.C)
    energy = np.eye(problem.n)
    if problem.E is not None:
        energy = dense(problem.E)
        loop = np.linalg.solve(energy, loop)
    if problem.energy is not None:
        energy = dense(problem.energy)
    weighted = energy @ loop
    return scipy.linalg.eigvalsh((weighted + weighted.conj().T) / 2, energy)[-1]


def violation(problem, K):
    scale = np.linalg.norm(dense(problem.A), 2) + np.linalg.norm(dense(problem.B) @ K, 2)
    return (abscissa(problem, K) + problem.margin) / (scale or 1)


def random_matrix(rng, *shape, complex_data=False):
    X = rng.standard_normal(shape)
    return X + 1j * rng.standard_normal(shape) if complex_data else X


def positive_definite(rng, n, complex_data=False):
    X = random_matrix(rng, n, n, complex_data=complex_data)
    return X @ X.conj().T / n + np.eye(n) / 2


def posed(problem, fraction=0.3):
    """The plant with a target that far from the best abscissa towards the open loop's."""
    report = wb.feasibility(problem)
    best = report.best_abscissa if report.witness is not None else report.abscissa - 3
    return problem.with_margin(-(best + fraction * (report.abscissa - best)))


def random_problem(seed, n=6, q=2, fraction=0.3, complex_data=False, weights=()):
    rng = np.random.default_rng(seed)
    A, B = (random_matrix(rng, n, k, complex_data=complex_data) for k in (n, q))
    extra = {name: positive_definite(rng, n, complex_data) for name in weights}
    return posed(wb.Problem(A, B, **extra), fraction)


def is_well_posed(problem):
    """Rounding moves the least norm by about eps·‖A‖ over the distance that feedback must cover."""
    return wb.feasibility(problem).abscissa + problem.margin > 1e-3


def reflected(S, B, **options):
    """An exact problem in coordinates that hide its structure."""
    S, B = np.array(S, dtype=object), np.array(B, dtype=object)
    v = np.array([Fraction(k * k % 7 + 1) for k in range(len(S))], dtype=object)
    Q = np.eye(len(S), dtype=int).astype(object) - 2 * np.outer(v, v) / (v @ v)
    return wb.Problem(Q @ S @ Q.T, Q @ B, **options)


def exact(number):
    if isinstance(number, mpmath.mpf):
        return (-1 if number < 0 else 1) * int(number.man) * Fraction(2) ** int(number.exp)
    return Fraction(number)


def starts_with(number, truncated):
    """Whether ``truncated`` is the number's decimal expansion, cut off."""
    unit = Fraction(1, 10 ** len(truncated.split(".")[1]))
    return 0 <= exact(number) - Fraction(truncated) < unit
