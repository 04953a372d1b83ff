"""From the par files of tempo, tempo2, PINT and LALSuite to a `Pulsar`."""

import os
from pathlib import Path
from typing import IO, Any

from baryrom.core.errors import warn
from baryrom.core.files import user_path
from baryrom.model.checks import validate_parameters
from baryrom.model.dialects import Dialect
from baryrom.model.par import names
from baryrom.model.par.entries import ParFile, parse_switch
from baryrom.model.par.orbit import check_ddk_angles, model_name, read_orbit, says_sini_is_kin
from baryrom.model.par.position import parallax_of_distance, read_place
from baryrom.model.par.reference import read_fitted_span, read_reference
from baryrom.model.par.signs import choose_dialect, obeys_line
from baryrom.model.par.spin import read_spin
from baryrom.model.pulsar import Pulsar, complete_pulsar
from baryrom.observer.track import parse_units


def read_pulsar(
    path: str | os.PathLike[str] | IO[Any],
    ephemeris: str | os.PathLike[str] | None,
    units: str | None,
    dialect: str | None,
) -> Pulsar:
    """Read a par file into a `Pulsar`. The arguments are those of the public `read_par`."""
    par = ParFile(path)
    _refuse_what_is_not_modelled(par)
    conventions = choose_dialect(par, dialect)
    sky, obliquity = read_place(par, conventions)
    orbit = read_orbit(par, conventions)
    spin, offsets, spin_fault = read_spin(par)
    pulsar = Pulsar(
        binary=par.first_word("BINARY") or None,
        ephemeris=(_ephemeris(par) or Pulsar.ephemeris) if ephemeris is None else ephemeris,
        units=_units(par, conventions) if units is None else parse_units(units),
        dialect=conventions.name,
        planets=_planets(par, conventions),
        te405=_takes_te405(par, conventions),
        lal_parallax=parallax_of_distance(par),
        harmonics=_harmonics(par),
        k96=_k96(par) if "kom" in orbit else None,
        iau_node="kom" in orbit and par["KOM"].name == "OM_ASC",
        obliquity=obliquity,
        offsets=offsets,
        spin_fault=spin_fault,
        reference=read_reference(par, conventions),
        fitted_span=read_fitted_span(par),
    )
    with par.blaming_lines():
        stated = validate_parameters({**sky, **orbit, **spin}, doubting=False)
        pulsar = complete_pulsar(pulsar, stated, says_sini_is_kin(par))
    if "kom" in orbit:
        check_ddk_angles(par, conventions)
    return pulsar


def _harmonics(par: ParFile) -> int:
    if (count := par.number("NHARM")) not in range(1000):
        raise par.error("NHARM", f"{count:g} is not a number of harmonics")
    return int(count)


def _k96(par: ParFile) -> bool | None:
    if "K96" not in par:
        return None
    if not par["K96"].words:  # the bare word turns it on
        return True
    return par.parsed("K96", parse_switch)


def _planets(par: ParFile, dialect: Dialect) -> bool:
    if "PLANET_SHAPIRO" not in par:
        return dialect.planets
    return par.parsed("PLANET_SHAPIRO", parse_switch) and obeys_line(dialect, par, "PLANET_SHAPIRO")


def _takes_te405(par: ParFile, dialect: Dialect) -> bool:
    """Return whether the Einstein delay comes from the time ephemeris TE405 (TIMEEPH IF99).

    Only tempo2 has a choice: PINT and tempo take the FB90 series whatever TIMEEPH says.
    """
    if dialect.name != "tempo2" or not obeys_line(dialect, par, "TIMEEPH"):
        return dialect.te405
    entry = par.lines["TIMEEPH"][-1]
    if entry.value.upper() not in ("IF99", "FB90"):
        problem = "is neither IF99 nor FB90, and is ignored, as in tempo2"
        warn(par.error(entry, problem))
        return dialect.te405
    return entry.value.upper() == "IF99"


def _refuse_what_is_not_modelled(par: ParFile) -> None:
    model_name(par)  # an unknown model explains its unknown terms, so that error comes first
    entries = [entry for entries in par.lines.values() for entry in entries]
    if unknown := [each for each in entries if names.may_change_the_delays(each.name, each.is_off)]:
        first, *others = unknown
        also = f" (nor are {', '.join(entry.name[:20] for entry in others[:8])})" if others else ""
        raise par.error(
            first,
            f"is not modelled{also} and may change the delays; comment it out to go without it",
        )
    if par.number("CGW") not in (0, 1):
        raise par.error("CGW", "makes the wave slower or faster than light, which is not modelled")
    if "COORD" in par and par.first_word("COORD") != "J2000":
        raise par.error("COORD", "must be J2000: give the position in the ICRS")


def _ephemeris(par: ParFile) -> str | Path | None:
    if "EPH_FILE" not in par:
        return par.parsed("EPHEM", str) if "EPHEM" in par else None
    path = user_path(par.parsed("EPH_FILE", os.path.expandvars))
    beside_the_par = par.folder / path
    return beside_the_par if not path.is_file() and beside_the_par.is_file() else path


def _units(par: ParFile, dialect: Dialect) -> str:
    if "UNITS" not in par:
        if dialect.guessed:
            reason = "it looks like tempo's" if dialect.name == "tempo" else "tempo2's default"
            warn(
                f"{par.name} has no UNITS line: taking {dialect.units} ({reason}). TCB and TDB "
                "are some 20 s apart: choose with units= or dialect=, or --units or --dialect",
            )
        return dialect.units
    # tempo2 also calls TCB "SI".
    units = par.parsed("UNITS", lambda word: "TCB" if word.upper() == "SI" else parse_units(word))
    if not obeys_line(dialect, par, "UNITS") and units != dialect.units:
        problem = "is overruled: when tempo2 imitates tempo it takes TDB. To insist, give units="
        warn(par.error("UNITS", f"{problem} or --units"))
        return dialect.units
    return units
