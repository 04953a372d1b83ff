"""Δτ at every time of an event list, as one table that keeps those times in their order."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.observer.ephemeris.lookup import find_ephemeris
from baryrom.observer.spacecraft.samples import Samples
from baryrom.pulsar.source import Source
from baryrom.time.stamps import NO_REMAINDER, Stamps

_CHUNK = 1 << 18

Progress = Callable[[int], object]  # is told how many more photons are done


@dataclass(frozen=True)
class DelayTable:
    """Equal times get equal delays, so a photon on an interval's edge stays on it."""

    seconds: Floats  # distinct GPS times, in order
    delays: Floats

    def barycentric(self, stamps: Stamps) -> Stamps:
        return stamps.later(np.interp(stamps.seconds, self.seconds, self.delays), "TDB")


def tabulate(
    source: Source, site: Any, photons: Floats, others: Floats, progress: Progress
) -> DelayTable:
    """The position must be known at each photon's time. It need not be at the `others`.

    One of those that is outside the ephemeris takes the nearest delay.
    """
    source = source.replace(binary=None, units="TDB")
    photons = _distinct(photons)
    table = DelayTable(photons, _delays(source, site, photons, progress))
    first, last = find_ephemeris(source.ephemeris).span
    within = (others >= first) & (others <= last)
    if not within.all():
        warnings.warn(
            f"{np.sum(~within):,} of the file's times that are no photon's lie outside the "
            "ephemeris. They keep their order, but may be off by minutes",
            stacklevel=2,
        )
    others = np.unique(others[within])
    others = others[photons[np.searchsorted(photons[:-1], others)] != others]
    if not isinstance(site, Samples):
        return _joined(table, others, _delays(source, site, others))

    # Where the orbit does not tell, the spacecraft's share of the delay runs straight between the
    # nearest times where it does. That is continuous, and far too slow to carry one past another.
    path = site._path("TT")
    unsure = others[~path.is_sure(others)]
    sure = np.setdiff1d(np.union1d(others, path.samples_around(unsure)), unsure)
    sure = sure[path.is_sure(sure) & (photons[np.searchsorted(photons[:-1], sure)] != sure)]
    with warnings.catch_warnings(action="ignore"):  # the photons have had theirs
        table = _joined(table, sure, _delays(source, site, sure))
    if not unsure.size:
        return table
    warnings.warn(
        f"{site} does not cover {unsure.size:,} of the file's times that are no photon's, such as "
        "the edges of intervals. They keep their order, but may be off by the light time across "
        "the orbit",
        stacklevel=2,
    )
    after = np.searchsorted(table.seconds, unsure)
    beside = np.unique(np.clip([after - 1, after], 0, table.seconds.size - 1))
    shares = table.delays[beside] - _delays(source, "geocentre", table.seconds[beside])
    share = np.interp(unsure, table.seconds[beside], shares)
    return _joined(table, unsure, _delays(source, "geocentre", unsure) + share)


def _distinct(seconds: Floats) -> Floats:
    if np.any(seconds[1:] < seconds[:-1]):
        seconds = np.sort(seconds)
    return seconds[np.append(True, seconds[1:] != seconds[:-1])]


def _delays(source: Source, site: Any, seconds: Floats, progress: Progress = int) -> Floats:
    delays = np.empty(seconds.size)
    for first in range(0, seconds.size, _CHUNK):
        rows = slice(first, first + _CHUNK)
        source.at(Stamps(seconds[rows], NO_REMAINDER, "TT"), site).delay(delays[rows])
        progress(delays[rows].size)
    return delays


def _joined(table: DelayTable, seconds: Floats, delays: Floats) -> DelayTable:
    places = np.searchsorted(table.seconds, seconds)
    return DelayTable(
        np.insert(table.seconds, places, seconds), np.insert(table.delays, places, delays)
    )
