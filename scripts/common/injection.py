"""Heterodyned data with a signal in it. Every delay here is LALSuite's, and none is ours."""

from typing import Any

import lal
import numpy as np
from lalpulsar.PulsarParametersWrapper import PulsarParametersPy
from lalpulsar.simulateHeterodynedCW import HeterodynedCWSimulator
from solar_system_ephemerides import body_ephemeris_path, time_ephemeris_path

from baryrom.core.arrays import Floats
from common.peers import LalSuite

SITE, STEP_S = "H1", 60.0

# For each search, LALSuite's names of the parameters that it varies, and a small step in each.
VARIED = {"sky": {"RAJ": 1e-7, "DECJ": 1e-7}, "binary": {"A1": 1e-4, "PB": 1e-3, "T0": 1.0}}
_ORBIT = ("PB", "A1", "ECC", "OM", "T0")


def _parameters(par: str, search: str, values: Floats) -> Any:
    source = PulsarParametersPy(par)
    for name, value in zip(VARIED[search], values.tolist(), strict=True):
        source[name] = value
    return source


def simulate(
    par: str, search: str, gps: Floats, noise_asd: float, rng: np.random.Generator
) -> dict[str, Any]:
    """Return simulated data, heterodyned at the centre of a search box, and the true parameters.

    The centre is up to one resolution cell from the injection. A cell is the change in one
    parameter that moves the phase by one radian, root mean square.
    """
    source = PulsarParametersPy(par)
    truth = np.array([source[name] for name in VARIED[search]])
    frequency = 2 * (source["F"][0] + source["F"][1] * (gps.mean() - source["PEPOCH"]))
    peer = LalSuite(gps, SITE, source["EPHEM"], source["UNITS"])
    solar_system = peer.in_full(source["RAJ"], source["DECJ"])

    def varying_delay(values: Floats) -> Floats:
        """Return the delay that a search varies: Δτ over the sky, or Δ_B over orbits."""
        if search == "sky":
            return peer.in_full(*values).data
        moved = _parameters(par, search, values)
        return peer.binary_in_full(solar_system, *(moved[name] for name in _ORBIT))

    steps, at_truth = np.array(list(VARIED[search].values())), varying_delay(truth)
    spreads = [np.std(varying_delay(truth + step) - at_truth) for step in np.diag(steps)]
    cells = steps / (2 * np.pi * frequency * np.array(spreads))
    centre = truth + cells * rng.uniform(-1, 1, truth.size)

    simulator = HeterodynedCWSimulator(
        _parameters(par, search, centre),
        SITE,
        times=gps,
        earth_ephem=str(body_ephemeris_path("earth", source["EPHEM"])),
        sun_ephem=str(body_ephemeris_path("sun", source["EPHEM"])),
        time_corr=str(time_ephemeris_path(source["UNITS"])),
    )
    signal = simulator.model(source, updateSSB=True, updateBSB=search == "binary", usephase=True)
    variance = noise_asd**2 / (2 * STEP_S)
    noise = np.sqrt(variance / 2) * ([1, 1j] @ rng.normal(size=(2, gps.size)))
    place = peer.detector.response, source["RAJ"], source["DECJ"], 0.0
    antenna = [
        lal.ComputeDetAMResponse(*place, lal.GreenwichMeanSiderealTime(t)) for t in gps.tolist()
    ]
    return {
        "gps": gps,
        "data": signal + noise,
        "antenna": np.array(antenna).T,
        "variance": variance,
        "frequency": frequency if search == "sky" else -frequency,  # Δ_B enters with a minus sign
        "removed": varying_delay(centre),
        "truth": truth,
        "centre": centre,
        "cells": cells,
    }
