"""The Earth's orientation: IAU 2006/2000A, with UT1 and polar motion from the IERS table."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import astropy_iers_data
import erfa
import numpy as np
from numpy.typing import NDArray

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S, GPS_EPOCH_MJD, LIGHT_SPEED_M_S, TAI_MINUS_GPS_S
from baryrom.core.errors import warn
from baryrom.observer.ground.sites import Site
from baryrom.time.scales import calendar_date, julian_date, slow_series


@dataclass(frozen=True)
class _Table:
    gps: Floats  # each UTC midnight
    ut1_minus_gps: Floats  # which, unlike UT1 − UTC, has no steps
    pole_x: Floats  # radians
    pole_y: Floats
    last_utc_minus_gps: float
    last_measured: float  # the GPS time after which the rows are predictions


def _column(lines: NDArray[np.uint8], first: int, last: int) -> Floats:
    """Parse each line's characters `first` to `last`, counted from 1, as a number; NaN if blank."""
    texts = np.ascontiguousarray(lines[:, first - 1 : last]).view(f"S{last - first + 1}")[:, 0]
    return np.where(np.strings.strip(texts) == b"", b"nan", texts).astype(float)


@cache
def _table() -> _Table:
    """Read the IERS table finals2000A of UT1 and polar motion, preferring its Bulletin B values.

    Astropy's reader is fifty times slower.
    """
    lines = np.array(Path(astropy_iers_data.IERS_A_FILE).read_bytes().splitlines(), dtype="S188")
    text = lines.view(np.uint8).reshape(len(lines), -1)
    rapid, final = (
        np.array([_column(text, *columns) for columns in bulletin])
        for bulletin in (((19, 27), (38, 46), (59, 68)), ((135, 144), (145, 154), (155, 165)))
    )
    filled = np.isfinite(rapid).all(axis=0)
    pole_x, pole_y, ut1_minus_utc = np.where(np.isnan(final), rapid, final)[:, filled]
    mjd = _column(text, 8, 15)[filled]
    leaps = np.cumsum(np.round(np.diff(ut1_minus_utc, prepend=ut1_minus_utc[0])))
    first_tai_minus_utc = erfa.dat(*erfa.jd2cal(erfa.DJM0, mjd[0]))
    utc_minus_gps = TAI_MINUS_GPS_S - first_tai_minus_utc - leaps
    gps = (mjd - GPS_EPOCH_MJD) * DAY_S - utc_minus_gps
    return _Table(
        gps=gps,
        ut1_minus_gps=ut1_minus_utc + utc_minus_gps,
        pole_x=erfa.DAS2R * pole_x,
        pole_y=erfa.DAS2R * pole_y,
        last_utc_minus_gps=float(utc_minus_gps[-1]),
        last_measured=float(gps[text[filled, 57] == ord("I")][-1]),  # the flag of UT1
    )


def table_ends() -> Floats:
    """Return the first and last GPS time of the IERS table. A site's position jumps at the last."""
    return _table().gps[[0, -1]]


def check_orientation(first: float, last: float) -> None:
    start, end = table_ends()
    if first < start:
        raise ValueError(
            f"GPS {first!r} is before the Earth-orientation table, "
            f"which starts at GPS {start:.0f} ({calendar_date(start)})"
        )
    update = "`pip install --upgrade astropy-iers-data` extends the table"
    if last >= end:
        warn(
            f"the Earth-orientation table ends on {calendar_date(end)}; later times take "
            f"UT1 = UTC, which can cost 1.4 µs. {update}"
        )
    elif last > (measured := _table().last_measured) + 31 * DAY_S:
        warn(
            f"the Earth's orientation is measured up to {calendar_date(measured)}. Later times "
            f"take a prediction: 5 ns off after five weeks, and 30 ns after a year. {update}"
        )


@slow_series
def _celestial_pole(day: Floats, part: Floats) -> Floats:
    return np.array(erfa.xys06a(day, part))


def site_position(site: Site, gps: Floats) -> Floats:
    """Return the geocentre-to-site vector in light seconds on GCRS axes, shape (3, N)."""
    table = _table()

    def tabulated(values: Floats, beyond: float) -> Floats:
        return np.where(gps < table.gps[-1], np.interp(gps, table.gps, values), beyond)

    rotation = erfa.era00(
        *julian_date(gps, tabulated(table.ut1_minus_gps, table.last_utc_minus_gps))
    )
    wobble_x, wobble_y = tabulated(table.pole_x, 0.0), tabulated(table.pole_y, 0.0)
    pole_x, pole_y, locator = _celestial_pole(gps)

    # IERS Conventions (2010), Eqs. 5.3, 5.5 and 5.10. The wobble's square moves a site 0.02 mm.
    x, y, z = np.array(site) / LIGHT_SPEED_M_S
    x, y, z = x - wobble_x * z, y + wobble_y * z, z + wobble_x * x - wobble_y * y
    sine, cosine = np.sin(rotation - locator), np.cos(rotation - locator)
    x, y = cosine * x - sine * y, sine * x + cosine * y
    pole_z, along = np.sqrt(1 - pole_x**2 - pole_y**2), pole_x * x + pole_y * y
    lift = z - along / (1 + pole_z)
    return np.array([x + pole_x * lift, y + pole_y * lift, pole_z * z - along])
