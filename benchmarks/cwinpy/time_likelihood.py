"""A whole `log_likelihood` call on one core: CWInPy as it is, with roq=True, and accelerated."""

import itertools
import time
from collections.abc import Callable, Sequence
from typing import Any

import bilby
import numpy as np
from cwinpy.pe.likelihood import TargetedPulsarLikelihood

from baryrom.cwinpy import accelerate
from benchmarks.cwinpy.simulation import priors, simulate
from common.tables import Row
from common.timing import WALL_CLOCK, best_times, checked

_SNAPSHOTS = 500  # for roq=True: a tenth of its default, so its set-up is the shorter for it

# What is sampled beside the amplitudes: the orbit's model, and the parameters.
CASES = {
    "sky": ("isolated", ["raj", "decj"]),
    "BT orbit": ("BT", ["a1", "t0"]),
    "ELL1 orbit": ("ELL1", ["a1", "tasc"]),
    "sky and ELL1 orbit": ("ELL1", ["raj", "decj", "a1", "tasc"]),
}


def calls(likelihood: Any, points: Sequence[dict[str, float]]) -> Callable[[], float]:
    """Return a function that computes ln L at the next of `points` on each call, in a cycle."""
    upcoming = itertools.cycle(points)

    def call() -> float:
        likelihood.parameters = next(upcoming)
        return float(likelihood.log_likelihood())

    return call


def timing_row(case: str, stamps: int, roq: bool) -> Row:
    orbit, free = CASES[case]
    data = simulate(orbit, stamps)
    prior = priors(data.par, free)
    makers = {
        "stock": lambda: TargetedPulsarLikelihood(data, prior, numba=True),
        "baryrom": lambda: accelerate(TargetedPulsarLikelihood(data, prior, numba=True)),
    }
    if roq:
        makers["roq"] = lambda: TargetedPulsarLikelihood(
            data, prior, roq=True, ntraining=_SNAPSHOTS
        )
    bilby.core.utils.random.seed(1)
    points, methods, set_up = [prior.sample() for _ in range(10)], {}, {}
    for name, make in makers.items():
        start = time.perf_counter()
        methods[name] = calls(make(), points)
        set_up[name] = time.perf_counter() - start

    values = {name: np.array([call() for _ in points]) for name, call in methods.items()}
    seconds = best_times(methods, 7, WALL_CLOCK)
    row: Row = {"sampled": case, "stamps": stamps, "stock_ms": 1e3 * seconds["stock"]}
    row["stock_set_up_s"] = set_up["stock"]
    for name, limit in (("baryrom", 1e-4), ("roq", np.inf)):
        if name in methods:
            row[f"{name}_speedup"] = seconds["stock"] / seconds[name]
            row[f"{name}_set_up_s"] = set_up[name]
            row[f"{name}_gap"] = checked(name, values[name], values["stock"], limit)
    return row
