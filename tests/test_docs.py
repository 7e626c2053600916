"""Every example in the README, the docs and the docstrings runs, and prints what it shows."""

import doctest
import importlib
import pkgutil
import re
import shlex
import shutil

import pytest
from click.testing import CliRunner

import theory
import workbench
from tests.reference_data import ROOT
from workbench._cli import workbench as command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    text = page.read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, flags=re.MULTILINE | re.DOTALL)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "certificates", tmp_path / "certificates")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_on_a_page(page):
    assert not blocks(page, "python"), "write examples as pycon, so that they are run"
    test = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert not doctest.DocTestRunner(optionflags=FLAGS).run(test).failed
    for block in blocks(page, "console"):
        for line, shown in re.findall(r"^\$ workbench (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE):
            result = CliRunner().invoke(
                command, shlex.split(line, comments=True), catch_exceptions=False
            )
            if shown:
                assert doctest.OutputChecker().check_output(shown, result.output, FLAGS), (
                    result.output
                )
            else:
                assert result.exit_code == 0, result.output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(
        r"\]\(([\w./-]+\.\w+|[\w./-]+/)(?:#[^)]*)?\)", page.read_text(encoding="utf-8")
    )
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("package", [workbench, theory], ids=lambda package: package.__name__)
def test_the_examples_in_docstrings(package):
    found = pkgutil.walk_packages(package.__path__, package.__name__ + ".")
    names = [package.__name__, *(module.name for module in found if "__main__" not in module.name)]
    results = [doctest.testmod(importlib.import_module(name), optionflags=FLAGS) for name in names]
    assert sum(result.attempted for result in results) > 0
    assert not any(result.failed for result in results)
