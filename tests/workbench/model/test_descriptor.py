"""A singular E, and second-order models."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse
from click.testing import CliRunner

import workbench as wb
from tests.workbench.model.test_constraints import constrained
from tests.workbench.support import posed
from workbench._cli import workbench as command


@pytest.mark.parametrize("sign", [1, -2])
@pytest.mark.parametrize("sparse", [False, True])
def test_a_constraint_with_its_multipliers(sign, sparse):
    flow = constrained(1, ("E",))
    J, order = flow.constraint[:3], np.random.default_rng(0).permutation(10)
    A = np.block([[flow.A, sign * J.T], [J, np.zeros((3, 3))]])[np.ix_(order, order)]
    E = scipy.linalg.block_diag(flow.E, np.zeros((3, 3)))[np.ix_(order, order)]
    if sparse:
        A, E = map(scipy.sparse.csr_array, (A, E))
    problem = wb.Problem(A, np.pad(flow.B, ((0, 3), (0, 0)))[order], E=E, margin=flow.margin)
    solution, expected = wb.solve(problem), wb.solve(flow)
    np.testing.assert_allclose(
        solution.K, np.pad(expected.K, ((0, 0), (0, 3)))[:, order], atol=1e-10
    )
    for text in (problem.source, str(solution), str(wb.feasibility(problem))):
        assert "3 are multipliers of a constraint" in " ".join(text.split())
    assert float(wb.certify(problem).upper) == pytest.approx(expected.norm)


@pytest.mark.parametrize(("n", "diagonal"), [(4, False), (160, False), (160, True)])
def test_algebraic_equations_are_eliminated(n, diagonal):
    rng = np.random.default_rng(n)
    A, B = rng.integers(-3, 4, (n + 2, n + 2)), rng.integers(-3, 4, (n + 2, 2))
    A[n:, n:] = np.diag([3, 7]) if diagonal else [[3, 1], [1, -7]]
    through = A[:n, n:] @ np.linalg.inv(A[n:, n:])
    twin = posed(wb.Problem(A[:n, :n] - through @ A[n:, :n], B[:n] - through @ B[n:]))
    problem = wb.Problem(A, B, E=np.diag([1] * n + [0, 0]), margin=twin.margin)
    solution = wb.solve(problem)
    np.testing.assert_allclose(solution.K, np.pad(wb.solve(twin).K, ((0, 0), (0, 2))), atol=1e-9)
    poles = scipy.linalg.eigvals(A - B @ solution.K, np.diag([1] * n + [0, 0]))
    assert solution.spectral_abscissa == pytest.approx(poles[abs(poles) < 1e6].real.max())
    assert "2 that algebraic equations determine were eliminated" in problem.source


def test_elimination_is_exact():
    certificate = wb.certify(wb.Problem([[1, 1], [1, 3]], [1, 0], E=[[1, 0], [0, 0]]), 30)
    assert certificate.lower <= Fraction(2, 3) <= certificate.upper


@pytest.mark.parametrize(
    ("A", "B", "E", "cause"),
    [
        ("[0 1 0; -1 0 1; 1 0 0]", [0, 1, 0], [1, 1, 0], "index 3"),
        ("[0 1 1; -1 0 1; 1 0 0]", [0, 1, 0], [1, 1, 0], "index 2 or higher with multipliers"),
        ("[0 1 1; -1 0 0; 1 0 0]", [0, 1, 1], [1, 1, 0], "an input enters"),
        ("[1 1 0; 0 1 1; 1 1 1]", [1, 0, 0], [1, 0, 0], "index 2 or higher, and not"),
        ("[1 0; 0 0]", [1, 0], [1, 0], "enters no equation"),
    ],
)
def test_other_singular_systems_are_refused_by_name(A, B, E, cause):
    with pytest.raises(wb.InputError, match=cause):
        wb.Problem(A, B, E=np.diag(E))


M, K, B = np.diag([1.0, 2]), np.array([[2.0, -1], [-1, 2]]), np.array([[1.0], [0]])
D = np.array([[-0.5, 0.125], [0.125, 0.25]])


@pytest.mark.parametrize("convert", [np.array, scipy.sparse.csr_array])
def test_second_order_in_its_mechanical_energy(convert):
    solution = wb.solve(wb.Problem.second_order(*map(convert, (M, D, K)), B))
    velocities = wb.solve(wb.Problem(-D, B))
    np.testing.assert_allclose(solution.K, np.hstack([[[0, 0]], velocities.K]), atol=1e-12)
    A = np.block(
        [[0 * M, np.eye(2)], [-np.linalg.solve(M, K), -np.linalg.solve(M, D + B @ velocities.K)]]
    )
    assert solution.spectral_abscissa == pytest.approx(np.linalg.eigvals(A).real.max())
    problem = wb.Problem.second_order(M, -D, -K, B, negated=True)
    assert float(wb.certify(problem).upper) == pytest.approx(solution.norm)
    assert wb.feasibility(problem.with_margin(0.01)).status == "infeasible"


@pytest.mark.parametrize("second", [0.3, 0.5, 0.51, 0.7])
def test_a_large_structure_stays_sparse(second):
    n = 3000
    stiffness = scipy.sparse.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(n, n)) * 1e7
    damping = scipy.sparse.diags_array(np.r_[-1.0, np.ones(n - 1)])
    inputs = np.eye(n, 1) + np.eye(n, 1, -1) * second
    problem = wb.Problem.second_order(scipy.sparse.eye_array(n), damping, stiffness, inputs)
    solution = wb.solve(problem)
    assert solution.method == "subspace"
    assert solution.norm == pytest.approx(wb.solve(wb.Problem(-damping, inputs)).norm, rel=1e-7)
    assert wb.feasibility(problem).status == "borderline"
    assert wb.feasibility(problem.with_margin(0.1)).status == "infeasible"


@pytest.mark.parametrize(
    ("stiffness", "cause"),
    [(-K, "negated=True"), (np.ones((2, 2)), "rigid-body"), (np.eye(3), "one order")],
)
def test_a_stiffness_that_is_no_energy_is_refused(stiffness, cause):
    with pytest.raises(wb.InputError, match=cause):
        wb.Problem.second_order(M, D, stiffness, B)


@pytest.mark.parametrize("name", ["D", "C", "E"])
def test_from_a_file_the_damping_is_asked_for_unless_it_is_D(name, tmp_path):
    scipy.io.savemat(path := tmp_path / "beam.mat", {"M": M, name: D, "K": K, "B": B})
    if name != "D":
        with pytest.raises(wb.InputError, match=f"--damping {name}"):
            wb.load(path)
        assert wb.solve(wb.load(path, damping=False)).norm == 0
    problem = wb.load(path, damping=None if name == "D" else name)
    assert wb.solve(problem).norm == pytest.approx(wb.solve(wb.Problem(-D, B)).norm)


def test_from_a_file_each_on_the_command_line(tmp_path):
    for name, X in {"M": M, "D": -D, "K": -K, "B": B}.items():
        wb.write_matrix(tmp_path / f"{name}.mtx", X)
    line = ["check", *map(str, tmp_path.iterdir())]
    assert "--negated" in CliRunner().invoke(command, line).stderr
    assert "borderline" in CliRunner().invoke(command, [*line, "--negated"]).stdout


@pytest.mark.parametrize("order", [[2, 0, 1], [0, 2, 1]])
@pytest.mark.parametrize("kind", [np.array, scipy.sparse.csr_array])
def test_algebraic_equations_may_stand_anywhere(order, kind):
    A, B, E = np.array([[1, 2, 1], [0, -3, 1], [1, 1, 2]]), np.eye(3, 1), np.diag([1, 2, 0])
    problem = wb.Problem(kind(A[order]), B[order], E=kind(E[order]))
    assert "were moved" in problem.source
    eliminated = wb.solve([[0.5, 1.5], [-0.5, -3.5]], [1, 0])
    assert wb.solve(problem).K[0] == pytest.approx([*eliminated.K[0], 0])


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_a_constraint_may_have_any_units(scale):
    A = [[1, 2, 1], [0, -3, 1], [scale, scale, 0]]
    assert wb.solve(A, [1, 0, 0], E=np.diag([1, 2, 0]), margin=2).norm == pytest.approx(2**0.5)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"E": np.diag([1, 1e-30, 0])}, "multipliers that do work"),
        ({"E": np.diag([1, 1, 0]), "energy": [[1, 0, 0], [0, 1, 0], [5, 5, 0]]}, "energy must"),
        ({"E": [[1, 0, 1], [0, 1, 0], [0, 0, 0]]}, "1 zero rows but 0 zero columns"),
        ({"E": np.diag([-1, -1, 0])}, "Negating an equation"),
    ],
)
def test_no_part_of_a_descriptor_model_is_overlooked(given, cause):
    with pytest.raises(wb.InputError, match=cause):
        wb.Problem([[1, 0, 1], [0, -3, 1e-10], [1, 0, 0]], [0, 1, 0], **given)


@pytest.mark.parametrize(
    ("damping", "cause"),
    [
        ("C = rayleigh(M, K);", "C could be"),
        ("Damping = rayleigh(M, K);", "Damping could be"),
        ("D = 0.1;", "D is 1×1"),
        ("D = [-0.5 1];", "D is 1×2"),
    ],
)
def test_a_damping_that_cannot_be_taken_is_not_left_out_unasked(damping, cause):
    script = f"M = eye(2); K = [2 -1; -1 2]; B = [1; 0]; {damping}"
    with pytest.raises(wb.InputError, match=cause):
        wb.load(script)
    assert f"not used from the typed text: {damping[0]}" in wb.load(script, damping=False).source


def test_second_order_options_name_their_matrices():
    with pytest.raises(wb.InputError, match="must name a variable"):
        wb.load("M = eye(2); K = eye(2); B = [1; 0];", damping=np.eye(2))
