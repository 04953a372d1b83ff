"""The manual's examples run, its links resolve, and what it takes from elsewhere is current."""

import ast
import doctest
import importlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from astropy.utils import iers

import baryrom
import generate
from common.claims import CLAIMS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
NUMBER = r"-?\d+\.\d+"


def pages_with(text):
    pages = [page for page in PAGES if text in page.read_text() and page.name != "reference.md"]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """Change to a new working folder that has the examples in it."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pages_with(">>>")
def test_python_examples(page, clone):
    for par in re.findall(r"```par\n(.*?)```", page.read_text(), re.DOTALL):
        Path("pulsar.par").write_text(par)
    with iers.conf.set_temp("auto_download", False):  # for PINT
        result = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert result.attempted > 0
    assert result.failed == 0


@pytest.mark.slow
@pages_with("```console")
def test_commands_print_what_is_shown(page, clone, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    blocks = "".join(re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL))
    for entry in re.split(r"(?m)^\$ ", blocks)[1:]:
        command, _, shown = entry.partition("\n")
        done = subprocess.run(command, shell=True, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, ""), command
        assert re.split(NUMBER, done.stdout) == re.split(NUMBER, shown)
        numbers = [list(map(float, re.findall(NUMBER, text))) for text in (done.stdout, shown)]
        assert numbers[0] == pytest.approx(numbers[1], rel=0, abs=1e-9)


@pytest.mark.parametrize("name", [name for name in generate.PUBLIC if "accelerate" not in name])
def test_the_example_in_help(name, clone):
    """Run a public docstring's example. Those of the adapters run beside their packages."""
    module, _, own = generate.PUBLIC[name][0].rpartition(".")
    public = getattr(importlib.import_module(f"baryrom.{module}"), own)
    example = doctest.DocTestParser().get_doctest(public.__doc__, {}, name, None, None)
    result = doctest.DocTestRunner().run(example)
    assert result.attempted > 0 and result.failed == 0


def test_the_reference_has_every_public_name():
    public = {*baryrom.__all__, *(f"rom.{name}" for name in baryrom.rom.__all__)}
    assert public - generate.PUBLIC.keys() == {"__version__"}


def test_every_warning_is_explained():
    """Check that messages.md quotes each function that warns, and no phrase that is gone."""
    rows = re.findall(r"(?m)^\| (`.*?) \|", (ROOT / "docs/messages.md").read_text())
    phrases = {phrase for row in rows for phrase in re.findall("`(.*?)`", row)}
    found = set()
    for path in set(ROOT.glob("src/**/*.py")) - {ROOT / "src/baryrom/core/errors.py"}:
        for function in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(function, ast.FunctionDef):
                nodes = list(ast.walk(function))
                text = " ".join(str(n.value) for n in nodes if isinstance(n, ast.Constant))
                own = {phrase for phrase in phrases if phrase in text}
                found |= own
                warns = any(isinstance(n, ast.Name) and n.id == "warn" for n in nodes)
                assert own or not warns or "doubt.message" in ast.unparse(function), function.name
    assert found == phrases


def test_the_readme_runs_every_example():
    scripts = {path.name for path in ROOT.glob("examples/*.py")}
    scripts.remove("outliers.py")  # which is run beside PyFstat
    assert set(re.findall(r"\$ python examples/(\S+)", PAGES[0].read_text())) == scripts


def test_the_manual_shows_the_example_measure():
    assert (ROOT / "examples/cost.smk").read_text() in (ROOT / "docs/extending.md").read_text()


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links():
    for page in PAGES:
        links = re.findall(r'(?:\]\(|src=")(?!https:)([\w./-]*)#?([\w-]*)', page.read_text())
        for name, anchor in links:
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            assert not anchor or anchor in anchors(target), (page.name, name, anchor)


def test_generated_pages_and_figures_are_current():
    for path, text in generate.current_pages().items():
        assert path.read_text() == text, f"run `make docs` for {path.name}"


def test_the_citation_has_the_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == baryrom.__version__


def test_the_manual_explains_each_claim_that_may_differ():
    page = (ROOT / "docs/reproduction.md").read_text()
    table = page.partition("Why it differs, or may")[2].partition("##")[0]
    for name, claim in CLAIMS.items():
        assert (f"`{name}`" in table) == (not claim.binding and not claim.timed), name
