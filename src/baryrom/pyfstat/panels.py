"""The times at which a template's phase is computed, and the data's weight at each.

Near the centre, exp(−2πi Δφ) is smooth, so a polynomial follows it over a panel: a stretch of one
detector's SFTs within one segment. The data's sum against it is then a sum over the polynomial's
nodes. That is the paper's reduced order quadrature, with Chebyshev polynomials as the basis.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from baryrom.core.arrays import Floats, Indices
from baryrom.detection.coherent import Complexes
from baryrom.pyfstat.samples import Samples
from baryrom.pyfstat.sfts import Sfts
from baryrom.pyfstat.waves import Wave

_NODES_IN_A_PANEL = (8, 12, 16, 20, 24, 32, 48)


class Panels:
    """Stretches of SFTs (panels), each with `order` Chebyshev nodes at which phase is computed.

    `firsts` says at which SFT each panel starts.
    """

    def __init__(self, sfts: Sfts, samples: Samples, firsts: Indices, order: int) -> None:
        self._firsts, middles = firsts, sfts.middles
        sizes = np.diff(firsts, append=middles.size)
        earliest, latest = middles[firsts], middles[firsts + sizes - 1]
        centres, half_lengths = (earliest + latest) / 2, (latest - earliest + sfts.length) / 2
        self.times = centres[:, None] + half_lengths[:, None] * chebpts1(order)

        # Each SFT's sum against each Chebyshev polynomial of its panel: shape (SFTs, order).
        self._moments = np.zeros((middles.size, order), complex)
        for offset, values in zip(samples.offsets, samples.values.T, strict=True):
            place = (middles + offset - centres.repeat(sizes)) / half_lengths.repeat(sizes)
            self._moments += values[:, None] * chebvander(place, order - 1)
        self._to_nodes = np.linalg.inv(chebvander(chebpts1(order), order - 1))

    def weights(self, pattern: Floats) -> Complexes:
        """Return each node's quadrature weight, given an antenna pattern's value at each SFT."""
        moments = np.add.reduceat(pattern[:, None] * self._moments, self._firsts)
        return (moments @ self._to_nodes).ravel()


def fewest_panels(
    sfts: Sfts, edges: Indices, waves: Sequence[Wave], tolerance: float, most: int
) -> tuple[Indices, int]:
    """Divide the SFTs into the panels that interpolate the phase factor with the fewest nodes.

    Return the index of each panel's first SFT, and the number of nodes in a panel. Raise ValueError
    if `tolerance` needs more than `most` nodes in all.
    """
    # A polynomial follows the phase's bend within an SFT, which LALSuite leaves out.
    bend = math.pi / 8 * sfts.length**2 * sum(wave.frequency * wave.rate for wave in waves)
    best = None
    for order in _NODES_IN_A_PANEL:
        if bend <= tolerance and order * (edges.size - 1) <= most:
            length = longest_panel(waves, order, tolerance)
            firsts = _split(sfts.middles, edges, max(length - sfts.length, 0.0))
            if firsts.size * order <= most:
                best, most = (firsts, order), firsts.size * order
    if best is None:
        raise ValueError("the phase is not smooth enough for panels")
    return best


def longest_panel(waves: Sequence[Wave], order: int, tolerance: float) -> float:
    """Return the most seconds over which `order` nodes interpolate exp(2πi Δφ) to `tolerance`.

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


def _split(times: Floats, edges: Indices, longest: float) -> Indices:
    """Return the indices of `times` at which panels start.

    A panel starts at each edge, and wherever one would otherwise last over `longest`.
    """
    firsts = []
    for first, stop in pairwise(edges.tolist()):
        while first < stop:
            firsts.append(first)
            first += int(np.searchsorted(times[first:stop], times[first] + longest, side="right"))
    return np.array(firsts)
