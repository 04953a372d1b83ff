"""2F from a template's phases, with the antenna patterns of the centre or of its own position."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.detection.coherent import CoherentSum
from baryrom.kernels.fstatistic import WORST_CONDITION, mix_products, mix_sums, summed_two_f
from baryrom.pyfstat.phases import Template
from baryrom.pyfstat.sfts import Segments, Sfts

SumMaker: TypeAlias = Callable[[Floats], CoherentSum]  # from a and b for each SFT, shape (2, N)

_AXES = ((0.0, 0.0), (math.pi / 2, 0.0), (0.0, math.pi / 2))  # x, y and z, as ra and dec


class CentralPatterns:
    """For a small part of the sky, over which the patterns do not change."""

    def __init__(self, sfts: Sfts, segments: Segments, sum_for: SumMaker, centre: Template) -> None:
        patterns = sfts.patterns(centre["Alpha"], centre["Delta"])
        products = _products(patterns, segments)
        self._sum = sum_for(patterns)
        self._products = np.array([products[0, 0], products[1, 1], products[0, 1]])

        # The patterns change by up to twice the angle moved, which counts most against the weaker.
        weak, strong = np.linalg.eigvalsh(products.T).T
        matters = strong < 2 * WORST_CONDITION * weak
        self.error_per_radian = 2 * math.sqrt((strong[matters] / weak[matters]).max(initial=1.0))

    def two_f(self, phases: Floats, template: Template) -> float:
        return summed_two_f(self._sum(phases, -1.0), self._products)


class MovingPatterns:
    """For any position. Its patterns are exactly a mixture of the six along three axes."""

    def __init__(self, sfts: Sfts, segments: Segments, sum_for: SumMaker) -> None:
        patterns = [sfts.patterns(*axis) for axis in _AXES]
        self._sums = [sum_for(pair) for pair in patterns]
        self._products = _products(np.vstack(patterns), segments)
        self._to_axes = np.linalg.pinv(np.vstack([_polarisations(*axis) for axis in _AXES]))
        self._mixed_sums = np.empty((len(sfts.sites) * segments.count, 2), complex)
        self._mixed_products = np.empty((3, segments.count))

    def two_f(self, phases: Floats, template: Template) -> float:
        mixture = _polarisations(template["Alpha"], template["Delta"]).dot(self._to_axes)  # (2, 6)
        mix_sums(mixture, tuple(total(phases, -1.0) for total in self._sums), self._mixed_sums)
        mix_products(mixture, self._products, self._mixed_products)
        return summed_two_f(self._mixed_sums, self._mixed_products)


def _polarisations(ra: float, dec: float) -> Floats:
    """The five free elements of the plus and cross tensors from this position: shape (2, 5)."""
    sin_ra, cos_ra, sin_dec = math.sin(ra), math.cos(ra), math.sin(dec)
    # With m = east + i south, the tensor m ⊗ m is plus + i cross, with LALSuite's signs.
    x, y = complex(-sin_ra, sin_dec * cos_ra), complex(cos_ra, sin_dec * sin_ra)
    z = complex(0.0, -math.cos(dec))
    return np.array([x * x, y * y, x * y, x * z, y * z]).view(float).reshape(5, 2).T


def _products(patterns: Floats, segments: Segments) -> Floats:
    """Each segment's sum of the product of each two of K patterns: shape (K, K, segments)."""
    members, segment = patterns[:, segments.sfts], segments.chunks % segments.count
    return np.array(
        [
            [np.bincount(segment, one * other, segments.count) for other in members]
            for one in members
        ]
    )
