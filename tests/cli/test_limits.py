"""Input past a limit is refused from its stated size, in one line and with little memory."""

import gzip
import io
import os
import pty
import resource
import subprocess
import sys

import h5py
import numpy as np
import pytest
from astropy.io import fits

COMMAND = [sys.executable, "-m", "baryrom", "delay", "--ra", "0", "--dec", "0"]
MANY = 500_000_000


def npy(path):
    header = {"descr": "<f8", "fortran_order": False, "shape": (MANY,)}
    np.lib.format.write_array_header_1_0(stream := io.BytesIO(), header)
    path.write_bytes(gzip.compress(stream.getvalue() + bytes(8000)))


def fits_table(path):
    header = fits.BinTableHDU.from_columns([fits.Column("TIME", "D")]).header
    header["NAXIS2"] = MANY
    path.write_bytes(
        gzip.compress((fits.PrimaryHDU().header.tostring() + header.tostring()).encode())
    )


def hdf5(path, name="gps", **attributes):
    with h5py.File(path, "w") as file:
        file.create_dataset(name, (MANY,), "f8", chunks=True).attrs.update(attributes)


def series(path):
    hdf5(path, "strain", x0=1167264018, dx=1 / 16384)


def comments(path, line=b"#\n", head=b""):
    path.write_bytes(gzip.compress(head) + gzip.compress(line * 10**6) * 500)


def blank_lines(path):
    comments(path, b"\r")


def ecsv(path):
    comments(path, b"1\n", b"# %ECSV 1.0\n")


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))


@pytest.mark.slow
@pytest.mark.parametrize("write", [npy, fits_table, hdf5, series, comments, blank_lines, ecsv])
def test_too_many_times(tmp_path, write):
    write(path := tmp_path / "times")
    piped = write in (npy, comments)
    done = subprocess.run(
        [*COMMAND, "--times", "-" if piped else path],
        input=path.read_bytes() if piped else b"",
        capture_output=True,
        preexec_fn=capped,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
    assert (done.returncode, done.stdout, done.stderr.count(b"\n")) == (2, b"", 1)
    assert b"limit of 50,000,000" in done.stderr


def test_output_never_replaces_standard_input(tmp_path):
    (path := tmp_path / "in.csv").write_text("1167264018\n")
    with path.open() as stream:
        command = [*COMMAND, "--times", "-", "--output", path]
        done = subprocess.run(command, stdin=stream, capture_output=True, text=True)
    assert "would overwrite an input" in done.stderr
    assert path.read_text() == "1167264018\n"


def test_a_terminal_and_an_hdf5_file_are_told_what_was_read(tmp_path):
    (tmp_path / "in.csv").write_text("snr,mjd_tt\n1,59105.5\n2,59106.5\n")
    screen, terminal = pty.openpty()
    command = [*COMMAND, "--times", "in.csv", "--times", "in.csv", "--output", "out.h5"]
    subprocess.run(command, cwd=tmp_path, stderr=terminal, check=True)
    shown = os.read(screen, 10000).decode()
    assert "--times is given 2 times" in shown
    assert (
        "2 times from column mjd_tt, in TT; site H1 (the default), ephemeris DE405, units TCB"
    ) in shown
    with h5py.File(tmp_path / "out.h5") as file:
        assert '"column": "mjd_tt", "count": 2' in file.attrs["settings"]
        assert '"scale": "TT", "site": "H1"' in file.attrs["settings"]
