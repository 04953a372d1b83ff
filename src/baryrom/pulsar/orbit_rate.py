"""The rate dΔ_B/dt of an orbit's delay, by finite differences of the model.

An interpolation table would not do, since differences would magnify its error. Every step is a
power of two, which adds to a time exactly.
"""

import math

import numpy as np

from baryrom.core.arrays import Floats, Records
from baryrom.kernels.orbit_delays import Arrivals, Orbits, fill_delays

_TOLERANCE = 2e-12
_ROUNDING = 2e-15  # of Δ_B, over its size
_FIRST_STEP_TURNS, _MOST_SHRINKINGS = 5e-4, 8  # for a sharp orbit


def delay_and_rate(orbits: Orbits, arrivals: Arrivals, solar: Floats) -> tuple[Floats, Floats]:
    """Return the orbit's delay Δ_B in seconds, and its rate dΔ_B/dt, each of shape (M, N).

    `solar` is the solar system's delay Δτ, of that shape. Δ_B is only good enough to find a
    frequency.
    """

    def delay(shift: Floats | float) -> Floats:
        out = np.empty(solar.shape)
        fill_delays(orbits, arrivals, solar + shift, out, use_table=False)
        return out

    step, error = _best_step(orbits.records)
    if np.all(error <= _TOLERANCE):
        before, after = delay(-step), delay(step)
        return (before + after) / 2, (after - before) / (2 * step)

    # Differences of fourth order. Each stamp's step shrinks until doubling it changes nothing, so
    # it is short only near periastron or a Shapiro peak.
    middle = delay(0.0)
    step = np.exp2(np.floor(np.log2(_FIRST_STEP_TURNS * orbits.records["period"])))[:, None]
    rounding_s = _ROUNDING * np.abs(middle)
    rate, error = np.zeros(solar.shape), np.full(solar.shape, np.inf)
    for _ in range(_MOST_SHRINKINGS):
        short, medium, long = ((delay(h) - delay(-h)) / (2 * h) for h in (step, 2 * step, 4 * step))
        estimate = (4 * short - medium) / 3  # Richardson's extrapolation
        rougher = (4 * medium - long) / 3
        doubt = np.abs(estimate - rougher) / 4 + rounding_s / step
        better = (doubt < error) & (error > _TOLERANCE)
        rate[better], error[better] = estimate[better], doubt[better]
        step = step / 8
        if np.all((error <= _TOLERANCE) | (rounding_s / step > error)):
            break
    return middle, rate


def _best_step(records: Records) -> tuple[Floats, Floats]:
    """Return the best step h for a central difference of Δ_B in time, and the rate's error.

    Each has shape (M, 1), for M orbits. The error is h²/6 times the third derivative, which peaks
    at periastron and at conjunction, plus the rounding of Δ_B over h.
    """
    gap = 1 - records["ecc"]
    to_turn_a_radian = records["period"] / math.tau * gap**1.5 / np.sqrt(2 - gap)  # at periastron
    stigma = np.abs(records["stigma"])
    sini = np.max(
        [records["sini"], np.abs(np.sin(records["kin"])), 2 * stigma / (1 + stigma**2)], 0
    )
    from_edge_on = np.sqrt(np.maximum(2 - 2 * sini, 1e-16))  # in radians
    size = np.abs(records["asini"]) + np.abs(records["gamma"]) + 1e-6
    by_angle = 2 * size * gap + 6 * np.abs(records["shapiro_range"]) / from_edge_on**3
    third, rounding = by_angle / to_turn_a_radian**3, _ROUNDING / 2 * size
    step = np.exp2(np.round(np.log2(3 * rounding / third) / 3))
    return step[:, None], (third * step**2 / 6 + rounding / step)[:, None]
