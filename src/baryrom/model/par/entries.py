"""The lines of a par file by their standard names, with errors that say where they stand."""

import io
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import IO, Any, TypeVar

from baryrom.core.constants import DAY_S, GPS_EPOCH_MJD, TT_MINUS_GPS_S
from baryrom.core.errors import FileError, blaming_file, warn
from baryrom.core.text import parse_number, read_lines
from baryrom.model.par.names import ALIASES
from baryrom.model.table import FACTORS, Row, find_row, row_of_line
from baryrom.model.terms import TermError
from baryrom.model.values import Impossible

Value = TypeVar("Value")

_LARGEST_BYTES = 20_000_000  # a hundred times a pulsar-timing array's largest
# Zero in any spelling, such as 0, -0.0 or 0D0; or a no.
_OFF = re.compile(r"[+-]?(0+\.?0*|\.0+)([ed][+-]?\d+)?|n|no|f|false", re.IGNORECASE)


@dataclass(frozen=True)
class Entry:
    name: str  # as the file spells it
    words: list[str]  # the value, then perhaps a fit flag and an uncertainty
    line: int

    @property
    def value(self) -> str:
        return self.words[0] if self.words else ""

    @property
    def is_off(self) -> bool:
        return _OFF.fullmatch(self.value) is not None

    def agrees_with(self, other: "Entry") -> bool:
        try:
            return parse_number(self.value) == parse_number(other.value)
        except ValueError:
            return self.value.upper() == other.value.upper()


def parse_epoch(text: str) -> Decimal:
    """Parse an MJD into seconds from the GPS epoch, counted as in LALSuite.

    The result is a Decimal, since a double would lose 0.6 µs of the MJD.
    """
    mjd = parse_number(text)
    if not 0 < mjd < 1_000_000:
        raise ValueError(f"{text} is not an MJD")
    return (mjd - GPS_EPOCH_MJD) * int(DAY_S) - Decimal(str(TT_MINUS_GPS_S))


def parse_switch(text: str) -> bool:
    """Parse a par file's yes or no, such as Y, N, 1 or 0. tempo2 writes −1 for no."""
    if text.upper() in ("1", "Y", "YES", "T", "TRUE"):
        return True
    if text == "-1" or _OFF.fullmatch(text):
        return False
    raise ValueError(f"{text!r} is neither Y nor N")


class ParFile:
    """A par file's lines, by their standard names.

    `lines` has every line of each name. `par[name]` is the first, and raises if another of that
    name contradicts it.
    """

    def __init__(self, file: str | os.PathLike[str] | IO[Any]) -> None:
        if hasattr(file, "read"):
            self.name, self.folder = str(getattr(file, "name", "the par text")), Path()
            content = file.read(_LARGEST_BYTES + 1)
        elif isinstance(file, str) and ("\n" in file or "\r" in file):
            raise ValueError("that is a par file's text, not its path: pass io.StringIO(text)")
        elif isinstance(file, str | os.PathLike):
            self.name, self.folder = str(file), Path(file).parent
            with Path(file).open("rb") as stream:
                content = stream.read(_LARGEST_BYTES + 1)
        else:
            raise ValueError(f"a par file is a path or an open stream, not {file!r:.60}")
        if len(content) > _LARGEST_BYTES:
            raise FileError(self.name, "it has over 20 MB, so it is not a par file")

        self.lines: dict[str, list[Entry]] = {}
        self.comments = ""  # those at the top, which may say what wrote the file
        data = content.encode(errors="replace") if isinstance(content, str) else content
        for number, line in enumerate(
            read_lines(io.BufferedReader(io.BytesIO(data)), self.name), 1
        ):
            text, _, comment = line.partition("#")
            if number < 20:
                self.comments += comment[:200]
            words = text.replace("=", " ", 1).split()
            if words and (name := words[0].upper()) != "C":  # which starts a comment in tempo
                entry = Entry(name, words[1:], number)
                self.lines.setdefault(ALIASES.get(name, name), []).append(entry)

    def __contains__(self, name: str) -> bool:
        return name in self.lines

    def __getitem__(self, name: str) -> Entry:
        first, *others = self.lines[name]
        for other in others:
            if not other.agrees_with(first):
                raise self.error(other, f"contradicts {first.name} on line {first.line}")
        return first

    def error(self, where: Entry | str, problem: str) -> FileError:
        entry = self.lines[where][0] if isinstance(where, str) else where
        name = entry.name if entry.name.isprintable() else ascii(entry.name)
        return FileError(self.name, f"{name[:40]} {problem}", entry.line)

    def parsed(self, name: str, parse: Callable[[str], Value]) -> Value:
        return self.parsed_entry(self[name], parse)

    def parsed_entry(self, entry: Entry, parse: Callable[[str], Value]) -> Value:
        if not entry.words:
            raise self.error(entry, "has no value")
        try:
            value = parse(entry.value)
        except ValueError as error:
            raise self.error(entry, f"is invalid: {error}") from None
        # An angle with spaces for colons must not pass for a value, a flag and an uncertainty.
        # tempo's flag for F1 counts the derivatives to fit.
        flags = set("0123456789ABC" if entry.name == "F1" else "012")
        lacks_flag = len(entry.words) > 2 and entry.words[1] not in flags
        may_be_split = (
            ALIASES.get(entry.name, entry.name) in ("RAJ", "DECJ") and ":" not in entry.value
        )
        if lacks_flag or (len(entry.words) > 3 and may_be_split):
            raise self.error(
                entry, "must be followed by a value, a fit flag and an uncertainty at most"
            )
        if len(entry.words) > 3:
            warn(self.error(entry, "has words after its uncertainty, which are ignored"))
        return value

    def exact(self, name: str) -> Decimal:
        """Return the number on line `name` with all its digits, or zero with no such line."""
        return self.parsed(name, parse_number) if name in self else Decimal(0)

    def number(self, name: str) -> float:
        return float(self.exact(name))

    def epoch(self, name: str) -> float:
        return float(self.parsed(name, parse_epoch))

    def is_on(self, name: str) -> bool:
        """Return whether the file has the line `name`, with a value other than zero or N."""
        return name in self and not self[name].is_off

    def first_word(self, name: str) -> str:
        """Return the value on line `name`, in capitals and unchecked; "" if there is none."""
        return self.lines[name][0].value.upper() if name in self else ""

    def rows(self, part: str) -> dict[str, Row]:
        """Return the parameter table's row for each line that directly gives a parameter.

        Only the parameters of `part` are included: "sky", "orbit" or "spin".
        """
        rows = {line: row for line in self.lines if (row := row_of_line(line))}
        return {line: row for line, row in rows.items() if row.part == part and row.line == line}

    def value(self, row: Row) -> float:
        """Return a parameter's value from its par-file line, in our units."""
        if row.is_epoch:
            return self.epoch(row.line)
        return self.number(row.line) * FACTORS.get(row.factor, 1.0)

    @contextmanager
    def blaming_lines(self) -> Iterator[None]:
        """Re-raise a parameter's error as a FileError that names its line of the par file."""
        with blaming_file(self.name):
            try:
                yield
            except TermError as error:
                problem = error.worded(map(self._line_of, error.others))
                raise self._error_at(error.name, problem) from None
            except Impossible as error:
                value = self.first_word(self._line_of(error.name)) or repr(error.value)
                raise self._error_at(error.name, f"{value} must be {error.rule}") from None

    def _error_at(self, parameter: str, problem: str) -> FileError:
        line = self._line_of(parameter)
        return (
            self.error(line, problem) if line in self else FileError(self.name, f"{line} {problem}")
        )

    def _line_of(self, parameter: str) -> str:
        """Return the name of the par-file line that most likely gave `parameter`."""
        row = find_row(parameter)
        lines = [spellings[0] for spellings in row.spellings] if row else [parameter.upper()]
        return max(lines, key=lambda line: (line in self, self.is_on(line)))
