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


def aligned_zeros(*shape: int) -> Floats:
    """Zeros that start on a cache line, so that no load of eight spans two."""
    memory = np.zeros(math.prod(shape) + 8)
    start = -memory.ctypes.data // 8 % 8
    return memory[start : start + math.prod(shape)].reshape(shape)
