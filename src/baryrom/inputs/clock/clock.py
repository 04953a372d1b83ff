"""Working out how to read a number as a time, from its heading, keywords and options.

The result is a `Clock`: a format, a time scale, a unit and an epoch. It gives `Stamps`, which are
instants on one time scale. "Claims" are what a heading or a unit says of a time.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S, MJD_EPOCH_JD
from baryrom.core.errors import warn
from baryrom.inputs.metadata.keywords import Header
from baryrom.inputs.metadata.words import (
    DIGITS_BELOW_A_SECOND,
    SECONDS_IN,
    Claims,
    claims_of,
    unit_of,
)
from baryrom.time.calendar import UNIX_EPOCH_MJD
from baryrom.time.stamps import COORDINATE_SCALES, NO_REMAINDER, Stamps, resemblance

_RANGES = {"mjd": (0, 1e6), "jd": (1e6, 4e6)}
_ZERO_EPOCHS = {Decimal(0): "mjd", Decimal(-MJD_EPOCH_JD): "jd"}


class Options(NamedTuple):
    """The options --time-format and --time-scale, and whether the site's clock is TDB or TCB."""

    format: str | None = None
    scale: str | None = None
    coordinate_clock: bool = False


class BadValue(ValueError):
    """A fault in one of many values. The message is to follow the value, as "is no date" does."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(problem)
        self.row = row


def require_of_each_row(good: Any, problem: str) -> None:
    if not np.all(good):
        raise BadValue(int(np.argmin(good)), problem)


@dataclass(frozen=True)
class Clock:
    """A rule for converting stored numbers to instants.

    origin + step · number / 10^shift is a time in `format`, to which `offset_s` is added.
    """

    format: str  # gps, mjd, jd, unix, iso; or count, which is seconds from `epoch`
    scale: str | None  # None for plain GPS seconds
    assumed: str = ""  # --time-format or --time-scale, if nothing said what that option would
    shift: int = 0  # 9 for nanoseconds
    origin: Fraction = Fraction(0)
    step: Fraction = Fraction(1)
    offset_s: Decimal = Decimal(0)
    epoch: Decimal | None = None  # an MJD

    def read(self, values: Any, fraction: Any = 0.0) -> Stamps:
        """Convert stored numbers to timestamps, adding `fraction` after the division by 10^shift.

        `values` has shape (N,), or (N, 2) for the two-part numbers of FITS.
        """
        if values.dtype.kind == "f" and values.dtype.itemsize < 8:
            raise ValueError(f"is float{8 * values.dtype.itemsize}, which cannot hold such times")
        values, second_part = values.T if values.ndim == 2 else (values, 0.0)
        whole, rest = np.divmod(values.astype(np.result_type(values, np.int64)), 10**self.shift)
        part = (rest.astype(float) + second_part) / 10**self.shift
        return self.stamps(whole.astype(float), part + fraction)

    def stamps(self, whole: Floats, part: Floats) -> Stamps:
        """Convert two-part numbers, already divided by 10^shift, to timestamps."""
        if not whole.size:
            return Stamps(whole, NO_REMAINDER, None)
        whole, part = _scaled(whole, part, self.step)
        if self.origin:
            whole, part = whole + self.origin // 1, part + float(self.origin % 1)
        self._check(whole + part)
        if self.format == "count":
            start = self.start()
            start_whole, start_part = start.parts()
            return self.later(Stamps.of(whole + start_whole, part + start_part, start.scale))
        if self.scale is None or self.format == "gps":
            return self.later(Stamps.of(whole, part, self.scale))
        if self.format == "unix":
            return self.later(Stamps.of_unix(whole, part, self.scale))
        days = whole - (MJD_EPOCH_JD if self.format == "jd" else 0)
        return self.later(Stamps.of_days(days, part, self.scale))

    def later(self, stamps: Stamps) -> Stamps:
        """Return the timestamps with this clock's `offset_s` added."""
        if not self.offset_s:
            return stamps
        (whole, part), (more_whole, more_part) = stamps.parts(), divmod(self.offset_s, 1)
        return Stamps.of(whole + float(more_whole), part + float(more_part), stamps.scale)

    def start(self) -> Stamps:
        """Return the instant of this clock's `epoch`, on its time scale."""
        day, fraction = divmod(Decimal(self.epoch or 0), 1)
        parts = np.array([day, *divmod(fraction * SECONDS_IN["d"], 1)], float)[:, None]
        return Stamps.of_clock(parts[0], parts[1], parts[2], str(self.scale))

    def numbers(self, barycentric: Stamps) -> tuple[Floats, Floats]:
        """Convert barycentric times to the numbers that a file would store, in two parts.

        No offset is applied, and the epoch is taken to be in TDB.
        """
        if self.epoch is None:
            raise ValueError("its times are dates, and do not count from an epoch")
        origin = self.origin if self.format == "count" else self.origin - _as_unix(self.epoch)
        origin += sum(Fraction(part[0]) for part in replace(self, scale="TDB").start().parts())
        whole, part = barycentric.parts()
        return _scaled(whole - origin // 1, part - float(origin % 1), 10**self.shift / self.step)

    def _check(self, values: Floats) -> None:
        low, high = _RANGES.get(self.format, (-1e11, 1e11))
        for row in (int(np.argmin(values)), int(np.argmax(values))):
            if self.assumed == "--time-format" and (likely := resemblance(values[row])):
                option = {"an MJD": "mjd", "a Julian date": "jd"}.get(likely)
                advice = f"--time-format {option}" if option else "the heading a unit, as in gps_ns"
                raise BadValue(row, f"looks like {likely}, not GPS seconds: give {advice}")
            if not low < values[row] < high:
                raise BadValue(row, f"is no {self.format.upper()} time")


def _scaled(whole: Floats, part: Floats, factor: Fraction) -> tuple[Floats, Floats]:
    if factor == 1:
        return whole, part
    steps, rest = np.divmod(whole, float(factor.denominator))
    return steps * factor.numerator, (rest + part) * float(factor)


def _as_unix(mjd: Decimal) -> Fraction:
    return (Fraction(mjd) - UNIX_EPOCH_MJD) * int(DAY_S)


def clock_for(words: str, header: Header, options: Options, dated: bool = False) -> Clock:
    """Return the rule for reading a column's times, given its heading, keywords and the options.

    `words` is the heading and any other text about the times. `dated` is true for calendar dates,
    and false for numbers. An error's message is to follow the text of the time, as in "'59105.5' is
    no ISO date".
    """
    claims = claims_of(f"{words} ({header.unit}) ({unit_of(header.unit)})")
    if claims.heliocentric:
        raise ValueError("is heliocentric, which is not modelled: give the times as observed")
    if options.format and dated != (options.format == "iso"):
        what = "a date" if dated else "no ISO date"
        raise ValueError(f"is {what}, which contradicts --time-format {options.format}")
    if claims.origin and header.epoch not in (None, claims.origin - Decimal(MJD_EPOCH_JD)):
        raise ValueError(f"counts from JD {claims.origin}, but its keywords give another epoch")

    # A column such as MJD has an epoch of its own. The keywords may be for raw times beside it,
    # as they may be beside a BARYTIME.
    has_own_epoch = bool(claims.formats) and not header.is_binding
    scale, offset_s = header.scale, header.offset_s
    if has_own_epoch and offset_s and header.epoch is not None and not claims.origin:
        warn("the header's TIMEZERO or TIMEOFFS is taken for another column's, and is not added")
        offset_s = Decimal(0)
    if claims.barycentric and not has_own_epoch and scale not in (None, *COORDINATE_SCALES):
        scale = "TDB"
    if scale and not (has_own_epoch and "gps" in claims.formats):
        claims = claims._replace(scales=claims.scales | {scale})
    if dated:
        return replace(_dated("iso", claims, options), offset_s=offset_s)

    if not has_own_epoch and not claims.units:
        claims = claims._replace(units={unit_of(header.unit) or header.default_unit} - {""})
    shift = max((DIGITS_BELOW_A_SECOND.get(unit, 0) for unit in claims.units), default=0)
    origin, step = Fraction(header.origin) / 10**shift, Fraction(header.step)
    stored = Clock("gps", None, "", shift, origin, step, offset_s)
    if header.epoch is not None and not has_own_epoch:
        return _count(claims, options, stored, header.epoch, header.skips_leaps)
    kind = _absolute(claims, options)
    if offset_s and header.default_unit == "d" and not (claims.formats or options.format):
        raise ValueError("counts from a TIMEZERO in days, whose epoch is not stated: add MJDREF")
    return replace(
        stored,
        format=kind.format,
        scale=kind.scale,
        assumed=kind.assumed,
        shift=0 if kind.format in _RANGES else shift,
        origin=origin + Fraction(claims.origin),
    )


def _count(
    claims: Claims, options: Options, stored: Clock, epoch: Decimal, skips_leaps: bool
) -> Clock:
    """Return the clock for times that count from the header's epoch, an MJD.

    As in astropy, a day of that count is always 86,400 s.
    """
    if options.format is not None:
        raise ValueError("counts from the epoch in the header: drop --time-format")
    if (scale := _agreed("scale", claims.scales, options.scale)) is None:
        raise ValueError("has an epoch but no TIMESYS: give --time-scale")
    unit, *others = claims.units or {"s"}
    if others or unit not in SECONDS_IN:
        raise ValueError(f"is in {_listed(claims.units)}, not one of {', '.join(SECONDS_IN)}")
    if unit == "d" and epoch in _ZERO_EPOCHS:  # so these are dates, and not durations
        return replace(stored, format=_ZERO_EPOCHS[epoch], scale=scale)
    seconds_each = Fraction(SECONDS_IN[unit]) * 10**stored.shift
    origin, step = stored.origin * seconds_each, stored.step * seconds_each
    clock = replace(stored, format="count", scale=scale, origin=origin, step=step, epoch=epoch)
    return replace(clock, format="unix", origin=origin + _as_unix(epoch)) if skips_leaps else clock


def _absolute(claims: Claims, options: Options) -> Clock:
    """Return the clock for numbers that are GPS seconds, MJDs, JDs or Unix times."""
    formats = claims.formats - {"iso"}
    if formats & _RANGES.keys():  # in MJD (GPS), that is a scale
        formats -= {"gps"}
    form = _agreed("format", formats, options.format)
    if claims.epochs and options.format is None:
        raise ValueError(
            f"is called {_listed(claims.epochs)}, whose epoch is not stated: convert it, or give "
            "--time-format if it is one of those"
        )
    own_scales = claims.scales & set(COORDINATE_SCALES)
    doubts = claims.scales - {"GPS"} - (own_scales if options.coordinate_clock else set())
    if form is None and (doubts := doubts | claims.unknown):
        raise ValueError(f"goes with {_listed(doubts)}, so may not be GPS: give --time-format")
    _check_unit(claims, options, in_days=form in _RANGES)
    if form is not None and form != "gps":
        return _dated(form, claims, options)

    if options.scale and not (options.coordinate_clock and options.scale in COORDINATE_SCALES):
        raise ValueError("is read as GPS seconds, which have no --time-scale: see --time-format")
    if own_scales and not options.coordinate_clock:
        raise ValueError(f"cannot be both GPS seconds and {_listed(own_scales)}")
    assumed = "" if options.format else "--time-format"
    return Clock("gps", _agreed("scale", own_scales, options.scale), assumed)


def _check_unit(claims: Claims, options: Options, in_days: bool) -> None:
    in_seconds = {"s", *DIGITS_BELOW_A_SECOND}
    allowed = {"d"} if in_days else in_seconds
    if in_days and options.format:  # which overrules a unit of seconds
        allowed |= in_seconds
    if claims.units - allowed:
        wanted = "days" if in_days else "seconds; for an MJD or a JD give --time-format"
        raise ValueError(f"has a unit that is not {wanted}")


def _dated(form: str, claims: Claims, options: Options) -> Clock:
    """Return the clock for dates, MJDs, JDs or Unix times: in UTC, if nothing speaks against it."""
    if any(zone[-1].isdigit() and zone != "ut1" for zone in claims.zones):  # as in UTC+2
        raise ValueError(f"is headed {_listed(claims.zones)}: write that offset after each time")
    if scale := _agreed("scale", claims.scales, options.scale):
        is_doubtful = claims.unknown and not options.scale  # as in (2 h ahead of UTC)
        return Clock(form, scale, assumed="--time-scale" if is_doubtful else "")
    if doubts := claims.zones | claims.unknown | (claims.formats & {"gps"}):
        raise ValueError(
            f"goes with {_listed(doubts)}, so may not be UTC: give --time-scale, or write an "
            "offset such as -05:00 after each time"
        )
    return Clock(form, "UTC", assumed="--time-scale")


def _agreed(kind: str, said: Collection[str], option: str | None) -> str | None:
    """Return the one time format or scale that both the file and the option allow.

    Return None if neither names any. Raise ValueError if they conflict, or the choice is ambiguous.
    """
    if option is not None and said and option not in said:
        raise ValueError(f"says {_listed(said)}, which contradicts --time-{kind} {option.lower()}")
    if option is None and len(said) > 1:
        raise ValueError(f"may be {_listed(said)}: settle it with --time-{kind}")
    return option or next(iter(said), None)


def _listed(words: Collection[str]) -> str:
    return " or ".join(sorted(word.upper() for word in words))
