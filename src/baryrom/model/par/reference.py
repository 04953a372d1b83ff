"""The lines of a par file that tie its phase to the radio profile, and to the dates of its fit."""

import math
import re
from contextlib import suppress

from baryrom.core.errors import FileError, Refusal, warn
from baryrom.core.text import parse_number
from baryrom.model.dialects import Dialect
from baryrom.model.par.entries import Entry, ParFile, parse_switch
from baryrom.model.reference import NO_REFERENCE, Reference
from baryrom.observer.ground.sites import find_site, site_name, station_in_dialect

_BARYCENTRES = ("BARYCENTRE", "BARY", "")
_SOLAR_WIND_LINES = ("NE_SW", "NE1AU", "SOLARN0")
# Lines that delay a radio signal, and are not modelled.
_OTHER_RADIO_TERMS = re.compile(
    r"DMMODEL|_DM|DMOFF|DMWX\w+|WAVDM\w+|_?CM\w*|CHROM\w+|SWM|SWX\w+|NE_SW\d+|EXP\w+|GAUS\w+|XMX\w+"
)


def read_reference(par: ParFile, dialect: Dialect) -> Reference | Refusal:
    """Read the arrival time of zero phase: TZRMJD, its site, frequency and radio delays.

    If those lines are missing or faulty, return a `Refusal` that says why, which stops only the
    absolute phase.
    """
    if "TZRMJD" not in par:
        return NO_REFERENCE
    try:
        par.epoch("TZRMJD")  # for its checks
        mjd, frequency = par.exact("TZRMJD"), _frequency_mhz(par)
        jumps = _jumps(par, {"MJD": float(mjd), "FREQ": frequency})
        if frequency == math.inf:
            return Reference(mjd, _site(par), frequency, left_out=jumps)
        dm_series = _dm_series(par, float(mjd))
        dm_epoch = _first_of(par, "DMEPOCH", "PEPOCH")
        if any(dm_series[1:]) and dm_epoch not in par:
            raise FileError(par.name, "it has no DMEPOCH or PEPOCH")
        others = [name for name in par.lines if _OTHER_RADIO_TERMS.fullmatch(name)]
        return Reference(
            mjd,
            _site(par),
            frequency,
            dm_series,
            dm_epoch=par.epoch(dm_epoch) if any(dm_series[1:]) else 0.0,
            dm_epoch_is_default=any(dm_series[1:]) and dm_epoch == "PEPOCH",
            solar_wind=_solar_wind(par, dialect),
            profile_series=tuple(_series(par, "FD")),
            dilated=_is_dilated(par, dialect),
            left_out=(*jumps, *(name for name in others if not par.lines[name][0].is_off)),
        )
    except FileError as error:
        return Refusal(error.problem, error.place)


def read_fitted_span(par: ParFile) -> tuple[float, float]:
    """Return a par file's START and FINISH in seconds; −inf or inf if missing or faulty.

    They serve only for a warning, so a faulty one is no error.
    """
    ends = {"START": -math.inf, "FINISH": math.inf}
    for name in ends.keys() & par.lines.keys():
        with suppress(FileError):
            ends[name] = par.epoch(name)
    return ends["START"], ends["FINISH"]


def _first_of(par: ParFile, *names: str) -> str:
    """Return the first of the line `names` that the file has; with none, the first name."""
    return max(names, key=par.__contains__)


def _frequency_mhz(par: ParFile) -> float:
    """Return the radio frequency TZRFRQ in MHz; infinity if that line is zero or missing."""
    if par.first_word("TZRFRQ") in ("INF", "INFINITY"):
        return math.inf
    frequency = par.number("TZRFRQ")
    if frequency < 0:
        raise par.error("TZRFRQ", "must be positive")
    return math.inf if frequency == 0 else frequency


def _site(par: ParFile) -> str:
    """Return TZRSITE as it is written, since its place depends on the dialect."""
    word = par["TZRSITE"].value.upper() if par.first_word("TZRSITE") else ""
    if site_name(word) in _BARYCENTRES:
        return "BARYCENTRE"
    try:
        station_in_dialect(word, "pint") or find_site(word)
    except ValueError:
        raise par.error(
            "TZRSITE",
            f"{word:.60} is not a known site: write its place on the Earth there, as X,Y,Z in "
            "metres without spaces; or comment TZRMJD out, for a phase that is zero at PEPOCH",
        ) from None
    return word


def _solar_wind(par: ParFile, dialect: Dialect) -> float | None:
    """Return the solar wind's density NE_SW, or None if the file leaves it to the dialect.

    As in tempo2, the last of several lines counts.
    """
    if dialect.overruled_before == math.inf:  # tempo2 imitates tempo, whatever the file says
        return dialect.solar_wind
    entries = [entry for name in _SOLAR_WIND_LINES for entry in par.lines.get(name, [])]
    if not entries:
        return None
    last = max(entries, key=lambda entry: entry.line)
    if not all(map(last.agrees_with, entries)):
        warn(par.error(last, "contradicts an earlier line, and replaces it, as in tempo2"))
    return float(par.parsed_entry(last, parse_number))


def _series(par: ParFile, stem: str) -> list[float]:
    """Return the values of the lines `stem`1, `stem`2, ... to the last, with zeros for gaps."""
    orders = [int(name[len(stem) :]) for name in par.lines if re.fullmatch(rf"{stem}\d\d?", name)]
    return [par.number(f"{stem}{order}") for order in range(1, max(orders, default=0) + 1)]


def _dm_series(par: ParFile, mjd: float) -> tuple[float, ...]:
    """Return the coefficients of the dispersion measure, as a polynomial in years.

    The constant term is DM, plus any DMX whose range covers `mjd`.
    """
    constant = par.number("DM")
    for suffix in (name[len("DMX") :] for name in par.lines if re.fullmatch(r"DMX_\d+", name)):
        if par.number(f"DMXR1{suffix}") <= mjd <= par.number(f"DMXR2{suffix}"):
            constant += par.number(f"DMX{suffix}")
    terms = _series(par, "DM")
    if par.first_word("DM_SERIES") != "POLY":
        terms = [term / math.factorial(order) for order, term in enumerate(terms, 1)]
    return constant, *terms


def _is_dilated(par: ParFile, dialect: Dialect) -> bool:
    """Return whether tempo2 would apply time dilation to the radio frequency (DILATEFREQ).

    It does by default, unless it imitates tempo.
    """
    if "DILATEFREQ" in par:
        return par.parsed("DILATEFREQ", parse_switch)
    return not dialect.overruled_before


def _jumps(par: ParFile, reference: dict[str, float]) -> tuple[str, ...]:
    """Return the names of the JUMP lines, of any kind, that may apply to the reference pulse.

    `reference` holds that pulse's MJD and FREQ.
    """
    entries = [entry for name in par.lines if "JUMP" in name for entry in par.lines[name]]
    return tuple(dict.fromkeys(each.name for each in entries if _may_select(each, reference)))


def _may_select(jump: Entry, reference: dict[str, float]) -> bool:
    """Return whether a JUMP line may apply to the pulse whose MJD and FREQ are in `reference`.

    A jump that selects by a flag does not, since the reference pulse has no flags.
    """
    key = jump.value.upper().removeprefix("-")
    if key not in reference:
        return key == "TEL"
    try:
        low, high = sorted(map(parse_number, jump.words[1:3]))
    except ValueError:
        return True
    return low <= reference[key] <= high
