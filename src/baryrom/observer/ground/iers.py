"""The accurate timing model: a JPL ephemeris and the IERS conventions."""

from dataclasses import dataclass, replace

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import LIGHT_SPEED_M_S, SUN_MASS_S, Conventions
from baryrom.observer.ephemeris.lookup import Ephemeris, check_span, extend_to_cover
from baryrom.observer.ephemeris.planets import PLANETS, approximate_earth
from baryrom.observer.ephemeris.time_ephemeris import te405_correction
from baryrom.observer.ground.orientation import check_orientation, site_position, table_ends
from baryrom.observer.ground.sites import SITES, Site
from baryrom.observer.track import Bodies, Track, panel_edges
from baryrom.time.scales import TCB_PER_TDB, tcb_minus_tt, tdb_minus_tt

_PANEL_S = 4 * 3600  # degree 7 follows the Earth's rotation over this to 0.03 ns
_CHUNK = 8192  # stamps at a time, so that NumPy's temporary arrays stay in the cache


@dataclass(frozen=True)
class IersObserver:
    site: Site
    ephemeris: Ephemeris
    units: str
    planets: bool = False
    shapiro_at_site: bool = True  # the paper's Eq. 4 has it at the geocentre
    te405: bool = False  # the Einstein delay is from that time ephemeris, not from a series

    clock = "TT"
    conventions = Conventions(
        shapiro_scale_s=2 * SUN_MASS_S,
        sun_radius_s=6.957e8 / LIGHT_SPEED_M_S,  # IAU 2015 Resolution B3
        linear_angles=False,
        least_inverse_distance=-np.inf,
    )

    @property
    def centre(self) -> "IersObserver":
        return replace(self, site=SITES["GEOCENTRE"])

    @property
    def offset_s(self) -> float:
        if not self.shapiro_at_site:
            return 0.0
        return float(np.linalg.norm(self.site)) / LIGHT_SPEED_M_S

    def check(self, gps: Floats) -> None:
        first, last = float(gps.min()), float(gps.max())
        ephemeris = extend_to_cover(self.ephemeris, first, last)
        check_span(ephemeris.name, ephemeris.span, first, last)
        if any(self.site):
            check_orientation(first, last)

    def edges(self, first: float, last: float) -> Floats:
        breaks = table_ends() if any(self.site) else np.empty(0)
        # A longer copy of the ephemeris moves none of the panels within the span of its table.
        own, (start, end) = self.ephemeris.span, extend_to_cover(self.ephemeris, first, last).span
        on_the_grid = start - (start - own[0]) % _PANEL_S
        edges = panel_edges((on_the_grid, end), _PANEL_S, np.append(breaks, own), first, last)
        return np.maximum(edges, start)

    def track(self, gps: Floats) -> Track:
        planets = len(PLANETS) if self.planets else 0
        vectors = np.empty((2 + planets, 3, gps.size))  # in the order of `_terms`
        einstein = np.empty(gps.size)
        for start in range(0, gps.size, _CHUNK):
            chunk = slice(start, start + _CHUNK)
            vectors[..., chunk], einstein[chunk] = self._terms(gps[chunk])
        if self.units == "TCB":
            vectors *= TCB_PER_TDB
            einstein = tcb_minus_tt(gps, einstein)
        if self.te405:
            einstein += te405_correction(gps, self.units)
        position, from_sun, *from_planets = vectors
        return Track(gps, position, from_sun, einstein, position, tuple(from_planets))

    def _terms(self, gps: Floats) -> tuple[list[Floats], Floats]:
        """Return the observer's position vectors and its Einstein delay Δ_E, all in TDB.

        The vectors are from the barycentre, from the Sun and from any planets, in light seconds.
        """
        bodies = self._bodies(gps)
        site = self._from_centre(gps)
        site_term = np.sum(bodies.earth_velocity * site, axis=0)
        # The ephemeris was read at the geocentre's TDB, which is earlier by the site term.
        position = bodies.earth + (site + bodies.earth_velocity * site_term)
        target = position if self.shapiro_at_site else bodies.earth
        from_bodies = [target - body for body in (bodies.sun, *bodies.planets)]
        return [position, *from_bodies], tdb_minus_tt(gps) + site_term

    def _bodies(self, gps: Floats) -> Bodies:
        return extend_to_cover(self.ephemeris, gps.min(), gps.max()).bodies(gps, self.planets)

    def _from_centre(self, gps: Floats) -> Floats:
        return site_position(self.site, gps) if any(self.site) else np.zeros((3, 1))

    def rough_position(self, gps: Floats) -> Floats:
        return approximate_earth(gps)
