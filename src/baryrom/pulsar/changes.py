"""A call's changes to a source's parameters, checked and converted."""

import difflib
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from baryrom.core.checks import are_plain
from baryrom.parameters.columns import as_columns, as_rows
from baryrom.parameters.doubts import is_usual
from baryrom.time.arguments import epoch_stamps, is_dated, left_out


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
    if (
        are_plain(*changes.values())
        and math.isfinite(sum(map(float, changes.values())))
        and all(map(is_usual, changes, changes.values()))
    ):
        rows, batch = [list(map(float, changes.values()))], False
    else:
        table, batch = as_rows(as_columns(changes, units))
        rows = table.tolist()
    return [{**parameters, **dict(zip(changes, row, strict=True))} for row in rows], batch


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
