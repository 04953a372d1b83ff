"""How to tell which program wrote a par file."""

import math
from dataclasses import replace

from baryrom.core.text import parse_number
from baryrom.model.dialects import PINT, TEMPO, TEMPO2, Dialect, find_dialect
from baryrom.model.par import names
from baryrom.model.par.entries import ParFile

_AFTER_TEMPO1_LINE = replace(TEMPO2, units="TDB", planets=False, te405=False)
TEMPO2_AS_TEMPO = replace(
    _AFTER_TEMPO1_LINE, obliquity="IERS1992", solar_wind=9.961, overruled_before=math.inf
)
# For a file that shows no sign of what wrote it.
UNSIGNED = replace(PINT, units="TCB", eps_scaled_above=1e-7, guessed=True)


def _version(text: str) -> float:
    """Parse an EPHVER line's value into a version number: TEMPO1 is 2, and TEMPO2 is 5."""
    named = {"TEMPO1": 2.0, "TEMPO2": 5.0}
    return named[text.upper()] if text.upper() in named else float(parse_number(text))


def obeys_line(dialect: Dialect, par: ParFile, setting: str) -> bool:
    """Return whether the file has the line `setting`, where the dialect does not overrule it."""
    return setting in par and par.lines[setting][-1].line > dialect.overruled_before


def has_tempo_site(par: ParFile) -> bool:
    """Return whether TZRSITE is one character, as tempo writes it and PINT never does."""
    return len(par.first_word("TZRSITE")) == 1


def _of_tempo2(par: ParFile, version: float | None) -> Dialect:
    """Return tempo2's dialect for a par file, imitating tempo if the file asks for that.

    An EPHVER `version` below 5 acts once the whole file is read; a TEMPO1 line acts where it
    stands.
    """
    if version is not None and version < 5:
        return TEMPO2_AS_TEMPO
    if "TEMPO1" in par:
        return replace(_AFTER_TEMPO1_LINE, overruled_before=par.lines["TEMPO1"][-1].line)
    return TEMPO2


def choose_dialect(par: ParFile, name: str | None) -> Dialect:
    """Return the dialect `name`; if None, that of the program that seems to have made the file."""
    version = par.parsed("EPHVER", _version) if "EPHVER" in par else None
    if name is not None:
        dialect = find_dialect(name)
        return _of_tempo2(par, version) if dialect is TEMPO2 else dialect
    if version is not None or "TEMPO1" in par:
        return _of_tempo2(par, version)
    spellings = (entry.name for entries in par.lines.values() for entry in entries)
    if names.PINT_HEADER.search(par.comments) or any(map(names.PINT_ONLY.fullmatch, spellings)):
        return PINT
    unlike_tempo = "UNITS" in par or par.first_word("TIMEEPH") == "IF99"
    if has_tempo_site(par) and not unlike_tempo and par.first_word("BINARY") != "T2":
        return replace(TEMPO, guessed=True)
    return UNSIGNED
