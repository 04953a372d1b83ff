"""The workflow as its users run it: settings, named runs, upgrades and clusters."""

import base64
import hashlib
import json
import os
import re
import shutil
import signal
import warnings
from contextlib import contextmanager

import pytest

from baryrom.rom import load_basis
from common.claims import CLAIMS
from common.tables import read_csv
from papers import FIGURES, ROOT, Paper, assert_same_results, published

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
    *("enrich_sweep_bases", "collect_enrichment", "plot_binary_enrichment"),
}


@contextmanager
def edited(path):
    before, stat = path.read_bytes(), path.stat()
    path.write_bytes(before + b"# an edit\n")
    try:
        yield
    finally:
        path.write_bytes(before)
        os.utime(path, ns=(stat.st_atime_ns, stat.st_mtime_ns))


def test_builds_all_that_is_committed(paper):
    assert len(FIGURES) == 16
    for path in [*ROOT.glob("paper_figures/*"), *ROOT.glob("results/*.csv")]:
        made_apart = re.search(r"benchmark|cwinpy|pyfstat|seeds|^(runs|scan)\.", path.name)
        assert made_apart or (paper.folder / path.relative_to(ROOT)).stat().st_size
    claims = paper.claims()
    assert list(claims) == list(CLAIMS)
    assert {row["verdict"] for row in claims.values()} == {"other settings"}
    assert (claims["ssb_bases"]["reproduced"], claims["circular_bases"]["reproduced"]) == (4, 2)
    for row in read_csv(paper.folder / "results" / "search.csv"):
        assert row["recovered_fraction"] > 0.8
    assert f"The paper: {len(CLAIMS)} other settings\n  Figures" in paper.printed[-400:]
    assert all(log.stat().st_size for log in paper.folder.glob("logs/**/*.log"))


@pytest.mark.parametrize(
    ("setting", "jobs"),
    [
        ("binary_tolerance=1e-8", set()),
        ("site=h1", set()),
        ("binary_tolerance=1e-6", BINARY_BASIS_JOBS),
        ("study_points=9", SSB_STUDY_JOBS | CLAIMS_JOBS | {"study_binary_tolerance"}),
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
        "compile_loops",
        "compute_track",
        "trace_delays",
        "trace_anomalies",
        "plot_delays",
        "plot_eccentric_anomaly",
    }


def fresh_clone(paper, tmp_path):
    clone = paper.copy(tmp_path / "clone")
    shutil.rmtree(clone.folder / ".snakemake")
    for folder in clone.folder.glob("results/*/"):
        shutil.rmtree(folder)
    for product in [*clone.folder.glob("results/*.h5"), *clone.folder.glob("results/*.ok")]:
        product.unlink()
    return clone


def test_a_fresh_clone_rebuilds_everything(paper, tmp_path):
    assert fresh_clone(paper, tmp_path).would_run() == paper.would_run("--forceall")


def test_edits_rerun_their_users(paper, tmp_path):
    paper = Paper(paper.folder, shutil.copytree(paper.site, tmp_path / "site"))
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
        with other.start_until(milestone, "--cores", "3") as process:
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
    assert "ssb_bases is 5, outside its range, 4" in done.stderr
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
    assert len(list(paper.folder.glob("results/report/*.html"))) == 7
    assert "System Message" not in page
    assert not re.search(r"<(script|link)[^>]+(src|href)=.https?:", page)


def test_the_manuals_rule_graph_is_the_workflows(paper):
    def arrows(graph):
        names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
        return {(names[tail], names[head]) for tail, head in re.findall(r"(\d+) -> (\d+)", graph)}

    drawn = arrows((ROOT / "docs" / "rules.dot").read_text())
    assert len(drawn) > 50
    assert arrows(paper.run("--rulegraph").stdout) == drawn, "run: make rule-graph"


def test_lint_asks_only_for_an_environment_for_each_rule(paper):
    lints = re.findall(r"^ +\* (.*)", paper.run("--lint", check=False).stderr, re.MULTILINE)
    assert set(lints) == {"Specify a conda environment or container for each rule.:"}


def test_enrichment_lowers_the_error_on_new_orbits(paper):
    for row in read_csv(paper.folder / "results" / "binary_enrichment.csv"):
        folder = paper.folder / "results" / "binary" / "enriched_bases" / row["function"]
        basis = load_basis(folder / f"{row['max_eccentricity']}.h5")
        assert basis.size == row["enriched_vectors"] >= row["vectors"] + row["rounds"]
        assert (row["rounds"] > 0) == (row["percent_failing"] > 0)
        assert row["enriched_error"] <= row["error"]


def test_named_runs(paper, tmp_path):
    other = paper.copy(tmp_path / "paper")
    before, loose = published(other), ("--config", "run=loose", "binary_tolerance=1e-6")
    collecting = {"loose__gather_run", "collect_runs", "plot_runs"}
    assert other.would_run(*loose) == {f"loose__{job}" for job in BINARY_BASIS_JOBS} | collecting
    assert "runs/loose/paper_figures/" in other.run("--cores", "2", *loose).stderr
    assert other.would_run(*loose) == other.would_run() == set()

    with (other.folder / "config.yaml").open("a") as config:
        config.write("runs:\n  same: {}\n  fewer: { binary_test_systems: 9 }\n")
    other.run("--cores", "2")
    assert published(other) == before
    rows = {row["run"]: row for row in read_csv(other.folder / "results" / "runs.csv")}
    assert {name: row["changed"] for name, row in rows.items()} == {
        "paper": "",
        "fewer": "binary_test_systems=9",
        "loose": "binary_tolerance=1e-06",
        "same": "",
    }
    assert rows["loose"]["sin_bases"] < rows["paper"]["sin_bases"] == rows["fewer"]["sin_bases"]
    assert rows["loose"]["bt_max_ns"] > rows["paper"]["bt_max_ns"] == rows["same"]["bt_max_ns"]
    for path in before:
        assert (other.folder / "runs" / "loose" / path.relative_to(other.folder)).exists()
    assert (other.folder / "results" / "runs.png").exists()
    assert "same__study_ssb_tolerance" in other.would_run("--config", "run=same", "study_points=9")


@pytest.mark.parametrize(
    ("setting", "jobs"),
    [
        ("search_templates=99", {"run_search", "collect_searches", "plot_search"}),
        ("validation_rounds=1", SSB_BASIS_JOBS - {"build_ssb_basis", "validate_ssb_basis"}),
        ("validation_rounds=3", SSB_BASIS_JOBS - {"build_ssb_basis"}),
    ],
)
def test_a_named_run_redoes_only_what_it_must(paper, setting, jobs):
    own = {job for job in paper.would_run("--config", "run=x", setting) if job.startswith("x__")}
    assert own == {f"x__{job}" for job in {*jobs, "gather_run"}}


def test_a_named_run_in_a_fresh_clone_leaves_the_committed_files_alone(paper, tmp_path):
    clone = fresh_clone(paper, tmp_path)
    listing = clone.run("--cores", "2", "--dry-run", "--config", "run=x", "site=L1").stdout
    outputs = ", ".join(re.findall(r"^ +output: (.*)", listing, re.MULTILINE)).split(", ")
    shared = {path for path in outputs if not path.startswith(("runs/x/", "results/runs."))}
    assert "runs/x/paper_figures/fig1_delays.png" in outputs
    assert not shared


def test_an_older_folder_is_upgraded(paper, tmp_path):
    other = paper.copy(tmp_path / "paper")
    record = json.loads((record_path := other.folder / ".baryrom-files.json").read_text())
    for name in ("scripts/gone.py", "scripts/edited.py"):
        record[name] = hashlib.sha256(b"old").hexdigest()
        (other.folder / name).write_bytes(b"old" if "gone" in name else b"mine")
    record_path.write_text(json.dumps(record))
    config = other.folder / "config.yaml"
    config.write_text(re.sub(r"(?m)^(enrichment|outlook)_.*", "", config.read_text()))
    done = other.run("--cores", "2")
    assert "Nothing to be done" in done.stderr
    assert "edited.py, which the workflow no longer uses" in done.stderr
    assert [path.name for path in other.folder.glob("scripts/*.py")] == ["edited.py"]


def test_a_run_of_an_earlier_release_carries_on(paper, tmp_path):
    """Those left a run's settings, claims and provenance as now, and no seals."""
    other = paper.copy(tmp_path / "paper")
    other.run("--cores", "2", "--config", "run=old", "max_asini_seconds=10")
    figure = other.folder / "runs/old/paper_figures/fig8_binary_accuracy.png"
    before = figure.read_bytes()
    shutil.rmtree(other.folder / "runs/old/results/seals")
    assert "old__interpolate_binary_bases" in other.ran("--config", "run=old")
    assert figure.read_bytes() == before
    assert other.labels() == {"paper": "", "old": "max_asini_seconds=10"}


def test_each_rule_asks_htcondor_for_its_own_memory(paper):
    listing = paper.run("--cores", "2", "--dry-run", "--forceall").stdout
    asked = re.findall(r"(?=.*mem_mb=(\d+))(?=.*request_memory=(\d+)MB) resources:", listing)
    assert len(set(asked)) > 2
    assert all(slurm == condor for slurm, condor in asked)


def test_slurm_gives_the_local_results(paper, tmp_path):
    if "BARYROM_TEST_SLURM" not in os.environ:
        warnings.warn("SKIPPED THE CLUSTER TEST: run .ci/with-slurm make test", stacklevel=1)
        pytest.skip("there is no SLURM cluster")
    other = Paper(tmp_path / "paper", paper.site)
    done = other.run(
        *("--profile", "workflow/profiles/slurm", "--slurm-no-account"),
        *("--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "2"),
        *("--seconds-between-status-checks", "2"),
    )
    assert done.stderr.count("has been submitted with SLURM jobid") > 35
    assert_same_results(paper.folder, other.folder)
