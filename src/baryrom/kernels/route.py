"""When a kernel that is not in the cache gets compiled, and when it runs as plain Python.

Compiling takes many seconds, so a small job is done sooner without. Once plain Python has used up
its allowance, the next call of the library compiles. No call changes over while it runs, since
the two round differently, and a derivative by differences would magnify that.
"""

import os
from dataclasses import dataclass

LARGE_BYTES = 1_600_000  # of a kernel's result: 200,000 stamps
ALLOWANCE_S = 3.0


@dataclass
class _State:
    spent_s: float = 0.0  # in plain Python
    compiles: bool = False


STATE = _State()


def new_call() -> None:
    """For the start of a public method that runs kernels."""
    if STATE.spent_s > ALLOWANCE_S:
        STATE.compiles = True


def always_compile() -> None:
    """For work that is long, is timed, or must give the same bytes whatever the cache holds."""
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        raise ValueError("this needs compiled loops: unset NUMBA_DISABLE_JIT")
    STATE.compiles = True
