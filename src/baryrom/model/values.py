"""A parameter's value is one number, or a column of them for a batch. One formula serves both.

Plain numbers stay plain, since NumPy would cost a sampler's single call a microsecond a step.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from baryrom.core.arrays import Floats, Records
from baryrom.kernels.compiler import packer

Value: TypeAlias = Any  # a float, or an array of shape (M,)
Values: TypeAlias = Mapping[str, Value]


class Impossible(ValueError):
    """A parameter's value that breaks a rule; in a batch, the first that does."""

    def __init__(self, name: str, value: float, rule: str, row: int | None = None) -> None:
        super().__init__(name, value, rule, row)
        self.name, self.value, self.rule, self.row = name, value, rule, row

    def __str__(self) -> str:
        label = self.name if self.row is None else f"{self.name}[{self.row}]"
        return f"{label} must be {self.rule}, not {self.value!r}"


def require_parameter(name: str, value: Value, holds: Any, rule: str) -> None:
    """Raise `Impossible` for a parameter's value unless `holds` is true for every row.

    `rule` ends the sentence "`name` must be ...": for example, "positive".
    """
    if holds is True or np.all(holds):
        return
    row = int(np.argmin(holds))
    offender = float(np.broadcast_to(value, np.shape(holds)).flat[row])
    raise Impossible(name, offender, rule, row if np.size(holds) > 1 else None)


def _either(of_numbers: Callable[..., Any], of_columns: Callable[..., Any]) -> Callable[..., Value]:
    """Return a function that calls `of_columns` if given any array, and else `of_numbers`."""

    def function(*values: Value) -> Value:
        for value in values:
            if type(value) is np.ndarray:
                return of_columns(*values)
        return of_numbers(*values)

    return function


sin = _either(math.sin, np.sin)
cos = _either(math.cos, np.cos)
atan2 = _either(math.atan2, np.arctan2)
hypot = _either(math.hypot, np.hypot)
expm1 = _either(math.expm1, np.expm1)
rint = _either(lambda x: float(round(x)), np.rint)
larger = _either(max, np.maximum)
any_nonzero = _either(bool, np.any)
where = _either(lambda condition, one, other: one if condition else other, np.where)


def quotient(top: Value, bottom: Value) -> Value:
    """Return top / bottom, or zero where `bottom` is zero."""
    return where(bottom != 0, top / where(bottom != 0, bottom, 1.0), 0.0)


def ecliptic_north(obliquity: float, ra: Value, dec: Value) -> Value:
    """Return the position angle of the ecliptic's north pole at ICRS `ra` and `dec`.

    `obliquity` is the tilt of the ecliptic. All angles are in radians.
    """
    east = -math.sin(obliquity) * cos(ra)
    north = math.sin(obliquity) * sin(ra) * sin(dec) + math.cos(obliquity) * cos(dec)
    return atan2(east, north)


def records_of(kind: np.dtype[np.void]) -> Callable[[Values, int | None], Records]:
    """Return a function `make(fields, rows)` that builds records of the dtype `kind`.

    `fields` gives values by name, and a field that is not named is zero. The records have shape
    (rows,); or (1,), from plain numbers, if `rows` is None.
    """
    blank, pack = dict.fromkeys(kind.names or (), 0), packer(kind)

    def make(fields: Values, rows: int | None) -> Records:
        if rows is None:
            return pack(*{**blank, **fields}.values())
        columns = {name: value for name, value in fields.items() if type(value) is np.ndarray}
        records = make({**fields, **dict.fromkeys(columns, 0)}, None).repeat(rows)
        for name, column in columns.items():
            require_parameter(
                name, column, np.isfinite(column), "finite: a parameter is far too large"
            )
            records[name] = column
        return records

    return make


def side_by_side(values: Sequence[Value], rows: int | None) -> Floats:
    """Return K values, each a number or a column, as the columns of an array of shape (rows, K).

    If `rows` is None, the values are plain numbers and the shape is (1, K).
    """
    if rows is None:
        return np.array([values], dtype=float)
    table = np.empty((rows, len(values)))
    for index, value in enumerate(values):
        table[:, index] = value
    return table
