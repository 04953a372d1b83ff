"""The track: all of a barycentring delay that does not depend on the source.

A panel is an interval of time across which one polynomial follows the track. A stamp is one of the
times at which a delay is wanted.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import Conventions

UNITS = ("TCB", "TDB")


@dataclass(frozen=True)
class Bodies:
    """Barycentric vectors of shape (3, N), in light seconds and seconds of TDB."""

    earth: Floats
    earth_velocity: Floats
    sun: Floats
    planets: tuple[Floats, ...] = ()  # those of PLANETS, if they were asked for


@dataclass(frozen=True)
class Track:
    """An observer at N instants. Lengths are in light seconds, along the ICRS axes."""

    gps: Floats  # (N,)
    position: Floats  # (3, N): r, from the barycentre to the observer
    from_sun: Floats  # (3, N): r_se, from the Sun to where the Shapiro delay is reckoned
    einstein: Floats  # (N,): Δ_E, the site term included
    wavefront: Floats  # (3, N): where parallax is reckoned; r, or the geocentre for LALSuite
    from_planets: tuple[Floats, ...] = ()  # like `from_sun`, if their Shapiro delay counts

    @cached_property
    def sun_distance(self) -> Floats:
        """Return the observer's distance from the Sun, |r_se|, in light seconds, shape (N,)."""
        return np.linalg.norm(self.from_sun, axis=0)


class Observer(Protocol):
    """A site and a timing model, which give a track: positions and Einstein delays in time."""

    @property
    def conventions(self) -> Conventions: ...

    @property
    def clock(self) -> str:
        """Return the time scale of the observer's stamps: TT (as GPS seconds), TDB or TCB."""

    @property
    def planets(self) -> bool:
        """Return whether the observer's track has `from_planets`, for their Shapiro delay."""

    @property
    def centre(self) -> "Observer":
        """Return an observer, such as the geocentre, with no daily term in its Shapiro delay."""

    @property
    def offset_s(self) -> float:
        """Return a bound on the observer's distance from `centre`, in light seconds.

        The distance is between the points at which their two Shapiro delays are reckoned.
        """

    def check(self, gps: Floats) -> None:
        """Raise unless the observer covers these times; warn if its accuracy there is reduced."""

    def edges(self, first: float, last: float) -> Floats:
        """Return the edges of the panels that cover `first` to `last`, as multiples of 2⁻¹¹ s.

        A panel is an interval across which a polynomial of degree 7 follows the observer's track.
        It includes its lower edge.
        """

    def track(self, gps: Floats) -> Track: ...

    def rough_position(self, gps: Floats) -> Floats:
        """Return the observer's barycentric position r in light seconds, to 0.001 au, at any times.

        That accuracy is enough for a binary's annual parallax.
        """


def parse_units(units: str) -> str:
    if not isinstance(units, str) or units.strip().upper() not in UNITS:
        raise ValueError(f"unknown units {units!r}: choose TCB or TDB")
    return units.strip().upper()


def panel_edges(
    span: tuple[float, float], width: int, breaks: Floats, first: float, last: float
) -> Floats:
    """Return the edges of the interpolation panels that cover the times `first` to `last`.

    They fall every `width` seconds from the start of `span`, and at `breaks`. They are fixed in
    time, so a stamp's panel does not depend on the other stamps.
    """
    start, end = span
    numbers = np.arange(max((first - start) // width - 1, 0), (last - start) // width + 2)
    grid = np.minimum(start + width * numbers, end)
    return np.union1d(grid, breaks[(breaks > grid[0]) & (breaks < grid[-1])])
