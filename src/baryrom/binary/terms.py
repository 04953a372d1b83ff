"""The parameters of each timing model of an orbit."""

import re
from collections.abc import Mapping
from typing import NamedTuple


class Model(NamedTuple):
    family: str  # whose formulas it has
    always: str  # the terms that it always has, as zeros if they are not given
    optional: str  # and those that it has only if they are

    @property
    def epoch(self) -> str:
        return "tp" if self.family in ("BT", "DD") else "tasc"


_KEPLER, _ABERRATION = "asini xdot ecc argp edot", "a0 b0"
_BT = f"{_KEPLER} omdot gamma pbdot"
_DD, _ELL1 = f"{_BT} dr dth", "asini xdot pbdot eps1 eps2"
MODELS = {
    "BT": Model("BT", _BT, ""),
    "BTX": Model("BT", _BT, ""),
    "DD": Model("DD", f"{_DD} m2 sini", _ABERRATION),
    "DDS": Model("DD", f"{_DD} m2 shapmax", _ABERRATION),
    "DDH": Model("DD", f"{_DD} h3", f"{_ABERRATION} stigma h4"),
    "DDK": Model("DD", f"{_DD} m2 kin kom", _ABERRATION),
    "DDGR": Model("DD", f"{_KEPLER} m2 mtot xomdot xpbdot", _ABERRATION),
    "ELL1": Model("ELL1", f"{_ELL1} eps1dot eps2dot m2 sini", f"{_ABERRATION} omdot edot"),
    "ELL1H": Model("ELL1", f"{_ELL1} eps1dot eps2dot h3", f"{_ABERRATION} omdot edot stigma h4"),
    "ELL1K": Model("ELL1K", f"{_ELL1} omdot lnedot m2 sini", _ABERRATION),
}
_NEEDED = ("asini", "kin", "kom", "mtot", "shapmax", "h3")  # if the model always has them
_SERIES = re.compile(r"fb[1-9]\d?|orbwave([cs](\d|[1-9]\d\d?)|_om|_epoch)")  # in every model
# Pairs that say the same thing, so that one must be zero.
_TWINS = [("pbdot", "fb1"), ("h4", "stigma")]
_TWINS += [(eps, rate) for eps in ("eps1dot", "eps2dot") for rate in ("omdot", "edot")]


class TermError(ValueError):
    """A fault in which terms there are. `problem` has {} for each of the `others`."""

    def __init__(self, name: str, problem: str, *others: str) -> None:
        super().__init__(name, problem, *others)
        self.name, self.problem, self.others = name, problem, others

    def __str__(self) -> str:
        return f"{self.name} {self.problem.format(*self.others)}"


def terms_of(model: str) -> list[str]:
    """But for the series that every model may have."""
    definition = MODELS[model]
    return ["period", definition.epoch, *definition.always.split(), *definition.optional.split()]


def is_orbital(name: str) -> bool:
    return bool(_SERIES.fullmatch(name)) or any(name in terms_of(model) for model in MODELS)


def model_of(label: str, given: Mapping[str, float]) -> str:
    """The model itself; or, for T2, the one whose terms are given."""
    if label in MODELS:
        return label
    if label != "T2":
        raise TermError(
            "binary", f"{label:.20} is not modelled: only {', '.join(MODELS)} and T2 are"
        )
    eccentric = "tp" in given and ("ecc" in given or "tasc" not in given)
    if not eccentric and given.keys() & {"tasc", "eps1", "eps2"}:
        return "ELL1H" if given.get("h3") else "ELL1"
    variants = {"mtot": "DDGR", "h3": "DDH", "shapmax": "DDS"}
    return next((variant for name, variant in variants.items() if given.get(name)), "DD")


def complete_terms(label: str, given: Mapping[str, float]) -> dict[str, float]:
    """All the parameters of the orbit, in their usual order. `kin` may stand for `sini`."""
    model = model_of(label, given)
    names, always = terms_of(model), MODELS[model].always.split()
    if "kin" in given and "sini" in always and "sini" not in given:
        always[always.index("sini")] = "kin"
    if label == "T2" and "kin" in given:
        names += ["kin", "kom"]
    elif {"kin", "sini"} <= given.keys() and "sini" in always:
        raise TermError("kin", "says again what {} does: keep one", "sini")
    for name in given:
        if name not in (*names, *always) and not _SERIES.fullmatch(name):
            raise TermError(name, f"is not a term of the {model} model")

    for name in ("period", MODELS[model].epoch, *(name for name in _NEEDED if name in always)):
        if name not in given:
            raise TermError("binary", f"{model} needs {{}}", name)
    if model == "DDH" and not given.keys() & {"stigma", "h4"}:
        raise TermError("binary", "DDH needs {} or {}", "stigma", "h4")
    for one, other in _TWINS:
        if given.get(one) and given.get(other):
            raise TermError(other, "says again what {} does: keep one", one)

    order = ["period", MODELS[model].epoch, *always, *(name for name in names if name in given)]
    terms = {name: given.get(name, 0.0) for name in order}
    if "stigma" in terms and "h4" in terms:
        del terms["stigma" if terms["h4"] else "h4"]
    return terms | _series(given)


def _series(given: Mapping[str, float]) -> dict[str, float]:
    series = {name: given[name] for name in given if name.startswith("fb")}
    waves = [name for name in given if name.startswith("orbwave")]
    numbers = [int(name[len("orbwavec") :]) for name in waves if name[-1].isdigit()]
    for name in ("orbwave_om", "orbwave_epoch") if waves else ():
        if name not in given:
            raise TermError(waves[0], "needs {}", name)
        series[name] = given[name]
    for number in range(max(numbers, default=-1) + 1):
        for name in (f"orbwavec{number}", f"orbwaves{number}"):
            series[name] = given.get(name, 0.0)
    return series
