"""Check and hold the samples of a spacecraft's position and velocity."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from baryrom.core.arrays import Floats
from baryrom.core.checks import as_floats
from baryrom.core.constants import AU_S, LIGHT_SPEED_M_S, SUN_MASS_S
from baryrom.core.errors import warn
from baryrom.observer.spacecraft.interpolation import LARGEST_JUMP_M, Path
from baryrom.observer.spacecraft.joined import JoinedPath, Leg
from baryrom.time.arguments import as_stamps, warn_if_in_days
from baryrom.time.scales import describe_span, on_scale
from baryrom.time.stamps import NO_REMAINDER, Stamps


class _Body(NamedTuple):
    name: str
    least_radius_m: float
    gravity: float  # GM, in SI units


_SUN = _Body("Sun", 6.957e8, SUN_MASS_S * LIGHT_SPEED_M_S**3)
_CENTRES = {"earth": _Body("Earth", 6.35e6, 3.986004e14), "sun": _SUN, "barycentre": _SUN}
_FURTHEST_AU = 100  # beyond this, the rounding of a delay in doubles nears 0.1 ns
_SPELLINGS = {
    "geocentre": "earth",
    "geocenter": "earth",
    "barycenter": "barycentre",
    "ssb": "barycentre",
}


class Segment(NamedTuple):
    """A run of a spacecraft's samples that is interpolated apart from any others.

    `times`, `positions` and `velocities` are as for a `Trajectory`.
    """

    times: Any
    positions: ArrayLike
    velocities: ArrayLike | None = None
    # The span that it serves, in `Stamps.seconds` on its times' scale. Samples beyond are padding.
    useable: tuple[float, float] = (-np.inf, np.inf)
    label: str = ""  # what an error calls it
    bridge: bool = False  # it only spans the gap between two others


class Samples:
    """A spacecraft's checked samples: the base of `Trajectory`, which adds the reading of files.

    The docstring of `Trajectory` describes the arguments.
    """

    def __init__(
        self,
        times: Any,
        positions: ArrayLike,
        velocities: ArrayLike | None = None,
        centre: str = "earth",
    ) -> None:
        self._set_up([Segment(times, positions, velocities)], centre)

    @classmethod
    def _from_segments(cls, segments: Sequence[Segment], centre: str) -> Self:
        """Make a trajectory about `centre` from segments, which may be in any order and overlap.

        `JoinedPath` says which segment serves where.
        """
        samples = cls.__new__(cls)
        samples._set_up(segments, centre)
        return samples

    def _set_up(self, segments: Sequence[Segment], centre: str) -> None:
        name = str(centre).strip().lower()
        self.centre, self.name = _SPELLINGS.get(name, name), "the trajectory"
        if self.centre not in _CENTRES:
            raise ValueError(f"unknown centre {centre!r}: choose from {', '.join(_CENTRES)}")
        self._paths: dict[str, JoinedPath] = {}
        self._segments = []
        for segment in segments:
            try:
                self._segments.append(_CheckedSegment(segment, self.centre))
            except ValueError as error:
                if segment.label:
                    raise ValueError(f"{segment.label}: {error}") from None
                raise

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        span = describe_span(np.concatenate([segment._times for segment in self._segments]))
        return f"<Trajectory about the {self.centre}: {span}>"

    def _path(self, clock: str) -> JoinedPath:
        """Return the spacecraft's interpolated path, with its times on `clock`: TT, TDB or TCB."""
        if clock not in self._paths:
            path = JoinedPath([segment.leg(clock) for segment in self._segments])
            self._paths = self._paths | {clock: path}  # not in place, for a thread that pickles it
        return self._paths[clock]


class _CheckedSegment:
    """A segment in SI units and in order of time."""

    def __init__(self, segment: Segment, centre: str) -> None:
        self._body, self._bridge = _CENTRES[centre], segment.bridge
        stamps = as_stamps(segment.times, "times", terrestrial=centre == "earth")
        states = _vectors("positions", segment.positions, "m", len(stamps))
        if segment.velocities is not None:
            velocities = _vectors("velocities", segment.velocities, "m/s", len(stamps))
            states = np.hstack([states, velocities])
        self._check_distances(states[:, :3])

        order = np.argsort(stamps.seconds, kind="stable")
        seconds, states = stamps.seconds[order], states[order]
        kept = _distinct(seconds, states)
        self._times, self._scale = seconds[kept], stamps.scale
        self._positions, self._velocities = states[kept, :3].copy(), states[kept, 3:].copy()
        self._span = np.clip(segment.useable, seconds[0], seconds[-1])
        if stamps.scale is None:
            warn_if_in_days("times", float(seconds[0]))
        self._check_velocities()

    def leg(self, clock: str) -> Leg:
        times, (start, stop) = (
            on_scale(Stamps(seconds, NO_REMAINDER, self._scale), clock).seconds
            for seconds in (self._times, self._span)
        )
        pace = np.ptp(self._times) / np.ptp(times)
        path = Path(times, self._positions, pace * self._velocities, self._body.gravity)
        return Leg(path, float(start), float(stop), self._bridge)

    def _check_distances(self, positions: Floats) -> None:
        body, radius = self._body.name, self._body.least_radius_m
        distances = np.linalg.norm(positions, axis=1)
        if (inside := np.flatnonzero(distances < radius)).size:
            raise ValueError(
                f"positions[{inside[0]}] is {distances[inside[0]]:,.0f} m from the centre, which "
                f"is inside the {body}: were kilometres given for metres, or another centre meant?"
            )
        if (furthest_au := distances.max(initial=0) / (AU_S * LIGHT_SPEED_M_S)) > _FURTHEST_AU:
            warn(
                f"the samples reach {furthest_au:,.0f} au from the centre: beyond {_FURTHEST_AU} "
                "au, rounding may put a delay off by more than 0.1 ns"
            )

    def _check_velocities(self) -> None:
        if not self._velocities.size:
            return
        steps = np.diff(self._times)
        moved = np.diff(self._positions, axis=0)[steps > 0] / steps[steps > 0, None]
        stated = (self._velocities[1:] + self._velocities[:-1])[steps > 0] / 2
        seen, said, apart = (
            np.median(np.linalg.norm(v, axis=1)) for v in (moved, stated, moved - stated)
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
    """Return a mask of the samples to keep, which drops needless repeats of a time.

    A time may come twice with another velocity, as at a manoeuvre.
    """
    if not times.size or times[0] == times[-1]:
        raise ValueError("a trajectory needs at least two different times")
    repeated = np.flatnonzero(np.diff(times) == 0)
    changes = np.abs(states[repeated + 1] - states[repeated])
    if (far := changes[:, :3].max(axis=1) > LARGEST_JUMP_M).any():
        raise ValueError(f"there are two positions for the time {float(times[repeated[far][0]])!r}")
    kept = np.ones(times.size, dtype=bool)
    at_an_end = np.isin(times[repeated], times[[0, -1]])
    kept[repeated[at_an_end | (changes[:, 3:].max(axis=1, initial=0) == 0)]] = False
    return kept
