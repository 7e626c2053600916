"""The claims, their table and the command line."""

import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
import sympy
from click.testing import CliRunner

import theory
from theory import __main__ as command
from theory._export.coq.proofs import LAWS
from theory._verdicts.claims import Misprint, Tally
from theory._verdicts.theorems import Theorem

DOCS = Path(__file__).parents[3] / "docs"
FIXED = {
    "skelton-form": "proved",
    "skelton-fixed-r": "proved",
    "skelton-incomplete": "refuted",
    "nonunique": "proved",
    "pencil-existence": "proved",
    "pencil-recovers-feedback": "refuted",
    "pencil-recovers-feedback-repaired": "proved",
    "saddle-inertia-any-b": "refuted",
    "rank-equals-positive-count": "refuted",
}
BY_ID = {claim.id: claim for claim in theory.claims()}
A, B = theory.matrices("A B", "n")


def run(*arguments):
    return CliRunner().invoke(command.main, arguments)


@pytest.mark.parametrize("name", BY_ID)
def test_status_is_the_one_on_record(name):
    verdict = theory.check(name)
    assert verdict.status == BY_ID[name].expected, verdict


def test_ids_are_unique_and_the_published_ones_keep_their_status():
    assert len(BY_ID) == len(theory.claims())
    assert {name: theory.check(name).status for name in FIXED} == FIXED


@pytest.mark.parametrize(
    "part",
    [
        Theorem("false", [], [A @ B == B @ A]),
        Theorem("meaningless", [], [theory.inv(A) @ A == theory.identity("n")]),
        Misprint("conforms", lambda: A @ B),
        Tally("miscounted", lambda: [("case", 1, sympy.eye(2))]),
    ],
)
def test_one_failing_part_leaves_a_claim_undecided(part):
    claim = replace(BY_ID["existence"], _parts=[*BY_ID["existence"]._parts, part])
    assert theory.check(claim).status == "undecided"


def test_an_unchecked_step_is_only_evidence():
    verdict = theory.check(replace(BY_ID["existence"], _unchecked="A limit."))
    assert verdict.status == "evidence"
    assert "A limit." in str(verdict)


def test_verdict_names_its_lemmas_and_holds_its_counterexample():
    assert theory.check("saddle-inertia").lemmas == ("Sylvester's law of inertia",)
    assert theory.check("saddle-inertia-any-b").counterexample["B"].rank() == 1


def test_only_these_proved_claims_assume_a_lemma():
    assuming = {name for name, verdict in theory.ledger().items() if verdict and verdict.lemmas}
    assert assuming == {
        *("saddle-inertia", "pencil-recovers-feedback-repaired", "weak-multiple"),
        *("flat-segment", "dual-bound", "dual-bound-complex"),
    }


def test_verdict_shows_every_theorem_that_the_kernel_used(tmp_path):
    verdict = theory.check("existence")
    verdict.save(tmp_path / "proof.json")
    saved = json.loads((tmp_path / "proof.json").read_text())["results"]
    assert len(saved) == len(verdict.parts) > len(BY_ID["existence"]._parts)
    assert all(result["title"] in str(verdict) for result in saved)


def test_claim_falls_with_a_theorem_that_it_uses():
    false = Theorem("false", [], [A @ B == B @ A])
    resting = Theorem("resting", [], [A @ B == B @ A], [theory.use(false)])
    assert theory.check(replace(BY_ID["existence"], _parts=[resting])).status == "undecided"


@pytest.mark.parametrize("name", [name for name in BY_ID if name.endswith("-complex")])
def test_complex_claims_are_about_complex_matrices(name):
    for proof in theory.check(name)._proofs:
        assert not any(X.is_real for X in proof.result.for_all + proof.result.exists)


def test_summary_counts_faults_apart_from_our_own_questions():
    faults = "skelton-incomplete", "limit-rank", "pencil-block-size", "shift-as-printed"
    table = theory.ledger(*faults, "flat-segment-always", "existence", "dual-bound")
    counts = [
        "Proved: 1 of the paper, 1 of our own; 1 assumes no lemma.",
        "Refuted: 1 false statement of the paper, 1 gap, 2 typos or slips, 1 question of our own.",
    ]
    assert table.summary().splitlines()[1:3] == counts
    assert all(line in table.to_latex() and line in table._repr_html_() for line in counts)
    assert [item["kind"] for item in table.to_list()][:3] == ["false", "gap", "typo"]


def test_ledger_tells_what_the_kernel_assumes_from_what_coq_does(monkeypatch):
    table, lemma = theory.ledger("existence", "dual-bound"), "the Cauchy-Schwarz inequality"

    def shown():
        rows = [re.split(r"  +", line)[-2:] for line in str(table).splitlines()[:3]]
        return rows, table.summary().splitlines()[2:4], table.to_list()[1]["assumed_in_coq"]

    head, listed = ["Coq assumes", "the kernel assumes"], f"  dual-bound: {lemma}."
    opening = "The kernel assumes these textbook lemmas. Coq assumes"
    assert shown() == (
        [head, ["none", "none"], ["none", lemma]],
        [f"{opening} none of them, as its library proves each.", listed],
        [],
    )
    assert "In Coq     none assumed" in str(table["dual-bound"])
    monkeypatch.delitem(LAWS, lemma)
    rows = [head, ["none", "none"], [lemma, lemma]]
    assert shown() == (rows, [f"{opening} {lemma}.", listed], [lemma])


def test_every_proved_claim_is_exported_whole_for_coq(tmp_path):
    output = run("--coq", str(tmp_path)).output
    left_out = set(re.findall(r"^  ([a-z-]+): ", output, re.MULTILINE))
    assert "pencil-block-size" in left_out
    assert not [name for name in left_out if theory.check(name).status == "proved"]


def test_kind_agrees_with_status_and_source():
    for claim in theory.claims():
        if claim.source == "workbench":
            assert claim.kind == "question", claim
        elif claim.kind != "question":
            assert (claim.kind == "result") == (claim.expected != "refuted"), claim


def test_table_in_text_html_and_latex():
    table = theory.ledger()
    assert list(table) == list(BY_ID)
    assert re.search(r"^nonunique +proved +Proposition 3.3", str(table), re.MULTILINE)
    assert table._repr_html_().count("<tr>") == len(BY_ID) + 1
    assert table.to_latex().isascii()
    assert r"nonunique & proved & Proposition 3.3 & for all sizes & result" in table.to_latex()


def test_findings_page_lists_every_claim_with_its_status():
    page = (DOCS / "findings.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `([a-z-]+)` \| (\w+) \|", page, re.MULTILINE))
    assert listed == {name: claim.expected for name, claim in BY_ID.items()}


def test_findings_page_files_each_fault_under_its_kind():
    page = (DOCS / "findings.md").read_text(encoding="utf-8")
    headings = {"false": "One false", "gap": "Gaps", "typo": "Typos", "question": "Questions"}
    for kind, heading in headings.items():
        section = page.split(f"\n## {heading}")[1].split("\n## ")[0]
        listed = re.findall(r"^\| `([a-z-]+)` \| refuted", section, re.MULTILINE)
        refuted = (claim for claim in BY_ID.values() if claim.expected == "refuted")
        assert set(listed) == {claim.id for claim in refuted if claim.kind == kind}


def test_manual_lists_every_lemma():
    page = (DOCS / "proving.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^\| `lemmas\.(\w+)", page, re.MULTILINE)) == theory.lemmas.__all__


def test_command_prints_each_format():
    assert "Proof" in run("nonunique").output
    assert run("--summary").output == theory.ledger().summary() + "\n"
    assert run("--latex", "existence").output.startswith(r"\begin{tabular}")
    result = run("--json", *FIXED)
    assert {item["id"]: item["status"] for item in json.loads(result.output)} == FIXED
    assert result.exit_code == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["nonuniqe"], "did you mean nonunique"), (["--json", "--latex"], "choose one")],
)
def test_bad_input_exits_with_2(arguments, words):
    result = run(*arguments)
    assert result.exit_code == 2
    assert words in result.output


def test_status_off_the_record_exits_with_1(monkeypatch):
    misfiled = replace(BY_ID["existence"], expected="refuted")
    monkeypatch.setattr("theory._claims.CLAIMS", (misfiled,))
    result = run("--summary")
    assert result.exit_code == 1
    assert "existence is proved, but is on record as refuted" in result.output


def test_text_is_the_same_in_another_process(monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", "7")
    monkeypatch.setenv("PYTHONIOENCODING", "utf-8")
    output = subprocess.check_output([sys.executable, "-m", "theory", *FIXED], encoding="utf-8")
    assert output == "\n\n".join(str(theory.check(name)) for name in FIXED) + "\n"
