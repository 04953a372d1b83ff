"""From the par files of tempo, tempo2, PINT and LALSuite to a `Source`."""

import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from baryrom.inputs.par.binary import model_name, read_orbit
from baryrom.inputs.par.dialects import Dialect, choose_dialect
from baryrom.inputs.par.entries import ParEntries, parse_switch
from baryrom.inputs.par.place import read_place
from baryrom.inputs.par.spin import read_spin
from baryrom.observer.track import parse_units
from baryrom.pulsar.source import Source
from baryrom.solar.sky import ecliptic_north


def read_par(
    path: str | os.PathLike[str] | IO[Any],
    *,
    ephemeris: str | os.PathLike[str] | None = None,
    units: str | None = None,
    dialect: str | None = None,
) -> Source:
    """Read a par file, from its path or an open stream.

    `ephemeris` and `units` stand in for its EPHEM and UNITS lines. `dialect` is "pint", "tempo2" or
    "tempo": whose conventions to read it by, if not those of the program that seems to have
    written it.

    Raises:
        ValueError: With the file and line, if the file is malformed or holds a term that would
            change the delays and is not modelled.
    """
    par = ParEntries(path)
    _refuse_what_is_not_modelled(par)
    conventions = choose_dialect(par, dialect)
    source, obliquity = read_place(par, conventions)
    binary = read_orbit(par, conventions, ecliptic_north(obliquity, source.ra, source.dec))
    spin = read_spin(par)
    defaulted = []
    if source.posepoch is not None and "POSEPOCH" not in par:
        defaulted.append("posepoch")
    if "waveepoch" in spin.exact and "WAVEEPOCH" not in par:
        defaulted.append("waveepoch")
    return replace(
        source,
        binary=binary,
        spin=spin,
        ephemeris=(_ephemeris(par) or source.ephemeris) if ephemeris is None else ephemeris,
        units=_units(par, conventions) if units is None else parse_units(units),
        dialect=conventions.name,
        planets=_planets(par, conventions),
        te405=_takes_te405(par, conventions),
        by_barycentric_time=conventions.by_barycentric_time,
        node_obliquity=obliquity if binary and binary.kopeikin else 0.0,
        defaulted_epochs=tuple(defaulted),
    )


def _planets(par: ParEntries, dialect: Dialect) -> bool:
    if "PLANET_SHAPIRO" not in par:
        return dialect.planets
    return par.parsed("PLANET_SHAPIRO", parse_switch) and dialect.heeds(par, "PLANET_SHAPIRO")


def _takes_te405(par: ParEntries, dialect: Dialect) -> bool:
    """Only tempo2 has a choice: PINT and tempo take the series whatever TIMEEPH says."""
    if dialect.name != "tempo2" or not dialect.heeds(par, "TIMEEPH"):
        return dialect.te405
    entry = par.latest["TIMEEPH"]
    if entry.value.upper() not in ("IF99", "FB90"):
        problem = "is neither IF99 nor FB90, and is ignored, as in tempo2"
        warnings.warn(str(par.error(entry, problem)), stacklevel=3)
        return dialect.te405
    return entry.value.upper() == "IF99"


def _refuse_what_is_not_modelled(par: ParEntries) -> None:
    model_name(par)  # an unknown model explains its unknown terms, so that error comes first
    if par.unmodelled:
        first, *others = par.unmodelled
        also = f" (nor are {', '.join(entry.name[:20] for entry in others[:8])})" if others else ""
        raise par.error(
            first,
            f"is not modelled{also} and may change the delays; comment it out to go without it",
        )
    if par.number("CGW") not in (0, 1):
        raise par.error("CGW", "makes the wave slower or faster than light, which is not modelled")
    if "COORD" in par and par.first_word("COORD") != "J2000":
        raise par.error("COORD", "must be J2000: give the position in the ICRS")


def _ephemeris(par: ParEntries) -> str | Path | None:
    if "EPH_FILE" not in par:
        return par.parsed("EPHEM", str) if "EPHEM" in par else None
    path = Path(par.parsed("EPH_FILE", os.path.expandvars)).expanduser()
    return par.folder / path if not path.is_file() and (par.folder / path).is_file() else path


def _units(par: ParEntries, dialect: Dialect) -> str:
    if "UNITS" not in par:
        if dialect.guessed:
            reason = "it looks like tempo's" if dialect.name == "tempo" else "tempo2's default"
            warnings.warn(
                f"{par.name} has no UNITS line: taking {dialect.units} ({reason}). TCB and TDB "
                "are some 20 s apart: choose with units= or dialect=, or --units or --dialect",
                stacklevel=3,
            )
        return dialect.units
    # tempo2 also calls TCB "SI".
    units = par.parsed("UNITS", lambda word: "TCB" if word.upper() == "SI" else parse_units(word))
    if not dialect.heeds(par, "UNITS") and units != dialect.units:
        problem = "is overruled: when tempo2 imitates tempo it takes TDB. To insist, give units="
        warnings.warn(f"{par.error('UNITS', problem)} or --units", stacklevel=3)
        return dialect.units
    return units
