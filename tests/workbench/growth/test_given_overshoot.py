import numpy as np
import pytest
import scipy

import workbench as wb
from tests.workbench.growth.verifying import TRIPLE_INTEGRATOR, hermitian, proved, random_plant


@pytest.mark.parametrize("is_complex", [False, True])
def test_more_overshoot_costs_less(is_complex):
    A, B, E, _ = random_plant(4, 4, 1, is_complex)
    least = proved(A, B, E=E, margin=0.5)
    norms = [least.norm]
    for ratio in (1.01, 1.5, 4):
        limit = proved(A, B, least.overshoot * ratio, E=E, margin=0.5)
        assert limit.overshoot <= limit.requested == least.overshoot * ratio
        assert limit.local_minimum
        assert limit.lower_bound == least.lower_bound
        norms.append(limit.norm)
    assert (np.diff(norms) < 0).all()
    assert "local minimum" in repr(limit)


def test_no_nearby_energy_does_better():
    A, B = TRIPLE_INTEGRATOR
    limit, random = proved(A, B, 3, margin=0.1), np.random.default_rng(0)
    norms = []
    for _ in range(100):
        values, W = np.linalg.eigh(limit.energy + hermitian(random.standard_normal((3, 3))) / 30)
        nearby = wb.Problem(A, B, energy=hermitian(W * values.clip(1, 9) @ W.T), margin=0.1)
        if wb.feasibility(nearby).status == "feasible":
            norms.append(wb.solve(nearby).norm)
    assert len(norms) > 20
    assert min(norms) >= limit.norm * (1 - 1e-4)


def test_a_feasible_problem_can_trade_too():
    problem = wb.gallery.paper_example(1)
    assert np.array_equal(wb.limit_growth(problem, 1).K, wb.solve(problem).K)
    assert proved(problem.A, problem.B, 1.5).norm < 0.9 * wb.solve(problem).norm


def test_a_stable_plant_may_need_no_feedback():
    A, B = np.array([[-1.0, 10], [0, -1]]), np.eye(2)
    assert not proved(A, B, 5.1).norm
    assert proved(A, B, 4.9).norm > 0


def test_the_least_overshoot_can_be_asked_for():
    least = proved(*TRIPLE_INTEGRATOR)
    assert proved(*TRIPLE_INTEGRATOR, least.overshoot).overshoot <= least.overshoot


def test_a_weak_input_is_given_up_for_a_strong_one():
    A, B, *_ = random_plant(1)
    alone = proved(A, B[:, 1:] * 1e9, 20)
    assert proved(A, B * [1e-9, 1e9], 20).norm == pytest.approx(alone.norm, rel=1e-3)


@pytest.mark.parametrize("nudge", [0, 8e-12, 9e-12])
def test_too_many_gains_for_newton_steps(monkeypatch, nudge):
    monkeypatch.setattr("workbench._methods.growth.routes._MOST_GAINS", 2)
    limit = proved(*TRIPLE_INTEGRATOR, 3, margin=0.1 + nudge)
    assert (limit.method, limit.local_minimum) == ("modal", False)
    assert limit.norm < 1


def test_a_huge_allowance_approaches_mere_stability():
    A, B = scipy.linalg.block_diag(1.0, -1.0) + np.eye(2, k=1) * 8, np.array([[0.0], [1.0]])
    assert proved(A, B, 1e30).norm <= proved(A, B, 10).norm * (1 + 1e-4)


@pytest.mark.parametrize("allowed", [1, 1.7])
def test_less_than_the_lower_bound_is_infeasible(allowed):
    with pytest.raises(wb.InfeasibleError, match=r"overshoot=1\.732") as caught:
        wb.limit_growth(wb.Problem(*TRIPLE_INTEGRATOR), allowed)
    assert caught.value.report.lower_bound == pytest.approx(3**0.5, rel=1e-5)


@pytest.mark.parametrize("bad", [0.5, -2, np.nan, np.inf, True, "two", 2j, [2]])
def test_a_senseless_overshoot(bad):
    with pytest.raises(wb.InputError, match="overshoot"):
        wb.limit_growth(wb.Problem(*TRIPLE_INTEGRATOR), bad)
