"""A call's changes to a source's parameters, checked and converted."""

import difflib
import math
import re
from collections.abc import Mapping
from typing import Any

from baryrom.core.checks import are_plain, as_rows

# The unit of each parameter, to which an astropy Quantity is converted. `n` is an order.
_UNITS = {
    "ra|dec|parallax|argp|kin|kom": "rad",
    "pmra|pmdec|omdot|xomdot|wave_om|orbwave_om": "rad/s",
    r"period|asini|gamma|a0|b0|h3|h4|gltd\d?_\d+|wave(sin|cos)\d+": "s",
    r"tp|tasc|\w*epoch|glep_\d+": "s",
    r"edot|eps[12]dot|lnedot|glf0d\d?_\d+": "1/s",
    "m2|mtot": "solMass",
}
_DERIVATIVE = re.compile(r"(?:f|fb|glf)(\d+)(_\d+)?")


def _unit(name: str) -> str:
    if order := _DERIVATIVE.fullmatch(name):
        return f"s-{int(order[1]) + 1}"
    return next((unit for names, unit in _UNITS.items() if re.fullmatch(names, name)), "")


def changed(
    parameters: Mapping[str, float], changes: Mapping[str, Any]
) -> tuple[list[dict[str, float]], bool]:
    """All the parameters for each row of the result, and whether they are a batch."""
    for name in changes:
        if name not in parameters and name != "posepoch":
            guesses = difflib.get_close_matches(name.lower(), parameters, n=1)
            raise ValueError(
                f"this source has no parameter {name!r}"
                + "".join(f" (did you mean {guess!r}?)" for guess in guesses)
                + f": it has {', '.join(parameters)}"
            )
    if are_plain(*changes.values()) and math.isfinite(sum(map(float, changes.values()))):
        return [{**parameters, **{name: float(value) for name, value in changes.items()}}], False
    rows, batch = as_rows({name: (value, _unit(name)) for name, value in changes.items()})
    return [{**parameters, **dict(zip(changes, row, strict=True))} for row in rows.tolist()], batch
