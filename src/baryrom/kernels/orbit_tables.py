"""Fills a table of one orbit's Δ_B, and refines it until it is within 0.1 ns at every stamp.

A table is accepted on the last Chebyshev coefficients of its cells. Such a test is fooled by
whatever is narrow enough to hide between nodes. An analytic function is narrow only near a complex
singularity or where it has a short wavelength, and all of those are dealt with beforehand:

1. Kepler's equation is singular at a known distance from periastron, and ELL1 has a known number
   of harmonics. No cell is wider than 0.36 of its distance from the first, or a quarter of the
   shortest wavelength. The seventh derivative, which each cell's last coefficient measures, then
   cannot be small in every cell and large between them. The error goes with the eighth derivative,
   and is about a tenth of the largest such coefficient.
2. The Shapiro delay −2r ln A is singular at the two zeros of A near conjunction, which can come as
   close as they like. But A is a mere sinusoid of the anomaly, so its nodes do show where its zeros
   are, wherever precession has taken them. If they lie outside a cell's Bernstein ellipse ρ, the
   k-th coefficient is at most 8r/(k ρᵏ), whatever the samples say. A cell whose zeros are too near
   for that bound, in phase or in time, is left out: its stamps go to the model.
3. In time, a span is at most a quarter of what a steady change needs to turn the orbit a radian or
   meet a singularity. Such a change acts on all phases, with different signs, so its fourth
   derivative cannot vanish at every node and leave a fifth. FBn, ORBWAVE and the observer's path
   could do just that, so their fifth derivatives, and the path's kinks, are bounded from their own
   coefficients. These limits, and one on rounding, are in `orbit_limits`.
"""

import math
from typing import NamedTuple

import numpy as np

from baryrom.core.arrays import Floats, Record
from baryrom.kernels.compiler import called, inlined
from baryrom.kernels.lanes import (
    WIDTH,
    Lanes,
    any_lane,
    lane,
    lane_max,
    load,
    magnitude,
    maximum,
    spread,
    sqrt,
    store,
)
from baryrom.kernels.orbit_cells import LEFT_OUT, TERMS, Layout, edge, lay_out, stride
from baryrom.kernels.orbit_limits import limits
from baryrom.kernels.orbit_models import ARGUMENT_ROW, ELAPSED_ROW, PHASE_ROW, Extras, model_delays
from baryrom.kernels.polynomials import NODES, fit

_TAU = np.cos(np.pi * np.arange(TERMS, -1, -1) / TERMS)  # where a span is sampled

# Values at _TAU to the cubic's coefficients; and, last, to that of T₄(τ), which it leaves out.
_TO_CHEBYSHEV = np.linalg.inv(np.polynomial.chebyshev.chebvander(_TAU, TERMS))
_TO_POWERS = np.vstack(
    [
        [[1, 0, -1, 0], [0, 1, 0, -3], [0, 0, 2, 0], [0, 0, 0, 4]] @ _TO_CHEBYSHEV[:4],
        _TO_CHEBYSHEV[4],
    ]
)

# The largest last Chebyshev coefficients allowed, and the bound on the Shapiro logarithm's error.
_PHASE_TOLERANCE_S, _TIME_TOLERANCE_S, _LOGARITHM_TOLERANCE_S = 1.5e-10, 4e-11, 2e-11
_STAMPS_TO_REPAY_A_SOLUTION = 1.5  # of the model, at a node
_ARGUMENT_ROUNDING = 1e-15  # of the logarithm's argument, which is a difference of terms near 1


class _Trial(NamedTuple):
    """The outcome of one attempt to fill a table. The first three are ratios to what is allowed."""

    phase_error: float
    time_error: float
    nearness: float  # of the logarithm's zeros to a cell, in phase
    left_for_phase: float  # the share of the orbit that is left out because its cells are too wide
    left_for_time: float  # and because the spans are too long
    terms: int  # how many powers of τ proved to matter


class _Errors(NamedTuple):
    """The errors, in seconds, of the polynomials of one cell, or the worst of many cells."""

    in_phase: float  # the last Chebyshev coefficient in phase
    in_time: Lanes  # that in time, at each node in phase
    of_line: Lanes  # what a straight line in time would leave out


@inlined
def _samples(terms: int) -> int:
    """Return at how many times each span of a table is sampled, for so many terms in time."""
    return 1 if terms == 1 else TERMS + 1


@inlined
def _place_nodes(layout: Layout, span: int, cell: int, work: Floats, at: int) -> None:
    """Write the phases and times of a table cell's nodes into the array `work`, from `at` on."""
    inner = edge(cell // 2, layout.cell_bits)
    half = (edge(cell // 2 + 1, layout.cell_bits) - inner) / 2
    graded = (inner - 1.0) + half * (load(NODES, 0) + 1.0)
    sign = -1 if cell % 2 else 1  # odd cells come before periastron
    size = work.shape[1]
    for sample in range(_samples(layout.terms)):
        elapsed = layout.start + layout.width * (span + (_TAU[sample] + 1) / 2)
        store(work, PHASE_ROW * size + at + sample * WIDTH, graded * (sign / layout.grading))
        store(work, ELAPSED_ROW * size + at + sample * WIDTH, spread(elapsed))


@inlined
def _share(layout: Layout, cell: int) -> float:
    """Return the fraction of a table's phases and times that one cell of one span covers."""
    width = edge(cell // 2 + 1, layout.cell_bits) - edge(cell // 2, layout.cell_bits)
    return width / (layout.grading * layout.spans)


@inlined
def _in_time(work: Floats, at: int, samples: int, term: int) -> Lanes:
    """Fit a cell's samples in scaled time τ, and return the coefficient of τ^term at each phase.

    The samples start at `at` in `work`, eight nodes in phase at a time. If `term` is TERMS, the
    coefficient is that of the Chebyshev polynomial T₄(τ).
    """
    level, total = load(work, at), spread(0.0)
    for sample in range(1, samples):
        total += _TO_POWERS[term, sample] * (load(work, at + sample * WIDTH) - level)
    return total + level if term == 0 else total


@inlined
def _nearness(constant: Lanes, linear: Lanes, quadratic: Lanes) -> float:
    """Return 1/|z| for the nearest complex zero z of eight quadratics, which are positive at 0."""
    inverse = 1.0 / constant
    mean, product = 0.5 * linear * inverse, quadratic * inverse  # of the two 1/z
    real = magnitude(mean) + sqrt(maximum(mean * mean - product, 0.0))
    return lane_max(maximum(real, sqrt(magnitude(product))))


@inlined
def _clearances(orbit: Record) -> tuple[float, float]:
    """Return how far from a cell's centre the zeros of the Shapiro logarithm's argument must be.

    The two distances are in half-widths of the cell, in phase and in time. The errors are at most
    2r/ρ⁸ and 2r/ρ⁴, and the Bernstein ellipse ρ reaches to (ρ + 1/ρ)/2. The least ρ in time keeps
    the zeros from moving far across a span.
    """
    excess = 2 * abs(orbit.shapiro_range) / _LOGARITHM_TOLERANCE_S
    in_phase, in_time = max(excess**0.125, 3.0), max(excess**0.25, 20.0)
    return (in_phase + 1 / in_phase) / 2, (in_time + 1 / in_time) / 2


@inlined
def _zeros_near(orbit: Record, work: Floats, at: int, samples: int) -> tuple[float, float]:
    """Return how near the zeros of the Shapiro logarithm's argument are to the cell at `at`.

    The two results are 1/distance, in half-widths of the cell, in phase and in time.
    """
    if not orbit.shapiro_range:
        return 0.0, 0.0
    at += ARGUMENT_ROW * work.shape[1]
    argument = _in_time(work, at, samples, 0)
    least = 2 * abs(orbit.shapiro_range) * _ARGUMENT_ROUNDING / _LOGARITHM_TOLERANCE_S
    if any_lane(argument < least + _ARGUMENT_ROUNDING):  # as good as zero
        return 1.0, 0.0
    powers = fit(argument)
    in_phase = _nearness(spread(lane(powers, 0)), spread(lane(powers, 1)), spread(lane(powers, 2)))
    linear, quadratic = _in_time(work, at, samples, 1), _in_time(work, at, samples, 2)
    return in_phase, _nearness(argument, linear, quadratic)


@inlined
def _leave_out(table: Floats, row: int, rows: int) -> None:
    """Mark the table's cell at `row` as LEFT_OUT, so that its delays come from the model itself."""
    for term in range(rows):
        store(table, (row + term) * WIDTH, spread(0.0))
    table[row, 0] = LEFT_OUT


@inlined
def _fit_cell(work: Floats, at: int, samples: int, table: Floats, row: int) -> _Errors:
    """Fit a cell's polynomials to the delays at `at` in `work`, and return their errors.

    The polynomials are written to `table`, from `row` on.
    """
    seventh, curved = 0.0, spread(0.0)
    for term in range(min(samples, TERMS)):
        values = _in_time(work, at, samples, term)
        polynomial = fit(values)
        store(table, (row + term) * WIDTH, polynomial)
        seventh = max(seventh, abs(lane(polynomial, WIDTH - 1)) / 64)  # T₇(x) = 64x⁷ + ...
        if term > 1:
            curved += magnitude(values)
    fourth = magnitude(_in_time(work, at, samples, TERMS))
    return _Errors(seventh, fourth, curved + fourth)


@inlined
def _worse(one: _Errors, other: _Errors) -> _Errors:
    return _Errors(
        max(one.in_phase, other.in_phase),
        maximum(one.in_time, other.in_time),
        maximum(one.of_line, other.of_line),
    )


@inlined
def _terms_needed(errors: _Errors, samples: int) -> int:
    """Return how many powers of time a table needs: 1, 2 or 4, for a constant, line or cubic."""
    if lane_max(errors.of_line) > _TIME_TOLERANCE_S:
        return TERMS
    return 1 if samples == 1 else 2


@inlined
def _sample_cells(
    orbit: Record, extras: Extras, layout: Layout, span: int, first: int, count: int, work: Floats
) -> None:
    """Evaluate the binary model at the nodes of `count` cells from `first`, in order in `work`."""
    nodes = _samples(layout.terms) * WIDTH
    for index in range(count):
        _place_nodes(layout, span, first + index, work, index * nodes)
    model_delays(orbit, extras, work, count * nodes, mirror=nodes)


@called
def _fill(orbit: Record, extras: Extras, layout: Layout, table: Floats, work: Floats) -> _Trial:
    """Fill an orbit's table of delays, and return its errors and how much of it is left out.

    Filling stops after the first span of time that fails the tolerances.
    """
    samples, rows = _samples(layout.terms), stride(layout.terms)
    nodes = samples * WIDTH  # of a cell
    batch = work.shape[1] // (2 * nodes) * 2  # the cells that `work` holds, in mirrored pairs
    phase_clearance, time_clearance = _clearances(orbit)
    errors = _Errors(0.0, spread(0.0), spread(0.0))
    nearness, left_for_phase, left_for_time = 0.0, 0.0, 0.0
    for span in range(layout.spans):
        for first in range(0, layout.cells, batch):
            count = min(batch, layout.cells - first)
            _sample_cells(orbit, extras, layout, span, first, count, work)
            for index in range(count):
                cell, at = first + index, index * nodes
                row = (span * layout.cells + cell) * rows
                in_phase, in_time = _zeros_near(orbit, work, at, samples)
                nearness = max(nearness, in_phase * phase_clearance)
                if in_phase * phase_clearance > 1:
                    left_for_phase += _share(layout, cell)
                    _leave_out(table, row, rows)
                elif in_time * time_clearance > 1:
                    left_for_time += _share(layout, cell)
                    _leave_out(table, row, rows)
                else:
                    errors = _worse(errors, _fit_cell(work, at, samples, table, row))
        if errors.in_phase > _PHASE_TOLERANCE_S or lane_max(errors.in_time) > _TIME_TOLERANCE_S:
            break
    return _Trial(
        phase_error=errors.in_phase / _PHASE_TOLERANCE_S,
        time_error=lane_max(errors.in_time) / _TIME_TOLERANCE_S,
        nearness=nearness,
        left_for_phase=left_for_phase,
        left_for_time=left_for_time,
        terms=_terms_needed(errors, samples),
    )


@inlined
def _solutions(layout: Layout) -> float:
    """Return how many evaluations of the binary model it takes to fill a table with this layout."""
    return float(layout.spans) * layout.cells * _samples(layout.terms) * WIDTH


@inlined
def _repays(layout: Layout, stamps: int, table: Floats) -> bool:
    """Return whether a layout fits in `table`, and is quicker than the model at every stamp."""
    fits = float(layout.spans) * layout.cells * stride(layout.terms) <= len(table)
    return fits and _solutions(layout) * _STAMPS_TO_REPAY_A_SOLUTION <= stamps


@inlined
def _finer_for_accuracy(layout: Layout, trial: _Trial) -> tuple[int, int]:
    """Return the `cell_bits` and `spans` to try next, for a table whose errors are too large.

    The errors go as a cell's size⁷ and a span's⁴.
    """
    cell_bits, spans = layout.cell_bits, layout.spans
    if not trial.phase_error <= 1:
        cell_bits += 1 + int(math.log2(min(trial.phase_error, 1e9)) / 7)
    if not trial.time_error <= 1:
        spans = 1 + int(spans * 1.05 * min(trial.time_error, 1e12) ** 0.25)
    return cell_bits, spans


@inlined
def _finer_for_speed(layout: Layout, trial: _Trial, stamps: int) -> tuple[int, int]:
    """Return the `cell_bits` and `spans` to try next, for an accurate table that may have gaps.

    Stamps in the gaps go to the model, which is slow. A table that is twice as fine costs twice
    this one's evaluations of the model, and saves half of those stamps.
    """
    cell_bits, spans = layout.cell_bits, layout.spans
    worth = stamps / (4 * _solutions(layout))
    if trial.left_for_phase * worth > 1:
        factor = min(trial.nearness, math.sqrt(trial.left_for_phase * worth))
        cell_bits += max(math.ceil(math.log2(factor)), 1)
    elif trial.left_for_time * worth > 1:
        spans *= 2
    return cell_bits, spans


@inlined
def tabulate(
    orbit: Record,
    extras: Extras,
    span: tuple[float, float],
    stamps: int,
    table: Floats,
    work: Floats,
) -> Layout:
    """Fill `table` with an orbit's delay over the barycentric times `span`, and return its layout.

    The table is refined until it is accurate. The layout has zero `terms` if no table is safe, or
    if none would save time at so many `stamps`.
    """
    first, last = span
    start, end = first - orbit.epoch, last - orbit.epoch
    no_table = Layout(
        cell_bits=0, grading=0.0, cells=0, start=0.0, width=0.0, spans=0, terms=0, has_gaps=False
    )
    if stamps < WIDTH * WIDTH * _STAMPS_TO_REPAY_A_SOLUTION:  # the least table has eight cells
        return no_table
    ecc, cell_bits, width = limits(orbit, extras, start, end)
    if not width > 0:
        return no_table
    terms = 1 if width == math.inf else TERMS
    spans = 1 + int(min((end - start) / width, 1e6))
    layout = lay_out(ecc, cell_bits, start, end, spans, terms, has_gaps=False)
    while _repays(layout, stamps, table):
        trial = _fill(orbit, extras, layout, table, work)
        serves = trial.phase_error <= 1 and trial.time_error <= 1
        if serves:
            cell_bits, spans = _finer_for_speed(layout, trial, stamps)
        else:
            cell_bits, spans = _finer_for_accuracy(layout, trial)
        finer = lay_out(ecc, cell_bits, start, end, spans, terms, has_gaps=False)
        is_finer = cell_bits > layout.cell_bits or spans > layout.spans
        if serves and not (is_finer and _repays(finer, stamps, table)):
            has_gaps = trial.left_for_phase + trial.left_for_time > 0
            return lay_out(ecc, layout.cell_bits, start, end, layout.spans, trial.terms, has_gaps)
        layout = finer
    return no_table
