"""2F anywhere in a box, by LALSuite's own sum over each SFT's bins, in vector code."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from baryrom.core.arrays import Floats, aligned_zeros
from baryrom.detection.coherent import Complexes
from baryrom.kernels import demodulation as kernels
from baryrom.kernels.demodulation import BINS_BELOW, BINS_SUMMED, Blocks
from baryrom.kernels.singles import SINGLES_WIDTH
from baryrom.pyfstat.box import Box, Template
from baryrom.pyfstat.delays import SolarDelays, orbit_of, spin_names
from baryrom.pyfstat.segments import Segments
from baryrom.pyfstat.sfts import AXES, Sfts, polarisations

MOST_BYTES = 2**30  # of bins; templates that need others go to stock

_DRAWS = 48  # points of the box, and as many corners, from which its width in bins is found
_MARGIN = 1.1  # over the widest of those
_HALF_STEP_S = 0.25  # in the difference that gives an orbit's rate


class Demodulation:
    """Keeps the bins about the central template's track, as many as the box needs.

    The timing is LALSuite's at the central position, plus our differences from there.
    """

    def __init__(self, sfts: Sfts, box: Box) -> None:
        if box.is_binary and not math.tau * box.upper["asini"] < box.lower.get("period", 0.0):
            raise ValueError("its range of asini and period has orbits that are faster than light")
        self.sfts, self.box, centre = sfts, box, box.centre
        self._size = sfts.starts.size
        self._padded_size = self._size + -self._size % SINGLES_WIDTH
        self._spin_names = spin_names(centre)
        self._spin = np.zeros(len(self._spin_names))
        self._solar = SolarDelays(sfts, sfts.middles, sfts.detectors)
        self._sky: tuple[float, float] | None = None
        self._polarisations = self._matrices = np.empty(0)
        self._segments: Segments | None = None  # those of `_matrices`

        # Rows: the time from the epoch less our delay; its rate, less v·ŝ; and the velocity v.
        elapsed, rates = sfts.barycentric(centre["Alpha"], centre["Delta"])
        velocity = np.array([self._solar.rates(*axis) for axis in AXES])
        rates -= _direction(centre) @ velocity
        self._anchor = self._padded(np.array([elapsed - self._solar(centre), rates, *velocity]))
        self._barycentric, self._emitted = aligned_zeros(2, 2, self._padded_size)
        self._either_side, self._orbital = np.empty((2, 2 * self._padded_size))

        random = np.random.default_rng(0)
        track = self._bin_numbers(centre)
        draws = box.points(_DRAWS, random) + box.corners(_DRAWS, random)
        # The furthest that the box's frequencies get from the centre's, in bins.
        self.stray = _MARGIN * max(np.abs(self._bin_numbers(each) - track).max() for each in draws)
        self._blocks = self._keep_bins(np.floor(track).astype(np.int64))
        self._terms = _in_blocks(np.zeros((4, self._padded_size)))

    def two_f(self, template: Template, segments: Segments) -> list[float] | None:
        """None if the template needs bins that were not kept."""
        if not self._demodulate(template):
            return None
        if segments is not self._segments:
            self._matrices = segments.matrices(self._polarisations)
            self._segments = segments
        sums = np.empty((segments.edges.size - 1, 4))
        kernels.sum_pieces(self._terms, segments.edges, sums)
        return segments.two_f(sums, self._matrices)

    def amplitudes(self, template: Template) -> tuple[Complexes, Floats]:
        """Each SFT's overlap with the template, in which noise has unit variance, and its time.

        The phase is zero at the epoch, from which the emission times are counted.
        """
        if not self._demodulate(template):
            raise ValueError("the SFTs lack some of the bins about the centre")
        terms = self._terms.transpose(1, 0, 2).reshape(4, -1)[:, : self._size].astype(float)
        a, b = self._polarisations @ self.sfts.tensor
        weighted = a * (terms[0] + 1j * terms[1]) + b * (terms[2] + 1j * terms[3])
        elapsed = self._times(template)[0, : self._size].copy()
        return weighted / np.maximum(a * a + b * b, np.finfo(float).tiny), elapsed

    def _demodulate(self, template: Template) -> bool:
        times = self._times(template)
        spin, length = self._spin_of(template), self.sfts.length
        return kernels.demodulate(
            spin, length, times, self._blocks, self._polarisations, self._terms
        )

    def _spin_of(self, template: Template) -> Floats:
        """The coefficients of the frequency's polynomial."""
        for order, name in enumerate(self._spin_names):
            self._spin[order] = template.get(name, 0.0) / math.factorial(order)
        return self._spin

    def _times(self, template: Template) -> Floats:
        """The emission time from the epoch at each SFT's middle, and its rate: shape (2, N)."""
        if (sky := (template["Alpha"], template["Delta"])) != self._sky:
            delays = self._solar(template)
            kernels.at_barycentre(self._anchor, delays, _direction(template), self._barycentric)
            self._polarisations = polarisations(*sky)
            self._sky, self._segments = sky, None
        if not self.box.is_binary:
            return self._barycentric
        epoch = self.sfts.epoch
        kernels.either_side(self._barycentric, epoch, _HALF_STEP_S, self._either_side)
        orbit_of(template, near=epoch).delay(self._either_side, self._orbital)
        kernels.at_source(self._barycentric, self._orbital, _HALF_STEP_S, self._emitted)
        return self._emitted

    def _bin_numbers(self, template: Template) -> Floats:
        """The frequency at each SFT, in bins."""
        elapsed, rates = self._times(template)
        frequency = np.polynomial.polynomial.polyval(elapsed, self._spin_of(template))
        return frequency * rates * self.sfts.length

    def _keep_bins(self, track: NDArray[np.int64]) -> Blocks:
        band, rows = self.sfts.bins()
        affordable = (MOST_BYTES // (8 * self._padded_size) - BINS_SUMMED) // 2
        reach = max(min(math.ceil(self.stray) + 1, len(band), affordable), 0)
        width, firsts = BINS_SUMMED + 2 * reach, track - BINS_BELOW - reach

        blocks = self._padded_size // SINGLES_WIDTH
        bins = aligned_zeros(blocks, width, SINGLES_WIDTH).view(np.float32)
        bins = bins.reshape(blocks, width, 2, SINGLES_WIDTH)
        for index, (row, first) in enumerate(
            zip(rows, (firsts - band.start).tolist(), strict=False)
        ):
            kept, start = row[max(first, 0) : max(first + width, 0)], max(-first, 0)
            block, lane = divmod(index, SINGLES_WIDTH)
            bins[block, start : start + kept.size, :, lane] = kept.view(np.float32).reshape(-1, 2)
        tensor = _in_blocks(np.pad(self.sfts.tensor, ((0, 0), (0, self._padded_size - self._size))))
        columns = np.zeros((blocks, 2), np.int64)
        return Blocks(bins, firsts.astype(float), tensor, band.start, band.stop, columns)

    def _padded(self, rows: Floats) -> Floats:
        """With the last SFT's values repeated, to fill the last block."""
        return np.pad(rows, ((0, 0), (0, self._padded_size - self._size)), "edge")


def _direction(template: Template) -> Floats:
    ra, dec = template["Alpha"], template["Delta"]
    return np.array([math.cos(dec) * math.cos(ra), math.cos(dec) * math.sin(ra), math.sin(dec)])


def _in_blocks(rows: Floats) -> NDArray[Any]:
    """In single precision, and shape (blocks, rows, 16)."""
    blocks = rows.reshape(len(rows), -1, SINGLES_WIDTH).transpose(1, 0, 2)
    result = aligned_zeros(*blocks.shape[:2], SINGLES_WIDTH // 2).view(np.float32)
    result[:] = blocks
    return result
