"""GPS seconds to other time scales, and terms that change slowly enough to be tabulated."""

from collections.abc import Callable

import erfa
import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S, GPS_EPOCH_MJD, MJD_EPOCH_JD, TT_MINUS_GPS_S
from baryrom.time.grids import Grid
from baryrom.time.stamps import Stamps

_GPS_EPOCH_JD = MJD_EPOCH_JD + GPS_EPOCH_MJD
TCB_EPOCH_GPS = (erfa.DJM77 - GPS_EPOCH_MJD) * DAY_S + erfa.TTMTAI - TT_MINUS_GPS_S
_CHUNK = 1 << 16

TCB_PER_TDB = 1 / (1 - erfa.ELB)


def julian_date(gps: Floats, offset: Floats | float) -> tuple[Floats, Floats]:
    """Return the two-part Julian date of GPS times, on the scale that reads GPS + `offset` s."""
    days, seconds = np.divmod(gps, DAY_S)
    return _GPS_EPOCH_JD + days, (seconds + offset) / DAY_S


def slow_series(series: Callable[[Floats, Floats], Floats]) -> Grid:
    """Tabulate a slow function of the two-part TT Julian date as a cheap function of GPS time.

    `series` returns the shape (K, n). A step of two days follows the fastest such term, nutation,
    to 0.02 ns.
    """
    return Grid(lambda gps: series(*julian_date(gps, TT_MINUS_GPS_S)), 0.0, 2 * DAY_S)


@slow_series
def _tdb_minus_tt(day: Floats, part: Floats) -> Floats:
    return erfa.dtdb(day, part, 0.0, 0.0, 0.0, 0.0)[None]


def tdb_minus_tt(gps: Floats) -> Floats:
    """Return TDB − TT at the geocentre, in seconds (Fairhead & Bretagnon 1990, through ERFA)."""
    return _tdb_minus_tt(gps)[0]


def tcb_minus_tt(gps: Floats, tdb_minus_tt: Floats) -> Floats:
    """Return TCB − TT in seconds, by the definition of TDB (IAU 2006 Resolution B3)."""
    return (erfa.ELB * (gps - TCB_EPOCH_GPS) + tdb_minus_tt - erfa.TDB0) * TCB_PER_TDB


def on_scale(stamps: Stamps, scale: str) -> Stamps:
    """Convert stamps to TT, TDB or TCB, as at the geocentre. Stamps with no scale are unchanged."""
    if stamps.scale in (None, scale):
        return stamps
    seconds, remainder = np.empty((2, len(stamps)))
    for start in range(0, len(stamps), _CHUNK):
        rows = slice(start, start + _CHUNK)
        chunk = stamps[rows]
        rough_tt = chunk.seconds - _ahead_of_tt(chunk.seconds, chunk.scale)
        to_tt = -_ahead_of_tt(rough_tt, chunk.scale)
        moved = chunk.later(to_tt + _ahead_of_tt(chunk.seconds + to_tt, scale), scale)
        seconds[rows] = moved.seconds
        remainder[rows] = moved.remainder if moved.remainder.size else 0.0
    return Stamps(seconds, remainder, scale)


def _ahead_of_tt(gps: Floats, scale: str | None) -> Floats:
    if scale == "TT":
        return np.zeros(gps.size)
    return tcb_minus_tt(gps, tdb_minus_tt(gps)) if scale == "TCB" else tdb_minus_tt(gps)


def calendar_date(gps: float) -> str:
    """Return the date of a GPS time as YYYY-MM-DD, for messages."""
    year, month, day, _ = erfa.jd2cal(_GPS_EPOCH_JD, gps / DAY_S)
    return f"{year:04d}-{month:02d}-{day:02d}"


def describe_span(seconds: Floats) -> str:
    """Describe GPS times in words, as in "1,440 times from 2017-01-01 to 2017-01-02"."""
    first, last = calendar_date(seconds.min()), calendar_date(seconds.max())
    count = "1 time" if seconds.size == 1 else f"{seconds.size:,} times"
    return f"{count} on {first}" if first == last else f"{count} from {first} to {last}"
