"""Warnings of values that are possible, but more likely in the wrong unit or short of digits."""

import math
from functools import cache
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S, GPS_EPOCH_MJD, YEAR_S
from baryrom.core.errors import warn
from baryrom.model.table import row_of
from baryrom.model.values import Values
from baryrom.time.arguments import is_dated
from baryrom.time.stamps import JULIAN_DATES, LOOKALIKES, MJDS

# An angle may stray a whole turn from its usual range before it looks like degrees.
_USUAL_ANGLES = -2 * math.tau, 2 * math.tau
_USUAL_INCLINATIONS = 0.0, math.pi  # beyond which sin i would be negative

_YEARS = 1900, 2200
_RECENT_MJDS = GPS_EPOCH_MJD, 70_000
_LATEST_S = 30_000 * DAY_S  # the year 2062; but as an MJD that was turned into seconds, 1941

# What a count of seconds within each range is more likely to be. The first that fits is named.
_MISTAKEN_DATES = {
    (_LATEST_S, MJDS[1] * DAY_S): "an MJD in days, turned into seconds from the wrong zero",
    (JULIAN_DATES[0] * DAY_S, JULIAN_DATES[1] * DAY_S): "a Julian date in days, turned to seconds",
    (_YEARS[0] * YEAR_S, _YEARS[1] * YEAR_S): "a year, turned into seconds from the wrong zero",
    _YEARS: "a year",
    **LOOKALIKES,
    MJDS: "an MJD, in days",
    JULIAN_DATES: "a Julian date, in days",
}


def is_usual_time(seconds: float) -> bool:
    """Return whether a time in seconds is unlike any mistaken date, such as an MJD or a year."""
    return (
        JULIAN_DATES[1] <= seconds <= _LATEST_S
        or seconds <= _YEARS[0]
        or _YEARS[1] <= seconds <= MJDS[0]
    )


@cache
def _usual(name: str) -> tuple[float, float, bool]:
    """Return a parameter's least and greatest usual values, and whether it is an epoch."""
    row = row_of(name)
    least, greatest = row.bounds
    if row.unit == "rad":
        low, high = _USUAL_INCLINATIONS if name == "kin" else _USUAL_ANGLES
        least, greatest = max(least, low), min(greatest, high)
    return least, greatest, row.is_epoch


def is_usual(name: str, number: float) -> bool:
    """Return whether a plain number is in range for parameter `name` and needs no warning.

    This is a quick test: a number that fails it may still be valid.
    """
    least, greatest, is_epoch = _usual(name)
    return least <= number <= greatest and (not is_epoch or is_usual_time(number))


def warn_if_faster_than_light(values: Values) -> None:
    too_fast = math.tau * values["asini"] >= values["period"]
    if too_fast is not False and np.any(too_fast):
        period, asini = (
            float(np.broadcast_to(values[name], np.shape(too_fast)).flat[np.argmax(too_fast)])
            for name in ("period", "asini")
        )
        warn(
            f"with a period of {period!r} s and asini = {asini!r} the pulsar is faster than light: "
            "the period looks like days, and is taken in seconds"
        )


def warn_of_negative_shapiro_terms(values: Values) -> None:
    for name in ("m2", "stigma"):
        if (is_negative := values.get(name, 0.0) < 0) is not False and np.any(is_negative):
            warn(f"{name} is negative, which only a fit can be: it is used as it stands")


def warn_if_doubtful(name: str, argument: Any, column: Floats) -> None:
    """Warn if a parameter looks short of digits, in degrees, or like a mistaken date.

    Each kind of doubt warns once. `column` is the caller's `argument` in our units.
    """
    if not column.size or is_dated(argument):
        return
    row = row_of(name)
    if not row.small and (bits := _fewest_bits(argument)) < 64 and column.any():
        warn(f"{name} is float{bits}, which has too few digits for it: give float64")
    if row.unit == "rad" and not _has_unit(argument):
        _warn_of_degrees(name, column)
    if row.is_epoch:
        _warn_of_mistaken_epoch(name, column)


def warn_if_times_are_doubtful(first: float, last: float, from_zero: bool) -> None:
    """Warn if an orbit's barycentric times look like MJDs or other dates, and not seconds.

    `from_zero` says that the orbit's `tp` is counted from zero, and is not a date. Seconds so
    counted may be of any size, so they draw a warning only if all could be dates.
    """
    if from_zero and first < _LATEST_S:
        ranges_of_dates = _RECENT_MJDS, JULIAN_DATES
        if not any(low < first and last < high for low, high in ranges_of_dates):
            return
    _warn_of_mistaken_date("times", np.array(first), suspects=np.array(True))


def _fewest_bits(argument: Any) -> int:
    """Return the bits of the narrowest float type in a number, array or list; 64 if none."""
    dtype = getattr(argument, "dtype", None)
    if isinstance(argument, list | tuple) or (dtype == np.dtype(object) and np.ndim(argument)):
        return min(map(_fewest_bits, argument), default=64)
    if dtype is None:
        return 64
    if not isinstance(dtype, np.dtype):  # another library's own
        dtype = np.asarray(argument).dtype
    return 8 * dtype.itemsize if dtype.kind == "f" else 64


def _has_unit(argument: Any) -> bool:
    if isinstance(argument, list | tuple):
        return all(map(_has_unit, argument))
    return getattr(argument, "unit", None) is not None


def _first_of(name: str, column: Floats, doubtful: Any) -> tuple[str, float]:
    """Return the label, such as "ra[3]", and the value of a column's first `doubtful` entry."""
    row = int(np.argmax(doubtful))
    return f"{name}[{row}]" if column.size > 1 else name, float(column.flat[row])


def _warn_of_degrees(name: str, column: Floats) -> None:
    least, greatest, _ = _usual(name)
    if (too_wide := (column < least) | (column > greatest)).any():
        label, angle = _first_of(name, column, too_wide)
        warn(
            f"{label} is taken in radians, but {angle!r} looks like degrees or is out of range: "
            "an astropy Quantity can be given"
        )


def _warn_of_mistaken_epoch(name: str, column: Floats) -> None:
    if column.min() >= JULIAN_DATES[1] and column.max() <= _LATEST_S:
        return
    suspects = np.ones(column.shape, dtype=bool)
    if name in ("tp", "tasc"):
        # An orbit may be timed from zero, as a batch shows if it has a time too small for any
        # date. And nobody dates a passage by a whole year.
        could_be_year = (column > _YEARS[0]) & (column < _YEARS[1])
        too_small_for_a_date = (column != 0) & (np.abs(column) < MJDS[0]) & ~could_be_year
        if too_small_for_a_date.any():
            suspects = column > _LATEST_S
        else:
            suspects = ~(could_be_year & (column % 1 == 0))
    _warn_of_mistaken_date(name, column, suspects)


def _warn_of_mistaken_date(name: str, column: Floats, suspects: Any) -> None:
    for (low, high), likely in _MISTAKEN_DATES.items():
        if (within := suspects & (column > low) & (column < high)).any():
            label, seconds = _first_of(name, column, within)
            warn(
                f"{label} is taken in seconds, but {seconds!r} looks like {likely}: "
                "an astropy Time can be given"
            )
            return
