"""The delay across a Keplerian orbit."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from baryrom.core.arrays import Floats
from baryrom.core.checks import are_plain, as_rows, as_times, output_array, require
from baryrom.core.threads import over_rows
from baryrom.kernels import kepler

_MOST_ORBITS = 2.0**40  # from time zero; a double then still places a stamp to 1e-3 of an orbit
_SHORTEST_PERIOD_S = 1e-9


@dataclass(frozen=True)
class Orbit:
    """A binary's orbit, for Δ_B of Eq. 7: emission time = barycentric time − Δ_B.

    Args:
        period: In seconds.
        asini: The projected semi-major axis in light seconds.
        ecc: The eccentricity, 0 ≤ e < 1.
        argp: The argument of periastron in radians.
        tp: A barycentric time of periastron: (MJD − 44244) × 86400 − 51.184.
        gamma: The amplitude of the Einstein delay in seconds.

    If any is an array of M values, this is a batch of M orbits.
    """

    period: ArrayLike
    asini: ArrayLike
    ecc: ArrayLike = 0.0
    argp: ArrayLike = 0.0
    tp: ArrayLike = 0.0
    gamma: ArrayLike = 0.0
    _checked: tuple[Floats, bool, float] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        values = self.period, self.asini, self.ecc, self.argp, self.tp, self.gamma
        object.__setattr__(self, "_checked", _check_elements(*values))

    def delay(self, times: ArrayLike, out: Floats | None = None) -> Floats:
        """Δ_B in seconds at N barycentric times: shape (N,), or (M, N) for a batch."""
        rows, batch, shortest = self._checked
        if hasattr(times, "jd1"):
            raise ValueError("times must be barycentric seconds, such as gps + Barycenter.delay()")
        seconds = as_times("times", times)
        if not kepler.largest_magnitude(seconds) <= _MOST_ORBITS * shortest:
            require("times", seconds, np.isfinite(seconds), "finite")
            rule = f"within 2^40 periods of zero (the period is {shortest!r} s)"
            require("times", seconds, np.abs(seconds) <= _MOST_ORBITS * shortest, rule)
        result = output_array(out, (len(rows), seconds.size) if batch else seconds.shape)
        if out is not None and np.may_share_memory(result, seconds):
            seconds = seconds.copy()

        def fill(orbits: Floats, delays: Floats) -> None:
            kepler.delays(orbits, seconds, delays, np.empty((kepler.TABLE_ROWS, 8)))

        over_rows(fill, rows, result if batch else result[None])
        return result


def _check_elements(*values: Any) -> tuple[Floats, bool, float]:
    """The kernel's rows, whether they are a batch, and the shortest period."""
    period, asini, ecc, argp, tp, gamma = values
    if (
        are_plain(*values)
        and math.isfinite(sum(values))
        and period >= _SHORTEST_PERIOD_S
        and asini >= 0
        and 0 <= ecc < 1
    ):
        return np.array([values], dtype=float), False, period
    rows, batch = as_rows(
        {
            "period": (period, "s"),
            "asini": (asini, "s"),
            "ecc": (ecc, ""),
            "argp": (argp, "rad"),
            "tp": (tp, "s"),
            "gamma": (gamma, "s"),
        }
    )
    period, asini, ecc = rows.T[:3]
    require("period", period, period >= _SHORTEST_PERIOD_S, "positive (at least 1e-9 s)")
    require("asini", asini, asini >= 0, "zero or positive")
    require("ecc", ecc, (ecc >= 0) & (ecc < 1), "an eccentricity with 0 ≤ e < 1")
    return rows, batch, float(period.min(initial=np.inf))


def solve_kepler(turns: Floats, ecc: Floats | float) -> tuple[Floats, Floats, Floats]:
    """E within ±π, sin E and cos E by Eq. 8, at the mean anomalies 2π · turns, for 0 ≤ e < 1."""
    shape = np.broadcast_shapes(np.shape(turns), np.shape(ecc))
    work = np.empty((5, *shape))
    work[0], work[1] = turns, ecc
    kepler.anomalies(*work.reshape(5, -1))
    return work[2], work[3], work[4]
