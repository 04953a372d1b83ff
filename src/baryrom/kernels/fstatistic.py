"""The steps of an F-statistic on either side of the coherent sum."""

import math

import numpy as np
from numpy.typing import NDArray

from baryrom.core.arrays import Floats
from baryrom.kernels.compiler import kernel
from baryrom.kernels.lanes import WIDTH, lane_max, load_some, magnitude, maximum, spread, store_some

# Where the antenna patterns' matrix has a larger condition number, LALSuite gives noise's mean 2F.
WORST_CONDITION = 1e4
_MEAN_TWO_F = 4.0
_CONDITION_MARGIN = 0.05  # LALSuite works in single precision, which blurs that limit


@kernel
def phase_offsets(spin_changes: Floats, delays: Floats, centre: Floats, out: Floats) -> None:
    """A template's phase less the central template's, in turns, at N times.

    `spin_changes` are the differences in frequency and in each of its derivatives. The rows of
    `centre`, shape (3, N), are its delay, its emission time since the epoch, and its frequency.
    """
    size = out.size
    for at in range(0, size, WIDTH):
        count = size - at
        central_delay = load_some(centre, at, count)
        central_elapsed = load_some(centre, size + at, count)
        central_frequency = load_some(centre, 2 * size + at, count)
        shift = load_some(delays, at, count) - central_delay
        elapsed = central_elapsed + shift
        turns = spread(0.0)
        for order in range(spin_changes.size - 1, -1, -1):
            turns = (turns + spin_changes[order]) * (elapsed * (1 / (order + 1)))
        store_some(out, at, count, turns + shift * central_frequency)


@kernel
def steepest(values: Floats, inverse_steps: Floats) -> float:
    """The largest slope, without its sign, between neighbours among N values, N − 1 steps apart."""
    largest, size = spread(0.0), inverse_steps.size
    for at in range(0, size, WIDTH):
        rise = load_some(values, at + 1, size - at) - load_some(values, at, size - at)
        largest = maximum(magnitude(rise * load_some(inverse_steps, at, size - at)), largest)
    return lane_max(largest)


@kernel
def summed_two_f(sums: NDArray[np.complex128], products: Floats) -> float:
    """2F, added over S segments; NaN if one is too near `WORST_CONDITION` to tell its side.

    `sums`, shape (detectors × S, 2), are F_a and F_b. `products`, shape (3, S), are the sums of
    a², b² and ab over all detectors: A, B and C of Jaranowski, Królak & Schutz (1998).
    """
    total, segments = 0.0, products.shape[1]
    for segment in range(segments):
        f_a = f_b = 0j
        for chunk in range(segment, len(sums), segments):
            f_a, f_b = f_a + sums[chunk, 0], f_b + sums[chunk, 1]
        aa, bb, ab = products[0, segment], products[1, segment], products[2, segment]
        # The matrix's eigenvalues are (A + B ± split)/2, and their ratio is its condition number.
        split = math.sqrt((aa - bb) ** 2 + 4 * ab**2)
        major, limit = aa + bb + split, WORST_CONDITION * (aa + bb - split)
        if major < limit * (1 - _CONDITION_MARGIN):
            power = bb * (f_a * f_a.conjugate()).real + aa * (f_b * f_b.conjugate()).real
            total += 2 * (power - 2 * ab * (f_a * f_b.conjugate()).real) / (aa * bb - ab**2)
        elif major >= limit * (1 + _CONDITION_MARGIN):
            total += _MEAN_TWO_F
        else:
            return math.nan
    return total


@kernel
def mix_sums(
    mixture: Floats, pairs: tuple[NDArray[np.complex128], ...], out: NDArray[np.complex128]
) -> None:
    """Fill `out`, shape (chunks, 2), with F_a and F_b for the antenna patterns a and b.

    Those are sums of K fixed pairs of patterns, with the weights in `mixture`, shape (2, 2K).
    `pairs` has the coherent sums for each fixed pair, in the shape of `out`.
    """
    for chunk in range(len(out)):
        f_a = f_b = 0j
        for index in range(len(pairs)):
            for member in range(2):
                total, column = pairs[index][chunk, member], 2 * index + member
                f_a, f_b = f_a + mixture[0, column] * total, f_b + mixture[1, column] * total
        out[chunk, 0], out[chunk, 1] = f_a, f_b


@kernel
def mix_products(mixture: Floats, products: Floats, out: Floats) -> None:
    """Fill `out`, shape (3, S), with the sums of a², b² and ab in each of S segments.

    `mixture` is as in `mix_sums`. `products`, shape (2K, 2K, S), are those of the fixed patterns.
    """
    for row, (first, second) in enumerate(((0, 0), (1, 1), (0, 1))):
        for segment in range(out.shape[1]):
            out[row, segment] = 0.0
        for one in range(len(products)):
            for other in range(len(products)):
                factor = mixture[first, one] * mixture[second, other]
                for segment in range(out.shape[1]):
                    out[row, segment] += factor * products[one, other, segment]
