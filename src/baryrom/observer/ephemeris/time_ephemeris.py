"""The time ephemeris TE405 (Irwin & Fukushima 1999), which tempo2 calls IF99."""

import gzip
from functools import cache

import erfa
import numpy as np

from baryrom.core.arrays import Floats
from baryrom.observer.ephemeris.packaged import time_table_path
from baryrom.time.grids import Grid
from baryrom.time.scales import TCB_EPOCH_GPS, tdb_minus_tt

# The mean rate of TCB − TT that goes with TE405, less the one that the IAU has fixed since.
_RATE_OFFSET = 1.55051979176e-8 - erfa.ELB / (1 - erfa.ELB)
_L_C = 1.48082686741e-8  # IERS Conventions (2010), Table 1.1


@cache
def _table() -> tuple[Grid, float, float]:
    """Return TE405's time-dilation integral, in seconds, and its first and last GPS time."""
    lines = gzip.decompress(time_table_path("TCB").read_bytes()).splitlines()
    header, *entries = (line for line in lines if not line.startswith(b"#"))
    start, _, step, _ = map(float, header.split())

    def listed(gps: Floats) -> Floats:
        rows = np.rint((gps - start) / step).astype(int).tolist()
        return np.array([[float(entries[row]) for row in rows]])

    return Grid(listed, start, step, len(entries)), start, start + step * (len(entries) - 1)


def te405_correction(gps: Floats, units: str) -> Floats:
    """Return the seconds to add to ERFA's TDB − TT or TCB − TT to match the time ephemeris TE405.

    The correction is some nanoseconds.

    The table runs from 2000 to 2040. Beyond it the correction is held at that of the nearer end.
    """
    integral, start, end = _table()
    listed = np.clip(gps, start, end)
    correction = integral(listed)[0] / (1 - _L_C) + erfa.TDB0 - tdb_minus_tt(listed)
    if units == "TCB":
        correction += _RATE_OFFSET * (gps - TCB_EPOCH_GPS)
    return correction
