"""The loop that fills an array with the binary delay Δ_B, from a table or from the model."""

from collections.abc import Callable
from typing import NamedTuple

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
from baryrom.kernels.orbit_models import (
    BT,
    DD,
    DELAY_ROW,
    ELAPSED_ROW,
    PHASE_ROW,
    Extras,
    Family,
    extra_turns,
    model_delays,
)
from baryrom.kernels.orbit_tables import tabulate

BLOCK = 40 * WIDTH  # stamps at a time, in passes that stay within the processor's first cache
_STAMP_ROW = 3  # of the work array, after the three of `model_delays`: the numbers of queued stamps
_WORK_SIZE = 4 * BLOCK
_STAMPS_FOR_A_TABLE_ROW = 12  # with fewer, the row's eight evaluations of the model would not repay
_MOST_TABLE_ROWS = 1 << 16


class Orbits(NamedTuple):
    """The parameters of M orbits. `series` and `waves` add turns to each, as in `Extras`."""

    records: Records  # (M,), of ORBIT
    series: Floats  # (M, terms)
    waves: Floats  # (M, amplitudes)


class Arrivals(NamedTuple):
    """When and where the signal arrives. Each time must be within 2^40 orbits of zero."""

    times: Floats  # (N,)
    span: tuple[float, float]  # holds all the barycentric times
    path: Floats  # as in `Extras`


class _Clock(NamedTuple):
    """The constants that turn a time into an orbital phase."""

    period: float
    frequency: float
    epoch: float
    passage: float  # a periastron passage within one period of time zero


class _Task(NamedTuple):
    """The input and output arrays for finding one orbit's delays."""

    times: Floats  # (N,)
    solar: Floats  # Δτ, shape (N,); or empty, if the times are barycentric
    subtract: bool  # whether `out` gets Δτ − Δ_B, and not Δ_B
    out: Floats  # (N,)


def fill_delays(
    orbits: Orbits, arrivals: Arrivals, solar: Floats, out: Floats, use_table: bool = True
) -> None:
    """Fill `out`, shape (M, N), with the binary delay Δ_B of M orbits at N arrival times.

    `solar` is the solar delay Δτ, shape (M, N); or has the shape (M, 0), if the times are
    barycentric.
    """
    scratch = new_scratch(arrivals.times.size if use_table else 0)
    loop, family = _kernel_for(orbits)
    loop(*orbits, *arrivals, family, solar, False, out, scratch)


def subtract_delays(orbits: Orbits, arrivals: Arrivals, solar: Floats) -> None:
    """Subtract the binary delay Δ_B, in place, from the solar delay Δτ in `solar`, shape (M, N)."""
    loop, family = _kernel_for(orbits)
    loop(*orbits, *arrivals, family, solar, True, solar, new_scratch(arrivals.times.size))


def _kernel_for(orbits: Orbits) -> tuple[Callable[..., None], Family]:
    """Return the delay kernel and the family flags for a batch of orbits, all of one model."""
    model = orbits.records["model"].item(0) if len(orbits.records) else BT
    return _BT if model == BT else _DD if model == DD else _ELL1


def new_scratch(stamps: int) -> Floats:
    """Return one thread's scratch array, with room for any orbit table worth making.

    `stamps` is the number of time stamps that the table would serve.
    """
    table_rows = min(stamps // _STAMPS_FOR_A_TABLE_ROW, _MOST_TABLE_ROWS)
    return np.empty(WIDTH + _WORK_SIZE + table_rows * WIDTH)  # WIDTH more, to start on a cache line


@inlined
def _split_scratch(scratch: Floats) -> tuple[Floats, Floats]:
    """Split `scratch` into the work array, shape (4, BLOCK), and the table, shape (rows, 8)."""
    work_start = to_boundary(scratch, 0)
    table_start = work_start + _WORK_SIZE
    rows = (scratch.size - WIDTH - _WORK_SIZE) // WIDTH
    work = scratch[work_start:table_start].reshape(4, BLOCK)
    table = scratch[table_start : table_start + rows * WIDTH].reshape(rows, WIDTH)
    return work, table


@inlined
def _clock(orbit: Record) -> _Clock:
    return _Clock(orbit.period, 1 / orbit.period, orbit.epoch, np.fmod(orbit.epoch, orbit.period))


@inlined
def _phase(
    orbit: Record, extras: Extras, clock: _Clock, times: Lanes, solar: Lanes
) -> tuple[Lanes, Lanes]:
    """Return the orbital phase in turns from the nearest periastron, and seconds from the epoch.

    Both are at the barycentric times `times` + `solar`. Whole orbits are taken off without
    rounding.
    """
    offset, elapsed = solar - clock.passage, (times - clock.epoch) + solar
    whole_orbits = nearest((times + offset) * clock.frequency)
    phase = (exact_fma(whole_orbits, -clock.period, times) + offset) * clock.frequency
    if extras.series.size or extras.waves.size:
        turns, _ = extra_turns(orbit, extras, elapsed)
        phase += turns
        phase -= nearest(phase)
    return phase, elapsed


@inlined
def _queue(
    work: Floats, queued: int, start: int, phase: Lanes, elapsed: Lanes, delay: Lanes
) -> int:
    """Queue in `work` any of eight stamps whose delay is LEFT_OUT, and return the new count."""
    for index in range(WIDTH):  # writing every one, to be overwritten, saves a branch
        place = np.uint64(queued)  # an unsigned index spares Numba's test for a negative one
        work[PHASE_ROW, place] = lane(phase, index)
        work[ELAPSED_ROW, place] = lane(elapsed, index)
        work[_STAMP_ROW, place] = start + index
        queued += int(lane(delay, index) == LEFT_OUT)
    return queued


@inlined
def _from_table(
    orbit: Record, extras: Extras, table: Floats, layout: Layout, terms: int, task: _Task
) -> int:
    """Fill `task.out` with delays from an orbit's table, and return how many stamps are done.

    The stamps go eight at a time, so the last few are left undone.
    """
    clock, stop = _clock(orbit), task.times.size - task.times.size % WIDTH
    for start in range(0, stop, WIDTH):
        solar = load(task.solar, start) if task.solar.size else spread(0.0)
        phase, elapsed = _phase(orbit, extras, clock, load(task.times, start), solar)
        delay = look_up(table, layout, terms, phase, elapsed)
        store(task.out, start, solar - delay if task.subtract else delay)
    return stop


@inlined
def _from_queue(orbit: Record, extras: Extras, work: Floats, task: _Task, queued: int) -> None:
    """Evaluate the binary delay Δ_B at the stamps queued in `work`, and apply it to `task.out`."""
    if not queued:
        return
    model_delays(orbit, extras, work, queued, mirror=0)
    for place in range(queued):
        stamp, delay = np.uint64(work[_STAMP_ROW, place]), work[DELAY_ROW, place]
        task.out[stamp] += -delay if task.subtract else delay


@inlined
def _from_table_with_gaps(
    orbit: Record, extras: Extras, table: Floats, layout: Layout, work: Floats, task: _Task
) -> int:
    """Fill `task.out` with delays from an orbit's table that leaves some cells out.

    Return how many stamps are done: all but the last few. A stamp in a missing cell gets Δ_B = 0 at
    first, and is queued. The model then does a block of them at once. This is a loop of its own,
    since looking for gaps would slow `_from_table` by a sixth.
    """
    clock, stop = _clock(orbit), task.times.size - task.times.size % WIDTH
    queued = 0
    for start in range(0, stop, WIDTH):
        solar = load(task.solar, start) if task.solar.size else spread(0.0)
        phase, elapsed = _phase(orbit, extras, clock, load(task.times, start), solar)
        if layout.terms == 1:
            delay = look_up(table, layout, 1, phase, elapsed)
        else:
            delay = look_up(table, layout, TERMS, phase, elapsed)
        left_out = delay > LEFT_OUT / 2
        if any_lane(left_out):
            queued = _queue(work, queued, start, phase, elapsed, delay)
            delay = where(left_out, 0.0, delay)
        store(task.out, start, solar - delay if task.subtract else delay)
        if queued > BLOCK - WIDTH or start + WIDTH == stop:
            _from_queue(orbit, extras, work, task, queued)
            queued = 0
    return stop


@inlined
def _from_model(orbit: Record, extras: Extras, work: Floats, task: _Task, done: int) -> None:
    """Fill `task.out`, after its first `done` stamps, with delays from the binary model itself."""
    clock = _clock(orbit)
    for start in range(done, task.times.size, BLOCK):
        count = min(BLOCK, task.times.size - start)
        for at in range(0, count, WIDTH):
            times = load_some(task.times, start + at, count - at)
            solar = load_some(task.solar, start + at, min(count - at, task.solar.size))  # or zeros
            phase, elapsed = _phase(orbit, extras, clock, times, solar)
            store(work, PHASE_ROW * BLOCK + at, phase)
            store(work, ELAPSED_ROW * BLOCK + at, elapsed)
        model_delays(orbit, extras, work, count, mirror=0)
        for at in range(0, count, WIDTH):
            delay = load(work, DELAY_ROW * BLOCK + at)
            if task.subtract:
                delay = load_some(task.solar, start + at, count - at) - delay
            store_some(task.out, start + at, count - at, delay)


def _delays(
    records: Records,
    series: Floats,
    waves: Floats,
    times: Floats,
    span: tuple[float, float],
    path: Floats,
    family: Family,
    solar: Floats,
    subtract: bool,
    out: Floats,
    scratch: Floats,
) -> None:
    """Fill `out`, shape (M, N), with each orbit's delay Δ_B, or with `solar` − Δ_B if `subtract`.

    A table is used where it is quicker. The first six arguments are the fields of `Orbits` and of
    `Arrivals`.
    """
    work, table = _split_scratch(scratch)
    for row in range(len(records)):
        orbit, extras = records[row], Extras(series[row], waves[row], path, family)
        task = _Task(times, solar[row], subtract, out[row])
        layout = tabulate(orbit, extras, span, times.size, table, work)
        done = 0
        if layout.has_gaps:
            done = _from_table_with_gaps(orbit, extras, table, layout, work, task)
        elif layout.terms == 1:  # a constant number of terms gives each its own loop
            done = _from_table(orbit, extras, table, layout, 1, task)
        elif layout.terms == 2:
            done = _from_table(orbit, extras, table, layout, 2, task)
        elif layout.terms == TERMS:
            done = _from_table(orbit, extras, table, layout, TERMS, task)
        _from_model(orbit, extras, work, task, done)


# A kernel for each family, so that each is compiled, and looked for in the cache, by itself.
_BT = kernel(_delays), (True, None, None)
_DD = kernel(_delays), (None, True, None)
_ELL1 = kernel(_delays), (None, None, True)
