"""A table of one orbit's Δ_B, in polynomials of the orbital phase and of time.

Time is cut into even spans, and each half of the orbit into cells that shrink towards periastron.
A cell of a span has TERMS rows: the polynomials in phase that multiply 1, τ, τ² and τ³, where τ
runs from −1 to 1 across the span. The sizes are found by trial, so any model can be tabulated.
"""

import math
from typing import NamedTuple

import numpy as np

from baryrom.core.arrays import Floats, Record
from baryrom.kernels.compiler import called, inlined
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
    lane_max,
    load,
    magnitude,
    maximum,
    minimum,
    spread,
    store,
    transposed,
    where,
)
from baryrom.kernels.orbit_models import Extras, model_delays
from baryrom.kernels.polynomials import NODES, fit

TERMS = 4
_TAU = np.cos(np.pi * np.arange(TERMS, -1, -1) / TERMS)  # where a span is sampled

# Values at _TAU to the cubic's coefficients; and, last, to that of T₄(τ), which it leaves out.
_TO_CHEBYSHEV = np.linalg.inv(np.polynomial.chebyshev.chebvander(_TAU, TERMS))
_TO_POWERS = np.vstack(
    [
        [[1, 0, -1, 0], [0, 1, 0, -3], [0, 0, 2, 0], [0, 0, 0, 4]] @ _TO_CHEBYSHEV[:4],
        _TO_CHEBYSHEV[4],
    ]
)

# The largest last Chebyshev coefficient allowed. In phase, the error is a fraction of it.
_PHASE_TOLERANCE_S, _TIME_TOLERANCE_S = 1.5e-10, 4e-11
_HALF_ORBIT = 0.501  # turns, with room for rounding
_STAMPS_TO_REPAY_A_SOLUTION = 1.5  # of the model, at a node
_ONE = bits_of(1.0)


class Layout(NamedTuple):
    cell_bits: int  # there are 2^cell_bits cells for each doubling of 1 + grading · |phase|
    grading: float
    cells: int  # in a whole orbit, those after and before periastron in turn
    start: float  # of the first span, from the orbit's epoch
    width: float  # of a span
    spans: int
    terms: int  # how many powers of τ matter; zero if there is no table


@inlined
def _octave(ecc: float) -> float:
    """How far from periastron, in turns, E(M) has its nearest complex singularity (at most ½).

    Cells are graded on this scale, which keeps each one small beside its distance from it.
    """
    root = math.sqrt((1 - ecc) * (1 + ecc))
    if root < 0.01:
        return root**3 / (3 * TWO_PI)
    return min(_HALF_ORBIT, (math.log((1 + root) / max(ecc, 1e-9)) - root) / TWO_PI)


@inlined
def _edge(cell: int, cell_bits: int) -> float:
    """1 + grading · |phase| at the inner edge of a cell of one half of the orbit."""
    return lane(bits_add(spread(1.0), cell << (MANTISSA_BITS - cell_bits)), 0)


@inlined
def _lay_out(
    ecc: float, cell_bits: int, start: float, end: float, spans: int, terms: int
) -> Layout:
    mantissa, exponent = math.frexp(1 + _HALF_ORBIT / _octave(ecc))
    half = math.ceil((exponent - 2 + 2 * mantissa) * (1 << cell_bits))
    grading = (_edge(half, cell_bits) - 1) / _HALF_ORBIT
    return Layout(cell_bits, grading, 2 * half, start, (end - start) / spans, spans, terms)


@inlined
def _stride(terms: int) -> int:
    """The rows for each cell."""
    return 1 if terms == 1 else TERMS


@called
def _fill(
    orbit: Record, extras: Extras, layout: Layout, table: Floats, work: Floats
) -> tuple[float, float, int]:
    """Fill the table. Return the errors in phase and in time over those allowed, and `terms`."""
    samples = 1 if layout.terms == 1 else TERMS + 1
    batch = work.shape[1] // (2 * samples * WIDTH) * 2
    seventh, fourth, higher = 0.0, spread(0.0), spread(0.0)
    for span in range(layout.spans):
        for first in range(0, layout.cells, batch):
            count = min(batch, layout.cells - first)
            for index in range(count):
                cell = first + index
                inner = _edge(cell // 2, layout.cell_bits)
                half = (_edge(cell // 2 + 1, layout.cell_bits) - inner) / 2
                graded = (inner - 1.0) + half * (load(NODES, 0) + 1.0)
                for sample in range(samples):
                    at = (index * samples + sample) * WIDTH
                    elapsed = layout.start + layout.width * (span + (_TAU[sample] + 1) / 2)
                    store(work, at, graded * ((1 - 2 * (cell % 2)) / layout.grading))
                    store(work, work.shape[1] + at, spread(elapsed))
            model_delays(orbit, extras, work, count * samples * WIDTH, samples * WIDTH)

            for index in range(count):
                row = (span * layout.cells + first + index) * _stride(layout.terms)
                level = load(work, index * samples * WIDTH)
                for term in range(samples):
                    values = spread(0.0)
                    for sample in range(1, samples):
                        change = load(work, (index * samples + sample) * WIDTH) - level
                        values += _TO_POWERS[term, sample] * change
                    if term == TERMS:
                        fourth = maximum(fourth, magnitude(values))
                        continue
                    polynomial = fit(values + level if term == 0 else values)
                    store(table, (row + term) * WIDTH, polynomial)
                    seventh = max(seventh, abs(lane(polynomial, WIDTH - 1)) / 64)
                    if term > 1:
                        higher = maximum(higher, magnitude(values))
        if seventh > _PHASE_TOLERANCE_S or lane_max(fourth) > _TIME_TOLERANCE_S:
            break
    terms = TERMS if lane_max(higher) > _TIME_TOLERANCE_S / 2 else min(samples, 2)
    return seventh / _PHASE_TOLERANCE_S, lane_max(fourth) / _TIME_TOLERANCE_S, terms


@inlined
def tabulate(
    orbit: Record,
    extras: Extras,
    span: tuple[float, float],
    stamps: int,
    table: Floats,
    work: Floats,
) -> Layout:
    """Refine a table for the barycentric times in `span`, until it serves or would not repay."""
    start, end = span[0] - orbit.epoch, span[1] - orbit.epoch
    ecc = min(max(orbit.ecc + orbit.edot * start, orbit.ecc + orbit.edot * end, 0.0), 1 - 1e-15)
    cell_bits = 2 if orbit.asini < 0.1 else 3 if orbit.asini < 20 else 4  # a first guess
    terms, samples = (TERMS, TERMS + 1) if orbit.steady_for else (1, 1)
    spans = 1 + int(min((end - start) / orbit.steady_for, 1e6)) if orbit.steady_for else 1
    while True:
        layout = _lay_out(ecc, cell_bits, start, end, spans, terms)
        cells = spans * layout.cells
        solutions = cells * samples * WIDTH
        if cells * _stride(terms) > len(table) or solutions * _STAMPS_TO_REPAY_A_SOLUTION > stamps:
            return Layout(0, 0.0, 0, 0.0, 0.0, 0, 0)
        in_phase, in_time, needed = _fill(orbit, extras, layout, table, work)
        if in_phase <= 1 and in_time <= 1:
            return _lay_out(ecc, cell_bits, start, end, spans, needed)
        if not in_phase <= 1:  # the error falls as the seventh power of the cells' size
            cell_bits += 1 + int(math.log2(min(in_phase, 1e9)) / 7)
        if in_time > 1:  # and as the fourth power of the spans'
            spans = 1 + int(spans * 1.05 * min(in_time, 1e12) ** 0.25)


@inlined
def _row(table: Floats, rows: Lanes, tau: Lanes, index: int, terms: int) -> Lanes:
    """The polynomial in phase for the stamp in one lane."""
    first = lane_low_bits(rows, index) * WIDTH
    polynomial = load(table, first + (terms - 1) * WIDTH)
    for term in range(terms - 2, -1, -1):
        polynomial = polynomial * lane(tau, index) + load(table, first + term * WIDTH)
    return polynomial


@inlined
def _in_one_cell(table: Floats, row: int, x: Lanes) -> Lanes:
    total = spread(table[np.uint64(row), WIDTH - 1])
    for power in range(WIDTH - 2, -1, -1):
        total = total * x + table[np.uint64(row), power]
    return total


@inlined
def look_up(table: Floats, layout: Layout, terms: int, phase: Lanes, elapsed: Lanes) -> Lanes:
    """Δ_B from the table. `terms` is the layout's, as a constant that gives each its own loop.

    A double is itself a graded grid, so the cell and the place within it are read off the bits of
    1 + grading · |phase|. The phase's sign bit picks between the two halves of the orbit.
    """
    shift = MANTISSA_BITS - layout.cell_bits
    graded = magnitude(phase) * layout.grading + 1.0
    x = 2.0 * bits_or(bits_left(bits_and(graded, (1 << shift) - 1), layout.cell_bits), _ONE) - 3.0
    rows = bits_or(bits_left(bits_right(bits_add(graded, -_ONE), shift), 1), bits_right(phase, 63))
    tau = spread(0.0)
    if terms == 1:
        rows = bits_or(rows, _ONE)
    else:
        spans = (elapsed - layout.start) * (1 / layout.width)
        span = minimum(maximum(floor(spans), 0.0), layout.spans - 1)
        tau = 2.0 * (spans - span) - 1.0
        # Adding 2^52 to a whole number leaves it in the low bits.
        rows = bits_add(span * float(layout.cells * TERMS) + 2.0**52, bits_left(rows, 2))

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
