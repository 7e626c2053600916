"""The Coq project: what is written and where, and that Coq accepts only what is true."""

import re
import shutil
import subprocess
from fractions import Fraction
from functools import reduce
from pathlib import Path

import pytest
from click.testing import CliRunner

import theory
from tests.theory.export.coq_cases import INJECTION, awkward_theorems, identities
from tests.theory.export.coq_examples import count, counterexample, examples, instance, path_graph
from tests.theory.kernel.writing import real
from theory import InputError, inv, kernel, matrix, prove
from theory.__main__ import main
from theory._export.coq.examples import MAX_ORDER
from theory._export.coq.project import Source, assumed_in_coq, write_project
from theory._export.coq.proofs import LAWS
from theory._export.coq.text import Names, comment
from theory._export.proof_file import proofs_in

STORED = Path(__file__).parents[1] / "stored"
P = matrix("P", "n")
COUNT = ("Theorems.v", "6%N 6%N 0%N", "12%N 0%N 0%N")
COUNT_AS_DATA = ("Proofs.v", " s1 s1 s2]", " s0 s2 s2]")
REFUSED_BY_THE_CHECKER = r'File "./Proofs.v".*confirms'
FALSIFIED = [
    ([COUNT], r'File "./Theorems.v".*Error'),
    ([("Theorems.v", "At 1 1", "At 0 1")], r'File "./Theorems.v".*Error'),
    ([COUNT, COUNT_AS_DATA], REFUSED_BY_THE_CHECKER),
    ([COUNT, COUNT_AS_DATA, ("Proofs.v", "Hint 6 6 0", "Hint 12 0 0")], REFUSED_BY_THE_CHECKER),
    ([("Proofs.v", "At 1 1", "At 0 1")], REFUSED_BY_THE_CHECKER),
]


@pytest.fixture(scope="module")
def verdict():
    return prove(inv(P) > 0, P > 0, title="Inverse")


def has_coq():
    if not (shutil.which("coqc") and shutil.which("make")):
        return False
    where = subprocess.run(["coqc", "-where"], capture_output=True, text=True).stdout.strip()
    return (Path(where) / "user-contrib" / "mathcomp" / "zify").is_dir()


def make(folder):
    run = subprocess.run(["make", "-j2"], cwd=folder, capture_output=True, text=True)
    return run.returncode, run.stdout + run.stderr


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


# One test, so that the library is compiled once however the tests are shared out.
@pytest.mark.skipif(not has_coq(), reason="needs make, and Coq with MathComp: see docs/coq.md")
def test_coq_accepts_every_rule_and_rejects_falsified_statements(tmp_path, verdict):
    names = ("every-rule", "complex-theorem", "used-theorem")
    sources = [Source(name, proofs_in(kernel.load(STORED / f"{name}.json"))) for name in names]
    sources.append(Source("example", examples()))
    project = write_project(tmp_path, [*sources, Source(INJECTION, awkward_theorems())])
    assert not project.left_out
    status, output = make(tmp_path)
    assert status == 0, output
    assert "rests on no axiom" in output

    verdict.to_coq(tmp_path)
    edit(tmp_path / "Theorems.v", "definite (invmx P)", "definite (- invmx P)")
    status, output = make(tmp_path)
    assert status
    assert re.search(r'File "./Theorems.v", line \d+.*\nError', output), output

    edit(tmp_path / "Theorems.v", "Proof. Reading.by_law", "Admitted. (*")
    edit(tmp_path / "Theorems.v", "Qed.", "*)")
    status, output = make(tmp_path)
    assert status
    assert "Axioms:" in output

    # The same goal, falsified in the data too: now the replay of the steps must fail.
    text = (tmp_path / "Proofs.v").read_text("utf-8")
    goal = re.search(r"\[:: Definite \w+ \(Inv \(Var 0\)\)", text)[0]
    edit(tmp_path / "Proofs.v", goal, goal.replace("(Inv (Var 0))", "(Neg (Inv (Var 0)))"))
    status, output = make(tmp_path)
    assert status
    assert re.search(r'File "./Proofs.v".*accepts', output, re.DOTALL), output

    # A falsified count or entry: in the statement, and then in the data and the hint as well.
    for edits, culprit in FALSIFIED:
        write_project(tmp_path, [Source("path", [path_graph(12)])])
        for name, old, new in edits:
            edit(tmp_path / name, old, new)
        status, output = make(tmp_path)
        assert status
        assert re.search(culprit, output, re.DOTALL), output


def test_the_statement_is_plain(tmp_path, verdict):
    project = verdict.to_coq(tmp_path / "new" / "folder")
    assert (project.theorems, project.left_out) == (("inverse_1",), ())
    assert (
        "Theorem inverse_1 (CC : numClosedFieldType) (n : nat) (P : 'M[CC]_n) : "
        "(0 < n)%N -> real_mx P -> definite P -> definite (invmx P) /\\ P \\in unitmx."
    ) in " ".join((project.folder / "Theorems.v").read_text("utf-8").split())


def test_the_library_proves_every_rule_and_lemma(tmp_path, verdict):
    assert set(LAWS) >= (set(kernel.RULES) - {"blocks", "symmetric", "hermitian"}) | set(
        kernel.LEMMAS
    )
    assert assumed_in_coq([*kernel.LEMMAS, "a new lemma"]) == ("a new lemma",)
    assert verdict.assumed_in_coq == ()
    verdict.to_coq(tmp_path)
    for path in tmp_path.rglob("*.v"):
        assert not re.search(r"\b(Axiom|Parameter|Admitted|admit)\b", path.read_text("utf-8"))


@pytest.mark.parametrize("text", [INJECTION, "(*)", "(**))", "*", "(", "\ud800\0\r", "((**"])
def test_text_stays_in_its_comment(text):
    written = comment(text)
    assert (written[:3], written[-3:]) == ("(* ", " *)")
    assert not re.search(r'\(\*|\*\)|"', written[2:-2])
    written.encode("utf-8")


def test_names_are_distinct_identifiers():
    names = Names()
    found = [names.variable(x) for x in ("A", "A", "λ", "lambda", "in", "CC", "P₊", "矩", "阵")]
    assert found == ["A", "A'", "lambda", "lambda'", "in_", "CC_", "P_plus", "x", "x'"]
    found = [names.theorem(x) for x in ("inertia", "inertia", "", "2. Qed")]
    assert found == ["inertia_1", "inertia_2", "theorem_1", "theorem_2_qed_1"]


@pytest.mark.parametrize("name", ["Makefile", "Theorems.v", "library"])
def test_a_foreign_file_is_kept_and_nothing_is_written(tmp_path, verdict, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="cannot write"):
        verdict.to_coq(tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "mine")]


def test_a_second_export_touches_only_what_changed(tmp_path, verdict):
    (tmp_path / "Mine.v").write_text("mine")
    verdict.to_coq(tmp_path)
    before = {path: path.stat().st_ino for path in tmp_path.rglob("*")}
    prove(P + P > 0, P > 0).to_coq(tmp_path)
    changed = {path.name for path, inode in before.items() if path.stat().st_ino != inode}
    assert changed == {"Theorems.v", "Proofs.v", "Audit.v"}


@pytest.mark.parametrize("folder", ["", None, "a\0b"])
def test_a_folder_needs_a_name(verdict, folder):
    with pytest.raises(InputError, match="folder name"):
        verdict.to_coq(folder)


def test_a_verdict_without_a_theorem_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"no theorem to export.*an irrational entry"):
        theory.verify(STORED / "algebraic-counterexample.json").to_coq(tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_a_statement_that_is_huge_written_out_is_refused(tmp_path):
    X = reduce(lambda Y, _: Y + Y, range(60), real("X"))
    with pytest.raises(InputError, match="more than 20000 operations"):
        write_project(tmp_path, [Source("doubled", [identities(X - X)])])


def statements_of(folder, *proofs):
    write_project(folder, [Source("example", proofs)])
    return " ".join((folder / "Theorems.v").read_text("utf-8").split())


def test_a_banded_example_is_stated_by_its_diagonals(tmp_path):
    assert (
        "let A : 'M[CC]_40 := rational_mx (by_diagonals [:: At 1 1]) in "
        "inertia (A + A^T) 20%N 20%N 0%N."
    ) in statements_of(tmp_path, path_graph(40))


def test_a_counterexample_states_its_hypotheses_and_denies_the_goals_that_fail(tmp_path):
    text = statements_of(tmp_path, counterexample())
    assert "the claim fails (facts 2 to 3), though the hypotheses hold (fact 1)" in text
    assert "in A^T = A /\\ ~ (semidefinite A) /\\ A \\in unitmx." in text


def test_an_example_past_a_limit_says_why(tmp_path):
    def refusal(proof):
        with pytest.raises(InputError, match="example is checked by the kernel alone") as error:
            statements_of(tmp_path, proof)
        return str(error.value)

    wide = kernel.eye(count(MAX_ORDER + 1))
    assert f"order above {MAX_ORDER}" in refusal(instance([kernel.zero(wide - wide)], {}))
    one, tiny = (kernel.number(Fraction(1, 10**power)) for power in (0, 200))
    assert "too near 0" in refusal(instance([kernel.pd(kernel.diagonal(one, tiny))], {}))
    doubled = reduce(lambda Y, _: Y + Y, range(12), kernel.eye(count(100)))
    assert "Coq would need more than" in refusal(instance([kernel.pd(doubled)], {}))


def test_the_command_says_what_it_left_out(tmp_path):
    ids = ["dual-bound", "pencil-block-size"]
    result = CliRunner().invoke(main, ["--coq", str(tmp_path), *ids])
    assert result.exit_code == 0
    assert "pencil-block-size: the misprint is checked by the kernel alone" in result.output
    assert "Theorem dual_bound_1 " in (tmp_path / "Theorems.v").read_text("utf-8")
    for arguments in ([str(tmp_path), "--json"], [str(tmp_path / "Makefile"), ids[0]]):
        assert CliRunner().invoke(main, ["--coq", *arguments]).exit_code == 2
