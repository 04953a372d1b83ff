"""How anything here is timed, and how the timed output is checked."""

import platform
import re
import time
import timeit
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from baryrom.core.arrays import Floats

Clock = Callable[[], float]

WALL_CLOCK: Clock = time.perf_counter
_SHORTEST_TRIAL_S = 0.02


def best_times(
    calls: Mapping[str, Callable[[], object]], repeats: int, clock: Clock = time.process_time
) -> dict[str, float]:
    """Return the seconds that each call takes: the best of `repeats` trials, after a warm-up.

    The processor's clock leaves out the time that a busy machine gives to other programs. Threads
    and subprocesses need `WALL_CLOCK`. The calls take turns, so a slow spell falls on all alike.
    """
    numbers, best = {}, {}
    for name, call in calls.items():
        call()
        start = clock()
        numbers[name] = int(_SHORTEST_TRIAL_S / timeit.timeit(call, number=1)) + 1
        best[name] = clock() - start
    for trial in range(repeats):
        for name, call in calls.items():
            if trial or numbers[name] > 1:  # a slow call has had its first trial above
                seconds = timeit.timeit(call, timer=clock, number=numbers[name]) / numbers[name]
                best[name] = min(best[name], seconds) if trial else seconds
    return best


def best_time(call: Callable[[], object], repeats: int, clock: Clock = time.process_time) -> float:
    """Return the seconds that one call takes, as `best_times` measures them."""
    return best_times({"": call}, repeats, clock)[""]


def checked(name: str, values: Floats, reference: Floats, limit: float) -> float:
    """Return the largest difference of values from a reference; raise ValueError above `limit`.

    A timing means nothing unless the timed output is right.
    """
    difference = float(np.abs(values - reference).max())
    if not difference <= limit:
        raise ValueError(f"{name} is off by {difference:.3g}, and the limit is {limit:.3g}")
    return difference


def processor() -> str:
    """Return the processor's name, and its widest vector instructions."""
    info = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    name = re.search(r"model name\s*: (.*)", info)
    vectors = [label for flag, label in (("avx512f", "AVX-512"), ("avx2", "AVX2")) if flag in info]
    return ", ".join([name[1] if name else platform.machine(), *vectors[:1]])
