"""The Earth, the Sun and the planets from a JPL kernel."""

import struct
from pathlib import Path
from typing import Any

import numpy as np
from jplephem.spk import SPK

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S, LIGHT_SPEED_M_S, TT_MINUS_GPS_S
from baryrom.observer.ephemeris.planets import PLANETS, approximate_planets
from baryrom.observer.track import Bodies
from baryrom.time.scales import julian_date, tdb_minus_tt

_EARTH, _SUN, _BARYCENTRE = 399, 10, 0  # NAIF's codes for bodies
_EQUATORIAL = 1  # and for the J2000 frame
_J2000_GPS = 7300.5 * DAY_S - TT_MINUS_GPS_S


class KernelEphemeris:
    """A JPL kernel. The file is open only while it is read, so this can be shared and pickled."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = path.name
        with self._open() as kernel:
            links = self._chain(kernel, _EARTH) + self._chain(kernel, _SUN)
            start = max(min(part.start_second for part in link) for link in links)
            end = min(max(part.end_second for part in link) for link in links)
            if max(part.end_i for part in kernel.segments) * 8 > path.stat().st_size:
                raise ValueError(f"the JPL kernel {path} is truncated")
        # A second's margin covers TDB − TT.
        self.span = float(np.ceil(start + _J2000_GPS + 1)), float(np.floor(end + _J2000_GPS - 1))

    def _open(self) -> Any:
        try:
            return SPK.open(self.path)
        except (ValueError, struct.error, OSError) as error:
            raise ValueError(f"{self.path} cannot be read as a JPL kernel: {error}") from None

    def _chain(self, kernel: Any, body: int) -> list[list[Any]]:
        """The links from a body to the barycentre; each may be split in time into segments."""
        links: list[list[Any]] = []
        while body != _BARYCENTRE:
            link = [part for part in kernel.segments if part.target == body]
            if not link or link in links:
                raise ValueError(f"the JPL kernel {self.path} does not place NAIF body {body}")
            if frames := {part.frame for part in link} - {_EQUATORIAL}:
                raise ValueError(
                    f"the JPL kernel {self.path} is in NAIF frame {min(frames)}, such as the "
                    "ecliptic, and not on the equatorial J2000 axes"
                )
            links.append(link)
            body = link[0].center
        return links

    def _state(self, kernel: Any, body: int, day: Floats, part: Floats) -> Floats:
        """Position and velocity, shape (2, 3, N)."""
        total = np.zeros((2, 3, day.size))
        for link in self._chain(kernel, body):
            missing = np.ones(day.size, dtype=bool)
            for segment in reversed(link):  # a later segment overrides an earlier one
                here = missing & (day + part >= segment.start_jd) & (day + part <= segment.end_jd)
                if here.any():
                    state = segment.compute_and_differentiate(day[here], part[here])
                    total[:, :, here] += np.array(state)[:, :3]
                    missing &= ~here
            if missing.any():
                raise ValueError(f"the JPL kernel {self.path} has a gap at JD {day[missing][0]}")
        total[1] /= DAY_S
        return total * (1000 / LIGHT_SPEED_M_S)

    def bodies(self, gps: Floats, planets: bool = False) -> Bodies:
        day, part = julian_date(gps, TT_MINUS_GPS_S + tdb_minus_tt(gps))
        others: tuple[Floats, ...] = ()
        with self._open() as kernel:
            earth, sun = (self._state(kernel, body, day, part) for body in (_EARTH, _SUN))
            codes = [planet.number for planet in PLANETS]
            if planets and {segment.target for segment in kernel.segments}.issuperset(codes):
                others = tuple(self._state(kernel, code, day, part)[0] for code in codes)
            elif planets:
                others = tuple(sun[0] + approximate_planets(gps))
        return Bodies(earth[0], earth[1], sun[0], others)
