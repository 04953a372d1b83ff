"""The orbital lines of a par file, as parameters."""

import math
import re
import warnings

from baryrom.binary.terms import MODELS, TermError, model_of, terms_of
from baryrom.core.constants import DAY_S, YEAR_S
from baryrom.inputs.par import names
from baryrom.inputs.par.dialects import UNSIGNED, has_tempo_site
from baryrom.inputs.par.entries import ParEntries
from baryrom.pulsar.dialects import Dialect

_DEGREE, _DEGREE_A_YEAR = math.radians(1), math.radians(1) / YEAR_S
_SCALED = ("PBDOT", "XPBDOT", "XDOT", "EDOT", "EPS1DOT", "EPS2DOT")

# The factor from a line's unit to its parameter's, where that is not 1.
_FACTORS = dict.fromkeys(("OM", "KIN", "KOM"), _DEGREE) | {"LNEDOT": 1 / YEAR_S}
_FACTORS |= dict.fromkeys(("OMDOT", "XOMDOT"), _DEGREE_A_YEAR)
_PARAMETERS = {names.LINES[name][0]: name for name in ("tp", "asini", "argp", "stigma")}

# Lines that restate what a model's own terms give. The programs write them, and do not read them.
_DERIVED = {
    "DDS": "SINI",
    "DDH": "M2 SINI",
    "DDK": "SINI",
    "DDGR": "SINI OMDOT GAMMA PBDOT DR DTH",
    "ELL1H": "M2 SINI",
}
_NOT_PARAMETERS = ("PB", "FB0", "K96", "NHARM")  # or not by themselves


def _parameter(line: str) -> str:
    return _PARAMETERS.get(line, line.lower())


def model_name(par: ParEntries) -> str | None:
    """The model on the BINARY line. T2 is the one whose terms the file has."""
    if "BINARY" not in par:
        return None
    lines = {_parameter(line): float(par.is_on(line)) for line in par.entries}
    try:
        return model_of(par.parsed("BINARY", str.upper), lines)
    except TermError as error:
        raise par.error("BINARY", error.problem) from None


def read_orbit(par: ParEntries, dialect: Dialect) -> dict[str, float]:
    """Whether these make up an orbit is for `describe` to say."""
    if (model := model_name(par)) is None:
        for line in filter(names.ORBITAL.fullmatch, par.entries):
            if par.is_on(line):
                raise par.error(line, "is an orbital term, but there is no BINARY line")
        return {}
    _take_node_from_catalogue(par)
    parameters = _period(par)
    for line in _lines_that_count(par, model):
        if line in ("T0", "TASC", "ORBWAVE_EPOCH"):
            parameters[_parameter(line)] = par.epoch(line)
        else:
            parameters[_parameter(line)] = _FACTORS.get(line, 1.0) * _number(par, dialect, line)
    if "xpbdot" not in terms_of(model):
        parameters["pbdot"] = parameters.get("pbdot", 0.0) + parameters.pop("xpbdot", 0.0)
    if "sini" in terms_of(model) and "SINI" not in par and dialect.t2_adds:
        parameters["sini"] = 0.0  # since KIN does not stand for it
    return parameters


def _period(par: ParEntries) -> dict[str, float]:
    if par.is_on("PB") and par.is_on("FB0"):
        raise par.error("FB0", "says again what PB does: keep one")
    line = "FB0" if par.number("FB0") or "PB" not in par else "PB"
    if line not in par:
        return {}
    if not par.number(line) > 0:
        raise par.error(line, f"{par.entries[line].value} must be positive")
    return {"period": par.number("PB") * DAY_S if line == "PB" else 1 / par.number("FB0")}


def _take_node_from_catalogue(par: ParEntries) -> None:
    """psrcat's OM_ASC is the node's position angle. It bears on Δ_B only where KOM would."""
    uses_node = par.first_word("BINARY") in ("T2", "DDK") and "KIN" in par
    if uses_node and "OM_ASC" in par and "KOM" not in par:
        par.entries["KOM"] = par.entries["OM_ASC"]


def _lines_that_count(par: ParEntries, model: str) -> list[str]:
    """Without those that only restate the model's terms, and others' terms that are zero."""
    is_t2, linked = par.first_word("BINARY") == "T2", par.first_word("SINI") == "KIN"
    if linked and "KIN" not in par:
        raise par.error("SINI", "points to KIN, but there is no KIN line")
    always = [MODELS[model].epoch, *MODELS[model].always.split(), "xpbdot"]
    optional = MODELS[model].optional.split()
    if is_t2 and "KIN" in par and "KOM" in par:
        always += ["kin", "kom"]
    elif "sini" in always and (linked or (is_t2 and par.is_on("KIN"))):
        always.append("kin")
    if "h3" in always and not (par.is_on("STIG") or par.is_on("H4")):
        always.append("stigma" if "STIG" in par else "h4")

    derived = {*_DERIVED.get(model, "").split(), *_NOT_PARAMETERS}
    if model != "DDGR":
        derived.add("MTOT")
    if linked:
        derived.add("SINI")
    if "tasc" in always and ("EPS1" in par or "EPS2" in par):
        derived |= {"OM", "T0"} if is_t2 else {"OM", "T0", "ECC"}
    lines = []
    for line in filter(names.ORBITAL.fullmatch, par.entries):
        if line in derived:
            continue
        wanted = always + optional if par.is_on(line) else always
        if _parameter(line) in wanted or _is_of_a_series(par, line):
            lines.append(line)
        elif par.is_on(line) and not line.startswith("ORBWAVE"):
            problem = f"is not a term of the {model} model; comment it out to go without it"
            raise par.error(line, problem)
    return lines


def _is_of_a_series(par: ParEntries, line: str) -> bool:
    if line.startswith("ORBWAVE"):
        return any(re.match("ORBWAVE[CS]", name) for name in par.entries)
    return line.startswith("FB")


def _number(par: ParEntries, dialect: Dialect, name: str) -> float:
    value = par.number(name)
    above = dialect.eps_scaled_above if name.startswith("EPS") else dialect.scaled_above
    if name in _SCALED and abs(value) > above:
        return value * 1e-12
    if name in ("EPS1DOT", "EPS2DOT") and value and dialect is UNSIGNED:
        problem = "is taken as it stands; PINT would count it in 1e-12: choose with dialect="
        warnings.warn(f"{par.error(name, problem)} or --dialect", stacklevel=4)
    return value


def check_ddk_angles(par: ParEntries, dialect: Dialect) -> None:
    if par.first_word("BINARY") == "T2" or par.entries["KOM"].name == "OM_ASC":
        return
    if dialect.ddk_iau and par.is_on("DIST"):
        raise par.error("DIST", "sets DDK's distance in tempo, which is not modelled: give PX")
    if dialect is UNSIGNED and (has_tempo_site(par) or par.first_word("T2CMETHOD") == "TEMPO"):
        problem = "and KOM are taken as PINT means them; tempo counts them from other axes, so"
        advice = 'if it wrote this file, give dialect="tempo" or --dialect tempo'
        warnings.warn(f"{par.error('KIN', problem)} {advice}", stacklevel=3)
