"""Which line above a text table, if any, holds its headings."""

import re
from collections.abc import Sequence

from baryrom.inputs.metadata.comments import (
    is_heading,
    is_phrase,
    is_sentence,
)
from baryrom.inputs.metadata.words import (
    SCALES,
    claims_of,
    names_a_time,
)
from baryrom.inputs.times.fields import COMMENT, SPACES, Line, bare, split
from baryrom.inputs.times.sample import LEAST_SECONDS, is_like_a_time, number_in

# Between spaces, each of these is one heading: "arrival time", time (s), and flux [mJy].
_SPACED_HEADING = re.compile(r"(?:\"[^\"]*\"|\S+)(?: +[(\[][^)\]]*[)\]])?")
_TIMESTAMPS = re.compile(r"\d{9,10} (0+|\d{9})")  # LALSuite's seconds and nanoseconds


def find_header(
    above: Sequence[Line], separator: str, values: list[str], wanted: str | None
) -> tuple[Line | None, list[str]]:
    """Return the header line among the lines `above` a table's data, and its headings.

    The header is the nearest line with a heading for each of `values`, the first row. One that has
    the heading `wanted`, or else names a time, comes first. Without a header, return None and empty
    headings.
    """
    found = []
    for line in reversed(above):
        headings = _headings(bare(line.text), separator, values)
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
    """Return whether a line with as many fields as the data is a header, and no title or prose."""
    is_comment, times = COMMENT.match(line), list(filter(names_a_time, headings))
    pairs = [pair for pair in zip(headings, values, strict=True) if pair[0] in times]
    if separator == SPACES and len(values) > 1:
        stand_over_times = all(is_like_a_time(value) or len(times) == 1 for _, value in pairs)
        # In a plain line, a name shows prose only where a sentence would start with it.
        reads_as_prose = is_comment or re.match(r"[A-Z][a-z]+ [a-z]|TT ", line)
        if is_sentence(line if reads_as_prose else line.lower()):
            return False
        if is_phrase(bare(line)) and not stand_over_times:
            return False
    if not is_comment:
        return True
    if len(values) > 1 and not all(_suits(*pair) for pair in pairs):
        return False
    if _TIMESTAMPS.fullmatch(" ".join(values)) and not claims_of(headings[1]).units:
        return False
    return _head_a_time(headings, values) and all(map(is_heading, times))


def _suits(heading: str, value: str) -> bool:
    """Return False if a heading is a bare time format or scale that the value cannot have."""
    word, number = heading.lower(), number_in(value)
    if word in ("mjd", "jd"):
        return number is not None and number < LEAST_SECONDS
    if word in ("gps", "unix"):
        return number is not None
    return word not in SCALES or is_like_a_time(value)


def are_headings(fields: list[str]) -> bool:
    return all(map(is_heading, fields)) and any(map(_is_of_time, fields))


def _is_of_time(heading: str) -> bool:
    return names_a_time(heading) or heading.lower() in ("sec", "secs", "seconds")


def _head_a_time(headings: list[str], values: list[str]) -> bool:
    """Return whether some heading names a time and stands over a value that looks like one.

    If no value looks like a time, such a heading may stand over anything.
    """
    under = [v for heading, v in zip(headings, values, strict=False) if _is_of_time(heading)]
    return any(map(is_like_a_time, under)) or (bool(under) and not any(map(is_like_a_time, values)))


def _headings(line: str, separator: str, values: list[str]) -> list[str]:
    """Split a line into column headings, for the row of data `values`.

    Between spaces, several words may head one value, as `date time` and `GPS time` do.
    """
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
    """Return whether several words together can be the heading of one time value.

    A phrase wholly about time can. So can a label such as `burst MJD`, over a number that can be
    nothing else.
    """
    says_days = bool(claims_of(words).formats & {"mjd", "jd"}) and is_heading(words)
    return is_phrase(words) or (says_days and 0 < (number_in(value) or 0) < LEAST_SECONDS)
