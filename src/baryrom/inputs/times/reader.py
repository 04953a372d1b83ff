"""A file of times of any kind, told by its first bytes."""

import time
import warnings
from array import array
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import IO, Any

import numpy as np

from baryrom.core.constants import DAY_S, GPS_EPOCH_MJD
from baryrom.inputs.formats import ecsvfile, fitsfile, hdf5file, npyfile
from baryrom.inputs.formats.table import Keywords, Table
from baryrom.inputs.metadata.keywords import interpret, warn_of_the_clock, with_offset
from baryrom.inputs.metadata.places import Place, place_of
from baryrom.inputs.metadata.words import Claims
from baryrom.inputs.packed import MOST_ROWS, check_lines, check_rows, head_of, on_disk, unpacked
from baryrom.inputs.times import tables
from baryrom.inputs.times.readings import Options
from baryrom.inputs.times.textfile import TextFile
from baryrom.observer.ground.sites import location_of
from baryrom.time.calendar import UNIX_EPOCH_MJD
from baryrom.time.scales import on_scale
from baryrom.time.stamps import Stamps


@dataclass(frozen=True)
class Times:
    stamps: Stamps
    place: Place = field(default_factory=Place)
    column: str = ""  # its heading, or else its number
    scale: str = ""  # in which they were written
    claims: Claims = field(default_factory=Claims)
    keywords: Keywords = field(default_factory=Keywords)


def read_times(
    stream: IO[bytes], name: str, column: str | None, options: Options, limit: int = MOST_ROWS
) -> Times:
    """`column` is a heading or a number from 1. Errors give the file, and the line or row."""
    try:
        with ExitStack() as stack:
            content = stack.enter_context(unpacked(stream))
            found = _open_tables(content, name, limit, stack)
            if found is None:
                times = _from_text(TextFile(content, name, column, options), limit)
            else:
                times = from_tables(found, name, column, options, limit)
    except ValueError as error:
        message = str(error)
        raise ValueError(message if message.startswith(name) else f"{name}: {message}") from None
    said = times.claims.formats | times.claims.hints
    if not (times.stamps.scale or options.format or "gps" in said):
        _warn_if_like_unix(float(times.stamps.seconds.max()), name)
    return times


def _open_tables(stream: IO[bytes], name: str, limit: int, stack: ExitStack) -> list[Table] | None:
    """None for plain text."""
    head = head_of(stream)
    if head.startswith(fitsfile.SIGNATURE):
        return fitsfile.fits_tables(stream)
    if head.startswith(npyfile.SIGNATURE):
        return [npyfile.npy_table(stream)]
    if head.startswith(hdf5file.SIGNATURE):
        import h5py

        file = stack.enter_context(h5py.File(stack.enter_context(on_disk(stream)), "r"))
        return [hdf5file.hdf5_table(file)]
    check_lines(stream, limit)
    is_ecsv = ecsvfile.SIGNATURE in head.replace(b"\0", b"")
    return [ecsvfile.ecsv_table(stream, name)] if is_ecsv else None


def _from_text(text: TextFile, limit: int) -> Times:
    choice, keywords = text.layout.choice, text.layout.keywords
    claims = interpret(choice.claims, "", keywords)
    stamps = _joined((with_offset(block, claims) for block in text.read_blocks(claims)), limit)
    warn_of_the_clock(keywords)
    place = place_of(keywords, choice.heading, text.sites)
    return Times(stamps, place, choice.name, _written_in(claims, text.scales), claims, keywords)


def from_tables(
    found: list[Table], name: str, wanted: str | None, options: Options, limit: int = MOST_ROWS
) -> Times:
    chosen = tables.tables_of_times(found, wanted, name)
    chosen = [table for table in chosen if any(len(c.values) for c in table.columns)] or chosen
    descriptions = []

    def blocks() -> Iterator[Stamps]:
        for table in chosen:
            choice = tables.choose_in(table, wanted, options, name)
            column = table.columns[choice.columns[0]]
            claims = interpret(choice.claims, column.unit, column.keywords)
            sites: Any = (
                [] if choice.site is None else np.unique(table.columns[choice.site].values[:])
            )
            place = place_of(
                column.keywords, f"{column.name} {column.unit}", tables.texts_of(sites)
            )
            if not place.moved and (location := location_of(column.values)):
                place = Place(location)
            own = replace(options, coordinate_clock=True) if place.site == "BARYCENTRE" else options
            scale = _written_in(claims, {tables.scale_of(column, claims, own)})
            descriptions.append((place, choice.name, scale, claims, column.keywords))
            for block in tables.read_blocks(table, choice, claims, own):
                yield with_offset(block, claims)

    if len(chosen) > 1:
        check_rows(sum(len(table.columns[0].values) for table in chosen), limit)
    times = Times(_joined(blocks(), limit), *descriptions[0])
    if any(place != times.place for place, *_ in descriptions):
        raise ValueError(f"its tables {chosen[0].name} were taken in different places")
    warn_of_the_clock(times.keywords)
    return times


def _written_in(claims: Claims, scales: set[str]) -> str:
    """A count from an epoch is read as seconds of TT, whatever terrestrial scale it names."""
    counted = claims.epoch is not None and claims.scales
    return " and ".join(sorted(claims.scales if counted else scales))


def _warn_if_like_unix(seconds: float, name: str) -> None:
    """A bare number is GPS, but one that is still to come as GPS may be a Unix time now past."""
    if 0 < time.time() - seconds < (GPS_EPOCH_MJD - UNIX_EPOCH_MJD) * DAY_S:
        warnings.warn(
            f"{name}: {seconds:.0f} is read as GPS seconds, so lies in the future. If it is a Unix "
            "time give --time-format unix; --time-format gps ends this warning",
            stacklevel=2,
        )


def _joined(blocks: Iterable[Stamps], limit: int) -> Stamps:
    """On the scale of the first. The arrays grow in place, so nothing is held twice."""
    seconds, remainder, scale = array("d"), array("d"), None
    for stamps in blocks:
        scale = scale or ("TT" if seconds and stamps.scale else stamps.scale)
        stamps = on_scale(stamps, scale) if scale else stamps
        if stamps.remainder.size or remainder:
            remainder.frombytes(bytes(8 * (len(seconds) - len(remainder))))
            remainder.frombytes(stamps.remainder.tobytes() or bytes(8 * len(stamps)))
        seconds.frombytes(stamps.seconds.tobytes())
        check_rows(len(seconds), limit)
    if not seconds:
        raise ValueError("it holds no times")
    return Stamps(np.frombuffer(seconds), np.array(remainder, copy=False), scale)
