"""LALSuite's ephemeris at the time of the paper, whose joins make the spikes of Fig. 7."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.observer.ephemerides import Bodies, NamedEphemeris, read_table


@dataclass(frozen=True)
class FourHourlyEphemeris(NamedEphemeris):
    """Every second entry of the packaged tables: 4 h apart for the Earth, 40 h for the Sun."""

    def bodies(self, gps: Floats) -> Bodies:
        earth, velocity = _extrapolate(_entries("earth", self.name), gps)
        return Bodies(earth, velocity, _extrapolate(_entries("sun", self.name), gps)[0])


@lru_cache(maxsize=2)
def _entries(body: str, name: str) -> Floats:
    return read_table(body, name, columns=10)[::2]


def _extrapolate(table: Floats, gps: Floats) -> tuple[Floats, Floats]:
    """Position and velocity, each (3, N), from the nearest entry at its constant acceleration."""
    nearest = np.floor((gps - table[0, 0]) / (table[1, 0] - table[0, 0]) + 0.5).astype(int)
    entries = table[np.minimum(nearest, len(table) - 1)].T
    elapsed, (position, velocity, acceleration) = gps - entries[0], entries[1:].reshape(3, 3, -1)
    moved = position + elapsed * (velocity + 0.5 * elapsed * acceleration)
    return moved, velocity + elapsed * acceleration
