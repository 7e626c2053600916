"""Both sparse factorisations against dense eigenvalues, and the choice between them."""

from functools import reduce

import numpy as np
import pytest
import scipy.sparse

import workbench as wb
from workbench._base import memory
from workbench._linalg import elimination, fill, fronts, signed_cholesky
from workbench._linalg.elimination import Elimination
from workbench._linalg.inertia import factored
from workbench._linalg.multifrontal import Multifrontal


def grid(points, dimensions):
    line = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(points, points))
    return scipy.sparse.csr_array(reduce(scipy.sparse.kronsum, [line] * dimensions))


def shifted(M, shift):
    return scipy.sparse.csr_array(M + shift * scipy.sparse.eye_array(M.shape[0]))


def shuffled(M):
    order = np.random.default_rng(0).permutation(M.shape[0])
    return M[order][:, order]


def graph(partners):
    n = len(partners[0])
    links = sum(scipy.sparse.coo_array((np.ones(n), (np.arange(n), to)), (n, n)) for to in partners)
    return scipy.sparse.csr_array(links + links.T)


PATTERNS = {
    "cube": shifted(grid(7, 3), -1.03),
    "shuffled square": shuffled(shifted(grid(20, 2), -0.21)),
    "path": shifted(grid(300, 1), -0.011),
    "pieces": scipy.sparse.block_diag([shifted(grid(k, 2), -0.7) for k in (1, 2, 9, 3, 12)], "csr"),
    "diagonal": scipy.sparse.diags_array(np.arange(150) - 20.5, format="csr"),
    "star": shifted(graph([np.zeros(200, dtype=int)]), 1.0),
    "random": shifted(graph(np.random.default_rng(0).integers(300, size=(2, 300))), 3.3),
    "negative": shifted(-grid(6, 3), 0.9),
}


def with_tiny_pivots(seed, share):
    chosen = np.random.default_rng(seed).random(144) < share
    return shifted(grid(12, 2), 0.1) - scipy.sparse.diags_array(chosen * (4.1 - 1e-15))


def assert_factors_as_superlu_does(M, limit=np.inf):
    """Returns the plan of the fronts."""
    plan = Elimination(M)
    ours = plan.factor(M, limit)
    assert isinstance(ours.solver, Multifrontal)
    assert (ours.pivots < 0).sum() == (np.linalg.eigvalsh(M.toarray()) < 0).sum()
    theirs = Elimination(M, np.argsort(plan._fronts.place)).factor(M, limit)
    np.testing.assert_allclose(ours.pivots, theirs.pivots, rtol=1e-7)
    assert ours.unstable.tolist() == theirs.unstable.tolist()
    assert ours.struck.tolist() == theirs.struck.tolist()
    for shape in ((), (1,), (3,)):
        R = np.random.default_rng(0).standard_normal((M.shape[0], *shape))
        for factor in (ours, theirs):
            np.testing.assert_allclose(M @ factor.solver.solve(R), R, atol=1e-8)
    return plan._fronts


@pytest.fixture
def frontal(monkeypatch):
    monkeypatch.setattr(elimination, "fills_heavily", lambda pattern: True)


@pytest.mark.parametrize("name", PATTERNS)
@pytest.mark.parametrize("leaf", [1, 48])
def test_fronts_solve_and_count_as_superlu_does_in_their_order(name, leaf, frontal, monkeypatch):
    monkeypatch.setattr(fronts, "_LEAF", leaf)
    monkeypatch.setattr(fronts, "_FEW_ZEROS", leaf)
    monkeypatch.setattr(signed_cholesky, "_HALVED_FROM", 20 * leaf)
    assert_factors_as_superlu_does(PATTERNS[name], limit=9.87)


@pytest.mark.parametrize("seed", range(4))
def test_tiny_pivots_in_fronts_are_repaired(seed, frontal):
    M = with_tiny_pivots(seed, 0.05)
    assert factored(M).negatives == (np.linalg.eigvalsh(M.toarray()) < 0).sum()


def test_a_zero_pivot_gives_no_factor_and_a_foreign_entry_is_not_dropped(frontal):
    swap = scipy.sparse.csr_array([[0.0, 1.0], [1.0, 0.0]])
    assert Elimination(swap).factor(swap) is None
    with pytest.raises(ValueError, match="outside the pattern"):
        Elimination(scipy.sparse.eye_array(400)).factor(grid(20, 2))


def test_the_choice_and_the_fill_do_not_depend_on_the_numbering():
    for M, heavy in ((grid(24, 3), True), (grid(120, 2), False)):
        assert fill.fills_heavily(M) == fill.fills_heavily(shuffled(M)) == heavy
    plain, mixed = (Elimination(X).factor(X).solver for X in (M, shuffled(M)))
    assert mixed.factor.nnz < 1.3 * plain.factor.nnz


def test_fronts_give_the_same_solution_and_report(monkeypatch):
    mass = shifted(-grid(30, 2) / 12, 1.0)
    plant = wb.gallery.heat(30)
    problems = plant, wb.Problem(plant.A, plant.B, E=mass)

    def results():
        return [(wb.solve(p).norm, wb.feasibility(p).best_abscissa) for p in problems]

    expected = results()
    monkeypatch.setattr(elimination, "fills_heavily", lambda pattern: True)
    np.testing.assert_allclose(results(), expected, rtol=1e-10)


def test_factors_that_would_not_fit_are_refused_before_they_are_made(frontal, monkeypatch):
    M = grid(8, 3)
    plan = Elimination(M)
    first = plan.factor(M)
    stored = sum(L.size + C.size for L, C in first.solver._blocks)
    assert stored <= plan._fronts.doubles < 2 * stored
    monkeypatch.setattr(memory, "_ALWAYS_FITS", 0)
    for module in (memory, elimination):
        monkeypatch.setattr(module, "memory_budget", lambda: 8 * plan._fronts.doubles)
    with pytest.raises(wb.InputError, match="several sparse factorisations"):
        plan.factor(M)
    del first
    assert plan.factor(M) is not None
    with pytest.raises(wb.InputError, match="fill-in"):
        Elimination(grid(9, 3)).factor(grid(9, 3))


@pytest.mark.parametrize("margin", [0, -100])
def test_a_report_takes_one_factorisation_more_for_each_abscissa(margin, monkeypatch):
    problem, calls, honest = wb.gallery.heat(30, margin=margin), [], Elimination.factor
    monkeypatch.setattr(Elimination, "factor", lambda *given: calls.append(1) or honest(*given))
    report = wb.feasibility(problem)
    assert len(calls) == 3
    S = (problem.A + problem.A.T).toarray() / 2
    assert report.abscissa == pytest.approx(np.linalg.eigvalsh(S)[-1], rel=1e-10)


@pytest.mark.parametrize(("top", "dissipative"), [(-1e-9, True), (1e-9, False), (0.5, False)])
def test_one_dense_factorisation_decides_whether_feedback_is_needed(top, dissipative):
    rng = np.random.default_rng(0)
    x = rng.standard_normal(720)
    x /= np.linalg.norm(x)
    problem = wb.Problem(
        (1 + top) * np.outer(x, x) - np.eye(720), x + rng.standard_normal(720) / 30
    )
    solution = wb.solve(problem, method="subspace")
    assert (solution.norm == 0) == dissipative
    assert solution.norm == pytest.approx(wb.solve(problem, method="dual").norm, rel=1e-5)
