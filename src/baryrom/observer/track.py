"""The track: all of a barycentring delay that does not depend on the source."""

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
        """|r_se|, shape (N,)."""
        return np.linalg.norm(self.from_sun, axis=0)


class Observer(Protocol):
    """One way to make a track."""

    @property
    def conventions(self) -> Conventions: ...

    @property
    def clock(self) -> str:
        """The scale of its stamps: TT, which makes them GPS seconds; or TDB or TCB."""

    @property
    def planets(self) -> bool:
        """Whether its track has `from_planets`."""

    @property
    def centre(self) -> "Observer":
        """An observer with no daily term in its Shapiro delay, such as the geocentre."""

    @property
    def offset_s(self) -> float:
        """At most how far from `centre`'s this observer's Shapiro delay is reckoned."""

    def check(self, gps: Floats) -> None:
        """Raise unless these times can be served; warn if less well."""

    def edges(self, first: float, last: float) -> Floats:
        """Multiples of 2⁻¹¹ s, around the span, that bound panels on which the track is smooth.

        A panel includes its lower edge, and a polynomial of degree 7 follows the track across it.
        """

    def track(self, gps: Floats) -> Track: ...

    def rough_position(self, gps: Floats) -> Floats:
        """r to a thousandth of an au, at any times: enough for a binary's annual parallax."""


def parse_units(units: str) -> str:
    if not isinstance(units, str) or units.strip().upper() not in UNITS:
        raise ValueError(f"unknown units {units!r}: choose TCB or TDB")
    return units.strip().upper()


def panel_edges(
    span: tuple[float, float], width: int, breaks: Floats, first: float, last: float
) -> Floats:
    """Edges every `width` seconds from the start of `span`, and at `breaks`, around the stamps.

    They are fixed in time, so a stamp's panel does not depend on the other stamps.
    """
    start, end = span
    numbers = np.arange(max((first - start) // width - 1, 0), (last - start) // width + 2)
    grid = np.minimum(start + width * numbers, end)
    return np.union1d(grid, breaks[(breaks > grid[0]) & (breaks < grid[-1])])
