"""Which parameters a pulsar has: those that are stated, and those that they and its model imply."""

import math
from collections.abc import Iterable, Iterator, Mapping

from baryrom.model.table import TABLE, Row, row_of

# Each timing model of an orbit, and the family whose formulas it has. The table gives its terms.
MODELS = {
    "BT": "BT",
    "BTX": "BT",
    "DD": "DD",
    "DDS": "DD",
    "DDH": "DD",
    "DDK": "DD",
    "DDGR": "DD",
    "ELL1": "ELL1",
    "ELL1H": "ELL1",
    "ELL1K": "ELL1K",
}
# Pairs that say the same thing, so that one must be zero.
_TWINS = [("pbdot", "fb1"), ("h4", "stigma")]
_TWINS += [(eps, rate) for eps in ("eps1dot", "eps2dot") for rate in ("omdot", "edot")]


class TermError(ValueError):
    """A parameter that is missing, or does not go with the rest of the model.

    `problem` has {} for each of the `others`, which are the names of parameters.
    """

    def __init__(self, name: str, problem: str, *others: str) -> None:
        super().__init__(name, problem, *others)
        self.name, self.problem, self.others = name, problem, others

    def __str__(self) -> str:
        return f"{self.name} {self.worded(self.others)}"

    def worded(self, others: Iterable[str]) -> str:
        return self.problem.format(*others) if self.others else self.problem


def model_of(label: str, stated: Mapping[str, float]) -> str:
    """Return the binary model that `label` names; for T2, the one whose terms are `stated`."""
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


def complete_terms(stated: Mapping[str, float], label: str | None) -> dict[str, float]:
    """Return the `stated` parameters and defaults for those they imply, in the table's order.

    `label` names the orbit's model, if any.
    """
    model = None if label is None else model_of(label, stated)
    _check_that_terms_belong(stated, label, model)
    terms = {}
    for row, owner in _rows_in_use(stated, model):
        if row.name in stated:
            terms[row.name] = stated[row.name]
        elif row.default == "needed" and row.group:
            raise TermError(owner, "needs {}", row.name)
        elif row.default == "needed":
            raise TermError("binary", f"{model} needs {{}}", row.name)
        elif row.default == "pepoch" and "pepoch" in stated:
            terms[row.name] = stated["pepoch"]
        elif row.default == "0" and not (row.name == "sini" and "kin" in stated):
            terms[row.name] = 0.0
    _check_what_terms_need(terms, model)
    if "stigma" in terms and "h4" in terms:  # at least one is zero, and goes
        del terms["stigma" if terms["h4"] else "h4"]
    return terms


def _rows_in_use(stated: Mapping[str, float], model: str | None) -> Iterator[tuple[Row, str]]:
    """Yield the table's row for each stated or implied parameter, and the name implying it."""
    stated_rows = [row_of(name) for name in stated]
    for row in TABLE.values():
        if row.group:
            owners = [each for each in stated_rows if each.group.startswith(row.group)]
        else:
            owners = [each for each in stated_rows if each.key == row.key]
        if row.numbers is None:
            if owners or (model and row.is_always_in(model)):
                yield row, owners[0].name if owners else "binary"
            continue
        by_number = {each.number: each.name for each in owners if each.number is not None}
        is_series = row.group and not row.name.endswith("_#")  # whose gaps are filled with zeros
        last = max(by_number, default=-1)
        for number in range(row.numbers[0], last + 1) if is_series else sorted(by_number):
            yield row.numbered(number), by_number.get(number, "")


def _check_that_terms_belong(
    stated: Mapping[str, float], label: str | None, model: str | None
) -> None:
    for name in stated:
        if row_of(name).part != "orbit":
            continue
        if model is None:
            problem = "is an orbital term, but there is no model: no {} names one, such as DD"
            raise TermError(name, problem, "binary")
        if row_of(name).may_be_in(model):
            continue
        if label == "T2" and name in ("kin", "kom") and "kin" in stated:
            continue
        if name != "kin" or not TABLE["sini"].may_be_in(model):
            raise TermError(name, f"is not a term of the {model} model: leave it out")
        if "sini" in stated:
            raise TermError("kin", "says again what {} does: keep one", "sini")


def _check_what_terms_need(terms: Mapping[str, float], model: str | None) -> None:
    for one, other in _TWINS:
        if terms.get(one) and terms.get(other):
            raise TermError(other, "says again what {} does: keep one", one)
    if model == "DDH" and not terms.keys() & {"stigma", "h4"}:
        raise TermError("binary", "DDH needs {} or {}", "stigma", "h4")
    for name, epoch in (("pmra", "posepoch"), ("pmdec", "posepoch"), ("wave_om", "waveepoch")):
        if terms.get(name) and epoch not in terms:
            raise TermError(name, "needs {} or {}", epoch, "pepoch")


def sini_is_kin(terms: Mapping[str, float]) -> bool:
    """Return whether sin i follows `kin`: `kin` is given, and `sini` is absent or its sine."""
    return "kin" in terms and terms.get("sini") in (None, math.sin(terms["kin"]))
