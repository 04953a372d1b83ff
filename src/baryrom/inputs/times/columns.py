"""Which columns of a table hold its times."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from baryrom.core.errors import warn
from baryrom.inputs.clock.clock import Options
from baryrom.inputs.clock.written import CLOCK, DATE, QUALIFIER
from baryrom.inputs.formats.table import Column, is_astropy_time, plain_key
from baryrom.inputs.metadata.comments import bracketed_clocks, statement_of
from baryrom.inputs.metadata.keywords import EPOCH_KEYS, OFFSET_KEYS
from baryrom.inputs.metadata.places import FRAME_KEYS, SITE_KEYS, site_in
from baryrom.inputs.metadata.words import SCALES, VOCABULARY, claims_of, names_a_time
from baryrom.inputs.times.parts import (
    FractionColumn,
    days_before,
    fraction_column,
    qualifier_columns,
    time_of_day_columns,
    warn_of_numbers_beside_days,
    warn_of_unread_parts,
)
from baryrom.inputs.times.sample import LEAST_SECONDS, Sample
from baryrom.observer.ground.sites import WELL_KNOWN, is_well_known

# Words in the headings of labels, and of durations such as `exposure_time`.
_NOT_TIMES = set(
    "id obsid index idx number num row count exposure live dead duration resolution delta error "
    "err corr correction".split()
)
_EDGES = ("tstart", "start", "tstop", "stop")  # which hold times if nothing else is named so
_LONGEST_DURATION_S = 1e7
_ROUNDED_S = 1000  # by which one time may differ from itself in another form
_KEYWORD_HEADINGS = {*EPOCH_KEYS, *OFFSET_KEYS, *FRAME_KEYS, "TIMEOFFSET", "TIMEUNIT", "OBSGEOX"}
_LOOSE_SITE_HEADINGS = ("detector", "det", "obs", "tel", "station", "location")


class Choice(NamedTuple):
    """The columns to read. A time is the text of `columns` joined by spaces, plus any fraction."""

    columns: tuple[int, ...]  # by index, with the main one first
    words: str  # of their headings
    fraction: FractionColumn | None = None
    site: int | None = None  # a column that says where each time was taken
    stray: str = ""  # a scale, a zone or a site in a column that is not read

    @property
    def main(self) -> int:
        return self.columns[0]

    @property
    def indices(self) -> set[int]:
        """Return the indices of all the columns to read, including any site and fraction."""
        others = (self.site, self.fraction.column if self.fraction else None)
        return {*self.columns, *(index for index in others if index is not None)}


# The first time of a column that has this heading, in seconds; or None if it cannot be so read.
FirstTime = Callable[[Sample, str], float | None]


def choose(
    columns: Sequence[Column], wanted: str | None, options: Options, first: FirstTime, name: str
) -> Choice:
    """Choose which columns of the file `name` to read as times. `wanted` is --column.

    `first` gives a column's first time, by which rival columns of times are compared.
    """
    table = [Sample(index, column) for index, column in enumerate(columns)]
    is_text = isinstance(columns[0].values, list)
    if wanted is not None:
        main = _find(table, wanted)
    else:
        possible = list(filter(_may_hold_times, table))
        likely = _by_name_or_look(possible, options) if is_text else _by_name(possible)
        likely = likely or (possible if len(table) == 1 else [])
        if not likely and (likely := [column for column in possible if column.is_like_times][:1]):
            warn(f"{name}: no heading names a time, so {likely[0]} is read: see --column")
        if not likely:
            raise ValueError("no column seems to hold times: name one with --column")
        main = min(likely, key=lambda column: _unlikeliness(column, options))
    others = [column for column in table if column is not main]
    _check_for_metadata(others, name)
    others = [c for c in others if len(c.column.values) == len(main.column.values)]

    times_of_day = time_of_day_columns(main, others)
    parts = [main, *times_of_day, *qualifier_columns(main, others)]
    # To pick a bare column by its number is to say that the numbers beside it are something else.
    fraction = fraction_column(main, others) if wanted is None or main.heading else None
    words = " ".join(
        part.heading for part in parts[:2] if part is main or names_a_time(part.heading)
    )
    choice = Choice(tuple(part.index for part in parts), words, fraction)
    unread = [c for c in others if c.index not in choice.indices and not c.words & _NOT_TIMES]
    if wanted is None and fraction is None and not _is_marked(main):
        _check_for_other_times(main, unread, options, first, name)
    is_alone = not times_of_day and fraction is None
    days = main if _holds_only_days(parts, options) else days_before(main, table)
    if is_alone and days:
        if wanted is None:
            warn_of_numbers_beside_days(days, [c for c in table if c is not days], name)
    elif is_alone and wanted is None and unread and not (is_text or main.heading):
        warn(f"{name}: its columns have no names, and only the first is read: see --column")
    else:
        warn_of_unread_parts(parts, [c for c in unread if wanted is None or c.heading], name)
    site = next((c.index for c in unread if _names_sites(c)), None)
    strays = (c.texts[0] for c in unread if c.index != site and _names_a_clock_or_site(c))
    return choice._replace(site=site, stray=next(strays, ""))


def _may_hold_times(column: Sample) -> bool:
    """Return whether a column may hold times, and is not headed as labels or durations.

    Times under `exposure_start` or `exposure (UTC)` are allowed.
    """
    is_an_instant = column.words & {*_EDGES, "mid", "end"} or bracketed_clocks(column.heading)
    return not column.words & _NOT_TIMES or bool(is_an_instant and column.is_like_times)


def is_typed_as_time(column: Column) -> bool:
    """Return whether a column's FITS type, TCTYPn, is TIME or a scale like TT or UTC(NIST)."""
    kind = column.keywords.text("TCTYP").partition("(")[0].lower()
    return kind in (*SCALES, "gps", "time", "et", "ut1", "tcg", "local")


def _is_marked(sample: Sample) -> bool:
    """Return whether a column is explicitly marked as holding times.

    It is if it is an astropy Time, has a FITS type of time, or is the TIME of a table with an
    epoch.
    """
    column = sample.column
    counted = column.name.upper() == "TIME" and bool(column.keywords.family(*EPOCH_KEYS))
    return is_astropy_time(column.values) or is_typed_as_time(column) or counted


def _by_name(table: Sequence[Sample]) -> list[Sample]:
    """Return the columns of a typed file that are likely to hold times, by name and type."""
    if len(table) > 1 and not any(column.heading for column in table):
        return [table[0]]
    named = [column for column in table if names_a_time(column.heading)]
    dated = [c for c in table if str(getattr(c.column.values[:0], "dtype", "")).startswith("date")]
    edges = [column for edge in _EDGES for column in table if column.heading.lower() == edge]
    return list(filter(_is_marked, table)) or named or dated or edges


def _by_name_or_look(table: Sequence[Sample], options: Options) -> list[Sample]:
    """Return the columns of a text file that are likely to hold times, by heading or by values.

    Several rules are tried in order, and the first that fits decides.
    """
    named = [column for column in table if names_a_time(column.heading)]
    lookalikes = [column for column in table if column.is_like_times]
    if options.format in ("mjd", "jd"):
        lookalikes = [c for c in lookalikes if 0 < max(c.numbers, default=0) < LEAST_SECONDS]
    return (
        list(filter(_is_marked, table))
        or [column for column in named if column.is_like_times]
        or [column for column in named if column.claims.formats][:1]
        or [column for column in lookalikes if column.index == 0]
        or named[:1]
        or lookalikes[:1]
        or [column for column in table if column.all_match(DATE + ".*")][:1]  # but faulty
    )


def _unlikeliness(column: Sample, options: Options) -> tuple[bool, ...]:
    """Return a sort key that is least for the column likeliest to hold the times."""
    formats = column.claims.formats
    return (
        options.format not in formats,
        not (_is_marked(column) and column.heading.upper() == "TIME"),
        column.all_match(CLOCK + ".*"),
        _is_written_as_days(column),
        "gps" not in formats,
        not column.holds_dates,
        not formats,
        not column.words <= VOCABULARY,
    )


def _is_written_as_days(column: Sample) -> bool:
    in_days = bool(column.claims.formats & {"mjd", "jd"})
    return column.all_match(DATE) or (in_days and column.all_match(r"\d+"))


def _holds_only_days(parts: Sequence[Sample], options: Options) -> bool:
    """Return whether a time's columns have dates with no time of day, or whole MJDs or JDs."""
    column, own_words = parts[0], [text for part in parts for text in part.texts[:1]]
    words = [statement_of(column.heading, column.column.keywords), column.column.unit, *own_words]
    in_days = {options.format, *claims_of(" ".join(words)).formats}
    step = 0.5 if "jd" in in_days else 1  # a JD's day starts at noon
    is_whole = bool(column.numbers) and not any(number % step for number in column.numbers)
    return column.all_match(DATE) or (is_whole and bool(in_days & {"mjd", "jd"}))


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
        return column.all_match(r"\D.+") and any(map(is_well_known, column.texts))
    if column.heading:
        return plain_key(column.heading) in SITE_KEYS and bool(column.texts)
    return column.all_match("|".join(WELL_KNOWN))


def _names_a_clock_or_site(column: Sample) -> bool:
    return column.all_match(QUALIFIER) or (bool(column.texts) and bool(site_in(column.texts[0])))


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


def _check_for_other_times(
    main: Sample, others: Sequence[Sample], options: Options, first: FirstTime, name: str
) -> None:
    """Raise ValueError or warn if a column besides `main` also holds times.

    It is an error if the other column is as likely to be the one meant, and otherwise a warning.
    """
    if (own := first(main, main.heading)) is None:
        return
    for column in others:
        named = names_a_time(column.heading)
        may_be = column.is_like_times if column.texts else named or column.heading.lower() in _EDGES
        if not may_be or _is_written_as_days(column):
            continue
        time = first(column, column.heading if named else main.heading)
        is_time = time is not None and abs(time) > _LONGEST_DURATION_S
        apart_s = abs(time - own) if time is not None else math.inf
        says_the_same = not named or column.claims == main.claims
        is_alike = says_the_same and column.holds_dates == main.holds_dates
        is_an_end = is_alike and apart_s < 0.3 * abs(own)
        differs = named and is_time and apart_s > (0 if is_alike else _ROUNDED_S)
        if differs and not (is_an_end or "gps" in main.claims.formats or options.format):
            raise ValueError(f"{main} and {column} hold different times: choose with --column")
        is_unlike_a_label = not column.heading and not column.all_match(r"\d+")
        if differs or (not named and (is_an_end or is_unlike_a_label)):
            warn(
                f"{name}: {column} holds times too, as in a list of segments, but only {main} is "
                "read. Give one time to a line, and choose the column with --column"
            )
            return
