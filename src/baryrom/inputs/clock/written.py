"""Times in writing: numbers or dates, and any words that go with them.

Texts that differ only in their digits have one shape. A pattern finds the fields of each shape
once, and NumPy then reads those of all its rows, so every form is about as quick as any other.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from baryrom.core.arrays import Floats, Indices
from baryrom.inputs.clock.clock import BadValue, Clock, Options, clock_for, require_of_each_row
from baryrom.inputs.metadata.keywords import Header
from baryrom.inputs.metadata.words import FORMATS, GPS_SCALE, SCALES, ZONES, claims_of
from baryrom.time.calendar import UNIX_EPOCH_MJD, day_length
from baryrom.time.scales import on_scale
from baryrom.time.stamps import Stamps

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_MONTH = rf"(?i:(?:{'|'.join(_MONTHS)})(?:[a-z]*(?:uary|ch|il|e|y|ust|t|ber))?\.?)"
# In the last, `one` and `other` are the day and the month, in an order that the file must show.
_DATES = [
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",  # 2020-09-13
    r"(?P<year>\d{4})-(?P<day>\d{3})(?=T|$)",  # 2020-257
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?=T\d)",  # 20200913T
    rf"(?P<year>\d{{4}})[- ](?P<name>{_MONTH})[- ](?P<day>\d\d?)",  # 2020 Sep 13
    rf"(?P<day>\d\d?)[- ](?P<name>{_MONTH})[- ](?P<year>\d{{4}})",  # 13 Sep 2020
    rf"(?P<name>{_MONTH})[ ](?P<day>\d\d?),?[ ](?P<year>\d{{4}})",  # Sep 13, 2020
    r"(?P<one>\d\d?)[-/.](?P<other>\d\d?)[-/.](?P<year>\d{4})",  # 13.09.2020 or 9/13/2020
]
_AFTER_A_DATE = r"""
    (?: (?:[T_]|,?[ ]+) (?P<hour>\d\d?) (?:[: ]|(?<=T\d\d)) (?P<minute>\d\d)    # T12:26
        (?: [: ]? (?P<second>\d\d) (?:[.,](?P<fraction>\d*))? )?                # :40.5
        (?: [ ]* (?P<meridiem>[ap]) \.?m\.? )? [ ]*                             # PM
        (?: (?:UTC|GMT)? (?P<sign>[+-]) (?P<hours>\d\d?) (?: :? (?P<minutes>\d\d) )? )? )?
    (?P<zulu> [ ]*Z\b )? (?P<words> (?: [ ]* [(\[a-z] .* )? )                   # (TT)
"""
_FLAGS = re.IGNORECASE | re.ASCII
_DATED = [re.compile(f"{date}(?x:{_AFTER_A_DATE})", _FLAGS) for date in _DATES]
DATE = "(?:{})".format(re.sub(r"\?P<\w+>", "?:", "|".join(_DATES)))
CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d*)?)?"  # 12:26 or 12:26:40.5
GROUPED = r"\d{1,3}(?P<mark>[,. '])\d{3}(?:(?P=mark)\d{3})+"  # 1,167,264,018

# The commonest come first, for speed; and the longest, so that `gpst` is not taken for `gps`.
_WORDS = "|".join(
    word
    for words in (SCALES, FORMATS, {*ZONES, "ms", "us", "ns", "sec", "days?"})
    for word in sorted(words, key=len, reverse=True)
)
# A word that says how to read the time beside it: (TT), PM, UTC+5:30, Europe/Rome or +05:30.
QUALIFIER = (
    rf"(?:(?i:(?:utc|gmt)[+-][\d:]+|[(\[]?(?:{_WORDS})[)\]]?|[ap]\.?m\.?)"
    r"|[A-Z][a-z]+/[A-Z]\w+|[+-]\d\d:\d\d)"
)
_NUMBER = re.compile(
    rf"""(?: (?P<before>{_WORDS}) [ ]*[:=]?[ ]* )?                              # MJD =
    (?P<sign>[+-]?) (?=\.?\d) (?P<whole>{GROUPED}|\d*)   # 59105
    (?: [.,] (?P<fraction>\d*) )? (?: [ed] (?P<power>[+-]?\d{{1,4}}) )?         # .5
    (?P<words> (?: [ ]* [(\[]? (?:{_WORDS}|s|d) [)\]]? )* )                     # d (TT)
    """,
    _FLAGS | re.VERBOSE,
)
_DIGITS_AS_ZEROS = str.maketrans("123456789", "000000000")
_MOST_DIGITS = 18  # that 64 bits hold


def shape_of(text: str) -> str:
    return text.translate(_DIGITS_AS_ZEROS)


def match_time(text: str) -> re.Match[str] | None:
    """Match a text as a number or as a date with a year, and return the match or None.

    The match's named groups are the fields of the time. Quotes around the text are ignored.
    """
    start, end = len(text) - len(text.lstrip(" \t\"'")), len(text.rstrip(" \t\"'"))
    matches = (pattern.fullmatch(text, start, end) for pattern in (_NUMBER, *_DATED))
    return next(filter(None, matches), None)


class _Shape(NamedTuple):
    """Texts that differ only in their digits."""

    fields: re.Match[str]  # of the first
    characters: Any  # of these texts and others
    starts: Indices  # of each text, within those

    def text(self, field: str) -> str:
        return self.fields.groupdict().get(field) or ""

    def places(self, field: str) -> list[int]:
        span = range(*self.fields.span(field)) if self.text(field) else ()
        return [place for place in span if self.fields.string[place].isdigit()]

    def integers(self, places: Sequence[int]) -> Indices:
        """Return, for each text, the integer formed by its digits at these character positions."""
        numbers = np.zeros(self.starts.size, np.int64)
        for place in places:
            numbers = 10 * numbers + (self.characters[self.starts + place] - ord("0"))
        return numbers

    def number(self, field: str) -> Indices:
        return self.integers(self.places(field))

    def decimal(self, places: Sequence[int], point: int) -> tuple[Floats, Floats]:
        """Return the whole part and the fraction of the number formed by each text's digits.

        The digits are at the character positions `places`. The decimal point follows `point` of
        them.
        """
        if point > _MOST_DIGITS:
            raise ValueError("is too large to be a time")
        before, after = places[: max(point, 0)], places[max(point, 0) :][:_MOST_DIGITS]
        whole = self.integers(before) * 10.0 ** max(point - len(before), 0)
        part = self.integers(after) * 10.0 ** min(point, 0) / 10.0 ** len(after)
        return np.asarray(whole, float), part


def _by_shape(texts: Sequence[str]) -> Iterator[tuple[Indices, Any, Indices]]:
    """Group texts that differ only in their digits, and yield each group in order of appearance.

    A group is its row indices, the characters of all the texts, and where its own texts start.
    """
    joined = "\n".join(texts)
    characters = np.frombuffer(joined.encode("ascii", "replace"), np.uint8)
    starts = np.append(0, np.flatnonzero(characters == ord("\n")) + 1)
    shapes = shape_of(joined).split("\n")
    numbers = {shape: number for number, shape in enumerate(dict.fromkeys(shapes))}
    kinds = np.fromiter(map(numbers.__getitem__, shapes), np.int32, len(shapes))
    for number in numbers.values():
        rows = np.flatnonzero(kinds == number)
        yield rows, characters, starts[rows]


class TextClock:
    """A reader of one column's written times, given its heading (`words`) and its keywords."""

    def __init__(self, words: str, header: Header, options: Options) -> None:
        self._words, self._header, self._options = words, header, options
        self._day_is_first: bool | None = None
        self.clocks: set[Clock] = set()  # that have served so far

    @property
    def scales(self) -> str:
        return " and ".join(sorted({clock.scale or "GPS" for clock in self.clocks}))

    def clock(self, own_words: str = "", dated: bool = False) -> Clock:
        clock = clock_for(f"{self._words} {own_words}", self._header, self._options, dated)
        self.clocks.add(clock)
        return clock

    def read(self, texts: Sequence[str], fractions: Floats | None = None) -> Stamps:
        """Parse written numbers or dates into timestamps, all on the time scale of the first.

        Any `fractions` are added to the numbers.
        """
        wholes, parts = np.empty((2, len(texts)))
        scales = []
        for rows, characters, starts in _by_shape(texts):
            try:
                if not (fields := match_time(texts[rows[0]])):
                    raise ValueError("is neither a number nor an ISO date such as 2017-01-31T12:00")
                shape = _Shape(fields, characters, starts)
                if shape.text("year"):
                    stamps = self._dates(shape, texts)
                else:
                    stamps = self._numbers(shape, 0.0 if fractions is None else fractions[rows])
            except ValueError as error:
                row = int(rows[getattr(error, "row", 0)])
                raise BadValue(row, f"{texts[row].strip(chr(34) + ' ')[:48]!r} {error}") from None
            scales.append(stamps.scale)
            wholes[rows], parts[rows] = on_scale(stamps, scales[0] or "TT").parts()
        # Bare GPS seconds have no scale; but beside times that have one, they are terrestrial.
        return Stamps.of(wholes, parts, (scales[0] or "TT") if any(scales) else None)

    def _numbers(self, shape: _Shape, fractions: Floats | float) -> Stamps:
        clock = self.clock(f"{shape.text('before')} {shape.text('words')}")
        places, point = shape.places("whole"), len(shape.places("whole")) - clock.shift
        places += shape.places("fraction")
        powers = shape.number("power") * (-1 if "-" in shape.text("power") else 1)
        whole, part = np.empty((2, powers.size))
        for power in np.unique(powers) if shape.text("power") else [0]:
            rows = powers == power
            alike = shape._replace(starts=shape.starts[rows])
            whole[rows], part[rows] = alike.decimal(places, point + int(power))
        sign = -1 if shape.text("sign") == "-" else 1
        return clock.stamps(sign * whole, sign * part + fractions)

    def _dates(self, shape: _Shape, texts: Sequence[str]) -> Stamps:
        clock = self.clock(_words_after_a_date(shape), dated=True)
        hours, minutes, seconds = map(shape.number, ("hour", "minute", "second"))
        if meridiem := shape.text("meridiem").upper():
            require_of_each_row(
                (hours >= 1) & (hours <= 12),
                "is not a valid date: with AM or PM the hour is 1 to 12",
            )
            hours = hours % 12 + (12 if meridiem == "P" else 0)
        require_of_each_row(
            (hours < 24) & (minutes < 60), "is not a valid date: no day has that time"
        )
        ahead_hours, ahead_minutes = shape.number("hours"), shape.number("minutes")
        require_of_each_row(
            (ahead_hours <= 14) & (ahead_minutes < 60), "ends in no offset from UTC"
        )
        ahead = (60 * ahead_hours + ahead_minutes) * (-1 if shape.text("sign") == "-" else 1)
        carried, minutes = np.divmod(60 * hours + minutes - ahead, 24 * 60)
        mjd = (self._days(shape, texts) + carried).astype(float)
        whole, (_, part) = 60.0 * minutes + seconds, shape.decimal(shape.places("fraction"), 0)
        is_in_the_minute = (seconds < 60) | (minutes == 24 * 60 - 1)
        is_in_the_day = whole + part < day_length(mjd, str(clock.scale)) + 1e-9 * (seconds < 60)
        require_of_each_row(
            is_in_the_minute & is_in_the_day, "is not a valid date: it has no such second"
        )
        return clock.later(Stamps.of_clock(mjd, whole, part, str(clock.scale)))

    def _days(self, shape: _Shape, texts: Sequence[str]) -> Indices:
        """Return the MJD of the calendar day in each date of `shape`, a group of like texts."""
        days, months = shape.number("day"), shape.number("month")
        if name := shape.text("name"):
            months += 1 + _MONTHS.index(name[:3].lower())
        elif shape.text("one"):
            if self._day_is_first is None:
                self._day_is_first = _day_is_first(texts)
            order = ("one", "other") if self._day_is_first else ("other", "one")
            days, months = map(shape.number, order)
        years = (shape.number("year") - 1970).astype("M8[Y]")
        periods = years  # in which the day is counted
        if len(shape.text("day")) < 3:
            require_of_each_row(
                (months >= 1) & (months <= 12), "is not a valid date: there is no such month"
            )
            periods = years.astype("M8[M]") + (months - 1)
        dates = periods.astype("M8[D]") + (days - 1)
        require_of_each_row(
            dates.astype(periods.dtype) == periods, "is not a valid date: there is no such day"
        )
        return dates.astype(np.int64) + UNIX_EPOCH_MJD


def _words_after_a_date(shape: _Shape) -> str:
    words = shape.text("words")
    if not all(re.fullmatch(QUALIFIER, word) for word in words.split()):
        raise ValueError(f"ends in {words.strip()[:20]!r}, which is no time scale or offset")
    if shape.text("sign") or shape.text("zulu"):
        return f"UTC {' '.join(claims_of(words).scales)}"
    if claims_of(words).zones:
        raise ValueError("names a zone that may mean several: write an offset such as -05:00")
    return re.sub("(?i)gpst?", GPS_SCALE, words)


def _day_is_first(texts: Sequence[str]) -> bool:
    """Return whether the day comes before the month in dates such as 13.09.2020.

    Only a day beyond the twelfth shows the order. Raise ValueError if there is none.
    """
    for one, other in re.findall(r"(\d\d?)[-/.](\d\d?)[-/.]\d{4}", " ".join(texts)):
        if max(int(one), int(other)) > 12:
            return int(one) > 12
    raise ValueError("may have its day or its month first: write an ISO date such as 2017-01-31")


def read_text(text: str, options: Options) -> Stamps:
    """Parse one written time, a number or a date, that has no heading or keywords."""
    return TextClock("", Header(), options).read([" ".join(text.split())])
