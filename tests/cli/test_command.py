"""`baryrom delay`, as a user runs it."""

import io
import os
import pty
import signal
import subprocess
import sys
import termios
import time

import h5py
import numpy as np
import pytest
from astropy.time import Time

from baryrom import read_par
from conftest import START
from pulsars import PULSARS

COMMAND = [sys.executable, "-m", "baryrom", "delay"]
SKY = ["--ra", "1rad", "--dec", "0.5rad"]
ONE = ["--start", "1126259462", "--end", "1126259462", "--step", "1"]


def many(count):
    return ["--start", "1e9", "--end", str(10**9 + count - 1), "--step", "1"]


@pytest.fixture
def run(command):
    return lambda *arguments: command("delay", *arguments)


def table(text):
    assert text.startswith("gps,solar_system,binary,total\n")
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1, ndmin=2).T


def test_every_digit_in_every_format(run, write_par, tmp_path):
    path, gps = write_par(PULSARS["DD"]), START + 60.0 * np.arange(61)
    delays = read_par(path).delays(gps, "L1")
    expected = [gps, delays.solar_system, delays.binary, delays.total]
    common = "--par", path, "--site", "l1"
    grid = *common, "--start", "2017-01-01", "--end", "2017-01-01T01:00", "--step", "60"
    assert np.array_equal(table(run(*grid)[1]), expected)
    assert run(*grid, "--output", "a.csv") == (0, "", "")
    assert np.array_equal(table((tmp_path / "a.csv").read_text()), expected)
    assert run(*common, "--times", "a.csv", "--output", "b.H5") == (0, "", "")
    with h5py.File(tmp_path / "b.H5") as file:
        assert np.array_equal(
            [file[name] for name in ("gps", "solar_system", "binary", "total")], expected
        )


def test_angles(run):
    spellings = [("03:30:00", "-34:45:18"), ("52.5deg", "-34.755deg"), ("3h30m", "-34d45m18s")]
    totals = [table(run("--ra", ra, "--dec", dec, *ONE)[1])[3, 0] for ra, dec in spellings]
    assert np.ptp(totals) < 1e-11
    total = table(run(*SKY, *ONE, "--model", "lal", "--units", "tdb")[1])[3, 0]
    assert total == pytest.approx(168.560886222, abs=1e-9)


def test_fractional_step_reaches_the_end(run):
    gps = table(run(*SKY, "--start", "1126259462", "--end", "1126259462.3", "--step", "0.1")[1])[0]
    assert gps.size == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (ONE, "give --par, or --ra with --dec"),
        ([*SKY, *ONE[:4]], "got --start, --end"),
        (["--ra", "1.0", "--dec", "0", *ONE], "needs colons or a unit"),
        (["--ra", "1rad", "--dec", "100deg", *ONE], "declination"),
        ([*SKY, *ONE, "--site", "X9"], "unknown site"),
        ([*SKY, *ONE, "--column", "2"], "--column goes with"),
        ([*SKY, *ONE, "--output", "x.xlsx"], ".csv or .h5"),
        ([*SKY, *ONE, "--output", "no/x.csv"], "no folder"),
        ([*SKY, "--times", "absent.txt"], "absent.txt"),
        ([*SKY, "--start", "57754", "--end", "57755", "--step", "1"], "MJD"),
        ([*SKY, "--start", "2e9", "--end", "1e9", "--step", "1"], "before --start"),
        (
            [*SKY, "--start", "1e9", "--end", "2e9", "--step", "1e3", "--output", "x.csv"],
            "covers GPS",
        ),
        ([*SKY, *ONE[:4], "--step", "0"], "positive"),
        ([*SKY, *many(50_000_001)], "limit is 50,000,000"),
        ([*SKY, *ONE, "--extra", "rate"], "not one of barycentric_mjd, phase"),
        ([*SKY, *ONE, "--extra", "phase"], "needs a par file with F0"),
        ([*SKY, *ONE, "--dialect", "pint"], "--dialect goes with"),
        (["--bogus"], "--bogus"),
    ],
)
def test_bad_input_is_one_line(run, tmp_path, arguments, message):
    status, out, error = run(*arguments)
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert message in error
    assert not list(tmp_path.iterdir())


def test_output_never_replaces_an_input(run, tmp_path):
    (tmp_path / "t.csv").write_text("1126259462\n")
    assert run(*SKY, "--times", "t.csv", "--output", "t.csv")[0] == 2
    assert (tmp_path / "t.csv").read_text() == "1126259462\n"


@pytest.mark.slow
def test_standard_input_with_an_empty_home_and_no_network(tmp_path):
    guard = (
        "import os, sys\n"
        "network = 'socket.connect', 'socket.getaddrinfo'\n"
        "sys.addaudithook(lambda event, _: event in network and os._exit(9))\n"
        "from baryrom.cli.main import main; main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", guard, "delay", *SKY, "--times", "-"],
        input="2015-09-14T09:50:45\n",
        env={"HOME": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert table(done.stdout)[3, 0] == pytest.approx(187.497444509, abs=1e-6)


@pytest.mark.slow
def test_closed_pipe_ends_quietly():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, *SKY, *many(1_000_000)], **pipes) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.slow
@pytest.mark.parametrize(("number", "name"), [(signal.SIGINT, "x.csv"), (signal.SIGTERM, "x.h5")])
def test_interrupted_run_leaves_nothing(tmp_path, number, name):
    with subprocess.Popen(
        [*COMMAND, *SKY, *many(40_000_000), "--output", tmp_path / name],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not list(tmp_path.iterdir()):
            time.sleep(0.01)
        process.send_signal(number)
        assert (process.stderr.read(), process.wait()) == (b"", 128 + number)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_ten_million_stamps_in_a_gigabyte_with_progress(tmp_path, write_par):
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    options = ["--par", write_par(PULSARS["DD"]), *many(10**7), "--output", tmp_path / "x.csv"]
    # A small process in between, since a child's peak memory starts at its parent's size.
    measure = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = subprocess.check_output(
        [sys.executable, "-c", measure, *COMMAND, *options], stderr=terminal
    )
    assert int(peak) * (1 if sys.platform == "darwin" else 1024) < 1e9
    os.write(terminal, b"\n")
    assert b"stamps/s" in os.read(screen, 10000)
    with (tmp_path / "x.csv").open("rb") as file:
        file.seek(-200, os.SEEK_END)
        written = float(file.read().split(b",")[-1])
    assert written == pytest.approx(read_par(options[1]).delays(1e9 + 10**7 - 1).total[0], abs=1e-9)
    (tmp_path / "x.csv").unlink()


def test_a_time_keeps_its_digits_through_every_output(run, tmp_path):
    given = ["1167264018.123456789", "1167264018.000000001", "1167264019.0"]
    (tmp_path / "t.txt").write_text("\n".join(given))
    assert run(*SKY, "--times", "t.txt", "--output", "a.h5", "--extra", "barycentric_mjd")[0] == 0
    for name in ("t.txt", "a.h5"):
        assert [line.split(",")[0] for line in run(*SKY, "--times", name)[1].split()[1:]] == given
    grid = "--start", "-0.3", "--end", "0.1", "--step", "0.2", "--site", "barycentre"
    assert [line.split(",")[0] for line in run(*SKY, *grid)[1].split()[1:]] == [
        "-0.3",
        "-0.1",
        "0.1",
    ]


def test_extra_columns(run, write_par):
    path = write_par(PULSARS["DD"])
    times = "--start", "59105.5", "--end", "59105.5", "--step", "1", "--time-format", "MJD"
    options = "--time-scale", "tt", "--site", "Green Bank", "--extra", "barycentric_mjd,phase"
    header, row = run("--par", path, *times, *options)[1].split()
    assert header == "gps,solar_system,binary,total,barycentric_mjd,phase"
    timing = read_par(path).at(Time(59105.5, format="mjd", scale="tt"), "gbt")
    written = Time(row.split(",")[4], format="mjd", scale="tdb")
    assert abs((written - timing.barycentric_times()).sec[0]) < 1e-10
    assert float(row.split(",")[5]) == pytest.approx(timing.phase()[0], abs=1e-8)
