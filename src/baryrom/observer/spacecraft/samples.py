"""Where a spacecraft is: samples, checked."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from baryrom.core.arrays import Floats
from baryrom.core.checks import as_floats
from baryrom.core.constants import LIGHT_SPEED_M_S, SUN_MASS_S
from baryrom.observer.spacecraft.interpolation import Path
from baryrom.time.arguments import as_stamps, warn_if_in_days
from baryrom.time.scales import on_scale
from baryrom.time.stamps import Stamps

_SUN = "Sun", 6.957e8, SUN_MASS_S * LIGHT_SPEED_M_S**3
# The body at each centre, its least radius in metres, and its GM.
_CENTRES = {"earth": ("Earth", 6.35e6, 3.986004e14), "sun": _SUN, "barycentre": _SUN}
_SPELLINGS = {
    "geocentre": "earth",
    "geocenter": "earth",
    "barycenter": "barycentre",
    "ssb": "barycentre",
}


class Samples:
    """The public `Trajectory`, but for reading a file. Its docstring has the arguments."""

    def __init__(
        self,
        times: Any,
        positions: ArrayLike,
        velocities: ArrayLike | None = None,
        centre: str = "earth",
    ) -> None:
        name = str(centre).strip().lower()
        self.centre, self.name = _SPELLINGS.get(name, name), "the trajectory"
        if self.centre not in _CENTRES:
            raise ValueError(f"unknown centre {centre!r}: choose from {', '.join(_CENTRES)}")
        stamps = as_stamps(times, "times", terrestrial=self.centre == "earth")
        states = _vectors("positions", positions, "m", len(stamps))
        if velocities is not None:
            states = np.hstack([states, _vectors("velocities", velocities, "m/s", len(stamps))])
        self._check_outside(states[:, :3])

        order = np.argsort(stamps.seconds, kind="stable")
        seconds, states = stamps.seconds[order], states[order]
        kept = _distinct(seconds, states)
        self._times, self._scale = seconds[kept], stamps.scale
        self._positions, self._velocities = states[kept, :3].copy(), states[kept, 3:].copy()
        if stamps.scale is None:
            warn_if_in_days("times", float(seconds[0]))
        self._check_velocities()
        self._paths: dict[str, Path] = {}

    def __str__(self) -> str:
        return self.name

    def _path(self, clock: str) -> Path:
        """The path with its times in TT, TDB or TCB."""
        if clock not in self._paths:
            times = on_scale(Stamps(self._times, np.empty(0), self._scale), clock).seconds
            pace = np.ptp(self._times) / np.ptp(times)
            gravity = _CENTRES[self.centre][2]
            self._paths[clock] = Path(times, self._positions, pace * self._velocities, gravity)
        return self._paths[clock]

    def _check_outside(self, positions: Floats) -> None:
        body, radius, _ = _CENTRES[self.centre]
        distances = np.linalg.norm(positions, axis=1)
        if (inside := np.flatnonzero(distances < radius)).size:
            raise ValueError(
                f"positions[{inside[0]}] is {distances[inside[0]]:,.0f} m from the centre, which "
                f"is inside the {body}: were kilometres given for metres, or another centre meant?"
            )

    def _check_velocities(self) -> None:
        if not self._velocities.size:
            return
        steps = np.diff(self._times)
        moved = np.diff(self._positions, axis=0)[steps > 0] / steps[steps > 0, None]
        given = (self._velocities[1:] + self._velocities[:-1])[steps > 0] / 2
        seen, said, apart = (
            np.median(np.linalg.norm(v, axis=1)) for v in (moved, given, moved - given)
        )
        if apart > 0.2 * max(seen, said):
            raise ValueError(
                f"the velocities, of about {said:.4g} m/s, are not those of the positions, which "
                f"move at {seen:.4g} m/s: check their unit, and that the samples are close enough"
            )


def _vectors(name: str, value: Any, unit: str, count: int) -> Floats:
    array = as_floats(name, value, unit)
    if array.shape != (count, 3):
        raise ValueError(
            f"{name} must have the shape ({count}, 3), a row for each time, not {array.shape}"
        )
    if not np.isfinite(array).all():
        raise ValueError(f"{name}[{np.argmin(np.isfinite(array).all(axis=1))}] is not finite")
    return array


def _distinct(times: Floats, states: Floats) -> Any:
    """Which rows to keep. A time may come twice with another velocity, as at a manoeuvre."""
    if not times.size or times[0] == times[-1]:
        raise ValueError("a trajectory needs at least two different times")
    repeated = np.flatnonzero(np.diff(times) == 0)
    changes = np.abs(states[repeated + 1] - states[repeated])
    if (far := changes[:, :3].max(axis=1) > 1000).any():
        raise ValueError(f"there are two positions for the time {float(times[repeated[far][0]])!r}")
    kept = np.ones(times.size, dtype=bool)
    at_an_end = np.isin(times[repeated], times[[0, -1]])
    kept[repeated[at_an_end | (changes[:, 3:].max(axis=1, initial=0) == 0)]] = False
    return kept
