"""The table of parameters, which is in parameters.toml, and how to find a row in it."""

import difflib
import math
import re
import tomllib
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cache, cached_property
from importlib.resources import files

from baryrom.core.constants import DAY_S, YEAR_S

_MILLIARCSECOND = math.radians(1 / 3.6e6)
# From a par file's unit to ours. The reader has rules of its own for "MJD", "h:m:s", "d:m:s" and
# "1e-12"; the last is a rate that a file may or may not give in that unit.
FACTORS = {
    "d": DAY_S,
    "deg": math.radians(1),
    "mas": _MILLIARCSECOND,
    "1/yr": 1 / YEAR_S,
    "deg/yr": math.radians(1) / YEAR_S,
    "mas/yr": _MILLIARCSECOND / YEAR_S,
    "rad/d": 1 / DAY_S,
}
_NUMBERED = re.compile(r"(.*?)(0|[1-9][0-9]{0,2})")


@dataclass(frozen=True)
class Row:
    """One parameter. In a row for many, such as "f#", each # stands for one of the `numbers`."""

    name: str
    key: str  # in the table: "f#", for f2
    part: str  # "sky", "orbit" or "spin"
    meaning: str
    lines: str  # of a par file. The first gives it directly, and = joins a line's spellings
    unit: str = ""  # as astropy writes it
    full_unit: str = ""  # the same, with the turns or the speed of light that `unit` leaves unsaid
    factor: str = ""  # the unit of its first line, if that is not `unit`: see FACTORS
    range: str = "(-inf, inf)"
    rule: str = ""  # the range in words, to end "it must be ..."
    models: str = ""  # the binary models that always have it; * is a wildcard
    optional: str = ""  # and those that have it only if it is given
    group: str = ""  # else, the terms that come together. "glitch, second decay" brings "glitch"
    default: str = "0"  # or "needed", "absent", or "pepoch" for the value of that
    numbers: tuple[int, int] | None = None  # the first and the last
    number: int | None = None  # its own, once a row for many has been made into one
    small: bool = False  # in known pulsars it is worth some 10 ms at most, so a float32 will do
    synonyms: str = ""  # other programs' names, for hints

    @cached_property
    def is_epoch(self) -> bool:
        return self.factor == "MJD"

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """Return the least and the greatest double within the parameter's `range`."""
        least, greatest = map(float, self.range[1:-1].split(","))
        return (
            least if self.range[0] == "[" else math.nextafter(least, math.inf),
            greatest if self.range[-1] == "]" else math.nextafter(greatest, -math.inf),
        )

    @property
    def spellings(self) -> list[list[str]]:
        """Return the spellings of each par-file line for this parameter, the standard first."""
        return [line.split("=") for line in self.lines.split()]

    @property
    def line(self) -> str:
        return self.spellings[0][0]

    def is_always_in(self, model: str) -> bool:
        return any(fnmatchcase(model, pattern) for pattern in self.models.split())

    def may_be_in(self, model: str) -> bool:
        patterns = f"{self.models} {self.optional}".split()
        return bool(self.group) or any(fnmatchcase(model, pattern) for pattern in patterns)

    def numbered(self, number: int) -> "Row":
        texts = {
            key: getattr(self, key).replace("(#+1)", str(number + 1)).replace("#", str(number))
            for key in ("name", "lines", "unit", "full_unit")
        }
        return replace(self, number=number, **texts)


_PARTS = tomllib.loads((files(__package__) / "parameters.toml").read_text(encoding="utf-8"))
TABLE = {key: Row(key, key, part, **row) for part in _PARTS for key, row in _PARTS[part].items()}
# Every spelling of a par file's line, and its standard one.
STANDARD_LINES = {
    each: line[0] for row in TABLE.values() for line in row.spellings for each in line
}
_BY_LINE = {line[0]: row for row in TABLE.values() for line in row.spellings}


def _look_up(rows: dict[str, Row], key: str) -> Row | None:
    if key in rows and "#" not in key:
        return rows[key]
    if (match := _NUMBERED.fullmatch(key)) and (row := rows.get(match[1] + "#")) and row.numbers:
        first, last = row.numbers
        return row.numbered(int(match[2])) if first <= int(match[2]) <= last else None
    return None


@cache
def find_row(name: str) -> Row | None:
    return _look_up(TABLE, name)


@cache
def row_of(name: str) -> Row:
    if (row := find_row(name)) is None:
        raise ValueError(f"there is no parameter {name!r}{hint_for(name)}")
    return row


def row_of_line(line: str) -> Row | None:
    """Return the table's row for a par-file line in its standard spelling, or None."""
    return _look_up(_BY_LINE, line)


def hint_for(name: str) -> str:
    """Return " (did you mean ...?)" for an unknown parameter name, or "" with no one guess.

    Short names all look alike, as do numbered ones, so misspellings of those are not guessed.
    """
    lower, upper = name.lower(), name.upper()
    row = find_row(lower) or row_of_line(STANDARD_LINES.get(upper, upper))
    guesses = [row.name] if row else [key for key in TABLE if lower in TABLE[key].synonyms.split()]
    if not guesses and len(lower) > 4 and not lower[-1].isdigit():
        names = [key for key in TABLE if "#" not in key]
        guesses = difflib.get_close_matches(lower, names, n=2, cutoff=0.82)
    return f" (did you mean {guesses[0]!r}?)" if len(guesses) == 1 else ""
