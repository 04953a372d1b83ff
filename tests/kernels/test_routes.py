"""Kernels as plain Python: they agree with compiled code, and give way to it when that pays."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import both_routes
import numpy as np
import pytest

from baryrom import Orbit, Source
from baryrom.cli.compile import compile_loops
from baryrom.kernels import route

pytestmark = pytest.mark.slow
TESTS = Path(__file__).parents[1]
PULSAR = TESTS.parent / "examples" / "pulsar.par"
STAMPS = "--start", "2017-01-01", "--end", "2017-01-01T00:01", "--step", "60"


def python(*arguments, **environment):
    environment = os.environ | {"PYTHONPATH": str(TESTS)} | environment
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def test_the_routes_agree_for_every_model(tmp_path):
    python(both_routes.__file__, tmp_path / "plain", NUMBA_DISABLE_JIT="1")
    plain, compiled = pickle.loads((tmp_path / "plain").read_bytes()), both_routes.outcomes()
    assert plain.keys() == compiled.keys()
    errors = {name: text for name, (text, _) in compiled.items() if isinstance(text, str)}
    assert errors == {name: text for name, (text, _) in plain.items() if isinstance(text, str)}
    assert {"no time", "e = 1.0"} < errors.keys()
    for name in compiled.keys() - errors.keys():
        (values, frequency), (expected, _) = plain[name], compiled[name]
        gap = (
            values - expected
            if frequency is None
            else ((values - expected + 0.5) % 1 - 0.5) / frequency
        )
        assert np.abs(gap).max() < 1e-11, name


def test_the_first_command_compiles_nothing(tmp_path):
    command = "-m", "baryrom", "delay", "--par", PULSAR, *STAMPS
    printed = python(*command, NUMBA_CACHE_DIR=str(tmp_path)).stdout
    assert not list(tmp_path.rglob("*.nbc"))
    assert float(printed.split(",")[-1]) == pytest.approx(-479.353106181124, abs=1e-11)


ROUTES = """
import numpy as np
from baryrom.kernels import route
from baryrom.kernels.extremes import extremes

def is_plain(size):
    before = route.STATE.spent_s
    assert extremes(np.arange(float(size))) == (0, size - 1)
    return route.STATE.spent_s > before
"""


def test_a_large_job_compiles_and_then_the_cache_serves_a_small_one(tmp_path):
    script = ROUTES + "print(is_plain(900), is_plain(200_000), is_plain(900))"
    runs = [python("-c", script, NUMBA_CACHE_DIR=str(tmp_path)).stdout.split() for _ in range(2)]
    assert runs == [["True", "False", "False"], ["False"] * 3]


def test_small_calls_go_over_only_between_calls(tmp_path):
    script = ROUTES + "route.ALLOWANCE_S = 0; print(is_plain(900), is_plain(900))\n"
    script += "route.new_call(1); print(is_plain(900))"
    printed = python("-c", script, NUMBA_CACHE_DIR=str(tmp_path)).stdout
    assert printed.split() == ["True", "True", "False"]


def test_the_librarys_calls_look_at_the_allowance(monkeypatch, bary):
    for call in (
        lambda: Orbit(1e4, 1.0).delay([1.0]),
        lambda: bary.delay(1.0, 0.5),
        lambda: Source(1.0, 0.5).arrival_times([1e9]),
    ):
        monkeypatch.setattr(route, "STATE", route._State(spent_s=route.ALLOWANCE_S + 1))
        call()
        assert route.STATE.compiles


@pytest.mark.parametrize(("rows", "compiles"), [(10, False), (6000, True)])
def test_a_batch_counts_by_its_rows(monkeypatch, rows, compiles):
    monkeypatch.setattr(route, "STATE", route._State())
    Orbit(1e4, np.linspace(1, 2, rows)).delay([1.0])
    assert route.STATE.compiles == compiles


def test_compile_leaves_nothing_for_plain_python(capsys):
    compile_loops.main([], standalone_mode=False)
    assert "[7/7] Reduced bases" in capsys.readouterr().err
    script = """
import runpy, sys
from baryrom.kernels import route
runpy.run_path(sys.argv[1], run_name="any")["outcomes"]()
print(route.STATE.spent_s)
"""
    assert float(python("-c", script, both_routes.__file__).stdout) == 0
