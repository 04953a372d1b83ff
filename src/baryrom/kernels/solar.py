"""Δτ of Eq. 2, and its rate, from tables of an observer's track.

A table has shape (GROUPS, blocks, 4, 8): three groups of four fields, in seconds, at blocks of
eight instants. A block is the nodes of a panel of time or of a day, or eight consecutive stamps.
The loops are bound by memory, so each group lies apart and is read only if needed. `rates` is a
like table of time derivatives; when it is not empty, the loops give dΔτ/dt.

`sources` has a row (α, δ, μ_α cos δ, μ_δ, epoch, 1/distance) for each row of `out`, and `physics`
is (2GM/c³, the Sun's radius, 1 au, whether proper motion is linear in the angles).
"""

import math
from typing import TypeAlias

import numpy as np

from baryrom.core.arrays import Floats, Indices, ShortIntegers
from baryrom.kernels.compiler import inlined, kernel
from baryrom.kernels.elementary import log, sin_cos
from baryrom.kernels.lanes import (
    WIDTH,
    Lanes,
    any_lane,
    lane_sum,
    load,
    load_some,
    load_some_integers,
    maximum,
    prefetch,
    spread,
    sqrt,
    store,
    store_some,
    to_boundary,
    where,
)
from baryrom.kernels.polynomials import NODES, cardinal_weights, evaluate, fit

OBSERVER = 0  # r, from the barycentre to the observer; Δ_E
SUN = 1  # r_se, from the Sun to the geocentre; |r_se|
WAVEFRONT = 2  # where parallax is reckoned; the GPS time. For nearby or moving sources only
GROUPS = 3

# How a run's x are known: from its first x and step alone; with 32-bit departures from those, which
# halves what is read; or from `x` itself.
EVEN, NEARLY_EVEN, UNEVEN = range(3)

Vector: TypeAlias = tuple[Lanes, Lanes, Lanes]
Source: TypeAlias = tuple[
    tuple[float, float, float],  # ŝ at the epoch
    tuple[float, float, float],  # dŝ/dt
    tuple[float, float, float, float, float, float],  # its row of `sources`
    tuple[float, float, float, float],  # `physics`
]

# A run is a stretch of consecutive stamps within one panel, and x is a stamp's place in its panel,
# within [−1, 1].
Stamps: TypeAlias = tuple[
    Indices,  # for each run: start, stop, its panel's block, kind, its day's block
    Floats,  # and: first x, step, unit of departures; its panel's centre and half-width in the day
    ShortIntegers,  # for each stamp: its departure
    Floats,  # for each stamp: x
]

SCRATCH = (2 * GROUPS, 2, 4, WIDTH)
_STAMPS_AHEAD, _PANELS_AHEAD = 512, 3  # how far the panel loop prefetches
_COUNTING = np.arange(float(WIDTH))

# A polynomial follows the Shapiro delay to 1e-12 s, across a panel or across a day, unless the ray
# comes within this many solar radii of the Sun's centre.
_PANEL_RADII, _DAY_RADII = 1.25, 7.0


@inlined
def _place(table: Floats, group: int, block: int, field: int) -> int:
    return ((group * table.shape[1] + block) * 4 + field) * WIDTH


@inlined
def _vector(table: Floats, group: int, block: int) -> Vector:
    start = _place(table, group, block, 0)
    return load(table, start), load(table, start + WIDTH), load(table, start + 2 * WIDTH)


@inlined
def _scalar(table: Floats, group: int, block: int) -> Lanes:
    return load(table, _place(table, group, block, 3))


@inlined
def _dot(a: Vector, b: Vector) -> Lanes:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _source(sources: Floats, row: int, physics: Floats) -> Source:
    ra, dec, pmra, pmdec = sources[row, 0], sources[row, 1], sources[row, 2], sources[row, 3]
    sin_ra, cos_ra, sin_dec, cos_dec = math.sin(ra), math.cos(ra), math.sin(dec), math.cos(dec)
    return (
        (cos_dec * cos_ra, cos_dec * sin_ra, sin_dec),
        (
            -pmra * sin_ra - pmdec * sin_dec * cos_ra,
            pmra * cos_ra - pmdec * sin_dec * sin_ra,
            pmdec * cos_dec,
        ),
        (ra, dec, pmra, pmdec, sources[row, 4], sources[row, 5]),
        (physics[0], physics[1], physics[2], physics[3]),
    )


@inlined
def _direction(table: Floats, block: int, source: Source) -> Vector:
    """ŝ at the instants of a block."""
    (x, y, z), motion, (ra, dec, pmra, pmdec, epoch, _), physics = source
    if pmra == 0 and pmdec == 0:
        return spread(x), spread(y), spread(z)
    elapsed = _scalar(table, WAVEFRONT, block) - epoch
    if physics[3]:
        sin_dec, cos_dec = sin_cos(dec + pmdec * elapsed)
        sin_ra, cos_ra = sin_cos(ra + pmra * elapsed / maximum(cos_dec, 1e-16))
        return cos_dec * cos_ra, cos_dec * sin_ra, sin_dec
    shrink = 1.0 / sqrt(1.0 + (pmra * pmra + pmdec * pmdec) * elapsed * elapsed)
    return (
        (x + motion[0] * elapsed) * shrink,
        (y + motion[1] * elapsed) * shrink,
        (z + motion[2] * elapsed) * shrink,
    )


@inlined
def _roemer_and_einstein(
    table: Floats, rates: Floats, block: int, s: Vector, source: Source
) -> Lanes:
    """Δ_R + Δ_E with parallax, or its rate, at the instants of a block."""
    _, motion, (_, _, pmra, pmdec, _, inverse_distance), _ = source
    if rates.size == 0:
        total = _dot(_vector(table, OBSERVER, block), s) + _scalar(table, OBSERVER, block)
        if inverse_distance != 0:
            front = _vector(table, WAVEFRONT, block)
            along = _dot(front, s)
            total -= 0.5 * inverse_distance * (_dot(front, front) - along * along)
        return total

    total = _dot(_vector(rates, OBSERVER, block), s) + _scalar(rates, OBSERVER, block)
    if pmra != 0 or pmdec != 0:
        total += _dot(_vector(table, OBSERVER, block), motion)
    if inverse_distance != 0:
        front, drift = _vector(table, WAVEFRONT, block), _vector(rates, WAVEFRONT, block)
        total -= inverse_distance * (_dot(front, drift) - _dot(front, s) * _dot(drift, s))
    return total


@inlined
def _shapiro(
    table: Floats, rates: Floats, block: int, s: Vector, source: Source, radii: float
) -> tuple[Lanes, bool]:
    """Δ_S or its rate at a block's instants, and whether a ray is within `radii` of the Sun."""
    _, motion, _, (scale, radius, au, _) = source
    from_sun = _vector(table, SUN, block)
    distance, along = _scalar(table, SUN, block), _dot(from_sun, s)
    argument = along + distance  # of the logarithm in Eq. 4; b²/2|r_se| near the Sun

    close = any_lane(argument * distance < 0.5 * (radii * radius) ** 2)
    miss, impact, depth = s, distance, spread(0.0)
    if close:  # Eq. 5, in the lanes whose impact parameter b is below the radius
        miss = from_sun[0] - along * s[0], from_sun[1] - along * s[1], from_sun[2] - along * s[2]
        impact = where(along < 0.0, sqrt(_dot(miss, miss)), radius)
        depth = maximum(1.0 - impact * (1 / radius), 0.0)
        argument = where(impact < radius, along + sqrt(radius * radius + along * along), argument)
    if rates.size == 0:
        return -scale * (log(argument * (1 / au)) - 2.0 * depth), close

    velocity = _vector(rates, SUN, block)
    along_rate = _dot(velocity, s) + _dot(from_sun, motion)
    bracket_rate = (along_rate + _scalar(rates, SUN, block)) / argument
    if close:
        impact_rate = _dot(miss, velocity) / maximum(impact, 1e-300)
        inside = along_rate / (argument - along) + impact_rate * (2 / radius)
        bracket_rate = where(impact < radius, inside, bracket_rate)
    return -scale * bracket_rate, close


@inlined
def _at_block(table: Floats, rates: Floats, block: int, source: Source) -> Lanes:
    """Δτ or its rate at the instants of a block."""
    s = _direction(table, block, source)
    shapiro, _ = _shapiro(table, rates, block, s, source, _PANEL_RADII)
    return _roemer_and_einstein(table, rates, block, s, source) - shapiro


@kernel
def at_blocks(table: Floats, rates: Floats, sources: Floats, physics: Floats, out: Floats) -> None:
    """Fill `out`, shape (M, N), from a table whose blocks hold the N stamps in order."""
    stamps = out.shape[1]
    for row in range(sources.shape[0]):
        source = _source(sources, row, physics)
        for block in range(table.shape[1]):
            values = _at_block(table, rates, block, source)
            store_some(out, row * stamps + block * WIDTH, stamps - block * WIDTH, values)


@inlined
def _places(stamps: Stamps, run: int, kind: int, stamp: int, count: int, number: Lanes) -> Lanes:
    """x of `count` stamps from `stamp`, which are the `number`th of their run."""
    _, spacing, departures, x = stamps
    if kind == UNEVEN:
        return load_some(x, stamp, count)
    even = number * spacing[run, 1] + spacing[run, 0]
    if kind == EVEN:
        return even
    return load_some_integers(departures, stamp, count) * spacing[run, 2] + even


@inlined
def _expand(polynomial: Lanes, stamps: Stamps, run: int, kind: int, out: Floats, base: int) -> None:
    """Write the polynomial at a run's stamps, in whole cache lines but for the two ends."""
    stamp, stop = stamps[0][run, 0], stamps[0][run, 1]
    count, number = min(to_boundary(out, base + stamp), stop - stamp), load(_COUNTING, 0)
    x = _places(stamps, run, kind, stamp, count, number)
    store_some(out, base + stamp, count, evaluate(polynomial, x))
    stamp += count
    number += float(count)
    while stamp + WIDTH <= stop:
        prefetch(out, base + stamp + _STAMPS_AHEAD)
        if kind == NEARLY_EVEN:
            prefetch(stamps[2], stamp + _STAMPS_AHEAD)
        x = _places(stamps, run, kind, stamp, WIDTH, number)
        store(out, base + stamp, evaluate(polynomial, x))
        stamp += WIDTH
        number += float(WIDTH)
    x = _places(stamps, run, kind, stamp, stop - stamp, number)
    store_some(out, base + stamp, stop - stamp, evaluate(polynomial, x))


@inlined
def _prefetch_group(table: Floats, rates: Floats, group: int, block: int) -> None:
    for field in range(4):
        if rates.size == 0 or group == SUN:
            prefetch(table, _place(table, group, block, field))
        if rates.size != 0:
            prefetch(rates, _place(rates, group, block, field))


@inlined
def _fit_fields(table: Floats, panel: int, scratch: Floats) -> None:
    """Put each field's polynomial into block 1 of `scratch`."""
    for group in range(len(scratch)):
        for field in range(4):
            polynomial = fit(load(table, _place(table, group, panel, field)))
            store(scratch, _place(scratch, group, 1, field), polynomial)


@inlined
def _evaluate_fields(scratch: Floats, x: Lanes) -> None:
    """Put the values of the polynomials in block 1 into block 0."""
    for group in range(len(scratch)):
        for field in range(4):
            polynomial = load(scratch, _place(scratch, group, 1, field))
            store(scratch, _place(scratch, group, 0, field), evaluate(polynomial, x))


@kernel
def over_panels(
    table: Floats,
    rates: Floats,
    stamps: Stamps,
    sources: Floats,
    physics: Floats,
    out: Floats,
    scratch: Floats,
) -> None:
    """Fill `out`, shape (M, N), from a table whose blocks hold the nodes of panels and days.

    The Shapiro delay has no daily term, so away from the Sun one polynomial serves a whole day,
    which nearly halves what is read of the table. `scratch` has the shape SCRATCH.
    """
    runs, spacing, _, x = stamps
    track, track_rates = scratch[:GROUPS], scratch[GROUPS : GROUPS + len(rates)]
    for row in range(sources.shape[0]):
        source = _source(sources, row, physics)
        base = row * out.shape[1]
        upcoming, upcoming_rough = spread(0.0), False
        day, over_day, day_rough = -1, spread(0.0), False
        # Each pass fits the next run before it writes its own, so that the fit's long chain of
        # dependent operations overlaps with the stores.
        for run in range(-1, len(runs)):
            polynomial, rough = upcoming, upcoming_rough
            if run + 1 < len(runs):
                if runs[run + 1, 4] != day:
                    day = runs[run + 1, 4]
                    s = _direction(table, day, source)
                    shapiro, day_rough = _shapiro(table, rates, day, s, source, _DAY_RADII)
                    over_day = fit(shapiro)
                    _prefetch_group(table, rates, SUN, day + 1)
                panel = runs[run + 1, 2]
                s = _direction(table, panel, source)
                if day_rough:
                    shapiro, upcoming_rough = _shapiro(table, rates, panel, s, source, _PANEL_RADII)
                else:
                    within_day = spacing[run + 1, 3] + spacing[run + 1, 4] * load(NODES, 0)
                    shapiro, upcoming_rough = evaluate(over_day, within_day), False
                upcoming = fit(_roemer_and_einstein(table, rates, panel, s, source) - shapiro)
                _prefetch_group(table, rates, OBSERVER, panel + _PANELS_AHEAD)
            if run < 0:
                continue
            start, stop, panel, kind = runs[run, 0], runs[run, 1], runs[run, 2], runs[run, 3]
            if rough:  # the delay has a cusp but the track is smooth, so interpolate that
                _fit_fields(table, panel, track)
                _fit_fields(rates, panel, track_rates)
                for stamp in range(start, stop, WIDTH):
                    places = load_some(x, stamp, stop - stamp)
                    _evaluate_fields(track, places)
                    _evaluate_fields(track_rates, places)
                    values = _at_block(track, track_rates, 0, source)
                    store_some(out, base + stamp, stop - stamp, values)
            elif kind == EVEN:  # a constant kind gives each its own loop
                _expand(polynomial, stamps, run, EVEN, out, base)
            elif kind == NEARLY_EVEN:
                _expand(polynomial, stamps, run, NEARLY_EVEN, out, base)
            else:
                _expand(polynomial, stamps, run, UNEVEN, out, base)


@kernel
def interpolate(table: Floats, panels: Indices, x: Floats, out: Floats) -> None:
    """From a table at the nodes of panels, fill `out`, a table at the stamps (panels[i], x[i])."""
    for stamp in range(x.size):
        weights = cardinal_weights(x[stamp])
        for group in range(GROUPS):
            for field in range(4):
                level = table[group, panels[stamp], field, 0]
                changes = load(table, _place(table, group, panels[stamp], field)) - level
                out[group, stamp // WIDTH, field, stamp % WIDTH] = level + lane_sum(
                    weights * changes
                )
