"""`Orbit` beside LALSuite, exoplanet-core and the paper's method. Every call has a new orbit."""

from collections.abc import Iterator

import exoplanet_core
import numpy as np
from scipy.interpolate import splev, splrep

from baryrom import Orbit
from baryrom.core.arrays import Floats
from baryrom.solar.equations import blandford_teukolsky
from benchmark.contest import SIZES, YEAR, Method, contest, memory_limit
from common.orbits import ReducedAnomaly
from common.peers import LalSuite
from common.tables import Row

PERIOD, ASINI, ARGP, PASSAGE = 83941.2, 2.35, 1.2, 1230336018.0


def extended_precision(
    times: Floats, period: float, ecc: float, tp: float
) -> tuple[Floats, Floats]:
    """Return E and Δ_B, found in long doubles by Newton's method from exoplanet-core's solution."""
    turns = (times.astype(np.longdouble) - tp) / period
    mean = (turns - np.floor(turns)) * 2 * np.arccos(np.longdouble(-1))
    sine, cosine = exoplanet_core.kepler(mean.astype(float), np.full(times.size, ecc))
    anomaly = mean + ecc * np.sqrt(1 - ecc**2) * sine / (1 + ecc * cosine)
    for _ in range(2):
        anomaly -= (anomaly - ecc * np.sin(anomaly) - mean) / (1 - ecc * np.cos(anomaly))
    delay = blandford_teukolsky(np.sin(anomaly), np.cos(anomaly), period, ASINI, ecc, ARGP, 0.0)
    return anomaly.astype(float), delay.astype(float)


def methods(
    gps: Floats, first: tuple[float, float, float], model: ReducedAnomaly
) -> dict[str, Method]:
    peer = LalSuite(gps, units="TDB")
    barycentric = peer.states_kept(1.0, 0.5)
    times, out = gps[0] + barycentric.DeltaT.data, np.empty(gps.size)
    anomaly, exact = extended_precision(times, *first)
    mean, eccentricities = anomaly - first[1] * np.sin(anomaly), np.full(gps.size, first[1])

    def by_paper(period: float, ecc: float, tp: float) -> Floats:
        scaled = model.rescale(period / model.times[-1])
        delay = blandford_teukolsky(
            *scaled.sin_cos(ecc, tp % period), period, ASINI, ecc, ARGP, 0.0
        )
        return splev(times % period, splrep(scaled.times, delay))

    found = {
        "baryrom": Method(
            lambda period, ecc, tp: Orbit(period, ASINI, ecc, ARGP, tp).delay(times, out),
            exact,
            1e-9,
        ),
        "LALSuite": Method(
            lambda period, ecc, tp: peer.add_binary(barycentric, period, ASINI, ecc, ARGP, tp),
            exact,
            2e-6,
            "delay and rate",
            lambda result: barycentric.DeltaT.data - result.DeltaT.data,
        ),
        "exoplanet-core": Method(
            lambda *_: exoplanet_core.kepler(mean, eccentricities),
            (np.cos(anomaly) - first[1]) / (1 - first[1] * np.cos(anomaly)),
            1e-8,
            "true anomaly",
            lambda result: result[1],
        ),
        "memory limit": memory_limit(out),
    }
    return found | ({"paper's method": Method(by_paper, exact, 1e-7)} if first[1] <= 0.25 else {})


def rows(rng: np.random.Generator, repeats: int, model: ReducedAnomaly) -> Iterator[Row]:
    cases = [("e = 0.2", YEAR[:size], 0.2) for size in SIZES]
    cases += [("e = 0.9", YEAR, 0.9), ("e = 0.99", YEAR, 0.99)]
    cases += [("e = 0.2, shuffled", rng.permutation(YEAR), 0.2)]
    for case, gps, ecc in cases:
        orbits = ([PERIOD, ecc, PASSAGE] + rng.uniform(-1, 0, (100, 3)) * [10, 1e-4, 1e3]).tolist()
        yield from contest(case, gps.size, methods(gps, orbits[0], model), orbits, repeats)
