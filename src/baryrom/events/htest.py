"""The H-test for pulsations: de Jager, Raubenheimer & Swanepoel (1989), A&A 221, 180.

With weights, it is that of Kerr (2011), ApJ 732, 38.
"""

import math

import numpy as np

from baryrom.core.arrays import Floats

_HARMONICS = np.arange(1, 21)
_BINS = 1 << 16


class HTest:
    """The H-test for pulsations, accumulated from blocks of pulse phases.

    The phases are binned, with their offsets from the bins' centres to first order. That leaves
    each photon's phasor within (20π/65536)²/2 = 5e-7 of its value.
    """

    def __init__(self) -> None:
        self.count, self._squares, self._is_weighted = 0, 0.0, False
        self._counts, self._offsets = np.zeros(_BINS), np.zeros(_BINS)

    def add(self, phases: Floats, weights: Floats | None = None) -> None:
        scaled = phases * _BINS
        bins = scaled.astype(np.int64)
        self.count += phases.size
        offsets = (scaled - bins - 0.5) / _BINS
        if weights is None:
            self._squares += phases.size
        elif weights.ndim == 1 and np.all(np.isfinite(weights) & (weights >= 0)):
            self._squares, self._is_weighted = self._squares + float(weights @ weights), True
            offsets *= weights
        else:
            raise ValueError("its weights are not all single, finite and zero or more")
        self._counts += np.bincount(bins, weights, _BINS)
        self._offsets += np.bincount(bins, offsets, _BINS)

    @property
    def value(self) -> float:
        counts, offsets = (np.fft.rfft(sums)[_HARMONICS] for sums in (self._counts, self._offsets))
        moments = counts - 2j * math.pi * _HARMONICS * offsets
        z_squared = 2 / self._squares * np.cumsum(np.abs(moments) ** 2)
        return float(np.max(z_squared - 4 * _HARMONICS + 4))

    def __str__(self) -> str:
        """Return a line with the H statistic, its significance in sigma and the photon count.

        The false-alarm probability is exp(−0.4 H): de Jager & Büsching (2010), A&A 517, L9.
        """
        from scipy.special import ndtri_exp

        if not self._squares:
            return "H-test: none, since there is no photon with any weight"
        name = "Weighted H-test" if self._is_weighted else "H-test"
        sigma = -ndtri_exp(-0.4 * self.value - math.log(2))  # of a Gaussian, with both tails
        return f"{name}: {self.value:.2f} ({sigma:.2f} sigma), from {self.count:,} photons"
