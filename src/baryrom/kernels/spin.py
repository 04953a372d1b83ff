"""The rotational phase. Its large terms are products whose whole turns come off without rounding."""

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
    spread,
    store_some,
    where,
)
from baryrom.kernels.polynomials import NODES, evaluate, fit
from baryrom.kernels.runs import COUNTING

# Phase = offset + linear·t + quadratic·t² + slow terms, t seconds after PEPOCH. Each `_low` is what
# the double before it leaves out, and `epoch` is a whole number. `wave_epoch` is a value of t.
SPIN = record(
    "epoch epoch_low linear linear_low quadratic quadratic_low offset wave_rate wave_epoch"
)
# From t = epoch: a cubic in the time since, and `size` turns that are gained at the rate `decay`.
GLITCH = record("epoch step linear quadratic cubic size decay")

_BLOCK = 64 * WIDTH  # stamps that share one polynomial for the slow terms, if they can
_SMOOTH = 0.5  # radians or e-foldings across a block, which degree 7 follows to 3e-12
_RECOVERED = 40.0  # e-foldings


@called
def _slow_terms(spin: Record, higher: Floats, glitches: Records, waves: Floats, t: Lanes) -> Lanes:
    """`higher` has the coefficients of t³, t⁴, ...; `waves` each harmonic's sine and cosine."""
    total = spread(0.0)
    for index in range(higher.size - 1, -1, -1):
        total = total * t + higher[index]
    total *= t * t * t
    for glitch in glitches:
        since = maximum(t - glitch.epoch, 0.0)
        turns = glitch.step + since * (
            glitch.linear + since * (glitch.quadratic + since * glitch.cubic)
        )
        if glitch.size:
            turns += glitch.size * (1.0 - exp(0.0 - minimum(since * glitch.decay, _RECOVERED)))
        total += where(spread(0.0) < since, turns, 0.0)
    if waves.size:
        first = sin_cos(spin.wave_rate * (t - spin.wave_epoch))
        sine, cosine = first
        for index in range(0, waves.size, 2):
            total += waves[index] * sine + waves[index + 1] * cosine
            sine, cosine = add_angles((sine, cosine), first)
    return total


@inlined
def _is_smooth(
    spin: Record, higher: Floats, glitches: Records, waves: Floats, first: float, last: float
) -> bool:
    rate = abs(spin.wave_rate) * (waves.size // 2)
    for glitch in glitches:
        if first <= glitch.epoch <= last:
            return False
        if glitch.size and 0 < (first - glitch.epoch) * glitch.decay < _RECOVERED:
            rate = max(rate, glitch.decay)
    return rate * (last - first) < _SMOOTH and (higher.size <= WIDTH - 3 or last - first < 1e6)


@inlined
def _range(
    times: Floats, delays: Floats, start: int, stop: int, epoch: float
) -> tuple[float, float]:
    """Bounds on t for these stamps, with a second to spare."""
    first = times[start] + delays[start]
    least, greatest = spread(first), spread(first)
    for at in range(start, stop, WIDTH):
        some = load_some(times, at, stop - at) + load_some(delays, at, stop - at)
        if at + WIDTH > stop:
            some = where(load(COUNTING, 0) < stop - at, some, first)
        least, greatest = minimum(least, some), maximum(greatest, some)
    return -lane_max(0.0 - least) - epoch - 1, lane_max(greatest) - epoch + 1


@inlined
def _fraction(a: Lanes, b: Lanes) -> Lanes:
    """a·b less the nearest whole number."""
    return exact_fma(a, b, 0.0 - nearest(a * b))


@kernel
def phases(
    spins: Records,
    higher: Floats,
    glitches: Records,
    waves: Floats,
    times: Floats,
    remainder: Floats,
    out: Floats,
) -> None:
    """Replace the delays in `out`, shape (M, N), by phases within [0, 1) at times + remainder.

    The first four arguments have a row for each of the M. `remainder` may be empty.
    """
    for row in range(len(spins)):
        spin, result = spins[row], out[row]
        slow = higher[row], glitches[row], waves[row]
        any_slow = higher.size or glitches.size or waves.size
        epoch, epoch_low, offset = spin.epoch, spin.epoch_low, spin.offset
        linear, linear_low = spin.linear, spin.linear_low
        quadratic, quadratic_low = spin.quadratic, spin.quadratic_low
        for start in range(0, times.size, _BLOCK):
            stop = min(start + _BLOCK, times.size)
            smooth, centre, scale, polynomial = False, 0.0, 0.0, spread(0.0)
            if any_slow:
                first, last = _range(times, result, start, stop, epoch + epoch_low)
                smooth = _is_smooth(spin, *slow, first, last)
                centre, scale = (first + last) / 2, 2 / (last - first)
                polynomial = fit(_slow_terms(spin, *slow, centre + load(NODES, 0) / scale))

            for at in range(start, stop, WIDTH):
                some = load_some(times, at, stop - at)
                whole = nearest(some)
                large = whole - epoch  # t = large + small, and large is a whole number
                small = (some - whole) - epoch_low + load_some(result, at, stop - at)
                if remainder.size:
                    small += load_some(remainder, at, stop - at)
                t, drift = large + small, exact_fma(quadratic, large, 0.0)
                # The mean frequency since PEPOCH is linear + drift + rest.
                rest = exact_fma(quadratic, large, 0.0 - drift) + linear_low
                rest += quadratic_low * large + quadratic * small
                turns = _fraction(spread(linear), large) + _fraction(drift, large) + offset
                turns += rest * t + (linear + drift) * small
                if smooth:
                    turns += evaluate(polynomial, (t - centre) * scale)
                elif any_slow:
                    turns += _slow_terms(spin, *slow, t)
                store_some(result, at, stop - at, minimum(turns - floor(turns), 1 - 2.0**-53))
