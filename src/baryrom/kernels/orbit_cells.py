"""How an orbit's table is laid out, and how the binary delay Δ_B is read from it.

Time is cut into even spans, and each half of the orbit into cells that shrink towards periastron. A
cell of a span has TERMS rows: the polynomials in phase that multiply 1, τ, τ² and τ³, where τ runs
from −1 to 1 across the span.
"""

import math
from typing import NamedTuple

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.kernels.compiler import inlined
from baryrom.kernels.elementary import MANTISSA_BITS, TWO_PI, bits_of, horner
from baryrom.kernels.lanes import (
    WIDTH,
    Lanes,
    any_lane,
    bits_add,
    bits_and,
    bits_left,
    bits_or,
    bits_right,
    floor,
    lane,
    lane_low_bits,
    load,
    magnitude,
    maximum,
    minimum,
    spread,
    transposed,
    where,
)

TERMS = 4
LEFT_OUT = 1e300  # what a cell holds if its stamps must go to the model
_HALF_ORBIT = 0.501  # turns, with room for rounding
_ONE = bits_of(1.0)


class Layout(NamedTuple):
    cell_bits: int  # there are 2^cell_bits cells for each doubling of 1 + grading · |phase|
    grading: float
    cells: int  # in a whole orbit, those after and before periastron in turn
    start: float  # of the first span, from the orbit's epoch
    width: float  # of a span
    spans: int
    terms: int  # how many powers of τ matter; zero if there is no table
    has_gaps: bool  # whether any cell is LEFT_OUT


@inlined
def _octave(ecc: float) -> float:
    """Return the distance from periastron to the nearest complex singularity of Kepler's E(M).

    It is in turns, and at most ½. A table's cells are graded on this scale, which keeps each one
    small beside its distance from the singularity.
    """
    root = math.sqrt((1 - ecc) * (1 + ecc))
    if root < 0.01:
        return root**3 / (3 * TWO_PI)
    return min(_HALF_ORBIT, (math.log((1 + root) / max(ecc, 1e-9)) - root) / TWO_PI)


@inlined
def edge(cell: int, cell_bits: int) -> float:
    """Return 1 + grading · |phase| at the inner edge of a table's cell, counted from periastron.

    `cell` counts the cells of one half of the orbit.
    """
    return lane(bits_add(spread(1.0), cell << (MANTISSA_BITS - cell_bits)), 0)


@inlined
def lay_out(
    ecc: float, cell_bits: int, start: float, end: float, spans: int, terms: int, has_gaps: bool
) -> Layout:
    """Return a table's layout: cells graded for `ecc`, and even spans from `start` to `end`."""
    mantissa, exponent = math.frexp(1 + _HALF_ORBIT / _octave(ecc))
    half = math.ceil((exponent - 2 + 2 * mantissa) * (1 << cell_bits))
    grading = (edge(half, cell_bits) - 1) / _HALF_ORBIT
    width = (end - start) / spans
    return Layout(cell_bits, grading, 2 * half, start, width, spans, terms, has_gaps)


@inlined
def stride(terms: int) -> int:
    """Return how many rows of an orbit's table each cell takes, for so many terms in time."""
    return 1 if terms == 1 else TERMS


@inlined
def _locate(layout: Layout, phase: Lanes) -> tuple[Lanes, Lanes]:
    """Return the table cell of each orbital phase, and the place x within ±1 across that cell.

    The cell's number is an integer in the lane's bits. A double is itself a graded grid, so both
    are read off the bits of 1 + grading · |phase|. Its exponent and first `cell_bits` bits count
    the cells from periastron, and the rest give x.
    """
    shift = MANTISSA_BITS - layout.cell_bits
    graded = magnitude(phase) * layout.grading + 1.0
    last_bits = bits_and(graded, (1 << shift) - 1)
    one_to_two = bits_or(bits_left(last_bits, layout.cell_bits), _ONE)
    x = 2.0 * one_to_two - 3.0
    from_periastron = bits_right(bits_add(graded, -_ONE), shift)
    is_before = bits_right(phase, 63)  # the sign bit
    return bits_or(bits_left(from_periastron, 1), is_before), x


@inlined
def _row(table: Floats, rows: Lanes, tau: Lanes, index: int, terms: int) -> Lanes:
    """Return the tabulated delay's coefficients in orbital phase, for the stamp in lane `index`."""
    first = lane_low_bits(rows, index) * WIDTH
    polynomial = load(table, first + (terms - 1) * WIDTH)
    for term in range(terms - 2, -1, -1):
        polynomial = polynomial * lane(tau, index) + load(table, first + term * WIDTH)
    return polynomial


@inlined
def _in_one_cell(table: Floats, row: int, x: Lanes) -> Lanes:
    """Return the polynomial in one row of an orbit's table, evaluated at eight points x."""
    total = spread(table[np.uint64(row), WIDTH - 1])
    for power in range(WIDTH - 2, -1, -1):
        total = total * x + table[np.uint64(row), power]
    return total


@inlined
def look_up(table: Floats, layout: Layout, terms: int, phase: Lanes, elapsed: Lanes) -> Lanes:
    """Return the binary delay Δ_B from an orbit's table, at eight phases and elapsed times.

    `terms` is `layout.terms`, passed as a constant so that each value gets its own loop.
    """
    cells, x = _locate(layout, phase)
    # `rows` has the number of each stamp's first row of the table, in the low bits of a double.
    tau = spread(0.0)
    if terms == 1:
        rows = bits_or(cells, _ONE)
    else:
        spans = (elapsed - layout.start) * (1 / layout.width)
        span = minimum(maximum(floor(spans), 0.0), layout.spans - 1)
        tau = 2.0 * (spans - span) - 1.0
        # Adding 2^52 to a whole number leaves it in the low bits. The shift multiplies by TERMS.
        rows = bits_add(span * float(layout.cells * TERMS) + 2.0**52, bits_left(cells, 2))

    # Close stamps lie in one cell or two, and picking between two rows beats transposing eight.
    later, first = rows != lane(rows, 0), lane_low_bits(rows, 0)
    if not any_lane(later):
        total = _in_one_cell(table, first + terms - 1, x)
        for term in range(terms - 2, -1, -1):
            total = total * tau + _in_one_cell(table, first + term, x)
        return total
    if terms == 1 and not any_lane(
        where(later, rows, lane(rows, WIDTH - 1)) != lane(rows, WIDTH - 1)
    ):
        last = lane_low_bits(rows, WIDTH - 1)
        total = where(later, table[last, WIDTH - 1], table[first, WIDTH - 1])
        for power in range(WIDTH - 2, -1, -1):
            total = total * x + where(later, table[last, power], table[first, power])
        return total
    polynomials = (
        _row(table, rows, tau, 0, terms),
        _row(table, rows, tau, 1, terms),
        _row(table, rows, tau, 2, terms),
        _row(table, rows, tau, 3, terms),
        _row(table, rows, tau, 4, terms),
        _row(table, rows, tau, 5, terms),
        _row(table, rows, tau, 6, terms),
        _row(table, rows, tau, 7, terms),
    )
    return horner(transposed(polynomials), x)
