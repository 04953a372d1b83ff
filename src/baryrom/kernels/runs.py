"""Time stamps as runs: stretches of consecutive stamps that lie within one panel of time.

A panel is a span of time across which one polynomial follows the solar delay. x is a stamp's place
in its panel, within [−1, 1].
"""

from typing import TypeAlias

import numpy as np

from baryrom.core.arrays import Floats, Indices, Record, Records, ShortIntegers
from baryrom.kernels.compiler import inlined, kernel, record
from baryrom.kernels.lanes import (
    LANE_NUMBERS,
    WIDTH,
    Lanes,
    any_lane,
    lane_max,
    load,
    load_some,
    load_some_integers,
    magnitude,
    maximum,
    prefetch,
    spread,
    store,
    store_some,
    to_boundary,
    where,
)
from baryrom.kernels.polynomials import evaluate

# How a run's x are known: from its first x and step alone; with 32-bit departures from those, which
# halves what is read; or from `x` itself.
EVEN, NEARLY_EVEN, UNEVEN = range(3)

RUN = record(
    "first_x step"  # of the even grid in x from the run's first stamp to its last
    " unit"  # of the 32-bit departures from that grid
    " day_centre day_half_width",  # the panel's place in its day, which is [−1, 1] too
    integers="start stop"  # the run holds stamps[start:stop]
    " panel day"  # the numbers of their blocks in the track's table
    " kind",  # EVEN, NEARLY_EVEN or UNEVEN
)

Places: TypeAlias = tuple[ShortIntegers, Floats]  # each stamp's departure and x, where needed

_EVEN_S = 1e-9  # stamps this close to a regular grid are taken to be on it: 1e-13 s of delay
_NEARLY_EVEN_S = 1024.0  # 32 bits place such a departure to 2.4e-7 s: 0.025 ns of delay
_STAMPS_AHEAD = 512  # how far to prefetch


@inlined
def _panel_of(edges: Floats, time: float) -> int:
    """Return the index of the last panel edge at or below a time, by bisection."""
    low, high = 0, edges.size - 1
    while high - low > 1:
        middle = (low + high) // 2
        if edges[middle] <= time:
            low = middle
        else:
            high = middle
    return low


@kernel
def find_runs(gps: Floats, edges: Floats, starts: Indices, panels: Indices) -> int:
    """Split GPS times into runs that each lie between two `edges`, and return the number of runs.

    `starts` gets the index of each run's first time, and `panels` that of its lower edge.
    """
    count, stamp = 0, 0
    while stamp < gps.size:
        panel = _panel_of(edges, gps[stamp])
        starts[count], panels[count] = stamp, panel
        count += 1
        stamp += 1
        lower, upper = edges[panel], edges[panel + 1]
        while stamp + WIDTH <= gps.size:  # skip eight at a time, until one is outside the panel
            times = load(gps, stamp)
            if any_lane(where(times < upper, times, -np.inf) < lower):
                break
            stamp += WIDTH
        while stamp < gps.size and lower <= gps[stamp] < upper:
            stamp += 1
    return count


@kernel
def describe_runs(
    gps: Floats, centres: Floats, half_widths: Floats, runs: Records, stamps: Places
) -> None:
    """Fill in how each run's GPS times are spaced, from the run's ends and its panel of time.

    Each record of `runs` gets its even grid and its kind. `stamps` gets each time's departure from
    that grid, or its place x in the panel, where the kind needs one.
    """
    departures, x = stamps
    for index in range(len(runs)):
        run = runs[index]
        first, length = gps[run.start], run.stop - run.start
        centre, half = centres[run.panel], half_widths[run.panel]
        step = (gps[run.stop - 1] - first) / max(length - 1, 1)
        furthest = spread(0.0)
        for done in range(0, length, WIDTH):
            number = load(LANE_NUMBERS, 0) + float(done)
            off = (load_some(gps, run.start + done, length - done) - first) - number * step
            furthest = maximum(furthest, where(number < length, magnitude(off), 0.0))
        largest = lane_max(furthest)
        # With room to spare: the loop below rounds differently, and 32 bits must not overflow.
        unit = (largest + _EVEN_S) / (2**31 - 2)
        run.first_x, run.step, run.unit = (first - centre) / half, step / half, unit / half
        if largest <= _EVEN_S:
            run.kind = EVEN
        elif largest <= _NEARLY_EVEN_S:
            run.kind = NEARLY_EVEN
            for done in range(length):
                off = (gps[run.start + done] - first) - done * step
                departures[run.start + done] = np.int32(np.rint(off * (1 / unit)))
        else:
            run.kind = UNEVEN
            for stamp in range(run.start, run.stop):
                x[stamp] = (gps[stamp] - centre) / half


@inlined
def places(stamps: Places, run: Record, kind: int, stamp: int, count: int, number: Lanes) -> Lanes:
    """Return the places x within ±1 in their panel of `count` time stamps, from index `stamp`.

    `number` has each stamp's index within its run.
    """
    departures, x = stamps
    if kind == UNEVEN:
        return load_some(x, stamp, count)
    even = number * run.step + run.first_x
    if kind == EVEN:
        return even
    return load_some_integers(departures, stamp, count) * run.unit + even


@inlined
def _expand(
    polynomial: Lanes, stamps: Places, run: Record, kind: int, out: Floats, base: int
) -> None:
    departures, _ = stamps
    stamp, stop = run.start, run.stop
    count, number = min(to_boundary(out, base + stamp), stop - stamp), load(LANE_NUMBERS, 0)
    x = places(stamps, run, kind, stamp, count, number)
    store_some(out, base + stamp, count, evaluate(polynomial, x))
    stamp += count
    number += float(count)
    while stamp + WIDTH <= stop:
        prefetch(out, base + stamp + _STAMPS_AHEAD)
        if kind == NEARLY_EVEN:
            prefetch(departures, stamp + _STAMPS_AHEAD)
        x = places(stamps, run, kind, stamp, WIDTH, number)
        store(out, base + stamp, evaluate(polynomial, x))
        stamp += WIDTH
        number += float(WIDTH)
    x = places(stamps, run, kind, stamp, stop - stamp, number)
    store_some(out, base + stamp, stop - stamp, evaluate(polynomial, x))


@inlined
def expand(polynomial: Lanes, stamps: Places, run: Record, out: Floats, base: int) -> None:
    """Write a polynomial's value at each time stamp of a run to element base + stamp of `out`.

    It writes whole cache lines, except at the two ends.
    """
    if run.kind == EVEN:  # a constant kind gives each its own loop
        _expand(polynomial, stamps, run, EVEN, out, base)
    elif run.kind == NEARLY_EVEN:
        _expand(polynomial, stamps, run, NEARLY_EVEN, out, base)
    else:
        _expand(polynomial, stamps, run, UNEVEN, out, base)
