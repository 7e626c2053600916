"""Constraints, singular mass matrices and second-order plants."""

import numpy as np
import pytest
import scipy

import workbench as wb
from tests.workbench.growth.verifying import assert_proves, hermitian, proved, random_plant


def test_a_second_order_plant_gets_its_decay_rate():
    M, K = np.diag([1.0, 2, 3]), np.array([[2.0, -1, 0], [-1, 2, -1], [0, -1, 1]])
    problem = wb.Problem.second_order(M, K / 100, K, [1, 0, 0], margin=0.1)
    assert "limit_growth" in str(wb.feasibility(problem))
    limit = wb.limit_growth(problem)
    assert_proves(limit, problem.A, problem.B, E=problem.E, margin=0.1)
    assert limit.optimal
    assert limit.spectral_abscissa < -0.1
    assert wb.certify(limit).is_about(problem)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("allowed", [None, 100])
def test_a_constrained_plant_is_the_plant_on_the_kernel(is_complex, allowed):
    A, B, E, W = random_plant(3, 6, 2, is_complex)
    J = random_plant(4, 6, 2, is_complex)[1].T
    Z = scipy.linalg.null_space(J)

    def inside(X):
        return Z.conj().T @ X @ Z

    weights = {"E": hermitian(inside(E)), "energy": hermitian(inside(W))}
    small = proved(inside(A), Z.conj().T @ B, allowed, **weights, margin=0.5)
    limit = wb.limit_growth(wb.Problem(A, B, E=E, energy=W, constraint=J, margin=0.5), allowed)
    assert limit.overshoot == pytest.approx(small.overshoot, rel=1e-4)
    assert limit.norm == pytest.approx(small.norm, rel=1e-2)
    assert limit.local_minimum == small.local_minimum == (allowed and True)
    assert np.allclose(limit.energy @ J.conj().T, 0)
    loop = np.linalg.solve(weights["E"], inside(A - B @ limit.K)) + np.eye(4) / 2
    assert np.linalg.eigvalsh(hermitian(inside(limit.energy) @ loop))[-1] < 0
    assert limit.spectral_abscissa < -0.5
    with pytest.raises(wb.InputError, match="constraint"):
        wb.certify(limit)


def test_algebraic_states_are_eliminated_first():
    A = random_plant(1, 4)[0]
    problem = wb.Problem(A, [1, 0, 0, 0], E=np.diag([1, 2, 3, 0]), margin=1)
    limit = wb.limit_growth(problem)
    eliminated = A[:3, :3] - np.outer(A[:3, 3], A[3, :3]) / A[3, 3]
    small = proved(eliminated, np.eye(3, 1), E=np.diag([1.0, 2, 3]), margin=1)
    assert limit.overshoot == pytest.approx(small.overshoot, rel=1e-5)
    assert np.allclose(limit.K, np.pad(small.K, ((0, 0), (0, 1))), rtol=1e-2)


def test_a_large_constrained_plant_is_refused_unless_it_dissipates():
    heat = wb.gallery.heat(46)
    J = scipy.sparse.eye_array(1, heat.n)
    assert wb.limit_growth(wb.Problem(heat.A, heat.B, constraint=J)).overshoot == 1
    with pytest.raises(wb.InputError, match="it has a constraint"):
        wb.limit_growth(wb.Problem(heat.A, heat.B[:, :1], constraint=J))
