import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from tests.workbench.support import abscissa, is_well_posed, posed, random_matrix, random_problem
from workbench import parametrizations as forms

EXAMPLE = wb.gallery.paper_example(1)
INSIDE = wb.solve(EXAMPLE.with_margin(0.1)).K

problems = st.builds(
    random_problem,
    seed=st.sampled_from(range(1000)),
    complex_data=st.booleans(),
    weights=st.sampled_from([(), ("E",), ("energy",)]),
).filter(is_well_posed)


def strictly_dissipating(problem):
    best = wb.feasibility(problem).best_margin
    return wb.solve(problem.with_margin((problem.margin + best) / 2)).K


@given(problems)
def test_every_parametrization_gives_any_K_back(problem):
    K = strictly_dissipating(problem)
    for again in (
        forms.from_skelton(problem, *forms.to_skelton(problem, K)),
        forms.from_subspace(problem, *forms.to_subspace(problem, K)),
        forms.from_h2(problem, forms.to_h2(problem, K)),
        forms.from_pencil(problem, forms.to_pencil(problem, K)),
    ):
        assert np.linalg.norm(again - K) < 1e-8 * np.linalg.norm(K)


@given(problems, st.integers(0, 100))
def test_any_admissible_parameter_gives_a_dissipating_K(problem, seed):
    rng = np.random.default_rng(seed)
    R, L = forms.to_skelton(problem, strictly_dissipating(problem))[0], rng.standard_normal((2, 6))
    F = rng.standard_normal((8, 8))
    for K in (
        forms.from_skelton(problem, R, L * 0.999 / np.linalg.norm(L, 2)),
        forms.from_pencil(problem, F @ F.T + np.eye(8)),
    ):
        assert abscissa(problem, K) < -problem.margin


def test_the_invariant_subspace_is_the_centre_of_two_families():
    K = forms.from_subspace(EXAMPLE, *forms.invariant_subspace(EXAMPLE))
    assert abscissa(EXAMPLE, K) < 0
    np.testing.assert_allclose(forms.from_h2(EXAMPLE, np.zeros((2, 5)), sharp=False), K, atol=1e-12)
    np.testing.assert_allclose(forms.from_pencil(EXAMPLE, np.eye(7)), K, atol=1e-12)


@pytest.mark.parametrize("complex_data", [False, True])
def test_skelton_with_general_C_and_dependent_inputs(complex_data):
    rng = np.random.default_rng(5)
    A, B, C = (random_matrix(rng, *s, complex_data=complex_data) for s in ((5, 5), (5, 2), (3, 5)))
    problem = posed(wb.Problem(A, np.c_[B, B[:, 0]], C=np.r_[C, C[:1]]))
    K = strictly_dissipating(problem) + np.outer([1, 0, -1], [1, 2, 3, 4])
    R, L = forms.to_skelton(problem, K)
    assert (R.shape, L.shape) == ((2, 2), (2, 3))
    np.testing.assert_allclose(forms.from_skelton(problem, R, L, Z=K), K, atol=1e-8)
    edge = forms.from_skelton(problem, R, np.eye(2, 3) * (1 - 1e-9))
    assert abscissa(problem, edge) < -problem.margin


def test_the_papers_example_needs_a_smaller_R():
    problem, K = wb.Problem(np.diag([0.5, -0.5]), [1, 0]), [[0.625, 0]]
    with pytest.raises(wb.InputError, match="smaller R"):
        forms.to_skelton(problem, K, R=[[0.8]])
    assert np.linalg.norm(forms.to_skelton(problem, K)[1], 2) < 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: forms.from_skelton(EXAMPLE, -np.eye(2), np.zeros((2, 5))), "R must be"),
        (lambda: forms.from_skelton(EXAMPLE, [[1, 1], [0, 1]], np.zeros((2, 5))), "not symmetric"),
        (lambda: forms.from_skelton(EXAMPLE, 9 * np.eye(2), np.zeros((2, 5))), "− Q must be"),
        (lambda: forms.from_skelton(EXAMPLE, np.eye(2) / 99, np.eye(2, 5)), "norm below 1"),
        (lambda: forms.from_skelton(EXAMPLE, np.eye(2) / 99, np.zeros((5, 2))), "L must be 2×5"),
        (lambda: forms.to_pencil(EXAMPLE, INSIDE / 2), "strictly dissipating"),
        (lambda: forms.from_pencil(EXAMPLE, -np.eye(7)), "D must be"),
        (lambda: forms.from_pencil(EXAMPLE.with_margin(1), np.eye(7)), "on ker B"),
        (lambda: forms.from_subspace(EXAMPLE, np.ones((5, 5)), INSIDE), "X must be nonsingular"),
        (lambda: forms.from_subspace(EXAMPLE, np.eye(5), -INSIDE), "ℳ must be positive"),
        (lambda: forms.from_h2(EXAMPLE, 9 * np.ones((2, 5))), "Ĥ must be positive definite"),
        (lambda: forms.from_h2(EXAMPLE, forms.to_h2(EXAMPLE, INSIDE), sharp=False), "must exceed"),
        (lambda: forms.to_h2(wb.Problem([[1]], [[1, 1]]), [[1], [1]]), "full column rank"),
        (lambda: forms.invariant_subspace(wb.Problem([[1]], [[1]], C=[[1]])), "only Skelton"),
        (lambda: wb.solve(wb.gallery.grcar(50), method="pencil"), "limited to"),
    ],
)
def test_the_failing_condition_is_named(call, cause):
    with pytest.raises(wb.InputError, match=cause):
        call()
