"""A column of times, from a file as people save one."""

import csv
import itertools
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.inputs.text import read_lines
from baryrom.inputs.times.instants import parse_instant

_SAMPLE = 1000  # lines from which the layout is worked out
_COMMENT = re.compile(r'[ \t"]*(#(?!N/A|[A-Z/0]+[!?])|%|//)')  # but not a spreadsheet's #VALUE!
_SEPARATORS = "\t;|,"  # in order of precedence; failing these, spaces
_LIKE_A_TIME = re.compile(r"\d{5}|\d[.,]\d*[eEdD]|\d{4}[-/]\d\d[-/]\d\d|\d([,. ']\d{3}){3}")
_IS_A_VALUE = re.compile(r"[+-]?(\.?\d|nan$|inf$|infinity$)", re.IGNORECASE)
_SPACED_FIELD = re.compile(r"\"[^\"]*\"|\d{4}[-/]\d\d[-/]\d\d \d\d?:\S+(?: [+-]\d\d:\d\d\b)?|\S+")
_GROUPED = re.compile(r"\d{1,3}([,. '])\d{3}(\1\d{3})+(?=$|[.,])")  # 1,167,264,018
_DECIMAL_COMMA = re.compile(r"\d+,\d+([eE][+-]?\d+)?")
_TIME_HEADINGS = ("gps", "utc|iso|date|datetime", "time|times|timestamp|t|toa")  # best first


@dataclass(frozen=True)
class _Layout:
    separator: str | None  # None for spaces, "" for one column
    column: int
    first_line: int


def read_times(stream: IO[bytes], name: str, column: str | None, limit: int) -> Floats:
    """GPS seconds from `column`, a heading or a number from 1.

    By default that is the column whose heading names a time, or else the first.
    """
    lines = _content(stream, name)
    sample = list(itertools.islice(lines, _SAMPLE))
    try:
        layout = _find_layout(sample, column)
    except ValueError as error:
        raise ValueError(f"{name}{error}") from None
    times = array("d")
    for number, line in itertools.chain(sample, lines):
        if number < layout.first_line or _is_comment(line):
            continue
        try:
            times.append(_read_time(line, layout))
        except ValueError as error:
            raise ValueError(f"{name}, line {number}: {error}") from None
        if len(times) > limit:
            raise ValueError(f"{name} holds more times than the limit of {limit:,}")
    return np.frombuffer(times)


def _content(stream: IO[bytes], name: str) -> Iterator[tuple[int, str]]:
    """Numbered lines, without the blank ones and a spreadsheet's empty rows."""
    for number, line in enumerate(read_lines(stream, name), start=1):
        if line.strip(' ",;|\t\f'):
            yield number, line


def _read_time(line: str, layout: _Layout) -> float:
    if layout.column == 0:  # most files hold one plain number to a line
        try:
            if 1e7 < (gps := float(line)) < 1e11:
                return gps
        except ValueError:
            pass
    fields = _split(line, layout.separator)
    if layout.column >= len(fields) or not fields[layout.column]:
        raise ValueError(f"there is no time in column {layout.column + 1}")
    text = fields[layout.column]
    if grouped := _GROUPED.match(text):
        text = grouped[0].replace(grouped[1], "") + text[grouped.end() :]
    return parse_instant(text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text)


def _split(line: str, separator: str | None) -> list[str]:
    line = line.partition("#")[0]
    if separator is None:
        fields = _SPACED_FIELD.findall(line)
    elif not separator:
        fields = [line]
    elif '"' in line:
        fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        fields = line.split(separator)
    return [field.strip(" \t\"'") for field in fields]


def _separator(line: str) -> str | None:
    bare = re.sub(r'"[^"]*"', "x", line.partition("#")[0]).strip(" ")
    return next((mark for mark in _SEPARATORS if mark in bare.strip("\t")), None)


def _is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def _find_layout(sample: list[tuple[int, str]], column: str | None) -> _Layout:
    """Work out the layout from the first line that holds a value, and the lines above it."""
    rows = [(number, line) for number, line in sample if not _is_comment(line)]
    rows = list(itertools.dropwhile(lambda row: not _holds_values(row[1]), rows))
    if not rows:
        raise ValueError(" holds no times, as GPS seconds or ISO dates")
    first_line, row = rows[0]
    above = [(number, line.lstrip("#%/ ")) for number, line in sample if number < first_line]
    separator = _find_separator(rows, above[-1][1] if above else "", column)
    values = _split(row, separator)

    # The header is the nearest line above with as many fields as the data. It may be a comment.
    candidates = [(number, _split(line, separator)) for number, line in reversed(above)]
    candidates = [each for each in candidates if len(each[1]) == len(values)]
    named = [each for each in candidates if _time_columns(each[1])]
    number, header = (named or candidates or [(0, [])])[0]
    if named and not _is_comment(dict(sample)[number]):
        first_line = number + 1  # so that a mistyped first time is not taken for a title
    return _Layout(separator, _choose_column(header, values, column), first_line)


def _find_separator(rows: list[tuple[int, str]], above: str, column: str | None) -> str | None:
    """As `_separator`, but alert to commas and spaces that are part of one number."""
    number, first = rows[0][0], rows[0][1].strip()
    if re.fullmatch(_GROUPED.pattern + r"([.,]\d+)?", first):
        return ""
    # Every line could be one number with a decimal comma, perhaps before more columns of spaces.
    matches = [re.match(r"\d+(?:(,)\d+([eE][+-]?\d+)?)?( |$)", line.strip()) for _, line in rows]
    commas = [match[1] for match in matches if match]
    two_headings = "," in above and (bool(_time_columns([above])) or ", " not in above)
    if column is None and len(commas) == len(rows) and any(commas) and not two_headings:
        if not all(commas) or _time_columns([above]) or "e+" in first.lower():
            return None
        raise ValueError(
            f", line {number}: {first!r} may be two columns or a number with a decimal comma; "
            "add a header line, or give --column 1 for the first"
        )
    return _separator(rows[0][1])


def _holds_values(line: str) -> bool:
    """Whether this is data, even mistyped data, and not a title or a header."""
    fields = _split(line, _separator(line))
    if fields and _IS_A_VALUE.match(fields[0]):
        return True
    # A row may start with a label, but a title that mentions a date is a sentence or has a colon.
    sentence = _separator(line) is None and len(fields) > 3
    labelled = "".join(fields[:1]).endswith(":")
    return not sentence and not labelled and any(map(_LIKE_A_TIME.match, fields))


def _time_columns(header: list[str]) -> list[int]:
    """The columns whose headings name a time, the likeliest first."""
    return [
        index
        for headings in _TIME_HEADINGS
        for index, heading in enumerate(header)
        if re.search(rf"(?<![a-z])({headings})(times?)?(?![a-z])", heading.lower())
    ]


def _choose_column(header: list[str], values: list[str], column: str | None) -> int:
    if column is None:
        named = _time_columns(header)
        index = next((index for index in named if _LIKE_A_TIME.match(values[index])), 0)
    elif column.lower() in (headings := [heading.lower() for heading in header]):
        index = headings.index(column.lower())
    elif column.isdecimal() and int(column) > 0:
        index = int(column) - 1
    else:
        raise ValueError(
            f" has no column {column!r}: its headings are {', '.join(header) or 'absent'}"
        )
    if (
        re.fullmatch(r"[\d/-]{10} \d\d?:[\d:.]+", " ".join(values[index : index + 2]))
        and " " not in values[index]
    ):
        raise ValueError(": join the date and time columns into one ISO date")
    return index
