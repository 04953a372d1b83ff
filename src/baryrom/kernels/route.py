"""When a kernel that is not in the cache gets compiled, and when it runs as plain Python.

Compiling takes many seconds, so a small job is done sooner without. Once plain Python has used up
its allowance, the next call of the library compiles. No call changes over while it runs, since
the two round differently, and a derivative by differences would magnify that.
"""

import os
from dataclasses import dataclass

LARGE_CALL = 50_000  # delays, each of which takes plain Python up to 0.15 ms
LARGE_BYTES = 1_600_000  # of any one kernel's result
ALLOWANCE_S = 3.0


@dataclass
class _State:
    spent_s: float = 0.0  # in plain Python
    compiles: bool = False


STATE = _State()


def new_call(stamps: int, rows: int = 1) -> None:
    """Decide whether to compile kernels from now on, given a call for `rows` × `stamps` delays.

    A public method calls this function at its start.
    """
    if not STATE.compiles and (STATE.spent_s > ALLOWANCE_S or rows * (stamps + 8) >= LARGE_CALL):
        STATE.compiles = True


def always_compile() -> None:
    """Make every kernel run compiled from now on, or raise ValueError if Numba's JIT is off.

    Use it for work that is long, is timed, or must give the same bytes whatever the cache holds.
    """
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        raise ValueError("this needs compiled loops: unset NUMBA_DISABLE_JIT")
    STATE.compiles = True
