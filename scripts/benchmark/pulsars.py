"""Timings of a par file's delays and phases, beside LALSuite's solar-system and binary delays."""

import io
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from lalpulsar.PulsarParametersWrapper import PulsarParametersPy

from baryrom import read_par
from baryrom.core.arrays import Floats
from benchmark.contest import YEAR, Method, contest, memory_limit
from common.peers import LalSuite
from common.tables import Row
from common.timing import WALL_CLOCK, best_time

_ISOLATED = (
    "PSRJ J0\nRAJ 07:37:51.25\nDECJ -30:39:40.71\nPMRA 12\nPMDEC -7\nPX 2\nF0 716.375\nF1 -3e-15\n"
    "PEPOCH 55000\nPOSEPOCH 55000\nEPHVER 5\nEPHEM DE405\nUNITS TDB\nPLANET_SHAPIRO Y\n"
)
PULSARS = {
    "isolated": _ISOLATED,
    "ELL1": _ISOLATED + "BINARY ELL1\nPB 1.533\nA1 1.898\nTASC 55000.1\nEPS1 4e-6\nEPS2 -9e-6\n"
    "M2 0.21\nSINI 0.998\nPBDOT 5e-13\n",
    "DD": _ISOLATED + "BINARY DD\nPB 0.323\nA1 2.342\nECC 0.6\nT0 55000.1\nOM 292.5\n"
    "OMDOT 4.2266\nGAMMA 0.0043\nPBDOT -2.42e-12\nM2 1.39\nSINI 0.68\n",
}
_RADIO = "DM 15\nNE_SW 4\nFD1 1e-5\nTZRMJD 57800.1\nTZRFRQ 1400\nTZRSITE coe\n"
RADIO_STAMPS = YEAR[::100]
LAL_NAMES = {"ra": "RAJ", "dec": "DECJ", "period": "PB", "asini": "A1"}
LAL_LIMIT_S = 1.2e-6  # it takes UT1 = UTC, and has no planets


def phasors(values: Mapping[str, float], gps: Floats, delay: Floats) -> Any:
    """Return exp(2πi · phase), with the pulsar's phase found in extended precision.

    F0 must be a value that a double holds exactly.
    """
    t = (gps.astype(np.longdouble) - values["pepoch"]) + delay
    return np.exp(2j * np.pi * (t * (values["f0"] + values["f1"] / 2 * t) % 1).astype(float))


def _methods(path: Path, names: list[str], first: list[float]) -> dict[str, Method]:
    source, peer, out = read_par(path), LalSuite(YEAR, units="TDB"), np.empty(YEAR.size)
    timing, theirs = source.at(YEAR), PulsarParametersPy(str(path))

    def changes(values: Any) -> dict[str, float]:
        return dict(zip(names, values, strict=True))

    def by_lalsuite(*values: float) -> Floats:
        for name, value in changes(values).items():
            theirs[LAL_NAMES[name]] = value
        return peer.whole(theirs)

    def by_differences() -> Floats:
        """Return the observed frequency, from LALSuite's delays a second either side of a stamp."""
        before, after = (LalSuite(YEAR + shift, units="TDB").whole(theirs) for shift in (-1, 1))
        f0, f1, epoch = (source.parameters[name] for name in ("f0", "f1", "pepoch"))
        return (f0 + f1 * (YEAR - epoch + expected)) * (1 + (after - before) / 2)

    expected = by_lalsuite(*first)
    waves, limit = (
        phasors(source.parameters, YEAR, expected),
        2 * np.pi * source.parameters["f0"] * LAL_LIMIT_S,
    )
    return {
        "LALSuite": Method(by_lalsuite, source.delays(YEAR, model="lal").total, 1e-9),
        "timing.delay": Method(
            lambda *new: timing.delay(out, **changes(new)), expected, LAL_LIMIT_S
        ),
        "timing.phase": Method(
            lambda *new: timing.phase(out, **changes(new)),
            waves,
            limit,
            "phase",
            lambda phase: np.exp(2j * np.pi * phase),
        ),
        "timing.frequency": Method(
            lambda *new: timing.frequency(out, **changes(new)), by_differences(), 1e-3, "frequency"
        ),
        "source.delays": Method(lambda *_: source.delays(YEAR).total, expected, LAL_LIMIT_S),
        "source.delays, lal model": Method(
            lambda *_: source.delays(YEAR, model="lal").total, expected, 1e-9
        ),
        "memory limit": memory_limit(out),
    }


def rows(rng: np.random.Generator, repeats: int) -> Iterator[Row]:
    """Yield the timings of each method for each pulsar's par file.

    Every call has a new position and orbit. The first, which is checked, is the file's own.
    """
    with tempfile.TemporaryDirectory() as folder:
        for case, text in PULSARS.items():
            (path := Path(folder) / f"{case}.par").write_text(text)
            given = {k: v for k, v in read_par(path).parameters.items() if k in LAL_NAMES}
            trials = list(given.values()) * (1 + 1e-3 * rng.uniform(-1, 1, (100, len(given))))
            trials[0] = list(given.values())
            methods = _methods(path, list(given), trials[0].tolist())
            yield from contest(f"par, {case}", YEAR.size, methods, trials.tolist(), repeats)


def radio_rows(repeats: int) -> Iterator[Row]:
    """Yield the timings of `absolute_phase` and `phase` for a radio pulsar at a new position.

    The two phases differ by a constant.
    """
    source = read_par(io.StringIO(PULSARS["ELL1"] + _RADIO))
    timing, ra = source.at(RADIO_STAMPS), source.parameters["ra"]

    def from_first(phase: Floats) -> Any:
        return np.exp(2j * np.pi * (phase - phase[0]))

    waves = phasors(source.parameters, RADIO_STAMPS, source.delays(RADIO_STAMPS).total)
    checks = waves / waves[0], 1e-5, "phase", from_first
    methods = {
        "timing.phase": Method(lambda ra: timing.phase(ra=ra), *checks),
        "timing.absolute_phase": Method(lambda ra: timing.absolute_phase(ra=ra), *checks),
    }
    yield from contest("radio", RADIO_STAMPS.size, methods, [(ra,), (ra + 1e-6,)], repeats)


def command_seconds(is_cached: bool) -> float:
    """Return the seconds that `baryrom delay` takes for one timestamp, as a whole process."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "pulsar.par").write_text(PULSARS["DD"])
        stamp = "--start", "2017-01-01", "--end", "2017-01-01", "--step", "1"
        command = [sys.executable, "-m", "baryrom", "delay", "--par", str(path), *stamp]
        environment = os.environ | ({} if is_cached else {"NUMBA_CACHE_DIR": folder})
        return best_time(lambda: subprocess.check_output(command, env=environment), 3, WALL_CLOCK)
