"""How smooth the difference in phase is, between the centre of a box and its other templates."""

import math
from dataclasses import dataclass

from baryrom.core.constants import DAY_S, YEAR_S
from baryrom.pyfstat.box import Box

_SIDEREAL_RATE = 1.003 * math.tau / DAY_S  # rad/s
_EQUATOR_SPEED = 1.56e-6  # over that of light


@dataclass(frozen=True)
class Wave:
    """Bounds on a part of the phase difference between a box's centre and its other templates."""

    frequency: float  # the most that it adds to the difference in frequency, in Hz
    rate: float  # it has no angular frequency above this, in rad/s
    strip: float = math.inf  # it is analytic for this many seconds either side of real time


def waves(box: Box, frequency: float, span: float) -> list[Wave]:
    """Return bounds on the slow, daily and orbital parts of a template's phase less the centre's.

    They hold for templates within `frequency` Hz of the box's centre, throughout `span` seconds of
    data.
    """
    highest_order = len(box.spin_names) - 1
    # By Markov's inequality, this is the fastest that the spin's polynomial can change.
    slow = Wave(frequency, 2 * math.tau / YEAR_S + 2 * highest_order**2 / span)
    rotation = _EQUATOR_SPEED * (box.upper["F0"] * largest_angle(box) + frequency)
    parts = [slow, Wave(rotation, _SIDEREAL_RATE)]
    return [*parts, _orbital_wave(box, frequency)] if box.is_binary else parts


def _orbital_wave(box: Box, frequency: float) -> Wave:
    mean_motion, ecc = math.tau / box.lower["period"], box.upper.get("ecc", 0.0)
    if ecc == 0:
        return Wave(frequency, mean_motion)
    # A change of eccentricity shows at twice the angular speed, which peaks at periastron.
    rate = 2 * mean_motion * math.sqrt(1 + ecc) / (1 - ecc) ** 1.5
    # Kepler's equation is singular at this imaginary mean anomaly.
    singularity = math.acosh(1 / ecc) - math.sqrt(1 - ecc**2)
    return Wave(frequency, rate, 0.8 * singularity / mean_motion)


def largest_angle(box: Box) -> float:
    """Return a bound on the angle between a box's central sky position and any other in the box."""
    widest = math.cos(min(max(0.0, box.lower["Delta"]), box.upper["Delta"]))  # nearest the equator
    east = widest * (box.upper["Alpha"] - box.lower["Alpha"])
    return math.hypot(east, box.upper["Delta"] - box.lower["Delta"]) / 2
