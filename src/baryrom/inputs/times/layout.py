"""How a text file of times is laid out: its separator, its columns and its first line of data."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from baryrom.core.errors import blaming_file
from baryrom.inputs.clock.written import DATE, GROUPED
from baryrom.inputs.formats.table import Column, Keywords
from baryrom.inputs.metadata.comments import (
    STANDARD_KEYS,
    bracketed_clocks,
    is_phrase,
    keyword_in,
    with_comments,
)
from baryrom.inputs.metadata.words import VOCABULARY, names_a_time, words_of
from baryrom.inputs.times.fields import COMMENT, ONE_COLUMN, SPACES, Line, bare, split
from baryrom.inputs.times.headings import are_headings, find_header
from baryrom.inputs.times.sample import LEAST_SECONDS, is_like_a_time, number_in

_SEPARATORS = ("\t", ";", "|", ",", SPACES)  # in order of precedence
_IS_A_VALUE = re.compile(r"[+-]?(\.?\d|nan$|inf$|infinity$)", re.IGNORECASE)  # by its start
# A line that starts with 59105 or 59105,5 or 5,91055e4, and then has a space or nothing.
_STARTS_WITH_A_NUMBER = re.compile(r"\d+(?:(?P<comma>,)\d+(?:[eE][+-]?\d+)?)?(?: |$)")
# A line of a .tim file: FORMAT 1, or such as a.ar 1400.0 55000.12345678901 1.5 pks -f x
_TIM = re.compile(
    r"(?i)FORMAT +1\b|\S+ +\d+\.\d+ +\d{5}\.\d{10,} +\d+\.\d+ +[a-z@\d]\w*( +-\w.*)?$"
)


class _Merit(NamedTuple):
    """How well a separator splits the first rows. Earlier fields count for more."""

    gives_columns: bool
    fits_the_header: bool
    rows_with_a_time: int
    rows_are_even: bool


class Layout(NamedTuple):
    separator: str
    first_line: int
    columns: list[Column]  # with the fields of the first lines
    keywords: Keywords  # from the lines above the data
    clocks: list[str]  # scales and zones in brackets just above it, but in no time's heading


def standard_keyword(line: str) -> tuple[str, str] | None:
    """Return the name and value of a line's keyword if it bears on the times or site; else None."""
    keyword = keyword_in(line)
    return keyword if keyword and keyword[0] in STANDARD_KEYS else None


def find_layout(sample: Sequence[Line], wanted: str | None, name: str) -> Layout:
    """Work out a text file's separator, columns and keywords from `sample`, its first lines.

    `wanted` is --column, and `name` is the file's, for errors.
    """
    rows = _rows_of_data(sample, name)
    first_line = rows[0].number
    above = [line for line in sample if line.number < first_line]
    titles = [line for line in above[-100:] if not standard_keyword(line.text)]
    with blaming_file(name, first_line):
        last = titles[-1].text if titles else ""
        separator = _find_separator([row.text for row in rows], last, wanted)
    cells = [split(row.text, separator) for row in rows]
    header, headings = find_header(titles, separator, cells[0], wanted)
    units = [""] * len(headings)

    # The data starts right under a plain header and any row of units, so that a mistyped first
    # time is an error, and is not taken for a title.
    if header and not COMMENT.match(header.text) and any(map(names_a_time, headings)):
        below = [line for line in above if line.number > header.number]
        for line in (line for line in below if not COMMENT.match(line.text)):
            above.remove(line)
            if not _are_units(fields := split(line.text, separator), headings, cells[0]):
                first_line = line.number
                break
            units = [old or new.strip("-=()[] ") for old, new in zip(units, fields, strict=True)]
    keywords = with_comments(Keywords(), (bare(line.text) for line in above if line != header))
    columns = [
        Column(heading, [row[index] if index < len(row) else "" for row in cells], unit, keywords)
        for index, (heading, unit) in enumerate(zip(headings, units, strict=True))
    ]
    last = "" if not above or COMMENT.match(above[-1].text) else above[-1].text
    if last and above[-1] == header:  # between spaces, any heading's words may run on
        strays = [h for h, cell in zip(headings, cells[0], strict=True) if not is_like_a_time(cell)]
        last = " ".join(strays) if separator == SPACES else ""
    return Layout(separator, first_line, columns, keywords, bracketed_clocks(last))


def _are_units(fields: list[str], headings: list[str], values: list[str]) -> bool:
    """Return whether `fields` are a row of units, and no row of data whose time is missing or bad.

    `values` is the row of data below them.
    """
    if len(fields) != len(headings) or any(map(_IS_A_VALUE.match, fields)):
        return False
    of_times = [field for field, name in zip(fields, headings, strict=True) if names_a_time(name)]
    labelled = (v for field, v in zip(fields, values, strict=True) if words_of(field))
    is_a_row = not any(of_times) and not all(map(_IS_A_VALUE.match, labelled))
    return not is_a_row and VOCABULARY.issuperset(words_of(" ".join(of_times)))


def _rows_of_data(sample: Sequence[Line], name: str) -> list[Line]:
    """Return a file's sampled lines from the first that holds data on, without comments.

    Keywords above the data are skipped. Raise ValueError for a .tim file, or if no line holds data.
    """
    rows = [row for row in sample if not COMMENT.match(row.text)]
    if name.lower().endswith(".tim") or any(_TIM.match(row.text.strip()) for row in rows[:3]):
        raise ValueError(
            "it is a .tim file. Arrival times at a telescope need clock and dispersion "
            "corrections, which baryrom does not make: apply them with PINT or tempo2 first"
        )
    for index, row in enumerate(rows):
        if not standard_keyword(row.text) and _holds_values(row.text, rows[index + 1 :][:20]):
            return rows[index:]
    raise ValueError("it holds no times, as numbers or ISO dates")


def _holds_values(line: str, following: Sequence[Line]) -> bool:
    """Return whether a line is data, even mistyped data, and not a title or a header."""
    if re.fullmatch(r"\W+\d{5,}[\W\d]*", line):  # a number with a stray mark before it
        return True
    for separator in _SEPARATORS:
        fields = split(line, separator) or [""]
        label = line if separator == SPACES else fields[0]
        words = sum(word.isalpha() for word in label.split())
        if is_like_a_time(fields[0]) or (_IS_A_VALUE.match(fields[0]) and words < 2):
            return True
        # A row may start with a label. A title with a date in it is unlike the rows that follow,
        # or has a header under it.
        if not (own := _times_among(fields)) or is_phrase(line):
            continue
        theirs = [_times_among(split(row.text, separator)) for row in following]
        if theirs and not theirs[0] and names_a_time(following[0].text):
            return False
        # Between spaces, a label may have more words than those of the rows that follow.
        if following and following[0].text[0].isalpha():
            own |= {(index, kind) for last, kind in own for index in range(1, last)}
        is_alike = any(own & times for times in theirs) if any(theirs) else words < 3
        if is_alike or (names_a_time(fields[0]) and words < 2):
            return True
    return False


def _times_among(fields: list[str]) -> set[tuple[int, str]]:
    """Return the index and kind (date, days or seconds) of each field that looks like a time.

    A field that a : or = introduces is left out.
    """
    times = set()
    for index, (before, field) in enumerate(pairwise(["", *fields])):
        if is_like_a_time(field) and not before.endswith((":", "=")):
            number = number_in(field)
            kind = "date" if number is None else "days" if number < LEAST_SECONDS else "seconds"
            times.add((index, kind))
    return times


def _find_separator(rows: list[str], above: str, wanted: str | None) -> str:
    """Return the column separator that best gives a time in each row.

    `above` is the line that may be the rows' header, and `wanted` is --column.
    """
    first = rows[0].strip()
    is_prose = COMMENT.match(above) and not are_headings(bare(above).split(","))
    above = "" if is_prose else bare(above)
    if re.fullmatch(GROUPED + r"([.,]\d+)?", first):
        return ONE_COLUMN
    numbers = [match for row in rows if (match := _STARTS_WITH_A_NUMBER.match(row.strip()))]
    if len(numbers) == len(rows):  # any comma may be a decimal mark, or may part two columns
        if wanted is not None and "," in first:
            return ","
        with_comma = [bool(number["comma"]) for number in numbers]
        if wanted is None and _commas_are_decimal(with_comma, first, above):
            return SPACES

    present = [separator for separator in _SEPARATORS if separator in first or separator == SPACES]
    merits = {separator: _merit(separator, rows[:20], above) for separator in present}
    best = max(present, key=lambda separator: merits[separator])
    return best if merits[best].rows_with_a_time else present[0]


def _commas_are_decimal(with_comma: list[bool], first: str, above: str) -> bool:
    """Return whether the comma is a decimal mark in rows that start with a number like 59105,5.

    `with_comma` says which rows' numbers have one, `first` is the first row, and `above` may be the
    header. Raise ValueError if there is no telling.
    """
    has_two_headings = "," in above and (names_a_time(above) or ", " not in above)
    if has_two_headings or not any(with_comma):
        return False
    if not all(with_comma) or names_a_time(above) or "e+" in first.lower():
        return True
    before, *after = first.split()[0].split(",")
    if is_like_a_time(before) or not all(map(is_like_a_time, after)):
        raise ValueError(
            f"{first[:48]!r} may be two columns or a number with a decimal comma; "
            "add a header line, or give --column 1 for the first"
        )
    return False  # a count and then a time, as in 1,1284035218


def _merit(separator: str, rows: list[str], above: str) -> _Merit:
    cells = [split(row, separator) for row in rows]
    width = len(cells[0])
    return _Merit(
        gives_columns=width > 1 or separator == SPACES,
        fits_the_header=separator != SPACES and len(split(above, separator)) == width > 1,
        rows_with_a_time=sum(
            any(is_like_a_time(cell) or re.match(DATE, cell) for cell in row) for row in cells
        ),
        rows_are_even=all(len(row) == width for row in cells),
    )
