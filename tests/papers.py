"""The workflow at a small scale, laid out by `baryrom reproduce` from a wheel built here."""

import fcntl
import os
import re
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest

from common.tables import read_csv

ROOT = Path(__file__).parents[1]
SMALL = ["--configfile", str(ROOT / "tests" / "data" / "small.yaml")]
FIGURES = [path.name for path in sorted((ROOT / "paper_figures/reference").glob("fig*"))]


class Paper:
    """A folder that `baryrom reproduce` works in."""

    def __init__(self, folder, site):
        self.folder, self.site = folder, site
        self.environment = os.environ | {"PYTHONPATH": str(site), "GITHUB_STEP_SUMMARY": ""}
        self.environment.pop("PYTHONDONTWRITEBYTECODE", None)  # which would slow every job

    def command(self, *options):
        return [sys.executable, "-m", "baryrom", "reproduce", self.folder, *SMALL, *options]

    def run(self, *options, check=True):
        done = subprocess.run(
            self.command(*options), env=self.environment, capture_output=True, text=True
        )
        assert done.returncode == 0 or not check, done.stderr[-4000:]
        return done

    def start_until(self, milestone, *options):
        """Start the command in its own process group, and return it once `milestone` exists."""
        process = subprocess.Popen(
            self.command(*options),
            env=self.environment,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        while not (self.folder / milestone).exists():
            assert process.poll() is None
            time.sleep(0.005)
        return process

    def would_run(self, *options):
        listing = self.run("--cores", "2", "--dry-run", *options).stdout
        return set(re.findall(r"^(?:local)?rule (\w+):", listing, re.MULTILINE)) - {"all"}

    def ran(self, *options):
        listing = self.run("--cores", "2", *options).stderr
        return set(re.findall(r"^(?:local)?rule (\w+):", listing, re.MULTILINE)) - {"all"}

    def add_rules(self, text):
        """Add a file of rules, as the manual says to."""
        (self.folder / "workflow/rules/mine.smk").write_text(text)
        with (self.folder / "workflow/rules/paper.smk").open("a") as rules:
            rules.write('include: "mine.smk"\n')

    def copy(self, folder):
        return Paper(shutil.copytree(self.folder, folder, symlinks=True), self.site)

    def claims(self):
        return {row["claim"]: row for row in read_csv(self.folder / "results" / "claims.csv")}

    def labels(self):
        return {row["run"]: row["changed"] for row in read_csv(self.folder / "results/runs.csv")}


def git(folder, *arguments):
    who = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    command = ["git", *who, *arguments]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def published(paper, *more_patterns):
    """Return the modification time of each of the paper's figures and tables, by path."""
    patterns = "paper_figures/*", "results/*.csv", *more_patterns
    paths = [path for pattern in patterns for path in paper.folder.glob(pattern)]
    return {path: path.stat().st_mtime_ns for path in paths if path.stem not in ("runs", "scan")}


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


def build_paper(home):
    wheel = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", home]
    subprocess.run(wheel, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(home.glob("*.whl"))) as archive:
        archive.extractall(home / "site")
    for loop in ROOT.glob("src/baryrom/kernels/__pycache__/*.nbc"):  # compiled by earlier tests
        (cache := home / "site/baryrom/kernels/__pycache__").mkdir(exist_ok=True)
        shutil.copy(loop, cache)
    done = Paper(home / "paper", home / "site").run("--cores", "2")
    (home / "printed.txt").write_text(done.stderr)


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    """Return a module's own copy of the small paper, which is built once for all pytest workers."""
    base = tmp_path_factory.getbasetemp()
    home = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "installed"
    home.mkdir(exist_ok=True)
    with (home / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (home / "printed.txt").exists():
            build_paper(home)
    paper = Paper(home / "paper", home / "site").copy(tmp_path_factory.mktemp("copy") / "paper")
    paper.printed = (home / "printed.txt").read_text()
    return paper
