"""One-off costs: building a `Barycenter`, and the greedy search beside arby's."""

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Any

import arby
import numpy as np

from baryrom import Barycenter
from baryrom.rom import build_basis
from benchmark.contest import YEAR
from common.tables import Row
from common.timing import WALL_CLOCK, best_time, checked

_FIRST_BUILD = f"""
import time, numpy
from baryrom import Barycenter
gps = {YEAR[0]} + 60.0 * numpy.arange({YEAR.size})
start = time.perf_counter()
Barycenter(gps)
print(time.perf_counter() - start)
"""


def first_build_seconds() -> float:
    """Return the seconds to build a year's `Barycenter` in a new process: the best of three.

    That includes reading the ephemeris and the IERS table.
    """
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
        build = best_time(partial(Barycenter, gps), 2, WALL_CLOCK)
        tracemalloc.start()
        bary = Barycenter(gps)
        kept, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        some = Barycenter(gps[::997]).explicit(1.0, 0.5).total
        checked(case, bary.delay(1.0, 0.5)[::997], some, 1e-10)
        call = best_time(partial(bary.delay, 1.0, 0.5, np.empty(stamps)), 5, WALL_CLOCK)
        yield {
            "case": case,
            "build_s": build,
            "call_ms": 1e3 * call,
            "kept_mb": kept / 1e6,
            "peak_mb": peak / 1e6,
        }


def chirps(rng: np.random.Generator) -> Any:
    """Return 2,000 complex signals, one to a row, that differ in frequency and its drift."""
    t, (cycles, drift) = np.linspace(0, 1, 3601), rng.uniform(size=(2, 2000, 1))
    return np.exp(2j * np.pi * t * (20 * cycles + 10 * drift * t))


def greedy_row(snapshots: Any) -> Row:
    """Return the time, size and error of our interpolant of the snapshots, and of arby's.

    arby stops on the squared projection error, so it is given the one that our basis reaches.
    """

    def build() -> Any:
        basis = build_basis(snapshots, 1e-8)
        basis.reconstruct(snapshots[0, basis.nodes])
        return basis

    ours, basis = best_time(build, 2, WALL_CLOCK), build()
    projected = snapshots @ basis.vectors.T.conj() @ basis.vectors
    squared = np.sum(np.abs(snapshots - projected) ** 2, axis=1).max()
    our_error = checked("our basis", basis.reconstruct(snapshots[:, basis.nodes]), snapshots, 1e-8)

    start, times = time.perf_counter(), np.arange(float(snapshots.shape[1]))
    theirs = arby.reduced_basis(snapshots, times, "riemann", greedy_tol=squared).basis
    interpolant = theirs.eim_
    seconds = time.perf_counter() - start
    rebuilt = snapshots[:, interpolant.nodes] @ interpolant.interpolant.T
    return {
        "ours_s": ours,
        "ours_vectors": basis.size,
        "ours_error": our_error,
        "arby_s": seconds,
        "arby_vectors": len(theirs.data),
        "arby_error": checked("arby's basis", rebuilt, snapshots, 1e-6),
    }
