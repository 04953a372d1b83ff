"""A call's changes to a source's parameters, checked and converted."""

import difflib
import math
import re
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from baryrom.core.checks import are_plain, as_rows
from baryrom.time.arguments import as_epochs, epoch_stamps, is_dated, left_out, warn_if_in_days

_EPOCHS = r"tp|tasc|\w*epoch|glep_\d+"

# The unit of each parameter, to which an astropy Quantity is converted.
_UNITS = {
    "ra|dec|parallax|argp|kin|kom": "rad",
    "pmra|pmdec|omdot|xomdot|wave_om|orbwave_om": "rad/s",
    "asini": "lsec",
    r"period|gamma|a0|b0|h3|h4|gltd\d?_\d+|wave(sin|cos)\d+": "s",
    _EPOCHS: "s",
    r"edot|eps[12]dot|lnedot|glf0d\d?_\d+": "1/s",
    "m2|mtot": "solMass",
}
_DERIVATIVE = re.compile(r"(?:f|fb|glf)(\d+)(_\d+)?")


@cache
def _is_epoch(name: str) -> bool:
    return re.fullmatch(_EPOCHS, name) is not None


def _unit(name: str) -> str:
    if order := _DERIVATIVE.fullmatch(name):
        return f"s-{int(order[1]) + 1}"
    return next((unit for names, unit in _UNITS.items() if re.fullmatch(names, name)), "")


def changed(
    parameters: Mapping[str, float], changes: Mapping[str, Any], units: str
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
        rows, batch = [list(map(float, changes.values()))], False
    else:
        given = {
            name: as_epochs(name, value, units) if _is_epoch(name) else value
            for name, value in changes.items()
        }
        table, batch = as_rows({name: (value, _unit(name)) for name, value in given.items()})
        rows = table.tolist()
    changed_rows = [{**parameters, **dict(zip(changes, row, strict=True))} for row in rows]
    for name in filter(_is_epoch, changes if rows else ()):
        warn_if_in_days(name, changed_rows[0][name])
    return changed_rows, batch


def digits_of(changes: Mapping[str, Any], rows: int, units: str) -> list[dict[str, float]]:
    """For each row, what doubles leave out of the changes that the phase needs to more digits."""
    digits: list[dict[str, float]] = [{} for _ in range(rows)]
    for name in changes.keys() & {"f0", "f1", "pepoch"}:
        if is_dated(value := changes[name]):
            stamps = epoch_stamps(name, value, units)
            rest = stamps.remainder if stamps.remainder.size else np.zeros(len(stamps))
        elif (
            not are_plain(value)
            and not hasattr(value, "unit")
            and np.asarray(value).dtype.char in "Og"
        ):
            rest = np.array([left_out(each, float(each)) for each in np.atleast_1d(value)])
        else:
            continue
        for row, part in zip(digits, np.broadcast_to(rest, rows).tolist(), strict=True):
            row[name] = part
    return digits
