"""How a text file of times is laid out: its separator, its header and its first line of data."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from baryrom.core.errors import naming
from baryrom.inputs.clock.written import DATE, GROUPED
from baryrom.inputs.formats.table import Column, Keywords
from baryrom.inputs.metadata.comments import (
    is_heading,
    is_phrase,
    is_sentence,
    keyword_in,
    with_comments,
)
from baryrom.inputs.metadata.keywords import EPOCH_KEYS, OFFSET_KEYS, SCALE_KEYS
from baryrom.inputs.metadata.places import FRAME_KEYS, LOCATION_KEYS, SITE_KEYS
from baryrom.inputs.metadata.words import (
    SCALES,
    VOCABULARY,
    claims_of,
    names_a_time,
    words_of,
)
from baryrom.inputs.times.fields import COMMENT, ONE_COLUMN, SPACES, split
from baryrom.inputs.times.sample import LEAST_SECONDS, is_like_a_time, number_in

_SEPARATORS = ("\t", ";", "|", ",", SPACES)  # in order of precedence
_IS_A_VALUE = re.compile(r"[+-]?(\.?\d|nan$|inf$|infinity$)", re.IGNORECASE)  # by its start
# Between spaces, each of these is one heading: "arrival time", time (s), and flux [mJy].
_SPACED_HEADING = re.compile(r"(?:\"[^\"]*\"|\S+)(?: +[(\[][^)\]]*[)\]])?")
_TIMESTAMPS = re.compile(r"\d{9,10} (0+|\d{9})")  # LALSuite's seconds and nanoseconds
# A line that starts with 59105 or 59105,5 or 5,91055e4, and then has a space or nothing.
_STARTS_WITH_A_NUMBER = re.compile(r"\d+(?:(?P<comma>,)\d+(?:[eE][+-]?\d+)?)?(?: |$)")
_STANDARD = {*EPOCH_KEYS, *OFFSET_KEYS, *SCALE_KEYS, *FRAME_KEYS, *SITE_KEYS, *LOCATION_KEYS}
_STANDARD |= {"TIMEUNIT", "ALTITUDE"}
# A line of a .tim file: FORMAT 1, or such as a.ar 1400.0 55000.12345678901 1.5 pks -f x
_TIM = re.compile(
    r"(?i)FORMAT +1\b|\S+ +\d+\.\d+ +\d{5}\.\d{10,} +\d+\.\d+ +[a-z@\d]\w*( +-\w.*)?$"
)


class Line(NamedTuple):
    number: int  # from 1
    text: str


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


def standard_keyword(line: str) -> tuple[str, str] | None:
    """The keyword on this line, if it has one that bears on the times or the site."""
    keyword = keyword_in(line)
    return keyword if keyword and keyword[0] in _STANDARD else None


def find_layout(sample: Sequence[Line], wanted: str | None, name: str) -> Layout:
    """Work it out from the file's first lines. `wanted` is --column."""
    rows = _rows_of_data(sample, name)
    first_line = rows[0].number
    above = [line for line in sample if line.number < first_line]
    titles = [line for line in above[-100:] if not standard_keyword(line.text)]
    with naming(name, first_line):
        last = titles[-1].text if titles else ""
        separator = _find_separator([row.text for row in rows], last, wanted)
    cells = [split(row.text, separator) for row in rows]
    header, headings = _find_header(titles, separator, cells[0], wanted)
    units = [""] * len(headings)

    # The data starts right under a plain header and any row of units, so that a mistyped first
    # time is an error, and is not taken for a title.
    if header and not COMMENT.match(header.text) and any(map(names_a_time, headings)):
        below = [line for line in above if line.number > header.number]
        for line in (line for line in below if not COMMENT.match(line.text)):
            above.remove(line)
            if not _are_units(fields := split(line.text, separator), headings):
                first_line = line.number
                break
            units = [
                unit or re.sub(r"^\W*|\W*$", "", new)
                for unit, new in zip(units, fields, strict=True)
            ]
    keywords = with_comments(Keywords(), (_bare(line.text) for line in above if line != header))
    columns = [
        Column(heading, [row[index] if index < len(row) else "" for row in cells], unit, keywords)
        for index, (heading, unit) in enumerate(zip(headings, units, strict=True))
    ]
    return Layout(separator, first_line, columns, keywords)


def _bare(line: str) -> str:
    return line.lstrip("#%/ \t")


def _are_units(fields: list[str], headings: list[str]) -> bool:
    """Whether none is a value, and each under a time is a unit, a format or a mark such as -."""
    if len(fields) != len(headings) or any(map(_IS_A_VALUE.match, fields)):
        return False
    return all(
        set(words_of(field)) <= VOCABULARY
        for field, heading in zip(fields, headings, strict=True)
        if names_a_time(heading)
    )


def _rows_of_data(sample: Sequence[Line], name: str) -> list[Line]:
    """From the first line that holds values on, without comments and keywords."""
    rows = [row for row in sample if not COMMENT.match(row.text)]
    if name.lower().endswith(".tim") or any(_TIM.match(row.text.strip()) for row in rows[:3]):
        raise ValueError(
            "it is a .tim file. Arrival times at a telescope need clock and dispersion "
            "corrections, which baryrom does not make: apply them with PINT or tempo2 first"
        )
    for index, row in enumerate(rows):
        if not standard_keyword(row.text) and _holds_values(row.text, rows[index + 1 :][:3]):
            return rows[index:]
    raise ValueError("it holds no times, as numbers or ISO dates")


def _holds_values(line: str, following: Sequence[Line]) -> bool:
    """Whether this is data, even mistyped data, and not a title or a header."""
    for separator in _SEPARATORS:
        fields = split(line, separator) or [""]
        label = line if separator == SPACES else fields[0]
        words = sum(word.isalpha() for word in label.split())
        if is_like_a_time(fields[0]) or (_IS_A_VALUE.match(fields[0]) and words < 2):
            return True
        # A row may start with a label. A title with a date in it is unlike the rows that follow.
        if own := _times_among(fields):
            theirs = [_times_among(split(row.text, separator)) for row in following]
            is_alike = any(own & times for times in theirs) or not any(theirs)
            is_alike = is_alike and not (
                theirs and not theirs[0] and names_a_time(following[0].text)
            )
            is_title = (words > 2 and separator == SPACES) or re.search(r"=|:(?!\w)", label)
            if not is_title and not is_phrase(line) and (is_alike or names_a_time(fields[0])):
                return True
    return False


def _times_among(fields: list[str]) -> set[tuple[int, bool]]:
    """The index of each that is like a time, and whether it is a date."""
    return {
        (k, number_in(field) is None) for k, field in enumerate(fields) if is_like_a_time(field)
    }


def _find_separator(rows: list[str], above: str, wanted: str | None) -> str:
    """The one that best gives a time in each row. `above` is the line that may be their header."""
    first = rows[0].strip()
    headings = _bare(above).split(",")
    could_be_headings = all(map(is_heading, headings)) and any(map(_is_of_time, headings))
    above = _bare(above) if could_be_headings or not COMMENT.match(above) else ""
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
    """For rows that each start with a number such as 59105,5. Raises if there is no telling."""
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


def _find_header(
    above: Sequence[Line], separator: str, values: list[str], wanted: str | None
) -> tuple[Line | None, list[str]]:
    """The nearest line with a heading for each value. One that names a time comes first."""
    found = []
    for line in reversed(above):
        headings = _headings(_bare(line.text), separator, values)
        is_last_and_plain = line == above[-1] and not COMMENT.match(line.text)
        if is_last_and_plain and len(values) == 1:
            headings = [line.text.strip(" \t\"'")] if is_heading(line.text) else []
        elif is_last_and_plain and separator != SPACES and _head_a_time(headings, values):
            headings = (headings + [""] * len(values))[: len(values)]  # too few, or too many
        if len(headings) != len(values):
            continue
        if (wanted or "").lower() in map(str.lower, filter(None, headings)):
            return line, headings
        if _is_header(line.text, separator, headings, values):
            found.append((line, headings))
    found.sort(key=lambda header: not any(map(names_a_time, header[1])))
    return found[0] if found else (None, [""] * len(values))


def _is_header(line: str, separator: str, headings: list[str], values: list[str]) -> bool:
    """Whether a line with as many fields as the data is no title or prose that happens to."""
    is_comment, times = COMMENT.match(line), list(filter(names_a_time, headings))
    pairs = [pair for pair in zip(headings, values, strict=True) if pair[0] in times]
    if separator == SPACES and len(values) > 1:
        stand_over_times = all(is_like_a_time(value) or len(times) == 1 for _, value in pairs)
        reads_as_prose = is_comment or re.match(r"[A-Z][a-z]+ [a-z]|TT ", line)
        if is_sentence(line if reads_as_prose else line.lower()):
            return False
        if is_phrase(_bare(line)) and not stand_over_times:
            return False
    if not is_comment:
        return True
    if len(values) > 1 and not all(_suits(*pair) for pair in pairs):
        return False
    if _TIMESTAMPS.fullmatch(" ".join(values)) and not claims_of(headings[1]).units:
        return False
    return _head_a_time(headings, values) and all(map(is_heading, times))


def _suits(heading: str, value: str) -> bool:
    """False if the heading is a bare format or scale, which this value cannot have."""
    word, number = heading.lower(), number_in(value)
    if word in ("mjd", "jd"):
        return number is not None and number < LEAST_SECONDS
    if word in ("gps", "unix"):
        return number is not None
    return word not in SCALES or is_like_a_time(value)


def _is_of_time(heading: str) -> bool:
    return names_a_time(heading) or heading.lower() in ("sec", "secs", "seconds")


def _head_a_time(headings: list[str], values: list[str]) -> bool:
    """Whether one names a time and stands over one; or over anything, if no value is like one."""
    under = [v for heading, v in zip(headings, values, strict=False) if _is_of_time(heading)]
    return any(map(is_like_a_time, under)) or (bool(under) and not any(map(is_like_a_time, values)))


def _headings(line: str, separator: str, values: list[str]) -> list[str]:
    """Between spaces, several words may head one value: as `date time` and `GPS time` do."""
    if separator != SPACES:
        return split(line, separator)
    headings = [heading.strip('"') for heading in _SPACED_HEADING.findall(line)]
    for index, value in enumerate(values):
        spare = len(headings) - len(values)
        count = 1 + min(value.count(" "), spare)
        spare -= sum(later.count(" ") for later in values[index + 1 :])
        if count == 1 and is_like_a_time(value):
            runs = {n: " ".join(headings[index : index + n]) for n in range(2, min(spare, 5) + 2)}
            count = max((n for n, run in runs.items() if _can_head(run, value)), default=1)
        if count > 1:
            headings[index : index + count] = [" ".join(headings[index : index + count])]
    return headings


def _can_head(words: str, value: str) -> bool:
    """As a phrase can; or a label such as `burst MJD`, over a number that can be nothing else."""
    in_days = (
        claims_of(words).formats & {"mjd", "jd"} and 0 < (number_in(value) or 0) < LEAST_SECONDS
    )
    return is_phrase(words) or bool(in_days and is_heading(words))
