"""The lines of a par file that tie its phase to the radio profile, and to the dates of its fit."""

import math
import re
from contextlib import suppress

from baryrom.inputs.par.entries import Entry, ParEntries, ParFileError, parse_epoch, parse_switch
from baryrom.inputs.text import parse_number
from baryrom.observer.ground.sites import is_site, site_name
from baryrom.pulsar.description import NO_REFERENCE
from baryrom.pulsar.dialects import Dialect
from baryrom.pulsar.reference import Reference

_GEOCENTRES = ("GEO", "O")  # in a par file; elsewhere these could mean a detector
# Lines that delay a radio signal, and are not modelled.
_OTHER_RADIO_TERMS = re.compile(
    r"DMMODEL|_DM|DMOFF|DMWX\w+|WAVDM\w+|_?CM\w*|CHROM\w+|SWM|SWX\w+|NE_SW\d+|EXP\w+|GAUS\w+|XMX\w+"
)


def read_reference(par: ParEntries, dialect: Dialect) -> Reference | str:
    """TZRMJD and what goes with it; or why there is none, which stops only the absolute phase."""
    if "TZRMJD" not in par.spellings:
        return NO_REFERENCE
    try:
        _epoch(par, "TZRMJD")  # for its checks
        mjd, site = parse_number(par.spellings["TZRMJD"].value), _site(par)
        frequency = _frequency_mhz(par)
        if frequency == math.inf:
            return Reference(mjd, site, frequency)
        dm_series = _dm_series(par, float(mjd))
        return Reference(
            mjd,
            site,
            frequency,
            dm_series,
            _epoch(par, "DMEPOCH", "PEPOCH") if any(dm_series[1:]) else 0.0,
            solar_wind=_number(par, "NE_SW", "NE1AU", "SOLARN0"),
            profile_series=tuple(_series(par, "FD")),
            dilated=_is_dilated(par, dialect),
            left_out=tuple(name for name in par.spellings if _is_left_out(par, name)),
        )
    except ParFileError as error:
        return str(error)


def read_fitted_span(par: ParEntries) -> tuple[float, float]:
    """START and FINISH in seconds. They only draw a warning, so a faulty one counts for nothing."""
    ends = {"START": -math.inf, "FINISH": math.inf}
    for name in ends.keys() & par.spellings.keys():
        with suppress(ParFileError):
            ends[name] = _epoch(par, name)
    return ends["START"], ends["FINISH"]


def _entry(par: ParEntries, *names: str) -> Entry | None:
    """The first of these lines that the file has."""
    for name in names:
        if name not in par.spellings:
            continue
        first, last = par.spellings[name], par.latest[name]
        if not last.agrees_with(first):
            raise par.error(last, f"contradicts line {first.line}")
        return first
    return None


def _number(par: ParEntries, *names: str) -> float:
    entry = _entry(par, *names)
    return 0.0 if entry is None else float(par.parsed_entry(entry, parse_number))


def _epoch(par: ParEntries, *names: str) -> float:
    if (entry := _entry(par, *names)) is None:
        raise ParFileError(f"{par.name} has no {' or '.join(names)}")
    return float(par.parsed_entry(entry, parse_epoch))


def _frequency_mhz(par: ParEntries) -> float:
    """Zero, or no TZRFRQ line, stands for an infinite frequency."""
    if par.first_word("TZRFRQ") in ("INF", "INFINITY"):
        return math.inf
    frequency = _number(par, "TZRFRQ")
    if frequency < 0:
        raise par.error(par.spellings["TZRFRQ"], "must be positive")
    return math.inf if frequency == 0 else frequency


def _site(par: ParEntries) -> str:
    name = par.first_word("TZRSITE") or "BARYCENTRE"
    if name in _GEOCENTRES:
        return "GEOCENTRE"
    if not is_site(name):
        raise par.error(par.spellings["TZRSITE"], f"{name:.20} is not a known site")
    return str(site_name(name))


def _series(par: ParEntries, stem: str) -> list[float]:
    """The values of STEM1, STEM2, ..., as far as the last that the file has."""
    orders = [
        int(name[len(stem) :]) for name in par.spellings if re.fullmatch(rf"{stem}\d\d?", name)
    ]
    return [_number(par, f"{stem}{order}") for order in range(1, max(orders, default=0) + 1)]


def _dm_series(par: ParEntries, mjd: float) -> tuple[float, ...]:
    """DM, with any DMX that covers this day; and the terms of its Taylor series."""
    constant = _number(par, "DM")
    for suffix in (name[len("DMX") :] for name in par.spellings if re.fullmatch(r"DMX_\d+", name)):
        if _number(par, f"DMXR1{suffix}") <= mjd <= _number(par, f"DMXR2{suffix}"):
            constant += _number(par, f"DMX{suffix}")
    terms = _series(par, "DM")
    if par.first_word("DM_SERIES") != "POLY":
        terms = [term / math.factorial(order) for order, term in enumerate(terms, 1)]
    return constant, *terms


def _is_dilated(par: ParEntries, dialect: Dialect) -> bool:
    if dialect.name != "tempo2":
        return False
    entry = _entry(par, "DILATEFREQ", "DIALATEFREQ")
    return dialect.units == "TCB" if entry is None else par.parsed_entry(entry, parse_switch)


def _is_left_out(par: ParEntries, name: str) -> bool:
    if name == "JUMP":  # one that picks by flags does not pick the reference
        return par.first_word(name) in ("FREQ", "TEL", "-TEL", "-FREQ")
    return bool(_OTHER_RADIO_TERMS.fullmatch(name)) and not par.spellings[name].is_off
