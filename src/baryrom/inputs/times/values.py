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
from baryrom.inputs.metadata.words import FORMATS, SCALES, ZONES, Claims, Date, claims_of
from baryrom.inputs.text import parse_number
from baryrom.inputs.times.readings import Options, Reading, settle
from baryrom.time.calendar import day_length
from baryrom.time.scales import on_scale
from baryrom.time.stamps import Stamps

DATE, CLOCK = r"\d{4}[-/]\d\d[-/]\d\d", r"\d\d?:\d\d(?::\d\d(?:[.,]\d*)?)?"
OFFSET = r"[+-](?:0\d|1[0-4])(?::?[0-5]\d)?"
GROUPED = re.compile(r"\d{1,3}([,. '])\d{3}(\1\d{3})+(?=$|[.,])")  # 1,167,264,018

_WORDS = "|".join(
    sorted({*FORMATS, *SCALES, *ZONES, "ms", "us", "ns", "sec", "days?"}, key=len)[::-1]
)
QUALIFIER = re.compile(
    rf"(?i:[(\[]?({_WORDS})[)\]]?|[ap]\.?m\.?|(utc|gmt)[+-][\d:]+)|Z|[A-Z][a-z]+/[A-Z]\w+|[+-]\d\d:\d\d"
)
_DATED = re.compile(
    r"(?:(\d{4})([-/])(\d\d)\2(\d\d)(?:(?:[T_]| +)(\d\d?)[: ](\d\d)(?:[: ](\d\d(?:[.,]\d*)?))?)?"
    r"|(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d(?:[.,]\d*)?))"
    r"(?: *([ap])\.?m\.?)? *(?:(Z)|(?:UTC|GMT)?([+-])(\d\d?)(?::?([0-5]\d))?)?((?: *[(\[a-z].*)?)",
    re.IGNORECASE | re.ASCII,
)
_WORDED = re.compile(
    rf"(?:({_WORDS}) *[:=]? *)?(.*?)((?: *[(\[]?(?:{_WORDS}|s|d)[)\]]?)*)", re.IGNORECASE
)
_ORDINAL_OF_MJD_ZERO = datetime.date(1858, 11, 17).toordinal()


class Value(NamedTuple):
    time: Date | Decimal
    claims: Claims


def parse_value(text: str) -> Value:
    """All of the text is accounted for, or this raises."""
    if match := _DATED.fullmatch(text):
        return _date(match)
    prefix, number, suffix = _WORDED.fullmatch(text).groups("")  # type: ignore[union-attr]
    if grouped := GROUPED.match(number):
        number = grouped[0].replace(grouped[1], "") + number[grouped.end() :]
    if re.fullmatch(r"\d+,\d+([eE][+-]?\d+)?", number):
        number = number.replace(",", ".")
    try:
        return Value(parse_number(number), claims_of(f"{prefix} {suffix}"))
    except ValueError:
        raise ValueError(
            "is neither a number nor an ISO date such as 2017-01-01T00:00:00"
        ) from None


def _date(match: re.Match[str]) -> Value:
    groups = match.groups("")
    year, month, day, hour, minute, second = (
        (groups[0], *groups[2:7]) if groups[0] else groups[7:13]
    )
    meridiem, zulu, sign, zone_hours, zone_minutes, words = groups[13:]
    if not all(map(QUALIFIER.fullmatch, words.split())):
        raise ValueError(f"ends in {words.strip()[:20]!r}, which is no time scale or offset")
    hours = int(hour or 0)
    try:
        if meridiem and not 1 <= hours <= 12:
            raise ValueError("with AM or PM the hour is 1 to 12")
        if sign and (int(zone_hours) > 14 or not hour):
            raise ValueError("that is no offset from UTC")
        hours = hours % 12 + 12 * (meridiem in "pP") if meridiem else hours
        date = datetime.datetime(int(year), int(month), int(day), hours, int(minute or 0))
        if sign:
            offset = datetime.timedelta(hours=int(zone_hours), minutes=int(zone_minutes or 0))
            date += offset if sign == "-" else -offset
        seconds = Decimal(second.replace(",", ".") or 0)
        if seconds >= 60 and (date.hour, date.minute) != (23, 59):
            raise ValueError("that minute has no such second")
    except (ValueError, OverflowError) as error:
        raise ValueError(f"is not a valid date: {error}") from None
    time = Date(
        date.toordinal() - _ORDINAL_OF_MJD_ZERO, 3600 * date.hour + 60 * date.minute + seconds
    )
    claims = claims_of(f"{words} UTC" if zulu or sign else words)
    if claims.formats == {"gps"}:  # after a date, that is a scale
        claims = Claims(scales=claims.scales | {"GPS"})
    if claims.zones and not sign:
        raise ValueError(
            "names a zone that may mean several things: write an offset such as -05:00"
        )
    return Value(time, claims)


class Instant(NamedTuple):
    """A time that is understood: its reading, and the numbers that go with that."""

    reading: Reading
    mjd: int  # of a date
    whole: float
    part: float


@lru_cache(maxsize=256)
def _settled(heading: Claims, own: Claims, options: Options, magnitude: float | None) -> Reading:
    if heading.epoch is not None and own.formats:  # as in MJD 57970.5
        heading = replace(heading, epoch=None)
    return settle(heading | own, options, magnitude)


def read_instant(text: str, heading: Claims, options: Options) -> Instant:
    try:
        time, claims = parse_value(text)
        if isinstance(time, Date):
            reading, (mjd, number) = _settled(heading, claims, options, None), time
            if number >= DAY_S and float(number) >= day_length(np.array([mjd]), str(reading.scale)):
                raise ValueError("is not a valid date: that minute has no such second")
        else:
            reading, mjd = _settled(heading, claims, options, float(f"{float(time):.2e}")), 0
            number = time.scaleb(-reading.shift)
            if objection := reading.objection(float(number)):
                raise ValueError(objection)
    except ValueError as error:
        raise ValueError(f"{text[:48]!r} {error}") from None
    return Instant(reading, mjd, float(int(number)), float(number - int(number)))


def to_stamps(instants: Sequence[Instant]) -> Stamps:
    """On the scale of the first."""
    rows = defaultdict(list)
    for row, instant in enumerate(instants):
        rows[instant.reading].append(row)
    numbers, parts = np.array([instant[1:] for instant in instants]), np.empty((2, len(instants)))
    scales = []
    for reading, some in rows.items():
        mjd, whole, part = numbers[some].T
        if reading.format == "iso":
            stamps = Stamps.of_clock(mjd, whole, part, str(reading.scale))
        else:
            stamps = reading.stamps(whole, part)
        scales.append(stamps.scale)
        parts[:, some] = on_scale(stamps, scales[0] or "TT").parts()
    return Stamps.of(parts[0], parts[1], scales[0] or ("TT" if any(scales) else None))
