"""What differs between the programs that write par files, and how to tell which wrote one."""

import math
from dataclasses import dataclass, replace

from baryrom.binary.models import Formulas
from baryrom.inputs.par import names
from baryrom.inputs.par.entries import ParEntries
from baryrom.inputs.text import parse_number


@dataclass(frozen=True)
class Dialect:
    name: str
    units: str  # with no UNITS line
    obliquity: str  # with no ECL line
    planets: bool  # with no PLANET_SHAPIRO line
    scaled_above: float  # PBDOT, XDOT and EDOT are in units of 1e-12 above this magnitude
    eps_scaled_above: float  # and EPS1DOT and EPS2DOT above this
    ddk_iau: bool  # DDK counts KOM from north through east, as T2 always does
    ddk_secular: bool  # with no K96 line, DDK counts the proper motion
    t2_adds: bool  # T2 adds Kopeikin's terms to the delay, and takes sin i from SINI alone
    formulas: Formulas
    guessed: bool = False  # the file does not say who wrote it
    te405: bool = False  # with no TIMEEPH line, the Einstein delay is from that time ephemeris
    by_barycentric_time: bool = False  # the proper motion and the waves go by that time
    # Imitating tempo, tempo2 overrules any UNITS, PLANET_SHAPIRO and TIMEEPH before this line.
    overruled_before: float = 0

    def heeds(self, par: ParEntries, setting: str) -> bool:
        return setting in par.latest and par.latest[setting].line > self.overruled_before


_AS_PUBLISHED = Formulas(
    motion_of_epoch=True, first_order=True, absorbed=True, least_harmonics=4, corrected_axis=False
)
PINT = Dialect(
    name="pint",
    units="TDB",
    obliquity="IERS2010",
    planets=False,
    scaled_above=1e-7,
    eps_scaled_above=0.0,
    ddk_iau=False,
    ddk_secular=True,
    t2_adds=False,
    formulas=Formulas(
        motion_of_epoch=False,
        first_order=False,
        absorbed=False,
        least_harmonics=7,
        corrected_axis=False,
    ),
)
TEMPO2 = Dialect(
    name="tempo2",
    units="TCB",
    obliquity="IERS2003",
    planets=True,
    scaled_above=1e-7,
    eps_scaled_above=1e-7,
    ddk_iau=False,
    ddk_secular=True,
    t2_adds=True,
    formulas=_AS_PUBLISHED._replace(corrected_axis=True),
    te405=True,
    by_barycentric_time=True,
)
# tempo always scales its rates, and writes none below 1e-7. A smaller one came from a catalogue.
TEMPO = Dialect(
    name="tempo",
    units="TDB",
    obliquity="IERS2010",
    planets=False,
    scaled_above=9e-8,
    eps_scaled_above=9e-8,
    ddk_iau=True,
    ddk_secular=False,
    t2_adds=True,
    formulas=_AS_PUBLISHED,
)
DIALECTS = {dialect.name: dialect for dialect in (PINT, TEMPO2, TEMPO)}
_AFTER_TEMPO1_LINE = replace(TEMPO2, units="TDB", planets=False, te405=False)
TEMPO2_AS_TEMPO = replace(_AFTER_TEMPO1_LINE, obliquity="IERS1992", overruled_before=math.inf)
UNSIGNED = replace(PINT, units="TCB", eps_scaled_above=1e-7, guessed=True)


def _version(text: str) -> float:
    return {"TEMPO1": 2.0, "TEMPO2": 5.0}.get(text.upper()) or float(parse_number(text))


def has_tempo_site(par: ParEntries) -> bool:
    """tempo names a site by one character, which PINT never writes."""
    return len(par.first_word("TZRSITE")) == 1


def _of_tempo2(par: ParEntries, version: float | None) -> Dialect:
    """An early EPHVER acts once the whole file is read; a TEMPO1 line acts where it stands."""
    if version is not None and version < 5:
        return TEMPO2_AS_TEMPO
    if "TEMPO1" in par:
        return replace(_AFTER_TEMPO1_LINE, overruled_before=par.latest["TEMPO1"].line)
    return TEMPO2


def choose_dialect(par: ParEntries, name: str | None) -> Dialect:
    """The one named, or else the one whose signs the file shows."""
    version = par.parsed("EPHVER", _version) if "EPHVER" in par else None
    if name is not None:
        if (dialect := DIALECTS.get(str(name).strip().lower())) is None:
            raise ValueError(f"unknown dialect {name!r}: choose from {', '.join(DIALECTS)}")
        return _of_tempo2(par, version) if dialect is TEMPO2 else dialect
    if version is not None or "TEMPO1" in par:
        return _of_tempo2(par, version)
    if names.PINT_HEADER.search(par.comments) or any(map(names.PINT_ONLY.fullmatch, par.spellings)):
        return PINT
    unlike_tempo = "UNITS" in par or par.first_word("TIMEEPH") == "IF99"
    if has_tempo_site(par) and not unlike_tempo and par.first_word("BINARY") != "T2":
        return replace(TEMPO, guessed=True)
    return UNSIGNED
