"""Proof files: the stored ones, which are never regenerated, and damaged copies of them."""

import ast
import json
import shutil
import subprocess
import sys
from copy import deepcopy
from pathlib import Path
from random import Random

import pytest

import theory
from tests.theory.export.coq_examples import counterexample
from theory import kernel

STORED = Path(__file__).parents[1] / "stored"
STATUSES = {
    "woodbury": "proved",
    "used-theorem": "proved",
    "every-rule": "proved",
    "complex-theorem": "proved",
    "complex-counterexample": "refuted",
    "algebraic-counterexample": "refuted",
    "example": "proved",
    "misprint": "refuted",
    "opposite": "refuted",
    "unchecked": "evidence",
}


def stored(name):
    return kernel.load(STORED / f"{name}.json")


def run_alone(folder, *arguments):
    shutil.copy(kernel.__file__, folder)
    command = [sys.executable, "-I", "-S", "-X", "utf8", "kernel.py", *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")


@pytest.mark.parametrize("name", STATUSES)
def test_stored_proof_is_accepted(name):
    assert theory.verify(STORED / f"{name}.json").status == STATUSES[name]


def test_kernel_runs_alone_and_prints_the_statement(tmp_path):
    result = run_alone(tmp_path, STORED / "used-theorem.json")
    assert result.returncode == 0
    assert result.stdout.startswith("ACCEPTED: proved\n")
    for line in ("there is  t, real 1 × 1", "claim     P ≻ t·Q", "assuming  openness of the"):
        assert line in result.stdout


def test_kernel_alone_gives_the_reason_for_a_rejection(tmp_path):
    (tmp_path / "cut.json").write_bytes((STORED / "woodbury.json").read_bytes()[:500])
    result = run_alone(tmp_path, "cut.json")
    assert (result.returncode, result.stderr) == (1, "")
    assert result.stdout.startswith("REJECTED: the JSON is malformed")
    assert run_alone(tmp_path).returncode == run_alone(tmp_path, "absent.json").returncode == 2


def test_kernel_has_only_the_standard_library_and_no_float():
    nodes = list(ast.walk(ast.parse(Path(kernel.__file__).read_text("utf-8"))))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    assert {module.partition(".")[0] for module in modules} <= sys.stdlib_module_names - {"math"}
    assert not any(isinstance(getattr(node, "value", None), float | complex) for node in nodes)
    assert [ast.unparse(n.left) for n in nodes if isinstance(getattr(n, "op", 0), ast.Div)] == [
        "UNIT"
    ]


def places(item, path=()):
    yield path
    if isinstance(item, dict | list):
        for key in item if isinstance(item, dict) else range(len(item)):
            yield from places(item[key], (*path, key))


def edited(document, path, change):
    copy = parent = deepcopy(document)
    for key in path[:-1]:
        parent = parent[key]
    if change is None:
        del parent[path[-1]]
    else:
        parent[path[-1]] = change(parent[path[-1]])
    return copy


def nudged(old):
    if isinstance(old, bool | int):
        return not old if isinstance(old, bool) else old + 1
    return old + "1" if isinstance(old, str) else old[::-1] if isinstance(old, list) else {}


JUNK = [None, -1, 0.5, True, "", "0", [], [[]], {}, {"n": 0}, 10**30]


@pytest.mark.parametrize("name", sorted(STATUSES.keys() - {"every-rule", "opposite"}))
def test_damage_anywhere_raises_nothing_but_a_rejection(name):
    document, rng = stored(name), Random(name)
    paths = list(places(document))[1:]
    rejected = 0
    for _ in range(250):
        change = rng.choice((None, nudged, lambda _: rng.choice(JUNK)))
        try:
            report = kernel.check(edited(document, rng.choice(paths), change))
        except kernel.Rejected as error:
            rejected += bool(str(error))
        else:  # A title, a name or an idle entry can change without harm.
            assert all(map(kernel.describe, report.results))
    assert rejected > 170


@pytest.mark.parametrize("name", ["woodbury", "complex-theorem"])
def test_every_step_and_every_hypothesis_is_needed(name):
    document = stored(name)
    (result,) = document["results"]
    paths = [("evidence", "steps", j) for j in range(len(result["evidence"]["steps"]))]
    for path in paths + [("given", j) for j in range(len(result["given"]))]:
        with pytest.raises(kernel.Rejected):
            kernel.check(edited(document, ("results", 0, *path), None))


def test_no_other_term_can_stand_in_the_goal():
    document = stored("woodbury")
    (result,) = document["results"]
    terms = kernel.read_terms(result["terms"])
    shown = {s for step in kernel.check(document).results[0].steps for s in step.conclusions}
    others = [j for j, X in enumerate(terms) if kernel.zero(X) not in shown]
    for j in others[::3]:
        with pytest.raises(kernel.Rejected):
            kernel.check(edited(document, ("results", 0, "goals", 0, "terms", 0), lambda _, j=j: j))
    assert len(others) > 30


@pytest.mark.parametrize(
    ("name", "path", "new", "words"),
    [
        ("woodbury", ("goals", 0, "negated"), True, "no step shows goal 0"),
        ("woodbury", ("goals", 0, "kind"), "definite", "no step shows goal 0"),
        ("woodbury", ("given", 0, "kind"), "diagonal", "not the premises"),
        ("woodbury", ("goals",), [], "no goal"),
        ("woodbury", ("terms", 0, 1), "A = 0", "not a name"),
        ("woodbury", ("terms", 0, 1), "C", "names two matrices"),
        ("woodbury", ("terms", 0, 2), {}, "a size is zero"),
        ("example", ("kind",), "counterexample", "every goal holds"),
        ("example", ("evidence", "values", 0, 1, 0, 0), 0.5, "not the text of a fraction"),
        ("example", ("evidence", "values", 0, 1, 0, 0), "1" * 4001, "4000 digits"),
        ("example", ("evidence", "values", 0, 1, 0, 0), {"re": "2", "im": "1"}, "complex value"),
        ("example", ("evidence", "values", 1, 1, 0, 0), "7", "value given for"),
        ("example", ("evidence", "sizes", "n"), 10**6, "products"),
        ("example", ("evidence", "sizes", "n"), 0, "must be positive"),
        ("complex-counterexample", ("kind",), "example", "a goal fails"),
        ("complex-counterexample", ("given", 0, "negated"), True, "hypothesis 0 fails"),
        ("algebraic-counterexample", ("evidence", "between"), ["100", "101"], "change sign"),
        ("algebraic-counterexample", ("evidence", "polynomial"), ["1"] * 40, "degree"),
        ("misprint", ("evidence", "operands", 1), None, "refers to nothing"),
    ],
)
def test_edit_is_rejected_with_its_reason(name, path, new, words, tmp_path):
    document = edited(stored(name), ("results", 0, *path), lambda _: new)
    (tmp_path / "proof.json").write_text(json.dumps(document))
    with pytest.raises(theory.ProofError, match=words):
        theory.verify(tmp_path / "proof.json")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (b"", "JSON is malformed"),
        (b"\xff\xfe\xfd", "JSON is malformed"),
        (b"[" * 100_000, "JSON is malformed"),
        (b"[]", "not a proof file"),
        (b'{"format": "dissipating-feedback-certificate", "version": 1}', "not a proof file"),
        (b'{"format": "dissipating-feedback-proof", "version": 2}', "only version 1"),
        (b'{"format": 1, "format": 2}', "twice"),
    ],
    ids=range(7),
)
def test_other_file_is_rejected(text, words, tmp_path):
    (tmp_path / "proof.json").write_bytes(text)
    with pytest.raises(theory.ProofError, match=words):
        theory.verify(tmp_path / "proof.json")


def test_file_that_is_missing_or_too_large(tmp_path, monkeypatch):
    with pytest.raises(theory.ProofError, match="cannot read"):
        theory.verify(tmp_path / "absent.json")
    monkeypatch.setattr(kernel, "MAX_BYTES", 100)
    with pytest.raises(theory.ProofError, match="more than 100 bytes"):
        theory.verify(STORED / "woodbury.json")


def test_every_rule_is_stored_and_documented():
    results = kernel.check(stored("every-rule")).results
    rules = {step.rule for result in results for step in result.steps}
    page = (STORED.parents[2] / "docs" / "proof-format.md").read_text("utf-8")
    assert rules >= {*kernel.RULES, *kernel.LEMMAS}
    assert [rule for rule in sorted(rules) if f"`{rule}`" not in page] == []


def verified(folder, document):
    (folder / "edited.json").write_text(json.dumps(document))
    return theory.verify(folder / "edited.json")


def test_an_opposite_says_that_the_printed_statement_is_the_true_one():
    assert "proves the statement below" in str(theory.verify(STORED / "opposite.json"))


@pytest.mark.parametrize("name", ["unchecked", "complex-counterexample"])
def test_a_warning_is_shown_and_stays_one_line(tmp_path, name):
    text = str(verified(tmp_path, stored(name) | {"unchecked": "mind\nclaim\x1b\ud800this"}))
    assert "mind claim  this" in text


def test_a_counterexample_names_the_claims_that_fail():
    assert counterexample().result.remarks[-2:] == ["claim 2 fails", "claim 3 fails"]


def test_a_name_does_not_pass_for_a_constant_or_a_power():
    A, named, squared = theory.matrices("A I A²", "n")
    assert str(named + theory.identity("n") + squared + A @ A) == "‘I’ + I + ‘A²’ + A²"
    assert (str(named), str(A == named)) == ("I", "A = ‘I’")
    assert theory.evaluate(named @ A == A, at={named: [[2]], A: [[1]]}).status == "refuted"
    assert theory.use(theory.prove(named.T @ named >= 0), {named: A}).conclusions
    with pytest.raises(kernel.Rejected, match="not a name"):
        kernel.read_name("A\u034f")
