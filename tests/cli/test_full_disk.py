"""A write that fails at any byte leaves the old file whole, names it, and leaves no litter."""

import resource
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from baryrom.core.files import write_bytes
from baryrom.rom.storage import load_arrays, save_arrays
from common import tables
from common.spacecraft import write_orbit, write_table

SKY = ["--ra", "1rad", "--dec", "0.5rad"]
DELAY = ["delay", *SKY, "--start", "1e9", "--end", "1000003000", "--step", "1"]
EVENTS = ["events", "in.evt", "--orbit", "orbit.fits", *SKY, "--overwrite"]


@contextmanager
def room_for(size):
    """Make any write beyond `size` bytes of a file fail, as on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def sizes_short_of(path):
    size = path.stat().st_size
    return [0, 1, *np.linspace(100, size - 1, 25, dtype=int).tolist()]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("arguments", "name"), [(DELAY, "x.csv"), (DELAY, "x.h5"), (EVENTS, "x.evt"), (EVENTS, "x.gz")]
)
def test_the_commands(command, tmp_path, arguments, name):
    write_orbit(Path("orbit.fits"), 2e8 + 10.0 * np.arange(100))
    write_table(Path("in.evt"), "EVENTS", {"TIME": (2e8 + np.linspace(1, 900, 3000), "s")})
    assert command(*arguments, "--output", name)[0] == 0
    before = contents(tmp_path)
    for size in sizes_short_of(Path(name)):
        with room_for(size):
            status, _, error = command(*arguments, "--output", name)
        assert (status, error) == (2, f"baryrom: error: {name}: File too large\n")
        assert contents(tmp_path) == before


def figure(path):
    (drawing := Figure((1, 1))).subplots().plot([1, 2])
    tables.save_figure(drawing, path)


@pytest.mark.parametrize(
    ("write", "name"),
    [
        (lambda path: save_arrays(path, "kind", {"a": np.ones((99, 99)), "b": 1}, {}), "x.h5"),
        (lambda path: tables.write_csv(path, [{"a": 1.5}] * 99), "x.csv"),
        (figure, "x.pdf"),
        (figure, "x.png"),
    ],
)
def test_the_writers_of_rom_and_the_workflow(tmp_path, write, name):
    write(path := tmp_path / name)
    before = contents(tmp_path)
    for size in sizes_short_of(path):
        with pytest.raises(OSError, match=f"File too large: .*{name}"), room_for(size):
            write(path)
        assert contents(tmp_path) == before


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no full device")
def test_a_full_standard_output():
    with Path("/dev/full").open("wb") as full:
        done = subprocess.run(
            [sys.executable, "-m", "baryrom", *DELAY], stdout=full, stderr=subprocess.PIPE
        )
    assert done.stderr == b"baryrom: error: standard output: No space left on device\n"
    assert done.returncode == 2


def test_an_unbuffered_standard_output_that_fills(tmp_path):
    with (tmp_path / "x").open("wb") as file, room_for(10_000):
        command = [sys.executable, "-u", "-m", "baryrom", *DELAY]
        done = subprocess.run(command, stdout=file, stderr=subprocess.PIPE)
    assert done.returncode == 2 and b"standard output: File too large" in done.stderr


def test_the_next_write_removes_what_a_killed_one_left_and_no_other(tmp_path):
    writer = (
        "import sys; from baryrom.core.files import atomic_path\n"
        "with atomic_path(sys.argv[1]): print(flush=True); sys.stdin.read()"
    )
    command = [sys.executable, "-c", writer, path := tmp_path / "x"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        write_bytes(path, b"1")
        assert len(contents(tmp_path)) == 2
        process.send_signal(signal.SIGKILL)
    write_bytes(path, b"2")
    assert contents(tmp_path) == {"x": b"2"}


def test_odd_names(command):
    save_arrays(longest := "x" * 252 + ".h5", "kind", {"a": 1}, {})
    assert load_arrays(longest, "kind").arrays == {"a": 1}
    write_orbit(Path("~x.orb"), 2e8 + 10.0 * np.arange(100))
    grid = "--start", "1272569700", "--end", "1272569700", "--step", "1"
    assert command("delay", *SKY, *grid, "--site", "./~x.orb")[0] == 0
