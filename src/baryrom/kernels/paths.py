"""A spacecraft's position between its samples: Newton's form of a polynomial of degree seven.

It passes through the eight nearest samples, or through four with their velocities. A time that is
given twice is a break, such as a manoeuvre, which no polynomial crosses.
"""

import math

from baryrom.core.arrays import Floats, Indices
from baryrom.kernels.compiler import inlined, kernel

TERMS = 8
SCRATCH_ROWS = TERMS + 2  # one more sample, with its velocity, serves to judge the error


@inlined
def _neighbour(times: Floats, index: int, direction: int, least_step: float) -> int:
    """The next sample that is at least so far on, or −1."""
    other = index + direction
    while 0 <= other < times.size and times[other] != times[other - direction]:
        if abs(times[other] - times[index]) >= least_step:
            return other
        other += direction
    return -1


@inlined
def _choose(times: Floats, interval: int, repeats: int, chosen: Indices) -> int:
    """Fill in the samples, nearest first and each `repeats` times, and return how many there are.

    Samples much closer together than the interval is long would magnify their own noise.
    """
    least_step, count = 0.5 * (times[interval + 1] - times[interval]), 0
    before, after = interval, interval + 1
    while count <= TERMS and max(before, after) >= 0:
        earlier = after < 0 or (
            before >= 0 and times[interval] - times[before] <= times[after] - times[interval + 1]
        )
        for _ in range(repeats):
            chosen[count], count = before if earlier else after, count + 1
        if earlier:
            before = _neighbour(times, before, -1, least_step)
        else:
            after = _neighbour(times, after, 1, least_step)
    return count


@inlined
def _divide(
    times: Floats, positions: Floats, velocities: Floats, chosen: Indices, count: int, terms: Floats
) -> None:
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
    """Fill `out`, shape (7, N). The velocities may be empty.

    The rows are x, y and z; the size of the polynomial's last term; that of the term which one more
    sample would add, or zero if there is none; the number of terms n; and the product of the n
    distances in time, by which the path's nth Taylor coefficient gives the error.
    """
    (times, positions, velocities), (chosen, terms) = samples, scratch
    current, count, last_term, next_term = -1, 0, 0.0, 0.0
    for point in range(instants.size):
        if intervals[point] != current:
            current = intervals[point]
            found = min(_choose(times, current, 2 if velocities.size else 1, chosen), TERMS + 1)
            _divide(times, positions, velocities, chosen, found, terms)
            count = min(found, TERMS)
            last_term = _length(terms, count - 1)
            next_term = _length(terms, count) if found > count else 0.0
        x, y, z, product = terms[count - 1, 0], terms[count - 1, 1], terms[count - 1, 2], 1.0
        for term in range(count - 2, -1, -1):
            since = instants[point] - times[chosen[term]]
            x, y, z = (
                x * since + terms[term, 0],
                y * since + terms[term, 1],
                z * since + terms[term, 2],
            )
            product *= since
        whole_product = abs(product * (instants[point] - times[chosen[count - 1]]))
        out[0, point], out[1, point], out[2, point] = x, y, z
        out[3, point] = abs(last_term * product)
        out[4, point] = next_term * whole_product
        out[5, point] = count
        out[6, point] = whole_product
