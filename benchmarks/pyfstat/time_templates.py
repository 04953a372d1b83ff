"""The cost and the error of one template, stock and accelerated, for several kinds of search."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from baryrom.pyfstat import accelerate
from baryrom.pyfstat.box import Box, prior_ranges
from baryrom.pyfstat.segments import allowed_error
from benchmarks.pyfstat.simulation import Injection
from common.tables import Row
from common.timing import checked

_TEMPLATES, _TRIALS = 100, 3
_FAST_REPEATS = 40  # so that a trial has its share of the checks against stock


@dataclass(frozen=True)
class Case:
    name: str
    segments: int
    half_widths: dict[str, float]
    bsgl: bool = False

    @property
    def is_binary(self) -> bool:
        return "asini" in self.half_widths


WIDE = {"F0": 3e-4, "F1": 3e-11, "Alpha": 0.02, "Delta": 0.02}
CASES = [
    Case("wide spin and sky", 2000, WIDE),
    Case("wide spin and sky", 500, WIDE),
    Case("wide spin and sky", 1, WIDE),
    Case("wide spin and sky, BSGL", 250, WIDE, bsgl=True),
    Case("wide spin alone", 500, {"F0": 3e-4, "F1": 3e-11}),
    Case("wide spin, sky and orbit", 500, WIDE | {"asini": 0.1, "period": 100.0, "tp": 1000.0}),
    Case("spin and sky", 180, {"F0": 1e-5, "F1": 1e-12, "Alpha": 1e-3, "Delta": 1e-3}),
    Case("spin and sky", 1, {"F0": 3e-7, "F1": 1e-13, "Alpha": 1e-4, "Delta": 3e-4}),
    Case("spin", 1, {"F0": 3e-7, "F1": 1e-13}),
    Case("orbit", 180, {"F0": 3e-6, "asini": 1e-2, "period": 10.0, "tp": 100.0}),
    Case("orbit", 1, {"F0": 3e-7, "asini": 3e-3, "period": 1.0, "tp": 30.0}),
]


def timing_row(case: Case, data: Injection) -> Row:
    search = data.in_segments(case.segments, data.prior(**case.half_widths), BSGL=case.bsgl)
    accelerate(search)._initiate_search_object()
    statistic = search.search.get_det_stat
    box = Box.of(prior_ranges(search))
    templates = [data.signal, *box.points(_TEMPLATES - 1, np.random.default_rng(5))]

    def timed(method: Any, templates: list[Any]) -> tuple[Any, float]:
        start, values = time.process_time(), []
        for template in templates:
            method(params=template)
            values.append(search.search.twoF)
        return np.array(values), (time.process_time() - start) / len(templates)

    _, set_up = timed(statistic, templates[:1])
    stock_s = fast_s = np.inf
    for _ in range(_TRIALS):
        expected, seconds = timed(statistic.stock, templates)
        stock_s = min(stock_s, seconds)
        values, seconds = timed(statistic, templates * _FAST_REPEATS)
        fast_s = min(fast_s, seconds)
    bound = allowed_error(expected)
    return {
        "sampled": case.name,
        "segments": case.segments,
        "sum": type(statistic.sum).__name__.lower(),
        "stock_ms": 1e3 * stock_s,
        "baryrom_us": 1e6 * fast_s,
        "speedup": stock_s / fast_s,
        "set_up_s": set_up,
        "error_over_bound": checked(case.name, values[:_TEMPLATES] / bound, expected / bound, 1.0),
    }
