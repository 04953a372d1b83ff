import os
import signal
import socket
import sys

import numba
import numpy as np
import pytest
from astropy.utils import iers
from hypothesis import settings

from baryrom import Barycenter
from baryrom.cli.main import main
from baryrom.kernels import route
from papers import paper  # noqa: F401 (a fixture)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

if not numba.config.DISABLE_JIT:  # tests/kernels/test_routes.py has the uncompiled route
    route.always_compile()

for folder in ("TEMPO2", "BARYROM_EPHEMERIDES"):  # whose ephemerides would change what is refused
    os.environ.pop(folder, None)

iers.conf.auto_max_age = None  # the installed tables serve, however old

START = 1167264018.0  # 2017-01-01 00:00:00 UTC


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    def refuse(*arguments):
        raise AssertionError(f"a test tried to reach the network: {arguments}")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)


@pytest.fixture(scope="session")
def year():
    """Return GPS times through 2017, dense enough for the delay to be found from polynomials."""
    return START + 300.0 * np.arange(105192)


@pytest.fixture(scope="session")
def bary(year):
    return Barycenter(year)


@pytest.fixture
def write_par(tmp_path):
    def write(text):
        path = tmp_path / "pulsar.par"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return write


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Return a function that runs `baryrom` in this process and a new folder.

    The function returns the exit status, the standard output and the standard error.
    """
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["baryrom", *map(str, arguments)])
        status = 0
        try:
            main()
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call
