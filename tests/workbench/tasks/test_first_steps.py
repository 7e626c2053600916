"""What people type first, and what a solution can do."""

import json
import re
from pathlib import Path

import control
import numpy as np
import pytest
import scipy.signal
from matplotlib.figure import Figure

import workbench as wb
from tests.workbench.support import random_problem
from workbench import checker

A, B = np.array([[1.0, 2], [0, -3]]), np.array([[1.0], [0]])
STORED = Path(__file__).parents[1] / "stored"


@pytest.mark.parametrize(
    "task", [wb.solve, wb.feasibility, wb.certify, wb.assess, wb.limit_growth, wb.secular_equation]
)
def test_every_way_of_posing_gives_one_answer(task):
    expected = str(task(wb.Problem(A, B, margin="0.5")))
    assert str(task(A, B, margin="0.5")) == expected
    assert str(task(A=A, B=B, margin=0.5)) == expected
    assert str(task(control.ss(A, B, np.eye(2), 0), margin=0.5)) == expected
    assert str(task(problem=wb.Problem(A, B, margin=9), margin=0.5)) == expected


def test_the_other_arguments_follow():
    assert wb.solve(A, B, "2", E=2 * np.eye(2)).norm_type == "2"
    assert wb.sweep(A, B, [0, 9]).norms[1] == np.inf
    assert wb.assess(A, B, [[5, 2]]).meets_margin


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: wb.solve(A), "or A and B"),
        (lambda: wb.solve("plant.mat"), "use load"),
        (lambda: wb.solve(wb.Problem(A, B), E=A), "E goes with A and B"),
        (lambda: wb.sweep(A, B, margin=1), "varies the margin"),
    ],
)
def test_what_cannot_be_meant_is_refused(call, cause):
    with pytest.raises(wb.InputError, match=cause):
        call()


@pytest.mark.parametrize("kind", [control.ss, scipy.signal.StateSpace])
def test_a_system_comes_back_closed(kind):
    system = kind(A, B, [[1, 1]], [[2]])
    solution = wb.solve(system)
    loop = solution.closed_loop
    assert type(loop) is type(system)
    np.testing.assert_allclose(loop.A, A - B @ solution.K)
    np.testing.assert_allclose(loop.C, 1 - 2 * solution.K)
    np.testing.assert_allclose(np.sort(solution.poles), np.sort(np.linalg.eigvals(loop.A)))


@pytest.mark.parametrize("kind", [control.ss, scipy.signal.StateSpace])
def test_later_edits_of_a_system_do_not_reach_its_closed_loop(kind):
    system = kind(A, B, [[1.0, 1]], [[2.0]])
    solution = wb.solve(system)
    system.C[:], system.D[:] = 7, 7
    solution.closed_loop.D[:] = 9
    np.testing.assert_allclose(solution.closed_loop.C, 1 - 2 * solution.K)
    assert solution.closed_loop.D.tolist() == [[2]]


def test_a_large_closed_loop_is_an_operator():
    problem = wb.gallery.heat(50)
    solution, x = wb.solve(problem), np.ones(2500)
    np.testing.assert_allclose(
        solution.closed_loop @ x, problem.A @ x - problem.B @ (solution.K @ x)
    )
    assert solution.poles is None


def test_a_solution_draws_itself():
    axes = Figure().subplots()
    assert wb.solve(A, B).plot(ax=axes) is axes
    assert "closed loop" in axes.get_legend_handles_labels()[1]


SOLUTIONS = {
    "plain": lambda: wb.solve(wb.gallery.paper_example(1), method="gl+"),
    "complex digits": lambda: wb.solve(random_problem(0, 3, 1, complex_data=True), digits=30),
    "sparse": lambda: wb.solve(wb.gallery.heat(30)),
    "singular E": lambda: wb.solve("[1 1; 1 3]", [1, 0], E="[1 0; 0 0]"),
}


@pytest.mark.parametrize("case", SOLUTIONS)
def test_a_saved_solution_loads_whole(case, tmp_path):
    solution = SOLUTIONS[case]()
    solution.save(tmp_path / "solution.json")
    loaded = wb.Solution.load(tmp_path / "solution.json")
    assert (str(loaded), loaded.to_dict()) == (str(solution), solution.to_dict())
    assert (loaded.norm, loaded.history) == (solution.norm, solution.history)
    assert loaded.problem.source == solution.problem.source
    assert wb.solve(loaded.problem).norm == pytest.approx(float(solution.norm))


def test_other_formats_hold_K(tmp_path):
    (solution := wb.solve(A, B)).save(tmp_path / "K.csv")
    np.testing.assert_array_equal(wb.read_matrix(tmp_path / "K.csv"), solution.K)
    with pytest.raises(wb.InputError, match="no saved solution"):
        wb.Solution.load(tmp_path / "K.csv")


@pytest.mark.parametrize(
    ("change", "cause"), [({"version": 2}, "version 2"), ({"solution": {}}, "altered")]
)
def test_a_changed_file_is_refused(change, cause, tmp_path):
    document = json.loads((STORED / "solution-1.json").read_text())
    (tmp_path / "solution.json").write_text(json.dumps(document | change))
    with pytest.raises(wb.InputError, match=cause):
        wb.Solution.load(tmp_path / "solution.json")


def test_the_first_version_of_the_file_still_loads():
    solution = wb.Solution.load(STORED / "solution-1.json")
    assert "1.79594306052" in str(solution)
    assert solution.certificate.is_about(wb.Problem(A, B, margin="0.5"))


@pytest.mark.parametrize("name", ["sensors", "blocked", "constraint"])
def test_certificates_of_version_two_still_verify(name):
    statuses = {"sensors": "borderline", "blocked": "infeasible", "constraint": "feasible"}
    assert wb.verify(STORED / f"v2-{name}.json").status == statuses[name]


def test_the_version():
    assert re.fullmatch(r"\d+\.\d+\.\d+", wb.__version__)


@pytest.mark.parametrize("digits", [None, 25])
@pytest.mark.parametrize("shift", [0, 1j])
def test_a_saved_solution_serves_as_a_gain(tmp_path, digits, shift):
    solution, path = wb.solve(A + shift, B, digits=digits), tmp_path / "saved.json"
    solution.save(path)
    assert np.array_equal(wb.read_matrix(path), solution._doubles())
    assert wb.Solution.load(path).norm == solution.norm
    with pytest.raises(wb.InputError, match="is a saved solution"):
        wb.load(path)
    path.write_text(path.read_text().replace('"fro"', '"2"'))
    with pytest.raises(wb.InputError, match="altered"):
        wb.read_matrix(path, "K")


@pytest.mark.parametrize(
    "change",
    [
        {"norm": {"mpmath": ["1/2"]}},
        {"lower_bound": {"mpmath": ["2/1"]}},
        {"K": {"objects": [[{"mpmath": ["1/1"]}, {"mpmath": ["1/4"]}]]}},
        {"norm_type": "2"},
        {"digits": 40},
    ],
)
def test_a_saved_certificate_must_prove_the_saved_numbers(tmp_path, change):
    wb.solve(A, B, digits=20).save(path := tmp_path / "saved.json")
    document = json.loads(path.read_text())
    document["solution"] |= change
    del document["sha256"]
    path.write_text(json.dumps(document | {"sha256": checker.digest(document)}))
    with pytest.raises(wb.CertificateError, match="does not prove the saved numbers"):
        wb.Solution.load(path)


@pytest.mark.parametrize(
    "options", [{"norm": "2"}, {"method": "gl"}, {"C": [1, 0]}, {"margin": -9}]
)
def test_every_kind_of_proved_solution_loads(tmp_path, options):
    (solution := wb.solve(A, B, digits=20, **options)).save(tmp_path / "saved.json")
    assert str(wb.Solution.load(tmp_path / "saved.json")) == str(solution)
