"""The text of one time: a number or a date, and any words that go with it."""

import datetime
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from baryrom.core.constants import DAY_S
from baryrom.core.text import parse_number
from baryrom.inputs.metadata.words import FORMATS, SCALES, ZONES, Claims, Date, claims_of
from baryrom.inputs.times.readings import Options, Reading, settle
from baryrom.time.calendar import day_length
from baryrom.time.scales import on_scale
from baryrom.time.stamps import Stamps

DATE = r"\d{4}[-/]\d\d[-/]\d\d"  # 2020-09-13
CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d*)?)?"  # 12:26 or 12:26:40.5
OFFSET = r"[+-](?:0\d|1[0-4])(?::?[0-5]\d)?"  # -05, +0530 or +05:30
GROUPED = re.compile(r"\d{1,3}([,. '])\d{3}(\1\d{3})+(?=$|[.,])")  # 1,167,264,018

# The longest come first, so that `gpst` is not taken for `gps`.
_WORDS = "|".join(
    sorted({*FORMATS, *SCALES, *ZONES, "ms", "us", "ns", "sec", "days?"}, key=len, reverse=True)
)
# A word that says how to read the time beside it.
QUALIFIER = re.compile(
    rf"""(?i: [(\[]? (?:{_WORDS}) [)\]]?  # MJD, (TT), [ns]
        | [ap]\.?m\.?                     # PM, a.m.
        | (?:utc|gmt) [+-] [\d:]+ )       # UTC+5:30
    | Z
    | [A-Z][a-z]+ / [A-Z]\w+              # Europe/Rome
    | [+-]\d\d:\d\d                       # +05:30
    """,
    re.VERBOSE,
)
_DATED = re.compile(
    r"""(?: (?P<year>\d{4}) (?P<mark>[-/]) (?P<month>\d\d) (?P=mark) (?P<day>\d\d)  # 2020-09-13
            (?: (?:[T_]|[ ]+) (?P<hour>\d\d?) [: ] (?P<minute>\d\d)                # T12:26
                (?: [: ] (?P<second>\d\d(?:[.,]\d*)?) )? )?                        # :40.5
          | (?P<compact> \d{8} T \d{6} (?:[.,]\d*)? ) )                 # or 20200913T122640.5
    (?: [ ]* (?P<meridiem>[ap]) \.?m\.? )? [ ]*                                    # PM
    (?: (?P<zulu>Z)
      | (?:UTC|GMT)? (?P<sign>[+-]) (?P<zone_hours>\d\d?) (?: :? (?P<zone_minutes>[0-5]\d) )? )?
    (?P<words> (?: [ ]* [(\[a-z] .* )? )                                           # (TT)
    """,
    re.IGNORECASE | re.ASCII | re.VERBOSE,
)
# Any text at all, split as in "MJD = ", "59105.5" and " d (TT)".
_WORDED = re.compile(
    rf"(?:({_WORDS}) *[:=]? *)?(.*?)((?: *[(\[]?(?:{_WORDS}|s|d)[)\]]?)*)", re.IGNORECASE
)
_ORDINAL_OF_MJD_ZERO = datetime.date(1858, 11, 17).toordinal()


class Value(NamedTuple):
    time: Date | Decimal
    claims: Claims


def parse_value(text: str) -> Value:
    """A date or a number, and what its words say. Any text that is left over is an error."""
    if match := _DATED.fullmatch(text):
        return _dated_value(match.groupdict(""))
    prefix, number, suffix = _WORDED.fullmatch(text).groups("")  # type: ignore[union-attr]
    if grouped := GROUPED.match(number):
        number = grouped[0].replace(grouped[1], "") + number[grouped.end() :]
    if re.fullmatch(r"\d+,\d+([eE][+-]?\d+)?", number):  # a decimal comma
        number = number.replace(",", ".")
    try:
        return Value(parse_number(number), claims_of(f"{prefix} {suffix}"))
    except ValueError:
        raise ValueError(
            "is neither a number nor an ISO date such as 2017-01-01T00:00:00"
        ) from None


def _dated_value(fields: dict[str, str]) -> Value:
    """`fields` are the groups of `_DATED`, with the empty string for those that are absent."""
    words, has_offset = fields["words"], bool(fields["sign"])
    if not all(map(QUALIFIER.fullmatch, words.split())):
        raise ValueError(f"ends in {words.strip()[:20]!r}, which is no time scale or offset")
    if fields["compact"]:
        fields = fields | _split_compact(fields["compact"])
    try:
        date = _date(fields)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"is not a valid date: {error}") from None
    claims = claims_of(f"{words} UTC" if fields["zulu"] or has_offset else words)
    if claims.formats == {"gps"}:  # after a date, that is a scale
        claims = Claims(scales=claims.scales | {"GPS"})
    if claims.zones and not has_offset:
        raise ValueError(
            "names a zone that may mean several things: write an offset such as -05:00"
        )
    return Value(date, claims)


def _split_compact(text: str) -> dict[str, str]:
    """As in 20200913T122640.5."""
    date = {"year": text[:4], "month": text[4:6], "day": text[6:8]}
    return date | {"hour": text[9:11], "minute": text[11:13], "second": text[13:]}


def _date(fields: dict[str, str]) -> Date:
    """With any offset from UTC taken off. `datetime` knows no leap second, so gets no seconds."""
    hour = _hour_of_24(int(fields["hour"] or 0), fields["meridiem"])
    offset = _offset(fields) if fields["sign"] else None
    year, month, day = int(fields["year"]), int(fields["month"]), int(fields["day"])
    moment = datetime.datetime(year, month, day, hour, int(fields["minute"] or 0))
    if offset is not None:
        moment -= offset
    seconds = Decimal(fields["second"].replace(",", ".") or 0)
    if seconds >= 60 and (moment.hour, moment.minute) != (23, 59):
        raise ValueError("that minute has no such second")
    mjd = moment.toordinal() - _ORDINAL_OF_MJD_ZERO
    return Date(mjd, 3600 * moment.hour + 60 * moment.minute + seconds)


def _hour_of_24(hour: int, meridiem: str) -> int:
    """`meridiem` is the A of AM, the P of PM, or empty."""
    if not meridiem:
        return hour
    if not 1 <= hour <= 12:
        raise ValueError("with AM or PM the hour is 1 to 12")
    return hour % 12 + 12 if meridiem.upper() == "P" else hour % 12


def _offset(fields: dict[str, str]) -> datetime.timedelta:
    hours, minutes = int(fields["zone_hours"]), int(fields["zone_minutes"] or 0)
    if hours > 14 or not fields["hour"]:
        raise ValueError("that is no offset from UTC")
    offset = datetime.timedelta(hours=hours, minutes=minutes)
    return -offset if fields["sign"] == "-" else offset


class Instant(NamedTuple):
    """A time that is understood: its reading, and the numbers that go with that."""

    reading: Reading
    mjd: int  # of a date; 0 for a number
    whole: float  # of the number, or of a date's seconds into its day
    part: float  # and its fraction


@lru_cache(maxsize=256)
def _settled(heading: Claims, own: Claims, options: Options, magnitude: float | None) -> Reading:
    if heading.epoch is not None and own.formats:  # as in MJD 57970.5
        heading = replace(heading, epoch=None)
    return settle(heading | own, options, magnitude)


def read_instant(text: str, heading: Claims, options: Options) -> Instant:
    """Understand one time, given what its column's heading says."""
    try:
        time, claims = parse_value(text)
        if isinstance(time, Date):
            reading = _settled(heading, claims, options, None)
            mjd, number = time.mjd, time.seconds
            if number >= DAY_S and float(number) >= day_length(np.array([mjd]), str(reading.scale)):
                raise ValueError("is not a valid date: that minute has no such second")
        else:
            magnitude = float(f"{float(time):.2e}")  # rounded, so that the cache serves
            reading = _settled(heading, claims, options, magnitude)
            mjd, number = 0, time.scaleb(-reading.shift)
            if objection := reading.objection(float(number)):
                raise ValueError(objection)
    except ValueError as error:
        raise ValueError(f"{text[:48]!r} {error}") from None
    return Instant(reading, mjd, float(int(number)), float(number - int(number)))


def to_stamps(instants: Sequence[Instant]) -> Stamps:
    """All on the scale of the first. Those that share a reading are converted together."""
    rows_by_reading = defaultdict(list)
    for row, instant in enumerate(instants):
        rows_by_reading[instant.reading].append(row)
    numbers = np.array([(instant.mjd, instant.whole, instant.part) for instant in instants])
    wholes, parts = np.empty((2, len(instants)))
    scales = []
    for reading, rows in rows_by_reading.items():
        mjd, whole, part = numbers[rows].T
        if reading.format == "iso":
            stamps = Stamps.of_clock(mjd, whole, part, str(reading.scale))
        else:
            stamps = reading.stamps(whole, part)
        scales.append(stamps.scale)
        wholes[rows], parts[rows] = on_scale(stamps, scales[0] or "TT").parts()
    # Bare GPS seconds have no scale; but beside times that have one, they are terrestrial.
    scale = (scales[0] or "TT") if any(scales) else None
    return Stamps.of(wholes, parts, scale)
