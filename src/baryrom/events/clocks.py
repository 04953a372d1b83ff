"""Which numbers in an event list are times, and how they are read and written back."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S
from baryrom.inputs.formats.fitsfile import Extension
from baryrom.inputs.formats.table import Column, Keywords
from baryrom.inputs.metadata.keywords import EPOCH_KEYS, OFFSET_KEYS, interpret, with_offset
from baryrom.inputs.metadata.words import Claims, claims_of
from baryrom.inputs.times.readings import Options, settle
from baryrom.inputs.times.tables import is_typed_as_time, numbers_as_stamps
from baryrom.time.stamps import Stamps

_CERTAIN = ("TIME", "START", "STOP", "TSTART", "TSTOP")
_POSSIBLE = re.compile(r"TIME|START|STOP|END")  # as in ENDTIME, but also in LIVETIME
_SAMPLE = 1000


@dataclass(frozen=True)
class Clock:
    """How a column's, or a header's, numbers count from the epoch."""

    claims: Claims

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
        """With or without a large TIMEZERO, which some programs have added to TSTART already."""
        if abs(self.claims.offset_s) < DAY_S:
            return self
        clocks = self, Clock(replace(self.claims, offset_s=Decimal(0)))
        return min(
            clocks, key=lambda clock: abs(clock.read(np.array([number])).seconds[0] - photons[0])
        )


def keywords_for(own: Keywords, extension: Extension, photons: Keywords) -> Keywords:
    """What a header leaves unsaid is as for the photons. With its own epoch, so is no TIMEZERO."""
    layers = photons.layers
    if extension.keywords.layers[0].keys() & EPOCH_KEYS:
        layers = tuple(
            {key: text for key, text in layer.items() if key not in OFFSET_KEYS} for layer in layers
        )
    return Keywords((*own.layers, *layers))


def clock_of(column: Column, keywords: Keywords, photons: tuple[float, float]) -> Clock | None:
    """None unless the column holds times: by its name, its type, or lying among the photons'."""
    certain = column.name.upper() in _CERTAIN or is_typed_as_time(column)
    if not certain and (
        not _POSSIBLE.search(column.name.upper()) or claims_of(column.name).barycentric
    ):
        return None
    sample = column.values[:_SAMPLE]
    if sample.dtype.kind not in "iuf" or sample.shape[1:] not in ((), (2,)):
        if certain:
            raise ValueError(
                f"its column {column.name} is not of plain numbers, so cannot be moved"
            )
        return None
    if not certain and (sample.dtype.itemsize < 8 or not claims_of(column.unit or "s").units):
        return None
    clock, sample = Clock.of(keywords, column.unit), sample[is_present(column, sample)]
    if sample.size:
        clock = clock.nearest(float(sample.flat[0]), photons)
    return clock if certain or (sample.size and are_near(clock, sample, photons)) else None


def are_near(clock: Clock, numbers: Any, photons: tuple[float, float]) -> bool:
    """Whether these are times within a day of the photons', and too large to be durations."""
    if not np.all((np.abs(numbers) > 1e6) & (np.abs(numbers) < 1e10)):
        return False
    try:
        seconds = clock.read(numbers).seconds
    except ValueError:
        return False
    return bool(np.all((seconds > photons[0] - DAY_S) & (seconds < photons[1] + DAY_S)))


def is_present(column: Column, numbers: Any) -> Any:
    """For each row, whether it has a time."""
    present = np.isfinite(numbers)
    if column.keywords.text("TNULL"):
        present &= numbers != int(column.keywords.number("TNULL"))
    return present if present.ndim == 1 else present.all(axis=1)
