"""One-off costs: building a `Barycenter`, and the greedy search beside arby's."""

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Iterator
from functools import partial

import arby
import numpy as np

from baryrom import Barycenter
from baryrom.core.arrays import Floats
from baryrom.rom.greedy import greedy_search
from benchmark.contest import YEAR
from common.families import AnomalyFamily
from common.tables import Row
from common.timing import best_time, checked

_FIRST_BUILD = f"""
import time, numpy
from baryrom import Barycenter
gps = {YEAR[0]} + 60.0 * numpy.arange({YEAR.size})
start = time.perf_counter()
Barycenter(gps)
print(time.perf_counter() - start)
"""


def first_build_seconds() -> float:
    """In a new process, which must also read the ephemeris and the IERS table."""
    return min(
        float(subprocess.check_output([sys.executable, "-c", _FIRST_BUILD])) for _ in range(3)
    )


def scaling_rows() -> Iterator[Row]:
    for case, stamps, step in (
        ("a year", YEAR.size, 60.0),
        ("ten times the stamps", 10 * YEAR.size, 6.0),
        ("ten times the span", YEAR.size, 600.0),
        ("ten times both", 10 * YEAR.size, 60.0),
    ):
        gps = YEAR[-1] - step * np.arange(stamps)[::-1]
        build = best_time(partial(Barycenter, gps), 2)
        tracemalloc.start()
        bary = Barycenter(gps)
        kept, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        some = Barycenter(gps[::997]).explicit(1.0, 0.5).total
        checked(case, bary.delay(1.0, 0.5)[::997], some, 1e-10)
        call = best_time(partial(bary.delay, 1.0, 0.5, np.empty(stamps)), 5)
        yield {
            "case": case,
            "build_s": build,
            "call_ms": 1e3 * call,
            "kept_mb": kept / 1e6,
            "peak_mb": peak / 1e6,
        }


def greedy_row(family: AnomalyFamily, orbits: Floats) -> Row:
    """Both go from the training set to an interpolant; only our time includes making that set.

    arby stops on the squared projection error, so it is given the one that our basis reaches.
    """
    ours = best_time(lambda: greedy_search(family, orbits, 1e-8).interpolant(), 2)
    basis, snapshots = (
        greedy_search(family, orbits, 1e-8),
        family.sampler(orbits)(slice(None)).copy(),
    )
    squared = np.sum((snapshots - snapshots @ basis.vectors.T @ basis.vectors) ** 2, axis=1).max()
    our_error = checked(
        "our basis", basis.interpolant().reconstruct(snapshots[:, basis.nodes]), snapshots, 2e-8
    )

    start = time.perf_counter()
    theirs = arby.reduced_basis(snapshots, family.times, "riemann", greedy_tol=squared).basis
    interpolant = theirs.eim_
    seconds = time.perf_counter() - start
    rebuilt = snapshots[:, interpolant.nodes] @ interpolant.interpolant.T
    return {
        "ours_s": ours,
        "ours_vectors": basis.size,
        "ours_error": our_error,
        "arby_s": seconds,
        "arby_vectors": len(theirs.data),
        "arby_error": checked("arby's basis", rebuilt, snapshots, 10 * our_error),
    }
