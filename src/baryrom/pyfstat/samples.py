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
from baryrom.pyfstat.phases import Template
from baryrom.pyfstat.sfts import Sfts

# LALSuite sums the 16 bins about each template's own frequency. No one set of samples follows that
# choice exactly, least of all beside a loud line. This is the largest rms misfit, in units of the
# noise, that is let pass: it moves 2F by 0.01 √(2F), rms.
_LARGEST_MISFIT = 0.005
_SPARE_PROBES = 2  # beyond those that fix the samples, so that a misfit shows


@dataclass(frozen=True)
class Samples:
    offsets: Floats  # the J times, in seconds from an SFT's middle
    values: Complexes  # shape (N, J)
    frequency: float  # they hold for templates within this many Hz of the centre


def fit_samples(
    sfts: Sfts, centre: Template, elapsed: Floats, frequency: float, tolerance: float
) -> Samples:
    """Samples that hold to `frequency` from the centre, or as far as the data allow.

    `elapsed` is the centre's emission time, from the epoch, at each SFT's middle.
    """
    count = _samples_needed(frequency * sfts.length, tolerance)
    offsets = sfts.length / 2 * chebpts1(count)
    shifts = frequency * chebpts1(count + _SPARE_PROBES)
    since_origin = elapsed - sfts.phase_origin(centre)
    probes = np.array(
        [
            sfts.amplitudes({**centre, "F0": centre["F0"] + shift})
            * np.exp(2j * math.pi * shift * since_origin)
            for shift in shifts
        ]
    )
    model = np.exp(-2j * math.pi * np.outer(shifts, offsets))
    values = np.linalg.pinv(model) @ probes
    misfit = math.sqrt(np.sum(np.abs(model @ values - probes) ** 2) / _SPARE_PROBES / elapsed.size)
    if misfit <= _LARGEST_MISFIT:
        return Samples(offsets, values.T, frequency)
    if count == 1:
        raise ValueError(
            f"LALSuite's result for an SFT is not smooth, by {misfit:.2g} of the noise"
        )
    return fit_samples(sfts, centre, elapsed, frequency / 2, tolerance)


def _samples_needed(bins: float, tolerance: float) -> int:
    """By the error of interpolating exp(2πi · bins · u) at Chebyshev points."""
    count = 1
    while 2 * (math.pi * bins / 2) ** count / math.factorial(count) > tolerance:
        count += 1
    return count
