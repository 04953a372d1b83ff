"""A packaged table, continued beyond its dates by a longer copy of the same ephemeris."""

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S, LIGHT_SPEED_M_S
from baryrom.observer.ephemeris.jpl import BinaryEphemeris
from baryrom.observer.ephemeris.packaged import NamedEphemeris
from baryrom.observer.ephemeris.planets import approximate_planets
from baryrom.observer.ephemeris.spk import KernelEphemeris
from baryrom.observer.track import Bodies

_LARGEST_STEP_M = 1.0  # the tables are within 0.25 m of JPL's files; two ephemerides differ by more


class JoinedEphemeris:
    """A packaged table, extended beyond its dates by a longer copy of the same ephemeris.

    Beyond each end, the table's difference from the copy there is added, and fades within days.
    """

    def __init__(self, table: NamedEphemeris, copy: KernelEphemeris | BinaryEphemeris) -> None:
        self._table, self._copy, self.name = table, copy, f"{table.name} with {copy.name}"
        # Each join, the sign of time beyond it, and the table's excess there.
        self._joins: list[tuple[float, int, Floats]] = []
        for join, sign in zip(table.span, (-1, 1), strict=True):
            if copy.span[0] <= join <= copy.span[1]:
                at = np.array([join])
                excess = _stacked(table.bodies(at)) - _stacked(copy.bodies(at))
                if (step := np.linalg.norm(excess[0]) * LIGHT_SPEED_M_S) > _LARGEST_STEP_M:
                    raise ValueError(
                        f"{copy.path} is no copy of {table.name}: it puts the Earth {step:,.0f} m "
                        "from where that does"
                    )
                self._joins.append((join, sign, excess))
        ends = [*table.span, *(copy.span[sign > 0] for _, sign, _ in self._joins)]
        self.span = min(ends), max(ends)

    def bodies(self, gps: Floats, planets: bool = False) -> Bodies:
        vectors = _stacked(self._table.bodies(np.clip(gps, *self._table.span)))
        for join, sign, excess in self._joins:
            if (beyond := sign * (gps - join) > 0).any():
                fading = np.exp(-np.abs(gps[beyond] - join) / DAY_S)
                vectors[..., beyond] = _stacked(self._copy.bodies(gps[beyond])) + fading * excess
        earth, velocity, sun = vectors
        others = tuple(sun + approximate_planets(gps)) if planets else ()
        return Bodies(earth, velocity, sun, others)


def _stacked(bodies: Bodies) -> Floats:
    return np.array([bodies.earth, bodies.earth_velocity, bodies.sun])
