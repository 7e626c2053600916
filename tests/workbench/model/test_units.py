"""Problems whose inputs, states or margins come in very different units."""

import decimal

import numpy as np
import pytest

import workbench as wb
from tests.workbench.support import FIRST, random_problem
from workbench._base import matrix

SECOND_EXAMPLE = wb.gallery.paper_example(2)


@pytest.mark.parametrize("factor", [1e-3, 1e-7, 1e-12])
@pytest.mark.parametrize("column", range(3))
@pytest.mark.parametrize("norm", ["fro", "2"])
def test_one_weak_input(factor, column, norm):
    problem = wb.Problem(SECOND_EXAMPLE.A, SECOND_EXAMPLE.B * np.roll([factor, 1, 1], column))
    proved = wb.solve(problem, norm, digits=14)
    assert wb.solve(problem, norm).norm == pytest.approx(float(proved.norm), rel=1e-10)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("norm", ["fro", "2"])
def test_every_input_in_its_own_units(seed, norm):
    plant = random_problem(seed, 9, 4, complex_data=seed > 5)
    units = 10 ** np.random.default_rng(seed).uniform(-5, 5, 4)
    assert wb.solve(wb.Problem(plant.A, plant.B * units, margin=plant.margin), norm).gap < 1e-9


def test_inputs_too_far_apart_to_square():
    problem = wb.Problem(np.eye(2), np.diag([1, 1e-170]))
    assert wb.solve(problem).norm == pytest.approx(1e170)
    with pytest.raises(wb.InputError, match="digits apart"):
        wb.solve(problem, method="gl+")


@pytest.mark.parametrize("weight", ["E", "energy"])
@pytest.mark.parametrize("small", [1e-15, 1e-200])
def test_a_state_of_tiny_weight_still_counts(weight, small):
    scale = [[1], [small if weight == "E" else 1]]
    problem = wb.Problem(
        np.diag([-1, 1]) * scale, scale * np.eye(2, 1, -1), **{weight: np.diag([1, small])}
    )
    assert wb.feasibility(problem).status == "feasible"
    np.testing.assert_allclose(wb.solve(problem).K, [[0, 1]], atol=1e-15)


def test_the_check_looks_at_the_energy_norm():
    problem = wb.Problem(np.diag([1, 1, -1]), np.eye(3, 2), energy=np.diag([1, 1e-15, 1]))
    for method in ("auto", "gl+"):
        assert wb.solve(problem, method=method).norm == pytest.approx(2**0.5, rel=1e-15)


@pytest.mark.parametrize("name", ["B", "C"])
def test_output_feedback_in_mixed_units(name):
    problem = wb.Problem(np.eye(2), **{"B": np.eye(2), "C": np.eye(2), name: np.diag([1, 1e-5])})
    assert wb.solve(problem).norm == pytest.approx(1e5, rel=1e-8)


@pytest.mark.parametrize("far", [-1e5, -1e17])
def test_a_distant_margin_does_not_spoil_a_sweep(far):
    norms = wb.sweep(wb.gallery.paper_example(1), [far, 0, -far]).norms
    np.testing.assert_allclose(norms, [0, float(FIRST), np.inf], rtol=1e-14)


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (wb.gallery.rank_surprise(margin=-2.8595233876152184), {}),
        (wb.gallery.rank_surprise(margin=-2.8595233876152184), {"norm": "2"}),
        (
            wb.Problem(
                [[-1, 0, -3, -3], [-2, 3, -1, 1], [-3, 1, -1e-8, 0], [-3, 1, 0, -1]], np.eye(4, 2)
            ),
            {"method": "lmi"},
        ),
    ],
)
def test_only_right_digits_are_printed_where_the_norm_is_sensitive(problem, options):
    shown = decimal.Decimal(str(wb.solve(problem, **options)).splitlines()[1].split()[1])
    true = float(wb.certify(problem, 20, norm=options.get("norm", "fro")).upper)
    assert abs(float(shown) - true) <= 10.0 ** shown.as_tuple().exponent
    assert len(shown.as_tuple().digits) >= 4


def test_gl_near_a_borderline_converges_or_says_why_not():
    best = wb.feasibility(problem := wb.gallery.rank_surprise()).best_margin
    assert wb.solve(problem.with_margin(best - 1e-7), method="gl+").gap < 1e-8
    with pytest.raises(wb.ConvergenceError, match="near a borderline"):
        wb.solve(problem.with_margin(best - 1e-11), method="gl+")


def test_the_callers_decimal_traps_do_not_matter(monkeypatch):
    monkeypatch.setitem(decimal.DefaultContext.traps, decimal.Inexact, True)
    assert FIRST[:20] in str(wb.solve(wb.gallery.paper_example(1), digits=25))


def test_the_plant_is_scanned_for_its_units_once(monkeypatch):
    scans, honest = [], matrix.spread_of
    monkeypatch.setattr(matrix, "spread_of", lambda sizes: scans.append(1) or honest(sizes))
    problem = wb.gallery.eddy(8)
    wb.sweep(problem, [0, 0.01])
    wb.solve(problem)
    assert len(scans) == len("AB")
