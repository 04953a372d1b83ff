"""Seeded calls of every model. As a script, it pickles their outcomes to the file named."""

import io
import pickle
import sys
import warnings
import zlib
from functools import partial
from pathlib import Path

import numpy as np

from baryrom import Barycenter, Orbit, Trajectory, read_par
from baryrom.cli.writers import format_decimals
from baryrom.rom import build_basis
from pulsars import ALL_PULSARS

START = 1167264018.0


def stamps(rng):
    """Draw scattered GPS times, and enough close ones for panels, tables and phase polynomials."""
    close = START + rng.uniform(0, 3e7) + rng.choice([1.0, 20.0]) * np.arange(600)
    return START + rng.uniform(0, 3e7, 11), close + rng.choice([0, 0.3]) * rng.uniform(size=600)


def calls():
    """Yield (label, call, frequency) for seeded calls of every model.

    A call that gives a phase in turns comes with its pulsar's frequency, and any other with None.
    """
    for name, par in ALL_PULSARS.items():
        rng, source = np.random.default_rng(zlib.crc32(name.encode())), read_par(io.StringIO(par))
        changes = {
            key: source.parameters[key] * (1 + 1e-3 * rng.uniform())
            for key in ("ra", "asini", "period")
            if key in source.parameters
        }
        for gps in stamps(rng):
            timing = source.at(gps, rng.choice(["H1", "geocentre", "barycentre"]))
            yield f"{name} {gps.size} delay", partial(timing.delay, **changes), None
            yield f"{name} {gps.size} phase", timing.phase, source.parameters["f0"]
            yield f"{name} {gps.size} zero", timing.absolute_phase, source.parameters["f0"]
        yield f"{name} far too large", partial(timing.phase, f1=1e300), None

    rng = np.random.default_rng(0)
    gps = START + 6.8e6 + 60.0 * np.arange(1500)  # when the Sun is at zero
    angle = (gps - START) / 900
    circle = Trajectory(gps, 7e6 * np.column_stack([np.cos(angle), np.sin(angle), 0 * angle]))
    for label, site in (("ground", "H1"), ("orbit", circle)):
        bary = Barycenter(gps[10:-10], site)
        yield f"{label} through the Sun", partial(bary.delay, [0.0, 1.0], [0.0, 0.5]), None
        yield f"{label} rate", partial(bary.rate, 0.0, 0.0, pmra=1e-15, posepoch=START), None
    for ecc in (0.0, 0.5, 0.99, 1 - 1e-15, 1.0):
        yield f"e = {ecc}", lambda e=ecc: Orbit(1e4, 2.0, e, 1.0, START).delay(gps), None
    yield "no time", lambda: Orbit(1e4, 2.0).delay([1.0, np.nan]), None
    snapshots = np.sin(np.outer(rng.uniform(1, 2, 9), np.linspace(0, 3, 20)))
    yield "basis", lambda: build_basis(snapshots, tolerance=1e-4).errors, None

    def written():
        text = np.zeros(99, np.uint8)
        format_decimals(np.array([1167264018.0, -3.0]), np.array([0.25, -1e-9]), 9, text)
        return text.astype(float)

    yield "text", written, None


def outcomes():
    found = {}
    with warnings.catch_warnings(action="ignore"):
        for name, call, frequency in calls():
            try:
                found[name] = call(), frequency
            except ValueError as error:
                found[name] = str(error), None
    return found


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(pickle.dumps(outcomes()))
