"""A file of times of any kind, told by its first bytes."""

import time
from array import array
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import IO, NamedTuple

import numpy as np

from baryrom.core.constants import DAY_S, GPS_EPOCH_MJD
from baryrom.core.errors import warn
from baryrom.inputs.formats import ecsvfile, fitsfile, hdf5file, npyfile
from baryrom.inputs.formats.table import Keywords, Table
from baryrom.inputs.metadata.keywords import interpret, warn_of_the_clock, with_offset
from baryrom.inputs.metadata.places import Place, place_of
from baryrom.inputs.metadata.words import Claims
from baryrom.inputs.packed import MOST_ROWS, check_lines, check_rows, head_of, on_disk, unpacked
from baryrom.inputs.times import tables
from baryrom.inputs.times.columns import Choice
from baryrom.inputs.times.readings import Options
from baryrom.inputs.times.textfile import TextFile
from baryrom.observer.ground.sites import location_of
from baryrom.time.calendar import UNIX_EPOCH_MJD
from baryrom.time.scales import on_scale
from baryrom.time.stamps import Stamps


@dataclass(frozen=True)
class Times:
    """A file's times, and what it says of them."""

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
                times = _from_tables(found, name, column, options, limit)
    except ValueError as error:
        message = str(error)
        raise ValueError(message if message.startswith(name) else f"{name}: {message}") from None
    said = times.claims.formats | times.claims.hints
    if not (times.stamps.scale or options.format or "gps" in said):
        _warn_if_like_unix(float(times.stamps.seconds.max()), name)
    return times


def _open_tables(stream: IO[bytes], name: str, limit: int, stack: ExitStack) -> list[Table] | None:
    """The tables in a file, by the reader for its first bytes; or None for plain text."""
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
    is_ecsv = ecsvfile.SIGNATURE in head.replace(b"\0", b"")  # even in UTF-16
    return [ecsvfile.ecsv_table(stream, name)] if is_ecsv else None


def _from_text(text: TextFile, limit: int) -> Times:
    choice, keywords = text.layout.choice, text.layout.keywords
    claims = interpret(choice.claims, "", keywords)
    stamps = _joined((with_offset(block, claims) for block in text.read_blocks(claims)), limit)
    warn_of_the_clock(keywords)
    place = place_of(keywords, choice.heading, text.sites)
    return Times(stamps, place, choice.name, _written_in(claims, text.scales), claims, keywords)


class _Description(NamedTuple):
    """What one table says of its times."""

    choice: Choice
    place: Place
    claims: Claims
    keywords: Keywords
    options: Options  # with which to read them
    scale: str


def _describe(table: Table, wanted: str | None, options: Options, name: str) -> _Description:
    choice = tables.choose_in(table, wanted, options, name)
    column = table.columns[choice.main]
    claims = interpret(choice.claims, column.unit, column.keywords)
    sites = []
    if choice.site is not None:
        sites = tables.texts_of(np.unique(table.columns[choice.site].values[:]))
    place = place_of(column.keywords, f"{column.name} {column.unit}", sites)
    if not place.moved and (location := location_of(column.values)):
        place = Place(location)
    if place.site == "BARYCENTRE":
        options = replace(options, coordinate_clock=True)
    scale = _written_in(claims, {tables.scale_of(column, claims, options)})
    return _Description(choice, place, claims, column.keywords, options, scale)


def _from_tables(
    found: list[Table], name: str, wanted: str | None, options: Options, limit: int
) -> Times:
    """The times of the likeliest table, and then of any others with its name."""
    chosen = tables.tables_of_times(found, wanted, name)
    filled = [table for table in chosen if any(len(column.values) for column in table.columns)]
    chosen = filled or chosen
    if len(chosen) > 1:
        check_rows(sum(len(table.columns[0].values) for table in chosen), limit)
    descriptions = []  # filled as the tables are read

    def blocks() -> Iterator[Stamps]:
        for table in chosen:
            said = _describe(table, wanted, options, name)
            descriptions.append(said)
            for block in tables.read_blocks(table, said.choice, said.claims, said.options):
                yield with_offset(block, said.claims)

    stamps = _joined(blocks(), limit)
    first, *others = descriptions
    if any(other.place != first.place for other in others):
        raise ValueError(f"its tables {chosen[0].name} were taken in different places")
    warn_of_the_clock(first.keywords)
    return Times(stamps, first.place, first.choice.name, first.scale, first.claims, first.keywords)


def _written_in(claims: Claims, scales: set[str]) -> str:
    """The name of the file's time scale, given those of its rows.

    A count from an epoch is read as seconds of TT, so for that the header's own scale is named.
    """
    counted = claims.epoch is not None and claims.scales
    return " and ".join(sorted(claims.scales if counted else scales))


def _warn_if_like_unix(seconds: float, name: str) -> None:
    """A bare number is GPS, but one that is still to come as GPS may be a Unix time now past."""
    if 0 < time.time() - seconds < (GPS_EPOCH_MJD - UNIX_EPOCH_MJD) * DAY_S:
        warn(
            f"{name}: {seconds:.0f} is read as GPS seconds, so lies in the future. If it is a Unix "
            "time give --time-format unix; --time-format gps ends this warning"
        )


def _joined(blocks: Iterable[Stamps], limit: int) -> Stamps:
    """All on the scale of the first. The arrays grow in place, so nothing is held twice."""
    seconds, remainder, scale = array("d"), array("d"), None
    for stamps in blocks:
        if scale is None and stamps.scale:
            scale = "TT" if seconds else stamps.scale  # any earlier ones were bare GPS seconds
        if scale:
            stamps = on_scale(stamps, scale)
        if stamps.remainder.size:
            _pad_with_zeros(remainder, len(seconds))
            remainder.frombytes(stamps.remainder.tobytes())
        seconds.frombytes(stamps.seconds.tobytes())
        check_rows(len(seconds), limit)
    if not seconds:
        raise ValueError("it holds no times")
    if remainder:
        _pad_with_zeros(remainder, len(seconds))
    return Stamps(np.frombuffer(seconds), np.array(remainder, copy=False), scale)


def _pad_with_zeros(numbers: "array[float]", length: int) -> None:
    numbers.frombytes(bytes(numbers.itemsize * (length - len(numbers))))
