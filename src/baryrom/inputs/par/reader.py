"""From the par files of tempo, tempo2, PINT and LALSuite to a `Source`."""

import os
import warnings
from pathlib import Path
from typing import IO, Any

from baryrom.binary.terms import TermError
from baryrom.inputs.par import names
from baryrom.inputs.par.binary import check_ddk_angles, model_name, read_orbit
from baryrom.inputs.par.dialects import choose_dialect, heeds
from baryrom.inputs.par.entries import ParEntries, ParFileError, parse_switch
from baryrom.inputs.par.place import parallax_of_distance, read_place
from baryrom.inputs.par.reference import read_fitted_span, read_reference
from baryrom.inputs.par.spin import read_spin
from baryrom.observer.track import parse_units
from baryrom.parameters.values import Impossible
from baryrom.pulsar.description import Settings, describe
from baryrom.pulsar.dialects import Dialect
from baryrom.pulsar.source import Source, source_of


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
    sky, obliquity = read_place(par, conventions)
    orbit = read_orbit(par, conventions)
    spin, offsets, spin_fault = read_spin(par)
    settings = Settings(
        ephemeris=(_ephemeris(par) or Settings.ephemeris) if ephemeris is None else ephemeris,
        units=_units(par, conventions) if units is None else parse_units(units),
        dialect=conventions.name,
        planets=_planets(par, conventions),
        te405=_takes_te405(par, conventions),
        lal_parallax=parallax_of_distance(par),
        binary=par.first_word("BINARY") or None,
        harmonics=_harmonics(par),
        k96=_k96(par) if "kom" in orbit else None,
        iau_node="kom" in orbit and par.entries["KOM"].name == "OM_ASC",
        obliquity=obliquity,
        spin_fault=spin_fault,
        offsets=offsets,
        reference=read_reference(par, conventions),
        fitted_span=read_fitted_span(par),
    )
    try:
        source = source_of(describe({**sky, **orbit, **spin}, settings))
    except (TermError, Impossible) as error:
        raise _at_its_line(par, error) from None
    except (ValueError, OverflowError) as error:
        raise ParFileError(f"{par.name}: {error}") from None
    if "kom" in orbit:
        check_ddk_angles(par, conventions)
    return source


def _at_its_line(par: ParEntries, error: TermError | Impossible) -> ParFileError:
    """The same error in the file's own names."""

    def line_of(parameter: str) -> str:
        lines = names.LINES.get(parameter, (parameter.upper(),))
        nonzero = [line for line in lines if par.is_on(line)]
        present = [line for line in lines if line in par]
        return (nonzero or present or lines)[0]

    line = line_of(error.name)
    if isinstance(error, TermError):
        return par.error(line, error.problem.format(*map(line_of, error.others)))
    if line not in par:
        return par.error("BINARY", f"{par.first_word('BINARY')}: {error.name} must be {error.rule}")
    return par.error(line, f"{par.entries[line].value} must be {error.rule}")


def _harmonics(par: ParEntries) -> int:
    if (count := par.number("NHARM")) not in range(1000):
        raise par.error("NHARM", f"{count:g} is not a number of harmonics")
    return int(count)


def _k96(par: ParEntries) -> bool | None:
    if "K96" not in par:
        return None
    if not par.entries["K96"].words:  # the bare word turns it on
        return True
    return par.parsed("K96", parse_switch)


def _planets(par: ParEntries, dialect: Dialect) -> bool:
    if "PLANET_SHAPIRO" not in par:
        return dialect.planets
    return par.parsed("PLANET_SHAPIRO", parse_switch) and heeds(dialect, par, "PLANET_SHAPIRO")


def _takes_te405(par: ParEntries, dialect: Dialect) -> bool:
    """Only tempo2 has a choice: PINT and tempo take the series whatever TIMEEPH says."""
    if dialect.name != "tempo2" or not heeds(dialect, par, "TIMEEPH"):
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
    beside_the_par = par.folder / path
    return beside_the_par if not path.is_file() and beside_the_par.is_file() else path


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
    if not heeds(dialect, par, "UNITS") and units != dialect.units:
        problem = "is overruled: when tempo2 imitates tempo it takes TDB. To insist, give units="
        warnings.warn(f"{par.error('UNITS', problem)} or --units", stacklevel=3)
        return dialect.units
    return units
