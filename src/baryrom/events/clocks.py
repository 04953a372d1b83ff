"""Which numbers in an event list are times, and how they are read and written back."""

import math
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S, YEAR_S
from baryrom.core.errors import warn
from baryrom.inputs.formats.fitsfile import Extension
from baryrom.inputs.formats.table import Column, Keywords
from baryrom.inputs.metadata.keywords import EPOCH_KEYS, OFFSET_KEYS, interpret, with_offset
from baryrom.inputs.metadata.words import Claims, claims_of
from baryrom.inputs.times.readings import Options, settle
from baryrom.inputs.times.tables import is_typed_as_time, numbers_as_stamps
from baryrom.time.stamps import NO_REMAINDER, Stamps

_CERTAIN = ("TIME", "START", "STOP", "TSTART", "TSTOP")
_POSSIBLE = re.compile(r"TIME|START|STOP|END")  # as in ENDTIME, but also in LIVETIME
_DATE = re.compile(r"(?<![A-Z])(M?JD|UTC|DATE)(?![A-Z])")  # as in MJD_START, but not UPDATE
_SAMPLE = 1000  # rows at each end of a column, by which it is judged
_LONGEST_DURATION = 1e6  # that a column such as LIVETIME is taken to hold
_FOREVER_S = 20 * YEAR_S  # so far from the photons, a number stands for "always" or "never"


@dataclass(frozen=True)
class Clock:
    """How a column's, or a header's, numbers count from the epoch.

    Below, `photons` is the first and the last of the photons' times, in GPS seconds.
    """

    claims: Claims
    lowest: float = -math.inf  # numbers beyond these two are placeholders
    highest: float = math.inf
    zero_is_a_time: bool = True

    @classmethod
    def of(cls, keywords: Keywords, unit: str = "") -> "Clock":
        claims = interpret(Claims(), unit, keywords)
        if claims.epoch is None:
            raise ValueError("it has no MJDREF, from which its times would count")
        if not claims.scales:
            raise ValueError("it has no TIMESYS, which says whether its times are in TT or UTC")
        return cls(claims)

    def read(self, numbers: Any) -> Stamps:
        return with_offset(numbers_as_stamps(numbers, 0.0, self.claims, Options()), self.claims)

    def write(self, barycentric: Stamps) -> tuple[Floats, Floats]:
        """The numbers, in two parts, once TIMESYS is TDB and TIMEZERO is zero."""
        reading = settle(replace(self.claims, scales=frozenset({"TDB"})), Options(), 0.0)
        if reading.format != "gps":
            raise ValueError("its times are dates, and do not count from an epoch")
        whole, part = barycentric.parts()
        whole, part = whole - reading.origin // 1, part - float(reading.origin % 1)
        per_second = Fraction(10**reading.shift) / reading.step
        if per_second == 1:
            return whole, part
        steps, rest = np.divmod(whole, float(per_second.denominator))
        return steps * per_second.numerator, (rest + part) * float(per_second)

    def nearest(self, number: float, photons: tuple[float, float]) -> "Clock":
        """The clock by which this number is nearest to the photons, set to know placeholders.

        That may be one without a large TIMEZERO, which some programs have added to TSTART already.
        """
        clocks = [self]
        if abs(self.claims.offset_s) >= DAY_S:
            clocks.append(Clock(replace(self.claims, offset_s=Decimal(0))))
        clock = min(clocks, key=lambda clock: abs(clock.numbers_around(photons, 0)[0] - number))
        earliest, latest = clock.numbers_around(photons, DAY_S)
        lowest, highest = clock.numbers_around(photons, _FOREVER_S)
        return Clock(clock.claims, lowest, highest, zero_is_a_time=earliest <= 0 <= latest)

    def numbers_around(self, photons: tuple[float, float], margin_s: float) -> Floats:
        """The file's numbers for `margin_s` before the first photon and after the last, roughly."""
        seconds = np.add(photons, (-margin_s, margin_s)) - float(self.claims.offset_s)
        return np.add(*self.write(Stamps(seconds, NO_REMAINDER, "TDB")))

    def is_placeholder(self, numbers: Any) -> Any:
        """For each row, whether it holds a mark such as 0 or 1e12, which is left as it is."""
        values = numbers if numbers.ndim == 1 else numbers.sum(axis=1)
        beyond = (values < self.lowest) | (values > self.highest)
        return beyond if self.zero_is_a_time else beyond | (values == 0)


def keywords_for(own: Keywords, extension: Extension, photons: Keywords) -> Keywords:
    """`own`, with the photons' keywords behind them for whatever they leave unsaid.

    An extension that has its own epoch does not take the photons' TIMEZERO.
    """
    layers = photons.layers
    if extension.keywords.layers[0].keys() & EPOCH_KEYS:
        layers = tuple(
            {key: text for key, text in layer.items() if key not in OFFSET_KEYS} for layer in layers
        )
    return Keywords((*own.layers, *layers))


def clock_of(column: Column, keywords: Keywords, photons: tuple[float, float]) -> Clock | None:
    """None unless the column holds times: by its name, its type, or lying among the photons'."""
    name = column.name.upper()
    certain = name in _CERTAIN or is_typed_as_time(column)
    if not certain:
        if claims_of(column.name).barycentric:
            return None
        if _DATE.search(name):
            _warn_that_it_stays(column, "holds dates")
            return None
        if not _POSSIBLE.search(name):
            return None
    last_rows = max(_SAMPLE, len(column.values) - _SAMPLE)
    sample = np.concatenate([column.values[:_SAMPLE], column.values[last_rows:]])
    if sample.dtype.kind not in "iuf" or sample.shape[1:] not in ((), (2,)):
        if certain:
            raise ValueError(
                f"its column {column.name} cannot be moved: only a binary table's column of "
                "one or two numbers to a row can be"
            )
        return None
    if not certain and (sample.dtype.itemsize < 8 or not claims_of(column.unit or "s").units):
        return None
    sample = sample[is_present(column, sample)]
    values = sample if sample.ndim == 1 else sample.sum(axis=1)
    typical = float(np.median(values[values != 0])) if values.any() else 0.0
    clock = Clock.of(keywords, column.unit).nearest(typical, photons)
    if certain or any_are_near(clock, values, photons):
        return clock
    if abs(typical) > _LONGEST_DURATION:
        _warn_that_it_stays(column, "may hold times, but none within a day of the photons'")
    return None


def _warn_that_it_stays(column: Column, reason: str) -> None:
    warn(f"the column {column.name} {reason}, and is not barycentred")


def any_are_near(clock: Clock, values: Any, photons: tuple[float, float]) -> bool:
    """Whether any is a time within a day of the photons', and too large to be a duration."""
    earliest, latest = clock.numbers_around(photons, DAY_S)
    near = (values > earliest) & (values < latest)
    return bool(np.any(near & (np.abs(values) > _LONGEST_DURATION)))


def is_present(column: Column, numbers: Any) -> Any:
    """For each row, whether it has a time."""
    present = np.isfinite(numbers)
    if column.keywords.text("TNULL"):
        present &= numbers != int(column.keywords.number("TNULL"))
    return present if present.ndim == 1 else present.all(axis=1)
