"""The kinds of array that this package passes about."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]
ShortIntegers: TypeAlias = NDArray[np.int32]
Records: TypeAlias = NDArray[np.void]
Record: TypeAlias = Any  # one of them, whose fields a kernel reads as attributes

_CACHE_LINE_BYTES = 64


def aligned_zeros(*shape: int) -> Floats:
    """Return an array of zeros that starts on a cache line, so no load of eight spans two."""
    size = math.prod(shape)
    memory = np.zeros(size + _CACHE_LINE_BYTES // 8)
    bytes_to_boundary = -memory.ctypes.data % _CACHE_LINE_BYTES
    start = bytes_to_boundary // memory.itemsize
    return memory[start : start + size].reshape(shape)
