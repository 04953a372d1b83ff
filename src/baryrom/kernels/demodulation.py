"""LALSuite's demodulation (Williams & Schutz 2000), for a block of sixteen SFTs at a time.

With D the template's frequency in bins, k = ⌊D⌋, κ = D − k and φ its phase in turns at the SFT's
middle, an SFT with the bins X has the amplitude

    exp(−2πi (φ + k/2)) · sin(πκ)/π · Σ X_j / (D − j),  over the 16 bins with |D − j| < 8.

Each SFT's bins are kept from a place that follows the central template's frequency. So the SFTs of
a block need nearly the same columns, and one pass over those needs no gathers.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from baryrom.core.arrays import Floats, Indices
from baryrom.kernels.compiler import compiled_kernel, inlined
from baryrom.kernels.correlation import four_totals, half_turn_sine, single_phasor
from baryrom.kernels.lanes import (
    WIDTH,
    Lanes,
    floor,
    lane_least,
    lane_most,
    load,
    load_some,
    maximum,
    minimum,
    nearest,
    prefetch,
    spread,
    store,
)
from baryrom.kernels.singles import (
    SINGLES_WIDTH,
    load_singles,
    narrowed,
    reciprocal_within,
    store_singles,
)

BINS_SUMMED, BINS_BELOW = 16, 7  # the second are those below k
_BLOCKS_AHEAD = 2  # how far to prefetch
_STEPS = 2.0**20  # κ is a multiple of 1 / this, so that D − j is exact in single precision
_RECIPROCALS = 1 / np.arange(1.0, 8.0)  # 1 / (order + 1), for each order of the spin
_RAMP = np.repeat(np.array([0, 1, 0], np.float32), SINGLES_WIDTH)  # its stretches serve as masks


class Blocks(NamedTuple):
    bins: Any  # float32, shape (blocks, columns, 2, 16): real and imaginary parts
    firsts: Floats  # the number of the bin in each SFT's first column
    tensor: Any  # float32, shape (blocks, 5, 16): the detector's, times the root of the weight
    band_start: int  # columns outside the band hold no data
    band_stop: int
    columns: Indices  # shape (blocks, 2): room for the first and the stop of those in use


@compiled_kernel
def at_barycentre(anchor: Floats, delays: Floats, direction: Floats, out: Floats) -> None:
    """Fill the rows of `out` with anchor[0] + delays and anchor[1] + direction · anchor[2:]."""
    size = out.shape[1]
    for at in range(0, size, WIDTH):
        store(out, at, load(anchor, at) + load_some(delays, at, delays.size - at))
        rate = load(anchor, size + at)
        for axis in range(3):
            rate += direction[axis] * load(anchor, (2 + axis) * size + at)
        store(out, size + at, rate)
    for at in range(delays.size, size):
        out[0, at] = out[0, at - 1]


@compiled_kernel
def either_side(times: Floats, epoch: float, half_step: float, out: Floats) -> None:
    """Fill `out` with epoch + times[0], a half step earlier and then a half step later."""
    size = times.shape[1]
    for at in range(0, size, WIDTH):
        middle = epoch + load(times, at)
        store(out, at, middle - half_step)
        store(out, size + at, middle + half_step)


@compiled_kernel
def at_source(times: Floats, orbital: Floats, half_step: float, out: Floats) -> None:
    """Take from times and their rates the orbit's delays, which are at the times `either_side`."""
    size = times.shape[1]
    for at in range(0, size, WIDTH):
        before, after = load(orbital, at), load(orbital, size + at)
        store(out, at, load(times, at) - 0.5 * (before + after))
        store(out, size + at, load(times, size + at) * (1.0 - (after - before) * (0.5 / half_step)))


@inlined
def _track(spin: Floats, length: float, times: Floats, at: int) -> tuple[Lanes, Lanes, Lanes]:
    """k, κ, and φ + k/2 less whole turns, for eight SFTs."""
    elapsed, rate = load(times, at), load(times, times.shape[1] + at)
    frequency = phase = spread(0.0)
    for order in range(spin.size - 1, -1, -1):
        frequency = frequency * elapsed + spin[order]
        phase = (phase + spin[order] * _RECIPROCALS[order]) * elapsed
    in_bins = frequency * rate * length
    whole = floor(in_bins)
    steps = minimum(maximum(nearest((in_bins - whole) * _STEPS), 1.0), _STEPS - 1)  # never 0 or 1
    turns = phase + 0.5 * whole
    return whole, steps * (1 / _STEPS), turns - nearest(turns)


@inlined
def _prepare(spin: Floats, length: float, times: Floats, blocks: Blocks, out: Any) -> bool:
    """Find each block's columns. For each SFT, put in `out` k less the bin in the first of those,
    κ, and the two parts of the factor before the sum. It is False if bins are lacking."""
    lowest, highest = spread(math.inf), spread(-math.inf)
    for block in range(len(out)):
        at = block * SINGLES_WIDTH
        whole_0, fraction_0, turns_0 = _track(spin, length, times, at)
        whole_1, fraction_1, turns_1 = _track(spin, length, times, at + WIDTH)
        lowest = minimum(lowest, minimum(whole_0, whole_1))
        highest = maximum(highest, maximum(whole_0, whole_1))

        column_0 = whole_0 - load(blocks.firsts, at)
        column_1 = whole_1 - load(blocks.firsts, at + WIDTH)
        first = lane_least(minimum(column_0, column_1)) - BINS_BELOW
        stop = lane_most(maximum(column_0, column_1)) - BINS_BELOW + BINS_SUMMED
        if not 0 <= first < stop <= blocks.bins.shape[1]:
            return False
        blocks.columns[block, 0], blocks.columns[block, 1] = first, stop

        nearer_0, nearer_1 = (
            minimum(fraction_0, 1.0 - fraction_0),
            minimum(fraction_1, 1.0 - fraction_1),
        )
        size = half_turn_sine(narrowed(nearer_0, nearer_1)) * (1 / math.pi)
        sine, cosine = single_phasor(narrowed(turns_0, turns_1))
        store_singles(out, 4 * at, narrowed(column_0, column_1) - first)
        store_singles(out, 4 * at + SINGLES_WIDTH, narrowed(fraction_0, fraction_1))
        store_singles(out, 4 * at + 2 * SINGLES_WIDTH, size * cosine)
        store_singles(out, 4 * at + 3 * SINGLES_WIDTH, size * sine)
    return (
        lane_least(lowest) - BINS_BELOW >= blocks.band_start
        and lane_most(highest) - BINS_BELOW + BINS_SUMMED <= blocks.band_stop
    )


@compiled_kernel
def demodulate(
    spin: Floats, length: float, times: Floats, blocks: Blocks, polarisations: Floats, out: Any
) -> bool:
    """Fill `out`, shape (blocks, 4, 16), with each SFT's amplitude times a, and times b.

    `spin` has the coefficients of the frequency's polynomial, and `length` is an SFT's. The rows of
    `times` are the emission times from the epoch, and their rates. It is False if bins are lacking.
    """
    if not _prepare(spin, length, times, blocks, out):  # apart, its long chains of steps overlap
        return False
    bins, width = blocks.bins, 2 * SINGLES_WIDTH * blocks.bins.shape[1]
    for block in range(len(out)):
        at = 4 * SINGLES_WIDTH * block
        distance, fraction = load_singles(out, at), load_singles(out, at + SINGLES_WIDTH)
        real = imag = fraction * 0.0
        for column in range(blocks.columns[block, 0], blocks.columns[block, 1]):
            start = block * width + 2 * SINGLES_WIDTH * column
            prefetch(bins, start + _BLOCKS_AHEAD * width)
            prefetch(bins, start + _BLOCKS_AHEAD * width + SINGLES_WIDTH)
            weight = reciprocal_within(distance + fraction, BINS_SUMMED / 2)
            real = real + weight * load_singles(bins, start)
            imag = imag + weight * load_singles(bins, start + SINGLES_WIDTH)
            distance = distance - 1.0

        cosine = load_singles(out, at + 2 * SINGLES_WIDTH)
        sine = load_singles(out, at + 3 * SINGLES_WIDTH)
        real, imag = real * cosine + imag * sine, imag * cosine - real * sine
        a = b = fraction * 0.0
        for element in range(5):
            tensor = load_singles(blocks.tensor, (5 * block + element) * SINGLES_WIDTH)
            a, b = a + polarisations[0, element] * tensor, b + polarisations[1, element] * tensor
        store_singles(out, at, a * real)
        store_singles(out, at + SINGLES_WIDTH, a * imag)
        store_singles(out, at + 2 * SINGLES_WIDTH, b * real)
        store_singles(out, at + 3 * SINGLES_WIDTH, b * imag)
    return True


@compiled_kernel
def sum_pieces(terms: Any, edges: Indices, out: Floats) -> None:
    """Fill `out`, shape (pieces, 4), with the sums of `terms` over the SFTs between two edges."""
    for piece in range(len(out)):
        first, stop = edges[piece], edges[piece + 1]
        a_real = a_imag = b_real = b_imag = load_singles(_RAMP, 0)
        for at in range(first - first % SINGLES_WIDTH, stop, SINGLES_WIDTH):
            mask = load_singles(_RAMP, SINGLES_WIDTH - max(first - at, 0))
            mask = mask * load_singles(_RAMP, 2 * SINGLES_WIDTH - min(stop - at, SINGLES_WIDTH))
            a_real = a_real + mask * load_singles(terms, 4 * at)
            a_imag = a_imag + mask * load_singles(terms, 4 * at + SINGLES_WIDTH)
            b_real = b_real + mask * load_singles(terms, 4 * at + 2 * SINGLES_WIDTH)
            b_imag = b_imag + mask * load_singles(terms, 4 * at + 3 * SINGLES_WIDTH)
        for column, total in enumerate(four_totals((a_real, a_imag, b_real, b_imag))):
            out[piece, column] = total
