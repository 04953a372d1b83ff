"""A call's parameters as columns of numbers, converted and checked once for a whole batch."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.checks import are_plain, as_floats, require
from baryrom.parameters.doubts import is_usual, warn_if_doubtful
from baryrom.parameters.names import fuller_unit_of, is_epoch, unit_of
from baryrom.time.arguments import as_epochs


def as_columns(
    arguments: Mapping[str, Any], units: str | None = None, warn: bool = True
) -> dict[str, Floats]:
    """Each argument as finite doubles in our units, of shape (), (1,) or (M,).

    An epoch given in TDB or TCB is put into `units`. With `warn`, doubtful values draw a warning.
    """
    columns, unchecked = {}, []
    for name, argument in arguments.items():
        if are_plain(argument) and math.isfinite(argument) and is_usual(name, argument):
            columns[name] = np.array(float(argument))
            continue
        columns[name] = _in_our_units(name, argument, units)
        unchecked.append(name)
    _check_shapes(columns)
    for name in unchecked:
        require(name, columns[name], np.isfinite(columns[name]), "finite")
        if warn:
            warn_if_doubtful(name, arguments[name], columns[name])
    return columns


def _in_our_units(name: str, argument: Any, units: str | None) -> Floats:
    value = as_epochs(name, argument, units) if is_epoch(name) else argument
    unit, fuller = getattr(value, "unit", None), fuller_unit_of(name)
    if fuller and unit is not None and unit.is_equivalent(fuller):  # such as cycle/s for f0
        return as_floats(name, value, fuller)
    return as_floats(name, value, unit_of(name))


def _check_shapes(columns: Mapping[str, Floats]) -> None:
    shapes = {name: column.shape for name, column in columns.items() if column.ndim}
    batch_shapes = set(shapes.values()) - {(1,)}  # a single value goes with any length
    if len(batch_shapes) > 1 or any(len(shape) > 1 for shape in batch_shapes):
        raise ValueError(f"arrays must have one dimension and one length, not the shapes {shapes}")


def as_rows(columns: Mapping[str, Floats]) -> tuple[Floats, bool]:
    """The columns broadcast side by side, shape (M, K); and whether any is an array."""
    batch = any(column.ndim for column in columns.values())
    return np.column_stack(np.broadcast_arrays(*columns.values())), batch
