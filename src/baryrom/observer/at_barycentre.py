"""The observer for times that are barycentric already."""

from dataclasses import dataclass

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import AU_S, DAY_S, Conventions
from baryrom.observer.ephemeris.lookup import check_span
from baryrom.observer.ephemeris.planets import approximate_earth
from baryrom.observer.track import Track, panel_edges

_FURTHEST_S = 1e11


@dataclass(frozen=True)
class BarycentreObserver:
    """An observer at the barycentre, for which every term of the delay Δτ is zero."""

    units: str

    conventions = Conventions(
        shapiro_scale_s=0.0, sun_radius_s=1.0, linear_angles=False, least_inverse_distance=-np.inf
    )
    planets = False
    offset_s = 0.0

    @property
    def centre(self) -> "BarycentreObserver":
        return self

    @property
    def clock(self) -> str:
        return self.units

    def check(self, gps: Floats) -> None:
        check_span(
            "the barycentre", (-_FURTHEST_S, _FURTHEST_S), float(gps.min()), float(gps.max())
        )

    def edges(self, first: float, last: float) -> Floats:
        return panel_edges((-_FURTHEST_S, _FURTHEST_S), int(DAY_S), np.empty(0), first, last)

    def track(self, gps: Floats) -> Track:
        origin = np.zeros((3, gps.size))
        return Track(gps, origin, origin + AU_S, np.zeros(gps.size), origin)

    def rough_position(self, gps: Floats) -> Floats:
        """Return the Earth's approximate barycentric position in light seconds, shape (3, N).

        The times were taken on the Earth, and a binary's annual parallax is still in them.
        """
        return approximate_earth(gps)
