"""The lines of a par file, sorted by what they bear on, with errors that say where they stand."""

import io
import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import IO, Any, TypeVar

from baryrom.core.constants import DAY_S, GPS_EPOCH_MJD, TT_MINUS_GPS_S
from baryrom.inputs.par import names
from baryrom.inputs.text import parse_number, read_lines

Value = TypeVar("Value")

# Zero in any spelling, such as 0, -0.0 or 0D0; or a no.
_OFF = re.compile(r"[+-]?(0+\.?0*|\.0+)([ed][+-]?\d+)?|n|no|f|false", re.IGNORECASE)


class ParFileError(ValueError):
    """A par file that is malformed, or that asks for what is not modelled."""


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
    """An MJD as seconds, counted as in LALSuite. In a double it would lose 0.6 µs."""
    mjd = parse_number(text)
    if not 0 < mjd < 1_000_000:
        raise ValueError(f"{text} is not an MJD")
    return (mjd - GPS_EPOCH_MJD) * int(DAY_S) - Decimal(str(TT_MINUS_GPS_S))


def parse_switch(text: str) -> bool:
    """tempo2 writes −1 for off."""
    if text.upper() in ("1", "Y", "YES", "T", "TRUE"):
        return True
    if text == "-1" or _OFF.fullmatch(text):
        return False
    raise ValueError(f"{text!r} is neither Y nor N")


class ParEntries:
    """A par file's lines, sorted by the patterns in `names`.

    `entries` has those that are modelled, by their standard names, and `name in par` asks of those.
    """

    def __init__(self, file: str | os.PathLike[str] | IO[Any]) -> None:
        self.entries: dict[str, Entry] = {}
        self.unmodelled: list[Entry] = []
        self.spin_faults: list[ParFileError] = []  # which stop only the phase
        self.spellings: dict[str, Entry] = {}  # every name as the file has it
        self.latest: dict[str, Entry] = {}  # the same, but the last line of each
        self.comments = ""  # those at the top, which may say what wrote the file
        self.folder = Path()
        if hasattr(file, "read"):
            self.name, content = str(getattr(file, "name", "the par text")), file.read()
            data = content.encode(errors="replace") if isinstance(content, str) else content
            self._read(read_lines(io.BufferedReader(io.BytesIO(data)), self.name))
        elif isinstance(file, str) and ("\n" in file or "\r" in file):
            raise ValueError("that is a par file's text, not its path: pass io.StringIO(text)")
        elif isinstance(file, str | os.PathLike):
            self.name, self.folder = str(file), Path(file).parent
            with Path(file).open("rb") as stream:
                self._read(read_lines(stream, self.name))
        else:
            raise ValueError(f"a par file is a path or an open stream, not {file!r:.60}")

    def _read(self, lines: Iterable[str]) -> None:
        for number, line in enumerate(lines, start=1):
            content, _, comment = line.partition("#")
            if number < 20:
                self.comments += comment[:200]
            words = content.replace("=", " ", 1).split()
            if words and words[0].upper() != "C":  # which starts a comment in tempo
                self._add(Entry(words[0].upper(), words[1:], number))

    def _add(self, entry: Entry) -> None:
        self.spellings.setdefault(entry.name, entry)
        self.latest[entry.name] = entry
        name = names.ALIASES.get(entry.name, entry.name)
        is_a_jump_in_time = name == "JUMP" and entry.value.upper() == "MJD"
        if names.SPIN.fullmatch(name):
            if contradiction := self._keep(name, entry):
                self.spin_faults.append(contradiction)
        elif names.ORBITAL.fullmatch(name) or names.SKY_AND_SETTINGS.fullmatch(name):
            contradiction = self._keep(name, entry)
            if contradiction and name != "DIST":  # which only the lal model reads
                raise contradiction
        elif names.UNMODELLED_SPIN.fullmatch(name) or is_a_jump_in_time:
            if not entry.is_off:
                problem = (
                    "is a term of the phase that is not modelled; comment it out to go without"
                )
                self.spin_faults.append(self.error(entry, problem))
        else:
            turned_off = names.OFF_WHEN_ZERO.fullmatch(name) and entry.is_off
            if not turned_off and not names.IRRELEVANT.fullmatch(name):
                self.unmodelled.append(entry)

    def _keep(self, name: str, entry: Entry) -> ParFileError | None:
        """Keep the first line of this name. Return an error if a later one has another value."""
        first = self.entries.setdefault(name, entry)
        if entry.agrees_with(first):
            return None
        return self.error(entry, f"contradicts {first.name} on line {first.line}")

    def __contains__(self, name: str) -> bool:
        return name in self.entries

    def error(self, where: Entry | str, problem: str) -> ParFileError:
        entry = self.entries[where] if isinstance(where, str) else where
        name = entry.name if entry.name.isprintable() else ascii(entry.name)
        return ParFileError(f"{self.name}, line {entry.line}: {name[:40]} {problem}")

    def parsed(self, name: str, parse: Callable[[str], Value]) -> Value:
        return self.parsed_entry(self.entries[name], parse)

    def parsed_entry(self, entry: Entry, parse: Callable[[str], Value]) -> Value:
        if not entry.words:
            raise self.error(entry, "has no value")
        try:
            value = parse(entry.value)
        except ValueError as error:
            raise self.error(entry, f"is invalid: {error}") from None
        # An angle with spaces for colons must not pass for a value, a flag and an uncertainty.
        # tempo's flag for F1 counts the derivatives to fit.
        flags = "0123456789ABC" if entry.name == "F1" else "012"
        if len(entry.words) > 3 or (len(entry.words) == 3 and entry.words[1] not in set(flags)):
            raise self.error(
                entry, "must be followed by a value, a fit flag and an uncertainty at most"
            )
        return value

    def number(self, name: str) -> float:
        """The value, or zero if the file has none."""
        return float(self.parsed(name, parse_number)) if name in self else 0.0

    def epoch(self, name: str) -> float:
        return float(self.parsed(name, parse_epoch))

    def is_on(self, name: str) -> bool:
        """Whether the file has this line, with a value other than zero or N."""
        return name in self and not self.entries[name].is_off

    def first_word(self, name: str) -> str:
        """In capitals and unchecked, for a line of any kind; empty if there is none."""
        return self.spellings[name].value.upper() if name in self.spellings else ""
