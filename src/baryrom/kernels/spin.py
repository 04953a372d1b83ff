"""The rotational phase. The whole turns of its large terms come off without rounding."""

import math
from typing import NamedTuple, TypeAlias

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

Stamps: TypeAlias = tuple[Floats, Floats]  # times, and what doubles leave out of them, if anything

_BLOCK = 64 * WIDTH  # stamps that share one polynomial, if they can
_LONGEST_HALF_S = 1.3e5  # a double holds so long a time to 0.01 ns
_TOLERANCE_S = 1e-11  # of a block's polynomial
_REMAINDER = 1 / (2**7 * math.factorial(8))  # its error, over the eighth derivative on [−1, 1]
_RECOVERED = 40.0  # e-foldings, after which nothing is left of a glitch's decaying term


class _Slow(NamedTuple):
    """The slowly varying terms of one pulsar's phase. Any of them may be empty."""

    higher: Floats  # the coefficients of t³, t⁴, ...
    glitches: Records
    waves: Floats  # each harmonic's sine and cosine amplitudes, in turn


@called
def _slow_terms(spin: Record, slow: _Slow, large: Lanes, small: Lanes) -> Lanes:
    """Return the phase in turns from t³ and higher powers, glitches and waves.

    The time since PEPOCH is t = large + small, in two parts because their sum would round to 30 ns
    in eight years.
    """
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
def _polynomial_error(spin: Record, slow: _Slow, t: float, half: float) -> float:
    """Return a bound, in turns, on the error of a degree-seven fit to the phase's slow terms.

    The fit is across the times t ± half. The bound is infinite if a glitch falls within them.
    """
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
    """Return a·b less the nearest whole number."""
    return exact_fma(a, b, 0.0 - nearest(a * b))


@inlined
def _fast_terms(spin: Record, large: Lanes, small: Lanes) -> Lanes:
    """Return the spin phase up to its term in t², less whole turns, at t = large + small.

    t is in seconds since PEPOCH, and `large` is a whole number.
    """
    drift = exact_fma(spin.quadratic, large, 0.0)
    # The mean frequency since PEPOCH is linear + drift + rest.
    rest = exact_fma(spin.quadratic, large, 0.0 - drift) + spin.linear_low
    rest += spin.quadratic_low * large + spin.quadratic * small
    turns = _fraction(spread(spin.linear), large) + _fraction(drift, large) + spin.offset
    return turns + rest * (large + small) + (spin.linear + drift) * small


@inlined
def _wrapped(turns: Lanes) -> Lanes:
    """Wrap a phase in turns into [0, 1), even where a tiny negative phase would round up to 1."""
    return minimum(turns - floor(turns), 1 - 2.0**-53)


@inlined
def _by_polynomial(spin: Record, slow: _Slow, stamps: Stamps, start: int, out: Floats) -> bool:
    """Replace one block of delays in `out`, from `start`, by spin phases from a polynomial.

    The polynomial is an expansion about the block's centre. Return False, and change nothing,
    unless the block is short and smooth enough for that.
    """
    times, remainder = stamps
    least, greatest = spread(np.inf), spread(-np.inf)
    for at in range(start, start + _BLOCK, WIDTH):
        emission = load(times, at) + load(out, at)
        least, greatest = minimum(least, emission), maximum(greatest, emission)
    first, last = -lane_max(0.0 - least) - 1, lane_max(greatest) + 1
    centre = np.rint((first + last) / 2)
    t, half = (centre - spin.epoch) - spin.epoch_low, (last - first) / 2 + 1
    any_slow = slow.higher.size or slow.glitches.size or slow.waves.size
    if half > _LONGEST_HALF_S:
        return False
    if any_slow and not _polynomial_error(spin, slow, t, half) <= _TOLERANCE_S * spin.linear:
        return False

    large, polynomial = spread(centre - spin.epoch), spread(0.0)
    phase = _wrapped(_fast_terms(spin, large, spread(-spin.epoch_low)))
    frequency = spin.linear + 2 * spin.quadratic * t
    quadratic, scale = spin.quadratic, 1 / half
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


@inlined
def _stamp_by_stamp(
    spin: Record, slow: _Slow, stamps: Stamps, start: int, stop: int, out: Floats
) -> None:
    """Replace the delays in out[start:stop] by spin phases, each from the whole formula."""
    times, remainder = stamps
    for at in range(start, stop, WIDTH):
        count = stop - at
        seconds = load_some(times, at, count)
        whole = nearest(seconds)
        small = (seconds - whole) - spin.epoch_low + load_some(out, at, count)
        small += load_some(remainder, at, min(count, remainder.size))  # zeros, if it is empty
        turns = _fast_terms(spin, whole - spin.epoch, small)
        if slow.higher.size or slow.glitches.size or slow.waves.size:
            turns += _slow_terms(spin, slow, whole - spin.epoch, small)
        store_some(out, at, count, _wrapped(turns))


@kernel
def phases(
    spins: Records, higher: Floats, glitches: Records, waves: Floats, stamps: Stamps, out: Floats
) -> None:
    """Replace the delays in `out`, shape (M, N), by rotational phases in turns, within [0, 1).

    The first four arguments have a row for each of the M pulsars.
    """
    times, _ = stamps
    for row in range(len(spins)):
        spin, slow = spins[row], _Slow(higher[row], glitches[row], waves[row])
        for start in range(0, times.size, _BLOCK):
            stop = min(start + _BLOCK, times.size)
            is_done = stop - start == _BLOCK and _by_polynomial(spin, slow, stamps, start, out[row])
            if not is_done:
                _stamp_by_stamp(spin, slow, stamps, start, stop, out[row])
