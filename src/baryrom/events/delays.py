"""The barycentring delay Δτ at every time of an event list, as a table that keeps their order."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.errors import warn
from baryrom.observer.ephemeris.lookup import extend_to_cover, find_ephemeris
from baryrom.observer.spacecraft.samples import Samples
from baryrom.pulsar.source import Source
from baryrom.time.stamps import NO_REMAINDER, Stamps

_CHUNK = 1 << 18

# Beyond its samples, a delay is the polynomial through five. The sixth shows how sure that is.
_EXTRAPOLATED_SAMPLES, _LARGEST_NEXT_TERM_S = 5, 5e-8

Correction = Callable[[Floats], Floats]  # what is added to these GPS seconds of a mission's clock
Progress = Callable[[int], object]  # is told how many more photons are done


@dataclass(frozen=True)
class DelayTable:
    """Barycentring delays in seconds, looked up by time.

    Equal times get equal delays, so a photon on an interval's edge stays on it.
    """

    seconds: Floats  # distinct GPS times by the corrected clock, in order
    delays: Floats
    correction: Correction = np.zeros_like

    def barycentric(self, stamps: Stamps) -> Stamps:
        correction = self.correction(stamps.seconds)
        delays = np.interp(stamps.seconds + correction, self.seconds, self.delays)
        return stamps.later(correction + delays, "TDB")


def tabulate(
    source: Source, site: Any, photons: Floats, others: Floats, progress: Progress
) -> DelayTable:
    """Tabulate the barycentring delays at the photons' times and at an event list's other times.

    `others` include the edges of the good time intervals. The site's position must be known at each
    photon's time, or a step before or after, but need not be at the others. One of the others that
    is outside the ephemeris takes the nearest delay.
    """
    source = source.replace(binary=None, units="TDB")
    photons = _distinct(photons)
    try:
        table = DelayTable(photons, _delays(source, site, photons, progress))
    except ValueError:
        if not isinstance(site, Samples):
            raise
        unsure = photons[~site._path("TT").is_sure(photons)]
        beyond = _extrapolated(source, site, unsure)
        within = np.setdiff1d(photons, beyond.seconds, assume_unique=True)
        table = _joined(beyond, within, _delays(source, site, within, progress))
    others = _within_ephemeris(others, source)
    others = others[~_are_among(others, photons)]
    if not isinstance(site, Samples):
        return _joined(table, others, _delays(source, site, others))

    # The times at which the orbit file tells the position; and its samples around any others.
    path = site._path("TT")
    unsure = others[~path.is_sure(others)]
    sure = np.setdiff1d(np.union1d(others, path.samples_around(unsure)), unsure)
    sure = sure[path.is_sure(sure) & ~_are_among(sure, photons)]
    with warnings.catch_warnings(action="ignore"):  # the photons have had theirs
        table = _joined(table, sure, _delays(source, site, sure))
    beyond = _extrapolated(source, site, unsure)
    table = _joined(table, beyond.seconds, beyond.delays)
    if not (unsure := np.setdiff1d(unsure, beyond.seconds)).size:
        return table
    warn(
        f"{site} does not cover {unsure.size:,} of the file's times that are no photon's, such as "
        "the edges of intervals. They keep their order, but may be off by the light time across "
        "the orbit"
    )
    return _joined(table, unsure, _bridged_delays(source, table, unsure))


def _extrapolated(source: Source, site: Samples, seconds: Floats) -> DelayTable:
    """Extrapolate the delays to times at most one step beyond a run of the orbit's samples.

    The table omits any of `seconds` that is further out, or whose delay would be unsure.
    """
    samples, count = site._path("TT").sample_times, _EXTRAPOLATED_SAMPLES + 1
    if samples.size < count or not seconds.size:
        return DelayTable(np.empty(0), np.empty(0))
    nearest = np.searchsorted((samples[1:] + samples[:-1]) / 2, seconds)
    inwards = np.where(seconds > samples[nearest], -1, 1)
    rows = nearest + inwards * np.arange(count)[:, None]  # (count, N), from the nearest on
    nodes = samples[np.clip(rows, 0, samples.size - 1)]
    steps = np.abs(np.diff(nodes, axis=0))
    usable = (np.abs(seconds - nodes[0]) <= steps[0]) & (
        steps.max(axis=0) < 1.5 * steps.min(axis=0)
    )
    usable[usable] = site._path("TT").is_sure(nodes[:, usable].ravel()).reshape(count, -1).all(0)
    seconds, nodes = seconds[usable], nodes[:, usable]
    distinct, places = np.unique(nodes, return_inverse=True)
    with warnings.catch_warnings(action="ignore"):
        differences = _delays(source, site, distinct)[places].reshape(nodes.shape)

    terms, product = [], np.ones(seconds.size)  # of Newton's form
    for order in range(count):
        terms.append(differences[0] * product)
        product = product * (seconds - nodes[order])
        differences = np.diff(differences, axis=0) / (nodes[order + 1 :] - nodes[: -order - 1])
    is_sure = np.abs(terms[-1]) < _LARGEST_NEXT_TERM_S
    return DelayTable(seconds[is_sure], np.sum(terms[:-1], axis=0)[is_sure])


def _within_ephemeris(seconds: Floats, source: Source) -> Floats:
    """Return the distinct times that the source's ephemeris covers, sorted; warn of any others."""
    ends = (seconds.min(), seconds.max()) if seconds.size else (np.inf, -np.inf)
    first, last = extend_to_cover(find_ephemeris(source.ephemeris), *ends).span
    within = (seconds >= first) & (seconds <= last)
    if not within.all():
        warn(
            f"{np.sum(~within):,} of the file's times that are no photon's lie outside the "
            "ephemeris. They keep their order, but may be off by minutes"
        )
    return np.unique(seconds[within])


def _are_among(seconds: Floats, ordered: Floats) -> Any:
    """Return whether each of `seconds` is in the sorted array `ordered`.

    `np.isin` would sort all the photons' times again.
    """
    return np.searchsorted(ordered, seconds) < np.searchsorted(ordered, seconds, "right")


def _bridged_delays(source: Source, table: DelayTable, seconds: Floats) -> Floats:
    """Estimate the delays at times for which the orbit file does not give the position.

    The spacecraft's share of the delay is interpolated between the nearest times in the table. That
    is continuous, and far too slow to carry one time past another.
    """
    after = np.searchsorted(table.seconds, seconds)
    beside = np.unique(np.clip([after - 1, after], 0, table.seconds.size - 1))
    known_shares = table.delays[beside] - _delays(source, "geocentre", table.seconds[beside])
    shares = np.interp(seconds, table.seconds[beside], known_shares)
    return _delays(source, "geocentre", seconds) + shares


def _distinct(seconds: Floats) -> Floats:
    if np.any(seconds[1:] < seconds[:-1]):
        seconds = np.sort(seconds)
    return seconds[np.diff(seconds, prepend=np.nan) != 0]


def _delays(source: Source, site: Any, seconds: Floats, progress: Progress | None = None) -> Floats:
    delays = np.empty(seconds.size)
    for first in range(0, seconds.size, _CHUNK):
        rows = slice(first, first + _CHUNK)
        source.at(Stamps(seconds[rows], NO_REMAINDER, "TT"), site).delay(delays[rows])
        if progress is not None:
            progress(delays[rows].size)
    return delays


def _joined(table: DelayTable, seconds: Floats, delays: Floats) -> DelayTable:
    places = np.searchsorted(table.seconds, seconds)
    return DelayTable(
        np.insert(table.seconds, places, seconds), np.insert(table.delays, places, delays)
    )
