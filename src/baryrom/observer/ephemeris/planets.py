"""The planets whose Shapiro delay PINT and tempo2 count, and their places without a JPL kernel."""

from typing import NamedTuple

import erfa
import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import AU_S, LIGHT_SPEED_M_S, SUN_MASS_S
from baryrom.time.scales import slow_series


class Planet(NamedTuple):
    number: int  # from the Sun, which is also NAIF's code for the barycentre of its system
    mass_s: float  # GM/c³, moons included
    radius_s: float


# The Sun's mass over the planet's (IAU 2009 constants), and the radius in km.
PLANETS = tuple(
    Planet(number, SUN_MASS_S / ratio, 1000 * radius / LIGHT_SPEED_M_S)
    for number, ratio, radius in (
        (2, 408523.719, 6052),
        (5, 1047.348644, 69911),
        (6, 3497.9018, 58232),
        (7, 22902.98, 25362),
        (8, 19412.26, 24622),
    )
)


@slow_series
def _heliocentric(day: Floats, part: Floats) -> Floats:
    return AU_S * np.vstack([erfa.plan94(day, part, planet.number)["p"].T for planet in PLANETS])


def approximate_planets(gps: Floats) -> Floats:
    """Return the positions of `PLANETS` from the Sun, in light seconds, shape (5, 3, N).

    They are from the series of Simon et al. (1994), through ERFA.
    """
    return _heliocentric(gps).reshape(len(PLANETS), 3, -1)


@slow_series
def approximate_earth(day: Floats, part: Floats) -> Floats:
    """Return the Earth's barycentric position in light seconds, to a few kilometres."""
    return AU_S * erfa.epv00(day, part)[1]["p"].T
