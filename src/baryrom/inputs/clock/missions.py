"""What must be added to the times of NuSTAR, Swift and RXTE, whose clocks drift.

The formulas are those of HEASoft's barycorr. T is the time in seconds from the mission's epoch.
"""

from collections.abc import Callable
from typing import IO, NamedTuple

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S
from baryrom.core.errors import blaming_file, warn
from baryrom.core.text import parse_number, read_lines
from baryrom.inputs.clock.clock import Clock
from baryrom.inputs.formats.fitsfile import SIGNATURE, fits_tables
from baryrom.inputs.formats.table import Keywords, Table
from baryrom.inputs.metadata.keywords import header_of, leap_seconds_since
from baryrom.inputs.metadata.places import mission_of
from baryrom.inputs.metadata.words import SECONDS_IN, unit_of
from baryrom.inputs.packed import head_of, open_unpacked
from baryrom.time.scales import on_scale

# In GPS seconds: the starts of the years 2010, 2001 and 1994 in UTC.
_EPOCHS = {"NUSTAR": 946_339_215.0, "SWIFT": 662_342_413.0, "XTE": 441_417_609.0}
_SWIFT_EPOCH_MJD = 51910
_XTE_DELAYS_S = {"PCA": 16e-6, "HEXTE": 1e-6}
_MARGIN_S = 1e-3  # by which rounding, as of MJDREF, may put a time beyond a clock file's end
_XTE_CORRECTED_S, _XTE_NO_TIMEZERO_S = 5e-5, 0.5  # what values of TIERABSO say


class ClockFile(NamedTuple):
    """A mission's clock corrections, as rows in order of time, each valid from start to stop."""

    name: str
    starts: Floats
    stops: Floats
    formula: Callable[[np.ndarray, Floats], Floats]  # the seconds to add, from the rows and T
    accuracy_s: float | None = None  # for TIERABSO
    epoch: float = 0.0  # the GPS time at which T is zero

    def _rows(self, times: Floats) -> np.ndarray:
        return np.maximum(np.searchsorted(self.starts, times, "right") - 1, 0)

    def covers(self, times: Floats) -> np.ndarray:
        stops = self.stops[self._rows(times)]
        return (times >= self.starts[0] - _MARGIN_S) & (times <= stops + _MARGIN_S)

    def correction(self, times: Floats) -> Floats:
        """Return the clock correction, in seconds, to add to each of these mission times.

        A time that the file does not cover takes the correction of the last covered time before it,
        or else of the first covered time.
        """
        rows = self._rows(times)
        return self.formula(rows, np.clip(times, self.starts[0], self.stops[rows]))


def is_corrected(keywords: Keywords) -> bool | None:
    """Return whether a header shows that the mission's clock correction has been applied.

    Return None for Fermi, or if the header does not say and the mission is not known to need one.
    """
    mission, applied = mission_of(keywords), keywords.text("CLOCKAPP", "CLOCKCOR").upper()
    if mission == "XTE":  # whose raw lists say CLOCKAPP = T, for TIMEZERO alone
        return keywords.number("TIERABSO", default=1) <= _XTE_CORRECTED_S * (1 + 1e-6)
    if mission == "FERMI" or not (applied or mission in _EPOCHS):  # Fermi's is set by GPS
        return None
    return applied in ("T", "TRUE", "Y", "YES", "1")


def warn_if_uncorrected(keywords: Keywords, advice: str) -> None:
    if is_corrected(keywords) is False:
        but = ", but for UTCFINIT" if keywords.text("UTCFINIT") else ""
        advice = advice if mission_of(keywords) in _EPOCHS else "use the mission's own tools"
        warn(f"by the header, the mission's clock is uncorrected{but}: {advice}")


def coarse_offset(keywords: Keywords) -> float:
    """Return Swift's clock offset in seconds from UTCFINIT, for use when there is no clock file.

    Mission time + UTCFINIT counts UTC days of 86,400 s, so leap seconds are added. The offset is
    zero if there is no UTCFINIT, or if the clock is corrected already.
    """
    if not keywords.text("UTCFINIT") or is_corrected(keywords):
        return 0.0
    if not keywords.text("TSTART") or (epoch := header_of(keywords).epoch) is None:
        raise ValueError("its UTCFINIT cannot be applied without TSTART and MJDREF")
    offset = float(keywords.number("UTCFINIT"))
    start = np.array([float(keywords.number("TSTART")) + offset])
    return offset + float(leap_seconds_since(float(epoch), start)[0])


def read_clock_file(path: str, events: Keywords) -> ClockFile:
    """Read a NuSTAR, Swift or RXTE clock file, for the event list whose keywords are `events`."""
    mission = mission_of(events)
    if mission not in _EPOCHS:
        named = events.text("TELESCOP") or "absent"
        raise ValueError(f"its TELESCOP is {named}, and --clock is for NuSTAR, Swift and RXTE")
    if is_corrected(events):
        raise ValueError("by its header its clock is corrected already: leave out --clock")
    with open_unpacked(path) as stream:
        if head_of(stream).startswith(SIGNATURE):
            own, clock = _from_fits(path, fits_tables(stream))
        else:
            own, clock = "XTE", _from_tdc(path, stream, events)
        if own != mission:
            raise ValueError(f"it is a clock file of {own}, but the events are from {mission}")
        if not (clock.starts.size and np.all(np.diff(clock.starts) >= 0)):
            raise ValueError("it has no rows, or they are not in order of time")
    return clock._replace(epoch=_EPOCHS[mission])


def _from_fits(name: str, tables: list[Table]) -> tuple[str, ClockFile]:
    by_name = {table.name: table for table in tables}
    if table := by_name.get("NU_FINE_CLOCK"):
        knots = _mission_times(table, "TIME", "NUSTAR")
        return "NUSTAR", _hermite(name, knots, *_columns(table, "CLOCK_OFF_CORR CLOCK_FREQ_CORR"))
    if not (table := by_name.get("CLOCK_CORRECT")):
        raise ValueError("it has neither of the extensions NU_FINE_CLOCK and CLOCK_CORRECT")
    # The two missions' tables are alike but for their sign, so the file must say whose it is.
    if not (mission := mission_of(table.columns[0].keywords)):
        raise ValueError("its TELESCOP names no mission, so the sign of its terms is not known")
    starts, stops = (_mission_times(table, name, mission) for name in ("TSTART", "TSTOP"))
    quadratic = _quadratic(starts / DAY_S, *_columns(table, "C0 C1 C2"))

    def swifts(rows: np.ndarray, times: Floats) -> Floats:
        """Return Swift's clock correction in seconds, from each time's row of the clock file.

        The rows are cut at leap seconds, so leap seconds are counted from well within the row.
        """
        margin = np.minimum(60.0, (stops - starts)[rows] / 2)
        within = np.clip(times, starts[rows] + margin, stops[rows] - margin)
        to_utc = -quadratic(rows, times)
        return to_utc + leap_seconds_since(_SWIFT_EPOCH_MJD, within + to_utc)

    if mission == "SWIFT":
        return mission, ClockFile(name, starts, stops, swifts, 1e-5)
    return mission, ClockFile(name, starts, stops, quadratic)


def _columns(table: Table, names: str) -> list[Floats]:
    columns = []
    for name in names.split():
        if not (column := table.find(name)):
            raise ValueError(f"its {table.name} has no column {name}")
        columns.append(column.numbers())
        if columns[-1].ndim != 1 or not np.isfinite(columns[-1]).all():
            raise ValueError(f"its column {name} does not have one finite number in each row")
    return columns


def _mission_times(table: Table, name: str, mission: str) -> Floats:
    """Return a clock file's column in seconds from the mission's epoch.

    The file may have another unit or MJDREF.
    """
    (numbers,), column = _columns(table, name), table.find(name)
    assert column
    header = header_of(column.keywords, column.unit)
    unit = unit_of(header.unit) if header.unit else header.default_unit or "s"
    if unit not in SECONDS_IN:
        raise ValueError(f"its column {name} is in {header.unit}, which is no unit of time")
    seconds = numbers * float(SECONDS_IN[unit]) + float(header.offset_s)
    if header.epoch is None or mission not in _EPOCHS:
        return seconds
    start = Clock("count", header.scale or "TT", epoch=header.epoch).start()
    shift = float(on_scale(start, "TT").seconds[0]) - _EPOCHS[mission]
    return seconds + shift if abs(shift) > _MARGIN_S else seconds


def _quadratic(
    first_days: Floats, c0: Floats, c1: Floats, c2: Floats
) -> Callable[[np.ndarray, Floats], Floats]:
    """Return a function of rows and times that gives a clock file's quadratic, in seconds.

    The quadratic is C0 + C1 x + C2 x² microseconds, x days after each row's first day.
    """

    def formula(rows: np.ndarray, times: Floats) -> Floats:
        x = times / DAY_S - first_days[rows]
        return 1e-6 * (c0[rows] + x * (c1[rows] + x * c2[rows]))

    return formula


def _hermite(name: str, knots: Floats, values: Floats, slopes: Floats) -> ClockFile:
    """Return a `ClockFile` that interpolates by cubics through the knots' values and slopes."""
    before = np.flatnonzero(np.diff(knots) != 0)  # a knot may be given twice, at a jump

    def formula(rows: np.ndarray, times: Floats) -> Floats:
        left, right = before[rows], before[rows] + 1
        width, rise = knots[right] - knots[left], values[right] - values[left]
        u, first, last = (times - knots[left]) / width, width * slopes[left], width * slopes[right]
        bend = 3 * rise - 2 * first - last + u * (first + last - 2 * rise)
        return values[left] + u * (first + u * bend)

    return ClockFile(name, knots[before], knots[before + 1], formula)


def _from_tdc(name: str, stream: IO[bytes], events: Keywords) -> ClockFile:
    """Read RXTE's clock file, tdc.dat, for the event list whose keywords are `events`.

    A line has C0, C1, C2 and the last day on which they hold, or else opens a block.
    """
    rows, block = [], None  # which has the day from which its rows count, and their TIMEZERO
    for number, line in enumerate(read_lines(stream, name), 1):
        if not (words := line.partition("#")[0].split()):
            continue
        with blaming_file(name, number):
            if len(words) != 4 or (block is None and parse_number(words[3]) >= 0):
                raise ValueError("it is neither a FITS clock file nor RXTE's tdc.dat")
            *terms, end = (float(parse_number(word)) for word in words)
        if end < 0 and terms[0] < 0:
            break
        if end < 0:
            block = terms[:2]
        elif block:
            rows.append([*block, *terms, block[0] + end])
    first_days, zeros, c0, c1, c2, last_days = np.reshape(rows, (-1, 6)).T
    stops = DAY_S * np.maximum.accumulate(last_days)  # the first row that ends after T serves it
    offsets = np.full(stops.size, -_XTE_DELAYS_S.get(events.text("INSTRUME").upper(), 0.0))
    own_zero = float(header_of(events).offset_s)
    if events.number("TIERABSO", default=1) > _XTE_NO_TIMEZERO_S and abs(own_zero) < DAY_S:
        offsets += zeros - own_zero
    starts = np.append(DAY_S * first_days[:1], stops[:-1])
    quadratic = _quadratic(first_days, c0 + 1e6 * offsets, c1, c2)
    return ClockFile(name, starts, stops, quadratic, 5e-6)
