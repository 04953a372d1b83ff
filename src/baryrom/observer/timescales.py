"""GPS seconds to other time scales, and terms that change slowly enough to be tabulated daily."""

from collections.abc import Callable

import erfa
import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S, GPS_EPOCH_MJD, MJD_EPOCH_JD, TT_MINUS_GPS_S

_GPS_EPOCH_JD = MJD_EPOCH_JD + GPS_EPOCH_MJD
_TCB_EPOCH_GPS = (erfa.DJM77 - GPS_EPOCH_MJD) * DAY_S + erfa.TTMTAI - TT_MINUS_GPS_S
_STENCIL = np.arange(-3, 5)  # days around a stamp

TCB_PER_TDB = 1 / (1 - erfa.ELB)


def julian_date(gps: Floats, offset: Floats | float) -> tuple[Floats, Floats]:
    """The two-part Julian date on the time scale that reads GPS + offset."""
    days, seconds = np.divmod(gps, DAY_S)
    return _GPS_EPOCH_JD + days, (seconds + offset) / DAY_S


def from_daily_grid(series: Callable[[Floats, Floats], Floats], gps: Floats) -> Floats:
    """Interpolate `series(TT date)`, shape (..., N), from the eight nearest GPS midnights.

    The grid is fixed, so a stamp's value does not depend on which other stamps are asked for.
    """
    day, seconds = np.divmod(gps, DAY_S)
    days = np.unique(np.unique(day)[:, None] + _STENCIL)
    values = series(*julian_date(days * DAY_S, TT_MINUS_GPS_S))
    row, fraction = np.searchsorted(days, day), seconds / DAY_S
    total = np.zeros((*values.shape[:-1], gps.size))
    for node in _STENCIL:
        weight = np.ones_like(fraction)
        for other in _STENCIL[node != _STENCIL]:
            weight *= (fraction - other) / (node - other)
        total += weight * values[..., row + node]
    return total


def tdb_minus_tt(gps: Floats) -> Floats:
    """TDB − TT at the geocentre, in seconds (Fairhead & Bretagnon 1990, through ERFA)."""
    return from_daily_grid(lambda day, part: erfa.dtdb(day, part, 0.0, 0.0, 0.0, 0.0), gps)


def tcb_minus_tt(gps: Floats, tdb_minus_tt: Floats) -> Floats:
    """TCB − TT in seconds, by the definition of TDB (IAU 2006 Resolution B3)."""
    return (erfa.ELB * (gps - _TCB_EPOCH_GPS) + tdb_minus_tt - erfa.TDB0) * TCB_PER_TDB


def calendar_date(gps: float) -> str:
    """The date of a GPS time, for messages."""
    year, month, day, _ = erfa.jd2cal(_GPS_EPOCH_JD, gps / DAY_S)
    return f"{year:04d}-{month:02d}-{day:02d}"
