"""The orbital lines of a par file, as parameters."""

from baryrom.core.errors import warn
from baryrom.model.dialects import Dialect
from baryrom.model.par.entries import ParFile
from baryrom.model.par.signs import UNSIGNED, has_tempo_site
from baryrom.model.table import TABLE, Row
from baryrom.model.terms import MODELS, model_of

# Lines that restate what a model's own terms give. The programs write them, and do not read them.
_DERIVED = {
    "DDS": "SINI",
    "DDH": "M2 SINI",
    "DDK": "SINI",
    "DDGR": "SINI OMDOT GAMMA PBDOT DR DTH",
    "ELL1H": "M2 SINI",
}


def model_name(par: ParFile) -> str | None:
    """Return the binary model on the BINARY line, or None if there is no such line.

    For T2, return the model whose terms the file has.
    """
    if "BINARY" not in par:
        return None
    # Only which terms there are counts here, and which of them are zero.
    terms = {row.name: float(par.is_on(line)) for line, row in par.rows("orbit").items()}
    with par.blaming_lines():
        return model_of(par.parsed("BINARY", str.upper), terms)


def read_orbit(par: ParFile, dialect: Dialect) -> dict[str, float]:
    """Return the orbital parameters that the par file states, in our units."""
    model = model_name(par) or ""
    # psrcat's OM_ASC is the node's position angle. It bears on Δ_B only where KOM would.
    if par.first_word("BINARY") in ("T2", "DDK") and "KIN" in par and "OM_ASC" in par:
        par.lines.setdefault("KOM", par.lines["OM_ASC"])
    rows = [row for row in par.rows("orbit").values() if _counts(par, row, model)]
    terms = {row.name: _value(par, dialect, row) for row in rows}
    if par.is_on("FB0"):
        if par.is_on("PB"):
            raise par.error("FB0", "says again what PB does: keep one")
        terms["period"] = 1 / par.number("FB0")
    if "xpbdot" in terms and not TABLE["xpbdot"].may_be_in(model):
        terms["pbdot"] = terms.get("pbdot", 0.0) + terms.pop("xpbdot")
    return terms


def says_sini_is_kin(par: ParFile) -> bool:
    """Return whether the file has `SINI KIN`, tempo2's way to take sin i from the inclination."""
    return par.first_word("SINI") == "KIN"


def _counts(par: ParFile, row: Row, model: str) -> bool:
    """Return whether the par-file line for `row` should be read as a parameter of the orbit.

    A line that restates other parameters, or is a placeholder, should not.
    """
    is_t2 = par.first_word("BINARY") == "T2"
    restated = _DERIVED.get(model, "").split()
    if model not in ("", "DDGR"):
        restated.append("MTOT")
    if says_sini_is_kin(par):
        restated.append("SINI")
    if MODELS.get(model, "").startswith("ELL1") and ("EPS1" in par or "EPS2" in par):
        restated += ["OM", "T0"] if is_t2 else ["OM", "T0", "ECC"]
    if row.line in restated:
        return False
    if row.group and not any(line.startswith(("ORBWAVEC", "ORBWAVES")) for line in par.lines):
        return False
    if row.name in ("kin", "kom") and is_t2 and "KIN" in par and "KOM" in par:
        return True
    return par.is_on(row.line) or bool(model and row.may_be_in(model))


def _value(par: ParFile, dialect: Dialect, row: Row) -> float:
    """Return an orbital parameter's value in our units, scaled if the file counts it in 1e-12."""
    value, is_of_eps = par.value(row), row.name.startswith("eps")
    if row.factor != "1e-12":
        return value
    if abs(value) > (dialect.eps_scaled_above if is_of_eps else dialect.scaled_above):
        return value * 1e-12
    if is_of_eps and value and dialect is UNSIGNED:
        problem = "is taken as it stands; PINT would count it in 1e-12: choose with dialect="
        warn(par.error(row.line, f"{problem} or --dialect"))
    return value


def check_ddk_angles(par: ParFile, dialect: Dialect) -> None:
    """Refuse, or warn of, a DDK orbit that tempo would read in another way."""
    if par.first_word("BINARY") == "T2" or par["KOM"].name == "OM_ASC":
        return
    if dialect.ddk_iau and par.is_on("DIST"):
        raise par.error("DIST", "sets DDK's distance in tempo, which is not modelled: give PX")
    if dialect is UNSIGNED and (has_tempo_site(par) or par.first_word("T2CMETHOD") == "TEMPO"):
        problem = "and KOM are taken as PINT means them; tempo counts them from other axes, so"
        advice = 'if it wrote this file, give dialect="tempo" or --dialect tempo'
        warn(par.error("KIN", f"{problem} {advice}"))
