"""Stamps: times held in two doubles each, which keep a tenth of a nanosecond."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S, GPS_EPOCH_MJD, TT_MINUS_GPS_S
from baryrom.time.calendar import UNIX_EPOCH_MJD, count_seconds, day_length

COORDINATE_SCALES = ("TDB", "TCB")
NO_REMAINDER = np.empty(0)

# The ranges in which a number is more likely to be something else than GPS seconds.
MJDS, JULIAN_DATES = (15_000, 100_000), (2_415_000, 2_500_000)
LOOKALIKES: dict[tuple[float, float], str] = {
    MJDS: "an MJD",
    JULIAN_DATES: "a Julian date",
    (1e11, 1e13): "a count of milliseconds",
    (1e14, 1e16): "a count of microseconds",
    (1e17, 1e19): "a count of nanoseconds",
}


@dataclass(frozen=True)
class Stamps:
    """N times, as (MJD − 44244) × 86400 − 51.184 on their scale. On TT, that is GPS seconds."""

    seconds: Floats  # the nearest doubles
    remainder: Floats  # what those leave out; empty if nothing
    scale: str | None  # TT, TDB or TCB; None for bare numbers, which are on the observer's clock

    @classmethod
    def of(cls, whole: Floats, part: Floats, scale: str | None) -> "Stamps":
        """Make stamps from the seconds `whole` + `part`, without rounding (Knuth's two-sum)."""
        seconds = whole + part
        share = seconds - whole
        remainder = (whole - (seconds - share)) + (part - share)
        return cls(seconds, remainder if remainder.any() else NO_REMAINDER, scale)

    @classmethod
    def of_clock(cls, mjd: Floats, whole: Floats, part: Floats, scale: str) -> "Stamps":
        """Make stamps from whole MJDs, and the seconds `whole` + `part` into each day.

        `scale` is UTC, GPS, TAI, TT, TDB or TCB. The first three are converted to TT.
        """
        whole, part = count_seconds(mjd, whole, part, scale)
        carry = np.rint(part)
        part = np.round(part - carry, 10)  # a tenth of a nanosecond is all that such sums can hold
        return cls.of(whole + carry, part, scale if scale in COORDINATE_SCALES else "TT")

    @classmethod
    def of_days(cls, whole: Floats, part: Floats, scale: str) -> "Stamps":
        """Make stamps from two-part MJDs on a time scale.

        A UTC day's fraction counts its leap second, as in ERFA.
        """
        days = np.floor(whole) + np.floor(whole % 1 + part)
        seconds = ((whole - days) + part) * day_length(days, scale)
        return cls.of_clock(days, np.zeros_like(days), seconds, scale)

    @classmethod
    def of_unix(cls, whole: Floats, part: Floats, scale: str) -> "Stamps":
        """Make stamps from two-part Unix times: seconds since 1970, with 86,400 in every day."""
        days, seconds = np.divmod(whole + np.floor(part), DAY_S)
        return cls.of_clock(days + UNIX_EPOCH_MJD, seconds, part % 1, scale)

    def __len__(self) -> int:
        return self.seconds.size

    def __getitem__(self, rows: slice) -> "Stamps":
        return Stamps(self.seconds[rows], self.remainder[rows], self.scale)

    def parts(self) -> tuple[Floats, Floats]:
        """Return each time as whole seconds and a fraction of a second."""
        whole = np.floor(self.seconds)
        return whole, self.seconds - whole + (self.remainder if self.remainder.size else 0.0)

    def later(self, seconds: Floats | float, scale: str | None) -> "Stamps":
        whole, part = self.parts()
        return Stamps.of(whole, part + seconds, scale)

    def mjd(self) -> tuple[Floats, Floats]:
        """Return the times as MJDs on their own scale: whole days, and a fraction of a day.

        The fraction may stray just outside 0 to 1.
        """
        whole, part = self.parts()
        days, seconds = np.divmod(whole + TT_MINUS_GPS_S // 1, DAY_S)
        return days + GPS_EPOCH_MJD, (seconds + (part + TT_MINUS_GPS_S % 1)) / DAY_S


def resemblance(seconds: float) -> str:
    """Return what a number given as GPS seconds more likely is, such as "an MJD"; or else ""."""
    for (low, high), name in LOOKALIKES.items():
        if low < seconds < high:
            return name
    return ""


def from_datetime64(dates: Any, scale: str) -> Stamps:
    whole = dates.astype("M8[s]")
    part = (dates - whole) / np.timedelta64(1, "s")
    return Stamps.of_unix(whole.astype(np.int64).astype(float), part, scale)
