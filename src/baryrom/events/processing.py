"""The work of `baryrom events`, once its options have been checked."""

import gzip
import math
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import numpy as np
from tqdm import tqdm

from baryrom import __version__
from baryrom.core.arrays import Floats
from baryrom.core.errors import FileError, warn
from baryrom.core.files import atomic_path
from baryrom.events.delays import Correction, DelayTable, tabulate
from baryrom.events.eventlist import Edits, EventList
from baryrom.events.headers import ephemeris_label, mark_as_barycentred
from baryrom.events.htest import HTest
from baryrom.events.position import position_at, position_in, warn_if_barycentred_otherwise
from baryrom.inputs.clock.missions import (
    ClockFile,
    coarse_offset,
    read_clock_file,
    warn_if_uncorrected,
)
from baryrom.inputs.packed import open_unpacked
from baryrom.inputs.spacecraft.trajectory import Trajectory, warn_of_another_mission
from baryrom.pulsar.source import Source
from baryrom.pulsar.zero_phase import has_reference, warn_if_extrapolated
from baryrom.time.stamps import NO_REMAINDER, Stamps


@dataclass(frozen=True)
class Request:
    events: Path
    orbits: Sequence[str]
    clock: str | None  # the mission's clock file
    weights: str | None  # the column of the H-test's weights
    source: Source | None  # None for the position in the header
    par: str | None  # the file that the source came from, if one did
    ephemeris: str  # for the position in the header
    keep_times: bool
    output: Path


def process(request: Request) -> list[str]:
    """Write the barycentred or phased copy of an event list, and return the report's lines."""
    with open_unpacked(request.events) as stream:
        events = EventList(stream)
        source, origin = _source(request, events)
        if request.weights:
            events.require_column(request.weights)
        clock = _clock_file(request, events)
        ra, dec = position_at(source, sum(events.span) / 2)
        ephemeris = ephemeris_label(source.ephemeris)
        report = [
            f"Position: RA {math.degrees(ra) % 360:.7f}, Dec {math.degrees(dec):.7f}, from {origin}"
        ]
        test = HTest()
        phases = _phases(source, events, test) if request.par else None
        move = not (request.keep_times or events.is_barycentred)
        delays = _delays(request, events, source, clock, move)
        if clock:
            report.append(f"Clock: corrected with {Path(clock.name).name}")
        if move:
            report.append(f"Times: barycentred, in TDB, with {ephemeris}")
        elif events.is_barycentred:
            report.append("Times: barycentred already")
        else:
            report.append("Times: left as they were")

        def mark(header: Any) -> None:
            mark_as_barycentred(header, ra, dec, ephemeris)
            if clock:
                header["CLOCKAPP"] = True, "the clock has been corrected"
            if clock and clock.accuracy_s:
                header["TIERABSO"] = clock.accuracy_s, "[s] accuracy of the corrected clock"
            header["CREATOR"] = f"baryrom {__version__}"

        history = [f"baryrom {__version__}: events {request.events.name}", *report]
        if delays is not None:
            history += [f"Orbit file: {Path(name).name}" for name in request.orbits]
        if request.par:
            history.append(f"PULSE_PHASE: from {Path(request.par).name}, with {ephemeris}")
        with _whole_file(request.output) as out, _bar("writing", events) as bar:
            events.write(
                out, Edits(delays, move, phases, request.weights, mark, history), bar.update
            )
    return [*report, str(test)] if phases else report


def _source(request: Request, events: EventList) -> tuple[Source, str]:
    """Return the requested source, or else the header's, and words for its position's origin."""
    if events.is_barycentred and request.par is None:
        raise ValueError(
            "it is barycentred already, and is not moved again: --par would add phases"
        )
    if request.source is not None:
        return request.source, Path(request.par).name if request.par else "--ra and --dec"
    ra, dec, keys = position_in(events.keywords)
    return Source(ra, dec, ephemeris=request.ephemeris), f"the header's {keys}"


def _clock_file(request: Request, events: EventList) -> ClockFile | None:
    if events.is_barycentred and request.clock:
        raise ValueError("it is barycentred already, so its clock cannot be corrected any more")
    if request.clock:
        return read_clock_file(request.clock, events.keywords)
    advice = "correct the raw list" if events.is_barycentred else "give its clock file as --clock"
    warn_if_uncorrected(events.keywords, advice)
    return None


def _correction(events: EventList, clock: ClockFile | None, others: Floats) -> Correction:
    """Return the function that gives the mission clock's correction, in seconds, at GPS times.

    Raise if the clock file does not cover a photon. Warn if it does not cover one of `others`, the
    event list's other times.
    """
    if clock is None:
        offset = coarse_offset(events.keywords)
        return lambda seconds: np.full(seconds.shape, offset)
    start = clock.epoch
    if not (covered := clock.covers(events.photons - start)).all():
        raise FileError(
            clock.name,
            f"it does not cover the photon at {events.photons[np.argmin(covered)] - start:.3f}: it "
            f"runs from {clock.starts[0]:.0f} to {clock.stops[-1]:.0f}, and may have gaps",
        )
    if count := np.sum(~clock.covers(others - start)):
        warn(
            f"{clock.name} does not cover {count:,} of the file's times that are no photon's, "
            "which take the correction at its edge"
        )
    return lambda seconds: clock.correction(seconds - start)


def _delays(
    request: Request, events: EventList, source: Source, clock: ClockFile | None, move: bool
) -> DelayTable | None:
    if events.place.moved and request.orbits:
        where = str(events.place.site).lower()
        warn(f"the times are already at the {where}, so --orbit is not used")
    if events.is_barycentred:
        warn_if_barycentred_otherwise(events.keywords, source, sum(events.span) / 2)
        return None
    site: Any = events.place.site
    if request.orbits and not events.place.moved:
        site = Trajectory.read(*request.orbits)
        warn_of_another_mission(site, events.keywords, str(request.events))
        if site.centre != "earth":
            raise ValueError(f"{site} is an orbit about the {site.centre}, and not about the Earth")
    elif site is None:
        raise ValueError("its times are not barycentred, so it needs its orbit file: give --orbit")
    others = events.find_other_times() if move else np.empty(0)
    correction = _correction(events, clock, others)
    photons, others = (seconds + correction(seconds) for seconds in (events.photons, others))
    with _bar("barycentring", events) as bar:
        return replace(tabulate(source, site, photons, others, bar.update), correction=correction)


def _phases(
    source: Source, events: EventList, test: HTest
) -> Callable[[Stamps, Floats | None], Floats]:
    """Return a function that gives barycentric times' pulse phases, and adds them to `test`."""
    if not has_reference(source):
        warn("the par file has no TZRMJD, so PULSE_PHASE is zero at PEPOCH")
    warn_if_extrapolated(source, *events.span)

    def phases_at(barycentric: Stamps) -> Floats:
        timing = source.at(barycentric, "barycentre")
        return timing.absolute_phase() if has_reference(source) else timing.phase()

    def tested(barycentric: Stamps, weights: Floats | None) -> Floats:
        phases = phases_at(barycentric)
        test.add(phases, weights)
        return phases

    phases_at(Stamps(np.array(events.span), NO_REMAINDER, "TDB"))  # to fail before the work
    return tested


def _bar(step: str, events: EventList) -> Any:
    total = events.photons.size
    return tqdm(desc=step, total=total, unit=" photons", unit_scale=True, disable=None, delay=0.25)


@contextmanager
def _whole_file(path: Path) -> Iterator[IO[bytes]]:
    """Yield a seekable stream that replaces `path` on success, gzipped if the name ends in .gz."""
    with atomic_path(path) as partial, partial.open("wb") as out:
        if path.suffix.lower() != ".gz":
            yield out
            return
        with tempfile.TemporaryFile(dir=partial.parent) as plain:
            yield plain
            plain.seek(0)
            with gzip.GzipFile(path.stem, "wb", 4, out, mtime=0) as packed:
                shutil.copyfileobj(plain, packed)
