"""Times that are spread over several columns: which others go with the main one."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from baryrom.core.constants import DAY_S
from baryrom.core.errors import warn
from baryrom.inputs.clock.written import CLOCK, DATE, QUALIFIER
from baryrom.inputs.metadata.words import DIGITS_BELOW_A_SECOND, claims_of, names_a_time
from baryrom.inputs.times.sample import LEAST_SECONDS, Sample

# Words in headings.
_ZONES = {"tz", "zone", "timezone"}
_ZONES_AND_SCALES = _ZONES | {"offset", "scale", "timescale", "timesys"}
_FRACTIONS = set("frac fraction fractional fmjd 2".split())  # the last as in jd2
_OTHER_PARTS = _FRACTIONS | set("ss subsec subsecond subseconds ticks".split())

# Values.
_HOUR_MINUTE_SECOND = r"[01]?\d|2[0-3]", r"[0-5]\d", r"([0-5]\d|60)([.,]\d*)?"  # 12 26 40.5
_OFFSET = r"[+-](?:0\d|1[0-4])(?::?[0-5]\d)?"  # -05, +0530 or +05:30
_WITHOUT_SECONDS = (
    rf"{DATE}(.\d\d?:\d\d)?"  # 2020-09-13 or 2020-09-13T12:26
    r"|\d{5}(\.0*)?"  # a whole MJD: 59105
    r"|2\d{6}(\.[05]0*)?"  # a JD at noon or midnight: 2459105.5
)
_TO_THE_SECOND = r"\d+|.*\d[: ]\d\d[: ]\d\d"  # 1284035218 or 2020-09-13T12:26:40
_PART_OF_A_SECOND = r"\d{1,9}|\+?0?[.,]\d*|\d[.\d]*[eE]-\d+"  # 250000000, 0.25 or 2.5e-1


class FractionColumn(NamedTuple):
    """The column that holds the rest of a number which is split in two."""

    column: int
    shift: int  # it counts in units of 10^−shift of the main column's: 9 for nanoseconds


def time_of_day_columns(main: Sample, others: Sequence[Sample]) -> list[Sample]:
    """Return the columns that give the time of day, if `main` holds only dates.

    They are one column of clock times, three of hours, minutes and seconds, or none.
    """
    if not main.all_match(DATE):
        return []
    following = [column for column in others if 0 < column.index - main.index <= 3]
    if _are_hour_minute_second(following):
        return following
    clocks = _clock_columns(main, others)
    if len(clocks) > 1:
        raise ValueError(
            f"{main} holds only the day, and {clocks[-1]} may hold the rest: join the "
            "date and time columns into one ISO date"
        )
    return clocks


def _are_hour_minute_second(columns: Sequence[Sample]) -> bool:
    """Return whether these are three unheaded columns of hours, minutes and seconds: 12 26 40."""
    return len(columns) == 3 and all(
        not column.heading and column.all_match(pattern)
        for column, pattern in zip(columns, _HOUR_MINUTE_SECOND, strict=True)
    )


def _clock_columns(main: Sample, others: Sequence[Sample]) -> list[Sample]:
    """Return the columns of times of day, such as 12:26:40, that may go with the dates in `main`.

    They are those headed as times, or else an unheaded one right after `main`.
    """
    clocks = [column for column in others if column.texts and re.match(CLOCK, column.texts[0])]
    headed = [column for column in clocks if names_a_time(column.heading) or "ut" in column.words]
    if headed:
        return headed
    return [column for column in clocks if column.index == main.index + 1 and not column.heading]


def qualifier_columns(main: Sample, others: Sequence[Sample]) -> list[Sample]:
    """Return the columns that give `main`'s times an AM or PM, a zone, offset, scale or format."""
    return [column for column in others if _qualifies(main, column)]


def _qualifies(main: Sample, column: Sample) -> bool:
    after_a_date = main.holds_dates
    headed_so = bool(column.words & _ZONES_AND_SCALES)
    beside = not column.heading and 0 < abs(column.index - main.index) <= 3

    # Words that we know, such as TT, MJD or PM.
    if column.all_match(f"Z|{QUALIFIER}") and (
        headed_so or beside or column.all_match("(?i)[ap]m")
    ):
        only_for_dates = column.all_match("(?i)Z|[ap]m")
        return after_a_date or not only_for_dates
    if not after_a_date:
        return False
    # Anything under a heading such as `tz`. Reading it will refuse what is not understood.
    if column.words & _ZONES:
        return True
    # Offsets, such as +0530 or -05.
    follows = beside and column.index > main.index
    if not ((headed_so or follows) and column.all_match(_OFFSET)):
        return False
    if not headed_so and column.all_match(r"-1\d+"):  # as -12, with no + or 0 to mark it
        raise ValueError(f"{column} may be an offset from UTC, or data: add a header line")
    return True


def fraction_column(main: Sample, others: Sequence[Sample]) -> FractionColumn | None:
    """Return the column that holds the fractional part of each number in `main`, or None.

    Such a column may be headed `gps_ns` or `mjd_frac`.
    """
    for column in others:
        own_words = column.words - main.words - {"gps"}
        digits = max(
            (DIGITS_BELOW_A_SECOND.get(unit, 0) for unit in column.claims.units), default=0
        )
        is_named_so = (own_words or digits) and all(
            word in _FRACTIONS or (digits and claims_of(word).units) for word in own_words
        )
        if not (is_named_so and main.numbers and column.numbers):
            continue
        fits = max(map(abs, column.numbers)) < 10**digits
        if fits and (not digits or all(number.is_integer() for number in main.numbers)):
            return FractionColumn(column.index, digits)
    if len(others) == 1 and _are_seconds_and_nanoseconds(main, others[0]):
        return FractionColumn(1, 9)
    return None


def _are_seconds_and_nanoseconds(first: Sample, second: Sample) -> bool:
    """Return whether two unheaded columns hold seconds and nanoseconds: 1284035218 250000000.

    LALSuite's timestamps files have this form.
    """
    if first.heading or second.heading or first.index != 0:
        return False
    are_whole = all(number.is_integer() for number in first.numbers + second.numbers)
    if not (are_whole and first.numbers and second.numbers and min(second.numbers) >= 0):
        return False
    if max(second.numbers) >= 1e9 or not all(map(str.isdigit, first.texts + second.texts)):
        return False
    rows = zip(first.numbers, second.numbers, strict=False)
    if first.numbers[0] < LEAST_SECONDS or all(0 <= end - start < 1e7 for start, end in rows):
        return False  # they are no seconds, or are the two ends of segments
    too_large_for_a_count = max(second.numbers) >= 1_000_000
    return too_large_for_a_count or not any(second.numbers) or second.all_match(r"0+|\d{9}")


def could_continue(time: str, text: str) -> bool:
    """Return whether `text` could be more of `time`: its time of day, seconds or their fraction."""
    if re.fullmatch(_WITHOUT_SECONDS, time):
        return re.match(r"[T:.+]?\d", text) is not None
    return bool(re.fullmatch(_TO_THE_SECOND, time) and re.fullmatch(_PART_OF_A_SECOND, text))


def days_before(main: Sample, table: Sequence[Sample]) -> Sample | None:
    """Return the column of whole days before `main`, if `main` may be their seconds and no MJDs."""
    days = table[main.index - 1]
    if not (main.index and main.numbers and days.numbers and days.is_like_times):
        return None
    are_days = all(day.is_integer() and day < LEAST_SECONDS for day in days.numbers)
    are_seconds = max(main.numbers) <= DAY_S and abs(main.numbers[0] - days.numbers[0]) > 1
    return days if are_days and are_seconds else None


def warn_of_numbers_beside_days(days: Sample, others: Sequence[Sample], name: str) -> None:
    """Warn that a column of numbers may hold the rest of some whole days, whatever it is called."""
    for column in others:
        if column.numbers or any(re.match(r"[T:.+-]?\d", text) for text in column.texts):
            warn(
                f"{name}: {days} holds whole days, and {column} may be part of the time. If it is, "
                f"join the two; if not, --column ends this warning"
            )
            return


def warn_of_unread_parts(parts: Sequence[Sample], unread: Sequence[Sample], name: str) -> None:
    """Warn of a column that by its place, its heading or its look may be part of the time."""
    main = parts[0]
    next_index = max(part.index for part in parts) + 1
    numeric_parts = [part.texts for part in parts if not part.all_match(QUALIFIER)]
    times = [" ".join(texts) for texts in zip(*numeric_parts, strict=False)]
    for column in unread:
        own_words = column.words - main.words - {"time"}
        headed_so = bool(own_words) and all(
            word in _OTHER_PARTS or claims_of(word).units for word in own_words
        )
        placed_so = not column.heading and column.index == next_index and not column.is_like_times
        continues = bool(column.texts) and all(map(could_continue, times, column.texts))
        is_a_clock = column.all_match(CLOCK) and not column.heading
        if (continues and (headed_so or placed_so)) or is_a_clock:
            warn(
                f"{name}: {column} may be part of the time, and is not read. If it holds "
                "nanoseconds, head it 'ns'; if another part, join it to the time; if neither, "
                "give it another heading"
            )
