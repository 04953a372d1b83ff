"""Kepler's equation (Eq. 8) and the Blandford-Teukolsky delay (Eq. 7).

An `orbits` array has a row (period, asini, ecc, argp, tp, gamma) for each row of `out`.
"""

import math
from typing import TypeAlias

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.kernels.compiler import inlined, kernel
from baryrom.kernels.elementary import (
    MANTISSA_BITS,
    TWO_PI,
    bits_of,
    horner,
    log,
    rough_exp,
    trigonometry,
)
from baryrom.kernels.lanes import (
    WIDTH,
    Lanes,
    any_lane,
    bits_add,
    bits_and,
    bits_left,
    bits_or,
    bits_right,
    copysign,
    exact_fma,
    lane,
    lane_low_bits,
    lane_max,
    lane_sum,
    load,
    load_some,
    magnitude,
    maximum,
    nearest,
    spread,
    sqrt,
    store,
    store_some,
    table_columns,
    to_boundary,
    where,
)
from baryrom.kernels.polynomials import NODES, fit

Shape: TypeAlias = tuple[float, float, float, float, float]
Clock: TypeAlias = tuple[float, float, float]

_CELL_BITS = 4  # the table of Δ_B has 2^4 cells for each doubling of the distance from periastron
_CELL_SHIFT = MANTISSA_BITS - _CELL_BITS
_WITHIN_CELL = (1 << _CELL_SHIFT) - 1
_HALF_CELL = 1 << (_CELL_SHIFT - 1)
_ONE = bits_of(1.0)
TABLE_ROWS = 2048  # enough for 1 − e down to 1e-12
_STAMPS_TO_REPAY_A_ROW = 6


@inlined
def _solve(mean: Lanes, ecc: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """E, sin E and 1 − cos E for 0 ≤ M ≲ π.

    Markley (1995), Celest. Mech. Dyn. Astron. 63, 101: the root of a cubic is within 5e-4 of E for
    every 0 ≤ e < 1, and one fifth-order step takes it to rounding. Nothing iterates.
    """
    gap = 1.0 - ecc
    alpha = (3 * math.pi**2 + 1.6 * math.pi * (math.pi - mean) * (1.0 / (1.0 + ecc))) * (
        1 / (math.pi**2 - 6)
    )
    d = 3.0 * gap + alpha * ecc
    q = 2.0 * alpha * d * gap - mean * mean
    r = 3.0 * alpha * d * (d - gap) * mean + mean * mean * mean
    w = rough_exp(log(r + sqrt(q * q * q + r * r)) * (2 / 3))
    cubic = w * w + w * q + q * q
    start = (2.0 * r * w + mean * cubic) / (d * cubic)

    sine, versine, excess = trigonometry(start)
    miss = mean - gap * start - ecc * excess
    first, second, third = gap + ecc * versine, 0.5 * ecc * sine, ecc * (1.0 - versine) * (1 / 6)
    step = miss * first / (first * first + miss * second)
    step = miss / (first + step * (second + step * third))
    step = miss / (first + step * (second + step * (third - step * second * (1 / 12))))

    square = step * step
    step_sine, step_versine = step - step * square * (1 / 6), square * (0.5 - square * (1 / 24))
    cosine = 1.0 - versine
    return (
        start + step,
        sine + (cosine * step_sine - sine * step_versine),
        versine + (sine * step_sine + cosine * step_versine),
    )


@kernel
def anomalies(turns: Floats, ecc: Floats, anomaly: Floats, sine: Floats, cosine: Floats) -> None:
    """E within ±π, sin E and cos E at the mean anomalies 2π · turns; all of one shape (N,)."""
    for start in range(0, turns.size, WIDTH):
        count = turns.size - start
        phase = load_some(turns, start, count)
        phase -= nearest(phase)
        angle, sin_e, versine = _solve(TWO_PI * magnitude(phase), load_some(ecc, start, count))
        store_some(anomaly, start, count, copysign(angle, phase))
        store_some(sine, start, count, copysign(sin_e, phase))
        store_some(cosine, start, count, 1.0 - versine)


@inlined
def _shape(orbits: Floats, row: int) -> Shape:
    period, asini, ecc, argp = orbits[row, 0], orbits[row, 1], orbits[row, 2], orbits[row, 3]
    minor = asini * math.cos(argp) * math.sqrt((1 - ecc) * (1 + ecc))
    return asini * math.sin(argp), minor, orbits[row, 5], ecc, TWO_PI / period


@inlined
def _delay(sine: Lanes, versine: Lanes, shape: Shape) -> Lanes:
    """Eq. 7, written with 1 − cos E so that it keeps its digits at periastron."""
    major, minor, gamma, ecc, motion = shape
    delay = major * ((1 - ecc) - versine) + (minor + gamma) * sine
    speed = motion * (minor * (1.0 - versine) - major * sine) / ((1 - ecc) + ecc * versine)
    return delay * (1.0 - speed)


@inlined
def _clock(orbits: Floats, row: int) -> Clock:
    """The period, its inverse, and a periastron passage within one period of time zero."""
    period = orbits[row, 0]
    return period, 1 / period, np.fmod(orbits[row, 4], period)


@inlined
def _phase(times: Lanes, clock: Clock) -> Lanes:
    """Turns from the nearest periastron. Whole orbits are taken off without rounding."""
    period, frequency, passage = clock
    whole = nearest((times - passage) * frequency)
    return (exact_fma(whole, -period, times) - passage) * frequency


@inlined
def _octave(ecc: float) -> float:
    """How far from periastron, in turns, E(M) has its nearest complex singularity (at most ¼).

    Cells are graded on this scale, which keeps each one small beside its distance from it.
    """
    root = math.sqrt((1 - ecc) * (1 + ecc))
    if root < 0.01:
        return root**3 / (3 * TWO_PI)
    return min(0.25, (math.log((1 + root) / max(ecc, 1e-9)) - root) / TWO_PI)


@inlined
def _tabulate(shape: Shape, octave: float, cells: int, table: Floats) -> None:
    """Rows 2k and 2k + 1: Δ_B's polynomial in cell k after periastron, and in cell k before."""
    for cell in range(cells):
        edge = bits_add(spread(1.0), cell << _CELL_SHIFT)
        half = bits_add(edge, _HALF_CELL) - edge
        mean = ((edge - 1.0) + half * (load(NODES, 0) + 1.0)) * (TWO_PI * octave)
        _, sine, versine = _solve(mean, spread(shape[3]))
        store(table, 2 * cell * WIDTH, sine)
        store(table, (2 * cell + 1) * WIDTH, versine)
    for cell in range(cells):  # two short loops overlap their passes better than one long one
        sine, versine = load(table, 2 * cell * WIDTH), load(table, (2 * cell + 1) * WIDTH)
        store(table, 2 * cell * WIDTH, fit(_delay(sine, versine, shape)))
        store(table, (2 * cell + 1) * WIDTH, fit(_delay(0.0 - sine, versine, shape)))


@inlined
def _look_up(times: Lanes, clock: Clock, octaves_a_turn: float, table: Floats) -> Lanes:
    """Δ_B from the table.

    A double is itself a graded grid, so the cell and the place within it are read off the bits of
    1 + |phase|/octave. The phase's sign bit picks between a cell's two rows.
    """
    phase = _phase(times, clock)
    graded = magnitude(phase) * octaves_a_turn + 1.0
    x = 2.0 * bits_or(bits_left(bits_and(graded, _WITHIN_CELL), _CELL_BITS), _ONE) - 3.0
    cell = bits_right(bits_add(graded, -_ONE), _CELL_SHIFT)
    rows = bits_or(bits_or(bits_left(cell, 1), bits_right(phase, 63)), _ONE)

    later = rows != lane(rows, 0)
    if any_lane(where(later, rows, lane(rows, WIDTH - 1)) != lane(rows, WIDTH - 1)):
        return horner(table_columns(table, rows), x)
    # Close stamps lie in one cell or two, and picking between two rows beats transposing eight.
    first, last = lane_low_bits(rows, 0), lane_low_bits(rows, WIDTH - 1)
    total = where(later, table[last, WIDTH - 1], table[first, WIDTH - 1])
    for power in range(WIDTH - 2, -1, -1):
        total = total * x + where(later, table[last, power], table[first, power])
    return total


@kernel
def delays(orbits: Floats, times: Floats, out: Floats, table: Floats) -> None:
    """Fill `out`, shape (M, N), with Δ_B. `table` is scratch of shape (TABLE_ROWS, 8).

    Every time must lie within 2^40 periods of zero, which keeps each phase within the table.
    """
    for row in range(orbits.shape[0]):
        shape, clock, base = _shape(orbits, row), _clock(orbits, row), row * times.size
        octave = _octave(shape[3])
        mantissa, exponent = math.frexp(1 + 0.501 / octave)
        cells = int((exponent - 2 + 2 * mantissa) * (1 << _CELL_BITS)) + 1
        if 2 * cells > TABLE_ROWS or times.size < 2 * cells * _STAMPS_TO_REPAY_A_ROW:
            for start in range(0, times.size, WIDTH):
                phase = _phase(load_some(times, start, times.size - start), clock)
                _, sine, versine = _solve(TWO_PI * magnitude(phase), spread(shape[3]))
                values = _delay(copysign(sine, phase), versine, shape)
                store_some(out, base + start, times.size - start, values)
            continue

        _tabulate(shape, octave, cells, table)
        start, count = 0, to_boundary(out, base)
        while start < times.size:  # two passes: the head and the body, then the tail
            some = _look_up(load_some(times, start, count), clock, 1 / octave, table)
            store_some(out, base + start, count, some)
            start += count
            while start + WIDTH <= times.size:
                store(out, base + start, _look_up(load(times, start), clock, 1 / octave, table))
                start += WIDTH
            count = times.size - start


@kernel
def largest_magnitude(values: Floats) -> float:
    """max |values|, or NaN if any is NaN or infinite."""
    largest, poison = spread(0.0), spread(0.0)
    for start in range(0, values.size, WIDTH):
        some = load_some(values, start, values.size - start)
        largest = maximum(largest, magnitude(some))
        poison += some - some
    return lane_max(largest) + lane_sum(poison)
