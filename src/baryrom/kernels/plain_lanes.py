"""The operations of `lanes` in NumPy, for kernels that run as plain Python."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.kernels.lanes import WIDTH

_SPLITTER = 2.0**27 + 1


class Vector:
    """Eight doubles, or eight flags. Unlike an array, it is never changed in place by `+=`."""

    __slots__ = ("values",)
    __array_ufunc__ = None  # so that a NumPy number on the left leaves the operation to this class

    def __init__(self, values: Any) -> None:
        self.values = values

    def __repr__(self) -> str:
        return f"Vector({self.values})"


def _define_operator(name: str) -> None:
    apply = getattr(operator, name)

    def forward(a: Vector, b: Any) -> Vector:
        return Vector(apply(a.values, b.values if type(b) is Vector else b))

    setattr(Vector, f"__{name}__", forward)
    setattr(Vector, f"__r{name}__", lambda a, b: Vector(apply(b, a.values)))


for _name in ("add", "sub", "mul", "truediv", "lt", "gt", "ne"):
    _define_operator(_name)


def _values(a: Any) -> Any:
    return a.values if type(a) is Vector else np.full(WIDTH, a, float)


def _by_lane(function: Callable[..., Any]) -> Callable[..., Vector]:
    return lambda *vectors: Vector(function(*map(_values, vectors)))


def _halves(a: Floats) -> tuple[Floats, Floats]:
    high = a * _SPLITTER - (a * _SPLITTER - a)
    return high, a - high


def _fma(a: Floats, b: Floats, c: Floats) -> Floats:
    """Return a·b + c as a fused multiply-add would, by adding back the rounding errors.

    The product's error is found as in Dekker (1971), and the sum's as in Knuth.
    """
    (a_high, a_low), (b_high, b_low), product = _halves(a), _halves(b), a * b
    of_product = ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low
    total = product + c
    from_c = total - product
    return total + ((product - (total - from_c)) + (c - from_c) + of_product)


def _on_bits(function: Callable[..., Any]) -> Callable[[Vector, Any], Vector]:
    def apply(a: Vector, b: Any) -> Vector:
        other = b.values.view(np.uint64) if type(b) is Vector else np.uint64(int(b) % 2**64)
        return Vector(function(a.values.view(np.uint64), other).view(float))

    return apply


spread = _by_lane(lambda a: a)
sqrt, magnitude, nearest, floor = map(_by_lane, (np.sqrt, np.abs, np.rint, np.floor))
copysign, exact_fma, where = _by_lane(np.copysign), _by_lane(_fma), _by_lane(np.where)
maximum = _by_lane(lambda a, b: np.where(a > b, a, b))
minimum = _by_lane(lambda a, b: np.where(a < b, a, b))
swap_pairs = _by_lane(lambda a: a[np.arange(WIDTH) ^ 1])
bits_and, bits_or, bits_add = map(_on_bits, (np.bitwise_and, np.bitwise_or, np.add))
bits_left, bits_right = map(_on_bits, (np.left_shift, np.right_shift))


def any_lane(mask: Vector) -> bool:
    return True in mask.values.tolist()


def lane_max(a: Vector) -> float:
    return np.fmax.reduce(a.values)


def lane_sum(a: Vector) -> float:
    """Return the sum of a vector's eight lanes, added in the order that compiled code uses."""
    v = a.values.tolist()
    return np.float64(((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7])))


def lane(a: Vector, index: int) -> float:
    return a.values[index]


def lane_low_bits(a: Vector, index: int) -> int:
    return int(a.values.view(np.uint64)[index]) & 0xFFFFFFFF


def _stretch(array: Any, start: int, count: int) -> Any:
    """Return a view of up to `count` elements, eight at most, from `start` in memory order.

    Raise IndexError where compiled code would stray outside the array.
    """
    if count <= 0:
        return np.empty(0)
    count = min(count, WIDTH)
    if not (array.flags.c_contiguous and 0 <= start <= array.size - count):
        raise IndexError(f"{count} lanes from element {start} of an array of {array.shape}")
    return array.ravel()[start : start + count]


def load(array: Floats, start: int) -> Vector:
    return Vector(_stretch(array, start, WIDTH).copy())


def store(array: Floats, start: int, a: Vector) -> None:
    _stretch(array, start, WIDTH)[:] = a.values


def load_some(array: Any, start: int, count: int) -> Vector:
    values, some = np.zeros(WIDTH), _stretch(array, start, count)
    values[: some.size] = some
    return Vector(values)


load_some_integers = load_some


def store_some(array: Floats, start: int, count: int, a: Vector) -> None:
    some = _stretch(array, start, count)
    some[:] = a.values[: some.size]


def prefetch(array: Any, start: int) -> None:
    pass


def to_boundary(array: Floats, start: int) -> int:
    return -(array.ctypes.data // array.itemsize + start) % WIDTH


def gather(array: Floats, start: int, offsets: Vector) -> Vector:
    return Vector(array.ravel()[start + offsets.values.astype(int)])


def transposed(rows: tuple[Vector, ...]) -> tuple[Vector, ...]:
    return tuple(map(Vector, np.array([row.values for row in rows]).T))
