"""LALSuite's ephemeris at the time of the paper, whose joins make the spikes of Fig. 7."""

from dataclasses import dataclass

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.observer.ephemeris.packaged import NamedEphemeris, open_table
from baryrom.observer.track import Bodies


@dataclass(frozen=True)
class FourHourlyEphemeris(NamedEphemeris):
    """Every second entry of the packaged tables: 4 h apart for the Earth, 40 h for the Sun."""

    def bodies(self, gps: Floats, planets: bool = False) -> Bodies:
        earth, velocity = self._extrapolate("earth", gps)
        return Bodies(earth, velocity, self._extrapolate("sun", gps)[0])

    def _extrapolate(self, body: str, gps: Floats) -> tuple[Floats, Floats]:
        """Return a body's position and velocity, each (3, N), from the nearest entry of its table.

        The body keeps that entry's acceleration.
        """
        table = open_table(body, self.name, 2)
        nearest = np.minimum(np.floor((gps - table.start) / table.step + 0.5), table.count - 1)
        listed, which = np.unique(table.start + table.step * nearest, return_inverse=True)
        position, velocity, acceleration = table.entries(listed, 9)[:, which].reshape(3, 3, -1)
        elapsed = gps - listed[which]
        moved = position + elapsed * (velocity + 0.5 * elapsed * acceleration)
        return moved, velocity + elapsed * acceleration
