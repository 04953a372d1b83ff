"""What a file's keywords say of its times, whatever its format.

The keywords are those of the FITS time standard (Rots et al. 2015) and of the OGIP conventions
(memo 93-003). Any that can move a time is applied here, or refused. `places` does the same for
those that move the observer. TIMEPIXR and TIMEDEL describe the bin around a time, and move none.
"""

import re
from collections.abc import Collection
from dataclasses import replace
from decimal import Decimal

import numpy as np

from baryrom.core.constants import DAY_S, MJD_EPOCH_JD
from baryrom.core.errors import warn
from baryrom.inputs.formats.table import Keywords
from baryrom.inputs.metadata.words import SCALES, SECONDS_IN, Claims, Date, claims_of, spellings_of
from baryrom.time.calendar import UNIX_EPOCH_MJD, count_seconds
from baryrom.time.stamps import COORDINATE_SCALES, Stamps

# Each kind of epoch in order of precedence, and the MJD from which it counts.
_EPOCHS = {"MJDREF": 0.0, "JDREF": -MJD_EPOCH_JD, "BJDREF": -MJD_EPOCH_JD}
EPOCH_KEYS = (*(stem + part for stem in _EPOCHS for part in ("", "I", "F")), "DATEREF")
_TIMEZERO_KEYS = ("TIMEZERO", "TIMEZERI", "TIMEZERF")
OFFSET_KEYS = (*_TIMEZERO_KEYS, "TIMEOFFS")
NOTES_KEY = "COMMENTS"
SCALE_KEYS = ("TIMESYS", "TIMESYSTEM", "TIMESCALE")
_NOTES = ("SCALE", "FORMAT", "TIMEFORMAT", "DESCRIPTION", NOTES_KEY)
_FITS_UNITS = {"h": "hr", "a": "yr", "cy": "cy"}  # which in a heading would be ordinary words
# Keywords of no standard, such as T0, GPSOFFSET or REFDATE.
_SOUNDS_LIKE_A_SHIFT = re.compile(
    r"(TIME|T|M?JD|GPS|UTC|CLOCK)(REF|ZERO|OFFS?|OFFSET|ORIGIN|EPOCH|SHIFT|ADJ|ZONE|0)"
    r"|REF(ERENCE)?(TIME|DATE|EPOCH|M?JD)|TZ|EPOCHTIME"
)


def interpret(heading: Claims, unit: str, keywords: Keywords) -> Claims:
    """All that is said of a column's times: by its heading, its unit and the keywords."""
    _warn_of_unknown_shifts(keywords)
    notes = claims_of(notes_in(keywords))
    claims = heading | Claims(hints=notes.formats | notes.scales)
    claims |= _unit(keywords.text("TCUNI") or unit)
    epoch, scale, offset = _epoch(keywords), _scale(keywords), _offset_seconds(keywords)

    # A column such as MJD or GPS has an epoch of its own, unless TCTYP ties it to the header's.
    has_own_epoch = bool(claims.formats) and not keywords.text("TCTYP")
    if epoch == 0 and not scale:  # which Stingray writes for none
        epoch = None
    if keywords.text("JDREF") and epoch == -MJD_EPOCH_JD and not keywords.text("TCTYP"):
        epoch, scale = None, None  # astropy writes these for its own columns alone
    if claims.origin and epoch not in (None, claims.origin - Decimal(MJD_EPOCH_JD)):
        raise ValueError(f"it counts from JD {claims.origin}, but its keywords give another epoch")

    # The keywords may be for a column of raw times, beside which this is a BARYTIME or an MJD.
    if claims.barycentric and not has_own_epoch and scale not in (None, *COORDINATE_SCALES):
        scale = "TDB"
        is_beside_raw_times = True
    else:
        is_beside_raw_times = has_own_epoch and epoch is not None and not claims.origin
    if offset and is_beside_raw_times:
        _warn("its TIMEZERO or TIMEOFFS is taken to be for another column, and is not added")
        offset = Decimal(0)

    if scale and not (has_own_epoch and "gps" in claims.formats):
        claims |= Claims(scales=frozenset({scale}))
    if not claims.units and not has_own_epoch:
        claims |= _unit(keywords.text("TIMEUNIT"))
    if epoch is not None and not has_own_epoch:
        claims = replace(claims, epoch=epoch, origin=Decimal(0))
        if scale == "TT" and keywords.text("UTCFINIT") and not _clock_is_corrected(keywords):
            offset += _swift_offset(keywords, epoch)
    origin, step = calibration(keywords)
    return replace(claims, origin=claims.origin + origin, step=step, offset_s=offset)


def with_offset(stamps: Stamps, claims: Claims) -> Stamps:
    """The times, with any TIMEZERO or other offset added."""
    if not claims.offset_s:
        return stamps
    whole, part = stamps.parts()
    whole_offset, part_offset = divmod(claims.offset_s, 1)
    return Stamps.of(whole + float(whole_offset), part + float(part_offset), stamps.scale)


def notes_in(keywords: Keywords) -> str:
    """Free text about the times."""
    return " ".join(keywords.text(key) for key in _NOTES)[-2000:]


def calibration(keywords: Keywords) -> tuple[Decimal, Decimal]:
    """The origin and the step with which a column's value is origin + step · what is stored."""
    if matrix := keywords.text("TMATRIX"):
        raise ValueError(f"it has {matrix}, which mixes its columns and is not applied")
    # First, pixel = zero + gain · stored. Then, value = TCRVL + increment · (pixel − TCRPX).
    zero = keywords.number("TZERO", "ADDOFFSET")
    gain = keywords.number("TSCAL", "SCALEFACTOR", default=1)
    increment = keywords.number("TCDLT", default=1)
    origin = keywords.number("TCRVL") + increment * (zero - keywords.number("TCRPX"))
    return origin, increment * gain


def warn_of_the_clock(keywords: Keywords) -> None:
    if keywords.text("TELESCOP").upper() in ("GLAST", "FERMI"):  # whose clock is set by GPS
        return
    if keywords.text("CLOCKAPP", "CLOCKCOR") and not _clock_is_corrected(keywords):
        but = ", but for UTCFINIT" if keywords.text("UTCFINIT") else ""
        _warn(f"the mission's clock is uncorrected{but}, and baryrom applies no clock file")


def _clock_is_corrected(keywords: Keywords) -> bool:
    return keywords.text("CLOCKAPP", "CLOCKCOR").upper() in ("T", "TRUE", "Y", "YES", "1")


def _warn(message: str) -> None:
    warn(f"by the file's header, {message}")


def _warn_of_unknown_shifts(keywords: Keywords) -> None:
    known = {*EPOCH_KEYS, *OFFSET_KEYS, "TIMEREF", "TZERO"}
    for key in sorted({key for layer in keywords.layers for key in layer} - known):
        value = keywords.text(key)
        if _SOUNDS_LIKE_A_SHIFT.fullmatch(key) and not re.fullmatch(r"(?i)[0.]+|UTC|GMT", value):
            _warn(f"{key} is {value:.40}: that is no standard keyword, and is not applied")


def _unit(text: str) -> Claims:
    if text in _FITS_UNITS:
        return Claims(units=frozenset({_FITS_UNITS[text]}))
    claims = claims_of(f"({text})")
    if text and not (claims.units or claims.formats):
        return replace(claims, units=frozenset({text}))
    return claims


def _in_parts(keywords: Keywords, key: str, stem: str, units: Collection[str]) -> Decimal | None:
    """The sum of `stem`I and `stem`F, as of MJDREFI and MJDREFF; or else `key`; or else None."""
    parts = keywords.family(f"{stem}I", f"{stem}F")
    if len(parts) == 2:
        return keywords.number(f"{stem}I", units=units) + keywords.number(f"{stem}F", units=units)
    if parts and not keywords.text(key):
        raise ValueError(f"it has only one of {stem}I and {stem}F")
    return keywords.number(key, units=units) if keywords.text(key) else None


def _epoch(keywords: Keywords) -> Decimal | Date | None:
    """An MJD, or a date."""
    nearest = Keywords((keywords.family(*EPOCH_KEYS),))
    for key, zero in _EPOCHS.items():
        if (days := _in_parts(nearest, key, key, (*spellings_of("d"), "mjd", "jd"))) is not None:
            return days + Decimal(zero)
    if not (text := nearest.text("DATEREF")):
        return None
    if not (date := re.fullmatch(r"(\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d:\d\d)?)(\.\d+)?Z?", text)):
        raise ValueError(f"DATEREF {text} is not a date")
    day, seconds = divmod(int(np.datetime64(date[1], "s").astype(np.int64)), int(DAY_S))
    return Date(UNIX_EPOCH_MJD + day, seconds + Decimal(date[2] or 0))


def _scale(keywords: Keywords) -> str | None:
    """The time scale, if one is stated. TT(TAI) stands for TT, and UTC(NIST) for UTC."""
    for text in (keywords.text("TCTYP"), keywords.text(*SCALE_KEYS)):
        name = text.partition("(")[0].strip().lower()
        if name in ("", "time"):
            continue
        if (scale := {"gps": "GPS", "et": "TT", **SCALES}.get(name)) is None:
            raise ValueError(f"its time scale {text} is not one of UTC, GPS, TAI, TT, TDB and TCB")
        return scale
    return None


def _offset_seconds(keywords: Keywords) -> Decimal:
    nearest = Keywords((keywords.family(*_TIMEZERO_KEYS),))
    unit = keywords.text("TIMEUNIT") or "s"
    name = min(_unit(unit).units, default="")
    zero = _in_parts(nearest, "TIMEZERO", "TIMEZER", spellings_of(name)) or 0
    offset = keywords.number("TIMEOFFS", units=spellings_of(name))
    if zero and offset:
        _warn("there are both TIMEZERO and TIMEOFFS, and both are added")
    if not zero + offset:
        return Decimal(0)
    if name not in SECONDS_IN:
        raise ValueError(f"its TIMEUNIT, {unit!r}, is not one of {', '.join(SECONDS_IN)}")
    return (zero + offset) * SECONDS_IN[name]


def _swift_offset(keywords: Keywords, epoch: Decimal | Date) -> Decimal:
    """TIME + UTCFINIT counts UTC days of 86,400 s, so leap seconds since the epoch are added."""
    if not keywords.text("TSTART") or isinstance(epoch, Date):
        raise ValueError("its UTCFINIT cannot be applied without TSTART and MJDREF")
    correction = keywords.number("UTCFINIT")
    days = np.array([0.0, float(keywords.number("TSTART") + correction) // DAY_S])
    _, tai_minus_utc = count_seconds(int(epoch) + days, np.zeros(2), np.zeros(2), "UTC")
    return correction + round(tai_minus_utc[1] - tai_minus_utc[0])
