"""Argument checks that all entry points share. Kernels see only what passes these."""

from typing import Any

import numpy as np

from baryrom.core.arrays import Floats

PLAIN = frozenset({float, int, np.float64})  # single numbers, which can skip NumPy's overheads


def is_masked(value: Any) -> bool:
    """Return whether `value` is a masked array, NumPy's or astropy's, that hides any element."""
    mask = getattr(value, "mask", False)
    return not callable(mask) and bool(np.any(mask))


def as_floats(name: str, value: Any, unit: str = "") -> Floats:
    """Return a number or an array as float64, converted to `unit` if it has an astropy unit."""
    if type(value) is np.ndarray and value.dtype == np.float64:
        return value
    if is_masked(value):
        raise ValueError(f"{name} has masked values")
    try:
        array = np.asarray(_in_unit(value, unit))
        if array.dtype.kind not in "iufO" or value is None:
            raise TypeError(f"got {value!r:.60}")
        return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be a real number or an array of them: {error}") from None


def _in_unit(value: Any, unit: str) -> Any:
    """Convert a value that has an astropy unit to plain numbers in `unit`; leave others alone.

    `unit` may be "lsec", for a length in light seconds that may be given as a time.
    """
    if hasattr(value, "jd1"):  # a TimeDelta
        return value.to_value(unit)
    if isinstance(value, list | tuple) or getattr(value, "dtype", None) == np.dtype(object):
        items = list(value) if np.iterable(value) else []
        if any(hasattr(item, "unit") or hasattr(item, "jd1") for item in items):
            return [_in_unit(item, unit) for item in items]
    own_unit: Any = getattr(value, "unit", None)
    if hasattr(own_unit, "is_equivalent"):  # a Quantity, or a table's column
        wanted = "s" if unit == "lsec" and own_unit.is_equivalent("s") else unit
        return own_unit.to(wanted, np.asarray(value, dtype=float))
    if foreign := getattr(value, "units", None):
        raise TypeError(f"its unit, {foreign}, is not astropy's: give plain numbers in {unit!r}")
    return value


def require(name: str, values: Floats, holds: Any, rule: str) -> None:
    """Raise a ValueError that names the first of `values` for which `holds` is false, if any."""
    if not np.all(holds):
        index = int(np.argmin(holds))
        place = f"[{index}]" if values.size > 1 else ""
        raise ValueError(f"{name}{place} must be {rule}, not {float(values.flat[index])!r}")


def output_array(out: Any, shape: tuple[int, ...]) -> Floats:
    """Return `out`, checked as a float64 array of `shape` to fill; or a new one if it is None."""
    if out is None:
        return np.empty(shape)
    if type(out) not in (np.ndarray, np.memmap):
        raise ValueError(f"out must be a plain NumPy array, not {type(out).__name__}")
    if out.dtype != np.float64:
        raise ValueError(f"out must have dtype float64, not {out.dtype}")
    if out.shape != shape:
        raise ValueError(f"out must have the shape {shape}, not {out.shape}")
    if not out.flags.carray:
        raise ValueError("out must be writeable, aligned and C-contiguous")
    return out
