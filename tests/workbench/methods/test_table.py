"""The table of methods is the only place that knows them."""

import pytest

import workbench as wb
from tests.reference_data import ROOT
from workbench._methods.candidate import Candidate
from workbench._methods.dual import solved_by_dual
from workbench._methods.table import METHODS, Method


def manual_row(method):
    norms = "both" if len(method.norms) == 2 else "Frobenius"
    digits, sparse = ("yes" if able else "no" for able in (method.digits, method.sparse))
    cells = [f"`{method.name}`", norms, " and ".join(method.feedbacks), digits, sparse]
    return f"| {' | '.join(cells)} | {method.purpose} |"


@pytest.mark.parametrize("name", METHODS)
def test_the_manual_has_its_row(name):
    assert manual_row(METHODS[name]) in (ROOT / "docs/methods.md").read_text("utf-8")


def test_a_new_row_is_a_new_method(monkeypatch):
    def wasteful(job):
        yield Candidate(1.01 * solved_by_dual(job, job.reductions()[0]).K)

    row = Method(name="wasteful", purpose="", candidates=wasteful, norms=("fro",))
    monkeypatch.setitem(METHODS, row.name, row)
    problem = wb.Problem([[1, 0], [0, -1]], [1, 0])
    solution = wb.compare(problem)["wasteful"].solution
    assert (solution.norm, solution.optimal) == (pytest.approx(1.01), False)
    with pytest.raises(wb.InputError, match="Frobenius norm only"):
        wb.solve(problem, "2", "wasteful")


def add_row(monkeypatch, candidates, **fields):
    monkeypatch.setitem(
        METHODS, "new", Method(name="new", purpose="", candidates=candidates, **fields)
    )


def test_auto_picks_a_new_row_in_either_precision(monkeypatch):
    def borrowed(job):
        yield solved_by_dual(job, job.reductions()[0])

    add_row(monkeypatch, borrowed, norms=("fro",), digits=True, automatic=lambda problem: True)
    problem = wb.Problem([[1, 0], [0, -1]], [2, 0])
    for digits in (None, 20):
        solution = wb.solve(problem, digits=digits)
        assert (solution.method, float(solution.norm)) == ("new", pytest.approx(0.5))
    assert wb.solve(problem, "2").method == "dual"


def test_a_row_names_its_fallback_and_its_norm(monkeypatch):
    def failing(job):
        yield Candidate(job.survey.form.no_feedback(), failure="it gave up")

    add_row(monkeypatch, failing, norms=("2",), automatic=lambda problem: True, fallback="lmi")
    problem = wb.Problem([[1, 0], [0, -1]], [2, 0])
    assert wb.solve(problem, "2").method == "lmi"
    with pytest.raises(wb.ConvergenceError, match="it gave up"):
        wb.solve(problem, "2", "new")
    with pytest.raises(wb.InputError, match='spectral norm only; for norm="fro" use "dual"'):
        wb.solve(problem, "fro", "new")
