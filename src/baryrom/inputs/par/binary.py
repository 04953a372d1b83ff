"""The orbital lines of a par file, as a `Binary`."""

import math
import re
import warnings

from baryrom.binary.models import Binary, Kopeikin
from baryrom.core.checks import Impossible
from baryrom.core.constants import DAY_S, YEAR_S
from baryrom.inputs.par import names
from baryrom.inputs.par.dialects import UNSIGNED, Dialect, has_tempo_site
from baryrom.inputs.par.entries import ParEntries, parse_switch

_DEGREE, _DEGREE_A_YEAR = math.radians(1), math.radians(1) / YEAR_S
_SCALED = ("PBDOT", "XPBDOT", "XDOT", "EDOT", "EPS1DOT", "EPS2DOT")

# A line's parameter, and the factor to its unit, where these are not its own name and 1.
_MEANINGS = {
    "A1": ("asini", 1.0),
    "OM": ("argp", _DEGREE),
    "OMDOT": ("omdot", _DEGREE_A_YEAR),
    "XOMDOT": ("xomdot", _DEGREE_A_YEAR),
    "LNEDOT": ("lnedot", 1 / YEAR_S),
    "STIG": ("stigma", 1.0),
    "KIN": ("kin", _DEGREE),
    "KOM": ("kom", _DEGREE),
}

# For each model: its family, the terms that it always has, and those that it has if they are given.
_KEPLER, _ABERRATION = "A1 XDOT ECC OM EDOT", "A0 B0"
_BT = f"{_KEPLER} OMDOT GAMMA PBDOT"
_DD, _ELL1 = f"{_BT} DR DTH", "A1 XDOT PBDOT EPS1 EPS2"
_MODELS = {
    "BT": ("BT", _BT, ""),
    "BTX": ("BT", _BT, ""),
    "DD": ("DD", f"{_DD} M2 SINI", _ABERRATION),
    "DDS": ("DD", f"{_DD} M2 SHAPMAX", _ABERRATION),
    "DDH": ("DD", f"{_DD} H3", f"{_ABERRATION} STIG H4"),
    "DDK": ("DD", f"{_DD} M2 KIN KOM", _ABERRATION),
    "DDGR": ("DD", f"{_KEPLER} M2 MTOT XOMDOT XPBDOT", _ABERRATION),
    "ELL1": ("ELL1", f"{_ELL1} EPS1DOT EPS2DOT M2 SINI", f"{_ABERRATION} OMDOT EDOT"),
    "ELL1H": ("ELL1", f"{_ELL1} EPS1DOT EPS2DOT H3", f"{_ABERRATION} OMDOT EDOT STIG H4"),
    "ELL1K": ("ELL1K", f"{_ELL1} OMDOT LNEDOT M2 SINI", _ABERRATION),
}

# Lines that restate what a model's own terms give. The programs write them, and do not read them.
_DERIVED = {
    "DDS": "SINI",
    "DDH": "M2 SINI",
    "DDK": "SINI",
    "DDGR": "SINI OMDOT GAMMA PBDOT DR DTH",
    "ELL1H": "M2 SINI",
}
_EVERY_MODEL = re.compile(r"PB|XPBDOT|FB\d+|ORBWAVE\w+|K96|NHARM|MTOT")


def model_name(par: ParEntries) -> str | None:
    """The model on the BINARY line. T2 is the one whose terms the file has."""
    model = par.parsed("BINARY", str.upper) if "BINARY" in par else None
    if model is None or model in _MODELS:
        return model
    if model != "T2":
        raise par.error("BINARY", f"{model} is not modelled: only {', '.join(_MODELS)} and T2 are")
    eccentric = "T0" in par and ("ECC" in par or "TASC" not in par)
    if not eccentric and any(name in par for name in ("TASC", "EPS1", "EPS2")):
        return "ELL1H" if par.is_on("H3") else "ELL1"
    variants = {"MTOT": "DDGR", "H3": "DDH", "SHAPMAX": "DDS"}
    return next((variant for name, variant in variants.items() if par.is_on(name)), "DD")


def read_orbit(par: ParEntries, dialect: Dialect, north: float) -> Binary | None:
    """`north` is the position angle of the pole of the file's coordinates."""
    given = [name for name in par.entries if names.ORBITAL.fullmatch(name) and par.is_on(name)]
    if (model := model_name(par)) is None:
        if given:
            raise par.error(given[0], "is an orbital term, but there is no BINARY line")
        return None
    _take_node_from_catalogue(par)
    family, terms = _MODELS[model][0], _terms(par, dialect, model)
    epoch = "T0" if family in ("BT", "DD") else "TASC"
    _check_lines(par, model, given, [*terms, epoch])

    period_line = "FB0" if par.number("FB0") or "PB" not in par else "PB"
    if not par.number(period_line) > 0:
        raise par.error(period_line, f"{par.entries[period_line].value} must be positive")
    parameters = {
        "period": par.number("PB") * DAY_S if period_line == "PB" else 1 / par.number("FB0"),
        "tp" if epoch == "T0" else "tasc": par.epoch(epoch),
    }
    lines = {"period": period_line}
    for term in terms:
        name, factor = _MEANINGS.get(term, (term.lower(), 1.0))
        parameters[name], lines[name] = factor * _number(par, dialect, term), term
    if "pbdot" in parameters:
        parameters["pbdot"] += _number(par, dialect, "XPBDOT")
    parameters |= _series(par)

    kopeikin = _kopeikin(par, dialect, north) if "kom" in parameters else None
    binary = Binary(family, parameters, dialect.formulas, _harmonics(par), kopeikin)
    try:
        binary.at_epoch(parameters)
    except Impossible as error:
        line = lines[error.name] if lines.get(error.name, "") in par else "BINARY"
        subject = par.entries[line].value + (f": {error.name}" if line == "BINARY" else "")
        raise par.error(line, f"{subject} must be {error.rule}") from None
    return binary


def _take_node_from_catalogue(par: ParEntries) -> None:
    """psrcat's OM_ASC is the node's position angle. It bears on Δ_B only where KOM would."""
    uses_node = par.first_word("BINARY") in ("T2", "DDK") and "KIN" in par
    if uses_node and "OM_ASC" in par and "KOM" not in par:
        par.entries["KOM"] = par.entries["OM_ASC"]


def _terms(par: ParEntries, dialect: Dialect, model: str) -> list[str]:
    """The lines that become parameters, as zeros if they are absent."""
    _, always, if_given = _MODELS[model]
    terms = always.split() + [name for name in if_given.split() if par.is_on(name)]
    if "H3" in terms and not {"STIG", "H4"} & set(terms):
        terms += [name for name in ("STIG", "H4") if name in par][:1]
    angles = par.first_word("BINARY") == "T2" and "KIN" in par and "KOM" in par
    if angles or (par.first_word("BINARY") == "T2" and "SINI" in terms and par.is_on("KIN")):
        terms += ["KIN", "KOM"] if angles else ["KIN"]
    linked = par.first_word("SINI") == "KIN"
    if linked and "KIN" not in par:
        raise par.error("SINI", "points to KIN, but there is no KIN line")
    if "SINI" in terms and (
        linked or ("KIN" in terms and "SINI" not in par and not dialect.t2_adds)
    ):
        terms = [name for name in terms if name not in ("SINI", "KIN")] + ["KIN"]
    return terms


def _check_lines(par: ParEntries, model: str, given: list[str], terms: list[str]) -> None:
    derived = _DERIVED.get(model, "").split() + ["SINI"] * (par.first_word("SINI") == "KIN")
    if "TASC" in terms and ("EPS1" in par or "EPS2" in par):
        derived += ["OM", "T0"] + ["ECC"] * (par.first_word("BINARY") != "T2")
    for name in given:
        if name not in terms and name not in derived and not _EVERY_MODEL.fullmatch(name):
            raise par.error(
                name, f"is not a term of the {model} model; comment it out to go without it"
            )
    needed = [("PB", "FB0"), ("A1",), (terms[-1],)]
    needed += [(name,) for name in ("KIN", "KOM", "MTOT", "SHAPMAX", "H3") if name in terms]
    needed += [("STIG", "H4")] * (model == "DDH")
    for choices in needed:
        if not any(name in par for name in choices):
            raise par.error("BINARY", f"{model} needs {' or '.join(choices)}")
    twins = [("PB", "FB0"), ("PBDOT", "FB1"), ("H4", "STIG")]
    twins += [(eps, rate) for eps in ("EPS1DOT", "EPS2DOT") for rate in ("OMDOT", "EDOT")]
    for one, other in twins:
        if par.is_on(one) and par.is_on(other):
            raise par.error(other, f"says again what {par.entries[one].name} does: keep one")


def _number(par: ParEntries, dialect: Dialect, name: str) -> float:
    value = par.number(name)
    above = dialect.eps_scaled_above if name.startswith("EPS") else dialect.scaled_above
    if name in _SCALED and abs(value) > above:
        return value * 1e-12
    if name in ("EPS1DOT", "EPS2DOT") and value and dialect is UNSIGNED:
        problem = "is taken as it stands; PINT would count it in 1e-12: choose with dialect="
        warnings.warn(f"{par.error(name, problem)} or --dialect", stacklevel=4)
    return value


def _series(par: ParEntries) -> dict[str, float]:
    """FB1 and beyond, and the ORBWAVE terms."""
    series = {name.lower(): par.number(name) for name in par.entries if re.match("FB[1-9]", name)}
    waves = [name for name in par.entries if re.match("ORBWAVE[CS]", name)]
    if not waves:
        return series
    for name in ("ORBWAVE_OM", "ORBWAVE_EPOCH"):
        if name not in par:
            raise par.error(waves[0], f"needs {name}")
    series |= {"orbwave_om": par.number("ORBWAVE_OM"), "orbwave_epoch": par.epoch("ORBWAVE_EPOCH")}
    for index in range(1 + max(int(name[len("ORBWAVEC") :]) for name in waves)):
        series |= {name.lower(): par.number(name) for name in (f"ORBWAVE{p}{index}" for p in "CS")}
    return series


def _harmonics(par: ParEntries) -> int:
    if (count := par.number("NHARM")) not in range(1000):
        raise par.error("NHARM", f"{count:g} is not a number of harmonics")
    return int(count)


def _kopeikin(par: ParEntries, dialect: Dialect, north: float) -> Kopeikin:
    if par.first_word("BINARY") == "T2":
        meaning = Kopeikin(iau=True, north=north, secular=True, added=dialect.t2_adds)
    elif par.entries["KOM"].name == "OM_ASC":
        meaning = Kopeikin(iau=True, north=north, secular=dialect.ddk_secular, added=False)
    else:
        meaning = Kopeikin(dialect.ddk_iau, north, dialect.ddk_secular, added=False)
        if dialect.ddk_iau and par.is_on("DIST"):
            raise par.error("DIST", "sets DDK's distance in tempo, which is not modelled: give PX")
        if dialect is UNSIGNED and (has_tempo_site(par) or par.first_word("T2CMETHOD") == "TEMPO"):
            problem = "and KOM are taken as PINT means them; tempo counts them from other axes, so"
            advice = 'if it wrote this file, give dialect="tempo" or --dialect tempo'
            warnings.warn(f"{par.error('KIN', problem)} {advice}", stacklevel=4)
    if "K96" in par:
        return meaning._replace(
            secular=not par.entries["K96"].words or par.parsed("K96", parse_switch)
        )
    return meaning
