"""How a text file of times is laid out: its separator, its header and its first line of data."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from baryrom.inputs.formats.comments import keywords_in
from baryrom.inputs.formats.table import MOST_COLUMNS, Keywords, plain_key
from baryrom.inputs.metadata.keywords import EPOCH_KEYS, NOTES_KEY, OFFSET_KEYS, SCALE_KEYS
from baryrom.inputs.metadata.places import FRAME_KEYS, LOCATION_KEYS, SITE_KEYS
from baryrom.inputs.metadata.words import names_a_time
from baryrom.inputs.times.columns import Choice, choose
from baryrom.inputs.times.readings import Options
from baryrom.inputs.times.sample import Sample, as_time
from baryrom.inputs.times.values import DATE, GROUPED, QUALIFIER

SPACES, ONE_COLUMN = " ", ""
_SEPARATORS = ("\t", ";", "|", ",", SPACES)  # in order of precedence
_COMMENT = re.compile(r'[ \t"]*(#(?!N/A|[A-Z/0]+[!?])|%|//)')  # but not a spreadsheet's #VALUE!
_IS_A_VALUE = re.compile(r"[+-]?(\.?\d|nan$|inf$|infinity$)", re.IGNORECASE)  # by its start
# Between spaces, each of these is one field: "in quotes", 2020-09-13 12:26:40, and any word.
_SPACED_FIELD = re.compile(rf"\"[^\"]*\"|{DATE} +\d\d?:\S+|\S+")
# And each of these is one heading: "arrival time", time (s), and flux [mJy].
_SPACED_HEADING = re.compile(r"(?:\"[^\"]*\"|\S+)(?: +[(\[][^)\]]*[)\]])?")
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


class _Header(NamedTuple):
    line_number: int  # 0 if the file has none
    headings: list[str]


class _Merit(NamedTuple):
    """How well a separator splits the first rows. Earlier fields count for more."""

    gives_columns: bool
    fits_the_header: bool
    rows_with_a_time: int
    rows_are_even: bool


@dataclass(frozen=True)
class Layout:
    separator: str
    first_line: int
    width: int  # the number of fields in the first line of data
    choice: Choice
    keywords: Keywords  # from the lines above the data


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def standard_keywords(line: str) -> list[tuple[str, str]]:
    """The keyword on this line, if it has one that bears on the times or the site."""
    pairs = [(key, text) for key, text in keywords_in([line]) if plain_key(key) in _STANDARD]
    two_words = re.fullmatch(r"\W*(\w+) +(\w+)\W*", line)
    if two_words and two_words[1].upper() in SITE_KEYS and names_a_time(two_words[2]):
        return []  # as in IFO GPS, which are two headings
    return pairs


def split(line: str, separator: str) -> list[str]:
    """The fields of one record, without quotes or a closing comment."""
    if "#" in line and QUALIFIER.fullmatch(line.partition("#")[2].strip()):
        line = line.replace("#", " ")  # which is about the time, as in 59105.5 # TT
    if separator == SPACES:
        fields = _SPACED_FIELD.findall(line if '"' in line else line.partition("#")[0])
    elif separator == ONE_COLUMN:
        fields = [line]
    elif '"' in line:
        fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        fields = line.split(separator)
    # A # within a field starts a comment. One that opens it is kept, as in #VALUE!
    return [re.sub(r"(?s)(?<=.)#.*", "", field).strip(" \t\"'") for field in fields]


def _cells(line: str, separator: str) -> list[str]:
    return split(line, separator)[:MOST_COLUMNS]


def find_layout(sample: Sequence[Line], wanted: str | None, options: Options, name: str) -> Layout:
    """Work it out from the file's first lines. `wanted` is --column."""
    rows = _rows_of_data(sample, name)
    first_line = rows[0].number
    above = [Line(number, text.lstrip("#%/ ")) for number, text in sample if number < first_line]
    possible_headers = [line for line in above if not standard_keywords(line.text)]
    try:
        last_above = possible_headers[-1].text if possible_headers else ""
        separator = _find_separator([row.text for row in rows], last_above, wanted)
        cells = [_cells(row.text, separator) for row in rows]
        header = _find_header(possible_headers, separator, cells[0])
        choice = choose(_columns(header.headings, cells), wanted, options, name)
    except ValueError as error:
        raise ValueError(f"{name}, line {first_line}: {error}") from None

    # The data starts right under a plain header, so that a mistyped first time is an error, and is
    # not taken for a title.
    if any(map(names_a_time, header.headings)):
        header_text = next(line.text for line in sample if line.number == header.line_number)
        if not is_comment(header_text):
            first_line = header.line_number + 1
    return Layout(separator, first_line, len(cells[0]), choice, _keywords(above, header))


def _rows_of_data(sample: Sequence[Line], name: str) -> list[Line]:
    """From the first line that holds values on, without comments and keywords."""
    rows = [row for row in sample if not is_comment(row.text) and not standard_keywords(row.text)]
    if name.lower().endswith(".tim") or any(_TIM.match(row.text.strip()) for row in rows[:3]):
        raise ValueError(
            f"{name} is a .tim file. Arrival times at a telescope need clock and dispersion "
            "corrections, which baryrom does not make: apply them with PINT or tempo2 first"
        )
    for index, row in enumerate(rows):
        if _holds_values(row.text):
            return rows[index:]
    raise ValueError(f"{name} holds no times, as numbers or ISO dates")


def _columns(headings: list[str], cells: list[list[str]]) -> list[Sample]:
    return [
        Sample(index, heading, [row[index] for row in cells if index < len(row) and row[index]])
        for index, heading in enumerate(headings)
    ]


def _keywords(above: Sequence[Line], header: _Header) -> Keywords:
    """Those in the lines above the data. The lines' text is kept too, as notes."""
    keywords = keywords_in(
        text for _, text in above if standard_keywords(text) or "=" in text or ":" in text
    )
    notes = " ".join(
        text for number, text in above if number != header.line_number and not re.search(DATE, text)
    )
    return Keywords().under([*keywords, (NOTES_KEY, notes[-2000:])])


def _holds_values(line: str) -> bool:
    """Whether this is data, even mistyped data, and not a title or a header."""
    for separator in _SEPARATORS:
        fields = _cells(line, separator)
        if not fields:
            continue
        if _IS_A_VALUE.match(fields[0]):
            return True
        # A row may start with a label, but a title with a date in it is a sentence or has a colon.
        spaced = separator == SPACES
        is_a_sentence = spaced and sum(field.isalpha() for field in fields) > 2
        if not is_a_sentence and not fields[0].endswith(":") and any(map(as_time, fields)):
            ends_in_an_origin = spaced and len(fields) > 1 and fields[-2] in "+-"  # BJD - 2457000
            return not ends_in_an_origin
    return False


def _find_separator(rows: list[str], above: str, wanted: str | None) -> str:
    """The one that best gives a time in each row. `above` is the line that may be their header."""
    first = rows[0].strip()
    if re.fullmatch(GROUPED.pattern + r"([.,]\d+)?", first):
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
    if as_time(before) or not all(map(as_time, after)):
        raise ValueError(
            f"{first[:48]!r} may be two columns or a number with a decimal comma; "
            "add a header line, or give --column 1 for the first"
        )
    return False  # a count and then a time, as in 1,1284035218


def _merit(separator: str, rows: list[str], above: str) -> _Merit:
    cells = [_cells(row, separator) for row in rows]
    width = len(cells[0])
    return _Merit(
        gives_columns=width > 1 or separator == SPACES,
        fits_the_header=separator != SPACES and len(split(above, separator)) == width > 1,
        rows_with_a_time=sum(
            any(as_time(cell) or re.match(DATE, cell) for cell in row) for row in cells
        ),
        rows_are_even=all(len(row) == width for row in cells),
    )


def _find_header(above: Sequence[Line], separator: str, values: list[str]) -> _Header:
    """The nearest line above that has a heading for each of the first row's `values`.

    It may be a comment. One that names a time comes before any other.
    """
    headers = [_Header(line.number, _headings(line.text, separator, values)) for line in above]
    fitting = [header for header in reversed(headers) if len(header.headings) == len(values)]
    for header in fitting:
        if any(map(names_a_time, header.headings)):
            return header
    # Failing that, the last line may say what a time is, with too few headings or too many.
    if above:
        last = above[-1]
        if names_a_time(last.text) and not re.search(rf"{DATE} +\d", last.text):
            return _Header(last.number, _uneven_headings(last.text, separator, values))
    return fitting[0] if fitting else _Header(0, [""] * len(values))


def _uneven_headings(line: str, separator: str, values: list[str]) -> list[str]:
    """The line's own, if a time's stands over a time; or else all of it heads the first time."""
    blank = [""] * len(values)
    own = _headings(line, separator, values)
    aligned = separator != SPACES and any(
        names_a_time(heading) and as_time(value)
        for heading, value in zip(own, values, strict=False)
    )
    if aligned:
        return (own + blank)[: len(values)]
    first_time = next((index for index, value in enumerate(values) if as_time(value)), 0)
    return [*blank[:first_time], line.strip(), *blank[first_time + 1 :]]


def _headings(line: str, separator: str, values: list[str]) -> list[str]:
    if separator != SPACES:
        return _cells(line, separator)
    headings = [heading.strip('"') for heading in _SPACED_HEADING.findall(line)]
    for index, value in enumerate(values):  # a date and its time are one field, under two headings
        if re.match(rf"{DATE} ", value) and len(headings) > len(values):
            headings[index : index + 2] = [" ".join(headings[index : index + 2])]
    return headings
