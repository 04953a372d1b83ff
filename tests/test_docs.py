"""The manual's examples run, its links resolve, and the README's claims are the workflow's."""

import doctest
import re
from pathlib import Path

import pytest
from astropy.utils import iers

from common.tables import read_csv

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if ">>>" in page.read_text()], ids=lambda page: page.name
)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for par in re.findall(r"```par\n(.*?)```", page.read_text(), re.DOTALL):
        Path("pulsar.par").write_text(par)
    with iers.conf.set_temp("auto_download", False):  # for PINT
        result = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert result.attempted > 0
    assert result.failed == 0


def test_links():
    for page in PAGES:
        for target in re.findall(r'(?:\]\(|src=")(?!https:)([\w./-]+)', page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)


def test_readme_quotes_the_claims():
    claims = {row["claim"]: row for row in read_csv(ROOT / "results" / "claims.csv")}
    quoted = re.findall(r"`(\w+)` \| .* \| ([\d.]+) \|", PAGES[0].read_text())
    assert len(quoted) == 6
    for name, value in quoted:
        if claims[name]["verdict"] == "other settings":
            pytest.skip("results/ holds a run at other settings")
        rounding_error = name == "ssb_max_residual_ns"  # which differs between processors
        assert float(value) == pytest.approx(
            claims[name]["reproduced"], rel=0.5 if rounding_error else 0.02
        )
