"""Barycentre the times in a FITS header, and write the keywords that mark it as barycentred."""

import datetime
import math
import re
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from baryrom.core.constants import DAY_S
from baryrom.events.clocks import Counter, any_are_near, clock_of
from baryrom.events.delays import DelayTable
from baryrom.inputs.clock.clock import Clock, Options
from baryrom.inputs.clock.written import read_text
from baryrom.inputs.formats.table import Keywords, plain_key
from baryrom.inputs.metadata.keywords import OFFSET_KEYS, in_parts
from baryrom.time.stamps import Stamps

_COUNTS = ("TSTART", "TSTOP", "TRIGTIME")
_COLUMN_LIMITS = ("TLMIN", "TLMAX", "TDMIN", "TDMAX")
# Each date, and the count that it restates if it does.
_DATES = {"DATE-OBS": "TSTART", "DATE-BEG": "TSTART", "DATE-END": "TSTOP", "DATE-AVG": ""}
_DATES |= {name.replace("DATE", "MJD"): count for name, count in _DATES.items()}
_DATES |= {name.replace("-", "_"): count for name, count in _DATES.items()}
# A data subspace: DSTYP2 = 'TIME' makes DSVAL2, and 2DSVAL2 and so on, ranges such as 10:20,30:
_SUBSPACE = re.compile(r"\d*DSVA?L?(\d+)")
_NUMBER = re.compile(r"[+-]?\d+\.?\d*(?:[Ee][+-]?\d+)?")
_MJD_ZERO = datetime.datetime(1858, 11, 17)


class _Count(NamedTuple):
    """A time that a header gives as a number."""

    clock: Clock
    stamps: Stamps  # of which there is one

    def moved(self, table: DelayTable) -> tuple[float, float]:
        """Return the header's number for this time once barycentred, as a whole and a part."""
        whole, part = self.clock.numbers(table.barycentric(self.stamps))
        return float(whole[0]), float(part[0])


class HeaderTimes:
    """The times that one header states: as counts, as ranges of counts, and as dates."""

    def __init__(
        self, header: Any, keywords: Keywords, columns: Iterable[int], photons: tuple[float, float]
    ) -> None:
        """Find the times that a FITS header states.

        `keywords` has the header's own, with those of the photons' table as defaults. `columns` are
        the numbers, from 1, of the time columns, whose limits are barycentred too. `photons` is the
        first and the last photon's time.
        """
        self._header, self._keywords, self._photons = header, keywords, photons
        self._clock = clock_of(keywords)
        self._numbers = {key: in_parts(keywords, key, key) for key in _COUNTS}
        counts = {key: self._count(number) for key, number in self._numbers.items()}
        self._counts = {key: count for key, count in counts.items() if count}
        self._counts |= self._find_column_limits(list(columns))
        self._ranges = {
            key: self._find_edges(header[key]) for key in header if self._is_a_range_of_times(key)
        }
        self._dates = self._find_dates()

    def _find_column_limits(self, columns: list[int]) -> dict[str, _Count]:
        limits = {}
        for key in (f"{stem}{number}" for stem in _COLUMN_LIMITS for number in columns):
            value = self._header.get(key)
            limit = np.array([value if isinstance(value, int | float) else 0.0], float)
            if any_are_near(self._clock, limit, self._photons):
                limits[key] = _Count(self._clock, self._clock.read(limit))
        return limits

    def _find_edges(self, ranges: str) -> dict[str, _Count]:
        """Return the times in a text of ranges such as "10:20,30:", keyed by the text of each."""
        edges = {text: self._count(Decimal(text)) for text in _NUMBER.findall(ranges)}
        return {text: edge for text, edge in edges.items() if edge}

    def _find_dates(self) -> dict[str, Stamps]:
        dates = {}
        for key, count_key in _DATES.items():
            if not self._header.get(key):
                continue
            if count_key in self._counts:
                dates[key] = self._counts[count_key].stamps
            else:
                dates[key] = self._stated_date(key, str(self._clock.scale))
        return dates

    def _is_a_range_of_times(self, key: str) -> bool:
        subspace = _SUBSPACE.fullmatch(key)
        if not subspace or ":" not in str(self._header[key]):
            return False
        return str(self._header.get(f"DSTYP{subspace[1]}", "")).strip().upper() == "TIME"

    def _count(self, number: Decimal | None) -> _Count | None:
        """Read a header's number as a time; return None if it is missing or a placeholder."""
        if number is None:
            return None
        counter = Counter.near(self._clock, float(number), self._photons)
        parts = np.array([divmod(number, 1)], dtype=float)
        if counter.is_placeholder(parts)[0]:
            return None
        return _Count(counter.clock, counter.clock.read(parts))

    def _stated_date(self, key: str, scale: str) -> Stamps:
        text = self._keywords.text(plain_key(key)).removesuffix("Z")
        if key.startswith("MJD"):
            return read_text(text.split()[0], Options("mjd", scale))
        if "T" not in text:  # the time of day may be apart, as TIME-OBS is from DATE-OBS
            text = f"{text} {self._header.get(key.replace('DATE', 'TIME'), '')}"
        return read_text(text, Options("iso", scale))

    @property
    def any_of_its_own(self) -> bool:
        """Return whether the header has time keywords of its own, and not only inherited ones."""
        keys = (*self._counts, *self._dates, *self._ranges)
        keys += ("TSTARTI", "TIMESYS", "TIMEREF", "MJDREF", "MJDREFI")
        return any(key in self._header for key in keys)

    @property
    def seconds(self) -> list[float]:
        edges = [edge for edges in self._ranges.values() for edge in edges.values()]
        times = [count.stamps for count in (*self._counts.values(), *edges)]
        times += self._dates.values()
        return [float(stamps.seconds[0]) for stamps in times]

    def move(self, header: Any, table: DelayTable) -> None:
        """Write the barycentred times into `header`, a copy of the header that they came from."""
        moved = {}
        for key, count in self._counts.items():
            whole, part = count.moved(table)
            moved[key] = whole + part
            if key in header:
                _set_number(header, key, whole + part)
            if f"{key}I" in header and f"{key}F" in header:
                header[f"{key}I"] = int(whole + math.floor(part))
                _set_number(header, f"{key}F", part % 1)
        if {"TSTART", "TSTOP"} <= moved.keys() and self._telapse_is_the_span():
            _set_number(header, "TELAPSE", moved["TSTOP"] - moved["TSTART"])
        for key, stamps in self._dates.items():
            _set_date(header, key, table.barycentric(stamps))
        for key, edges in self._ranges.items():
            header[key] = _moved_ranges(header[key], edges, table)

    def _telapse_is_the_span(self) -> bool:
        stated = self._header.get("TELAPSE")
        span = float((self._numbers["TSTOP"] or 0) - (self._numbers["TSTART"] or 0))
        return isinstance(stated, int | float) and abs(stated - span) < 1e-3


def _moved_ranges(text: str, edges: dict[str, _Count], table: DelayTable) -> str:
    def moved(edge: re.Match[str]) -> str:
        if edge[0] not in edges:
            return edge[0]
        whole, part = edges[edge[0]].moved(table)
        return repr(whole + part)

    return _NUMBER.sub(moved, text)


def _set_number(header: Any, key: str, number: float) -> None:
    """Set a header's keyword to a number with all its digits.

    Astropy would keep only as many as fit twenty columns.
    """
    from astropy.io.fits import Card

    text = f"{key:8}= {repr(number).upper():>20} / {header.comments[key]}"
    place = header.index(key)
    del header[key]
    header.insert(place, Card.fromstring(text.removesuffix(" / ")[:80]))


def _set_date(header: Any, key: str, stamps: Stamps) -> None:
    day, fraction = (float(part[0]) for part in stamps.mjd())
    if key.startswith("MJD"):
        _set_number(header, key, day + fraction)
        return
    date = _MJD_ZERO + datetime.timedelta(days=day, seconds=fraction * DAY_S)
    clock = key.replace("DATE", "TIME")
    if clock in header:
        header[clock] = date.time().isoformat("seconds")
    if clock in header and "T" not in str(header[key]):
        header[key] = date.date().isoformat()
    else:
        header[key] = date.isoformat(
            timespec="microseconds" if "." in str(header[key]) else "seconds"
        )


def mark_as_barycentred(header: Any, ra: float, dec: float, ephemeris: str) -> None:
    """Mark a header as barycentred, with the keywords that barycorr and gtbary write.

    `ra` and `dec` are in radians.
    """
    for key in OFFSET_KEYS:
        if key in header:
            header[key] = 0 if key == "TIMEZERI" else 0.0
    replaced = "RA_OBJ", "DEC_OBJ", "CREATOR", "UTCFINIT"
    if old := [f"{key}={header[key]}" for key in replaced if key in header]:
        header.add_history(f"Before barycentring: {', '.join(old)}")
    header.remove("UTCFINIT", ignore_missing=True)  # or another program might add it again
    frame = "FK5" if ephemeris == "JPL-DE200" else "ICRS"
    header["TIMESYS"] = "TDB", "Barycentric Dynamical Time"
    header["TIMEREF"] = "SOLARSYSTEM", "times are at the solar system's barycentre"
    header["TREFPOS"] = "BARYCENTER", "the same, by the FITS standard"
    header["TREFDIR"] = "RA_OBJ,DEC_OBJ", "the direction used for barycentring"
    header["TIMEZERO"] = 0.0, "any offset has been added to the times"
    header["PLEPHEM"] = ephemeris, "the ephemeris used for barycentring"
    for axis, degrees in (("RA", math.degrees(ra) % 360), ("DEC", math.degrees(dec))):
        header[f"{axis}_OBJ"] = degrees, "[deg] used for barycentring"
        if f"{axis}_NOM" not in header:  # where gtbary puts it; but it may be the tangent point
            header[f"{axis}_NOM"] = degrees, "[deg] used for barycentring"
    header["RADECSYS"] = frame
    if "RADESYS" in header:
        header["RADESYS"] = frame


def ephemeris_label(ephemeris: Any) -> str:
    """Return an ephemeris's name for PLEPHEM: JPL-DE405 for DE405, de405.bsp or JPL-DE405."""
    name = Path(str(ephemeris).strip()).name
    number = re.search(r"(?i)(?:DE-?|^(?:lnx|linux|unx)\w+\.)(\d{3})", name)
    return f"JPL-DE{number[1]}" if number else ascii(name)[1:-1]
