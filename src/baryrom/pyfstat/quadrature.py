"""2F near the centre of a prior, by reduced order quadrature."""

import math
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.detection.coherent import CoherentSum
from baryrom.pyfstat.antenna import CentralPatterns, MovingPatterns
from baryrom.pyfstat.nodes import EachSft, Panels, SftNodes, fewest_panels
from baryrom.pyfstat.phases import Template
from baryrom.pyfstat.reach import Box, Reach
from baryrom.pyfstat.samples import fit_samples
from baryrom.pyfstat.sfts import Sfts

# An error e in √(2F) moves 2F by 2 e √(2F), which is within 1 + 0.005 × 2F for any e below 0.07.
# Each approximation is held to this e at its very worst, and is as a rule far better.
_AMPLITUDE_ERROR = 0.03

# The reach in frequency, in SFT bins. The least keeps it clear of the phases' rounding errors.
_LEAST_BINS, _MOST_BINS = 3e-4, 0.5
_MARGIN = 1.1  # over the largest offset among the draws from the box
_DRAWS = 64
_LEAST_SHARE = 0.1  # of the box, within reach


class Quadrature:
    """The 2F of a PyFstat `ComputeFstat` or `SemiCoherentSearch`, sized for the templates in `box`.

    Raises ValueError, with the reason, if it cannot serve them.
    """

    def __init__(self, engine: Any, box: Box) -> None:
        sfts, centre, epoch = Sfts(engine), box.centre, float(engine.tref)
        segments, sft_nodes = sfts.segments(), SftNodes(sfts, centre, epoch)
        tolerance = _AMPLITUDE_ERROR / sfts.loudness(centre)  # in radians, or as a fraction

        random = np.random.default_rng(0)
        inside = _frequency_offsets(sft_nodes, box.points(_DRAWS, random))
        corners = _frequency_offsets(sft_nodes, box.corners(_DRAWS, random))
        bins = _MARGIN * sfts.length * max(inside.max(), corners.max())
        frequency = min(max(bins, _LEAST_BINS), _MOST_BINS) / sfts.length
        _require_share(inside, frequency)
        samples = fit_samples(sfts, centre, sft_nodes.elapsed, frequency, tolerance)
        _require_share(inside, samples.frequency)
        self._reach = Reach(box, samples.frequency)

        waves = self._reach.waves(span=np.ptp(sfts.starts) + sfts.length)
        self._terms: Panels | EachSft
        if layout := fewest_panels(sfts, segments, samples, waves, tolerance):
            self._terms = Panels(sfts, segments, samples, *layout, centre, epoch)
        else:
            self._terms = EachSft(sft_nodes, segments, samples)
        edges = np.searchsorted(self._terms.chunks, np.arange(len(sfts.sites) * segments.count + 1))

        def sum_for(patterns: Floats) -> CoherentSum:
            weights = np.array([self._terms.weights(pattern) for pattern in patterns])
            return CoherentSum(weights, edges, single=True)

        self._patterns: CentralPatterns | MovingPatterns
        self._patterns = CentralPatterns(sfts, segments, sum_for, centre)
        if self._patterns.error_per_radian * self._reach.angle > tolerance:
            self._patterns = MovingPatterns(sfts, segments, sum_for)
        self._names = centre.keys()

    def two_f(self, template: Template) -> float | None:
        """None for a template that is out of reach."""
        if template.keys() != self._names or not self._reach.admits(template):
            return None
        nodes = self._terms.nodes
        try:
            phases = nodes.offsets(template)
        except ValueError:  # no possible source
            return None
        if not nodes.frequency_offset(phases) <= self._reach.frequency:
            return None
        two_f = self._patterns.two_f(self._terms.phases(phases), template)
        return None if math.isnan(two_f) else two_f


def _frequency_offsets(nodes: SftNodes, templates: list[Template]) -> Floats:
    return np.array([nodes.frequency_offset(nodes.offsets(template)) for template in templates])


def _require_share(offsets: Floats, frequency: float) -> None:
    if np.mean(offsets <= frequency) < _LEAST_SHARE:
        raise ValueError(
            f"the prior is too wide. Its templates stray {np.median(offsets):.1e} Hz from the "
            f"central one as a rule, and the quadrature holds to {frequency:.1e} Hz"
        )
