"""Which numbers in an event list are times, and how they are read and written back."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S, YEAR_S
from baryrom.core.errors import warn
from baryrom.inputs.clock.clock import Clock, Options, clock_for
from baryrom.inputs.formats.fitsfile import Extension
from baryrom.inputs.formats.table import Column, Keywords
from baryrom.inputs.metadata.keywords import EPOCH_KEYS, OFFSET_KEYS, header_of
from baryrom.inputs.metadata.words import claims_of
from baryrom.inputs.times.columns import is_typed_as_time
from baryrom.time.stamps import NO_REMAINDER, Stamps

_CERTAIN = ("TIME", "START", "STOP", "TSTART", "TSTOP")
_POSSIBLE = re.compile(r"TIME|START|STOP|END")  # as in ENDTIME, but also in LIVETIME
_DATE = re.compile(r"(?<![A-Z])(M?JD|UTC|DATE)(?![A-Z])")  # as in MJD_START, but not UPDATE
_SAMPLE = 1000  # rows at each end of a column, by which it is judged
_LONGEST_DURATION = 1e6  # that a column such as LIVETIME is taken to hold
_FOREVER_S = 20 * YEAR_S  # so far from the photons, a number stands for "always" or "never"


def clock_of(keywords: Keywords, unit: str = "") -> Clock:
    """Return the clock by which a column's or a header's numbers count time from their epoch."""
    header = header_of(keywords, unit)
    if header.epoch is None:
        raise ValueError("it has no MJDREF, from which its times would count")
    if not header.scale:
        raise ValueError("it has no TIMESYS, which says whether its times are in TT or UTC")
    try:
        return clock_for("", header, Options())
    except ValueError as error:
        raise ValueError(f"its time {error}") from None


def _numbers_around(clock: Clock, photons: tuple[float, float], margin_s: float) -> Floats:
    """Return, roughly, a clock's readings `margin_s` before the first photon and after the last."""
    seconds = np.add(photons, (-margin_s, margin_s)) - float(clock.offset_s)
    return np.add(*clock.numbers(Stamps(seconds, NO_REMAINDER, "TDB")))


@dataclass(frozen=True)
class Counter:
    """A clock, and the limits that tell its times from placeholders such as 0 or 1e12.

    In this module, `photons` is the first and the last of the photons' times, in GPS seconds.
    """

    clock: Clock
    lowest: float = -math.inf  # numbers beyond these two are placeholders
    highest: float = math.inf
    zero_is_a_time: bool = True

    @classmethod
    def near(cls, clock: Clock, number: float, photons: tuple[float, float]) -> "Counter":
        """Return the counter that reads `number` as the time nearest to the photons' times.

        Its clock is `clock`, with or without a large TIMEZERO, which some programs have added to
        TSTART already.
        """
        clocks = [clock]
        if abs(clock.offset_s) >= DAY_S:
            clocks.append(replace(clock, offset_s=Decimal(0)))
        clock = min(clocks, key=lambda clock: abs(_numbers_around(clock, photons, 0)[0] - number))
        earliest, latest = _numbers_around(clock, photons, DAY_S)
        lowest, highest = _numbers_around(clock, photons, _FOREVER_S)
        return cls(clock, lowest, highest, zero_is_a_time=earliest <= 0 <= latest)

    def is_placeholder(self, numbers: Any) -> Any:
        """Return whether each row holds a placeholder, such as 0 or 1e12, which is not moved."""
        values = numbers if numbers.ndim == 1 else numbers.sum(axis=1)
        beyond = (values < self.lowest) | (values > self.highest)
        return beyond if self.zero_is_a_time else beyond | (values == 0)


def keywords_for(own: Keywords, extension: Extension, photons: Keywords) -> Keywords:
    """Return the keywords `own`, with those of the photons' table as defaults.

    An extension that has its own epoch does not take the photons' TIMEZERO.
    """
    layers = photons.layers
    if extension.keywords.layers[0].keys() & EPOCH_KEYS:
        layers = tuple(
            {key: text for key, text in layer.items() if key not in OFFSET_KEYS} for layer in layers
        )
    return Keywords((*own.layers, *layers))


def counter_of(column: Column, keywords: Keywords, photons: tuple[float, float]) -> Counter | None:
    """Return a Counter that reads a column's times, or None if the column holds no times to move.

    A column holds times by its name, by its type, or by having values near the photons' times.
    """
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
    with suppress(ValueError):  # if it is text, but not of numbers
        sample = column.stored(sample)
    if sample.dtype.kind not in "iuf" or sample.shape[1:] not in ((), (2,)):
        if certain:
            raise ValueError(
                f"its column {column.name} cannot be moved: only one of one or two "
                "numbers to a row can be"
            )
        return None
    if not certain and (sample.dtype.itemsize < 8 or not claims_of(column.unit or "s").units):
        return None
    sample = sample[is_present(sample)]
    values = sample if sample.ndim == 1 else sample.sum(axis=1)
    typical = float(np.median(values[values != 0])) if values.any() else 0.0
    counter = Counter.near(clock_of(keywords, column.unit), typical, photons)
    if certain or any_are_near(counter.clock, values, photons):
        return counter
    if abs(typical) > _LONGEST_DURATION:
        _warn_that_it_stays(column, "may hold times, but none within a day of the photons'")
    return None


def _warn_that_it_stays(column: Column, reason: str) -> None:
    warn(f"the column {column.name} {reason}, and is not barycentred")


def any_are_near(clock: Clock, values: Any, photons: tuple[float, float]) -> bool:
    """Return whether any value is within a day of the photons, and too large to be a duration."""
    earliest, latest = _numbers_around(clock, photons, DAY_S)
    near = (values > earliest) & (values < latest)
    return bool(np.any(near & (np.abs(values) > _LONGEST_DURATION)))


def is_present(numbers: Any) -> Any:
    """Return whether each row of a time column is finite, in both parts if it has two."""
    present = np.isfinite(numbers)
    return present if present.ndim == 1 else present.all(axis=1)
