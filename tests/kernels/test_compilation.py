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
from numba.core import event
from baryrom.binary.orbit import solve_kepler
from baryrom.kernels import route
route.always_compile()
with event.install_recorder("numba:compile") as compiled:
    print(solve_kepler([0.125], 0.0)[1][0], int(not compiled.buffer))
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
@pytest.mark.parametrize("is_in_the_package", [True, False])
def test_cache_is_used_until_an_inlined_files_code_changes(package, tmp_path, is_in_the_package):
    place = {} if is_in_the_package else {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert cache_hits(package, **place) == 0
    (tmp_path / "moved").mkdir()
    package = package.rename(tmp_path / "moved" / "baryrom")
    for name in ("kepler", "elementary"):
        path = package / "kernels" / f"{name}.py"
        path.write_text(f"# A comment\n{path.read_text()}")
    assert cache_hits(package, **place) == 1
    path.write_text(f"{path.read_text()}AN_EDIT = 1\n")
    assert cache_hits(package, **place) == 0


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


def test_compile_needs_the_compiler():
    command = [sys.executable, "-m", "baryrom", "compile"]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr.endswith("unset NUMBA_DISABLE_JIT\n")
