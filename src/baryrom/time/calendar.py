"""Dates on a time scale, as seconds. UTC's leap seconds are those of `astropy-iers-data`."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import astropy_iers_data
import erfa
import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S, GPS_EPOCH_MJD, TAI_MINUS_GPS_S, TT_MINUS_GPS_S
from baryrom.core.errors import warn

UNIX_EPOCH_MJD = 40587
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_UTC_MJDS = 36_933, 1_000_000  # from before UTC began


@cache
def _load_leap_seconds() -> None:
    """Load the installed leap seconds into ERFA's table.

    Astropy reads that table too, and no longer fills it by itself.
    """
    lines = Path(astropy_iers_data.IERS_LEAP_SECOND_FILE).read_text().splitlines()
    rows = [line.split() for line in lines if line.strip() and not line.startswith("#")]
    leaps = [(int(year), int(month), float(count)) for _, _, month, year, count in rows]
    erfa.leap_seconds.update(np.array(leaps, erfa.dt_eraLEAPSECOND))


@cache
def _expiry() -> tuple[str, float]:
    """Return the date on which the table of leap seconds expires, in words and as an MJD."""
    text = Path(astropy_iers_data.IERS_LEAP_SECOND_FILE).read_text()
    (date,) = re.findall(r"File expires on (.*\d)", text)
    day, month, year = date.split()
    return date, erfa.cal2jd(int(year), _MONTHS.index(month[:3]) + 1, int(day))[1]


def warn_if_leaps_are_unknown(mjd: Floats) -> None:
    """Warn if any of these UTC days is after the table of leap seconds expires."""
    date, last_day = _expiry()
    if np.any(mjd >= last_day + 1):
        warn(
            f"the table of leap seconds expires on {date}, so a later time in UTC may be a second "
            "or more off. `pip install --upgrade astropy-iers-data` extends the table"
        )


def without_downloads(action: Callable[[], Any]) -> Any:
    """Call `action` and return its result, with astropy held to the installed leap seconds.

    Astropy would otherwise download a new table on meeting UTC.
    """
    from astropy.utils import iers

    _load_leap_seconds()
    with iers.conf.set_temp("auto_download", False):
        return action()


def _tai_minus_utc(mjd: Floats) -> tuple[Floats, Floats]:
    """Return TAI − UTC in seconds at the start of each day, and at its end before any leap."""
    _load_leap_seconds()
    days = np.clip(mjd, *_UTC_MJDS).astype(np.int64)
    year, month, day, _ = erfa.jd2cal(erfa.DJM0, np.arange(days.min(), days.max() + 1))
    at_start, _ = erfa.ufunc.dat(year, month, day, 0)
    at_end, _ = erfa.ufunc.dat(year, month, day, 1)
    rows = days - days.min()
    return at_start[rows], at_end[rows]


def day_length(mjd: Floats, scale: str) -> Floats | float:
    """Return the length of each day on a time scale, in seconds, counting any UTC leap second."""
    if scale != "UTC":
        return DAY_S
    after_any_leap, _ = _tai_minus_utc(mjd + 1)
    _, before_any_leap = _tai_minus_utc(mjd)
    return DAY_S + after_any_leap - before_any_leap


def count_seconds(mjd: Floats, whole: Floats, part: Floats, scale: str) -> tuple[Floats, Floats]:
    """Convert times `whole` + `part` seconds into the days `mjd` to two-part GPS seconds.

    Times in TDB or TCB become barycentric seconds, counted on their own scale.
    """
    whole = (mjd - GPS_EPOCH_MJD) * DAY_S + whole
    if scale == "UTC":  # which before 1972 ran at its own rate
        warn_if_leaps_are_unknown(mjd)
        start, end = _tai_minus_utc(mjd)
        drift = (end - start) * (whole % DAY_S + part) / DAY_S
        return whole - TAI_MINUS_GPS_S, part + start + drift
    ahead_of_gps = {"GPS": 0.0, "TAI": TAI_MINUS_GPS_S}.get(scale, TT_MINUS_GPS_S)
    return whole, part - ahead_of_gps
