"""LALSuite's timing model, sampled from `lalpulsar` as a black box."""

from dataclasses import dataclass
from functools import lru_cache
from threading import Lock
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import LIGHT_SPEED_M_S, Conventions
from baryrom.observer.ephemerides import NamedEphemeris, check_span, packaged
from baryrom.observer.sites import Site
from baryrom.observer.track import Track, panel_edges

# LALSuite's tables of the Earth, the Sun and TDB − TT start together, and all their joins fall on
# whole hours from there.
_PANEL_S = 3600
_AXES = ((0.0, 0.0), (np.pi / 2, 0.0), (0.0, np.pi / 2))  # (α, δ) of x, y and z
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
    paths = (str(packaged().body_ephemeris_path(body, name)) for body in ("earth", "sun"))
    return import_lal()[1].InitBarycenter(*paths)


@lru_cache
def load_time_corrections(units: str) -> tuple[Any, int]:
    """LALSuite's table for TCB or TDB, and its code for that scale."""
    lalpulsar = import_lal()[1]
    table = lalpulsar.InitTimeCorrections(str(packaged().time_ephemeris_path(units)))
    return table, getattr(lalpulsar, f"TIMECORRECTION_{units}")


def _leap_seconds(start: int, end: int) -> list[int]:
    """The GPS seconds in (start, end] at which LALSuite's count of leap seconds changes."""
    count = import_lal()[0].GPSLeapSeconds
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

    def _span(self) -> tuple[float, float]:
        table, _ = load_time_corrections(self.units)
        start, end = self.ephemeris.span
        return start, min(end, table.timeCorrStart + table.dtTtable * (table.nentriesT - 1) - 1)

    def check(self, first: float, last: float) -> None:
        check_span(f"LALSuite's {self.ephemeris.name}", self._span(), first, last)

    def edges(self, first: float, last: float) -> Floats:
        start, end = self._span()
        leaps = np.array(_leap_seconds(int(start), int(end)), dtype=float)
        return panel_edges((start, end), _PANEL_S, leaps, first, last)

    def track(self, gps: Floats) -> Track:
        lal, lalpulsar = import_lal()
        tables = load_ephemeris(self.ephemeris.name), *load_time_corrections(self.units)
        earth, emission = lalpulsar.EarthState(), lalpulsar.EmissionTime()
        requests = [lalpulsar.BarycenterInput() for _ in _AXES]
        for request, (ra, dec) in zip(requests, _AXES, strict=True):
            request.site.location = np.array(self.site) / LIGHT_SPEED_M_S
            request.alpha, request.delta, request.dInv = ra, dec, 0.0

        geocentre, site, from_sun = np.empty((3, gps.size, 3))
        einstein = np.empty(gps.size)
        with _LAL_LOCK:
            for index, seconds in enumerate(gps.tolist()):
                instant = lal.LIGOTimeGPS(seconds)
                lalpulsar.BarycenterEarthNew(earth, instant, *tables)
                geocentre[index], from_sun[index] = earth.posNow, earth.se
                for axis, request in enumerate(requests):  # the delay is linear in ŝ
                    request.tgps = instant
                    lalpulsar.Barycenter(emission, request, earth)
                    site[index, axis] = emission.erot
                einstein[index] = (
                    emission.deltaT - emission.roemer - emission.erot + emission.shapiro
                )
        return Track(gps, (geocentre + site).T, from_sun.T, einstein, wavefront=geocentre.T)
