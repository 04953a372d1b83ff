"""What differs between the programs that fit pulsars."""

from dataclasses import dataclass

from baryrom.model.binary import Formulas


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
    solar_wind: float = 0.0  # with no NE_SW line
    by_barycentric_time: bool = False  # the proper motion and the waves go by that time
    # Imitating tempo, tempo2 overrules any UNITS, PLANET_SHAPIRO and TIMEEPH before this line.
    overruled_before: float = 0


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
    solar_wind=4.0,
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


def find_dialect(name: str) -> Dialect:
    if (dialect := DIALECTS.get(str(name).strip().lower())) is None:
        raise ValueError(f"unknown dialect {name!r}: choose from {', '.join(DIALECTS)}")
    return dialect
