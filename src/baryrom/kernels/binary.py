"""The loop that fills an array with Δ_B, from a table or from the model at every stamp."""

from typing import TypeAlias

import numpy as np

from baryrom.core.arrays import Floats, Record, Records
from baryrom.kernels.compiler import inlined, kernel
from baryrom.kernels.lanes import (
    WIDTH,
    Lanes,
    any_lane,
    exact_fma,
    lane,
    load,
    load_some,
    nearest,
    spread,
    store,
    store_some,
    to_boundary,
    where,
)
from baryrom.kernels.orbit_cells import LEFT_OUT, TERMS, Layout, look_up
from baryrom.kernels.orbit_models import Extras, extra_turns, model_delays
from baryrom.kernels.orbit_tables import tabulate

BLOCK = 40 * WIDTH  # stamps at a time, in passes that stay within the processor's first cache
_WORK_SIZE = 4 * BLOCK  # the three rows of `model_delays`, and one for the numbers of stamps
_WORK_ROWS = _WORK_SIZE // WIDTH
_MOST_TABLE_ROWS = 1 << 16

# The period, its inverse, the epoch, and a periastron passage within one period of time zero.
Clock: TypeAlias = tuple[float, float, float, float]
Arrays: TypeAlias = tuple[
    Floats, Floats, bool, Floats
]  # one row's `times`, `solar`, `whole`, `out`


def new_scratch(stamps: int) -> Floats:
    """Room for the work of one thread, and for any table that so many stamps could repay."""
    return np.empty((1 + _WORK_ROWS + min(stamps // 12, _MOST_TABLE_ROWS)) * WIDTH)


@inlined
def _clock(orbit: Record) -> Clock:
    return orbit.period, 1 / orbit.period, orbit.epoch, np.fmod(orbit.epoch, orbit.period)


@inlined
def _phase(
    orbit: Record, extras: Extras, clock: Clock, times: Lanes, solar: Lanes
) -> tuple[Lanes, Lanes]:
    """Turns from the nearest periastron, and seconds from the epoch.

    Whole orbits are taken off without rounding.
    """
    period, frequency, epoch, passage = clock
    offset, elapsed = solar - passage, (times - epoch) + solar
    phase = (exact_fma(nearest((times + offset) * frequency), -period, times) + offset) * frequency
    if extras[0].size or extras[1].size:
        phase += extra_turns(orbit, extras, elapsed)[0]
        phase -= nearest(phase)
    return phase, elapsed


@inlined
def _queue(
    work: Floats, queued: int, start: int, phase: Lanes, elapsed: Lanes, delay: Lanes
) -> int:
    """Add to `work` those of eight stamps that the table leaves out, and return the new count."""
    for index in range(WIDTH):  # writing every one, to be overwritten, saves a branch
        place = np.uint64(queued)
        work[0, place], work[1, place] = lane(phase, index), lane(elapsed, index)
        work[3, place] = start + index
        queued += int(lane(delay, index) == LEFT_OUT)
    return queued


@inlined
def _from_table(
    orbit: Record, extras: Extras, table: Floats, layout: Layout, terms: int, arrays: Arrays
) -> int:
    """Fill all the whole lanes, and return how many stamps they hold."""
    times, solar, whole, out = arrays
    clock, stop = _clock(orbit), times.size - times.size % WIDTH
    for start in range(0, stop, WIDTH):
        earlier = load(solar, start) if solar.size else spread(0.0)
        phase, elapsed = _phase(orbit, extras, clock, load(times, start), earlier)
        delay = look_up(table, layout, terms, phase, elapsed)
        store(out, start, earlier - delay if whole else delay)
    return stop


@inlined
def _from_queue(orbit: Record, extras: Extras, work: Floats, arrays: Arrays, queued: int) -> None:
    """Put in the Δ_B of the queued stamps."""
    _, _, whole, out = arrays
    if not queued:
        return
    model_delays(orbit, extras, work, queued, 0)
    for place in range(queued):
        out[np.uint64(work[3, place])] += -work[0, place] if whole else work[0, place]


@inlined
def _from_table_with_gaps(
    orbit: Record, extras: Extras, table: Floats, layout: Layout, work: Floats, arrays: Arrays
) -> int:
    """As `_from_table`. A stamp that is left out gets Δ_B = 0, until a block of such is queued.

    Looking for them would slow the other loop by a sixth.
    """
    times, solar, whole, out = arrays
    clock, stop, queued = _clock(orbit), times.size - times.size % WIDTH, 0
    for start in range(0, stop, WIDTH):
        earlier = load(solar, start) if solar.size else spread(0.0)
        phase, elapsed = _phase(orbit, extras, clock, load(times, start), earlier)
        if layout.terms == 1:
            delay = look_up(table, layout, 1, phase, elapsed)
        else:
            delay = look_up(table, layout, TERMS, phase, elapsed)
        left_out = delay > LEFT_OUT / 2
        if any_lane(left_out):
            queued = _queue(work, queued, start, phase, elapsed, delay)
            delay = where(left_out, 0.0, delay)
        store(out, start, earlier - delay if whole else delay)
        if queued > BLOCK - WIDTH or start + WIDTH == stop:
            _from_queue(orbit, extras, work, arrays, queued)
            queued = 0
    return stop


@inlined
def _from_model(orbit: Record, extras: Extras, work: Floats, arrays: Arrays, done: int) -> None:
    times, solar, whole, out = arrays
    clock = _clock(orbit)
    for start in range(done, times.size, BLOCK):
        count = min(BLOCK, times.size - start)
        for at in range(0, count, WIDTH):
            some = load_some(times, start + at, count - at)
            earlier = load_some(solar, start + at, min(count - at, solar.size))
            phase, elapsed = _phase(orbit, extras, clock, some, earlier)
            store(work, at, phase)
            store(work, BLOCK + at, elapsed)
        model_delays(orbit, extras, work, count, 0)
        for at in range(0, count, WIDTH):
            delay = load(work, at)
            delay = load_some(solar, start + at, count - at) - delay if whole else delay
            store_some(out, start + at, count - at, delay)


@kernel
def delays(
    orbits: Records,
    series: Floats,
    waves: Floats,
    path: Floats,
    times: Floats,
    span: tuple[float, float],
    solar: Floats,
    whole: bool,
    out: Floats,
    scratch: Floats,
) -> None:
    """Fill `out`, shape (M, N), with Δ_B at times + solar; or, if `whole`, with solar − Δ_B.

    `solar` may be `out` itself, or have no columns. `series` and `waves` have a row for each orbit.
    Each phase must be below 2^40 turns, and `span` must hold the barycentric times.
    """
    first = to_boundary(scratch, 0)
    rows = (scratch.size - WIDTH) // WIDTH - _WORK_ROWS
    work = scratch[first : first + _WORK_SIZE].reshape(4, BLOCK)
    table = scratch[first + _WORK_SIZE : first + _WORK_SIZE + rows * WIDTH].reshape(rows, WIDTH)
    for row in range(len(orbits)):
        orbit, extras = orbits[row], (series[row], waves[row], path)
        layout = tabulate(orbit, extras, span, times.size, table, work)
        arrays, done = (times, solar[row], whole, out[row]), 0
        if layout.has_gaps:
            done = _from_table_with_gaps(orbit, extras, table, layout, work, arrays)
        elif layout.terms == 1:
            done = _from_table(orbit, extras, table, layout, 1, arrays)
        elif layout.terms == 2:
            done = _from_table(orbit, extras, table, layout, 2, arrays)
        elif layout.terms == TERMS:
            done = _from_table(orbit, extras, table, layout, TERMS, arrays)
        _from_model(orbit, extras, work, arrays, done)
