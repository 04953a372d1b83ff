"""Which columns of a table hold its times, from their headings and their first values."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import IntEnum

from baryrom.core.errors import warn
from baryrom.inputs.formats.table import plain_key
from baryrom.inputs.metadata.keywords import EPOCH_KEYS, OFFSET_KEYS
from baryrom.inputs.metadata.places import FRAME_KEYS, SITE_KEYS
from baryrom.inputs.metadata.words import Claims, Date, claims_of, names_a_time
from baryrom.inputs.times.parts import (
    FractionColumn,
    fraction_column,
    qualifier_columns,
    time_of_day_columns,
    warn_of_unread_parts,
)
from baryrom.inputs.times.readings import Options
from baryrom.inputs.times.sample import LEAST_SECONDS, Sample
from baryrom.inputs.times.values import DATE, read_instant, to_stamps
from baryrom.observer.ground.sites import SITES, is_site

_NOT_TIMES = set("id obsid index idx number num row count".split())  # words in headings
_KEYWORD_HEADINGS = {*EPOCH_KEYS, *OFFSET_KEYS, *FRAME_KEYS, "TIMEOFFSET", "TIMEUNIT", "OBSGEOX"}
_LOOSE_SITE_HEADINGS = ("detector", "det", "obs", "tel", "station", "location")


class _Kind(IntEnum):
    """Among columns that are headed as times, the one of the lowest kind is taken."""

    GPS = 0
    DATE_AND_TIME = 1
    OTHER_FORMAT = 2  # by its heading: an MJD, a JD or a Unix time
    BARE_NUMBER = 3
    DAY_ONLY = 4


def _kind(column: Sample) -> _Kind:
    formats = claims_of(column.heading).formats
    if column.all_match(DATE) or (formats & {"mjd", "jd"} and column.all_match(r"\d+")):
        return _Kind.DAY_ONLY
    if "gps" in formats:
        return _Kind.GPS
    if isinstance(column.time, Date):
        return _Kind.DATE_AND_TIME
    return _Kind.OTHER_FORMAT if formats else _Kind.BARE_NUMBER


@dataclass(frozen=True)
class Choice:
    """A time is the text of `columns` joined by spaces, plus any fraction."""

    columns: tuple[int, ...]  # by index, with the main one first
    heading: str  # the main column's
    claims: Claims  # what the headings say
    fraction: FractionColumn | None
    site: int | None  # a column that says where each time was taken

    @property
    def main(self) -> int:
        return self.columns[0]

    @property
    def name(self) -> str:
        return self.heading or str(self.main + 1)


def choose(table: Sequence[Sample], wanted: str | None, options: Options, name: str) -> Choice:
    """The columns to read from the file `name`.

    `wanted` is --column: a heading, or a number from 1. By default it is a column that is headed as
    a time, or else the first that looks like one.
    """
    main = _default(table, options) if wanted is None else _find(table, wanted)
    others = [column for column in table if column is not main]
    _check_for_metadata(others, name)

    parts = [main, *time_of_day_columns(main, others), *qualifier_columns(main, others)]
    # To pick a bare column by its number is to say that the numbers beside it are something else.
    fraction = fraction_column(main, others) if wanted is None or main.heading else None
    used = {part.index for part in parts}
    if fraction is not None:
        used.add(fraction.column)
    unread = [c for c in others if c.index not in used and not c.words & _NOT_TIMES]

    if wanted is None and fraction is None:
        _check_for_other_times(main, unread, options, name)
    warn_of_unread_parts(parts, [c for c in unread if wanted is None or c.heading], name)

    headings = [column.heading for column in parts[:2] if names_a_time(column.heading)]
    return Choice(
        columns=tuple(part.index for part in parts),
        heading=main.heading,
        claims=claims_of(" ".join(headings)) | claims_of(main.heading),
        fraction=fraction,
        site=next((column.index for column in unread if _names_sites(column)), None),
    )


def _check_for_metadata(columns: Sequence[Sample], name: str) -> None:
    """Refuse a column such as TIMEZERO, and warn of a site's coordinates: neither is applied."""
    for column in columns:
        if plain_key(column.heading) in _KEYWORD_HEADINGS:
            raise ValueError(f"it has {column} for each row, which is only read as a keyword")

    def has(*starts: str) -> bool:
        return any(column.heading.lower().startswith(starts) for column in columns)

    if has("lon") and has("lat") and has("height", "alt", "elev"):
        message = "its longitudes, latitudes and heights are not read: give any site with --site"
        warn(f"{name}: {message}")


def _names_sites(column: Sample) -> bool:
    if column.heading.lower() in _LOOSE_SITE_HEADINGS:  # which may also head a chip's number
        return column.all_match(r"\D.+") and any(map(is_site, column.texts))
    if column.heading:
        return plain_key(column.heading) in SITE_KEYS
    return column.all_match("|".join(SITES))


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
    """The likeliest column of times. The first of these rules that fits decides."""
    possible = [column for column in table if not column.words & _NOT_TIMES]
    headed = [column for column in possible if names_a_time(column.heading)]

    # Headed as a time, and looks like one. One in the format of --time-format comes first.
    if certain := [column for column in headed if column.time]:
        asked = [c for c in certain if options.format in claims_of(c.heading).formats]
        return min(asked or certain, key=_kind)
    # Headed with a format, such as MJD, whatever it holds.
    if stated := [column for column in headed if claims_of(column.heading).formats]:
        return stated[0]
    # The table's first column, if it looks like a time; any headed as one; any that looks like one.
    lookalikes = [column for column in possible if _looks_like_a_time(column, options)]
    if lookalikes and lookalikes[0].index == 0:
        return lookalikes[0]
    if headed:
        return headed[0]
    if lookalikes:
        return lookalikes[0]
    # The only column, or one of faulty dates. Reading it will say what is wrong.
    if len(table) == 1 and possible:
        return table[0]
    if faulty := [column for column in possible if column.all_match(DATE + ".*")]:
        return faulty[0]
    raise ValueError("no column seems to hold times: name one with --column")


def _looks_like_a_time(column: Sample, options: Options) -> bool:
    if options.format in ("mjd", "jd"):
        return isinstance(column.time, Decimal) and column.time < LEAST_SECONDS
    return bool(column.time)


def _check_for_other_times(
    main: Sample, others: Sequence[Sample], options: Options, name: str
) -> None:
    """Other columns of times are an error if they are as likely, and otherwise a warning."""
    for column in others:
        if not column.time or _kind(column) == _Kind.DAY_ONLY:
            continue
        headed, near = names_a_time(column.heading), _near(main, column)
        is_other_data = names_a_time(main.heading) and not headed and not near
        if is_other_data or _agree(main, column, options):
            continue
        same_format = claims_of(main.heading).formats == claims_of(column.heading).formats
        like_segments = same_format and near  # such as a start and an end
        main_is_settled = _kind(main) == _Kind.GPS or options.format
        if headed and not main_is_settled and not like_segments:
            raise ValueError(f"{main} and {column} hold different times: choose with --column")
        if headed or near or (not column.heading and not column.all_match(r"\d+")):
            warn(
                f"{name}: {column} holds times too, as in a list of segments, but only {main} is "
                "read. Give one time to a line, and choose the column with --column"
            )
            return


def _near(one: Sample, other: Sample) -> bool:
    """Whether both hold dates, or both hold numbers of about the same size."""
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
    first_s, second_s = to_stamps([first, second]).seconds
    return bool(abs(second_s - first_s) < 1000)
