"""How a text file of times is laid out: its separator, its header and its first line of data."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from baryrom.inputs.formats.comments import keywords_in
from baryrom.inputs.formats.table import MOST_COLUMNS, Keywords, plain_key
from baryrom.inputs.metadata.keywords import EPOCH_KEYS, NOTES_KEY, OFFSET_KEYS, SCALE_KEYS
from baryrom.inputs.metadata.places import FRAME_KEYS, LOCATION_KEYS, SITE_KEYS
from baryrom.inputs.metadata.words import names_a_time
from baryrom.inputs.times.columns import Choice, Sample, as_time, choose
from baryrom.inputs.times.readings import Options
from baryrom.inputs.times.values import DATE, GROUPED, QUALIFIER

Lines = Sequence[tuple[int, str]]  # each with its number

SPACES, ONE_COLUMN = " ", ""
_SEPARATORS = ("\t", ";", "|", ",", SPACES)  # in order of precedence
_COMMENT = re.compile(r'[ \t"]*(#(?!N/A|[A-Z/0]+[!?])|%|//)')  # but not a spreadsheet's #VALUE!
_IS_A_VALUE = re.compile(r"[+-]?(\.?\d|nan$|inf$|infinity$)", re.IGNORECASE)
_SPACED_FIELD = re.compile(rf"\"[^\"]*\"|{DATE} +\d\d?:\S+|\S+")
_SPACED_HEADING = re.compile(r"(?:\"[^\"]*\"|\S+)(?: +[(\[][^)\]]*[)\]])?")
_STANDARD = {*EPOCH_KEYS, *OFFSET_KEYS, *SCALE_KEYS, *FRAME_KEYS, *SITE_KEYS, *LOCATION_KEYS}
_STANDARD |= {"TIMEUNIT", "ALTITUDE"}
_TIM = re.compile(
    r"(?i)FORMAT +1\b|\S+ +\d+\.\d+ +\d{5}\.\d{10,} +\d+\.\d+ +[a-z@\d]\w*( +-\w.*)?$"
)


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
    headings = re.fullmatch(r"\W*(\w+) +(\w+)\W*", line)  # as in IFO GPS
    if headings and headings[1].upper() in SITE_KEYS and names_a_time(headings[2]):
        return []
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
    return [re.sub(r"(?s)(?<=.)#.*", "", field).strip(" \t\"'") for field in fields]


def find_layout(sample: Lines, wanted: str | None, options: Options, name: str) -> Layout:
    """From the first lines that hold values, and the lines above them."""
    rows = [(number, line) for number, line in sample if not is_comment(line)]
    rows = [(number, line) for number, line in rows if not standard_keywords(line)]
    if name.lower().endswith(".tim") or any(_TIM.match(line.strip()) for _, line in rows[:3]):
        raise ValueError(
            f"{name} is a .tim file. Arrival times at a telescope need clock and dispersion "
            "corrections, which baryrom does not make: apply them with PINT or tempo2 first"
        )
    start = next((index for index, (_, line) in enumerate(rows) if _holds_values(line)), None)
    if start is None:
        raise ValueError(f"{name} holds no times, as numbers or ISO dates")
    rows, first_line = rows[start:], rows[start][0]
    above = [(number, line.lstrip("#%/ ")) for number, line in sample if number < first_line]
    keywords = keywords_in(
        line for _, line in above if standard_keywords(line) or re.search("[=:]", line)
    )
    titles = [(number, line) for number, line in above if not re.search(DATE, line)]
    above = [(number, line) for number, line in above if not standard_keywords(line)]
    try:
        separator = _find_separator(rows, above[-1][1] if above else "", wanted)
        cells = [split(line, separator)[:MOST_COLUMNS] for _, line in rows]
        header_line, headings = _find_header(above, separator, cells[0])
        table = [
            Sample(index, heading, [row[index] for row in cells if row[index:] and row[index]])
            for index, heading in enumerate(headings)
        ]
        choice = choose(table, wanted, options, name)
    except ValueError as error:
        raise ValueError(f"{name}, line {first_line}: {error}") from None

    if any(map(names_a_time, headings)) and not is_comment(dict(sample)[header_line]):
        first_line = header_line + 1  # so that a mistyped first time is not taken for a title
    notes = " ".join(line for number, line in titles if number != header_line)
    keywords.append((NOTES_KEY, notes[-2000:]))
    return Layout(separator, first_line, len(cells[0]), choice, Keywords().under(keywords))


def _holds_values(line: str) -> bool:
    """Whether this is data, even mistyped data, and not a title or a header."""
    for separator in _SEPARATORS:
        fields = split(line, separator)[:MOST_COLUMNS]
        if fields and _IS_A_VALUE.match(fields[0]):
            return True
        # A row may start with a label, but a title with a date in it is a sentence or has a colon.
        sentence = separator == SPACES and sum(field.isalpha() for field in fields) > 2
        if not sentence and not "".join(fields[:1]).endswith(":") and any(map(as_time, fields)):
            return not (separator == SPACES and len(fields) > 1 and fields[-2] in "+-")
    return False


def _find_separator(rows: Lines, above: str, wanted: str | None) -> str:
    """The one that gives a time in each row, and rows like the header; but see the commas."""
    first = rows[0][1].strip()
    if re.fullmatch(GROUPED.pattern + r"([.,]\d+)?", first):
        return ONE_COLUMN
    # Every line could be one number with a decimal comma, perhaps before more columns of spaces.
    matches = [re.match(r"(\d+)(?:(,)\d+([eE][+-]?\d+)?)?( |$)", line.strip()) for _, line in rows]
    commas = [match[2] for match in matches if match]
    two_headings = "," in above and (names_a_time(above) or ", " not in above)
    if wanted is None and len(commas) == len(rows) and any(commas) and not two_headings:
        if not all(commas) or names_a_time(above) or "e+" in first.lower():
            return SPACES
        if not all(map(as_time, first.split()[0].split(",")[1:])) or as_time(first.split(",")[0]):
            raise ValueError(
                f"{first[:48]!r} may be two columns or a number with a decimal comma; "
                "add a header line, or give --column 1 for the first"
            )

    def merit(separator: str) -> tuple[bool, bool, int, bool]:
        cells = [split(line, separator)[:MOST_COLUMNS] for _, line in rows[:20]]
        several = len(cells[0]) > 1 or separator == SPACES
        headed = len(split(above, separator)) == len(cells[0]) > 1 and separator != SPACES
        timed = sum(any(as_time(cell) or re.match(DATE, cell) for cell in row) for row in cells)
        return several, headed, timed, len({len(row) for row in cells}) == 1

    present = [each for each in _SEPARATORS if each in first or each == SPACES]
    if wanted is not None and "," in present and len(commas) == len(rows):
        return ","
    best = max(present, key=merit)
    return best if merit(best)[2] else present[0]


def _find_header(above: Lines, separator: str, values: list[str]) -> tuple[int, list[str]]:
    """The nearest line above that has a heading for each field. It may be a comment."""
    candidates = [(number, _headings(line, separator, values)) for number, line in reversed(above)]
    fitting = [each for each in candidates if len(each[1]) == len(values)]
    if named := [each for each in fitting if any(map(names_a_time, each[1]))]:
        return named[0]
    # Failing that, the last line is the heading of the first time, if it says what a time is.
    if above and names_a_time(line := above[-1][1]) and not re.search(rf"{DATE} +\d", line):
        headings = [""] * len(values)
        first_time = next((index for index, value in enumerate(values) if as_time(value)), 0)
        given = candidates[0][1]
        aligned = separator != SPACES and any(
            names_a_time(heading) and as_time(value)
            for heading, value in zip(given, values, strict=False)
        )
        if aligned:
            return above[-1][0], (given + headings)[: len(values)]
        headings[first_time] = line.strip()
        return above[-1][0], headings
    return fitting[0] if fitting else (0, [""] * len(values))


def _headings(line: str, separator: str, values: list[str]) -> list[str]:
    if separator != SPACES:
        return split(line, separator)[:MOST_COLUMNS]
    headings = [heading.strip('"') for heading in _SPACED_HEADING.findall(line)]
    for index, value in enumerate(values):  # a date and its time are one field, under two headings
        if re.match(rf"{DATE} ", value) and len(headings) > len(values):
            headings[index : index + 2] = [" ".join(headings[index : index + 2])]
    return headings
