"""The two loops that fill an array with the solar delay Δτ, or its rate, from a table.

The table holds an observer's track: its position and clock terms against time. A panel is a span of
time across which one polynomial follows Δτ, and a run is consecutive time stamps in one panel.
`sky` has a record for each row of `out`. The tables and records are those of `solar_terms`.
"""

from typing import NamedTuple

import numpy as np

from baryrom.core.arrays import Floats, Record, Records
from baryrom.kernels.compiler import called, inlined, kernel
from baryrom.kernels.lanes import (
    LANE_NUMBERS,
    WIDTH,
    Lanes,
    lane_sum,
    load,
    prefetch,
    spread,
    store,
    store_some,
)
from baryrom.kernels.polynomials import NODES, evaluate, fit
from baryrom.kernels.runs import Places, expand, places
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


class _Line(NamedTuple):
    """A vector that changes steadily across a day."""

    centre: Vector
    slope: Vector


class _Day(NamedTuple):
    """The Shapiro delay Δ_S across a day, as polynomial + gradient·r; unusable if `is_rough`."""

    polynomial: Lanes
    gradient: _Line
    is_rough: bool


@inlined
def _zero_line() -> _Line:
    return _Line((0.0, 0.0, 0.0), (0.0, 0.0, 0.0))


@inlined
def _at_block(table: Floats, rates: Floats, block: int, source: Source, bodies: Records) -> Lanes:
    """Return the solar delay Δτ of Eq. 2 at the eight instants of a table's block.

    If `rates` is not empty, return the rate of Δτ instead.
    """
    s = direction(table, block, source)
    delay, _ = shapiro(table, rates, block, s, source, bodies, is_day=False)
    return roemer_and_einstein(table, rates, block, s, source) - delay


@kernel
def at_blocks(table: Floats, rates: Floats, bodies: Records, sky: Records, out: Floats) -> None:
    """Fill `out`, shape (M, N), with the solar delay Δτ of M sources, evaluated at each stamp.

    The table's blocks hold the N stamps in order. If `rates` is not empty, `out` gets the rate of
    Δτ.
    """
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
def _fit_line(values: Vector) -> _Line:
    x, y, z = values
    weights = load(_SLOPE_WEIGHTS, 0)
    return _Line(
        (lane_sum(x) / WIDTH, lane_sum(y) / WIDTH, lane_sum(z) / WIDTH),
        (lane_sum(x * weights), lane_sum(y * weights), lane_sum(z * weights)),
    )


@inlined
def _along_line(line: _Line, x: Lanes, table: Floats, rates: Floats, block: int) -> Lanes:
    """Return a line's vector at `x`, dotted with the observer's position in a table's block.

    If `rates` is not empty, the observer's velocity replaces its position.
    """
    r = vector(table, OBSERVER, block) if rates.size == 0 else vector(rates, OBSERVER, block)
    return dot(r, line.centre) + x * dot(r, line.slope)


@inlined
def _fit_day(table: Floats, rates: Floats, day: int, source: Source, bodies: Records) -> _Day:
    """Fit the Shapiro delay across a day as Δ_S = p + g·r, with p a polynomial and g a line.

    The result says if Δ_S is too rough for that. A day's block is the geocentre's, whose Δ_S has no
    daily term. A site at r adds g·(r − r_geocentre).
    """
    s = direction(table, day, source)
    delay, rough = shapiro(table, rates, day, s, source, bodies, is_day=True)
    sun, gradient = bodies[0], _zero_line()
    if sun.site_share and not rough:
        gradient = _fit_line(shapiro_gradient(table, day, s, sun.scale))
        delay -= _along_line(gradient, load(NODES, 0), table, rates, day)
        _prefetch_group(table, rates, OBSERVER, day + 1)
    _prefetch_group(table, rates, SUN, day + 1)
    return _Day(fit(delay), gradient, rough)


@inlined
def _fit_panel(
    table: Floats, rates: Floats, run: Record, day: _Day, source: Source, bodies: Records
) -> tuple[Lanes, bool]:
    """Return the polynomial for the solar delay Δτ across a run's panel, and whether it is unfit.

    The polynomial is unfit if the Shapiro delay Δ_S is too rough for it to follow.
    """
    s = direction(table, run.panel, source)
    if day.is_rough:
        delay, is_rough = shapiro(table, rates, run.panel, s, source, bodies, is_day=False)
    else:
        x = run.day_centre + run.day_half_width * load(NODES, 0)
        delay = evaluate(day.polynomial, x) + _along_line(day.gradient, x, table, rates, run.panel)
        is_rough = False
    return fit(roemer_and_einstein(table, rates, run.panel, s, source) - delay), is_rough


@inlined
def _interpolate_fields(table: Floats, panel: int, x: Lanes, block: Floats) -> None:
    """Fill `block`, a table of one block, with the fields of a panel of `table` at places `x`."""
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
    """Fill `out` with the solar delay Δτ, or its rate, evaluated at each time stamp of a run.

    This serves a run on which the delay has a cusp. The observer's track is smooth, so the track is
    interpolated instead of the delay.
    """
    source, groups = prepare(sky), len(table)
    block, block_rates = scratch[:groups], scratch[groups : groups + len(rates)]
    for stamp in range(run.start, run.stop, WIDTH):
        number = load(LANE_NUMBERS, 0) + float(stamp - run.start)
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
    """Fill `out`, shape (M, N), with the solar delay Δτ, from a polynomial for each panel of time.

    If `rates` is not empty, `out` gets the rate of Δτ. The table's blocks hold the nodes of panels
    and days. Sharing the Shapiro delay across a day nearly halves what is read of the table.
    `scratch` has the shape of a table with one block and twice the groups.
    """
    for row in range(len(sky)):
        source = prepare(sky[row])
        upcoming, upcoming_rough = spread(0.0), False
        day_block, day = -1, _Day(spread(0.0), _zero_line(), False)  # none is fitted yet
        # Each pass fits the next run before it writes its own, so that the fit's long chain of
        # dependent operations overlaps with the stores.
        for index in range(-1, len(runs)):
            polynomial, rough = upcoming, upcoming_rough
            if index + 1 < len(runs):
                run = runs[index + 1]
                if run.day != day_block:
                    day_block, day = run.day, _fit_day(table, rates, run.day, source, bodies)
                upcoming, upcoming_rough = _fit_panel(table, rates, run, day, source, bodies)
                _prefetch_group(table, rates, OBSERVER, run.panel + _PANELS_AHEAD)
            if index < 0:
                continue
            if rough:
                _stamp_by_stamp(
                    table, rates, bodies, runs[index], stamps, sky[row], out[row], scratch
                )
            else:
                expand(polynomial, stamps, runs[index], out, row * out.shape[1])
