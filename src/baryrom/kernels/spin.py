"""The rotational phase. The whole turns of its large terms come off without rounding."""

import math
from typing import TypeAlias

import numpy as np

from baryrom.core.arrays import Floats, Record, Records
from baryrom.kernels.compiler import called, inlined, kernel, record
from baryrom.kernels.elementary import add_angles, exp, sin_cos
from baryrom.kernels.lanes import (
    WIDTH,
    Lanes,
    exact_fma,
    floor,
    lane_max,
    load,
    load_some,
    maximum,
    minimum,
    nearest,
    prefetch,
    spread,
    store,
    store_some,
    where,
)
from baryrom.kernels.polynomials import NODES, evaluate, fit

# Phase = offset + linear·t + quadratic·t² + slow terms, t seconds after PEPOCH. Each `_low` is what
# the double before it leaves out, and `epoch` is a whole number. `wave_epoch` is a value of t.
SPIN = record(
    "epoch epoch_low linear linear_low quadratic quadratic_low offset wave_rate wave_epoch"
)
# From t = epoch: a cubic in the time since, and `size` turns that are gained at the rate `decay`.
GLITCH = record("epoch step linear quadratic cubic size decay")

# The coefficients of t³, t⁴, ...; the glitches; and each harmonic's sine and cosine amplitudes.
Slow: TypeAlias = tuple[Floats, Records, Floats]
Stamps: TypeAlias = tuple[Floats, Floats]  # times, and what doubles leave out of them, if anything

_BLOCK = 64 * WIDTH  # stamps that share one polynomial, if they can
_LONGEST_HALF_S = 1.3e5  # a double holds so long a time to 0.01 ns
_TOLERANCE_S = 1e-11  # of a block's polynomial
_REMAINDER = 1 / (2**7 * math.factorial(8))  # its error, over the eighth derivative on [−1, 1]
_RECOVERED = 40.0  # e-foldings


@called
def _slow_terms(spin: Record, slow: Slow, large: Lanes, small: Lanes) -> Lanes:
    """The rest of the phase at t = large + small, whose sum would round to 30 ns in eight years."""
    higher, glitches, waves = slow
    t, total = large + small, spread(0.0)
    for index in range(higher.size - 1, -1, -1):
        total = total * t + higher[index]
    total *= t * t * t
    for glitch in glitches:
        since = maximum((large - glitch.epoch) + small, 0.0)
        turns = glitch.step + since * (
            glitch.linear + since * (glitch.quadratic + since * glitch.cubic)
        )
        if glitch.size:
            turns += glitch.size * (1.0 - exp(0.0 - minimum(since * glitch.decay, _RECOVERED)))
        total += where(spread(0.0) < since, turns, 0.0)
    if waves.size:
        first = sin_cos(spin.wave_rate * ((large - spin.wave_epoch) + small))
        sine, cosine = first
        for index in range(0, waves.size, 2):
            total += waves[index] * sine + waves[index + 1] * cosine
            sine, cosine = add_angles((sine, cosine), first)
    return total


@inlined
def _polynomial_error(spin: Record, slow: Slow, t: float, half: float) -> float:
    """A bound, in turns, on how far degree seven is from the slow terms across t ± half."""
    higher, glitches, waves = slow
    eighth = 0.0  # a bound on their eighth derivative
    for power in range(higher.size + 2, 7, -1):
        factor = 1.0
        for order in range(8):
            factor *= power - order
        eighth = eighth * (abs(t) + half) + factor * abs(higher[power - 3])
    for glitch in glitches:
        since = t - half - glitch.epoch
        if abs(t - glitch.epoch) <= half:
            return math.inf
        if glitch.size and since > 0:
            eighth += abs(glitch.size) * glitch.decay**8 * math.exp(-since * glitch.decay)
    for index in range(waves.size):
        eighth += abs(waves[index]) * ((index // 2 + 1) * spin.wave_rate) ** 8
    return _REMAINDER * eighth * half**8


@inlined
def _fraction(a: Lanes, b: Lanes) -> Lanes:
    """a·b less the nearest whole number."""
    return exact_fma(a, b, 0.0 - nearest(a * b))


@inlined
def _fast_terms(spin: Record, large: Lanes, small: Lanes) -> Lanes:
    """The phase at t = large + small, less whole turns. `large` is a whole number."""
    drift = exact_fma(spin.quadratic, large, 0.0)
    # The mean frequency since PEPOCH is linear + drift + rest.
    rest = exact_fma(spin.quadratic, large, 0.0 - drift) + spin.linear_low
    rest += spin.quadratic_low * large + spin.quadratic * small
    turns = _fraction(spread(spin.linear), large) + _fraction(drift, large) + spin.offset
    return turns + rest * (large + small) + (spin.linear + drift) * small


@inlined
def _wrapped(turns: Lanes) -> Lanes:
    return minimum(turns - floor(turns), 1 - 2.0**-53)


@inlined
def _by_polynomial(spin: Record, slow: Slow, stamps: Stamps, start: int, out: Floats) -> bool:
    """Do a whole block from the phase at its centre, if it is short and smooth enough."""
    times, remainder = stamps
    least, greatest = spread(np.inf), spread(-np.inf)
    for at in range(start, start + _BLOCK, WIDTH):
        some = load(times, at) + load(out, at)
        least, greatest = minimum(least, some), maximum(greatest, some)
    first, last = -lane_max(0.0 - least) - 1, lane_max(greatest) + 1
    centre = np.rint((first + last) / 2)
    t, half = (centre - spin.epoch) - spin.epoch_low, (last - first) / 2 + 1
    any_slow = slow[0].size or slow[1].size or slow[2].size
    if half > _LONGEST_HALF_S:
        return False
    if any_slow and not _polynomial_error(spin, slow, t, half) <= _TOLERANCE_S * spin.linear:
        return False

    large, polynomial = spread(centre - spin.epoch), spread(0.0)
    phase = _wrapped(_fast_terms(spin, large, spread(-spin.epoch_low)))
    quadratic, frequency, scale = spin.quadratic, spin.linear + 2 * spin.quadratic * t, 1 / half
    if any_slow:
        polynomial = fit(_slow_terms(spin, slow, large, load(NODES, 0) * half - spin.epoch_low))
    for at in range(start, start + _BLOCK, WIDTH):
        prefetch(times, at + _BLOCK)
        prefetch(out, at + _BLOCK)
        since = (load(times, at) - centre) + load(out, at)
        if remainder.size:
            since += load(remainder, at)
        turns = phase + since * (frequency + quadratic * since)
        if any_slow:
            turns += evaluate(polynomial, since * scale)
        store(out, at, _wrapped(turns))
    return True


@kernel
def phases(
    spins: Records, higher: Floats, glitches: Records, waves: Floats, stamps: Stamps, out: Floats
) -> None:
    """Replace the delays in `out`, shape (M, N), by phases within [0, 1).

    The first four arguments have a row for each of the M.
    """
    times, remainder = stamps
    for row in range(len(spins)):
        spin, slow, result = spins[row], (higher[row], glitches[row], waves[row]), out[row]
        for start in range(0, times.size, _BLOCK):
            stop = min(start + _BLOCK, times.size)
            if stop - start == _BLOCK and _by_polynomial(spin, slow, stamps, start, result):
                continue
            for at in range(start, stop, WIDTH):
                some = load_some(times, at, stop - at)
                whole = nearest(some)
                small = (some - whole) - spin.epoch_low + load_some(result, at, stop - at)
                small += load_some(remainder, at, min(stop - at, remainder.size))
                turns = _fast_terms(spin, whole - spin.epoch, small)
                if higher.size or glitches.size or waves.size:
                    turns += _slow_terms(spin, slow, whole - spin.epoch, small)
                store_some(result, at, stop - at, _wrapped(turns))
