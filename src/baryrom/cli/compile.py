"""`baryrom compile`: fill the cache of compiled loops, by using each on a small problem."""

import io
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import click
import numpy as np

from baryrom.kernels import route

_GPS = 1167264018 + 60.0 * np.arange(2000)
_PULSAR = "RAJ 1:00\nDECJ 2:00\nF0 100\nPEPOCH 57754\nUNITS TDB\nEPHEM DE405\n"
_RADIO = "DM 10\nTZRMJD 57754\nTZRFRQ 1400\nTZRSITE coe\n"
_ORBITS = {"BT": "ECC 0.1\nOM 0\nT0", "DD": "ECC 0.1\nOM 0\nT0", "ELL1": "EPS1 0\nEPS2 0\nTASC"}


@click.command("compile")
def compile_loops() -> None:
    """Compile every loop now, and cache it: for a container's image, or before a cluster's jobs.

    NUMBA_CACHE_DIR chooses the cache's folder.
    """
    route.always_compile()
    from baryrom.kernels import cache

    folder, steps = cache.writable_folder(), list(_steps())
    for number, (name, step) in enumerate(steps, start=1):
        click.echo(f"[{number}/{len(steps)}] {name}", nl=False, err=True)
        start = time.perf_counter()
        step()
        click.echo(f": {time.perf_counter() - start:.1f} s", err=True)
    if cache.FAILED_SAVES:
        raise cache.FAILED_SAVES[0]
    click.echo(f"The loops are cached in {folder}", err=True)


def _steps() -> Iterator[tuple[str, Callable[[], object]]]:
    yield "The solar system", _solar_system
    yield "The pulsar's phase", partial(_pulsar, _RADIO)
    for model, lines in _ORBITS.items():
        par = f"BINARY {model}\nPB 1\nA1 1\n{lines} 57754\n{_RADIO}"
        yield f"Binary models of the {model} family", partial(_pulsar, par)
    yield "Files of times", _files
    yield "Reduced bases", _bases


def _solar_system() -> None:
    from baryrom import Barycenter, Trajectory

    angle = _GPS / 900
    circle = Trajectory(_GPS, 7e6 * np.column_stack([np.cos(angle), np.sin(angle), 0 * angle]))
    Barycenter(_GPS).delay(1.0, 0.5)
    Barycenter(_GPS[100:-100:100], circle).delay(1.0, 0.5)


def _pulsar(lines: str) -> None:
    from baryrom import read_par

    read_par(io.StringIO(_PULSAR + lines)).at(_GPS).absolute_phase()


def _files() -> None:
    from baryrom.cli.delay import delay

    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(times := Path(folder, "times.txt"), _GPS, "%.9f")
        options = (
            "--ra",
            "10deg",
            "--dec",
            "20deg",
            "--times",
            times,
            "--output",
            Path(folder, "out.csv"),
        )
        delay.main(list(map(str, options)), standalone_mode=False)


def _bases() -> None:
    from baryrom.binary.orbit import solve_kepler
    from baryrom.rom import build_basis

    _, snapshots, _ = solve_kepler(np.linspace(0, 1, 50), np.linspace(0, 0.5, 20)[:, None])
    build_basis(snapshots, tolerance=1e-6)
