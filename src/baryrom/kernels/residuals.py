"""The inner loops of the greedy search and of validation. Every error is an explicit residual."""

import math

from baryrom.core.arrays import Floats, Indices
from baryrom.kernels.compiler import inlined, kernel
from baryrom.kernels.lanes import (
    WIDTH,
    Lanes,
    lane_max,
    lane_sum,
    load,
    load_some,
    magnitude,
    maximum,
    spread,
    sqrt,
    store,
    store_some,
    swap_pairs,
)


@inlined
def _size(values: Lanes, paired: bool) -> Lanes:
    """The magnitudes; or their squares, if the lanes are real and imaginary parts in turn."""
    return values * values + swap_pairs(values * values) if paired else magnitude(values)


@inlined
def _subtract(
    rows: Floats, row: int, weights: Floats, vectors: Floats, first: int, keep: bool, paired: bool
) -> float:
    """max |rows[row] − weights[row, first:] @ vectors[first:]|; `keep` writes it back.

    The result is NaN if any element is not finite.
    """
    size, stop = rows.shape[1], len(vectors)
    largest, total = spread(0.0), spread(0.0)
    column = 0
    while column + 4 * WIDTH <= size:  # four independent sums hide the latency of each
        at = row * size + column
        a, b = load(rows, at), load(rows, at + WIDTH)
        c, d = load(rows, at + 2 * WIDTH), load(rows, at + 3 * WIDTH)
        for index in range(first, stop):
            weight, start = weights[row, index], index * size + column
            a -= weight * load(vectors, start)
            b -= weight * load(vectors, start + WIDTH)
            c -= weight * load(vectors, start + 2 * WIDTH)
            d -= weight * load(vectors, start + 3 * WIDTH)
        if keep:
            store(rows, at, a)
            store(rows, at + WIDTH, b)
            store(rows, at + 2 * WIDTH, c)
            store(rows, at + 3 * WIDTH, d)
        largest = maximum(largest, maximum(_size(a, paired), _size(b, paired)))
        largest = maximum(largest, maximum(_size(c, paired), _size(d, paired)))
        total += (a + b) + (c + d)
        column += 4 * WIDTH
    while column < size:
        a = load_some(rows, row * size + column, size - column)
        for index in range(first, stop):
            a -= weights[row, index] * load_some(vectors, index * size + column, size - column)
        if keep:
            store_some(rows, row * size + column, size - column, a)
        largest = maximum(largest, _size(a, paired))
        total += a
        column += WIDTH
    zero_or_nan = lane_sum(total - total)
    return lane_max(sqrt(largest) if paired else largest) + zero_or_nan


@kernel
def raise_largest(weights: Floats, vectors: Floats, zeros: Floats, largest: Floats) -> None:
    """Raise each `largest[row]` to max |weights[row] @ vectors|. `zeros` is one row of them."""
    for row in range(len(weights)):
        error = _subtract(
            zeros, 0, weights[row : row + 1], vectors, first=0, keep=False, paired=False
        )
        if error > largest[row] or math.isnan(error):
            largest[row] = error


@kernel
def record_pivot(
    residuals: Floats,
    applied: Indices,
    bounds: Floats,
    weights: Floats,
    at_node: Floats,
    node: int,
) -> None:
    """Note how much of a new pivot vector each row holds, without subtracting it yet.

    Row j of `residuals` has had the first `applied[j]` pivots taken off. `at_node` holds the
    earlier pivots' values at the new node. No pivot exceeds 1, so a row's largest residual grows by
    at most its weight.
    """
    newest = at_node.size
    for row in range(residuals.shape[0]):
        weight = residuals[row, node]
        for index in range(applied[row], newest):
            weight -= weights[row, index] * at_node[index]
        weights[row, newest] = weight
        bounds[row] += abs(weight)


@kernel
def find_worst(
    residuals: Floats,
    applied: Indices,
    bounds: Floats,
    weights: Floats,
    pivots: Floats,
    order: Indices,
    paired: bool,
) -> int:
    """The row with the largest residual, updating only rows whose bound lets them be that row.

    `order` lists the rows by falling bound. If `paired`, the rows are complex numbers.
    """
    worst, largest = order[0], -1.0
    for position in range(order.size):
        row = order[position]
        if bounds[row] <= largest:
            break
        bounds[row] = _subtract(
            residuals, row, weights, pivots, applied[row], keep=True, paired=paired
        )
        applied[row] = len(pivots)
        if bounds[row] > largest:
            worst, largest = row, bounds[row]
    return worst
