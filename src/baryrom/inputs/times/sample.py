"""The top of a column, from which it is judged whether the column holds times."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from baryrom.inputs.metadata.words import Date, words_of
from baryrom.inputs.times.values import parse_value
from baryrom.time.stamps import resemblance

LEAST_SECONDS = 1e8  # a larger number may be a time in seconds, and is none in days


def as_time(text: str) -> Date | Decimal | None:
    """The value, if it could be a time: a date, or a number no smaller than an MJD."""
    try:
        time = parse_value(text).time
    except ValueError:
        return None
    if isinstance(time, Date) or time > LEAST_SECONDS or resemblance(float(time)):
        return time
    return None


@dataclass(frozen=True)
class Sample:
    """A column's place, its heading and its first values."""

    index: int  # from 0
    heading: str  # which may be empty
    texts: Sequence[str]  # without the empty ones

    def __str__(self) -> str:
        return repr(self.heading[:30]) if self.heading else f"column {self.index + 1}"

    def all_match(self, pattern: str | re.Pattern[str]) -> bool:
        """False if it has no values."""
        return bool(self.texts) and all(re.fullmatch(pattern, text) for text in self.texts)

    @cached_property
    def time(self) -> Date | Decimal | None:
        """The first of its first three values that could be a time."""
        for text in self.texts[:3]:
            if time := as_time(text):
                return time
        return None

    @property
    def words(self) -> set[str]:
        """Those of its heading."""
        return set(words_of(self.heading))
