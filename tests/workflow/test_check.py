"""`make check` notices a doctored curve, label or count, and overlooks what machines differ by."""

import os
import re
import subprocess
import sys

import pytest

from common.claims import CLAIMS
from compare.contents import difference
from papers import ROOT

DOUBLED = "rows = [row | {'sin_bases': 2 * row['sin_bases']} for row in read_csv(job.input.counts)]"


def check(paper, *options):
    """Run `make check`'s comparison in a paper's folder, and return the files that differ."""
    done = subprocess.run(
        [sys.executable, "-m", "compare", *options],
        cwd=paper.folder,
        env=os.environ | {"PYTHONPATH": f"{ROOT / '.ci'}:{ROOT / 'scripts'}"},
        capture_output=True,
        text=True,
    )
    named = done.stderr.partition("differ from the reference:")[2].split()
    assert bool(named) == bool(done.returncode), done
    return named


@pytest.fixture
def clone(paper, tmp_path):
    """Return a copy of the small paper, accepted as its own reference."""
    clone = paper.copy(tmp_path / "clone")
    check(clone, "--accept")
    return clone


def replace(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_doctored_figures_and_tables_are_named(clone):
    scripts = clone.folder / "scripts"
    for script, old, new in (
        ("figures/plot_basis_counts", "rows = read_csv(job.input.counts)", DOUBLED),
        ("figures/plot_delays", "Shapiro", "Shapira"),
        ("figures/plot_ssb_validation", "Sky positions", "Sky position"),  # of rounding error
        ("figures/plot_ssb_interpolation", '1e9 * result["example"]', '1.1e9 * result["example"]'),
        ("figures/plot_tolerance_study", "vectors, **look", "vectors[::-1], **look"),
        ("figures/plot_search", 'fmt="%.3g"', 'fmt="%.3g s"'),  # of timings
        ("outlook/plot_outlook", "1e9 * history", "2e9 * history"),
        ("timing/tabulate_ssb_timing", "job.input.timing", '"results/binary_timing.csv"'),
    ):
        replace(scripts / f"{script}.py", old, new)
    clone.run("--cores", "2")
    replace(clone.folder / "results/basis_counts.csv", "0,2,2,", "0,2,3,")
    (clone.folder / "results/new.csv").write_text("a\n1\n")
    (clone.folder / "paper_figures/fig2_eccentric_anomaly.png").unlink()

    named = check(clone)
    assert [name.split("/")[1] for name in named] == [
        *("fig1_delays.png", "fig2_eccentric_anomaly.png", "fig5_basis_counts.png"),
        *("fig6_ssb_validation.png", "fig7_ssb_interpolation.png", "outlook.png", "search.png"),
        *("table1_ssb_timing.md", "tolerance_study.png"),
        *("basis_counts.csv", "new.csv"),
    ]
    page = (clone.folder / "check.html").read_text()
    assert re.findall("<h2>(.*)</h2>", page) == named
    assert page.count("<img") == 3 * 7 + 1
    assert "cos_bases: 2 is now 3" in page

    check(clone, "--accept")
    assert check(clone) == []
    assert not (clone.folder / "check.html").exists()


def differs(tmp_path, file, old, new):
    paths = [tmp_path / f"{age}.{file.rpartition('.')[2]}" for age in ("old", "new")]
    for path, text in zip(paths, (old, new), strict=True):
        path.write_text(text)
    return difference(file, *paths) is not None


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("524", "525", True),
        ("577.881", "577.9", False),
        ("577.881", "600.1", True),
        ("152990", "152991", False),
        ("1.5", "-1.5", True),
        ("0", "0.05", True),
        ("1.5", "nan", True),
        ("5.8e-13", "7.9e-13", False),
        ("5.8e-13", "5.8e-11", True),
        ("tolerance", "rounding", True),
    ],
)
def test_a_cell_of_any_new_table(tmp_path, old, new, expected):
    texts = (f"name,error,unit\nfirst,{value},s\n" for value in (old, new))
    assert differs(tmp_path, "results/unlisted.csv", *texts) == expected


@pytest.mark.parametrize("name", CLAIMS)
def test_all_claims_are_compared_but_the_timings(tmp_path, name):
    texts = (f"claim,paper,reproduced,verdict\n{name},1,{n},differs\n" for n in (1, 9))
    assert differs(tmp_path, "results/claims.csv", *texts) != CLAIMS[name].timed
