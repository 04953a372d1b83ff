"""The accurate timing model: a JPL ephemeris and the IERS conventions."""

from dataclasses import dataclass

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import LIGHT_SPEED_M_S, SUN_MASS_S, Conventions
from baryrom.observer.ephemerides import Ephemeris, check_span
from baryrom.observer.orientation import check_orientation, site_position, table_ends
from baryrom.observer.sites import Site
from baryrom.observer.timescales import TCB_PER_TDB, tcb_minus_tt, tdb_minus_tt
from baryrom.observer.track import Track, panel_edges

_PANEL_S = 4 * 3600  # degree 7 follows the Earth's rotation over this to 0.03 ns
_CHUNK = 32768  # stamps at a time, which bounds the memory of ERFA's matrices


@dataclass(frozen=True)
class IersObserver:
    site: Site
    ephemeris: Ephemeris
    units: str

    conventions = Conventions(
        shapiro_scale_s=2 * SUN_MASS_S,
        sun_radius_s=6.957e8 / LIGHT_SPEED_M_S,  # IAU 2015 Resolution B3
        linear_angles=False,
        least_inverse_distance=-np.inf,
    )

    def check(self, first: float, last: float) -> None:
        check_span(self.ephemeris.name, self.ephemeris.span, first, last)
        if any(self.site):
            check_orientation(first, last)

    def edges(self, first: float, last: float) -> Floats:
        breaks = table_ends() if any(self.site) else np.empty(0)
        return panel_edges(self.ephemeris.span, _PANEL_S, breaks, first, last)

    def track(self, gps: Floats) -> Track:
        position, from_sun = np.empty((2, 3, gps.size))
        einstein = np.empty(gps.size)
        for start in range(0, gps.size, _CHUNK):
            some = slice(start, start + _CHUNK)
            position[:, some], from_sun[:, some], einstein[some] = self._terms(gps[some])
        return Track(gps, position, from_sun, einstein, wavefront=position)

    def _terms(self, gps: Floats) -> tuple[Floats, Floats, Floats]:
        bodies = self.ephemeris.bodies(gps)
        site = site_position(self.site, gps) if any(self.site) else np.zeros((3, 1))
        site_term = np.sum(bodies.earth_velocity * site, axis=0)
        einstein = tdb_minus_tt(gps) + site_term
        # The ephemeris was read at the geocentre's TDB, which is earlier by the site term.
        position = bodies.earth + (site + bodies.earth_velocity * site_term)
        from_sun = bodies.earth - bodies.sun
        if self.units == "TDB":
            return position, from_sun, einstein
        return position * TCB_PER_TDB, from_sun * TCB_PER_TDB, tcb_minus_tt(gps, einstein)
