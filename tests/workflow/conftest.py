import fcntl
import os
import subprocess
import sys
import zipfile

import pytest

from papers import ROOT, Paper


def build_paper(home):
    wheel = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", home]
    subprocess.run(wheel, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(home.glob("*.whl"))) as archive:
        archive.extractall(home / "site")
    done = Paper(home / "paper", home / "site").run("--cores", "2")
    (home / "printed.txt").write_text(done.stderr)


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    """A module's own copy of the small paper, which is built once for all of pytest's workers."""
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
