"""The ways in which this package compiles a function, and the records that it passes to one."""

import struct
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numpy as np
from numba import config, njit, typeof, types
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from baryrom.core.arrays import Records
from baryrom.kernels import plain, route
from baryrom.kernels.cache import DIGEST, ForgivingCache

Function = TypeVar("Function", bound=Callable[..., Any])

# No kernel allocates, so reference counting (`_nrt`) would only add atomic operations to loops.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}
_PRIVATE = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


class _Notice(event.Listener):
    """A listener that tells a user at a terminal, once, that the delay is due to compiling."""

    is_due = True

    def on_start(self, _: Any) -> None:
        if not self.is_due:
            return
        self.is_due = False
        with suppress(AttributeError, OSError, ValueError):  # standard error is absent or closed
            if sys.stderr.isatty():
                print("baryrom: compiling its loops for this machine", file=sys.stderr, flush=True)

    def on_end(self, _: Any) -> None:
        pass


_NOTICE = _Notice()


def _without_flags(kind: Any) -> Any:
    """Return an argument's Numba type, with every array in it marked as writable."""
    if isinstance(kind, types.Array):
        return kind.copy(readonly=False)
    if isinstance(kind, types.BaseAnonymousTuple):
        return types.Tuple([_without_flags(member) for member in kind])
    return kind


class _Kernel(CPUDispatcher):
    """A Numba dispatcher that runs the same machine code for read-only and writable arrays.

    Numba would compile each anew. So a kernel's caller must check that the arrays to be filled are
    writable.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, targetoptions={"nopython": True, **_OPTIONS})
        self._flagged_signatures: set[tuple[Any, ...]] = set()
        self._cache: Any = ForgivingCache(function)

    def is_cached(self, arguments: tuple[Any, ...]) -> bool:
        signature = tuple(_without_flags(typeof(argument)) for argument in arguments)
        return bool(self._cache.has(signature, self.targetctx))

    def compile(self, signature: Any) -> Any:
        """Compile or load the kernel for a signature, taking read-only arrays as writable.

        Numba calls this method only for argument types that it has not met.
        """
        flagged, plain = tuple(signature), tuple(map(_without_flags, signature))
        with global_compiler_lock, event.install_listener("numba:compile", _NOTICE):
            entry_point = super().compile(plain)
            if flagged != plain and flagged not in self._flagged_signatures:
                self._flagged_signatures.add(flagged)
                self._insert([kind._code for kind in flagged], entry_point, False)
        return entry_point


def compiled_kernel(function: Function) -> Function:
    """Compile a loop that Python calls, and cache it on disk if that is possible."""
    if config.DISABLE_JIT:
        return cast(Function, lambda *arguments: plain.run(function, arguments))
    function.__qualname__ = f"{function.__name__}_{DIGEST}"
    return cast(Function, _Kernel(function))


def kernel(function: Function) -> Function:
    """Compile a loop that Python calls when that pays, and until then run it as plain Python.

    A cached loop always runs compiled; otherwise `route` decides. The loop's work is taken to
    follow the size of its argument `out`, or else of its first.
    """
    compiled: Any = compiled_kernel(function)
    if config.DISABLE_JIT:
        return compiled
    names = function.__code__.co_varnames[: function.__code__.co_argcount]
    sized = names.index("out") if "out" in names else 0
    is_compiled: bool | None = None  # until its first call

    def call(*arguments: Any) -> Any:
        nonlocal is_compiled
        if not is_compiled:
            is_due = route.STATE.compiles or arguments[sized].nbytes >= route.LARGE_BYTES
            is_compiled = is_due or (is_compiled is None and compiled.is_cached(arguments))
        if is_compiled:
            return compiled(*arguments)
        start = time.thread_time()
        result = plain.run(function, arguments)
        route.STATE.spent_s += time.thread_time() - start
        return result

    return cast(Function, call)


def called(function: Function) -> Function:
    """Compile a long function that only kernels call, once for all its callers."""
    return _helper(function)


def inlined(function: Function) -> Function:
    """Compile a function that only kernels call, into each caller."""
    return _helper(function, forceinline=True)


def _helper(function: Any, **options: bool) -> Any:
    compiled = njit(**options, **_PRIVATE, **_OPTIONS)(function)
    plain.ORIGINALS[id(compiled)] = function
    return compiled


def record(floats: str, integers: str = "") -> np.dtype[np.void]:
    """Return a structured dtype with these float64 and int64 fields, named in spaced lists."""
    fields: list[tuple[str, type]] = [(name, np.float64) for name in floats.split()]
    fields += [(name, np.int64) for name in integers.split()]
    return np.dtype(fields, align=True)


def packer(kind: np.dtype[np.void], leading: int | None = None) -> Callable[..., Records]:
    """Return a function that packs field values into an array of one record, faster than NumPy.

    With `leading`, the function takes only so many of the first fields, and the others are zero.
    """
    codes = [kind[name].char for name in kind.names or ()][:leading]
    zero_bytes = kind.itemsize - 8 * len(codes)
    layout = struct.Struct("".join(codes) + f"{zero_bytes}x")
    return lambda *values: np.frombuffer(bytearray(layout.pack(*values)), kind)
