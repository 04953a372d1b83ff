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
from baryrom.kernels.correlation import four_totals, single_phasor
from baryrom.kernels.elementary import log
from baryrom.kernels.lanes import (
    WIDTH,
    any_lane,
    floor,
    lane_least,
    lane_most,
    load,
    load_widened,
    maximum,
    minimum,
    nearest,
    prefetch,
    spread,
    sqrt,
    store,
    store_narrowed,
)
from baryrom.kernels.singles import (
    SINGLES_WIDTH,
    Singles,
    least_single,
    load_singles,
    most_single,
    reciprocal_within,
    store_singles,
)

BINS_SUMMED, BINS_BELOW = 16, 7  # the second are those below k
_COLUMN = 2 * SINGLES_WIDTH  # elements in a column of a block
_BLOCKS_AHEAD = 2  # how far to prefetch
_STEP = 2.0**-19  # κ is a multiple of this, so that D − j is exact in single precision
_SINE = (1.0000267, 0.354481, 0.0689661)  # sin(πκ) / πu − 1 in powers of u = κ(1 − κ), to 1e-6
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
def at_barycentre(terms: Floats, rates: Any, x: float, y: float, z: float, out: Floats) -> None:
    """Fill the rows of `out` with barycentric times and their rates, for the direction (x, y, z).

    Each is linear in the source's direction. `terms` and `rates` have shape (N / 8, 4, 8): a
    constant, and then a position or a velocity. `rates` is in single precision, and leaves out the
    constant 1.
    """
    size = out.shape[1]
    for at in range(0, size, WIDTH):
        row = 4 * at
        delay = x * load(terms, row + WIDTH) + y * load(terms, row + 2 * WIDTH)
        store(out, at, load(terms, row) + (delay + z * load(terms, row + 3 * WIDTH)))
        rate = load_widened(rates, row) + x * load_widened(rates, row + WIDTH)
        rate += y * load_widened(rates, row + 2 * WIDTH) + z * load_widened(rates, row + 3 * WIDTH)
        store(out, size + at, 1.0 + rate)


@compiled_kernel
def add_shapiro(
    from_sun: Any, x: float, y: float, z: float, scale: float, radius: float, out: Floats
) -> None:
    """Subtract the Sun's Shapiro delay Δ_S, but for a constant, from the times in `out[0]`.

    Δ_S is Eq. 4, or Eq. 5 through the Sun, for a source in the direction (x, y, z). `from_sun` is
    in single precision, shape (N / 8, 4, 8): the distance from the Sun, and then the vector r_se.
    """
    for at in range(0, out.shape[1], WIDTH):
        row = 4 * at
        distance = load_widened(from_sun, row)
        argument = distance + x * load_widened(from_sun, row + WIDTH)
        argument += y * load_widened(from_sun, row + 2 * WIDTH)
        argument += z * load_widened(from_sun, row + 3 * WIDTH)
        at_limb = 0.5 * radius * radius / distance
        bracket = log(maximum(argument, at_limb))
        if any_lane(argument < at_limb):
            bracket -= 2.0 * (1.0 - sqrt(minimum(maximum(argument / at_limb, 0.0), 1.0)))
        store(out, at, load(out, at) + scale * bracket)


@compiled_kernel
def either_side(times: Floats, epoch: float, half_step: float, out: Floats) -> None:
    """Fill `out` with the N times epoch + times[0] − half_step, and then with + half_step."""
    size = times.shape[1]
    for at in range(0, size, WIDTH):
        middle = epoch + load(times, at)
        store(out, at, middle - half_step)
        store(out, size + at, middle + half_step)


@compiled_kernel
def at_source(times: Floats, orbital: Floats, half_step: float, out: Floats) -> None:
    """Fill `out` with emission times and rates, by taking a binary's delay off barycentric ones.

    The rows of `times` and `out` are N times and their rates. `orbital` has the binary delays
    `half_step` before each time, and then those `half_step` after.
    """
    size = times.shape[1]
    for at in range(0, size, WIDTH):
        before, after = load(orbital, at), load(orbital, size + at)
        store(out, at, load(times, at) - 0.5 * (before + after))
        store(out, size + at, load(times, size + at) * (1.0 - (after - before) * (0.5 / half_step)))


@inlined
def _locate(spin: Floats, length: float, times: Floats, blocks: Blocks, out: Any) -> bool:
    """Fill `out` with each SFT's bin and phase, and return whether the band has every bin needed.

    With the template's frequency k + κ in bins and its phase φ in turns, a block's rows are: k less
    the bin in the SFT's first column; κ; and φ + k/2 less whole turns.
    """
    lowest, highest, top = spread(math.inf), spread(-math.inf), spin.size - 1
    size = blocks.firsts.size
    for at in range(0, size, WIDTH):
        elapsed, rate = load(times, at), load(times, size + at)
        frequency, phase = spread(spin[top]), spin[top] * _RECIPROCALS[top] * elapsed
        for order in range(top - 1, -1, -1):
            frequency = frequency * elapsed + spin[order]
            phase = (phase + spin[order] * _RECIPROCALS[order]) * elapsed
        in_bins = frequency * rate * length
        whole = floor(in_bins)
        turns = phase + 0.5 * whole
        lowest, highest = minimum(lowest, whole), maximum(highest, whole)
        place = 4 * at - 3 * (at % SINGLES_WIDTH)
        store_narrowed(out, place, whole - load(blocks.firsts, at))
        store_narrowed(out, place + SINGLES_WIDTH, in_bins - whole)
        store_narrowed(out, place + 2 * SINGLES_WIDTH, turns - nearest(turns))
    return (
        lane_least(lowest) - BINS_BELOW >= blocks.band_start
        and lane_most(highest) - BINS_BELOW + BINS_SUMMED <= blocks.band_stop
    )


@inlined
def _prepare(blocks: Blocks, out: Any) -> bool:
    """Find the columns of bins that each block of SFTs needs, and return whether all are stored.

    `out` is as `_locate` filled it, and is changed in place: k is counted from the block's first
    column in use, the fraction of a bin κ is rounded, and the phase gives way to the two parts of
    the factor before the sum over bins.
    """
    for block in range(len(out)):
        at = 4 * SINGLES_WIDTH * block
        column = load_singles(out, at)
        first = least_single(column) - BINS_BELOW
        stop = most_single(column) - BINS_BELOW + BINS_SUMMED
        if not 0 <= first < stop <= blocks.bins.shape[1]:
            return False
        blocks.columns[block, 0], blocks.columns[block, 1] = first, stop

        # Adding 16 rounds κ to a multiple of _STEP. It is kept from 0 and 1.
        fraction = load_singles(out, at + SINGLES_WIDTH) * (1 - 2 * _STEP) + (16 + _STEP) - 16.0
        u = fraction * (1.0 - fraction)
        size = u * (1.0 + u * (_SINE[0] + u * (_SINE[1] + u * _SINE[2])))
        sine, cosine = single_phasor(load_singles(out, at + 2 * SINGLES_WIDTH))
        store_singles(out, at, column - first)
        store_singles(out, at + SINGLES_WIDTH, fraction)
        store_singles(out, at + 2 * SINGLES_WIDTH, size * cosine)
        store_singles(out, at + 3 * SINGLES_WIDTH, size * sine)
    return True


@inlined
def _sum_bins(bins: Any, place: int, count: int, whole: Singles, fraction: Singles) -> Any:
    """Return the real and imaginary parts of Σ X_j / (D − j) for `count` columns from `place`.

    X_j are the bins of sixteen SFTs, and D is the template's frequency in bins. In the first column
    D − j is `whole` + `fraction`. Only the outer columns are out of some SFT's reach. The inner
    ones go in pairs, which share a division.
    """
    real = imag = fraction * 0.0
    spare = count - BINS_SUMMED
    inner = min(spare + spare % 2, BINS_SUMMED)
    for outer in range(inner + spare):
        column = outer if outer < inner else outer + BINS_SUMMED - inner
        weight = reciprocal_within(whole - column + fraction, BINS_SUMMED / 2)
        real = real + weight * load_singles(bins, place + _COLUMN * column)
        imag = imag + weight * load_singles(bins, place + _COLUMN * column + SINGLES_WIDTH)
    one = whole - inner + fraction
    for at in range(place + _COLUMN * inner, place + _COLUMN * BINS_SUMMED, 2 * _COLUMN):
        for line in range(4):
            prefetch(bins, at + _BLOCKS_AHEAD * _COLUMN * bins.shape[1] + SINGLES_WIDTH * line)
        other = one - 1.0
        shared = 1.0 / (one * other)
        real = real + shared * (
            other * load_singles(bins, at) + one * load_singles(bins, at + _COLUMN)
        )
        at += SINGLES_WIDTH
        imag = imag + shared * (
            other * load_singles(bins, at) + one * load_singles(bins, at + _COLUMN)
        )
        one = one - 2.0
    return real, imag


@compiled_kernel
def demodulate(
    spin: Floats, length: float, times: Floats, blocks: Blocks, polarisations: Floats, out: Any
) -> bool:
    """Fill `out`, shape (blocks, 4, 16), with each SFT's amplitude times antenna patterns a and b.

    `spin` has the coefficients of the frequency's polynomial, and `length` is an SFT's duration.
    The rows of `times` are the emission times from the epoch, and their rates. Return False if a
    bin that is needed is missing.
    """
    # In loops of their own, the long chains of steps overlap, and their values stay in registers.
    if not (_locate(spin, length, times, blocks, out) and _prepare(blocks, out)):
        return False
    for block in range(len(out)):
        at = 4 * SINGLES_WIDTH * block
        whole, fraction = load_singles(out, at), load_singles(out, at + SINGLES_WIDTH)
        first, stop = blocks.columns[block, 0], blocks.columns[block, 1]
        place = _COLUMN * (block * blocks.bins.shape[1] + first)
        real, imag = _sum_bins(blocks.bins, place, stop - first, whole, fraction)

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
