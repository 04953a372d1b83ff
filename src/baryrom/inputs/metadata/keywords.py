"""What a file's keywords say of its times, whatever its format.

The keywords are those of the FITS time standard (Rots et al. 2015) and of the OGIP conventions
(memo 93-003). Any that can move a time is applied, or refused. `places` does the same for those
that move the observer. TIMEPIXR and TIMEDEL describe the bin around a time, and move none.
"""

import re
from collections.abc import Collection
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from baryrom.core.constants import DAY_S, MJD_EPOCH_JD
from baryrom.core.errors import warn
from baryrom.inputs.formats.table import Keywords
from baryrom.inputs.metadata.words import SCALES, SECONDS_IN, spellings_of, unit_of
from baryrom.time.calendar import UNIX_EPOCH_MJD, count_seconds

# Each kind of epoch in order of precedence, and the MJD from which it counts.
_EPOCHS = {"MJDREF": 0.0, "JDREF": -MJD_EPOCH_JD, "BJDREF": -MJD_EPOCH_JD}
EPOCH_KEYS = (*(stem + part for stem in _EPOCHS for part in ("", "I", "F")), "DATEREF")
_TIMEZERO_KEYS = ("TIMEZERO", "TIMEZERI", "TIMEZERF")
OFFSET_KEYS = (*_TIMEZERO_KEYS, "TIMEOFFS")
SCALE_KEYS = ("TIMESYS", "TIMESYSTEM", "TIMESCALE")
_DATE = re.compile(r"(\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d:\d\d)?)(\.\d+)?Z?")
# Keywords of no standard, such as T0, GPSOFFSET or REFDATE.
_SOUNDS_LIKE_A_SHIFT = re.compile(
    r"(TIME|T|M?JD|GPS|UTC|CLOCK)(REF|ZERO|OFFS?|OFFSET|ORIGIN|EPOCH|SHIFT|ADJ|ZONE|0)"
    r"|REF(ERENCE)?(TIME|DATE|EPOCH|M?JD)|TZ|EPOCHTIME"
)


class Header(NamedTuple):
    """What the keywords say of a column's times. Its heading may say more."""

    epoch: Decimal | None = None  # an MJD
    scale: str | None = None
    offset_s: Decimal = Decimal(0)  # TIMEZERO and TIMEOFFS
    unit: str = ""  # the column's own, as written
    default_unit: str = ""  # TIMEUNIT
    origin: Decimal = Decimal(0)  # a stored number stands for origin + step · number
    step: Decimal = Decimal(1)
    is_binding: bool = False  # TCTYP ties the column to the epoch, whatever its heading
    skips_leaps: bool = False  # the count is of UTC days of 86,400 s, and not of elapsed time


def header_of(keywords: Keywords, unit: str = "") -> Header:
    _warn_of_unknown_shifts(keywords)
    epoch, scale, is_binding = _epoch(keywords), _scale(keywords), bool(keywords.text("TCTYP"))
    if epoch == 0 and not scale:  # which Stingray writes for none
        epoch = None
    if keywords.text("JDREF") and epoch == -MJD_EPOCH_JD and not is_binding:
        epoch, scale = None, None  # astropy writes these for its own columns alone
    default_unit = unit_of(keywords.text("TIMEUNIT"))
    offset_s = _offset_seconds(keywords, default_unit or "s")
    unit = keywords.text("TCUNI") or unit
    header = Header(epoch, scale, offset_s, unit, default_unit, *keywords.calibration(), is_binding)
    return header._replace(skips_leaps=_skips_leaps(keywords, header))


def in_parts(
    keywords: Keywords, key: str, stem: str, units: Collection[str] = ()
) -> Decimal | None:
    """Return the value of a keyword that may be split into integer and fraction, as MJDREF may.

    The value is the sum of `stem`I and `stem`F; or else the value of `key`; or else None.
    """
    nearest = Keywords((keywords.family(key, f"{stem}I", f"{stem}F"),))
    if parts := nearest.family(f"{stem}I", f"{stem}F"):
        if len(parts) == 2:
            return sum((nearest.number(part, units=units) for part in parts), Decimal(0))
        if not nearest.text(key):
            raise ValueError(f"it has only one of {stem}I and {stem}F")
    return nearest.number(key, units=units) if nearest.text(key) else None


def leap_seconds_since(epoch: float, seconds: np.ndarray) -> np.ndarray:
    """Return how many leap seconds fall between the MJD `epoch` and each time after it.

    `seconds` counts from the epoch in UTC days of 86,400 s.
    """
    days = np.append(epoch, epoch + seconds / DAY_S) // 1
    _, tai_minus_utc = count_seconds(days, np.zeros_like(days), np.zeros_like(days), "UTC")
    return np.rint(tai_minus_utc[1:] - tai_minus_utc[0])


def _warn_of_unknown_shifts(keywords: Keywords) -> None:
    known = {*EPOCH_KEYS, *OFFSET_KEYS, "TIMEREF", "TZERO"}
    for key in sorted({key for layer in keywords.layers for key in layer} - known):
        value = keywords.text(key)
        if _SOUNDS_LIKE_A_SHIFT.fullmatch(key) and not re.fullmatch(r"(?i)[0.]+|UTC|GMT", value):
            warn(f"the header's {key} is {value:.40}: it is not standard, and is not applied")


def _epoch(keywords: Keywords) -> Decimal | None:
    nearest = Keywords((keywords.family(*EPOCH_KEYS),))
    for key, zero in _EPOCHS.items():
        if (days := in_parts(nearest, key, key, (*spellings_of("d"), "mjd", "jd"))) is not None:
            return days + Decimal(zero)
    if (text := nearest.text("DATEREF")) and not _DATE.fullmatch(text):
        raise ValueError(f"DATEREF {text} is not a date")
    return _mjd(text)


def _mjd(text: str) -> Decimal | None:
    """Return the MJD of a date as FITS writes it, with days of 86,400 s, or else None."""
    if not (date := _DATE.fullmatch(text)):
        return None
    seconds = int(np.datetime64(date[1], "s").astype(np.int64)) + Decimal(date[2] or 0)
    return UNIX_EPOCH_MJD + seconds / SECONDS_IN["d"]


def scale_named(text: str) -> str | None:
    """Return the time scale that a keyword's value names: TT for TT(TAI), UTC for UTC(NIST)."""
    return {"gps": "GPS", "et": "TT", **SCALES}.get(text.partition("(")[0].strip().lower())


def _scale(keywords: Keywords) -> str | None:
    for text in (keywords.text("TCTYP"), keywords.text(*SCALE_KEYS)):
        if text.lower() in ("", "time"):
            continue
        if (scale := scale_named(text)) is None:
            raise ValueError(f"its time scale {text} is not one of UTC, GPS, TAI, TT, TDB and TCB")
        return scale
    return None


def _offset_seconds(keywords: Keywords, unit: str) -> Decimal:
    zero = in_parts(keywords, "TIMEZERO", "TIMEZER", spellings_of(unit)) or 0
    offset = keywords.number("TIMEOFFS", units=spellings_of(unit))
    if zero and offset:
        warn("the header has both TIMEZERO and TIMEOFFS, and both are added")
    if zero + offset and unit not in SECONDS_IN:
        raise ValueError(f"its TIMEUNIT, {unit!r}, is not one of {', '.join(SECONDS_IN)}")
    return (zero + offset) * SECONDS_IN.get(unit, 0)


def _skips_leaps(keywords: Keywords, header: Header) -> bool:
    """Return whether a file's count of UTC seconds leaves out leap seconds.

    The count is of elapsed time, as in astropy, unless the date of TSTART shows otherwise.
    AstroSat's days all have 86,400 s, whereas MAGIC, FACT and VERITAS count every second.
    """
    if header.scale != "UTC" or not header.epoch or not keywords.text("TSTART"):
        return False
    text = keywords.text("DATEOBS", "DATEBEG")
    text = text if ":" in text else f"{text}T{keywords.text('TIMEOBS')}"
    try:
        date, start = _mjd(text), keywords.number("TSTART")
    except ValueError:  # they are only evidence
        return False
    if date is None:
        return False
    start = start * SECONDS_IN.get(header.default_unit, 1) + header.offset_s
    by_date = float((date - header.epoch) * SECONDS_IN["d"]) + (0 if "." in text else 0.5)
    leaps = leap_seconds_since(float(header.epoch), np.array([by_date]))[0]
    without_leaps, with_leaps = abs(by_date - float(start)), abs(by_date + leaps - float(start))
    if min(without_leaps, with_leaps) <= 1:
        return bool(without_leaps < with_leaps)
    if leaps:
        warn(
            f"the header's TSTART is {with_leaps:,.0f} s from its DATE-OBS, so does not show "
            "whether leap seconds are counted. They are taken to be"
        )
    return False
