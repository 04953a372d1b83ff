"""2F in a narrow box (range of templates), by the paper's reduced order quadrature.

In such a box it beats the demodulation.
"""

import math

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.detection.coherent import CoherentSum
from baryrom.kernels.fstatistic import WORST_CONDITION, phase_offsets, steepest
from baryrom.pyfstat.box import Box, Template
from baryrom.pyfstat.delays import SolarDelays, orbit_of
from baryrom.pyfstat.demodulation import Demodulation
from baryrom.pyfstat.panels import Panels, fewest_panels
from baryrom.pyfstat.samples import fit_samples, loudness
from baryrom.pyfstat.segments import Segments
from baryrom.pyfstat.sfts import polarisations
from baryrom.pyfstat.waves import largest_angle, waves

# An error e in √(2F) moves 2F by 2 e √(2F), which is within 1 + 0.005 × 2F for any e below 0.07.
# Each approximation is held to this e at its very worst, and is as a rule far better.
_AMPLITUDE_ERROR = 0.03

# The reach in frequency, in SFT bins. The least keeps it clear of the phases' rounding errors.
_LEAST_BINS, _MOST_BINS = 3e-4, 0.5


class Quadrature:
    """2F of templates near a box's centre, as a weighted sum over a few nodes in time.

    Making one raises ValueError if the box is too wide, or the data too loud, for it to be faster
    than the demodulation.
    """

    def __init__(self, demodulation: Demodulation, segments: Segments) -> None:
        sfts, box, centre = demodulation.sfts, demodulation.box, demodulation.box.centre
        if demodulation.stray > _MOST_BINS:
            raise ValueError("the frequencies stray too far from the centre's")
        self._frequency = max(demodulation.stray, _LEAST_BINS) / sfts.length
        tolerance = _AMPLITUDE_ERROR / loudness(demodulation)  # in radians, or as a fraction

        parts = waves(box, self._frequency, span=np.ptp(sfts.starts) + sfts.length)
        # A node costs about as much as the demodulation of an SFT.
        firsts, order = fewest_panels(sfts, segments.edges, parts, tolerance, most=sfts.starts.size)
        panels = Panels(sfts, fit_samples(demodulation, self._frequency, tolerance), firsts, order)

        # The sums are for the central patterns; or if those will not do, for each element of the
        # detector's tensor. A `CoherentSum` takes two at a time.
        central = polarisations(centre["Alpha"], centre["Delta"])
        self._matrices = segments.matrices(central)
        self._patterns_move = _pattern_error(self._matrices, box) > tolerance
        mixtures = np.eye(6, 5) if self._patterns_move else central
        weights = np.array([panels.weights(pattern) for pattern in mixtures @ sfts.tensor])
        edges = order * np.searchsorted(firsts, segments.edges)
        pairs = weights.reshape(-1, 2, weights.shape[1])
        self._sums = [CoherentSum(pair, edges, single=True) for pair in pairs]

        self._gps, self._epoch, self._is_binary = (
            panels.times.ravel(),
            demodulation.epoch,
            box.is_binary,
        )
        self._solar = SolarDelays(sfts, self._gps, sfts.detectors[firsts].repeat(order))
        self._delays, self._phases = np.empty((2, self._gps.size))
        # From the end of one panel to the start of the next is an infinite step, and so no slope.
        self._inverse_steps = (1 / np.diff(panels.times, append=np.inf)).ravel()[:-1]

        self._spin = [(name, centre.get(name, 0.0)) for name in box.spin_names]
        self._spin_changes = np.zeros(len(self._spin))
        delays = self._delay(centre)
        elapsed = (self._gps - demodulation.epoch) + delays
        spin = [value / math.factorial(order) for order, (_, value) in enumerate(self._spin)]
        self._centre = np.array([delays, elapsed, np.polynomial.polynomial.polyval(elapsed, spin)])

    def two_f(self, template: Template, segments: Segments) -> list[float] | None:
        """Return a template's 2F of all detectors, and then of each, by the quadrature.

        Return None if the template's frequency strays further than the box seemed to allow, or if
        LALSuite's rounding leaves 2F in doubt.
        """
        for order, (name, central) in enumerate(self._spin):
            self._spin_changes[order] = template.get(name, 0.0) - central
        phase_offsets(self._spin_changes, self._delay(template), self._centre, self._phases)
        if not steepest(self._phases, self._inverse_steps) <= self._frequency:
            return None
        if not self._patterns_move:
            return segments.two_f(self._sums[0](self._phases, -1.0).view(float), self._matrices)
        own = polarisations(template["Alpha"], template["Delta"])
        elements = np.concatenate([total(self._phases, -1.0) for total in self._sums], axis=1)
        return segments.two_f(elements[:, :5].dot(own.T).view(float), segments.matrices(own))

    def _delay(self, template: Template) -> Floats:
        """Return a template's emission time less the arrival time, at each quadrature node."""
        solar = self._solar(template)
        if not self._is_binary:
            return solar
        orbital = orbit_of(template, near=self._epoch).delay(self._gps + solar, self._delays)
        return np.subtract(solar, orbital, out=self._delays)


def _pattern_error(matrices: Floats, box: Box) -> float:
    """Return a bound on the relative error of using the central antenna patterns all over a box.

    The patterns change by up to twice the angle moved, which counts most against the weaker
    polarisation.
    """
    aa, bb, ab = matrices
    weak, strong = np.linalg.eigvalsh(np.array([[aa, ab], [ab, bb]]).T).T
    matters = strong < 2 * WORST_CONDITION * weak
    return 2 * largest_angle(box) * math.sqrt((strong[matters] / weak[matters]).max(initial=1.0))
