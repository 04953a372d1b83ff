"""Observers that follow a trajectory: about the Earth, or on their own about the Sun."""

from dataclasses import dataclass, field

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import LIGHT_SPEED_M_S
from baryrom.observer.ground.iers import IersObserver
from baryrom.observer.spacecraft.samples import Samples
from baryrom.observer.track import Track
from baryrom.time.scales import TCB_PER_TDB, on_scale
from baryrom.time.stamps import NO_REMAINDER, Stamps


@dataclass(frozen=True)
class EarthOrbiter(IersObserver):
    """An observer in orbit about the Earth. Like a ground site's, its clock keeps TT."""

    trajectory: Samples = field(kw_only=True)

    @property
    def centre(self) -> IersObserver:
        return IersObserver(self.site, self.ephemeris, self.units, self.planets, te405=self.te405)

    @property
    def offset_s(self) -> float:
        return self.trajectory._path(self.clock).furthest_m / LIGHT_SPEED_M_S

    def check(self, gps: Floats) -> None:
        self.trajectory._path(self.clock).check(gps, self.trajectory.name)
        super().check(gps)

    def edges(self, first: float, last: float) -> Floats:
        return self.trajectory._path(self.clock).edges(first, last)

    def _from_centre(self, gps: Floats) -> Floats:
        return self.trajectory._path(self.clock).position(gps) / LIGHT_SPEED_M_S


@dataclass(frozen=True)
class SolarOrbiter(EarthOrbiter):
    """An observer in orbit about the Sun. Its times are TDB or TCB, so it has no Einstein delay."""

    @property
    def clock(self) -> str:  # type: ignore[override]
        return self.units

    @property
    def offset_s(self) -> float:
        """Return a distance from the geocentre, in light seconds, that stands for infinity.

        It is so large that no day's Shapiro delay is taken from the geocentre's.
        """
        return 1e9

    def track(self, gps: Floats) -> Track:
        terrestrial = on_scale(Stamps(gps, NO_REMAINDER, self.units), "TT").seconds
        bodies, position = self._bodies(terrestrial), self._from_centre(gps)
        if self.trajectory.centre == "sun":
            position = position + bodies.sun
        scale = TCB_PER_TDB if self.units == "TCB" else 1.0
        from_sun, *from_planets = (scale * (position - at) for at in (bodies.sun, *bodies.planets))
        position = scale * position
        return Track(gps, position, from_sun, np.zeros(gps.size), position, tuple(from_planets))

    def rough_position(self, gps: Floats) -> Floats:
        """Return the spacecraft's position from its trajectory's centre, in light seconds.

        Beyond the trajectory's ends, where no stamp lies, the spacecraft holds still.
        """
        return self._from_centre(np.clip(gps, *self.trajectory._path(self.clock).span))
