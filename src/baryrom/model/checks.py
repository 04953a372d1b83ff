"""The one checker of a caller's values, for `Barycenter`, `Orbit`, a source and a timing alike."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.checks import PLAIN, as_floats
from baryrom.model.doubts import is_usual, warn_if_doubtful
from baryrom.model.table import row_of
from baryrom.model.values import Value, Values, require_parameter
from baryrom.time.arguments import as_epochs, epoch_stamps, is_dated, rounding_remainder

EXACT_NAMES = ("f0", "f1", "pepoch")  # which need more digits than a double has


class Trial(NamedTuple):
    """A trial: the values of the parameters for one call, with a row for each set in a batch."""

    values: Values
    changed: Collection[str] = ()  # the names of those that the call gave
    rows: int | None = None  # None unless this is a batch
    digits: Values = {}  # noqa: RUF012 (never changed) what doubles leave out of EXACT_NAMES


def validate_parameters(
    arguments: Mapping[str, Any], units: str | None = None, doubting: bool = True
) -> Trial:
    """Check a caller's parameters against their ranges, and return them in our units.

    Each value becomes a number, or a column for a batch. An epoch given in TDB or TCB is put into
    `units`. If `doubting`, values that look like mistakes draw a warning.
    """
    values, digits, shapes = {}, {}, {}
    for name, argument in arguments.items():
        if type(argument) in PLAIN and is_usual(name, argument):  # a sampler's, without NumPy
            values[name] = float(argument)
            continue
        column = _in_our_units(name, argument, units)
        values[name] = _number_or_column(column)
        require_in_range(name, values[name])
        if doubting:
            warn_if_doubtful(name, argument, column)
        if name in EXACT_NAMES and _has_digits(argument):
            digits[name] = _number_or_column(_digits_of(name, argument, units))
        if column.ndim:
            shapes[name] = column.shape
    return Trial(values, arguments, _rows(shapes) if shapes else None, digits)


def require_in_range(name: str, value: Value) -> None:
    row = row_of(name)
    least, greatest = row.bounds
    is_within = (least <= value) & (value <= greatest)
    if is_within is not True:
        require_parameter(name, value, np.isfinite(value), "finite")
        require_parameter(name, value, is_within, row.rule or f"within {row.range}")


def _in_our_units(name: str, argument: Any, units: str | None) -> Floats:
    row = row_of(name)
    value = as_epochs(name, argument, units) if row.is_epoch else argument
    unit = getattr(value, "unit", None)
    is_full = row.full_unit and unit is not None and unit.is_equivalent(row.full_unit)
    return as_floats(name, value, row.full_unit if is_full else row.unit)


def _rows(shapes: Mapping[str, tuple[int, ...]]) -> int:
    batch_shapes = set(shapes.values()) - {(1,)}  # a single value goes with any length
    if len(batch_shapes) > 1 or any(len(shape) > 1 for shape in batch_shapes):
        raise ValueError(f"arrays must have one dimension and one length, not the shapes {shapes}")
    return batch_shapes.pop()[0] if batch_shapes else 1


def _number_or_column(column: Floats) -> Value:
    return column.item() if column.size == 1 else column


def _has_digits(value: Any) -> bool:
    """Return whether a value can hold more digits than a double: Decimal, long double or Time."""
    if isinstance(value, list | tuple):
        return any(map(_has_digits, value))
    if hasattr(value, "unit"):
        return False
    return is_dated(value) or np.asarray(value).dtype.type in (np.object_, np.longdouble)


def _digits_of(name: str, value: Any, units: str | None) -> Floats:
    """Return what a parameter's value loses when rounded to doubles, shape (1,) or (M,)."""
    if is_dated(value):
        stamps = epoch_stamps(name, value, units)
        return stamps.remainder if stamps.remainder.size else np.zeros(len(stamps))
    return np.array([rounding_remainder(number, float(number)) for number in np.ravel(value)])
