"""Dissection by level sets and its batches, against dense eigenvalues and against SuperLU."""

import numpy as np
import pytest
import scipy.sparse
import scipy.spatial

import workbench as wb
from tests.workbench.linalg.test_elimination import (
    PATTERNS,
    assert_factors_as_superlu_does,
    graph,
    grid,
    shifted,
    shuffled,
    with_tiny_pivots,
)
from workbench._linalg import dissection, elimination, tiers
from workbench._linalg.elimination import Elimination
from workbench._linalg.inertia import factored
from workbench._linalg.multifrontal import Multifrontal


def triangles(points):
    """The Laplacian of Delaunay's triangles in the unit square, without the slivers on its rim."""
    corners = scipy.spatial.Delaunay(points).simplices
    corners = corners[(abs(points[corners].mean(axis=1) - 0.5) < 0.47).all(axis=1)]
    edges = corners.ravel(), np.roll(corners, 1, axis=1).ravel()
    links = scipy.sparse.csr_array((np.ones(corners.size), edges), (len(points),) * 2)
    return scipy.sparse.csr_array(scipy.sparse.csgraph.laplacian(links + links.T))


def with_hot_spot(M, rows, heat):
    return scipy.sparse.csr_array(
        M - scipy.sparse.diags_array(heat * (np.arange(M.shape[0]) < rows))
    )


MESHES = PATTERNS | {
    "triangles": shifted(triangles(np.random.default_rng(0).random((600, 2))), -0.2),
    "star": shifted(PATTERNS["star"], 0.07),
    "hot spot": with_hot_spot(grid(20, 2), 3, 11.0),
    "clique": scipy.sparse.csr_array(np.ones((40, 40)) + 3 * np.eye(40)),
    "many pieces": scipy.sparse.block_diag([grid(6, 2)] * 12, "csr"),
}


@pytest.fixture
def batched(monkeypatch):
    monkeypatch.setattr(elimination, "_BATCHED_FROM", 0)
    monkeypatch.setattr(elimination, "_MESH_DEGREE", 0)
    monkeypatch.setattr(dissection, "_LONGEST_CROSS", 100)


@pytest.mark.parametrize("name", MESHES)
@pytest.mark.parametrize(("leaf", "small", "batch"), [(24, 200, 2**17), (3, 20, 500), (5, 0, 1)])
def test_batches_solve_and_count_as_superlu_does(name, leaf, small, batch, batched, monkeypatch):
    monkeypatch.setattr(dissection, "_LEAF", leaf)
    monkeypatch.setattr(tiers, "_SMALL", small)
    monkeypatch.setattr(tiers, "_BATCH", batch)
    monkeypatch.setattr("workbench._linalg.batches._CONDITION", np.inf)
    fronts = assert_factors_as_superlu_does(MESHES[name])
    assert bool(fronts.tiers.small) == bool(small) or name in ("clique", "star", "random")


@pytest.mark.parametrize("seed", range(6))
def test_small_fronts_with_tiny_pivots_go_to_superlu_and_are_repaired(seed, batched):
    M = with_tiny_pivots(seed, 0.1)
    assert not isinstance(Elimination(M).factor(M, 1e3).solver, Multifrontal)
    assert factored(M).negatives == (np.linalg.eigvalsh(M.toarray()) < 0).sum()


def test_an_ill_conditioned_small_front_is_not_inverted(batched):
    L = np.eye(20) - np.tri(20, k=-1)
    M = scipy.sparse.csr_array(L @ L.T)
    factor = Elimination(M).factor(M)
    assert not isinstance(factor.solver, Multifrontal)
    assert (factor.pivots > 0).all()


def test_a_large_front_raises_its_small_pivot_without_a_second_factorisation(batched, monkeypatch):
    monkeypatch.setattr(tiers, "_SMALL", 30)
    plan, M = Elimination(grid(20, 2)), grid(20, 2)
    # With this shift, all but the last ten rows make a nearly singular matrix.
    leading = np.argsort(plan._fronts.place)[:-10]
    M = shifted(M, 1e-11 - np.linalg.eigvalsh(M[leading][:, leading].toarray())[0])
    assert Multifrontal(M, plan._fronts, 4e3).unstable.any()
    calls, honest = [], Elimination.factor
    monkeypatch.setattr(Elimination, "factor", lambda *given: calls.append(1) or honest(*given))
    found, R = factored(M, plan), np.ones((400, 1))
    assert len(calls) == 1
    assert found.negatives == (np.linalg.eigvalsh(M.toarray()) < 0).sum()
    np.testing.assert_allclose(M @ found.solve(R), R, atol=1e-10)


@pytest.mark.parametrize("mix", [lambda M: M, shuffled])
@pytest.mark.parametrize("which", [0, 1])
def test_a_count_is_right_within_two_rounding_errors_of_an_eigenvalue(mix, which, batched):
    M, waves = mix(grid(150, 2)), 4 * np.sin(np.array([1, 2]) * np.pi / 302) ** 2
    plan, error = Elimination(M), 2 * np.finfo(float).eps * 8
    assert plan._fronts.tiers is not None
    shifts = (waves[0] + waves[which] + step for step in (-error, error))
    counts = [factored(shifted(M, -shift), plan).negatives for shift in shifts]
    assert counts == [[0, 1], [1, 3]][which]


def test_a_foreign_entry_is_not_dropped_from_a_batch(batched):
    M = grid(20, 2)
    stray = scipy.sparse.coo_array(([0.1, 0.1], ([45, 342], [342, 45])), M.shape)
    with pytest.raises(ValueError, match="outside the pattern"):
        Elimination(M).factor(M + stray)


def test_the_memory_that_is_planned_covers_the_factor_whatever_the_numbering(batched):
    planned = []
    for M in (grid(150, 2), shuffled(grid(150, 2))):
        plan = Elimination(M)
        solver = plan.factor(M).solver
        blocks = [*solver._blocks, *(block for tier in solver._batches._blocks for block in tier)]
        stored = sum(X.size + Y.size for X, Y in blocks)
        assert stored <= plan._fronts.doubles < 3 * stored
        planned.append(plan._fronts.doubles)
    assert max(planned) < 1.3 * min(planned)


def test_trees_and_graphs_without_short_cuts_are_not_dissected_by_levels(monkeypatch):
    monkeypatch.setattr(elimination, "_BATCHED_FROM", 0)
    assert elimination._by_level_sets(grid(158, 2)) is not None
    rows = np.arange(25_000)
    for partners in ([rows // 2], [rows // 2, rows // 3], [rows * 0, np.roll(rows, 1)]):
        assert elimination._by_level_sets(graph(partners)) is None


@pytest.mark.parametrize("margin", [0, -100, 500])
def test_batches_give_the_same_solution_and_report(margin, monkeypatch):
    plant = wb.gallery.heat(30, margin=margin)
    problems = plant, wb.Problem(plant.A, plant.B, E=shifted(-grid(30, 2) / 12, 1.0), margin=margin)

    def results(problem):
        report = wb.feasibility(problem)
        norm = 0 if report.status == "infeasible" else wb.solve(problem).norm
        return report.abscissa, report.best_abscissa, norm

    expected = [results(problem) for problem in problems]
    monkeypatch.setattr(elimination, "_BATCHED_FROM", 0)
    np.testing.assert_allclose([results(problem) for problem in problems], expected, rtol=1e-10)


@pytest.mark.parametrize(("points", "dimensions"), [(145, 2), (25, 3)])
@pytest.mark.parametrize("beyond", [1e-5, 1e-3, 3e-2])
def test_a_cut_along_a_symmetry_does_not_magnify_rounding(points, dimensions, beyond, monkeypatch):
    monkeypatch.setattr(elimination, "_BATCHED_FROM", 20_000)
    rates = 4 * np.sin(np.pi / 2 * np.array([3, 1, 1][:dimensions]) / (points + 1)) ** 2
    M, size = shifted(grid(points, dimensions), -rates.sum() * (1 + beyond)), 2.0 * dimensions
    found = Elimination(M).factor(M, 1e3 * size, 2 * size)
    R = np.random.default_rng(0).standard_normal((M.shape[0], 2))
    X = found.solver.solve(R)
    residual = R - M @ X - 2 * size * found.raised[:, None] * X
    assert np.linalg.norm(residual) < 16 * np.finfo(float).eps * 2 * size * np.linalg.norm(X)


def test_a_square_whose_parts_share_its_eigenvalue(batched):
    """Level sets cut along the diagonals, where the mode v₁₃ − v₃₁ vanishes."""
    waves = np.sin(np.pi * np.outer(np.arange(1, 182), [1, 2]) / 182)
    B = np.kron(waves, waves) + 0.1 * np.random.default_rng(0).standard_normal((181**2, 4))
    problem = wb.Problem(-grid(181, 2), B)
    best = wb.feasibility(problem).best_margin
    fifth = 4 * (np.sin(np.pi / 364) ** 2 + np.sin(3 * np.pi / 364) ** 2)
    assert fifth * (1 - 1e-4) < best < fifth
    assert wb.solve(problem.with_margin(best * 0.99995)).optimal


def test_a_large_plane_mesh_is_batched_without_being_told():
    M = grid(320, 2)
    factor = Elimination(M).factor(M, 4e3, 8)
    assert factor.solver._batches is not None
    np.testing.assert_allclose(M @ factor.solver.solve(np.ones(320**2)), 1, atol=1e-9)
