"""The one way to read a time that fits all that is said of it; or why there is none."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import MJD_EPOCH_JD
from baryrom.inputs.metadata.words import DIGITS_BELOW_A_SECOND, SECONDS_IN, Claims, Date
from baryrom.time.stamps import COORDINATE_SCALES, Stamps, resemblance

_RANGES = {"mjd": (0, 1e6), "jd": (1e6, 4e6)}
_ZERO_EPOCHS = {Decimal(0): "mjd", Decimal(-MJD_EPOCH_JD): "jd"}


@dataclass(frozen=True)
class Options:
    """--time-format and --time-scale; and whether the site's own clock is TDB or TCB."""

    format: str | None = None
    scale: str | None = None
    coordinate_clock: bool = False


@dataclass(frozen=True)
class Reading:
    """How to read a stored number: origin + step · number / 10^shift is a time in this format."""

    format: str  # gps, mjd, jd, unix or iso
    scale: str | None  # None for plain GPS seconds
    shift: int = 0  # 9 for nanoseconds
    stated: bool = True  # False if the format is only the default
    origin: Fraction = Fraction(0)
    step: Fraction = Fraction(1)

    @property
    def scale_name(self) -> str:
        return self.scale or "GPS"

    def objection(self, shifted: float) -> str:
        """Why this number cannot be so read; empty if it can."""
        value = float(self.origin) + float(self.step) * shifted
        if not self.stated and (likely := resemblance(value)):
            option = {"an MJD": "mjd", "a Julian date": "jd"}.get(likely)
            advice = (
                f"--time-format {option}" if option else "the unit in the heading, as in gps_ns"
            )
            return f"looks like {likely}, not GPS seconds: give {advice}"
        return "" if _fits(self.format, value) else f"is no {self.format.upper()} time"

    def stamps(self, whole: Floats, part: Floats) -> Stamps:
        """The times for numbers that are already divided by 10^shift, in two parts."""
        if self.step != 1:
            steps, rest = np.divmod(whole, float(self.step.denominator))
            whole, part = steps * self.step.numerator, (rest + part) * float(self.step)
        if self.origin:
            whole, part = whole + self.origin // 1, part + float(self.origin % 1)
        if self.scale is None or self.format == "gps":
            return Stamps.of(whole, part, self.scale)
        if self.format == "unix":
            return Stamps.of_unix(whole, part, self.scale)
        return Stamps.of_days(
            whole - (MJD_EPOCH_JD if self.format == "jd" else 0), part, self.scale
        )


def settle(claims: Claims, options: Options, number: float | None) -> Reading:
    """The reading of a number, or of a date if `number` is None.

    An error's message is to follow the text of the time, as in "'59105.5' is no ISO date".
    """
    if claims.heliocentric:
        raise ValueError("is heliocentric, which is not modelled: give the times as observed")
    if number is None:
        if options.format not in (None, "iso"):
            raise ValueError(f"is a date, which contradicts --time-format {options.format}")
        return Reading("iso", _scale(claims, options, "gps" in claims.formats))
    if options.format == "iso":
        raise ValueError("is no ISO date, which --time-format iso asks for")
    shift = max((DIGITS_BELOW_A_SECOND.get(unit, 0) for unit in claims.units), default=0)
    origin, step = Fraction(claims.origin) / 10**shift, Fraction(claims.step or 1)
    if claims.epoch is not None:
        return _count(claims, options, Reading("gps", None, shift, origin=origin, step=step))
    reading = _absolute(claims, options, float(claims.origin) + float(step) * number, shift)
    return replace(reading, origin=origin, step=step)


def _count(claims: Claims, options: Options, stored: Reading) -> Reading:
    """Time elapsed since the header's epoch. As in astropy, a day of it is always 86,400 s."""
    if options.format is not None:
        raise ValueError("counts from the epoch in the header: drop --time-format")
    if (scale := _agreed("scale", claims.scales, options.scale)) is None:
        raise ValueError("has an epoch but no TIMESYS: give --time-scale")
    unit, *others = claims.units or {"s"}
    if others or unit not in SECONDS_IN:
        raise ValueError(f"is in {_listed(claims.units)}, not one of {', '.join(SECONDS_IN)}")
    if isinstance(claims.epoch, Date):
        day, seconds = np.array([[claims.epoch.mjd], [claims.epoch.seconds]], float)
        epoch = Stamps.of_clock(day, np.zeros(1), seconds, scale)
    elif unit == "d" and claims.epoch in _ZERO_EPOCHS:  # so these are dates, and not durations
        return replace(stored, format=_ZERO_EPOCHS[claims.epoch], scale=scale)
    else:
        day, fraction = np.array(divmod(claims.epoch or 0, 1), float)[:, None]
        epoch = Stamps.of_days(day, fraction, scale)
    start = sum(Fraction(part[0]) for part in epoch.parts())
    seconds_each = Fraction(SECONDS_IN[unit]) * 10**stored.shift
    origin, step = start + stored.origin * seconds_each, stored.step * seconds_each
    return replace(stored, scale=epoch.scale, origin=origin, step=step)


def _absolute(claims: Claims, options: Options, value: float, shift: int) -> Reading:
    """GPS seconds, an MJD, a JD or a Unix time."""
    formats = claims.formats - {"iso"}
    if fitting := frozenset(form for form in formats if _fits(form, value / 10**shift)):
        formats = fitting
    on_gps_scale = "gps" in formats and bool(formats & {"mjd", "jd"})  # as in MJD (GPS)
    if on_gps_scale:
        formats -= {"gps"}
    form = _agreed("format", formats, options.format)
    if claims.epochs and options.format is None:
        raise ValueError(
            f"is called {_listed(claims.epochs)}, whose epoch is not stated: convert it, or give "
            "--time-format if it is one of those"
        )
    if form is None and not resemblance(value):
        _check_that_it_may_be_gps(claims, options)
    in_days = form in ("mjd", "jd")
    _check_unit(claims, options, in_days)
    if form is not None and form != "gps":
        return Reading(form, _scale(claims, options, on_gps_scale), 0 if in_days else shift)

    names_the_clock = options.coordinate_clock and options.scale in COORDINATE_SCALES
    if options.scale and not names_the_clock and (form or not resemblance(value)):
        raise ValueError("is GPS seconds, which have no --time-scale: see --time-format")
    if claims.scales & set(COORDINATE_SCALES) and form and not options.coordinate_clock:
        raise ValueError(f"cannot be both GPS seconds and {_listed(claims.scales)}")
    scale = _agreed("scale", claims.scales & set(COORDINATE_SCALES), options.scale)
    return Reading("gps", scale, shift, stated=options.format is not None)


def _check_that_it_may_be_gps(claims: Claims, options: Options) -> None:
    """A number with no format is GPS seconds, unless a word such as UTC casts doubt on that."""
    doubts = (claims.scales - {"GPS"}) | claims.unknown | (claims.hints & {"unix"})
    on_own_clock = options.coordinate_clock and doubts <= set(COORDINATE_SCALES)
    if doubts and not on_own_clock:
        raise ValueError(f"goes with {_listed(doubts)}, so may not be GPS: give --time-format")


def _check_unit(claims: Claims, options: Options, in_days: bool) -> None:
    in_seconds = {"s", *DIGITS_BELOW_A_SECOND}
    allowed = {"d"} if in_days else in_seconds
    if in_days and options.format:  # which overrules a unit of seconds
        allowed |= in_seconds
    if claims.units - allowed:
        wanted = "days" if in_days else "seconds; for an MJD or a JD give --time-format"
        raise ValueError(f"has a unit that is not {wanted}")


def _scale(claims: Claims, options: Options, mentions_gps: bool) -> str:
    """The scale of a date, an MJD, a JD or a Unix time: UTC, if nothing speaks against it."""
    if any(zone[-1].isdigit() and zone != "ut1" for zone in claims.zones):  # as in UTC+2
        raise ValueError(f"is headed {_listed(claims.zones)}: write that offset after each time")
    if scale := _agreed("scale", claims.scales, options.scale):
        return scale
    hinted_scales = {hint for hint in claims.hints if hint.isupper()}  # formats are in lower case
    doubts = (claims.zones | claims.unknown | hinted_scales) - {"UTC"}
    if mentions_gps:
        doubts |= {"GPS"}
    if doubts:
        raise ValueError(
            f"goes with {_listed(doubts)}, so may not be UTC: give --time-scale, or write an "
            "offset such as -05:00 after each time"
        )
    return "UTC"


def _fits(form: str, value: float) -> bool:
    low, high = _RANGES.get(form, (-1e11, 1e11))
    return form != "iso" and low < value < high


def _agreed(kind: str, said: Collection[str], option: str | None) -> str | None:
    """The one format or scale that the file and the option allow; None if neither names any."""
    if option is not None and said and option not in said:
        raise ValueError(f"says {_listed(said)}, which contradicts --time-{kind} {option.lower()}")
    if option is None and len(said) > 1:
        raise ValueError(f"may be {_listed(said)}: settle it with --time-{kind}")
    return option or next(iter(said), None)


def _listed(words: Collection[str]) -> str:
    return " or ".join(sorted(word.upper() for word in words))
