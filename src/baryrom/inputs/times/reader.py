"""Reading a file of times in any supported format, which is told by its first bytes."""

import time
import warnings
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from typing import IO, NamedTuple

import numpy as np

from baryrom.core.constants import DAY_S, GPS_EPOCH_MJD
from baryrom.core.errors import FileError, blaming_file, warn
from baryrom.inputs.clock.clock import BadValue, Options
from baryrom.inputs.clock.missions import coarse_offset, warn_if_uncorrected
from baryrom.inputs.formats import ecsvfile, fitsfile, hdf5file, npyfile
from baryrom.inputs.formats.table import Column, Keywords, Table
from baryrom.inputs.metadata.comments import not_understood, statement_of
from baryrom.inputs.metadata.places import Place, place_of
from baryrom.inputs.metadata.words import claims_of
from baryrom.inputs.packed import MOST_ROWS, check_lines, check_rows, head_of, on_disk, unpacked
from baryrom.inputs.times.columns import Choice, choose
from baryrom.inputs.times.sample import Sample
from baryrom.inputs.times.tables import ColumnReader, tables_of_times
from baryrom.inputs.times.textfile import TextFile
from baryrom.observer.ground.sites import location_of
from baryrom.time.arguments import on_the_ground
from baryrom.time.calendar import UNIX_EPOCH_MJD
from baryrom.time.scales import on_scale
from baryrom.time.stamps import COORDINATE_SCALES, Stamps

_BLOCK = 1 << 19  # rows of a typed table


class Times(NamedTuple):
    """A file's times, and what it says of them."""

    stamps: Stamps
    place: Place = Place()
    column: str = ""  # its heading, or else its number
    scale: str = ""  # in which they were written
    keywords: Keywords = Keywords()
    assumed: frozenset[str] = frozenset()  # the options that would say what nothing in it does
    unread: str = ""  # the first of its text that was not understood


def read_times(
    stream: IO[bytes], name: str, column: str | None, options: Options, limit: int = MOST_ROWS
) -> Times:
    """Read the times in a text, FITS, HDF5, ECSV or NumPy file, and what the file says of them.

    `column` is a heading or a number from 1. Errors give the file, and the line or row.
    """
    readers: list[ColumnReader] = []  # one for each table, as it is read
    with blaming_file(name), ExitStack() as stack:
        content = stack.enter_context(unpacked(stream))
        text = None
        if (tables := _open_tables(content, name, limit, stack)) is None:
            text = TextFile(content, name, column)
            blocks = _from_text(text, name, column, options, readers)
        else:
            blocks = _from_tables(tables, name, column, options, limit, readers)
        times = _described(_joined(blocks, limit), readers, options, name)
        return times._replace(unread=times.unread or text.remark) if text else times


def _open_tables(stream: IO[bytes], name: str, limit: int, stack: ExitStack) -> list[Table] | None:
    """Return the tables in a FITS, NumPy, HDF5 or ECSV file, or None for plain text."""
    head = head_of(stream)
    if head.startswith(fitsfile.SIGNATURE):
        return fitsfile.fits_tables(stream)
    if head.startswith(npyfile.SIGNATURE):
        return [npyfile.npy_table(stream)]
    if hdf5file.is_hdf5(stream):
        import h5py

        path = stack.enter_context(on_disk(stream))
        file = stack.enter_context(h5py.File(path, "r", locking=False))
        return [hdf5file.hdf5_table(file)]
    check_lines(stream, limit)
    is_ecsv = ecsvfile.SIGNATURE in head.replace(b"\0", b"")  # even in UTF-16
    return [ecsvfile.ecsv_table(stream, name)] if is_ecsv else None


def _reader(
    columns: Sequence[Column], wanted: str | None, options: Options, name: str, clocks: str = ""
) -> ColumnReader:
    def first_time(sample: Sample, heading: str) -> float | None:
        own = Options(scale=options.scale) if claims_of(heading).formats else options
        try:
            with warnings.catch_warnings(action="ignore"):
                reader = ColumnReader(columns, Choice((sample.index,), heading), own)
                return float(reader.read({sample.index: sample.column.values[:1]}).seconds[0])
        except (ValueError, IndexError):
            return None

    choice = choose(columns, wanted, options, first_time, name)
    choice = choice._replace(words=f"{choice.words} {clocks}".strip())
    main = columns[choice.main]
    words = statement_of(choice.words, main.keywords)
    if place_of(main.keywords, f"{words} {main.unit}").site == "BARYCENTRE":
        options = options._replace(coordinate_clock=True)
    return ColumnReader(columns, choice, options)


def _from_text(
    text: TextFile, name: str, wanted: str | None, options: Options, readers: list[ColumnReader]
) -> Iterator[Stamps]:
    with blaming_file(name, text.layout.first_line):
        clocks = " ".join(f"({clock})" for clock in text.layout.clocks)
        readers.append(reader := _reader(text.layout.columns, wanted, options, name, clocks))
    for lines, fields in text.blocks(reader.choice):
        try:
            yield reader.read(fields)
        except BadValue as error:
            is_blank = not fields[reader.choice.main][error.row].strip(' "')
            problem = f"there is no time in column {reader.choice.main + 1}" if is_blank else error
            raise FileError(name, str(problem), lines[error.row]) from None


def _from_tables(
    tables: list[Table],
    name: str,
    wanted: str | None,
    options: Options,
    limit: int,
    readers: list[ColumnReader],
) -> Iterator[Stamps]:
    """Yield blocks of times from the table likeliest to hold them, and any others of its name.

    Each table's reader is appended to `readers`.
    """
    chosen = tables_of_times(tables, wanted, name)
    chosen = [table for table in chosen if any(len(column.values) for column in table.columns)]
    check_rows(sum(min(len(column.values) for column in table.columns) for table in chosen), limit)
    for table in chosen:
        readers.append(reader := _reader(table.columns, wanted, options, name))
        check_rows(len(reader.main.values), limit)
        for first in range(0, len(reader.main.values), _BLOCK):
            rows = slice(first, first + _BLOCK)
            try:
                yield reader.read({k: table.columns[k].values[rows] for k in reader.choice.indices})
            except ValueError as error:
                row = f"row {first + error.row + 1} of " if isinstance(error, BadValue) else ""
                column = reader.main.name or reader.choice.main + 1
                raise ValueError(f"{row}column {column!r} {error}") from None


def _described(stamps: Stamps, readers: list[ColumnReader], options: Options, name: str) -> Times:
    """Return the timestamps with their site, column, scale and the assumptions made to read them.

    Swift's UTCFINIT is applied here, and TDB or TCB at a located site becomes terrestrial time.
    """
    first, keywords = readers[0], readers[0].main.keywords
    place, *other_places = map(_place, readers)
    if any(other != place for other in other_places):
        raise ValueError("its tables were taken in different places")
    if stamps.scale in COORDINATE_SCALES and isinstance(place.site, tuple):
        stamps = stamps if options.coordinate_clock else on_the_ground(stamps, place.site)
    if any(clock.format == "count" and clock.scale == "TT" for clock in first.text_clock.clocks):
        stamps = stamps.later(offset, "TT") if (offset := coarse_offset(keywords)) else stamps
    warn_if_uncorrected(keywords, "only baryrom events --clock corrects it")

    assumed = {clock.assumed for clock in first.text_clock.clocks} - {""}
    if "gps" in claims_of(first.words).formats:
        assumed.discard("--time-format")
    unread = next(not_understood(first.choice.words, keywords), first.choice.stray)
    if "--time-format" in assumed:
        _warn_if_like_unix(float(stamps.seconds.max()), name)
    column = first.main.name or str(first.choice.main + 1)
    scales = first.text_clock.scales
    return Times(stamps, place, column, scales, keywords, frozenset(assumed), unread)


def _place(reader: ColumnReader) -> Place:
    place = place_of(reader.main.keywords, f"{reader.words} {reader.main.unit}", reader.sites)
    location = None if place.moved else location_of(reader.main.values)
    return Place(location) if location else place


def _warn_if_like_unix(seconds: float, name: str) -> None:
    """Warn if a number read as GPS seconds lies in the future, but as a Unix time is past."""
    if 0 < time.time() - seconds < (GPS_EPOCH_MJD - UNIX_EPOCH_MJD) * DAY_S:
        warn(
            f"{name}: {seconds:.0f} is read as GPS seconds, so lies in the future. If it is a Unix "
            "time give --time-format unix; --time-format gps ends this warning"
        )


def _joined(blocks: Iterable[Stamps], limit: int) -> Stamps:
    """Concatenate blocks of timestamps, all on the time scale of the first.

    The arrays grow in place, so nothing is held twice.
    """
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
