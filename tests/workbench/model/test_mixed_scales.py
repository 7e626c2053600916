"""One large entry must not hide the others."""

import json
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse

import workbench as wb
from tests.workbench import structured
from workbench import checker
from workbench._model import abscissa

CASES = Path(__file__).parents[1] / "files" / "cases"
PENALTIES = [1e8, 1e12, 1e16, 1e22, 1e30]


@pytest.mark.parametrize("seed", [*range(100, 172), 871, 5844])
def test_structured_problems_agree_with_an_independent_answer(seed):
    structured.judge(seed)


@pytest.mark.parametrize("penalty", PENALTIES)
@pytest.mark.parametrize("method", ["auto", "subspace", "gl+"])
def test_a_penalty_does_not_hide_growth(penalty, method):
    problem = wb.Problem([[-penalty, 0, 0], [0, 2, 1], [0, 1, -3]], [0, 1, 0])
    assert wb.feasibility(problem).abscissa == pytest.approx(2.192582404, rel=1e-9)
    solution = wb.solve(problem, method=method)
    assert solution.optimal
    assert solution.norm == pytest.approx(2.243571949, rel=1e-9)


@pytest.mark.parametrize("penalty", PENALTIES)
@pytest.mark.parametrize(("n", "norm"), [(201, "fro"), (201, "2"), (2001, "fro")])
def test_a_penalised_rod_is_the_rod_without_its_ends(penalty, n, norm):
    A, B, E = structured.rod(n)
    twin = wb.Problem(A[1:-1, 1:-1], B[1:-1], E=E[1:-1, 1:-1])
    A = A.tolil()
    A[0, 0] = A[-1, -1] = -penalty
    problem, accuracy = wb.Problem(A, B, E=E), 1e-8 + 10 * n / penalty
    solution = wb.solve(problem, norm)
    assert solution.optimal
    assert solution.norm == pytest.approx(wb.solve(twin, norm).norm, rel=accuracy)
    assert abs(solution.abscissa) < 1e-6
    assert wb.feasibility(problem).abscissa == pytest.approx(15 - np.pi**2, rel=1e-3)
    if n < 1000:
        assert solution.spectral_abscissa <= 1e-6


@pytest.mark.parametrize("size", [1e17, 1e30])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_large_coupling_does_not_hide_the_diagonal(size, sign):
    report = wb.feasibility(wb.Problem([[1, size], [sign * size, -1]], [0, 1]))
    assert (report.status, report.best_abscissa) == ("infeasible", pytest.approx(1))


def tied(n, penalty=2.0**50):
    """Two growing states that a penalty ties together, among decaying ones."""
    A = scipy.sparse.lil_array(-scipy.sparse.eye_array(n))
    A[:2, :2] = np.eye(2) / 2 - penalty * np.array([[1, -1], [-1, 1]])
    return wb.Problem(A, np.eye(n, 1))


def test_what_doubles_cannot_decide_goes_exact_or_is_said():
    assert wb.solve(tied(3)).norm == pytest.approx(0.5**0.5, rel=1e-12)
    for task in (wb.solve, wb.feasibility):
        with pytest.raises(wb.ConvergenceError, match="cannot decide"):
            task(tied(900))


def test_a_large_row_of_B_does_not_hide_an_input():
    problem = wb.Problem(np.diag([-1, 1, -1]), [[1e30, 1e30], [1, 0], [0, 0]])
    assert wb.feasibility(problem).status == wb.certify(problem).status == "feasible"


@pytest.mark.parametrize(
    "E",
    [
        "[1e10 0 0; 0 1 0.9; 0 0 1]",
        "[1 0 0; 0 1000000000001 1000000000000.9; 0 1000000000000 1000000000001]",
    ],
)
def test_a_large_entry_does_not_hide_an_unsymmetric_weight(E, tmp_path):
    A = "[-1 0 0; 0 -1 5; 0 -5 -1]"
    with pytest.raises(wb.InputError, match="E is not symmetric"):
        wb.Problem(A, [1, 0, 0], E=E)
    wb.certify(wb.Problem(A, [1, 0, 0], E=np.eye(3))).save(path := tmp_path / "proof.json")
    document = json.loads(path.read_text())
    document["problem"]["E"] = [row.split() for row in E.strip("[]").split(";")]
    with pytest.raises(checker.Rejected, match=r"E is not .*symmetric"):
        checker.check(document | {"sha256": checker.seal(document)})


def test_few_distinct_eigenvalues():
    A = scipy.sparse.diags_array(np.r_[1, 1, 1, -np.ones(4097)])
    assert wb.solve(wb.Problem(A, np.eye(4100, 3) + 0.001)).norm == pytest.approx(1.731501972)


@pytest.mark.parametrize("n", [5000, 9000])
@pytest.mark.parametrize("spread", [0.001, 0.01])
def test_long_sums_of_equal_terms(n, spread):
    A, B = scipy.sparse.diags_array(np.r_[1, -np.ones(n - 1)]), np.eye(n, 1) + spread
    plane = wb.Problem(np.diag([1, -1]), [1 + spread, spread * (n - 1) ** 0.5])
    solution = wb.solve(wb.Problem(A, B))
    assert solution.norm == pytest.approx(wb.solve(plane).norm, rel=1e-10)
    assert solution.optimal
    assert abs(solution.abscissa) < 1e-11


@pytest.mark.parametrize("n", [800, 5000])
def test_a_hub(n):
    links = scipy.sparse.coo_array((np.ones(n - 1), (np.zeros(n - 1), np.arange(1, n))), (n, n))
    links = links + links.T
    problem = wb.Problem(links - scipy.sparse.diags_array(links.sum(1)), np.eye(n, 1), margin=0.5)
    assert wb.feasibility(problem).best_abscissa == pytest.approx(-1, rel=1e-9)
    assert n > 800 or wb.solve(problem).norm == pytest.approx(16.5655, rel=1e-5)


def test_inputs_twelve_decades_apart():
    problem = wb.load(CASES / "graded_inputs_certify.npz", margin=-1.1875)
    proved = float(wb.certify(problem, 16).upper)
    assert proved == pytest.approx(238244.6, rel=1e-7)
    assert wb.solve(problem).norm == pytest.approx(proved, rel=1e-12)


def test_gl_with_inputs_seven_decades_apart():
    problem = wb.load(CASES / "graded_inputs_gl.npz", margin=-1.84375)
    assert wb.compare(problem)["gl+"].solution.norm == pytest.approx(4697.654721, rel=1e-9)


def test_the_last_printed_digit_is_right():
    solution = wb.solve(wb.load(CASES / "last_digit_gl.npz", margin=-3.78125), method="gl+")
    shown = structured.printed_norm(solution)
    assert float(shown) == round(0.08042627338, -shown.as_tuple().exponent)


def test_a_breakdown_leaves_as_our_own_error(monkeypatch):
    def broken(*_):
        raise np.linalg.LinAlgError("no convergence")

    monkeypatch.setattr(np.linalg, "eigh", broken)
    for task in (wb.solve, wb.feasibility, wb.certify, wb.sweep):
        with pytest.raises(wb.ConvergenceError, match="broke down"):
            task(wb.gallery.paper_example(1))


@pytest.mark.parametrize("method", ["dual", "subspace", "gl", "gl+", "lmi", "pencil"])
@pytest.mark.parametrize("n", [2, 900])
def test_no_inputs_at_all(method, n):
    if n == 2 or method in ("subspace", "gl+"):
        with pytest.raises(wb.InfeasibleError):
            wb.solve(wb.Problem(scipy.sparse.eye_array(n), np.zeros(n)), method=method)


def test_a_graded_sparse_report_starts_near_its_abscissas(monkeypatch):
    n, rng = 2500, np.random.default_rng(0)
    step = scipy.sparse.diags_array([1.0, -1.0], offsets=[0, -1], shape=(51, 50))
    gradient = scipy.sparse.vstack(
        [scipy.sparse.kron(*pair) for pair in ((step, np.eye(50)), (np.eye(50), step))]
    )
    A = -gradient.T @ scipy.sparse.diags_array(10 ** rng.uniform(0, 8, 5100)) @ gradient
    A = scipy.sparse.csr_array(A)
    A.eliminate_zeros()
    values = scipy.sparse.linalg.eigsh(A, 4, sigma=0, v0=np.ones(n))[0]
    steps, balanced = [], abscissa.balanced
    monkeypatch.setattr(abscissa, "balanced", lambda *given: steps.append(1) or balanced(*given))
    report = wb.feasibility(wb.Problem(A, rng.standard_normal((n, 2)), margin=-2 * values.min()))
    assert report.abscissa == pytest.approx(values.max(), rel=1e-7)
    assert 0 < len(steps) <= 6


@pytest.mark.parametrize("n", [3000, 5000])
@pytest.mark.parametrize("fastest", [1e5, 1e8])
def test_an_exhausted_krylov_space_stays_in_the_kernel(n, fastest):
    counts, rates = np.array([1, n - 1 - n // 3, n // 3]), [1, -1, -fastest]
    merged = wb.Problem(np.diag(rates), np.eye(3)[0] + 1e-3 * counts**0.5)
    whole = wb.Problem(scipy.sparse.diags_array(np.repeat(rates, counts)), np.eye(n, 1) + 1e-3)
    best = wb.feasibility(merged, exact=True).best_abscissa
    assert wb.feasibility(whole).best_abscissa == pytest.approx(best, rel=1e-9)
