"""A few time samples that stand for each SFT, with the central template's phase taken off.

LALSuite takes the phase as linear within an SFT. So an SFT's overlap with a template depends only
on the phase at its middle and on the frequency there. For a frequency δ bins from the centre's, it
is Σ sample · exp(−2πi δ u), with u from −½ to ½ across the SFT. The samples are fitted to that.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebpts1

from baryrom.core.arrays import Floats
from baryrom.detection.coherent import Complexes
from baryrom.pyfstat.demodulation import Demodulation

# LALSuite sums the 16 bins about each template's own frequency. No one set of samples follows that
# choice exactly, least of all beside a loud line. This is the largest rms misfit, in units of the
# noise, that is let pass: it moves 2F by 0.01 √(2F), rms.
_LARGEST_MISFIT = 0.005
_SPARE_PROBES = 2  # beyond those that fix the samples, so that a misfit shows


@dataclass(frozen=True)
class Samples:
    offsets: Floats  # the J times, in seconds from an SFT's middle
    values: Complexes  # shape (N, J)


def loudness(demodulation: Demodulation) -> float:
    """Return a bound on the signal-to-noise ratio of any template near the box's centre.

    The bound comes from the power in the SFTs' overlaps with the central template.
    """
    amplitudes, _ = demodulation.amplitudes(demodulation.box.centre)
    power, size = np.sum(np.abs(amplitudes) ** 2), amplitudes.size
    if not demodulation.sfts.may_be_noiseless:
        power = max(power - size, 0.0)
    return math.sqrt(2 * (power + 2 * math.sqrt(size)))


def fit_samples(demodulation: Demodulation, frequency: float, tolerance: float) -> Samples:
    """Fit a few time samples that stand for each SFT, up to `frequency` Hz from the box's centre.

    Raise ValueError if no samples fit well enough.
    """
    length, centre = demodulation.sfts.length, demodulation.box.centre
    count = _samples_needed(frequency * length, tolerance)
    offsets = length / 2 * chebpts1(count)
    shifts = frequency * chebpts1(count + _SPARE_PROBES)
    probes = np.empty((shifts.size, demodulation.sfts.starts.size), complex)
    for probe, shift in zip(probes, shifts, strict=True):
        shifted = centre["F0"] + shift
        amplitudes, elapsed = demodulation.amplitudes({**centre, "F0": shifted})
        probe[:] = amplitudes * np.exp(2j * math.pi * (shifted - centre["F0"]) * elapsed)
    model = np.exp(-2j * math.pi * np.outer(shifts, offsets))
    values = np.linalg.pinv(model) @ probes
    misfit = math.sqrt(np.sum(np.abs(model @ values - probes) ** 2) / _SPARE_PROBES / elapsed.size)
    if not misfit <= _LARGEST_MISFIT:
        raise ValueError(f"an SFT's amplitude is not smooth, by {misfit:.2g} of the noise")
    return Samples(offsets, values.T)


def _samples_needed(bins: float, tolerance: float) -> int:
    """Return how many Chebyshev points interpolate exp(2πi · bins · u), |u| ≤ ½, to `tolerance`."""
    count = 1
    while 2 * (math.pi * bins / 2) ** count / math.factorial(count) > tolerance:
        count += 1
    return count
