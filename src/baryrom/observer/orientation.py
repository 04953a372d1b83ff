"""The Earth's orientation: IAU 2006/2000A, with UT1 and polar motion from the IERS table."""

import warnings
from dataclasses import dataclass
from functools import cache

import erfa
import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S, GPS_EPOCH_MJD, LIGHT_SPEED_M_S, TAI_MINUS_GPS_S
from baryrom.observer.sites import Site
from baryrom.observer.timescales import calendar_date, from_daily_grid, julian_date


@dataclass(frozen=True)
class _Table:
    gps: Floats  # each UTC midnight
    ut1_minus_gps: Floats  # which, unlike UT1 − UTC, has no steps
    pole_x: Floats  # radians
    pole_y: Floats
    last_utc_minus_gps: float


@cache
def _table() -> _Table:
    # Reading the file by name downloads nothing and leaves astropy's own choice of table alone.
    from astropy.utils import iers

    table = iers.IERS_A.read(iers.IERS_A_FILE)
    mjd, ut1_minus_utc = np.asarray(table["MJD"].value), table["UT1_UTC"].to_value("s")
    leaps = np.cumsum(np.round(np.diff(ut1_minus_utc, prepend=ut1_minus_utc[0])))
    first_tai_minus_utc = erfa.dat(*erfa.jd2cal(erfa.DJM0, mjd[0]))
    utc_minus_gps = TAI_MINUS_GPS_S - first_tai_minus_utc - leaps
    return _Table(
        gps=(mjd - GPS_EPOCH_MJD) * DAY_S - utc_minus_gps,
        ut1_minus_gps=ut1_minus_utc + utc_minus_gps,
        pole_x=table["PM_x"].to_value("rad"),
        pole_y=table["PM_y"].to_value("rad"),
        last_utc_minus_gps=float(utc_minus_gps[-1]),
    )


def table_ends() -> Floats:
    """The first and last GPS time of the IERS table. The track steps at the last."""
    return _table().gps[[0, -1]]


def check_orientation(first: float, last: float) -> None:
    start, end = table_ends()
    if first < start:
        raise ValueError(
            f"GPS {first!r} is before the Earth-orientation table, "
            f"which starts at GPS {start:.0f} ({calendar_date(start)})"
        )
    if last >= end:
        warnings.warn(
            f"the Earth-orientation table ends on {calendar_date(end)}; later times take "
            "UT1 = UTC, which can cost 1.4 µs. A newer astropy-iers-data extends the table.",
            stacklevel=4,
        )


def site_position(site: Site, gps: Floats) -> Floats:
    """The vector from the geocentre to the site in light seconds, shape (3, N), on GCRS axes."""
    table = _table()

    def tabulated(values: Floats, beyond: float) -> Floats:
        return np.where(gps < table.gps[-1], np.interp(gps, table.gps, values), beyond)

    rotation = erfa.era00(
        *julian_date(gps, tabulated(table.ut1_minus_gps, table.last_utc_minus_gps))
    )
    pole = erfa.pom00(tabulated(table.pole_x, 0.0), tabulated(table.pole_y, 0.0), 0.0)
    x, y, s = from_daily_grid(lambda day, part: np.array(erfa.xys06a(day, part)), gps)
    to_terrestrial = erfa.c2tcio(erfa.c2ixys(x, y, s), rotation, pole)
    return erfa.trxp(to_terrestrial, np.array(site) / LIGHT_SPEED_M_S).T
