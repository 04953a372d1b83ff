"""A spacecraft's position between its samples: Newton's form of a polynomial of degree seven.

It passes through the eight nearest samples, or through four with their velocities. A time that is
given twice is a break, such as a manoeuvre, which no polynomial crosses.
"""

import math

from baryrom.core.arrays import Floats, Indices
from baryrom.kernels.compiler import inlined, kernel

TERMS = 8
SCRATCH_ROWS = TERMS + 2  # one more sample, with its velocity, serves to judge the error

# The rows that `follow` fills after those of x, y and z.
LAST_TERM_ROW = 3  # the size of the polynomial's last term
NEXT_TERM_ROW = 4  # that of the term which one more sample would add, or zero if there is none
COUNT_ROW = 5  # the number of terms, n
PRODUCT_ROW = 6  # of the n distances in time; times the nth Taylor coefficient, it gives the error
OUT_ROWS = 7


@inlined
def _neighbour(times: Floats, index: int, direction: int, least_step: float) -> int:
    """Return the index of the next sample in `direction` at least `least_step` from times[index].

    Return −1 at an end of `times`, or at a break (a time that is given twice).
    """
    other = index + direction
    while 0 <= other < times.size and times[other] != times[other - direction]:
        if abs(times[other] - times[index]) >= least_step:
            return other
        other += direction
    return -1


@inlined
def _choose(times: Floats, interval: int, repeats: int, chosen: Indices) -> int:
    """Fill `chosen` with the indices of the samples to interpolate in an interval; return how many.

    The nearest come first, and each is given `repeats` times. Samples much closer together than the
    interval is long are skipped, since they would magnify their own noise.
    """
    least_step, count = 0.5 * (times[interval + 1] - times[interval]), 0
    before, after = interval, interval + 1
    while count <= TERMS and max(before, after) >= 0:
        earlier = after < 0 or (
            before >= 0 and times[interval] - times[before] <= times[after] - times[interval + 1]
        )
        for _ in range(repeats):
            chosen[count] = before if earlier else after
            count += 1
        if earlier:
            before = _neighbour(times, before, -1, least_step)
        else:
            after = _neighbour(times, after, 1, least_step)
    return count


@inlined
def _divided_differences(
    times: Floats, positions: Floats, velocities: Floats, chosen: Indices, count: int, terms: Floats
) -> None:
    """Fill `terms`, shape (count, 3), with the divided differences of the chosen samples."""
    for term in range(count):
        for axis in range(3):
            terms[term, axis] = positions[chosen[term], axis]
    for order in range(1, count):
        for term in range(count - 1, order - 1, -1):
            if chosen[term] == chosen[term - order]:
                for axis in range(3):
                    terms[term, axis] = velocities[chosen[term], axis]
            else:
                inverse = 1 / (times[chosen[term]] - times[chosen[term - order]])
                for axis in range(3):
                    terms[term, axis] = (terms[term, axis] - terms[term - 1, axis]) * inverse


@inlined
def _length(terms: Floats, term: int) -> float:
    return math.sqrt(terms[term, 0] ** 2 + terms[term, 1] ** 2 + terms[term, 2] ** 2)


@kernel
def follow(
    samples: tuple[Floats, Floats, Floats],
    intervals: Indices,
    instants: Floats,
    scratch: tuple[Indices, Floats],
    out: Floats,
) -> None:
    """Fill `out`, shape (OUT_ROWS, N), with a spacecraft's position and error terms at N instants.

    Each instant lies after the sample whose index is in `intervals`. `samples` is K times, and
    positions and velocities of shape (K, 3); the velocities may be empty. `scratch` has the shapes
    (SCRATCH_ROWS,) and (SCRATCH_ROWS, 3).
    """
    times, positions, velocities = samples
    chosen, terms = scratch
    repeats = 2 if velocities.size else 1
    current, count, last_term, next_term = -1, 0, 0.0, 0.0
    for point in range(instants.size):
        if intervals[point] != current:
            current = intervals[point]
            found = min(_choose(times, current, repeats, chosen), TERMS + 1)
            _divided_differences(times, positions, velocities, chosen, found, terms)
            count = min(found, TERMS)
            last_term = _length(terms, count - 1)
            next_term = _length(terms, count) if found > count else 0.0
        x, y, z, product = terms[count - 1, 0], terms[count - 1, 1], terms[count - 1, 2], 1.0
        for term in range(count - 2, -1, -1):
            since = instants[point] - times[chosen[term]]
            x = x * since + terms[term, 0]
            y = y * since + terms[term, 1]
            z = z * since + terms[term, 2]
            product *= since
        whole_product = abs(product * (instants[point] - times[chosen[count - 1]]))
        out[0, point], out[1, point], out[2, point] = x, y, z
        out[LAST_TERM_ROW, point] = abs(last_term * product)
        out[NEXT_TERM_ROW, point] = next_term * whole_product
        out[COUNT_ROW, point] = count
        out[PRODUCT_ROW, point] = whole_product
