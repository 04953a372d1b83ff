"""The SFT files that the tests search, each made once."""

import logging
import tempfile
from functools import cache
from pathlib import Path

from benchmarks.pyfstat.simulation import ISOLATED, ORBIT, inject

logging.getLogger("pyfstat").setLevel(logging.ERROR)

_FOLDER = tempfile.TemporaryDirectory()
_BINARY = ISOLATED | ORBIT
_CASES = {
    "isolated": {"signal": ISOLATED, "days": 40, "count": 1600, "depth": 25},
    "binary": {"signal": _BINARY, "days": 40, "count": 1600, "depth": 25},
    "eccentric": {
        "signal": _BINARY | {"ecc": 0.7, "argp": 2.0, "asini": 2.0},
        "days": 40,
        "count": 1200,
        "depth": 10,
    },
    "three hours": {
        "signal": _BINARY | {"F0": 200.0, "period": 10_800.0, "asini": 0.05},
        "days": 5,
        "count": 1600,
        "depth": 15,
        "sft_seconds": 300,
    },
    "2 kHz": {
        "signal": ISOLATED | {"F0": 2000.0, "F1": -1e-8, "F3": 1e-27},
        "days": 20,
        "count": 800,
        "depth": 5,
    },
    "2F of millions": {"signal": ISOLATED, "days": 11, "count": 1000, "depth": 0.15},
    "very loud": {"signal": ISOLATED | {"F0": 1900.0}, "days": 11, "count": 1000, "depth": 0.3},
    "beside the Sun": {  # which passes within its own radius, on the fifth day
        "signal": ISOLATED | {"F0": 1900.0, "Alpha": 0.2535, "Delta": 0.1085},
        "days": 10,
        "count": 800,
        "depth": 4,
    },
    "loud, near the pole": {
        "signal": ISOLATED | {"F0": 25.0, "Delta": 1.4},
        "days": 10,
        "count": 900,
        "depth": 2,
        "detectors": ("H1", "L1", "V1"),
    },
    # For these lengths, 1/Δf falls just short of the whole number.
    "420 s": {"signal": ISOLATED, "days": 6, "count": 1500, "depth": 8, "sft_seconds": 420},
    "840 s": {"signal": ISOLATED, "days": 12, "count": 1500, "depth": 10, "sft_seconds": 840},
    "700 Hz": {
        "signal": _BINARY | {"F0": 700.0, "period": 68_024.0, "asini": 1.4},
        "days": 1,
        "count": 300,
        "depth": 5,
        "sft_seconds": 240,
    },
    "one detector": {
        "signal": ISOLATED,
        "days": 30,
        "count": 700,
        "depth": 15,
        "detectors": ("H1",),
    },
}


@cache
def injection(name):
    return inject(Path(tempfile.mkdtemp(dir=_FOLDER.name)), **_CASES[name])
