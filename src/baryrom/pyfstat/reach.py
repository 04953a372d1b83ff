"""How far from its centre a quadrature has to hold, and how smooth the phase is within that."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S, YEAR_S
from baryrom.pyfstat.phases import ORBIT_NAMES, Template

_SIDEREAL_RATE = 1.003 * math.tau / DAY_S  # rad/s
_EQUATOR_SPEED = 1.56e-6  # over that of light
_LARGEST_ECC = 0.99


@dataclass(frozen=True)
class Box:
    """The range of each parameter. A fixed one has equal limits."""

    lower: Template
    upper: Template

    @classmethod
    def possible(cls, ranges: Mapping[str, tuple[float, float]]) -> "Box":
        """These ranges, less any part that no source can have, as in a normal prior's tail."""
        limits = {
            "Delta": (-math.pi / 2, math.pi / 2),
            "asini": (0, None),
            "ecc": (0, _LARGEST_ECC),
        }
        lower, upper = {}, {}
        for name, ends in ranges.items():
            clipped = np.clip(np.array(ends, float), *limits.get(name, (-math.inf, math.inf)))
            lower[name], upper[name] = clipped.tolist()
        return cls(lower, upper)

    @property
    def centre(self) -> Template:
        return {name: (low + self.upper[name]) / 2 for name, low in self.lower.items()}

    def is_free(self, name: str) -> bool:
        return self.lower[name] < self.upper[name]

    def points(self, count: int, random: np.random.Generator) -> list[Template]:
        return self._at(random.uniform(size=(count, len(self.lower))))

    def corners(self, count: int, random: np.random.Generator) -> list[Template]:
        return self._at(random.integers(2, size=(count, len(self.lower))).astype(float))

    def _at(self, fractions: Floats) -> list[Template]:
        lower, upper = np.array([*self.lower.values()]), np.array([*self.upper.values()])
        rows = np.minimum(lower + fractions * (upper - lower), upper)
        return [dict(zip(self.lower, row, strict=True)) for row in rows.tolist()]


@dataclass(frozen=True)
class Wave:
    """A part of the difference in phase between a template and the centre."""

    frequency: float  # the most that it adds to the difference in frequency, in Hz
    rate: float  # it has no angular frequency above this, in rad/s
    strip: float = math.inf  # it is analytic for this many seconds either side of real time


class Reach:
    """The templates within `frequency` Hz of the centre at all times, whose position is no further
    off than the box's corners, and whose orbit is in the box."""

    def __init__(self, box: Box, frequency: float) -> None:
        self.frequency, self._box, self._centre = frequency, box, box.centre
        self._orbit = [
            (name, box.lower[name], box.upper[name]) for name in ORBIT_NAMES if name in box.lower
        ]
        ra = min(box.upper["Alpha"], self._centre["Alpha"] + math.pi)
        self.angle = max(self._angle_to(ra, ends["Delta"]) for ends in (box.lower, box.upper))
        self.angle *= 1 + 1e-6  # so that rounding leaves no corner out

    def admits(self, template: Template) -> bool:
        """The tests of position and orbit. That of frequency needs the template's phases."""
        for name, lower, upper in self._orbit:
            if not lower <= template[name] <= upper:
                return False
        dec = template["Delta"]
        return abs(dec) <= math.pi / 2 and self._angle_to(template["Alpha"], dec) <= self.angle

    def waves(self, span: float) -> list[Wave]:
        """What the difference in phase can consist of, over `span` seconds of data."""
        box = self._box
        highest_order = max(int(name[1:]) for name in box.lower if name[0] == "F")
        # By Markov's inequality, this is the fastest that the spin's polynomial can change.
        slow = Wave(self.frequency, 2 * math.tau / YEAR_S + 2 * highest_order**2 / span)
        rotation = _EQUATOR_SPEED * (box.upper["F0"] * self.angle + self.frequency)
        waves = [slow, Wave(rotation, _SIDEREAL_RATE)]
        if self._orbit:
            waves.append(self._orbital_wave())
        return waves

    def _orbital_wave(self) -> Wave:
        box = self._box
        mean_motion, ecc = math.tau / box.lower["period"], box.upper["ecc"]
        if ecc == 0:
            return Wave(self.frequency, mean_motion)
        # A change of eccentricity shows at twice the angular speed, which peaks at periastron.
        rate = 2 * mean_motion * math.sqrt(1 + ecc) / (1 - ecc) ** 1.5
        # Kepler's equation is singular at this imaginary mean anomaly.
        singularity = math.acosh(1 / ecc) - math.sqrt(1 - ecc**2)
        return Wave(self.frequency, rate, 0.8 * singularity / mean_motion)

    def _angle_to(self, ra: float, dec: float) -> float:
        """The chord from the centre to this position, on the unit sphere."""
        central_dec = self._centre["Delta"]
        north = math.sin((dec - central_dec) / 2)
        east = math.sin((ra - self._centre["Alpha"]) / 2)
        return 2 * math.sqrt(north * north + math.cos(dec) * math.cos(central_dec) * east * east)
