"""Which columns of a table hold its times, from their headings and their first values."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from baryrom.inputs.formats.table import plain_key
from baryrom.inputs.metadata.keywords import EPOCH_KEYS, OFFSET_KEYS
from baryrom.inputs.metadata.places import FRAME_KEYS, SITE_KEYS
from baryrom.inputs.metadata.words import (
    DIGITS_BELOW_A_SECOND,
    Claims,
    Date,
    claims_of,
    names_a_time,
    words_of,
)
from baryrom.inputs.times.readings import Options
from baryrom.inputs.times.values import (
    CLOCK,
    DATE,
    OFFSET,
    QUALIFIER,
    parse_value,
    read_instant,
    to_stamps,
)
from baryrom.observer.ground.sites import SITES, is_site
from baryrom.time.stamps import resemblance

_NOT_TIMES = set("id obsid index idx number num row count".split())
_ZONE_HEADINGS = set("tz zone timezone offset scale timescale timesys".split())
_FRACTIONS = set("frac fraction fractional fmjd 2".split())
_PARTS_OF_A_DAY = set("hour hours hr hh minute minutes min mm second seconds sec ss sod ut".split())
_OTHER_PARTS = _FRACTIONS | _PARTS_OF_A_DAY | set("subsec subsecond subseconds ticks".split())
_PLACE = ("lon", "lat", "height|alt|elev")
_KEYWORD_HEADINGS = {*EPOCH_KEYS, *OFFSET_KEYS, *FRAME_KEYS, "TIMEOFFSET", "TIMEUNIT", "OBSGEOX"}


def as_time(text: str) -> Date | Decimal | None:
    """The value, if it could be a time: a date, or a number no smaller than an MJD."""
    try:
        time = parse_value(text).time
    except ValueError:
        return None
    return time if isinstance(time, Date) or time > 1e8 or resemblance(float(time)) else None


@dataclass(frozen=True)
class Sample:
    """The top of a column."""

    index: int
    heading: str
    texts: Sequence[str]  # its first values, without the empty ones

    def __str__(self) -> str:
        return repr(self.heading[:30]) if self.heading else f"column {self.index + 1}"

    def all_match(self, pattern: str | re.Pattern[str]) -> bool:
        return bool(self.texts) and all(re.fullmatch(pattern, text) for text in self.texts)

    @cached_property
    def time(self) -> Date | Decimal | None:
        return next(filter(None, map(as_time, self.texts[:3])), None)

    @property
    def words(self) -> set[str]:
        return set(words_of(self.heading))

    @property
    def rank(self) -> int:
        """Among columns that are headed as times, the lowest is taken."""
        formats = claims_of(self.heading).formats
        if self.all_match(DATE) or (formats & {"mjd", "jd"} and self.all_match(r"\d+")):
            return 4  # it holds only the day
        return 0 if "gps" in formats else 1 if isinstance(self.time, Date) else 2 if formats else 3


@dataclass(frozen=True)
class Choice:
    """A time is the text of `columns` joined by spaces, plus any fraction."""

    columns: tuple[int, ...]
    heading: str
    claims: Claims
    fraction: int | None = None  # a column to add,
    fraction_shift: int = 0  # which is in units of 10^−shift of the time's own
    site: int | None = None  # a column that says where each time was taken

    @property
    def name(self) -> str:
        return self.heading or str(self.columns[0] + 1)


def choose(table: Sequence[Sample], wanted: str | None, options: Options, name: str) -> Choice:
    """`wanted` is a heading or a number from 1. By default: a time's heading, or else the first."""
    main = _default(table, options) if wanted is None else _find(table, wanted)
    others = [column for column in table if column is not main]
    for column in others:
        if plain_key(column.heading) in _KEYWORD_HEADINGS:
            raise ValueError(f"it has {column} for each row, which is only read as a keyword")
    if all(any(re.match(start, column.heading.lower()) for column in others) for start in _PLACE):
        message = "its longitudes, latitudes and heights are not read: give any site with --site"
        warnings.warn(f"{name}: {message}", stacklevel=2)
    parts = [main, *_time_of_day(main, others), *_qualifiers(main, others)]
    fraction, shift = _fraction(main, others if wanted is None or main.heading else [])
    unread = [column for column in others if column not in parts and column.index != fraction]
    unread = [column for column in unread if not column.words & _NOT_TIMES]
    if wanted is None and fraction is None:
        _mention_other_times(main, unread, options, name)
    _mention_other_parts(parts, [c for c in unread if wanted is None or c.heading], name)

    headings = [column.heading for column in parts[:2] if names_a_time(column.heading)]
    claims = claims_of(" ".join(headings)) | claims_of(main.heading)
    site = next((column.index for column in unread if _names_sites(column)), None)
    return Choice(tuple(part.index for part in parts), main.heading, claims, fraction, shift, site)


def _names_sites(column: Sample) -> bool:
    headed = plain_key(column.heading) in SITE_KEYS
    if column.heading.lower() in ("detector", "det", "obs", "tel", "station", "location"):
        return column.all_match(r"\D.+") and any(map(is_site, column.texts))
    return headed or (not column.heading and column.all_match("|".join(SITES)))


def _find(table: Sequence[Sample], wanted: str) -> Sample:
    named = [column for column in table if column.heading.lower() == wanted.strip().lower()]
    if len(named) > 1:
        raise ValueError(f"there are two columns {wanted!r}: give --column a number")
    if named:
        return named[0]
    if wanted.isdecimal() and 0 < int(wanted) <= len(table):
        return table[int(wanted) - 1]
    headings = ", ".join(column.heading for column in table[:30] if column.heading) or "absent"
    raise ValueError(
        f"there is no column {wanted!r} among {len(table)}: the headings are {headings}"
    )


def _default(table: Sequence[Sample], options: Options) -> Sample:
    possible = [column for column in table if not column.words & _NOT_TIMES]
    headed = [column for column in possible if names_a_time(column.heading)]
    if timed := [column for column in headed if column.time]:
        asked = [column for column in timed if options.format in claims_of(column.heading).formats]
        return min(asked or timed, key=lambda column: column.rank)
    if stated := [column for column in headed if claims_of(column.heading).formats]:
        return stated[0]
    timed = [column for column in possible if column.time]
    if options.format in ("mjd", "jd"):
        timed = [
            column for column in timed if isinstance(column.time, Decimal) and column.time < 1e8
        ]
    if headed and (not timed or timed[0].index):
        return headed[0]
    if timed:
        return timed[0]
    if len(table) == 1 and possible:
        return table[0]
    if faulty := [column for column in possible if column.all_match(DATE + ".*")]:
        return faulty[0]  # whose reading will say what is wrong
    raise ValueError("no column seems to hold times: name one with --column")


def _time_of_day(main: Sample, others: Sequence[Sample]) -> list[Sample]:
    if not main.all_match(DATE):
        return []
    following = [column for column in others if 0 < column.index - main.index <= 3]
    patterns = r"[01]?\d|2[0-3]", r"[0-5]\d", r"([0-5]\d|60)([.,]\d*)?"
    if len(following) == 3 and all(
        not column.heading and column.all_match(pattern)
        for column, pattern in zip(following, patterns, strict=True)
    ):
        return following  # as in 2020-09-13 12 26 40
    clocks = [column for column in others if column.texts and re.match(CLOCK, column.texts[0])]
    clocks = [c for c in clocks if names_a_time(c.heading) or "ut" in c.words] or [
        column for column in clocks if column.index == main.index + 1 and not column.heading
    ]
    numbers = [
        c
        for c in others
        if not c.all_match(r"\d{5}\.\d+|\d{6,}.*")
        and ((c.words <= {"time"} and c.words) or c.words & _PARTS_OF_A_DAY)
    ]
    if len(clocks) > 1 or (numbers and not clocks):
        raise ValueError(
            f"{main} holds only the day, and {(clocks or numbers)[-1]} may hold the rest: join the "
            "date and time columns into one ISO date"
        )
    return clocks


def _qualifiers(main: Sample, others: Sequence[Sample]) -> list[Sample]:
    """Columns that hold AM or PM, a zone, an offset, a scale or a format."""
    dated, found = isinstance(main.time, Date), []
    for column in others:
        of_zones = bool(column.words & _ZONE_HEADINGS)
        beside = not column.heading and 0 < abs(column.index - main.index) <= 3
        if column.all_match(QUALIFIER) and (of_zones or beside or column.all_match("(?i)[ap]m")):
            found += [column] if dated or not column.all_match(r"(?i)Z|[ap]m") else []
        elif dated and column.words & {"tz", "zone", "timezone"}:
            found.append(column)
        elif (
            dated
            and (of_zones or (beside and column.index > main.index))
            and column.all_match(OFFSET)
        ):
            if not of_zones and column.all_match(r"-1\d+"):
                raise ValueError(f"{column} may be an offset from UTC, or data: add a header line")
            found.append(column)
    return found


def _fraction(main: Sample, others: Sequence[Sample]) -> tuple[int | None, int]:
    """The column that holds the rest of a time which is split in two, and its unit."""
    if not isinstance(main.time, Decimal):
        return None, 0
    integers = main.all_match(r"\d+(\.0*)?")
    for column in others:
        claims, own = claims_of(column.heading), column.words - main.words
        shifts = [DIGITS_BELOW_A_SECOND.get(unit, 0) for unit in claims.units]
        names_no_other = all(claims_of(word).units or word in ("gps", *_FRACTIONS) for word in own)
        if (
            integers
            and names_no_other
            and any(shifts)
            and column.all_match(rf"\d{{1,{max(shifts)}}}")
        ):
            return column.index, max(shifts)
        if own and own <= _FRACTIONS and column.all_match(r"-?0(\.\d*)?|-?\d(\.\d*)?[eE]-\d+"):
            return column.index, 0
    bare_pair = len(others) == 1 and not main.heading and not others[0].heading and not main.index
    if (
        bare_pair
        and main.time > 1e8
        and main.all_match(r"\d+")
        and _are_nanoseconds(main, others[0])
    ):
        return 1, 9
    return None, 0


def _are_nanoseconds(seconds: Sample, column: Sample) -> bool:
    """As in LALSuite's timestamps files, and not the ends of segments or small counts."""
    if not column.all_match(r"\d{1,9}"):
        return False
    pairs = list(zip(map(int, seconds.texts), map(int, column.texts), strict=False))
    if all(0 <= second - first < 1e7 for first, second in pairs):
        return False
    return column.all_match(r"0+|\d{9}") or max(second for _, second in pairs) >= 1_000_000


def could_continue(time: str, text: str) -> bool:
    """Whether `text` could be more of this time: its time of day, its seconds or their fraction."""
    if re.fullmatch(rf"{DATE}(.\d\d?:\d\d)?|\d{{5}}(\.0*)?|2\d{{6}}(\.[05]0*)?", time):
        return re.match(r"[T:.+]?\d", text) is not None
    to_the_second = re.fullmatch(r"\d+|.*\d[: ]\d\d[: ]\d\d", time)
    return bool(to_the_second and re.fullmatch(r"\d{1,9}|\+?0?[.,]\d*|\d[.\d]*[eE]-\d+", text))


def _mention_other_parts(parts: Sequence[Sample], unread: Sequence[Sample], name: str) -> None:
    """Warn of a column that by its place, its heading or its look may be part of the time."""
    main, last = parts[0], max(part.index for part in parts)
    digits = [part.texts for part in parts if not part.all_match(QUALIFIER)]
    times = [" ".join(texts) for texts in zip(*digits, strict=False)]
    for column in unread:
        own = column.words - main.words - {"time"}
        headed_so = bool(own) and all(word in _OTHER_PARTS or claims_of(word).units for word in own)
        placed_so = not column.heading and column.index == last + 1 and not column.time
        continues = all(map(could_continue, times, column.texts)) and bool(column.texts)
        is_a_clock = column.all_match(CLOCK) and (not column.heading or main.all_match(DATE))
        if (continues and (headed_so or placed_so)) or is_a_clock:
            warnings.warn(
                f"{name}: {column} may be part of the time, and is not read. If it holds "
                "nanoseconds, head it 'ns'; if another part, join it to the time; if neither, "
                "give it another heading",
                stacklevel=2,
            )


def _mention_other_times(
    main: Sample, others: Sequence[Sample], options: Options, name: str
) -> None:
    """Other columns of times are an error if they are as likely, and otherwise a warning."""
    for column in others:
        headed = names_a_time(column.heading)
        if (
            not column.time
            or column.rank == 4
            or (names_a_time(main.heading) and not headed and not _near(main, column))
        ):
            continue
        if _agree(main, column, options):
            continue
        same_kind = claims_of(main.heading).formats == claims_of(column.heading).formats
        if headed and main.rank and not options.format and not (same_kind and _near(main, column)):
            raise ValueError(f"{main} and {column} hold different times: choose with --column")
        if headed or _near(main, column) or (not column.heading and not column.all_match(r"\d+")):
            warnings.warn(
                f"{name}: {column} holds times too, as in a list of segments, but only {main} is "
                "read. Give one time to a line, and choose the column with --column",
                stacklevel=2,
            )
            return


def _near(one: Sample, other: Sample) -> bool:
    if isinstance(one.time, Decimal) and isinstance(other.time, Decimal):
        return abs(other.time / one.time - 1) < Decimal("0.3")
    return isinstance(one.time, Date) and isinstance(other.time, Date)


def _agree(one: Sample, other: Sample, options: Options) -> bool:
    """Whether two columns give the same time in different ways, to within a rounding."""
    if _near(one, other) and claims_of(one.heading) == claims_of(other.heading):
        return False
    try:
        first = read_instant(one.texts[0], claims_of(one.heading), options)
        second = read_instant(other.texts[0], claims_of(other.heading), Options())
    except ValueError:
        return names_a_time(other.heading)  # it is of no kind that could be read instead
    seconds = to_stamps([first, second]).seconds
    return bool(abs(seconds[1] - seconds[0]) < 1000)
