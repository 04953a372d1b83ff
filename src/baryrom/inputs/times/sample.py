"""`Sample`, a column's first rows, which show what it holds. Typed numbers have no `texts`."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baryrom.inputs.clock.written import match_time
from baryrom.inputs.formats.table import Column, texts_of
from baryrom.inputs.metadata.words import Claims, claims_of, words_of
from baryrom.time.stamps import resemblance

LEAST_SECONDS = 1e8  # a larger number may be a time in seconds, and is none in days
_ROWS = 1000


def number_in(text: str) -> float | None:
    """Return the number in a text, rounded to a float; or None for a date or any other text."""
    if not (fields := match_time(text)) or "whole" not in fields.groupdict():
        return None
    whole, power = re.sub(r"\D", "", fields["whole"]), fields["power"] or 0
    return float(f"{fields['sign']}{whole}.{fields['fraction'] or 0}e{power}")


def is_like_a_time(text: str) -> bool:
    """Return whether a text is a date, or a number that could be an MJD, a JD or GPS seconds."""
    if (number := number_in(text)) is None:
        return match_time(text) is not None
    return number > LEAST_SECONDS or bool(resemblance(number))


@dataclass(frozen=True)
class Sample:
    index: int  # from 0
    column: Column

    def __str__(self) -> str:
        return repr(self.heading[:30]) if self.heading else f"column {self.index + 1}"

    @property
    def heading(self) -> str:
        return self.column.name

    @property
    def words(self) -> set[str]:
        return set(words_of(self.heading))

    @property
    def claims(self) -> Claims:
        return claims_of(self.heading)

    @cached_property
    def texts(self) -> list[str]:
        """Return the non-empty texts in the column's first rows; none if it does not hold text."""
        return list(filter(None, texts_of(self.column.values[:_ROWS]) or ()))

    @cached_property
    def numbers(self) -> list[float]:
        """Return the numbers in the column's first rows, or [] unless they are all numbers."""
        if self.texts:
            numbers = [number_in(text) for text in self.texts]
            return [] if None in numbers else [number or 0.0 for number in numbers]
        top = self.column.values[:_ROWS]
        are_numbers = isinstance(top, np.ndarray) and top.ndim == 1 and top.dtype.kind in "iuf"
        return np.asarray(top, float).tolist() if are_numbers else []

    @cached_property
    def is_like_times(self) -> bool:
        return any(map(is_like_a_time, self.texts[:3] or map(repr, self.numbers[:3])))

    @property
    def holds_dates(self) -> bool:
        return any(match_time(text) and number_in(text) is None for text in self.texts[:3])

    def all_match(self, pattern: str) -> bool:
        """Return whether the column's first rows have texts, and all fully match the pattern."""
        return bool(self.texts) and all(re.fullmatch(pattern, text) for text in self.texts)
