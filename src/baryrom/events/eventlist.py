"""An open event list: its photons, all its other times, and how it is written out anew."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.errors import warn
from baryrom.events.clocks import Counter, clock_of, counter_of, is_present, keywords_for
from baryrom.events.delays import DelayTable, Progress
from baryrom.events.headers import HeaderTimes
from baryrom.events.writer import write_extension
from baryrom.inputs.clock.clock import Clock
from baryrom.inputs.formats.fitsfile import SIGNATURE, Extension, read_extensions
from baryrom.inputs.formats.table import Column, Keywords
from baryrom.inputs.metadata.keywords import in_parts
from baryrom.inputs.metadata.places import place_of
from baryrom.inputs.packed import check_rows, head_of
from baryrom.inputs.times.columns import is_typed_as_time
from baryrom.inputs.times.tables import tables_of_times
from baryrom.time.stamps import COORDINATE_SCALES, Stamps

PHASE_COLUMN = "PULSE_PHASE"
_ROWS = 1 << 19


@dataclass(frozen=True)
class Edits:
    """The changes to make to an event list as it is written out."""

    delays: DelayTable | None  # None if it is barycentred already
    move: bool  # whether the barycentric times are written
    phases: Callable[[Stamps, Floats | None], Floats] | None  # of barycentric times and weights
    weights: str | None  # the column that has them
    mark: Callable[[Any], None]  # says in a header that its times were moved
    history: list[str]


@dataclass
class _Part:
    """One FITS extension of an event list, and where its columns and header hold times."""

    extension: Extension
    photon_column: int | None = None
    counters: dict[int, Counter] = field(default_factory=dict)  # by the index of each time column
    header_times: HeaderTimes | None = None


class EventList:
    """An open FITS event list.

    `photons` has the events' times in seconds. `keywords` has their header's keywords, and `place`
    says where the times were taken.
    """

    def __init__(self, stream: IO[bytes]) -> None:
        if not head_of(stream).startswith(SIGNATURE):
            raise ValueError("it is not a FITS file")
        self._stream, self._parts = stream, list(map(_Part, read_extensions(stream)))
        columns = self._find_photon_columns()
        check_rows(sum(len(column.values) for column in columns))
        self.keywords = Keywords(columns[0].keywords.layers[1:])  # the table's, and the file's
        self.place = place_of(columns[0].keywords)
        if any(place_of(column.keywords) != self.place for column in columns):
            raise ValueError("its tables of events were taken in different places")
        self.photons = self._read_photons()
        self.clock = clock_of(columns[0].keywords, columns[0].unit)
        ends = self.photons if self.photons.size else self._stated_ends()
        self.span = float(ends.min()), float(ends.max())
        self._check_scales()

    def _find_photon_columns(self) -> list[Column]:
        """Return the TIME column of each table of events, and record it in that table's `_Part`."""
        timed = [part.extension.table for part in self._parts if part.extension.table.find("TIME")]
        if not timed:
            raise ValueError("it has no table with a TIME column")
        with warnings.catch_warnings(action="ignore"):  # no table goes unread here
            likeliest, *_ = tables_of_times(timed, "TIME", "")
        columns = []
        for part in self._parts:
            table = part.extension.table
            holds_events = table.name == likeliest.name or table.name.startswith("EVENTS")
            if holds_events and (column := table.find("TIME")):
                part.photon_column = table.columns.index(column)
                part.counters[part.photon_column] = Counter(clock_of(column.keywords, column.unit))
                columns.append(column)
        return columns

    def _read_photons(self) -> Floats:
        blocks: list[Floats] = [np.empty(0)]
        for part in self._parts:
            if part.photon_column is not None:
                blocks += self._seconds(part, part.photon_column)
        return np.concatenate(blocks)

    def _stated_ends(self) -> Floats:
        ends = [in_parts(self.keywords, key, key) for key in ("TSTART", "TSTOP")]
        if None in ends:
            raise ValueError("it holds no events, and has no TSTART and TSTOP")
        return clock_of(self.keywords).read(np.array(ends, float)).seconds

    def require_column(self, name: str) -> None:
        for part in self._parts:
            table = part.extension.table
            if part.photon_column is not None and not table.find(name):
                names = ", ".join(column.name for column in table.columns)
                raise ValueError(f"it has no column {name}: its {table.name} has {names}")

    @property
    def is_barycentred(self) -> bool:
        return self.place.moved and self.place.site == "BARYCENTRE"

    def _check_scales(self) -> None:
        for scale in {each.clock.scale for part in self._parts for each in part.counters.values()}:
            if (scale in COORDINATE_SCALES) != self.is_barycentred:
                where = "at the barycentre" if self.is_barycentred else "not at the barycentre"
                raise ValueError(f"its TIMESYS is {scale}, but by its TIMEREF it is {where}")

    def _seconds(self, part: _Part, index: int) -> Iterator[Floats]:
        column = part.extension.table.columns[index]
        for first in range(0, len(column.values), _ROWS):
            numbers = column.stored(column.values[first : first + _ROWS])
            present = is_present(numbers) & ~part.counters[index].is_placeholder(numbers)
            if index == part.photon_column and not present.all():
                raise ValueError(f"its event in row {first + np.argmin(present) + 1} has no time")
            try:
                yield part.counters[index].clock.read(numbers[present]).seconds
            except ValueError as error:
                raise ValueError(f"its column {column.name} {error}") from None

    def find_other_times(self) -> Floats:
        """Return, in seconds, all the times in the tables and headers other than the photons'.

        Also record where each is, so that `write` can barycentre it.
        """
        seconds: list[Any] = [np.empty(0)]
        for number, part in enumerate(self._parts):
            try:
                seconds += self._other_times_in(part)
            except ValueError as error:
                raise ValueError(
                    f"in extension {part.extension.table.name or number}, {error}"
                ) from None
        return np.concatenate(seconds)

    def _other_times_in(self, part: _Part) -> list[Any]:
        extension = part.extension
        seconds: list[Any] = []
        keywords = keywords_for(extension.keywords, extension, self.keywords)
        if keywords.text("TIMESYS").upper() in COORDINATE_SCALES:
            if place_of(extension.keywords).moved:
                return []
            raise ValueError("TIMESYS is barycentric, but TIMEREF is not")
        for index, column in enumerate(extension.table.columns):
            own = keywords_for(column.keywords, extension, self.keywords)
            if index != part.photon_column and (counter := counter_of(column, own, self.span)):
                part.counters[index] = counter
                seconds += self._seconds(part, index)
        numbers = [index + 1 for index in part.counters]
        times = HeaderTimes(extension.header, keywords, numbers, self.span)
        if part.counters or times.any_of_its_own or part is self._parts[0]:
            part.header_times = times
            seconds.append(np.array(times.seconds))
        return seconds

    def write(self, out: IO[bytes], edits: Edits, progress: Progress) -> None:
        for part in self._parts:
            self._write_part(part, out, edits, progress)

    def _write_part(self, part: _Part, out: IO[bytes], edits: Edits, progress: Progress) -> None:
        header, columns = part.extension.header.copy(), part.extension.table.columns
        moving = part.counters if edits.move else {}
        widths = {index: max(columns[index].values.kind.shape, default=1) for index in moving}
        if edits.move and edits.delays and part.header_times:
            part.header_times.move(header, edits.delays)
            edits.mark(header)
            _mark_columns(header, {index: columns[index] for index in moving})
        phase_index = None
        if edits.phases and part.photon_column is not None:
            phase_index = _add_phase_column(header, columns)
            widths[phase_index] = 1
        if part.photon_column is not None or part is self._parts[0]:
            for line in edits.history:
                header.add_history(ascii(line)[1:-1])  # escaped, and without the quotes

        weights = part.extension.table.find(edits.weights) if edits.weights else None

        def new_columns(block: bytes) -> dict[int, Floats]:
            new = {}
            for index, counter in part.counters.items():
                holds_photons = index == part.photon_column
                if not (edits.move or holds_photons):
                    continue
                numbers = columns[index].stored(columns[index].values.within(block))
                present = is_present(numbers)
                placeholders = present & counter.is_placeholder(numbers)
                times = present & ~placeholders
                stamps = counter.clock.read(numbers[times])
                if edits.delays:
                    stamps = edits.delays.barycentric(stamps)
                if edits.move:
                    new[index] = np.full(numbers.shape, np.nan)
                    new[index][placeholders] = numbers[placeholders]
                    new[index][times] = _as_stored(counter.clock, stamps, numbers.ndim > 1)
                if holds_photons:
                    if edits.phases and phase_index is not None:
                        each = weights.numbers(weights.values.within(block)) if weights else None
                        new[phase_index] = edits.phases(stamps, each)
                    progress(len(stamps))
            return new

        write_extension(self._stream, part.extension, header, widths, new_columns, out)


def _as_stored(clock: Clock, barycentric: Stamps, in_two_parts: bool) -> Floats:
    whole, part = clock.numbers(barycentric)
    return np.column_stack([whole, part]) if in_two_parts else whole + part


def _mark_columns(header: Any, moved: dict[int, Column]) -> None:
    for index, column in moved.items():
        if is_typed_as_time(column):
            header[f"TCTYP{index + 1}"] = "TDB"
        if f"TRPOS{index + 1}" in header:
            header[f"TRPOS{index + 1}"] = "BARYCENTER"


def _add_phase_column(header: Any, columns: list[Column]) -> int:
    """Declare PULSE_PHASE in the header, or reuse a column of that name; return its index."""
    names = [column.name.upper() for column in columns]
    if PHASE_COLUMN not in names:
        header[f"TTYPE{len(names) + 1}"] = PHASE_COLUMN, "in turns, within [0, 1)"
        return len(names)
    warn(f"the list's own {PHASE_COLUMN} is replaced in the output")
    index = names.index(PHASE_COLUMN)
    for stem in ("TSCAL", "TZERO", "TDIM"):
        header.remove(f"{stem}{index + 1}", ignore_missing=True)
    return index
