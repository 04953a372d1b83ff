"""Compiled code: its cache, a read-only install, and processors without wide vectors."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import baryrom
from baryrom.binary.orbit import solve_kepler

PROGRAM = """
from baryrom.binary.orbit import solve_kepler
from baryrom.kernels.kepler import anomalies
print(solve_kepler([0.125], 0.0)[1][0], sum(anomalies.stats.cache_hits.values()))
"""


@pytest.fixture
def package(tmp_path):
    source = Path(baryrom.__file__).parent
    return shutil.copytree(
        source, tmp_path / "baryrom", ignore=shutil.ignore_patterns("__pycache__")
    )


def cache_hits(package, **environment):
    environment |= {"PYTHONPATH": str(package.parent)}
    sine, hits = subprocess.check_output([sys.executable, "-c", PROGRAM], env=environment).split()
    assert float(sine) == pytest.approx(0.5**0.5, abs=1e-15)
    return int(hits)


@pytest.mark.slow
def test_cache_is_used_until_an_inlined_file_changes(package):
    assert [cache_hits(package), cache_hits(package)] == [0, 1]
    with (package / "kernels" / "elementary.py").open("a") as file:
        file.write("# an edit\n")
    assert cache_hits(package) == 0


def test_a_cached_loop_loads_without_the_compilers_imports():
    solve_kepler([0.0], 0.0)
    check = "import sys; assert 'numba.np.linalg' not in sys.modules"
    subprocess.run([sys.executable, "-c", PROGRAM + check], check=True, capture_output=True)


@pytest.mark.slow
def test_no_writable_folder(package):
    (package / "kernels" / "__pycache__").touch()  # a file in the way stops even root
    assert cache_hits(package, HOME=os.devnull) == 0


@pytest.mark.slow
def test_generic_processor(tmp_path):
    tests = Path(__file__).parents[1]
    generic = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    chosen = "(any_stamps and DE405) or extended_precision or nothing_beside or as_printed"
    files = [tests / name for name in ("solar/test_barycenter.py", "binary/test_orbit.py", "rom")]
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "-k", chosen, *files]
    done = subprocess.run(command, env=os.environ | generic, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_disabling_the_compiler_is_one_clear_line():
    stamp = "--start", "2017-01-01", "--end", "2017-01-01", "--step", "1"
    command = [sys.executable, "-m", "baryrom", "delay", "--ra", "0", "--dec", "0", *stamp]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr.endswith("unset NUMBA_DISABLE_JIT\n")
