"""One time, written as GPS seconds or as an ISO date."""

import datetime
import re
import warnings
from functools import lru_cache

from baryrom.core.checks import without_downloads
from baryrom.inputs.text import parse_number

_ISO = re.compile(
    r"(\d{4})([-/])(\d\d)\2(\d\d)"
    r"(?:[T ](\d\d?):(\d\d)(?::(\d\d(?:[.,]\d*)?))?)?"
    r" ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)
_ONE_DAY = datetime.timedelta(days=1)


def parse_instant(text: str) -> float:
    """GPS seconds. A date is UTC unless it states an offset."""
    if match := _ISO.fullmatch(text):
        return _from_date(text, match)
    try:
        gps = float(parse_number(text))
    except ValueError:
        raise ValueError(
            f"{text[:40]!r} is neither GPS seconds nor an ISO date such as 2017-01-01T00:00:00"
        ) from None
    if 15_000 < gps < 100_000:
        raise ValueError(f"{text} looks like an MJD: give GPS seconds or ISO dates")
    if 2_415_000 < gps < 2_500_000:
        raise ValueError(f"{text} looks like a Julian date, not GPS seconds or an ISO date")
    return gps


def _from_date(text: str, match: re.Match[str]) -> float:
    year, _, month, day, hour, minute, second, sign, zone_hours, zone_minutes = match.groups("0")
    offset = datetime.timedelta(hours=int(zone_hours), minutes=int(zone_minutes))
    try:
        local = datetime.datetime(int(year), int(month), int(day), int(hour), int(minute))
        utc = local + offset if sign == "-" else local - offset
        date, seconds = utc.date(), float(second.replace(",", "."))
        start = _midnight(date) + 3600 * utc.hour + 60 * utc.minute
        last_minute = (utc.hour, utc.minute) == (23, 59)
        if seconds >= (_midnight(date + _ONE_DAY) - start if last_minute else 60):
            raise ValueError("that minute has no such second")
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{text!r} is not a valid date: {error}") from None
    return start + seconds


@lru_cache(maxsize=32768)
def _midnight(date: datetime.date) -> int:
    from astropy.time import Time

    with warnings.catch_warnings():  # a future date can only assume no further leap second
        warnings.filterwarnings("ignore", ".*dubious year.*")
        return round(without_downloads(lambda: Time(date.isoformat(), scale="utc").gps))
