"""Convert a caller's times to `Stamps`: numbers, dates, or astropy's or LALSuite's times."""

import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.checks import as_floats, is_masked, require
from baryrom.core.constants import MJD_EPOCH_JD
from baryrom.core.errors import warn
from baryrom.time.calendar import warn_if_leaps_are_unknown, without_downloads
from baryrom.time.scales import on_scale
from baryrom.time.stamps import (
    COORDINATE_SCALES,
    NO_REMAINDER,
    Stamps,
    from_datetime64,
    resemblance,
)

_NO_STAMPS = Stamps(np.empty(0), NO_REMAINDER, None)


def is_dated(value: Any) -> bool:
    """Return whether `value` is a time object, or a sequence of them, and not bare numbers.

    Time objects are dates, `Stamps`, and astropy's and LALSuite's times.
    """
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    if (kind == "O" and np.ndim(value) == 1) or isinstance(value, list | tuple):
        return len(value) > 0 and is_dated(next(iter(value)))
    return (
        kind == "M"
        or isinstance(value, datetime.date | Stamps)
        or type(value).__name__ in ("LIGOTimeGPS", "LIGOTimeGPSVector", "GPSTime")
        or (hasattr(value, "jd1") and hasattr(value, "location"))
    )


def as_stamps(value: Any, name: str = "gps", terrestrial: bool = True) -> Stamps:
    """Convert numbers, dates, or astropy's or LALSuite's times to finite stamps of shape (N,).

    An astropy Time in TDB or TCB stays on that scale, unless `terrestrial` asks for TT.
    """
    if isinstance(value, Stamps):
        return value
    if is_masked(value):
        raise ValueError(f"{name} has masked values")
    if len(shape := getattr(value, "shape", ())) > 1:
        raise ValueError(f"{name} must have one dimension, not the shape {shape}")
    if hasattr(value, "jd1") and not is_dated(value):
        raise ValueError(
            f"{name} is a TimeDelta, which is no time: add it to the Time it runs from"
        )
    stamps = (
        _from_dated(value, name, terrestrial) if is_dated(value) else _from_numbers(value, name)
    )
    require(name, stamps.seconds, np.isfinite(stamps.seconds), "finite")
    return stamps


def as_seconds(name: str, value: Any) -> Floats:
    """Return numbers as a contiguous float64 array of seconds, shape (N,). NaN and ∞ may pass."""
    seconds = as_floats(name, value, "s")
    kind: Any = getattr(value, "dtype", None)
    is_short_float = isinstance(kind, np.dtype) and kind.kind == "f" and kind.itemsize < 8
    if is_short_float and np.any(abs(seconds) > 2**24):  # beyond it, a float32 skips seconds
        raise ValueError(f"{name} is float{8 * kind.itemsize}, which cannot hold such times")
    if seconds.ndim > 1:
        raise ValueError(f"{name} must have one dimension, not the shape {seconds.shape}")
    return np.ascontiguousarray(seconds)


def _from_numbers(value: Any, name: str) -> Stamps:
    """Convert numbers of seconds to stamps, keeping any digits beyond a double's.

    Long doubles, Decimals, Fractions and counts of nanoseconds can have such digits.
    """
    seconds = as_seconds(name, value)
    unit = getattr(value, "unit", None)
    if unit is None:
        numbers = np.atleast_1d(value)
        if numbers.dtype == np.float32 and not hasattr(value, "dtype"):
            as_seconds(name, numbers)  # check a list of them as their array would be
        if numbers.dtype.char == "g":  # long doubles
            return Stamps.of(seconds, (numbers - seconds).astype(float), None)
        if numbers.dtype.kind == "O" and np.isfinite(seconds).all():
            pairs = zip(numbers.tolist(), seconds.tolist(), strict=True)
            return Stamps.of(seconds, np.array([rounding_remainder(*pair) for pair in pairs]), None)
    elif str(unit) == "ns":
        whole, nanoseconds = np.divmod(np.atleast_1d(np.asarray(value)), 10**9)
        return Stamps.of(whole.astype(float), 1e-9 * nanoseconds, None)
    return Stamps(seconds, NO_REMAINDER, None)


def warn_if_in_days(name: str, seconds: float) -> None:
    if likely := resemblance(seconds):
        if seconds < 1e7:
            likely += ", in days"
        warn(
            f"{name} is taken in seconds, but {seconds!r} looks like {likely}: "
            "an astropy Time can be given"
        )


def rounding_remainder(number: Any, nearest: float) -> float:
    """Return `number` − `nearest`, the part of a long number that its nearest double leaves out."""
    if isinstance(number, Decimal | Fraction | np.longdouble):
        return float(Fraction(*number.as_integer_ratio()) - Fraction(nearest))
    return 0.0


def _from_astropy(time: Any, name: str, terrestrial: bool) -> Stamps:
    keeps_its_scale = not terrestrial and time.scale.upper() in COORDINATE_SCALES
    if time.scale == "local":
        raise ValueError(f"{name} is on astropy's local scale, which is tied to no other")
    if time.scale == "utc":
        warn_if_leaps_are_unknown(time.mjd)
    reading = time if keeps_its_scale else without_downloads(lambda: time.tt)
    day, part = np.atleast_1d(np.asarray(reading.jd1), np.asarray(reading.jd2))
    if not day.size:
        return _NO_STAMPS
    return Stamps.of_days(day - MJD_EPOCH_JD, part, reading.scale.upper())


def on_the_ground(stamps: Stamps, site: tuple[float, float, float]) -> Stamps:
    """Convert stamps in TDB or TCB at a ground site (ITRS metres) to TT, as astropy does.

    The result is up to 2 µs from that of a conversion at the geocentre.
    """
    from astropy.coordinates import EarthLocation
    from astropy.time import Time

    location, scale = EarthLocation(*site, unit="m"), str(stamps.scale).lower()
    return as_stamps(Time(*stamps.mjd(), format="mjd", scale=scale, location=location))


def _from_dated(value: Any, name: str, terrestrial: bool) -> Stamps:
    if hasattr(value, "jd1"):
        return _from_astropy(value, name, terrestrial)
    if getattr(getattr(value, "dtype", None), "kind", "") == "M":
        in_utc = np.asarray(value, getattr(value.dtype, "base", "M8[ns]"))  # pandas has time zones
        return _from_datetime64(np.atleast_1d(in_utc), name)
    if type(value).__name__ == "LIGOTimeGPSVector":
        value = list(value.data) if value.length else []
    items = list(value) if isinstance(value, list | tuple) or np.ndim(value) else [value]
    if all(hasattr(item, "gpsNanoSeconds") for item in items):
        pairs = np.array([(item.gpsSeconds, item.gpsNanoSeconds) for item in items], float)
        whole, nanoseconds = pairs.reshape(-1, 2).T
        return Stamps.of(whole, 1e-9 * nanoseconds, None)
    if all(isinstance(item, datetime.date | np.datetime64) for item in items):
        return _from_datetime64(np.array([_in_utc(item) for item in items]), name)
    if all(hasattr(item, "jd1") and is_dated(item) for item in items):
        pieces = [as_stamps(item, name, terrestrial) for item in items]
        if len({stamps.scale for stamps in pieces}) == 1:
            whole, part = np.hstack([stamps.parts() for stamps in pieces])
            return Stamps.of(whole, part, pieces[0].scale)
    raise ValueError(f"{name} mixes different kinds of time")


def _in_utc(date: Any) -> np.datetime64:
    if hasattr(date, "to_datetime64"):  # pandas, which keeps nanoseconds
        return date.to_datetime64()
    if getattr(date, "tzinfo", None) is not None:
        date = date.astimezone(datetime.UTC).replace(tzinfo=None)
    return np.datetime64(date)


def _from_datetime64(dates: Any, name: str) -> Stamps:
    if np.isnat(dates).any():
        raise ValueError(f"{name}[{np.argmax(np.isnat(dates))}] is NaT, not a time")
    return from_datetime64(dates, "UTC") if dates.size else _NO_STAMPS


def epoch_stamps(name: str, value: Any, units: str | None) -> Stamps:
    """Convert an epoch to stamps: barycentric ones if it is in TDB or TCB, else its GPS time.

    An epoch in TDB or TCB is put on the scale `units`, if that is given. To take any other at its
    GPS time is LALSuite's convention.
    """
    stamps = as_stamps(value, name, terrestrial=False)
    return on_scale(stamps, units) if units and stamps.scale in COORDINATE_SCALES else stamps


def as_epochs(name: str, value: Any, units: str | None = None) -> Any:
    """Convert an epoch given as a date or time object to seconds; return other values unchanged."""
    if not is_dated(value):
        return value
    seconds = epoch_stamps(name, value, units).seconds
    return seconds if isinstance(value, list | tuple) or np.ndim(value) else seconds[0]
