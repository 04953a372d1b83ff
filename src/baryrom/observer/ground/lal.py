"""LALSuite's timing model, sampled from `lalpulsar` as a black box."""

import ctypes
from dataclasses import dataclass
from functools import lru_cache
from threading import Lock
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import AU_S, Conventions
from baryrom.observer.ephemeris.lookup import check_span
from baryrom.observer.ephemeris.packaged import NamedEphemeris, table_path, time_table_path
from baryrom.observer.ephemeris.planets import approximate_earth
from baryrom.observer.ground.sites import Site
from baryrom.observer.track import Track, panel_edges

# LALSuite's tables of the Earth, the Sun and TDB − TT start together, and all their joins fall on
# whole hours from there.
_PANEL_S = 3600

# Four directions, nearly a tetrahedron's, each over 30° from the ecliptic and so from the Sun.
PROBES = np.array([[4, -1, 3], [-4, -1, 3], [0, 5, -1], [0, -2, -4]])
PROBES = PROBES / np.linalg.norm(PROBES, axis=1, keepdims=True)
_LAL_LOCK = Lock()  # LALSuite keeps its TCB scale factor in a static variable


def import_lal() -> tuple[Any, Any]:
    try:
        import lal
        import lalpulsar
    except ImportError as error:
        raise MissingLalError(
            'model="lal" needs LALSuite, which is not installed: pip install lalsuite'
        ) from error
    return lal, lalpulsar


class MissingLalError(ImportError, ValueError):
    """LALSuite is absent, which makes `model="lal"` a bad argument here."""


@lru_cache(maxsize=2)
def load_ephemeris(name: str) -> Any:
    paths = (str(table_path(body, name)) for body in ("earth", "sun"))
    _, lalpulsar = import_lal()
    return lalpulsar.InitBarycenter(*paths)


@lru_cache
def load_time_corrections(units: str) -> tuple[Any, int]:
    """Return LALSuite's table of time corrections for TCB or TDB, and its code for that scale."""
    _, lalpulsar = import_lal()
    table = lalpulsar.InitTimeCorrections(str(time_table_path(units)))
    return table, getattr(lalpulsar, f"TIMECORRECTION_{units}")


def timestamps(gps: Floats) -> Any:
    """Return GPS seconds as a LIGOTimeGPSVector.

    Its memory is filled directly, since setting the times one by one takes microseconds each.
    """
    _, lalpulsar = import_lal()
    stamps = lalpulsar.CreateTimestampVector(gps.size)
    slots, seconds = stamps.data, np.floor(gps)
    if slots.strides != (8,) or slots.flags.owndata:
        raise MissingLalError("this LALSuite does not hold a time as two 32-bit integers")
    fields = np.ctypeslib.as_array(
        (ctypes.c_int32 * (2 * gps.size)).from_address(slots.ctypes.data)
    )
    fields[::2], fields[1::2] = seconds, np.rint(1e9 * (gps - seconds))
    return stamps


def _leap_seconds(start: int, end: int) -> list[int]:
    """Return the GPS seconds in (start, end] at which LALSuite's count of leap seconds changes."""
    lal, _ = import_lal()
    count = lal.GPSLeapSeconds
    if count(start) == count(end):
        return []
    if end == start + 1:
        return [end]
    middle = (start + end) // 2
    return _leap_seconds(start, middle) + _leap_seconds(middle, end)


@dataclass(frozen=True)
class LalObserver:
    site: Site
    ephemeris: NamedEphemeris
    units: str

    conventions = Conventions(
        shapiro_scale_s=9.852e-6,
        sun_radius_s=2.322,
        linear_angles=True,
        least_inverse_distance=1e-11,
    )

    clock = "TT"
    planets = False
    offset_s = 0.0  # its Shapiro delay is the geocentre's

    @property
    def centre(self) -> "LalObserver":
        return self

    def _span(self) -> tuple[float, float]:
        table, _ = load_time_corrections(self.units)
        start, end = self.ephemeris.span
        return start, min(end, table.timeCorrStart + table.dtTtable * (table.nentriesT - 1) - 1)

    def check(self, gps: Floats) -> None:
        check_span(
            f"LALSuite's {self.ephemeris.name}", self._span(), float(gps.min()), float(gps.max())
        )

    def edges(self, first: float, last: float) -> Floats:
        start, end = self._span()
        leaps = np.array(_leap_seconds(int(start), int(end)), dtype=float)
        return panel_edges((start, end), _PANEL_S, leaps, first, last)

    def track(self, gps: Floats) -> Track:
        """Return the observer's position r and Einstein delay Δ_E, solved from LALSuite's delays.

        Less its Shapiro term, the delay is linear in the source's direction ŝ, so four directions
        give r and Δ_E. The Shapiro and parallax terms need the geocentre only to 100 m, so that
        comes from our own reading of the ephemeris.
        """
        bodies = self.ephemeris.bodies(gps)
        from_sun = bodies.earth - bodies.sun
        argument = (PROBES @ from_sun + np.linalg.norm(from_sun, axis=0)) / AU_S
        linear = self._delays(gps) - self.conventions.shapiro_scale_s * np.log(argument)
        terms = np.linalg.inv(np.column_stack([PROBES, np.ones(4)])) @ linear
        return Track(gps, terms[:3], from_sun, terms[3], wavefront=bodies.earth)

    def _delays(self, gps: Floats) -> Floats:
        """Return LALSuite's delay Δτ in seconds towards each of the `PROBES`, shape (4, N)."""
        lal, lalpulsar = import_lal()
        tables = load_ephemeris(self.ephemeris.name), *load_time_corrections(self.units)
        stamps, detector = timestamps(gps), lal.Detector()
        detector.location = np.array(self.site)
        delays = np.empty((len(PROBES), gps.size))
        for row, (x, y, z) in enumerate(PROBES):
            source = lalpulsar.PulsarParameters()
            lalpulsar.PulsarAddREAL8Param(source, "RAJ", np.arctan2(y, x) % (2 * np.pi))
            lalpulsar.PulsarAddREAL8Param(source, "DECJ", np.arcsin(z))
            with _LAL_LOCK:
                delays[row] = lalpulsar.HeterodynedPulsarGetSSBDelay(
                    source, stamps, detector, *tables
                ).data
        return delays

    def rough_position(self, gps: Floats) -> Floats:
        return approximate_earth(gps)
