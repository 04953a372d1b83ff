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
from baryrom.time.scales import calendar_date, julian_date, tdb_minus_tt

_EARTH, _SUN, _BARYCENTRE = 399, 10, 0  # NAIF's codes for bodies
_EQUATORIAL = 1  # and for the J2000 frame
_CHEBYSHEV_TYPES = (2, 3)  # and for the kinds of segment that planetary ephemerides use
_J2000_JD = 2451545.0
_J2000_GPS = 7300.5 * DAY_S - TT_MINUS_GPS_S

# No polynomial follows a jump from one segment to the next. A panel that holds one has all its
# nodes within a panel's length of it, so to refuse those instants is to refuse the panel.
_LARGEST_JUMP_M, _LONGEST_PANEL_S = 0.015, 4 * 3600
_BESIDE_S = 0.01  # how far to either side of a seam the two segments are compared


class KernelEphemeris:
    """A JPL kernel. The file is open only while it is read, so this can be shared and pickled.

    A body may have many segments, each about a centre of its own. As in SPICE, the last in the file
    that covers an instant serves it.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = path.name
        with self._open() as kernel:
            starts, ends = zip(*(self._span(kernel, body) for body in (_EARTH, _SUN)), strict=True)
            start, end = max(starts), min(ends)
            if max(part.end_i for part in kernel.segments) * 8 > path.stat().st_size:
                raise ValueError(f"the JPL kernel {path} is truncated")
            limits = np.unique([(part.start_second, part.end_second) for part in kernel.segments])
        self._seams = limits[(limits > start + 1) & (limits < end - 1)]  # seconds from J2000
        # A second's margin covers TDB − TT.
        self.span = float(np.ceil(start + _J2000_GPS + 1)), float(np.floor(end + _J2000_GPS - 1))

    def _open(self) -> Any:
        try:
            return SPK.open(self.path)
        except (ValueError, struct.error, OSError) as error:
            raise ValueError(f"{self.path} cannot be read as a JPL kernel: {error}") from None

    def _span(self, kernel: Any, body: int) -> tuple[float, float]:
        """Return the first and last second from J2000 at which the kernel locates a body."""
        start, end = _reach(kernel, body, ())
        if start > end:
            raise ValueError(f"the JPL kernel {self.path} does not place NAIF body {body}")
        return start, end

    def _state(
        self, kernel: Any, body: int, day: Floats, part: Floats, satellites: tuple[int, ...] = ()
    ) -> Floats:
        """Return a body's barycentric position and velocity, shape (2, 3, N), at two-part TDB JDs.

        The units are light seconds and seconds. `satellites` are the bodies whose positions are
        being found by way of `body`.
        """
        state = np.zeros((2, 3, day.size))
        if body == _BARYCENTRE:
            return state
        if body in satellites:
            raise ValueError(f"the JPL kernel {self.path} places NAIF body {body} about itself")
        seconds, missing = _from_j2000(day, part), np.ones(day.size, dtype=bool)
        for segment in reversed(_segments_of(kernel, body)):
            here = missing & (seconds >= segment.start_second) & (seconds <= segment.end_second)
            if here.any():
                date = day[here], part[here]
                centre = self._state(kernel, segment.center, *date, (*satellites, body))
                state[:, :, here] = centre + self._about_centre(segment, *date)
                missing &= ~here
        if missing.any():
            raise ValueError(
                f"the JPL kernel {self.path} has a gap at JD {day[missing][0]}, where it does not "
                f"place NAIF body {body}"
            )
        return state

    def _about_centre(self, segment: Any, day: Floats, part: Floats) -> Floats:
        if segment.frame != _EQUATORIAL:
            raise ValueError(
                f"the JPL kernel {self.path} is in NAIF frame {segment.frame}, such as the "
                "ecliptic, and not on the equatorial J2000 axes"
            )
        if segment.data_type not in _CHEBYSHEV_TYPES:
            raise ValueError(
                f"the JPL kernel {self.path} gives NAIF body {segment.target} by a segment of type "
                f"{segment.data_type}, and only types 2 and 3 are supported"
            )
        state: Floats = np.array(segment.compute_and_differentiate(day, part))[:, :3]
        state[1] /= DAY_S
        return state * (1000 / LIGHT_SPEED_M_S)

    def _check_seams(self, kernel: Any, seconds: Floats) -> None:
        """Raise if the Earth or the Sun jumps near any of these seconds from J2000."""
        for seam in self._seams:
            if not (np.abs(seconds - seam) <= _LONGEST_PANEL_S).any():
                continue
            days, rest = divmod(seam, DAY_S)
            sides = np.array([-_BESIDE_S, _BESIDE_S])
            date = np.full(2, _J2000_JD + days), (rest + sides) / DAY_S
            for body in (_EARTH, _SUN):
                position, velocity = self._state(kernel, body, *date)
                before, after = (position - velocity * sides).T
                if (jump := np.linalg.norm(after - before) * LIGHT_SPEED_M_S) > _LARGEST_JUMP_M:
                    raise ValueError(
                        f"in the JPL kernel {self.path}, NAIF body {body} jumps by {jump:,.2f} m "
                        f"from one segment to the next on {calendar_date(seam + _J2000_GPS)}: for "
                        "times near that, use a kernel of one ephemeris"
                    )

    def bodies(self, gps: Floats, planets: bool = False) -> Bodies:
        day, part = julian_date(gps, TT_MINUS_GPS_S + tdb_minus_tt(gps))
        others: tuple[Floats, ...] = ()
        with self._open() as kernel:
            earth, sun = (self._state(kernel, body, day, part) for body in (_EARTH, _SUN))
            self._check_seams(kernel, _from_j2000(day, part))
            codes = [planet.number for planet in PLANETS]
            if planets and {segment.target for segment in kernel.segments}.issuperset(codes):
                others = tuple(self._state(kernel, code, day, part)[0] for code in codes)
            elif planets:
                others = tuple(sun[0] + approximate_planets(gps))
        return Bodies(earth[0], earth[1], sun[0], others)


def _from_j2000(day: Floats, part: Floats) -> Floats:
    return ((day - _J2000_JD) + part) * DAY_S


def _segments_of(kernel: Any, body: int) -> list[Any]:
    return [segment for segment in kernel.segments if segment.target == body]


def _reach(kernel: Any, body: int, satellites: tuple[int, ...]) -> tuple[float, float]:
    """Return the first and last second from J2000 at which segments link a body to the barycentre.

    Return ∞ and −∞ if they never do. `satellites` are the bodies being linked by way of `body`.
    """
    if body == _BARYCENTRE:
        return -np.inf, np.inf
    first, last = np.inf, -np.inf
    segments = [] if body in satellites else _segments_of(kernel, body)
    centres = {segment.center for segment in segments}
    reaches = {centre: _reach(kernel, centre, (*satellites, body)) for centre in centres}
    for segment in segments:
        start, end = reaches[segment.center]
        start, end = max(start, segment.start_second), min(end, segment.end_second)
        if start <= end:
            first, last = min(first, start), max(last, end)
    return first, last
