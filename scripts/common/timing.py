"""How anything here is timed, and how the timed output is checked."""

import platform
import re
import timeit
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from baryrom.core.arrays import Floats

_SHORTEST_TRIAL_S = 0.02


def best_times(calls: Mapping[str, Callable[[], object]], repeats: int) -> dict[str, float]:
    """Seconds for each call: the best of `repeats` trials, after a call that warms up.

    The calls take turns, so that a slow spell of the machine falls on all of them alike.
    """
    numbers, best = {}, dict.fromkeys(calls, np.inf)
    for name, call in calls.items():
        call()
        numbers[name] = int(_SHORTEST_TRIAL_S / timeit.timeit(call, number=1)) + 1
    for _ in range(repeats):
        for name, call in calls.items():
            best[name] = min(best[name], timeit.timeit(call, number=numbers[name]) / numbers[name])
    return best


def best_time(call: Callable[[], object], repeats: int) -> float:
    return best_times({"": call}, repeats)[""]


def checked(name: str, values: Floats, reference: Floats, limit: float) -> float:
    """The largest difference, which must be within the limit for a timing to mean anything."""
    difference = float(np.abs(values - reference).max())
    if not difference <= limit:
        raise ValueError(f"{name} is off by {difference:.3g}, and the limit is {limit:.3g}")
    return difference


def processor() -> str:
    """The processor's name, and its widest vector instructions."""
    info = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    name = re.search(r"model name\s*: (.*)", info)
    vectors = [label for flag, label in (("avx512f", "AVX-512"), ("avx2", "AVX2")) if flag in info]
    return ", ".join([name[1] if name else platform.machine(), *vectors[:1]])
