"""Runs a kernel's own code as plain Python, with NumPy in place of the compiler's operations."""

import math
import sys
from collections.abc import Callable
from functools import cache
from types import FunctionType, SimpleNamespace
from typing import Any

import numpy as np

from baryrom.kernels import lanes, plain_lanes

# By the id of what a decorator of `compiler` has returned, the function that it was given.
ORIGINALS: dict[int, FunctionType] = {}

# Where `math` raises an error, compiled code gives an infinity or NaN. So does NumPy.
_AS_COMPILED = {name: getattr(np, name) for name in "sqrt sin cos cosh exp log log2 hypot".split()}
_REPLACEMENTS: dict[int, Any] = {
    id(value): getattr(plain_lanes, name)
    for name, value in vars(lanes).items()
    if callable(value) and not name.startswith("_") and hasattr(plain_lanes, name)
} | {id(math): SimpleNamespace(**vars(math) | _AS_COMPILED)}


def run(function: Any, arguments: tuple[Any, ...]) -> Any:
    with np.errstate(all="ignore"):
        result = _in_plain_module(function)(*map(_as_compiled_code_sees, arguments))
    return _as_compiled_code_returns(result)


def _in_plain_module(function: FunctionType) -> Callable[..., Any]:
    return FunctionType(function.__code__, _plain_module(function.__module__))


@cache
def _plain_module(module: str) -> dict[str, Any]:
    """Return a copy of a module's globals, with plain Python in place of all that is compiled."""
    names = dict(vars(sys.modules[module]))
    for name, value in names.items():
        if function := ORIGINALS.get(id(value)):
            is_own = function.__module__ == module
            names[name] = (
                FunctionType(function.__code__, names) if is_own else _in_plain_module(function)
            )
        else:
            names[name] = _REPLACEMENTS.get(id(value), value)
    return names


class _Record:
    """A record's fields as attributes. Reading NumPy's own would take ten times as long."""

    def __init__(self, row: Any) -> None:
        fields = {name: row[name] for name in row.dtype.names or ()}
        integers = {name: int(value) for name, value in fields.items() if value.dtype.kind == "i"}
        vars(self).update(fields | integers, _row=row)

    def __setattr__(self, name: str, value: Any) -> None:
        vars(self)[name] = vars(self)["_row"][name] = value


class _Bytes(np.ndarray):
    """A byte array whose elements are read as ints, as compiled code widens a byte before sums."""

    def __getitem__(self, index: Any) -> Any:
        value = super().__getitem__(index)
        return value if isinstance(value, np.ndarray) else int(value)


def _as_compiled_code_sees(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype.names:
        records = np.empty(value.shape, object)
        for index in np.ndindex(value.shape):
            records[index] = _Record(value[index])
        return records
    if isinstance(value, np.ndarray):
        return value.view(_Bytes) if value.dtype == np.uint8 else value
    if type(value) is tuple:
        return tuple(map(_as_compiled_code_sees, value))
    return np.float64(value) if type(value) is float else value  # which can be divided by zero


def _as_compiled_code_returns(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(_as_compiled_code_returns, value))
    return value.item() if isinstance(value, np.generic) else value
