"""A binary pulsar in simulated data from CWInPy, and priors about it."""

import math
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from bilby.core.prior import PriorDict, Uniform
from cwinpy import HeterodynedData, PulsarParameters

_ISOLATED = (
    "PSRJ J0737-3039\nRAJ 07:37:51.25\nDECJ -30:39:40.71\nF0 173.7\nF1 -2e-15\nPEPOCH 57800\n"
    "EPHEM DE405\nUNITS TCB\nH0 2e-25\nCOSIOTA 0.3\nPSI 0.7\nPHI0 1.4\n"
)
ORBITS = {
    "isolated": "",
    "BT": "BINARY BT\nPB 1.533\nA1 1.898\nT0 57800.1\nECC 0.1\nOM 40\n",
    "ELL1": "BINARY ELL1\nPB 1.533\nA1 1.898\nTASC 57800.1\nEPS1 4e-6\nEPS2 -9e-6\n",
}
_AMPLITUDES = {"h0": (0, 5e-25), "phi0": (0, math.pi), "psi": (0, math.pi / 2), "cosiota": (-1, 1)}
_HALF_WIDTHS = {"raj": 2e-6, "decj": 2e-6, "a1": 5e-4, "t0": 5.0, "tasc": 5.0}
_SPAN_S = 2e7


def simulate(orbit: str, stamps: int) -> Any:
    """Simulate heterodyned data at H1: a pulsar with the named orbit, in Gaussian noise.

    There are `stamps` timestamps, a minute apart, in one stretch a day for eight months.
    """
    minutes = np.arange(stamps)
    in_a_day = math.ceil(stamps * 86400 / _SPAN_S)
    times = 1161000000 + 60.0 * (minutes % in_a_day) + 86400.0 * (minutes // in_a_day)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "pulsar.par").write_text(_ISOLATED + ORBITS[orbit])
        par = PulsarParameters(path)
    return HeterodynedData(
        times=times, par=par, detector="H1", inject=True, fakeasd=1e-23, fakeseed=1
    )


def priors(par: Any, free: Iterable[str]) -> Any:
    """Return uniform priors for the amplitudes and the `free` timing parameters about `par`."""
    ranges = _AMPLITUDES | {
        name: (par[name.upper()] - _HALF_WIDTHS[name], par[name.upper()] + _HALF_WIDTHS[name])
        for name in free
    }
    return PriorDict({name: Uniform(*ends, name=name) for name, ends in ranges.items()})
