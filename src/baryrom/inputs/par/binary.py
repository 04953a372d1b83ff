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

_DEGREE = math.radians(1)
_DEGREE_A_YEAR = _DEGREE / YEAR_S
_EPOCHS = ("T0", "TASC", "ORBWAVE_EPOCH")  # lines that hold an MJD
# Rates that a file may give in units of 1e-12.
_SCALED = ("PBDOT", "XPBDOT", "XDOT", "EDOT", "EPS1DOT", "EPS2DOT")

# The factor from a line's unit to its parameter's, where that is not 1.
_FACTORS = dict.fromkeys(("OM", "KIN", "KOM"), _DEGREE) | {"LNEDOT": 1 / YEAR_S}
_FACTORS |= dict.fromkeys(("OMDOT", "XOMDOT"), _DEGREE_A_YEAR)
# The parameter of a line has its name in lower case, but for these.
_PARAMETERS = {names.LINES[name][0]: name for name in ("tp", "asini", "argp", "stigma")}

# Lines that restate what a model's own terms give. The programs write them, and do not read them.
_DERIVED = {
    "DDS": "SINI",
    "DDH": "M2 SINI",
    "DDK": "SINI",
    "DDGR": "SINI OMDOT GAMMA PBDOT DR DTH",
    "ELL1H": "M2 SINI",
}
_READ_ELSEWHERE = ("PB", "FB0", "K96", "NHARM")  # the period, and two settings


def _parameter(line: str) -> str:
    return _PARAMETERS.get(line, line.lower())


def model_name(par: ParEntries) -> str | None:
    """The model on the BINARY line. T2 is the one whose terms the file has."""
    if "BINARY" not in par:
        return None
    # Only which terms there are counts here, and which of them are zero.
    terms = {_parameter(line): 1.0 if par.is_on(line) else 0.0 for line in par.entries}
    try:
        return model_of(par.parsed("BINARY", str.upper), terms)
    except TermError as error:
        raise par.error("BINARY", error.problem) from None


def read_orbit(par: ParEntries, dialect: Dialect) -> dict[str, float]:
    """The orbit's parameters in our units. `describe` checks that they make up an orbit."""
    if (model := model_name(par)) is None:
        for line in filter(names.ORBITAL.fullmatch, par.entries):
            if par.is_on(line):
                raise par.error(line, "is an orbital term, but there is no BINARY line")
        return {}
    _take_node_from_catalogue(par)
    parameters = _period(par)
    for line in _lines_that_count(par, model):
        if line in _EPOCHS:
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
    """The orbital lines to read as parameters. Another model's term is an error, unless zero."""
    if _sini_is_kin(par) and "KIN" not in par:
        raise par.error("SINI", "points to KIN, but there is no KIN line")
    always = _terms_always_read(par, model)
    optional = MODELS[model].optional.split()
    ignored = _ignored_lines(par, model)
    lines = []
    for line in filter(names.ORBITAL.fullmatch, par.entries):
        if line in ignored:
            continue
        term = _parameter(line)
        if term in always or (term in optional and par.is_on(line)) or _is_of_a_series(par, line):
            lines.append(line)
        elif par.is_on(line) and not line.startswith("ORBWAVE"):
            problem = f"is not a term of the {model} model; comment it out to go without it"
            raise par.error(line, problem)
    return lines


def _is_t2(par: ParEntries) -> bool:
    return par.first_word("BINARY") == "T2"


def _sini_is_kin(par: ParEntries) -> bool:
    """tempo2 writes `SINI KIN` to say that sin i follows from the inclination."""
    return par.first_word("SINI") == "KIN"


def _terms_always_read(par: ParEntries, model: str) -> list[str]:
    """The parameters that are read even if they are zero."""
    terms = [MODELS[model].epoch, *MODELS[model].always.split(), "xpbdot"]
    if _is_t2(par) and "KIN" in par and "KOM" in par:
        terms += ["kin", "kom"]
    elif "sini" in terms and (_sini_is_kin(par) or (_is_t2(par) and par.is_on("KIN"))):
        terms.append("kin")
    if "h3" in terms and not (par.is_on("STIG") or par.is_on("H4")):
        terms.append("stigma" if "STIG" in par else "h4")
    return terms


def _ignored_lines(par: ParEntries, model: str) -> set[str]:
    """Those that only restate the model's own terms, or that are read elsewhere."""
    lines = {*_DERIVED.get(model, "").split(), *_READ_ELSEWHERE}
    if model != "DDGR":
        lines.add("MTOT")
    if _sini_is_kin(par):
        lines.add("SINI")
    if MODELS[model].epoch == "tasc" and ("EPS1" in par or "EPS2" in par):
        lines |= {"OM", "T0"} if _is_t2(par) else {"OM", "T0", "ECC"}
    return lines


def _is_of_a_series(par: ParEntries, line: str) -> bool:
    """FB1, FB2, ... and the ORBWAVE lines, which any model may have."""
    if line.startswith("ORBWAVE"):
        return any(re.match("ORBWAVE[CS]", name) for name in par.entries)
    return line.startswith("FB")


def _number(par: ParEntries, dialect: Dialect, name: str) -> float:
    """The line's value, with any unit of 1e-12 applied."""
    value = par.number(name)
    above = dialect.eps_scaled_above if name.startswith("EPS") else dialect.scaled_above
    if name in _SCALED and abs(value) > above:
        return value * 1e-12
    if name in ("EPS1DOT", "EPS2DOT") and value and dialect is UNSIGNED:
        problem = "is taken as it stands; PINT would count it in 1e-12: choose with dialect="
        warnings.warn(f"{par.error(name, problem)} or --dialect", stacklevel=4)
    return value


def check_ddk_angles(par: ParEntries, dialect: Dialect) -> None:
    """Refuse, or warn of, a DDK orbit that tempo would read in another way."""
    if _is_t2(par) or par.entries["KOM"].name == "OM_ASC":
        return
    if dialect.ddk_iau and par.is_on("DIST"):
        raise par.error("DIST", "sets DDK's distance in tempo, which is not modelled: give PX")
    if dialect is UNSIGNED and (has_tempo_site(par) or par.first_word("T2CMETHOD") == "TEMPO"):
        problem = "and KOM are taken as PINT means them; tempo counts them from other axes, so"
        advice = 'if it wrote this file, give dialect="tempo" or --dialect tempo'
        warnings.warn(f"{par.error('KIN', problem)} {advice}", stacklevel=3)
