"""2F of any template in the band, by LALSuite's own sum over each SFT's bins, in vector code."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from baryrom.core.arrays import Floats, aligned_zeros
from baryrom.detection.coherent import Complexes
from baryrom.kernels import demodulation as kernels
from baryrom.kernels.demodulation import BINS_BELOW, BINS_SUMMED, Blocks
from baryrom.kernels.singles import SINGLES_WIDTH
from baryrom.pyfstat.box import SPIN_NAMES, Box, Template
from baryrom.pyfstat.delays import orbit_of
from baryrom.pyfstat.segments import Segments
from baryrom.pyfstat.sfts import Sfts, pad_to_block, polarisations
from baryrom.pyfstat.track import SkyTimes, direction

MOST_BYTES = 2**30  # of bins; templates that need others go to stock

_DRAWS = 48  # points of the box, and as many corners, from which its width in bins is found
_MARGIN = 1.1  # over the widest of those
_SPIN_FACTORS = [(name, 1 / math.factorial(order)) for order, name in enumerate(SPIN_NAMES)]
_HALF_STEP_S = 0.25  # in the difference that gives an orbit's rate


class Demodulation:
    """2F of a template, by a sum over the bins of each SFT about the template's frequency.

    It keeps the bins about the frequency of the box's central template, and more when a template
    needs them. The box is the search's range of templates.

    Its times are counted from `epoch`, the GPS time at which a template gives the spin.
    """

    def __init__(self, sfts: Sfts, box: Box, epoch: float) -> None:
        if box.is_binary and not math.tau * box.upper["asini"] < box.lower.get("period", 0.0):
            raise ValueError("its range of asini and period has orbits that are faster than light")
        self.sfts, self.box, self.epoch, centre = sfts, box, epoch, box.centre
        self._size, size = sfts.starts.size, pad_to_block(sfts.starts).size
        towards = direction(centre["Alpha"], centre["Delta"])
        self._sky_times = SkyTimes(sfts.track, sfts.origin - epoch, towards)
        self._sky: tuple[float, float] | None = None  # of `_barycentric` and `_polarisations`
        self._polarisations = self._matrices = np.empty(0)
        self._segments: Segments | None = None  # those of `_matrices`
        self._barycentric, self._emitted = aligned_zeros(2, 2, size)
        self._either_side, self._orbital = np.empty((2, 2 * size))
        self._terms = _in_blocks(np.zeros((4, size)))

        random = np.random.default_rng(0)
        self._central_bins = self._bin_numbers(centre)
        draws = box.points(_DRAWS, random) + box.corners(_DRAWS, random)
        # The furthest that the box's frequencies get from the centre's, in bins.
        self.stray = _MARGIN * max(map(self._stray_of, draws))
        self._keep_bins(self.stray)

    def two_f(self, template: Template, segments: Segments) -> list[float] | None:
        """Return a template's 2F of all detectors, and then of each.

        Return None if frequency bins are lacking, or if LALSuite's rounding leaves 2F in doubt.
        """
        if not self._demodulate(template):
            return None
        if segments is not self._segments:
            self._matrices = segments.matrices(self._polarisations)
            self._segments = segments
        kernels.sum_pieces(self._terms, segments.edges, segments.sums)
        return segments.two_f(segments.sums, self._matrices)

    def amplitudes(self, template: Template) -> tuple[Complexes, Floats]:
        """Return each SFT's complex overlap with a template, and its emission time.

        Noise has unit variance in an overlap. The phase is zero at the epoch, from which the
        emission times are counted.
        """
        if not self._demodulate(template):
            raise ValueError("the SFTs lack some of the bins about the centre")
        terms = self._terms.transpose(1, 0, 2).reshape(4, -1)[:, : self._size].astype(float)
        a, b = self._polarisations @ self.sfts.tensor
        weighted = a * (terms[0] + 1j * terms[1]) + b * (terms[2] + 1j * terms[3])
        elapsed = self._times(template)[0, : self._size].copy()
        return weighted / np.maximum(a * a + b * b, np.finfo(float).tiny), elapsed

    def _demodulate(self, template: Template) -> bool:
        """Fill `_terms` with each SFT's part of a template's F_a and F_b; return whether it worked.

        It fails if the template needs bins outside the band, or too many.
        """
        given = _spin_of(template), self.sfts.length, self._times(template)
        if kernels.demodulate(*given, self._blocks, self._polarisations, self._terms):
            return True
        numbers, band = self._bin_numbers(template), self.sfts.band
        is_in_the_band = band.start < numbers.min() <= numbers.max() < band.stop
        stray = self._stray_of(template)
        if not (is_in_the_band and self._reach < stray + 1 <= self._greatest_reach()):
            return False
        self._keep_bins(2 * stray)
        return kernels.demodulate(*given, self._blocks, self._polarisations, self._terms)

    def _times(self, template: Template) -> Floats:
        """Return a template's emission time at each SFT's middle, and its rate: shape (2, N)."""
        if (sky := (template["Alpha"], template["Delta"])) != self._sky:
            self._sky_times.fill(direction(*sky), self._barycentric)
            self._sky, self._polarisations, self._segments = sky, polarisations(*sky), None
        if not template.get("asini"):
            return self._barycentric
        kernels.either_side(self._barycentric, self.epoch, _HALF_STEP_S, self._either_side)
        orbit_of(template, near=self.epoch).delay(self._either_side, self._orbital)
        kernels.at_source(self._barycentric, self._orbital, _HALF_STEP_S, self._emitted)
        return self._emitted

    def _bin_numbers(self, template: Template) -> Floats:
        """Return a template's frequency at each SFT, in bins."""
        elapsed, rates = self._times(template)
        frequency = np.polynomial.polynomial.polyval(elapsed, _spin_of(template))
        return frequency * rates * self.sfts.length

    def _stray_of(self, template: Template) -> float:
        """Return the most that a template's frequency differs from the box's centre's, in bins."""
        return float(np.abs(self._bin_numbers(template) - self._central_bins).max())

    def _greatest_reach(self) -> int:
        """Return how many bins of an SFT fit in memory either side of the central frequency."""
        return max((MOST_BYTES // (8 * self._central_bins.size) - BINS_SUMMED) // 2, 0)

    def _keep_bins(self, stray: float) -> None:
        """Lay out the SFT bins for templates within `stray` bins of the box's central frequency."""
        band, centres = self.sfts.band, np.floor(self._central_bins)
        whole_band = max(band.stop - centres.min(), centres.max() - band.start)
        self._reach = math.ceil(min(stray + 1, whole_band, self._greatest_reach()))
        width, firsts = BINS_SUMMED + 2 * self._reach, centres - BINS_BELOW - self._reach

        blocks = firsts.size // SINGLES_WIDTH
        bins = aligned_zeros(blocks, width, SINGLES_WIDTH).view(np.float32)
        bins = bins.reshape(blocks, width, 2, SINGLES_WIDTH)
        rows = np.minimum(np.arange(firsts.size), self._size - 1).reshape(blocks, -1)
        starts = (firsts - band.start).astype(np.int64).reshape(blocks, -1)
        for column in range(width):  # one outside the band is never summed
            values = self.sfts.bins[rows, np.clip(starts + column, 0, len(band) - 1)]
            bins[:, column, 0], bins[:, column, 1] = values.real, values.imag
        tensor = np.pad(self.sfts.tensor, ((0, 0), (0, firsts.size - self._size)))
        columns = np.zeros((blocks, 2), np.int64)
        self._blocks = Blocks(bins, firsts, _in_blocks(tensor), band.start, band.stop, columns)


def _spin_of(template: Template) -> Floats:
    """Return the coefficients of a template's frequency polynomial in time, less final zeros."""
    spin = [template.get(name, 0.0) * factor for name, factor in _SPIN_FACTORS]
    while len(spin) > 1 and not spin[-1]:
        spin.pop()
    return np.array(spin)


def _in_blocks(rows: Floats) -> NDArray[Any]:
    """Return rows as an aligned single-precision array of shape (blocks, rows, 16)."""
    blocks = rows.reshape(len(rows), -1, SINGLES_WIDTH).transpose(1, 0, 2)
    result = aligned_zeros(*blocks.shape[:2], SINGLES_WIDTH // 2).view(np.float32)
    result[:] = blocks
    return result
