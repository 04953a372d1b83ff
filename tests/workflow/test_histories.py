"""Whatever was run before, whole, in part or killed, the results are those of a clean build."""

import base64
import json
import os
import random
import re
import shutil
import time
from contextlib import suppress

import psutil
import pytest

from common.claims import CLAIMS
from common.records import read_rows
from papers import assert_same_results, published

# Settings that bear on few jobs, so that a command takes seconds. The ratios swap their values.
CHANGES = (
    ["binary_test_systems=9"],
    ["binary_test_systems=7", "max_asini_seconds=10"],
    ["sky_barycentring_ratio=23", "binary_barycentring_ratio=17"],
)
TARGETS = ("results/binary/accuracy.h5", "results/speedups.csv", "paper_figures/claims.md")
ACCURACY = "results/binary/accuracy.h5"


def configured(*settings):
    return "--cores", "2", "--config", *settings


def kill_during(paper, options, log):
    """Kill Snakemake alone, once the job with this log has started. Its jobs' group is returned."""
    (paper.folder / log).unlink(missing_ok=True)
    with paper.start_until(log, *options) as process:
        process.kill()
    return process.pid


def other_settings(paper, rng):
    paper.run(*configured(*rng.choice(CHANGES)), "--", rng.choice(TARGETS))


def named_run(paper, rng):
    target = "--", f"runs/x/{rng.choice(TARGETS)}"
    before = published(paper, "results/*/*.h5")
    paper.run(*configured("run=x", *rng.choice(CHANGES)), *target)
    assert published(paper, "results/*/*.h5") == before


def deleted_folder(paper, rng):
    folder = rng.choice(["runs/x", "runs/x/results", "results/report", ".snakemake"])
    shutil.rmtree(paper.folder / folder, ignore_errors=True)


def touched(paper, rng):
    files = [path for path in sorted(paper.folder.rglob("*")) if path.is_file()]
    for path in rng.sample(files, len(files) // 2):
        path.touch()


def killed(paper, rng):
    options = configured(f"binary_test_systems={rng.randrange(2000, 3000)}")
    kill_during(paper, options, "logs/interpolate_binary_bases.log")


def untimed(claims):
    return {row["claim"]: row["reproduced"] for row in claims if not CLAIMS[row["claim"]].timed}


@pytest.fixture(scope="module")
def clean(paper, tmp_path_factory):
    """The paper at the settings on which each history's run ends."""
    clean = paper.copy(tmp_path_factory.mktemp("clean") / "paper")
    clean.run(*configured("binary_test_systems=5"))
    return clean


@pytest.mark.parametrize("seed", [1, 2])
def test_any_history_ends_as_a_clean_build(paper, clean, tmp_path, seed):
    rng, other = random.Random(seed), paper.copy(tmp_path / "paper")
    for command in rng.sample([other_settings, named_run, deleted_folder, touched, killed], 5):
        command(other, rng)
    other.run(*configured("runs={x: {binary_test_systems: 5}}"))

    assert_same_results(paper.folder, other.folder)
    for made, expected in ((other.folder, paper.folder), (other.folder / "runs/x", clean.folder)):
        for name in ("results/provenance.csv", "paper_figures/fig8_binary_accuracy.png"):
            assert (made / name).read_bytes() == (expected / name).read_bytes()
        claims = [read_rows(folder / "results/claims.csv") for folder in (made, expected)]
        assert untimed(claims[0]) == untimed(claims[1])
    assert other.labels() == {"paper": "", "x": "binary_test_systems=5"}


def test_a_job_ends_with_its_snakemake(paper, tmp_path):
    other = paper.copy(tmp_path / "paper")
    options = *configured("binary_test_systems=3000"), "--", ACCURACY
    group = kill_during(other, options, "logs/interpolate_binary_bases.log")
    while running_in(group):
        time.sleep(0.1)
    assert not (other.folder / ACCURACY).exists()


def running_in(group):
    for process in psutil.process_iter(["status"]):
        with suppress(ProcessLookupError):
            if os.getpgid(process.pid) == group and process.info["status"] != psutil.STATUS_ZOMBIE:
                return True
    return False


def test_a_file_that_was_replaced_is_remade(paper, tmp_path):
    """As `git checkout` replaces a figure, leaving it newer than all that it is made from."""
    other = paper.copy(tmp_path / "paper")
    figure = other.folder / "paper_figures" / "fig1_delays.png"
    made = figure.read_bytes()
    figure.write_bytes(b"another figure")
    assert other.would_run() == {"plot_delays"}
    os.utime(figure, (time.time() + 1e5,) * 2)
    assert other.ran() == {"plot_delays"}
    assert figure.read_bytes() == made


def test_files_that_were_only_touched_rerun_nothing(paper, tmp_path):
    other = paper.copy(tmp_path / "paper")
    other.run(*configured("run=x", "max_asini_seconds=9"))
    for pattern in (
        "runs/**/*",
        "paper_figures/*",
        "results/**/*",
        "scripts/**/*",
        "workflow/**/*",
    ):
        for path in sorted(other.folder.glob(pattern), reverse=True):
            path.touch()
    assert other.would_run("--config", "run=x") == set()
    assert other.would_run() == set()


def test_other_settings_count_whatever_the_triggers_and_the_products_left(paper, tmp_path):
    other, figure = paper.copy(tmp_path / "paper"), "paper_figures/fig8_binary_accuracy.png"
    asked = "--config", "binary_test_systems=9", "--", figure
    jobs = {"interpolate_binary_bases", "plot_binary_accuracy"}
    assert other.would_run("--rerun-triggers", "mtime", *asked) == jobs
    assert other.would_run() == set()  # the dry run has left no mark
    (other.folder / ACCURACY).unlink()
    assert other.would_run(*asked) == jobs


def test_touch_takes_the_users_word(paper, tmp_path):
    other = paper.copy(tmp_path / "paper")
    other.run("--touch", *configured("binary_test_systems=9"))
    assert other.would_run("--config", "binary_test_systems=9") == set()
    assert "interpolate_binary_bases" in other.would_run()


def test_settings_that_swap_their_values_are_a_change(paper):
    assert "estimate_search_speedup" in paper.would_run("--config", *CHANGES[2])


def test_a_part_of_the_paper_gives_no_verdicts_and_is_marked_in_the_report(paper, tmp_path):
    other, figure = paper.copy(tmp_path / "paper"), "paper_figures/fig8_binary_accuracy.png"
    assert "The paper:" not in other.run(*configured(*CHANGES[0]), "--", figure).stderr
    assert "not made by the present settings" in other.run("--report", "report.html").stderr
    marked = re.findall(r"(\w+) \(outdated\)", (other.folder / "report.html").read_text())
    assert set(marked) == {"fig8_binary_accuracy", "claims", "times", "provenance"}


def test_labels_follow_the_results(paper, tmp_path):
    other = paper.copy(tmp_path / "paper")
    other.run(*configured("run=code", "sky_barycentring_ratio=5"))
    assert "Nothing to be done" in other.run(*configured("run=code")).stderr

    claims = "runs/code/results/claims.csv"
    other.run(*configured("run=code", "binary_test_systems=9"), "--", claims)
    other.run(*configured("max_asini_seconds=10"))
    assert other.labels() == {
        "paper": "max_asini_seconds=10",
        "code": "binary_test_systems=9 max_asini_seconds=100",
    }
    shutil.rmtree(other.folder / "runs")
    other.run(*configured("max_asini_seconds=10"))
    assert list(other.labels()) == ["paper"]


def test_a_run_keeps_no_product_of_earlier_settings(paper, tmp_path):
    other = paper.copy(tmp_path / "paper")
    own = other.folder / "runs/x" / ACCURACY
    other.run(*configured("run=x", "binary_test_systems=9"), "--", "interpolate_binary_bases")
    assert own.read_bytes() != (other.folder / ACCURACY).read_bytes()
    other.run(*configured("run=x", "seed=2018"))
    assert not own.exists()
    other.run(*configured("run=x", "seed=2018"), "--", f"runs/x/{ACCURACY}")
    assert own.read_bytes() == (other.folder / ACCURACY).read_bytes()
    assert json.loads((other.folder / "runs/x/settings.json").read_text())["seed"] == 2018


def test_beside_a_run_a_plain_name_is_the_runs(paper):
    run = "--config", "run=x", "binary_test_systems=9"
    for rule in ("interpolate_binary_bases", "x__interpolate_binary_bases"):
        listing = paper.run("--dry-run", *run, "--until", rule).stdout
        assert re.findall("output: (.*)", listing) == [f"runs/x/{ACCURACY}"]
    done = paper.run("--dry-run", *run, "--", "results/claims.csv", check=False)
    assert done.returncode != 0
    assert "or for runs/x/results/claims.csv" in done.stderr.splitlines()[-1]


def test_any_name_works_and_a_new_one_that_changes_nothing_warns(paper):
    names = "runs", "json", "config", "progress", "rules", "named", "all", "plot_delays", "lambda"
    runs = ", ".join(f"{name}: {{max_asini_seconds: 3}}" for name in names)
    jobs = paper.would_run("--config", f"runs={{{runs}}}")
    assert {f"{name}__plot_binary_accuracy" for name in names} <= jobs
    done = paper.run("--dry-run", *configured("run=True"))
    assert "the new run True changes no setting" in done.stderr


def test_the_report_keeps_a_run_apart(paper, tmp_path):
    other = paper.copy(tmp_path / "paper")
    with (other.folder / "config.yaml").open("a") as config:
        config.write("runs:\n  fewer: { binary_test_systems: 9 }\n")
    other.run("--cores", "2")
    other.run("--report", "report.html")
    page = (other.folder / "report.html").read_text()
    categories = json.loads(re.search(r"var categories = (.*);\s*</script>", page)[1])
    for folder, category in (("", "Figures of the paper"), ("runs/fewer/", "The run fewer")):
        path = f"{folder}paper_figures/fig8_binary_accuracy.png"
        assert [name for name in categories if f"'{path}'" in str(categories[name])] == [category]
        assert base64.b64encode((other.folder / path).read_bytes()).decode() in page
    assert "(outdated)" not in page
