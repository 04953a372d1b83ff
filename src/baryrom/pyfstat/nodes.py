"""The times at which a template's phase is computed, and the data's weight at each.

Near the centre, exp(−2πi Δφ) is smooth, so a polynomial follows it over a panel: a stretch of one
detector's SFTs within one segment. The data's sum against it is then a sum over the polynomial's
nodes. That is the paper's reduced order quadrature, with Chebyshev polynomials as the basis.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from baryrom.core.arrays import Floats, Indices
from baryrom.detection.coherent import Complexes
from baryrom.kernels.fstatistic import steepest
from baryrom.pyfstat.phases import PhaseOffsets, Template
from baryrom.pyfstat.reach import Wave
from baryrom.pyfstat.samples import Samples
from baryrom.pyfstat.sfts import Segments, Sfts

_NODES_IN_A_PANEL = (8, 12, 16, 20, 24, 32, 48)
_HALF_STEP = 0.01  # of an SFT's length, in the difference that gives the frequency at its middle


class Nodes:
    """A template's phases at rows of times, shape (rows, K); each row is at one detector."""

    def __init__(
        self, sfts: Sfts, times: Floats, detectors: Indices, centre: Template, epoch: float
    ) -> None:
        self.offsets = PhaseOffsets(sfts.by_detector(times, detectors), sfts.sites, centre, epoch)
        # From the end of one row to the start of the next is an infinite step, and so no slope.
        self._inverse_steps = (1 / np.diff(times, append=np.inf)).ravel()[:-1]

    def frequency_offset(self, phases: Floats) -> float:
        """The largest difference from the centre's frequency, in Hz, that these phases show."""
        return steepest(phases, self._inverse_steps)


class SftNodes(Nodes):
    """Two nodes close about the middle of each SFT, which give the phase and frequency there."""

    def __init__(self, sfts: Sfts, centre: Template, epoch: float) -> None:
        self.half_step = _HALF_STEP * sfts.length
        times = sfts.middles[:, None] + [-self.half_step, self.half_step]
        super().__init__(sfts, times, sfts.detectors, centre, epoch)
        self.elapsed = self.offsets.elapsed.reshape(-1, 2).mean(axis=1)


class EachSft:
    """The sum with no panels, for a phase that bends within an SFT, as in a short orbit."""

    def __init__(self, nodes: SftNodes, segments: Segments, samples: Samples) -> None:
        self.nodes, self._segments, self._samples = nodes, segments, samples
        self.chunks = np.repeat(segments.chunks, samples.offsets.size)  # that of each term
        steps = samples.offsets / nodes.half_step
        self._line = np.array([1 - steps, 1 + steps]) / 2  # from two nodes to the J samples
        self._is_in_order = np.array_equal(segments.sfts, np.arange(len(samples.values)))

    def weights(self, pattern: Floats) -> Complexes:
        """The weight of each term, for an antenna pattern that has a value for each SFT."""
        return (pattern[:, None] * self._samples.values)[self._segments.sfts].ravel()

    def phases(self, at_nodes: Floats) -> Floats:
        """The phase of each term."""
        phases = at_nodes.reshape(-1, 2) @ self._line
        return (phases if self._is_in_order else phases.take(self._segments.sfts, axis=0)).ravel()


class Panels:
    """The sum over `order` nodes in each panel. `firsts` says where each starts in `segments`."""

    def __init__(
        self,
        sfts: Sfts,
        segments: Segments,
        samples: Samples,
        firsts: Indices,
        order: int,
        centre: Template,
        epoch: float,
    ) -> None:
        self._members, self._firsts = segments.sfts, firsts
        self.chunks = np.repeat(segments.chunks[firsts], order)
        middles = sfts.middles[segments.sfts]
        sizes = np.diff(firsts, append=middles.size)
        earliest, latest = middles[firsts], middles[firsts + sizes - 1]
        centres, half_lengths = (earliest + latest) / 2, (latest - earliest + sfts.length) / 2
        times = centres[:, None] + half_lengths[:, None] * chebpts1(order)
        self.nodes = Nodes(sfts, times, sfts.detectors[segments.sfts[firsts]], centre, epoch)

        # Each SFT's sum against each Chebyshev polynomial of its panel: shape (SFTs, order).
        self._moments = np.zeros((middles.size, order), complex)
        for offset, values in zip(samples.offsets, samples.values[segments.sfts].T, strict=True):
            place = (middles + offset - centres.repeat(sizes)) / half_lengths.repeat(sizes)
            self._moments += values[:, None] * chebvander(place, order - 1)
        self._to_nodes = np.linalg.inv(chebvander(chebpts1(order), order - 1))

    def weights(self, pattern: Floats) -> Complexes:
        moments = np.add.reduceat(pattern[self._members, None] * self._moments, self._firsts)
        return (moments @ self._to_nodes).ravel()

    def phases(self, at_nodes: Floats) -> Floats:
        return at_nodes


def fewest_panels(
    sfts: Sfts, segments: Segments, samples: Samples, waves: Sequence[Wave], tolerance: float
) -> tuple[Indices, int] | None:
    """The `firsts` and `order` of `Panels` with the fewest nodes; None if panels will not do."""
    # A polynomial follows the phase's bend within an SFT, which LALSuite leaves out.
    bend = math.pi / 8 * sfts.length**2 * sum(wave.frequency * wave.rate for wave in waves)
    if bend > tolerance:
        return None
    best, fewest = None, segments.sfts.size * (2 + samples.offsets.size)  # as `EachSft` costs
    for order in _NODES_IN_A_PANEL:
        length = longest_panel(waves, order, tolerance)
        if length > sfts.length:
            firsts = _split(sfts.middles[segments.sfts], segments.chunks, length - sfts.length)
            if firsts.size * order < fewest:
                best, fewest = (firsts, order), firsts.size * order
    return best


def longest_panel(waves: Sequence[Wave], order: int, tolerance: float) -> float:
    """The seconds over which `order` nodes interpolate exp(2πi Δφ) to `tolerance`.

    A function below M on the Bernstein ellipse ρ is interpolated to 4 M ρ^(1 − order) / (ρ − 1).
    At a distance y from real time, a wave adds at most 2π · frequency · sinh(rate · y) / rate to
    ln M.
    """
    lengths = np.geomspace(10.0, 1e7, 400)[:, None]
    rho = np.geomspace(1.05, 100.0, 80)
    distance = lengths / 4 * (rho - 1 / rho)
    log_error = np.log(4 / (rho - 1)) + (1 - order) * np.log(rho) + np.zeros_like(distance)
    for wave in waves:
        growth = np.sinh(np.minimum(wave.rate * distance, 100.0)) / wave.rate
        log_error += np.where(distance < wave.strip, math.tau * wave.frequency * growth, np.inf)
    return float(lengths[log_error.min(axis=1) <= math.log(tolerance)].max(initial=0.0))


def _split(times: Floats, chunks: Indices, longest: float) -> Indices:
    """Where panels start: at each new chunk, and wherever one would last over `longest`."""
    firsts, first = [], 0
    while first < times.size:
        firsts.append(first)
        stop = np.searchsorted(chunks, chunks[first], side="right")
        first += int(np.searchsorted(times[first:stop], times[first] + longest, side="right"))
    return np.array(firsts)
