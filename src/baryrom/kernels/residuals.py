"""The inner loops of the greedy search and of validation. Every error is an explicit residual."""

import math

from baryrom.core.arrays import Floats, Indices
from baryrom.kernels.compiler import compiled_kernel, inlined
from baryrom.kernels.lanes import (
    WIDTH,
    Lanes,
    lane_max,
    lane_sum,
    load,
    magnitude,
    maximum,
    prefetch,
    spread,
    sqrt,
    store,
    swap_pairs,
)

GROUP = 4  # stored rows are updated this many at a time, and their number is a multiple of it
STRIDE = 2 * WIDTH  # the length of a stored row is a multiple of this
SUM_STRIDE = 4 * WIDTH  # and that of a vector for `raise_largest`, of this

_Pair = tuple[Lanes, Lanes]  # STRIDE consecutive elements


@compiled_kernel
def raise_largest(weights: Floats, vectors: Floats, largest: Floats) -> None:
    """Increase each `largest[row]` to max |weights[row] @ vectors|, if that is greater.

    `largest[row]` becomes NaN if the product is not finite.
    """
    size = vectors.shape[1]
    for row in range(len(weights)):
        peak = total = spread(0.0)
        for column in range(0, size, SUM_STRIDE):
            a = b = c = d = spread(0.0)  # four independent sums hide the latency of each
            for index in range(len(vectors)):
                weight, start = weights[row, index], index * size + column
                a += weight * load(vectors, start)
                b += weight * load(vectors, start + WIDTH)
                c += weight * load(vectors, start + 2 * WIDTH)
                d += weight * load(vectors, start + 3 * WIDTH)
            peak = maximum(peak, maximum(magnitude(a), magnitude(b)))
            peak = maximum(peak, maximum(magnitude(c), magnitude(d)))
            total += (a + b) + (c + d)
        zero_or_nan = lane_sum(total - total)
        error = lane_max(peak) + zero_or_nan
        if error > largest[row] or math.isnan(error):
            largest[row] = error


@compiled_kernel
def record_pivot(
    residuals: Floats,
    applied: Indices,
    bounds: Floats,
    weights: Floats,
    at_node: Floats,
    node: int,
) -> None:
    """Record in `weights` how much of a new pivot vector each residual holds, and raise `bounds`.

    The pivot is not subtracted yet. Row j of `residuals` has had the first `applied[j]` pivots
    taken off. `at_node` holds the earlier pivots' values at the new node. No pivot exceeds 1, so a
    row's largest residual grows by at most its weight.
    """
    newest = at_node.size
    for row in range(residuals.shape[0]):
        weight = residuals[row, node]
        for index in range(applied[row], newest):
            weight -= weights[row, index] * at_node[index]
        weights[row, newest] = weight
        bounds[row] += abs(weight)


@inlined
def _load_pair(array: Floats, at: int, ahead: int) -> _Pair:
    """Load sixteen elements from `at` as two vectors, and prefetch those `ahead` strides on.

    The arrays of residuals and pivots outgrow the processor's caches.
    """
    prefetch(array, at + ahead * STRIDE)
    prefetch(array, at + ahead * STRIDE + WIDTH)
    return load(array, at), load(array, at + WIDTH)


@inlined
def _store_pair(array: Floats, at: int, values: _Pair) -> None:
    store(array, at, values[0])
    store(array, at + WIDTH, values[1])


@inlined
def _minus(values: _Pair, weight: float, pivot: _Pair) -> _Pair:
    return values[0] - weight * pivot[0], values[1] - weight * pivot[1]


@inlined
def _new_peak(peak: Lanes, values: _Pair, paired: bool) -> Lanes:
    """Return the lane-by-lane maximum of `peak` and the magnitudes of two vectors of `values`.

    If `paired`, the lanes are real and imaginary parts in turn, and the magnitudes are squared.
    """
    for part in values:
        size = part * part + swap_pairs(part * part) if paired else magnitude(part)
        peak = maximum(peak, size)
    return peak


@inlined
def _subtract(
    rows: Floats, group: Indices, weights: Floats, pivots: Floats, paired: bool, backup: Floats
) -> tuple[Lanes, ...]:
    """Take weights[row] @ pivots off the four rows in `group`, and return their peak magnitudes.

    The rows are first copied to `backup`. Reading the pivots costs more than the arithmetic, so the
    rows share each reading.
    """
    i, j, k, m = group
    size = rows.shape[1]
    peak_a = peak_b = peak_c = peak_d = spread(0.0)
    for column in range(0, size, STRIDE):
        a, b = _load_pair(rows, i * size + column, 8), _load_pair(rows, j * size + column, 8)
        c, d = _load_pair(rows, k * size + column, 8), _load_pair(rows, m * size + column, 8)
        for member, values in enumerate((a, b, c, d)):
            _store_pair(backup, member * size + column, values)
        for index in range(len(pivots)):
            pivot = _load_pair(pivots, index * size + column, 1)
            a, b = _minus(a, weights[i, index], pivot), _minus(b, weights[j, index], pivot)
            c, d = _minus(c, weights[k, index], pivot), _minus(d, weights[m, index], pivot)
        for row, values in ((i, a), (j, b), (k, c), (m, d)):
            _store_pair(rows, row * size + column, values)
        peak_a, peak_b = _new_peak(peak_a, a, paired), _new_peak(peak_b, b, paired)
        peak_c, peak_d = _new_peak(peak_c, c, paired), _new_peak(peak_d, d, paired)
    return peak_a, peak_b, peak_c, peak_d


@compiled_kernel
def find_worst(
    residuals: Floats,
    applied: Indices,
    bounds: Floats,
    weights: Floats,
    pivots: Floats,
    order: Indices,
    paired: bool,
    backup: Floats,
) -> int:
    """Return the row with the largest residual, updating only rows whose bound could make them so.

    `order` lists the rows by falling bound. They have their pending pivots subtracted a group at a
    time, and any that prove needless are put back from `backup`, so that the grouping changes no
    rounding. A weight becomes zero once it is applied. If `paired`, the rows are complex numbers.
    """
    worst, largest = order[0], -1.0
    for start in range(0, order.size, GROUP):
        group = order[start : start + GROUP]
        if bounds[group[0]] <= largest:
            break
        first = min(applied[group[0]], applied[group[1]], applied[group[2]], applied[group[3]])
        peaks = _subtract(residuals, group, weights[:, first:], pivots[first:], paired, backup)
        for member, row in enumerate(group):
            if bounds[row] <= largest:
                for column in range(residuals.shape[1]):
                    residuals[row, column] = backup[member, column]
                continue
            weights[row, first : len(pivots)] = 0.0
            applied[row] = len(pivots)
            bounds[row] = lane_max(sqrt(peaks[member]) if paired else peaks[member])
            if bounds[row] > largest:
                worst, largest = row, bounds[row]
    return worst
