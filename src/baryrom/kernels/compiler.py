"""The ways in which this package compiles a function, and the records that it passes to one."""

import hashlib
import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import config, njit, version_info
from numba.core.caching import FunctionCache

from baryrom.core.arrays import Records

Function = TypeVar("Function", bound=Callable[..., Any])

if config.DISABLE_JIT:
    raise ImportError("baryrom's loops exist only as compiled code: unset NUMBA_DISABLE_JIT")

# No kernel allocates, so reference counting (`_nrt`) would only add atomic operations to loops.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}
_PRIVATE = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}

_QUICK_CACHE_TRIED = {(0, 68)}  # Numba's versions: `_QuickCache` leans on its private names

# Numba's cache notices edits to a kernel's own file, but not to the files that it inlines.
# A digest of all of them goes into the name under which a kernel is cached.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:8]


class _QuickCache(FunctionCache):
    """Loads a kernel without first importing all that Numba can compile, which takes 0.3 s.

    A kernel calls nothing of that, and on a miss the compiler imports it.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def kernel(function: Function) -> Function:
    """Compile a loop that Python calls, and cache it on disk if any cache folder is writable."""
    function.__qualname__ += f"_{_DIGEST}"
    try:
        compiled = njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        return cast(Function, njit(**_OPTIONS)(function))
    if version_info.short in _QUICK_CACHE_TRIED:
        compiled._cache = _QuickCache(function)
    return cast(Function, compiled)


def called(function: Function) -> Function:
    """Compile a long function that only kernels call, once for all its callers."""
    return cast(Function, njit(**_PRIVATE, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile a function that only kernels call, into each caller."""
    return cast(Function, njit(forceinline=True, **_PRIVATE, **_OPTIONS)(function))


def record(floats: str, integers: str = "") -> np.dtype[np.void]:
    """The type of a record with these fields, whose names are separated by spaces."""
    kinds = (floats, np.float64), (integers, np.int64)
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


def packer(kind: np.dtype[np.void], given: int | None = None) -> Callable[..., Records]:
    """Makes an array of one record, faster than NumPy does, from its first `given` fields' values.

    The other fields are zero.
    """
    codes = [kind[name].char for name in kind.names or ()][:given]
    layout = struct.Struct("".join(codes) + f"{kind.itemsize - 8 * len(codes)}x")
    return lambda *values: np.frombuffer(bytearray(layout.pack(*values)), kind)
