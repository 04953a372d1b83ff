"""A scan's table is what a build at each point gives, for no more work than it needs."""

import base64
import re

import pytest

from common import scopes
from common.claims import CLAIMS
from common.measures import read_measures
from common.records import read_claims, read_rows
from papers import ROOT, Paper, published
from planning.settings import PUBLISHED
from scan.plot_scan import causes

UNTIMED = [name for name, claim in CLAIMS.items() if not claim.timed]
SKY_CLAIMS = [name for name in UNTIMED if "ssb_tolerance" in CLAIMS[name].settings]
TABLE_JOBS = {"collect_scan", "plot_scan"}

# For every setting but the seed, a value that is not the small paper's.
OTHER_VALUES = dict(
    word.split("=")
    for word in """
    site=L1 ephemeris=DE421 units=TDB start_gps=1.2e9 span_days=200 step_seconds=4000
    ssb_tolerance=30 ssb_training_points=90 validation_rounds=1 validation_points=40
    spline_sky_points=3 study_loosest_tolerance=10 study_tightest_tolerance=1e-9 study_points=9
    binary_tolerance=1e-5 binary_training_points=150 orbit_period_seconds=5000 orbit_stamps=201
    max_eccentricity=0.3 binary_test_systems=50 max_asini_seconds=9 max_gamma_seconds=0.1
    min_period_seconds=900 max_period_seconds=9000 sweep_max_eccentricity=0.2 sweep_step=0.2
    sky_barycentring_ratio=5 binary_barycentring_ratio=6 timing_repeats=2 enrichment_points=50
    enrichment_rounds=1 outlook_years=0.3 outlook_step_seconds=300 search_start_gps=1.21e9
    search_days=7 search_noise_asd=2e-24 search_templates=900 search_slow_templates=2
    max_memory_gb=8
    """.split()
)


def scan(text):
    return "--config", f"scan={{{text}}}"


def changed(keys):
    return [f"{key}={OTHER_VALUES[key]}" for key in sorted(keys)]


def test_a_scan_with_the_example_measure(paper, tmp_path):
    other = paper.copy(tmp_path / "paper")
    other.add_rules((ROOT / "examples/cost.smk").read_text())
    before = published(other, "results/*/*.h5")
    printed = other.run("--cores", "2", *scan("binary_tolerance: [1e-8, 1e-3]")).stderr
    assert re.search(r"vectors for sin E: 34 → \d+ to 3\d\n", printed)
    assert "  Largest error in sin E: " in printed
    assert len(re.findall(r"rule point\d__build_ssb_basis:", printed)) == 1
    assert published(other, "results/*/*.h5") == before

    rows = read_rows(other.folder / "results/scan.csv")
    measures = ["Time to rebuild sin E (µs)", "Largest error in sin E"]
    assert list(rows[0]) == ["binary_tolerance", *UNTIMED, *measures]
    assert [row["binary_tolerance"] for row in rows] == ["1e-08", "0.001"]
    assert float(rows[0][measures[1]]) < 1e-6 < float(rows[1][measures[1]])
    assert all(rows[0][name] == read_claims(other.folder)[name]["reproduced"] for name in UNTIMED)

    longer = scan("binary_tolerance: [1e-8, 1e-3, 1e-5]")
    assert {job.partition("__")[0] for job in other.would_run(*longer)} == {"point2", *TABLE_JOBS}
    figure = "results/scan/binary_tolerance=0.001/paper_figures/fig4_binary_basis.png"
    assert other.would_run(*longer, "--", figure, "point1__trace_anomalies") == {
        "point3__plot_binary_basis",
        "point1__trace_anomalies",
    }
    done = other.run(*longer, "--dry-run", "--", "results/claims.csv", check=False)
    assert "A scan never writes the paper's files: ask for results/claims.csv" in done.stderr

    other.run("--report", "report.html", *scan("binary_tolerance: [1e-8, 1e-3]"))
    page = (other.folder / "report.html").read_text()
    for name in ("scan.png", "report/scan_table.html"):
        assert base64.b64encode((other.folder / "results" / name).read_bytes()).decode() in page


def test_a_row_has_a_named_runs_claims_whatever_each_half_ignores(paper, tmp_path):
    """Check that a scan's row has the claims of two named runs, for the sky and for the binary.

    The scan's point has every setting changed. Each run leaves alone all the settings that its half
    of the paper ignores.
    """
    assert OTHER_VALUES.keys() == scopes.KNOWN == PUBLISHED.keys() - {"seed"}
    other = Paper(tmp_path / "paper", paper.site)
    other.run("--cores", "2", *scan(", ".join(f"{k}: [{v}]" for k, v in OTHER_VALUES.items())))
    [row] = read_rows(other.folder / "results/scan.csv")
    sky, bases, sweep = scopes.PARTS
    for name, ignored, claims in (
        ("sky", sky.ignored, SKY_CLAIMS),
        ("binary", bases.ignored & sweep.ignored, set(UNTIMED) - set(SKY_CLAIMS)),
    ):
        settings = f"run={name}", *changed(scopes.KNOWN - ignored)
        other.run("--cores", "2", "--config", *settings, "--", f"runs/{name}/results/claims.csv")
        built = read_claims(other.folder / "runs" / name)
        assert {claim: row[claim] for claim in claims} == {
            claim: built[claim]["reproduced"] for claim in claims
        }


@pytest.mark.parametrize("part", scopes.PARTS, ids=["sky", "binary", "sweep"])
def test_no_rule_of_a_part_reads_a_setting_that_the_part_ignores(paper, part):
    assert not paper.would_run("--config", *changed(part.ignored), "--", *part.products.values())


def test_a_users_setting_is_never_shared_and_makes_one_folder():
    for part in scopes.PARTS:
        folders = {part.folder({"mine": text}, ["mine"]) for text in ("a/b", "a b", "x" * 999)}
        assert len(folders) == 3
        assert all(folder.count("/") == 2 and len(folder) < 255 for folder in folders)


def test_a_panel_is_against_a_setting_that_changes_it():
    rows = [
        {"a": str(a), "b": str(b), "sin_bases": str(b), "bt_max_ns": str(1 + 1e-6 * a), "x": a * b}
        for a in (1, 2, 3)
        for b in (1, 2)
    ]
    assert causes(rows, ["b", "a"], "sin_bases") == ["b"]
    assert causes(rows, ["b", "a"], "bt_max_ns") == []
    assert causes(rows, ["b", "a"], "x") == ["a", "b"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x\n1\n2\n", "second.csv must have a heading and one row, and has 2"),
        ("x\n", "has 0 rows"),
        (",x\n0,1\n", "one name in its heading for each value"),
        ("sin_bases\n1\n", "second.csv: rename the column sin_bases, which is also a claim"),
        ("seed\n1\n", "seed, which is also a setting"),
        ("cost\n1\n", "cost, which is also a column of first.csv"),
    ],
)
def test_a_bad_measure_is_refused_by_name(tmp_path, text, message):
    (folder := tmp_path / "results/measures").mkdir(parents=True)
    (folder / "first.csv").write_text("cost\r\n2\r\n\r\n", encoding="utf-8-sig")
    assert read_measures([folder / "first.csv"], tmp_path, ["seed"]) == {"cost": "2"}
    (folder / "second.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        read_measures(folder.iterdir(), tmp_path, ["seed"])
