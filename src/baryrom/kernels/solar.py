"""The two loops that fill an array with Δτ, or its rate, from a table of an observer's track.

`sky` has a record for each row of `out`. The tables and records are those of `solar_terms`.
"""

from typing import TypeAlias

import numpy as np

from baryrom.core.arrays import Floats, Record, Records
from baryrom.kernels.compiler import called, inlined, kernel
from baryrom.kernels.lanes import WIDTH, Lanes, lane_sum, load, prefetch, spread, store, store_some
from baryrom.kernels.polynomials import NODES, evaluate, fit
from baryrom.kernels.runs import COUNTING, Places, expand, places
from baryrom.kernels.solar_terms import (
    OBSERVER,
    SUN,
    Source,
    Vector,
    direction,
    dot,
    place,
    prepare,
    roemer_and_einstein,
    shapiro,
    shapiro_gradient,
    vector,
)

_PANELS_AHEAD = 3  # how far the panel loop prefetches
_SLOPE_WEIGHTS = NODES / np.sum(NODES**2)  # of a straight line fitted at the nodes

Line: TypeAlias = tuple[Vector, Vector]  # a vector at a day's centre, and its slope across the day


@inlined
def _at_block(table: Floats, rates: Floats, block: int, source: Source, bodies: Records) -> Lanes:
    s = direction(table, block, source)
    delay, _ = shapiro(table, rates, block, s, source, bodies, False)
    return roemer_and_einstein(table, rates, block, s, source) - delay


@kernel
def at_blocks(table: Floats, rates: Floats, bodies: Records, sky: Records, out: Floats) -> None:
    """Fill `out`, shape (M, N), from a table whose blocks hold the N stamps in order."""
    stamps = out.shape[1]
    for row in range(len(sky)):
        source = prepare(sky[row])
        for block in range(table.shape[1]):
            values = _at_block(table, rates, block, source, bodies)
            store_some(out, row * stamps + block * WIDTH, stamps - block * WIDTH, values)


@inlined
def _prefetch_group(table: Floats, rates: Floats, group: int, block: int) -> None:
    for field in range(4):
        if rates.size == 0 or group == SUN:
            prefetch(table, place(table, group, block, field))
        if rates.size != 0:
            prefetch(rates, place(rates, group, block, field))


@inlined
def _fit_line(values: Vector) -> Line:
    x, y, z = values
    weights = load(_SLOPE_WEIGHTS, 0)
    return (
        (lane_sum(x) / WIDTH, lane_sum(y) / WIDTH, lane_sum(z) / WIDTH),
        (lane_sum(x * weights), lane_sum(y * weights), lane_sum(z * weights)),
    )


@inlined
def _along_line(line: Line, x: Lanes, table: Floats, rates: Floats, block: int) -> Lanes:
    """The line's vector at `x`, dotted with the observer's position or velocity."""
    centre, slope = line
    r = vector(table, OBSERVER, block) if rates.size == 0 else vector(rates, OBSERVER, block)
    return dot(r, centre) + x * dot(r, slope)


@inlined
def _fit_day(
    table: Floats, rates: Floats, day: int, source: Source, bodies: Records
) -> tuple[Lanes, Line, bool]:
    """A polynomial p and a line g such that Δ_S = p + g·r across a day, unless it is too rough.

    A day's block is the geocentre's, whose Δ_S has no daily term. A site adds g·(r − r_geocentre).
    """
    s = direction(table, day, source)
    delay, rough = shapiro(table, rates, day, s, source, bodies, True)
    gradient = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
    if bodies[0].site_share and not rough:
        gradient = _fit_line(shapiro_gradient(table, day, s, bodies[0].scale))
        delay -= _along_line(gradient, load(NODES, 0), table, rates, day)
        _prefetch_group(table, rates, OBSERVER, day + 1)
    _prefetch_group(table, rates, SUN, day + 1)
    return fit(delay), gradient, rough


@inlined
def _interpolate_fields(table: Floats, panel: int, x: Lanes, block: Floats) -> None:
    for group in range(len(block)):
        for field in range(4):
            polynomial = fit(load(table, place(table, group, panel, field)))
            store(block, place(block, group, 0, field), evaluate(polynomial, x))


@called
def _stamp_by_stamp(
    table: Floats,
    rates: Floats,
    bodies: Records,
    run: Record,
    stamps: Places,
    sky: Record,
    out: Floats,
    scratch: Floats,
) -> None:
    """For a run on which the delay has a cusp. The track is smooth, so interpolate that."""
    source, groups = prepare(sky), len(table)
    block, block_rates = scratch[:groups], scratch[groups : groups + len(rates)]
    for stamp in range(run.start, run.stop, WIDTH):
        number = load(COUNTING, 0) + float(stamp - run.start)
        x = places(stamps, run, run.kind, stamp, run.stop - stamp, number)
        _interpolate_fields(table, run.panel, x, block)
        _interpolate_fields(rates, run.panel, x, block_rates)
        store_some(out, stamp, run.stop - stamp, _at_block(block, block_rates, 0, source, bodies))


@kernel
def over_panels(
    table: Floats,
    rates: Floats,
    bodies: Records,
    runs: Records,
    stamps: Places,
    sky: Records,
    out: Floats,
    scratch: Floats,
) -> None:
    """Fill `out`, shape (M, N), from a table whose blocks hold the nodes of panels and days.

    Sharing the Shapiro delay across a day nearly halves what is read of the table. `scratch` has
    the shape of a table with one block and twice the groups.
    """
    for row in range(len(sky)):
        source = prepare(sky[row])
        upcoming, upcoming_rough = spread(0.0), False
        day, over_day, day_rough = -1, spread(0.0), False
        gradient = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
        # Each pass fits the next run before it writes its own, so that the fit's long chain of
        # dependent operations overlaps with the stores.
        for index in range(-1, len(runs)):
            polynomial, rough = upcoming, upcoming_rough
            if index + 1 < len(runs):
                run = runs[index + 1]
                if run.day != day:
                    day = run.day
                    over_day, gradient, day_rough = _fit_day(table, rates, day, source, bodies)
                s = direction(table, run.panel, source)
                if day_rough:
                    delay, upcoming_rough = shapiro(
                        table, rates, run.panel, s, source, bodies, False
                    )
                else:
                    x = run.day_centre + run.day_half_width * load(NODES, 0)
                    delay = evaluate(over_day, x) + _along_line(
                        gradient, x, table, rates, run.panel
                    )
                    upcoming_rough = False
                upcoming = fit(roemer_and_einstein(table, rates, run.panel, s, source) - delay)
                _prefetch_group(table, rates, OBSERVER, run.panel + _PANELS_AHEAD)
            if index < 0:
                continue
            if rough:
                _stamp_by_stamp(
                    table, rates, bodies, runs[index], stamps, sky[row], out[row], scratch
                )
            else:
                expand(polynomial, stamps, runs[index], out, row * out.shape[1])
