"""The workflow as its users run it: what reruns, killed runs, the report, upgrades and clusters."""

import base64
import fcntl
import hashlib
import json
import os
import re
import shutil
import signal
import subprocess
import warnings
from contextlib import contextmanager

import h5py
import pytest

from baryrom.rom import load_basis
from common.claims import CLAIMS
from common.records import read_provenance
from common.tables import read_csv
from papers import FIGURES, ROOT, Paper, assert_same_results, git, published

CLAIMS_JOBS = {"collect_claims", "check_claims", "write_numbers", "write_document"}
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
    for path in ROOT.glob("*/reference/*"):
        made_apart = re.search(r"benchmark|cwinpy|pyfstat|seeds", path.name)
        assert made_apart or (paper.folder / path.parts[-3] / path.name).stat().st_size
    claims = paper.claims()
    assert list(claims) == list(CLAIMS)
    assert {row["verdict"] for row in claims.values()} == {"other settings"}
    assert (claims["ssb_bases"]["reproduced"], claims["circular_bases"]["reproduced"]) == (4, 2)
    for row in read_csv(paper.folder / "results" / "search.csv"):
        assert row["recovered_fraction"] > 0.8
    assert "The paper, with step_seconds=3600 ssb_training_points=100" in paper.printed
    assert f"vectors for sin E: 34 → {claims['sin_bases']['reproduced']:.0f}" in paper.printed
    assert all(log.stat().st_size for log in paper.folder.glob("logs/**/*.log"))


@pytest.mark.parametrize(
    ("setting", "jobs"),
    [
        ("binary_tolerance=1e-8 site=h1 step_seconds=3.6e3", set()),
        ("binary_tolerance=1e-6", BINARY_BASIS_JOBS),
        ("ssb_tolerance=1e-3", SSB_BASIS_JOBS),
        ("units=TDB", OBSERVER_JOBS),
        ("validation_rounds=1", SSB_BASIS_JOBS - {"build_ssb_basis", "validate_ssb_basis"}),
        (
            "sky_barycentring_ratio=23 binary_barycentring_ratio=17",  # which swap their values
            CLAIMS_JOBS | {"estimate_search_speedup"},
        ),
    ],
)
def test_a_setting_reruns_what_depends_on_it(paper, setting, jobs):
    assert paper.would_run("--config", *setting.split()) == jobs


def test_the_seed_reruns_all_that_is_random(paper):
    spared = paper.would_run("--forceall") - paper.would_run("--config", "seed=1")
    assert spared == {
        "mark_start",
        "compile_loops",
        "compute_track",
        "trace_delays",
        "trace_anomalies",
        "plot_delays",
        "plot_eccentric_anomaly",
    }


def test_a_dry_run_names_the_setting_and_changes_no_file(paper, tmp_path):
    other = paper.copy(tmp_path / "paper")
    (other.folder / "scripts/ssb/compute_track.py").touch()
    before = published(other, "results/**/*")
    listing = other.run("--dry-run", "--config", "binary_tolerance=1e-6").stdout
    assert re.search("binary_tolerance=1e-08.*binary_tolerance=1e-06", listing)
    assert published(other, "results/**/*") == before


def test_without_snakemakes_records_a_build_starts_again(paper, tmp_path):
    other = paper.copy(tmp_path / "paper")
    everything = other.would_run("--forceall")
    shutil.rmtree(other.folder / ".snakemake")
    assert other.would_run() == everything
    assert other.ran("--force", "results/binary/anomalies.h5") == {"mark_start", "trace_anomalies"}
    assert other.would_run() == everything - {"mark_start", "trace_anomalies"}


def test_the_target_paper_leaves_out_the_extras(paper):
    own = paper.would_run("--forceall", "--", "paper") - {"paper"}
    left_out = paper.would_run("--forceall") - own
    assert all(re.search("search|outlook|agreement|enrich|tolerance|document", j) for j in left_out)
    assert not own & {"run_search", "measure_outlook", "enrich_sweep_bases", "measure_agreement"}
    assert paper.would_run("--config", "run=x", "--", "paper") == (
        own - {"mark_start"} | {"paper", "save_settings"}
    )


def test_edits_rerun_their_users(paper, tmp_path):
    paper = Paper(paper.folder, shutil.copytree(paper.site, tmp_path / "site"))
    plots = {name for name in paper.would_run("--forceall") if name.startswith("plot_")}
    with edited(paper.folder / "workflow" / "paper.mplstyle"):
        assert paper.would_run() == plots | {"write_document"}
    with edited(paper.folder / "scripts" / "common" / "four_hourly.py"):
        assert paper.would_run() == CLAIMS_JOBS | {
            "interpolate_ssb_basis",
            "plot_ssb_interpolation",
        }
        assert paper.would_run("--rerun-triggers", "mtime") == set()
    with edited(paper.site / "baryrom" / "model" / "parameters.toml"):
        jobs = paper.would_run()
        assert {"run_search", "measure_agreement"} <= jobs
        assert "draw_binary_training" not in jobs
    with edited(paper.site / "baryrom" / "cli" / "delay.py"):
        assert paper.would_run() == set()
    (other_version := paper.site / "matplotlib-0.1.dist-info").mkdir()
    (other_version / "METADATA").write_text("Name: matplotlib\nVersion: 0.1\n")
    assert paper.would_run() == plots | {"write_document"}


def test_killed_run_resumes_to_the_same_results_on_other_cores(paper, tmp_path):
    other = Paper(tmp_path / "paper", paper.site)
    with other.start_until("results/ssb/first_basis.h5", "--cores", "3") as process:
        os.killpg(process.pid, signal.SIGKILL)
    with other.start_until("logs/enrich_ssb_basis.log", "--cores", "3") as process:
        process.kill()  # which leaves its jobs running
    other.run("--cores", "8")
    assert_same_results(paper.folder, other.folder)


def test_a_command_waits_for_left_jobs_and_refuses_to_run_beside_another(paper):
    target = "--cores", "1", "--force", "results/binary/anomalies.h5"
    with (paper.folder / ".snakemake/baryrom.lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "Another run" in paper.run(*target, check=False).stderr
    other = paper.copy(paper.folder.with_name("waiting"))
    with (other.folder / ".snakemake/jobs.lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_SH)
        process = subprocess.Popen(
            other.command(*target), env=other.environment, stderr=subprocess.PIPE, text=True
        )
        assert any("Waiting for the jobs" in line for line in process.stderr)
    assert "trace_anomalies" in process.communicate()[1]
    assert process.returncode == 0


def test_a_commit_is_recorded_and_reruns_no_computation(paper, tmp_path):
    other = paper.copy(tmp_path / "paper")
    assert read_provenance(other.folder)["commit"] == "unknown"
    shutil.copy(ROOT / ".gitignore", other.folder)
    for command in (["init"], ["add", "."], ["commit", "--message", "The workflow"]):
        git(other.folder, *command)
    assert other.ran() == CLAIMS_JOBS
    assert git(other.folder, "status", "--porcelain") == ""
    commit, recorded = git(other.folder, "rev-parse", "HEAD").strip(), read_provenance(other.folder)
    assert (recorded["commit"], recorded["tree"]) == (commit, "clean")
    with edited(other.folder / "config.yaml"):
        other.run("--cores", "1", "results/claims.csv")
    assert read_provenance(other.folder)["tree"] == "edited"


def test_products_explain_themselves(paper):
    products = list(paper.folder.glob("results/**/*.h5"))
    assert len(products) > 20
    for path in products:
        with h5py.File(path) as file:
            assert all(dataset.attrs["unit"] for dataset in file.values()), path
    for name, unit in (("ssb/basis", "s"), ("binary/sin_basis", "1")):
        with h5py.File(paper.folder / f"results/{name}.h5") as file:
            assert file["errors"].attrs["unit"] == unit
    settings = load_basis(paper.folder / "results/binary/sin_basis.h5").settings
    assert (settings["binary_tolerance"], settings["orbit_stamps"]) == (1e-8, 241)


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
    """Check that the report holds every figure and table, under the settings of the build.

    The settings given to the report's own command play no part.
    """
    paper.run("--cores", "1", "--report", "report.html", "--config", "max_eccentricity=0.6")
    page = (paper.folder / "report.html").read_text()
    assert "eccentricities up to 0.25" in page
    assert "The commit is" in page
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


def test_each_rule_asks_htcondor_for_its_own_memory(paper):
    listing = paper.run("--cores", "2", "--dry-run", "--forceall").stdout
    asked = re.findall(r"(?=.*mem_mb=(\d+))(?=.*htcondor_request_mem_mb=(\d+)) resources:", listing)
    assert len(set(asked)) > 2
    assert all(slurm == condor for slurm, condor in asked)


def test_jobs_can_be_grouped(paper):
    groups = "--groups", "draw_ssb_training=g", "build_ssb_basis=g"
    assert "Group job g" in paper.run("--cores", "2", "--dry-run", "--forceall", *groups).stdout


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
