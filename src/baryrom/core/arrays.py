"""Names for the array types that annotations use."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]
ShortIntegers: TypeAlias = NDArray[np.int32]
Records: TypeAlias = NDArray[np.void]
Record: TypeAlias = Any  # one of them, whose fields a kernel reads as attributes
