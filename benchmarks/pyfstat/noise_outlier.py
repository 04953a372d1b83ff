"""A follow-up of an outlier that is only noise, down a ladder of stages with ever fewer segments.

Each stage takes its Gaussian prior from the posterior of the stage before.
"""

import time
from typing import Any

import numpy as np

from baryrom.pyfstat import accelerate
from baryrom.pyfstat.segments import allowed_error
from benchmarks.pyfstat.simulation import Injection
from common.tables import Row
from common.timing import checked

SEGMENTS = (500, 55, 1)
# The first prior's standard deviations are the resolution of the first stage's 11.5-hour segments.
FIRST_WIDTHS = {"F0": 2.4e-5, "F1": 1.2e-12, "Alpha": 2.4e-3, "Delta": 2.4e-3}
SAMPLER = {"ntemps": 3, "nwalkers": 100, "nsteps": [50, 50], "clean": True}  # 30,000 templates
BAND = {"minCoverFreq": 99.985, "maxCoverFreq": 100.015}
NO_FILES = dict.fromkeys(["save_pickle", "export_samples", "save_loudest", "plot_walkers"], False)


def run_ladder(noise: Injection, accelerated: bool, earlier: Any = None) -> tuple[float, Any]:
    """Run each stage of a follow-up; return the CPU seconds with set-up, and the last search."""
    start = time.process_time()
    centre, widths = dict(noise.signal), FIRST_WIDTHS
    for segments in SEGMENTS:
        prior = noise.signal | {
            key: {"type": "norm", "loc": centre[key], "scale": width}
            for key, width in widths.items()
        }
        search = noise.in_segments(segments, prior, **SAMPLER, **BAND)
        if accelerated:
            earlier = accelerate(search, reuse=earlier)
        search.run(**NO_FILES)
        centre, _ = search.get_max_twoF()
        widths = dict(zip(search.theta_keys, search.samples.std(axis=0), strict=True))
    return time.process_time() - start, search


def outlier_row(noise: Injection) -> Row:
    """Time the follow-up of a noise outlier, and check our samples' 2F against stock PyFstat's.

    The row has three times: accelerated, accelerated with the data reused, and stock.
    """
    first_s, search = run_ladder(noise, True)
    later_s, _ = run_ladder(noise, True, earlier=search)
    stock_s, stock = run_ladder(noise, False)
    ours = 2 * (search.lnlikes - search.likelihoodcoef)[::50]
    points = [dict(zip(search.theta_keys, row, strict=True)) for row in search.samples[::50]]
    expected = np.array([stock.search.get_det_stat(params=noise.signal | p) for p in points])
    bound = allowed_error(expected)
    return {
        "stock_s": stock_s,
        "baryrom_s": first_s,
        "speedup": stock_s / first_s,
        "later_outlier_s": later_s,
        "error_over_bound": checked("the outlier's 2F", ours / bound, expected / bound, 1.0),
    }
