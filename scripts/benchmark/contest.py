"""Several methods on one piece of work: each is checked, and then all are timed in turn."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from common.tables import Row
from common.timing import WALL_CLOCK, best_times, checked

YEAR = 1167264018 + 60.0 * np.arange(525960)
SIZES = (100, 1000, 10_000, 100_000, YEAR.size)


@dataclass(frozen=True)
class Method:
    """One contender in a benchmark, with the result that it must give.

    `call(*source)` is what is timed. `values` turns its result into numbers to be checked.
    """

    call: Callable[..., Any]
    reference: Floats  # what the first source must give
    limit: float
    work: str = "delay"
    values: Callable[[Any], Floats] = np.asarray


def memory_limit(out: Floats) -> Method:
    return Method(lambda *_: out.fill(1.5), np.array(1.5), 0, "none", lambda _: out)


def contest(
    case: str, stamps: int, methods: Mapping[str, Method], sources: Sequence[Any], repeats: int
) -> list[Row]:
    """Check and time each method, and return a row for each. The calls cycle through `sources`."""

    def cycling(method: Method) -> Callable[[], object]:
        upcoming = itertools.cycle(sources)
        return lambda: method.call(*next(upcoming))

    differences = {
        name: checked(
            f"{name} ({case})", each.values(each.call(*sources[0])), each.reference, each.limit
        )
        for name, each in methods.items()
    }
    seconds = best_times(
        {name: cycling(method) for name, method in methods.items()}, repeats, WALL_CLOCK
    )
    return [
        {
            "case": case,
            "stamps": stamps,
            "method": name,
            "work": method.work,
            "ns_per_sample": 1e9 * seconds[name] / stamps,
            "difference": differences[name],
            "limit": float(method.limit),
        }
        for name, method in methods.items()
    ]
