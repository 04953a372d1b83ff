"""The lines of a par file that bear on the delays, with errors that say where they stand."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from baryrom.inputs.par import names
from baryrom.inputs.text import parse_number, read_lines

Value = TypeVar("Value")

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


class ParEntries:
    """A par file's entries, by their standard names."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self.entries: dict[str, Entry] = {}
        self.unmodelled: list[Entry] = []
        with self.path.open("rb") as stream:
            for number, line in enumerate(read_lines(stream), start=1):
                words = line.partition("#")[0].replace("=", " ", 1).split()
                if words and words[0].upper() != "C":
                    self._add(Entry(words[0].upper(), words[1:], number))

    def _add(self, entry: Entry) -> None:
        name = names.ALIASES.get(entry.name, entry.name)
        orbital = name in names.ORBITAL or names.ORBITAL_FREQUENCY.fullmatch(name)
        if orbital or name in names.SKY_AND_SETTINGS:
            earlier = self.entries.setdefault(name, entry)
            if earlier.value.upper() != entry.value.upper():
                raise self.error(entry, f"contradicts {earlier.name} on line {earlier.line}")
        elif not names.IRRELEVANT.fullmatch(name) and not (
            names.OFF_WHEN_ZERO.fullmatch(name) and entry.is_off
        ):
            self.unmodelled.append(entry)

    def __contains__(self, name: str) -> bool:
        return name in self.entries

    def error(self, where: Entry | str, problem: str) -> ParFileError:
        entry = self.entries[where] if isinstance(where, str) else where
        name = entry.name if entry.name.isprintable() else ascii(entry.name)
        return ParFileError(f"{self.path}, line {entry.line}: {name[:40]} {problem}")

    def parsed(self, name: str, parse: Callable[[str], Value]) -> Value:
        entry = self.entries[name]
        if not entry.words:
            raise self.error(entry, "has no value")
        try:
            value = parse(entry.value)
        except ValueError as error:
            raise self.error(entry, f"is invalid: {error}") from None
        # An angle with spaces for colons must not pass for a value, a flag and an uncertainty.
        if len(entry.words) > 3 or (
            len(entry.words) == 3 and entry.words[1] not in {"0", "1", "2"}
        ):
            raise self.error(
                entry, "must be followed by a value, a fit flag and an uncertainty at most"
            )
        return value

    def number(self, name: str) -> float:
        """The value, or zero if the file has none."""
        return float(self.parsed(name, parse_number)) if name in self else 0.0

    def word(self, name: str) -> str:
        return self.parsed(name, str.upper)
