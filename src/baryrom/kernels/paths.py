"""A spacecraft's position between its samples: Newton's form of a polynomial of degree seven.

It passes through the eight nearest samples, or through four with their velocities. A time that is
given twice is a break, such as a manoeuvre, which no polynomial crosses.
"""

import math

from baryrom.core.arrays import Floats, Indices
from baryrom.kernels.compiler import inlined, kernel

TERMS = 8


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
    while count < TERMS and max(before, after) >= 0:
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


@kernel
def follow(
    samples: tuple[Floats, Floats, Floats],
    gravity: float,
    intervals: Indices,
    instants: Floats,
    scratch: tuple[Indices, Floats],
    out: Floats,
) -> None:
    """Fill `out`, shape (5, N), with x, y, z and two measures of their error.

    One is the polynomial's last term, which holds any noise. The other is the term after that for
    a circular orbit about a mass with GM = `gravity`. The velocities may be empty.
    """
    (times, positions, velocities), (chosen, terms) = samples, scratch
    current, count, last_term, circular = -1, 0, 0.0, 0.0
    for point in range(instants.size):
        if intervals[point] != current:
            current = intervals[point]
            count = _choose(times, current, 2 if velocities.size else 1, chosen)
            _divide(times, positions, velocities, chosen, count, terms)
            last_term = math.sqrt(
                terms[count - 1, 0] ** 2 + terms[count - 1, 1] ** 2 + terms[count - 1, 2] ** 2
            )
            circular = math.sqrt(terms[0, 0] ** 2 + terms[0, 1] ** 2 + terms[0, 2] ** 2)
            rate = math.sqrt(gravity / circular**3)
            for order in range(count):
                circular *= rate / (order + 1)
        x, y, z, product = terms[count - 1, 0], terms[count - 1, 1], terms[count - 1, 2], 1.0
        for term in range(count - 2, -1, -1):
            since = instants[point] - times[chosen[term]]
            x, y, z = (
                x * since + terms[term, 0],
                y * since + terms[term, 1],
                z * since + terms[term, 2],
            )
            product *= since
        out[0, point], out[1, point], out[2, point] = x, y, z
        out[3, point] = abs(last_term * product)
        out[4, point] = abs(circular * product * (instants[point] - times[chosen[count - 1]]))
