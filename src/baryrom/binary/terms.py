"""The parameters of each timing model of an orbit."""

import re
from collections.abc import Mapping
from typing import NamedTuple


class Model(NamedTuple):
    """A timing model. Besides its terms, whose names spaces separate, it has a period and epoch."""

    family: str  # whose formulas it has: BT, DD, ELL1 or ELL1K
    always: str  # the terms that it always has, as zeros if they are not given
    optional: str = ""  # and those that it has only if they are

    @property
    def epoch(self) -> str:
        return "tp" if self.family in ("BT", "DD") else "tasc"


_KEPLER = "asini xdot ecc argp edot"
_ABERRATION = "a0 b0"
_BT = f"{_KEPLER} omdot gamma pbdot"
_DD = f"{_BT} dr dth"
_ELL1 = "asini xdot pbdot eps1 eps2"
MODELS = {
    "BT": Model("BT", _BT),
    "BTX": Model("BT", _BT),
    "DD": Model("DD", f"{_DD} m2 sini", _ABERRATION),
    "DDS": Model("DD", f"{_DD} m2 shapmax", _ABERRATION),
    "DDH": Model("DD", f"{_DD} h3", f"{_ABERRATION} stigma h4"),
    "DDK": Model("DD", f"{_DD} m2 kin kom", _ABERRATION),
    "DDGR": Model("DD", f"{_KEPLER} m2 mtot xomdot xpbdot", _ABERRATION),
    "ELL1": Model("ELL1", f"{_ELL1} eps1dot eps2dot m2 sini", f"{_ABERRATION} omdot edot"),
    "ELL1H": Model("ELL1", f"{_ELL1} eps1dot eps2dot h3", f"{_ABERRATION} omdot edot stigma h4"),
    "ELL1K": Model("ELL1K", f"{_ELL1} omdot lnedot m2 sini", _ABERRATION),
}
_NEEDED = ("asini", "kin", "kom", "mtot", "shapmax", "h3")  # no zero stands in for these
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
    """A model's parameters, except the FBn and ORBWAVE series, which every model may have."""
    definition = MODELS[model]
    return ["period", definition.epoch, *definition.always.split(), *definition.optional.split()]


def is_orbital(name: str) -> bool:
    return bool(_SERIES.fullmatch(name)) or any(name in terms_of(model) for model in MODELS)


def model_of(label: str, stated: Mapping[str, float]) -> str:
    """The model itself; or, for T2, the one whose terms are stated."""
    if label in MODELS:
        return label
    if label != "T2":
        raise TermError(
            "binary", f"{label:.20} is not modelled: only {', '.join(MODELS)} and T2 are"
        )
    eccentric = "tp" in stated and ("ecc" in stated or "tasc" not in stated)
    if not eccentric and stated.keys() & {"tasc", "eps1", "eps2"}:
        return "ELL1H" if stated.get("h3") else "ELL1"
    for name, variant in (("mtot", "DDGR"), ("h3", "DDH"), ("shapmax", "DDS")):
        if stated.get(name):
            return variant
    return "DD"


def complete_terms(label: str, stated: Mapping[str, float]) -> dict[str, float]:
    """All the parameters of the orbit, in their usual order. `kin` may stand for `sini`."""
    model = model_of(label, stated)
    allowed, always = terms_of(model), MODELS[model].always.split()
    if "kin" in stated and "sini" in always and "sini" not in stated:
        always[always.index("sini")] = "kin"
    if label == "T2" and "kin" in stated:
        allowed += ["kin", "kom"]
    elif {"kin", "sini"} <= stated.keys() and "sini" in always:
        raise TermError("kin", "says again what {} does: keep one", "sini")
    for name in stated:
        if name not in (*allowed, *always) and not _SERIES.fullmatch(name):
            raise TermError(name, f"is not a term of the {model} model")
    _check_needed(model, always, stated)
    _check_twins(stated)

    order = ["period", MODELS[model].epoch, *always, *(name for name in allowed if name in stated)]
    terms = {name: stated.get(name, 0.0) for name in order}
    if "stigma" in terms and "h4" in terms:  # at least one is zero, and goes
        del terms["stigma" if terms["h4"] else "h4"]
    return terms | _series(stated)


def _check_needed(model: str, always: list[str], stated: Mapping[str, float]) -> None:
    needed = ["period", MODELS[model].epoch, *(name for name in _NEEDED if name in always)]
    for name in needed:
        if name not in stated:
            raise TermError("binary", f"{model} needs {{}}", name)
    if model == "DDH" and not stated.keys() & {"stigma", "h4"}:
        raise TermError("binary", "DDH needs {} or {}", "stigma", "h4")


def _check_twins(stated: Mapping[str, float]) -> None:
    for one, other in _TWINS:
        if stated.get(one) and stated.get(other):
            raise TermError(other, "says again what {} does: keep one", one)


def _series(stated: Mapping[str, float]) -> dict[str, float]:
    """The FBn and ORBWAVE terms, with zeros for any harmonic that is skipped."""
    series = {name: stated[name] for name in stated if name.startswith("fb")}
    waves = [name for name in stated if name.startswith("orbwave")]
    if not waves:
        return series
    for name in ("orbwave_om", "orbwave_epoch"):
        if name not in stated:
            raise TermError(waves[0], "needs {}", name)
        series[name] = stated[name]
    numbers = [int(name[len("orbwavec") :]) for name in waves if name[-1].isdigit()]
    for number in range(max(numbers, default=-1) + 1):
        for name in (f"orbwavec{number}", f"orbwaves{number}"):
            series[name] = stated.get(name, 0.0)
    return series
