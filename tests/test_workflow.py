"""The workflow at a small scale, laid out by `baryrom reproduce` from a wheel built here."""

import base64
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np
import pytest

from common.claims import CLAIMS
from common.tables import read_csv

ROOT = Path(__file__).parents[1]
SMALL = ["--configfile", str(ROOT / "tests" / "data" / "small.yaml")]
FIGURES = [path.name for path in sorted((ROOT / "paper_figures").glob("fig*"))]

CLAIMS_JOBS = {"collect_claims", "check_claims"}
SSB_BASIS_JOBS = CLAIMS_JOBS | {
    *("build_ssb_basis", "validate_ssb_basis", "enrich_ssb_basis", "interpolate_ssb_basis"),
    *("time_ssb", "tabulate_ssb_timing", "estimate_search_speedup"),
    *("plot_ssb_basis", "plot_ssb_validation", "plot_ssb_interpolation"),
}
SSB_STUDY_JOBS = {"study_ssb_tolerance", "plot_tolerance_study"}
OBSERVER_JOBS = SSB_BASIS_JOBS | SSB_STUDY_JOBS | {"compute_track", "trace_delays", "plot_delays"}
BINARY_BASIS_JOBS = CLAIMS_JOBS | {
    *("build_binary_bases", "sweep_eccentricity", "collect_sweep", "interpolate_binary_bases"),
    *("time_binary", "tabulate_binary_timing", "estimate_search_speedup"),
    *("plot_binary_basis", "plot_basis_counts", "plot_binary_accuracy"),
}


class Paper:
    """A folder that `baryrom reproduce` works in."""

    def __init__(self, folder, site):
        self.folder, self.site = folder, site
        self.environment = os.environ | {"PYTHONPATH": str(site)}

    def command(self, *options):
        return [sys.executable, "-m", "baryrom", "reproduce", self.folder, *SMALL, *options]

    def run(self, *options, check=True):
        done = subprocess.run(
            self.command(*options), env=self.environment, capture_output=True, text=True
        )
        assert done.returncode == 0 or not check, done.stderr[-4000:]
        return done

    def would_run(self, *options):
        listing = self.run("--cores", "2", "--dry-run", *options).stdout
        return set(re.findall(r"^(?:local)?rule (\w+):", listing, re.MULTILINE)) - {"all"}

    def copy(self, folder):
        return Paper(shutil.copytree(self.folder, folder), self.site)

    def claims(self):
        return {row["claim"]: row for row in read_csv(self.folder / "results" / "claims.csv")}


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    home = tmp_path_factory.mktemp("installed")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", home]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(home.glob("*.whl"))) as wheel:
        wheel.extractall(home / "site")
    paper = Paper(home / "paper", home / "site")
    paper.run("--cores", "2")
    return paper


@contextmanager
def edited(path):
    before, stat = path.read_bytes(), path.stat()
    path.write_bytes(before + b"# an edit\n")
    try:
        yield
    finally:
        path.write_bytes(before)
        os.utime(path, ns=(stat.st_atime_ns, stat.st_mtime_ns))


def assert_same_results(one, other):
    products = sorted(path.relative_to(one) for path in one.glob("results/**/*.h5"))
    assert len(products) > 20
    for product in products:
        with h5py.File(one / product) as first, h5py.File(other / product) as second:
            assert dict(first.attrs) == dict(second.attrs)
            for name in (name for name in first if not name.endswith("_seconds")):
                assert np.array_equal(first[name], second[name]), (product, name)
    for name in [*FIGURES, "tolerance_study.png", "tolerance_study.pdf"]:
        assert (one / "paper_figures" / name).read_bytes() == (
            other / "paper_figures" / name
        ).read_bytes(), name


def test_builds_all_that_is_committed(paper):
    assert len(FIGURES) == 16
    for path in [*ROOT.glob("paper_figures/*"), *ROOT.glob("results/*.csv")]:
        assert "benchmark" in path.name or (paper.folder / path.relative_to(ROOT)).stat().st_size
    claims = paper.claims()
    assert list(claims) == list(CLAIMS)
    assert {row["verdict"] for row in claims.values()} == {"other settings"}
    assert (claims["ssb_bases"]["reproduced"], claims["circular_bases"]["reproduced"]) == (4, 2)
    for row in read_csv(paper.folder / "results" / "search.csv"):
        assert row["recovered_fraction"] > 0.8
    assert all(log.stat().st_size for log in paper.folder.glob("logs/**/*.log"))


@pytest.mark.parametrize(
    ("setting", "jobs"),
    [
        ("binary_tolerance=1e-8", set()),
        ("site=h1", set()),
        ("binary_tolerance=1e-6", BINARY_BASIS_JOBS),
        ("ssb_tolerance=1e-3", SSB_BASIS_JOBS),
        ("site=L1", OBSERVER_JOBS),
        ("ephemeris=DE440", OBSERVER_JOBS),
        ("units=TDB", OBSERVER_JOBS),
        ("span_days=30", OBSERVER_JOBS),
        ("ssb_training_points=99", SSB_BASIS_JOBS | SSB_STUDY_JOBS | {"draw_ssb_training"}),
        ("validation_points=9", SSB_BASIS_JOBS - {"build_ssb_basis"}),
        ("validation_rounds=1", SSB_BASIS_JOBS - {"build_ssb_basis", "validate_ssb_basis"}),
        (
            "binary_test_systems=9",
            CLAIMS_JOBS | {"interpolate_binary_bases", "plot_binary_accuracy"},
        ),
    ],
)
def test_a_setting_reruns_what_depends_on_it(paper, setting, jobs):
    assert paper.would_run("--config", setting) == jobs


def test_the_seed_reruns_all_that_is_random(paper):
    spared = paper.would_run("--forceall") - paper.would_run("--config", "seed=1")
    assert spared == {
        "compute_track",
        "trace_delays",
        "trace_anomalies",
        "plot_delays",
        "plot_eccentric_anomaly",
    }


def test_a_fresh_clone_rebuilds_everything(paper, tmp_path):
    clone = paper.copy(tmp_path / "clone")
    shutil.rmtree(clone.folder / ".snakemake")
    shutil.rmtree(clone.folder / "results" / "report")
    for product in [*clone.folder.glob("results/**/*.h5"), clone.folder / "results" / "claims.ok"]:
        product.unlink()
    assert clone.would_run() == paper.would_run("--forceall")


def test_edits_rerun_their_users(paper):
    with edited(paper.folder / "workflow" / "paper.mplstyle"):
        everything = paper.would_run("--forceall")
        assert paper.would_run() == {name for name in everything if name.startswith("plot_")}
    with edited(paper.folder / "scripts" / "common" / "four_hourly.py"):
        assert paper.would_run() == CLAIMS_JOBS | {
            "interpolate_ssb_basis",
            "plot_ssb_interpolation",
        }
    with edited(paper.site / "baryrom" / "kernels" / "solar.py"):
        jobs = paper.would_run()
        assert {"time_ssb", "run_search", "measure_agreement"} <= jobs
        assert not {"build_ssb_basis", "build_binary_bases"} & jobs
    with edited(paper.site / "baryrom" / "cli" / "delay.py"):
        assert paper.would_run() == set()


def test_killed_run_resumes_to_the_same_results_on_other_cores(paper, tmp_path):
    other = Paper(tmp_path / "paper", paper.site)
    for milestone in ("results/ssb/first_basis.h5", "paper_figures/fig3_ssb_basis.png"):
        with subprocess.Popen(
            other.command("--cores", "3"),
            env=other.environment,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        ) as process:
            while not (other.folder / milestone).exists():
                assert process.poll() is None
                time.sleep(0.01)
            os.killpg(process.pid, signal.SIGKILL)
    other.run("--cores", "8")
    assert_same_results(paper.folder, other.folder)


def test_other_settings(paper, tmp_path):
    other = paper.copy(tmp_path / "paper")
    settings = "site=L1", "units=TDB", "span_days=30", "ssb_tolerance=30", "binary_tolerance=1e-30"
    assert "below rounding error" in other.run("--cores", "2", "--config", *settings).stderr
    claims = other.claims()
    assert claims["ssb_bases"]["reproduced"] == 3
    assert 45 < claims["sin_bases"]["reproduced"] < 60
    table = (other.folder / "paper_figures" / "table1_ssb_timing.md").read_text()
    assert "(720 evaluations)" in table
    assert "(3 evaluations)" in table


def test_a_claim_out_of_range_fails_the_run(paper, tmp_path):
    other = paper.copy(tmp_path / "paper")
    claims = other.folder / "results" / "claims.csv"
    claims.write_text(
        claims.read_text().replace("ssb_bases,4,4,other settings", "ssb_bases,4,5,differs")
    )
    done = other.run(
        "--cores",
        "1",
        "--allowed-rules",
        "check_claims",
        "--force",
        "results/claims.ok",
        check=False,
    )
    assert done.returncode != 0
    assert "ssb_bases is 5, outside 4 to 4" in done.stderr
    assert claims.exists()


def test_a_bad_setting_is_one_line_before_any_job(paper, tmp_path):
    other = Paper(tmp_path / "paper", paper.site)
    done = other.run("--cores", "2", "--config", "binary_tolerence=1e-6", check=False)
    assert done.returncode != 0
    assert done.stderr.splitlines()[-1] == (
        "Bad setting: binary_tolerence: no such key; did you mean binary_tolerance?"
    )
    assert not (other.folder / "results").exists()


def test_an_edited_config_is_kept_and_used(paper, tmp_path):
    other = paper.copy(tmp_path / "paper")
    config = other.folder / "config.yaml"
    text = config.read_text().replace("binary_tolerance: 1e-8", "binary_tolerance: 1e-6")
    config.write_text(text)
    assert other.would_run() == BINARY_BASIS_JOBS
    assert config.read_text() == text


def test_report_holds_every_figure_and_table(paper):
    paper.run("--cores", "1", "--report", "report.html")
    page = (paper.folder / "report.html").read_text()
    for path in [
        *paper.folder.glob("paper_figures/*.png"),
        *paper.folder.glob("results/report/*.html"),
    ]:
        assert base64.b64encode(path.read_bytes()).decode()[:2000] in page, path.name
    assert len(list(paper.folder.glob("results/report/*.html"))) == 6
    assert "System Message" not in page
    assert not re.search(r"<(script|link)[^>]+(src|href)=.https?:", page)


def test_lint_asks_only_for_an_environment_for_each_rule(paper):
    lints = re.findall(r"^ +\* (.*)", paper.run("--lint", check=False).stderr, re.MULTILINE)
    assert set(lints) == {"Specify a conda environment or container for each rule.:"}


@pytest.mark.skipif("BARYROM_TEST_SLURM" not in os.environ, reason="needs .ci/with-slurm")
def test_slurm_gives_the_local_results(paper, tmp_path):
    other = Paper(tmp_path / "paper", paper.site)
    done = other.run(
        *("--profile", "workflow/profiles/slurm", "--slurm-no-account"),
        *("--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "2"),
        *("--seconds-between-status-checks", "2"),
    )
    assert done.stderr.count("has been submitted with SLURM jobid") > 35
    assert_same_results(paper.folder, other.folder)
