"""A path of several segments, each interpolated alone. They may touch, overlap or leave gaps."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from baryrom.core.arrays import Floats, Indices
from baryrom.core.errors import warn
from baryrom.observer.spacecraft.interpolation import (
    LARGEST_JUMP_M,
    TICK_S,
    Doubt,
    Path,
    allowed_error,
    in_gap,
    runs,
    when,
)

TOUCHING_S = 2e-3  # segments touch if one starts this close to the other's end
_NO_SEGMENT = -1


class Leg(NamedTuple):
    """A segment's path, and a span of time that it can serve."""

    path: Path
    start: float
    stop: float
    bridge: bool = False


class JoinedPath:
    """A spacecraft's path of several segments. Time is cut into pieces, each served by one.

    Of segments that overlap, the one whose samples began last serves, unless it has a gap there. A
    piece includes its start, so an epoch that two segments share belongs to the later one.
    """

    def __init__(self, legs: Sequence[Leg]) -> None:
        self._legs = sorted(legs, key=lambda leg: leg.start)
        self.span = self._legs[0].start, max(leg.stop for leg in legs)
        self.furthest_m = max(leg.path.furthest_m for leg in legs)
        self._overlapping = _overlapping(self._legs)
        self._cuts, self._owners = self._pieces()

    def _pieces(self) -> tuple[Floats, Indices]:
        """Cut time into P pieces; return the P + 1 cuts and the index of the leg that serves each.

        The cuts are multiples of `TICK_S`. A piece that no leg serves has `_NO_SEGMENT`.
        """
        claims = self._claims()
        starts = TICK_S * np.floor(np.array([claim.start for claim in claims]) / TICK_S)
        stops = TICK_S * (np.floor(np.array([claim.stop for claim in claims]) / TICK_S) + 1)
        cuts = np.union1d(starts, stops)
        owners = np.full(cuts.size - 1, _NO_SEGMENT)
        numbers = {leg.path: number for number, leg in enumerate(self._legs)}
        for claim, start, stop in zip(claims, starts, stops, strict=True):
            owners[np.searchsorted(cuts, start) : np.searchsorted(cuts, stop)] = numbers[claim.path]
        slivers = np.flatnonzero((owners == _NO_SEGMENT) & (np.diff(cuts) < TOUCHING_S))
        owners[slivers] = owners[slivers - 1]
        changes = np.append(True, np.diff(owners) != 0)
        cuts[0] -= TICK_S  # room for the rounding of a stamp at either end
        cuts[-1] += TICK_S
        return cuts[np.append(changes, True)], owners[changes]

    def _claims(self) -> list[Leg]:
        """Return the spans of time that the segments can serve, each overriding those before it."""
        gaps: list[Leg] = []
        sampled: list[Leg] = []
        for number, leg in enumerate(self._legs):
            if number not in self._overlapping:
                sampled.append(leg)
                continue
            before_gaps = np.flatnonzero(leg.path.is_gap)
            gap_starts, gap_stops = leg.path.times[before_gaps], leg.path.times[before_gaps + 1]
            gaps += _parts(leg, gap_starts, gap_stops)
            sampled += _parts(leg, np.append(leg.start, gap_stops), np.append(gap_starts, leg.stop))
        gaps.sort(key=lambda gap: gap.stop - gap.start, reverse=True)
        sampled.sort(key=lambda stretch: stretch.start)
        return gaps + sampled

    def _piece_of(self, instants: Floats) -> Indices:
        found = np.searchsorted(self._cuts, instants, "right") - 1
        return np.clip(found, 0, self._owners.size - 1)

    def _by_leg(self, instants: Floats) -> Iterator[tuple[Leg, Indices | slice]]:
        """Yield each leg of the path that serves any of the instants, and those instants' indices.

        An instant in a gap between legs goes to the leg before the gap.
        """
        if len(self._legs) == 1:
            yield self._legs[0], slice(None)
            return
        pieces = self._piece_of(instants)
        pieces[self._owners[pieces] == _NO_SEGMENT] -= 1
        order = np.argsort(self._owners[pieces], kind="stable")
        numbers, firsts = np.unique(self._owners[pieces[order]], return_index=True)
        for number, rows in zip(numbers, np.split(order, firsts)[1:], strict=True):
            yield self._legs[number], rows

    def position(self, instants: Floats) -> Floats:
        """Return the spacecraft's position in metres at each instant, shape (3, N).

        Where no segment serves, the spacecraft holds still.
        """
        positions = np.empty((3, instants.size))
        for leg, rows in self._by_leg(instants):
            within = np.clip(instants[rows], leg.start - 2 * TOUCHING_S, leg.stop + 2 * TOUCHING_S)
            positions[:, rows] = leg.path.position(within)
        return positions

    def nearest_covered(self, instants: Floats) -> Floats:
        """Return the instants, moving any that no segment covers to the nearest covered time."""
        covered = self._owners != _NO_SEGMENT
        starts, stops = self._cuts[:-1][covered], self._cuts[1:][covered] - TICK_S / 8
        nearest = np.searchsorted((stops[:-1] + starts[1:]) / 2, instants)
        return np.clip(instants, starts[nearest], stops[nearest])

    def is_sure(self, instants: Floats) -> NDArray[np.bool_]:
        """Return whether each instant lies in a segment that gives a reliable position there."""
        sure = self.nearest_covered(instants) == instants
        covered = instants[sure]
        known = np.zeros(covered.size, dtype=bool)
        for leg, rows in self._by_leg(covered) if covered.size else ():
            known[rows] = leg.path.is_sure(covered[rows])
        sure[sure] = known
        return sure

    @property
    def sample_times(self) -> Floats:
        return np.unique(np.concatenate([leg.path.times for leg in self._legs]))

    def samples_around(self, instants: Floats) -> Floats:
        """Return the distinct times of the samples just before and just after each instant."""
        times = self.sample_times
        after = np.searchsorted(times, instants)
        return times[np.unique(np.clip([after - 1, after], 0, times.size - 1))]

    def check(self, instants: Floats, name: str) -> None:
        """Raise unless the position is known at all these times; warn if it is in doubt."""
        self._check_covered(instants, name)
        found = [leg.path.doubt(instants[rows], name) for leg, rows in self._by_leg(instants)]
        found += [self._disagreement(self._legs[at], instants, name) for at in self._overlapping]
        found += [_on_bridge(leg, instants, name) for leg in self._legs if leg.bridge]
        if doubt := max(filter(None, found), key=lambda doubt: doubt.refused, default=None):
            if doubt.refused:
                raise ValueError(doubt.message)
            warn(doubt.message)

    def _check_covered(self, instants: Floats, name: str) -> None:
        for end in (instants.min(), instants.max()):
            if not self._cuts[0] <= end < self._cuts[-1]:
                raise ValueError(f"{when(end)} is outside {name}, which {runs(*self.span)}")
        if _NO_SEGMENT in self._owners:
            pieces = self._piece_of(instants)
            if (lost := np.flatnonzero(self._owners[pieces] == _NO_SEGMENT)).size:
                first, last = self._cuts[pieces[lost[0]] :][:2]
                raise ValueError(f"{in_gap(instants[lost[0]], first, last, name)} between segments")

    def _disagreement(self, leg: Leg, instants: Floats, name: str) -> Doubt | None:
        """Return a Doubt if `leg` disagrees with an overlapping segment's position, or else None.

        The positions are compared at those of the instants around which `leg` has samples.
        """
        shared = instants[(instants > leg.start + TOUCHING_S) & (instants < leg.stop - TOUCHING_S)]
        shared = shared[~leg.path.is_gap[leg.path.intervals(shared)]]
        served = self.position(shared)
        apart = np.linalg.norm(leg.path.position(shared) - served, axis=0)
        apart[apart <= allowed_error(served)] = 0.0
        if not apart.any():
            return None
        return Doubt(
            bool(apart.max() > LARGEST_JUMP_M),
            f"two segments of {name} overlap at {when(shared[apart.argmax()])}, and are "
            f"{apart.max():,.0f} m apart there",
        )

    def edges(self, first: float, last: float) -> Floats:
        """Return the edges of the interpolation panels that cover the times `first` to `last`.

        They are each segment's own edges where it serves, and the cuts between segments.
        """
        lowest, highest = self._piece_of(np.array([first, last]))
        edges = []
        for piece in range(lowest, highest + 1):
            start, stop = self._cuts[piece : piece + 2]
            if self._owners[piece] != _NO_SEGMENT:
                path = self._legs[self._owners[piece]].path
                edges.append(path.edges(max(first, start), min(last, stop), start, stop))
        return np.unique(np.concatenate(edges))


def _on_bridge(leg: Leg, instants: Floats, name: str) -> Doubt | None:
    within = instants[(instants > leg.start + TOUCHING_S) & (instants < leg.stop - TOUCHING_S)]
    if not within.size:
        return None
    gap = in_gap(within[0], leg.start, leg.stop, name)
    return Doubt(False, f"{gap} between segments, and the position there is interpolated")


def _overlapping(legs: Sequence[Leg]) -> set[int]:
    """Return the indices of the legs that overlap another in time. `legs` is sorted by start."""
    numbers: set[int] = set()
    furthest = 0  # the leg that stops last, so far
    for number, leg in enumerate(legs[1:], 1):
        if leg.start < legs[furthest].stop - TOUCHING_S:
            numbers |= {furthest, number}
        if leg.stop > legs[furthest].stop:
            furthest = number
    return numbers


def _parts(leg: Leg, starts: Floats, stops: Floats) -> list[Leg]:
    """Return a Leg for each non-empty overlap of `leg` with the spans from `starts` to `stops`."""
    spans = zip(np.maximum(starts, leg.start), np.minimum(stops, leg.stop), strict=True)
    return [Leg(leg.path, start, stop) for start, stop in spans if start < stop]
