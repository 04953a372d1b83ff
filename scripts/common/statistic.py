"""The detection statistic 2F for heterodyned data, whichever code gives the delays."""

import numpy as np
from numpy.typing import NDArray

from baryrom.core.arrays import Floats
from baryrom.detection.coherent import CoherentSum


class Statistic:
    """2F, maximised over amplitude, phase, inclination and polarisation, for one frequency.

    Args:
        data: N complex samples, from which the phase 2π · frequency · `removed` has been taken.
        antenna: F₊ and F×, shape (2, N). They are constant across a box so small.
        variance: The mean of |noise|².
    """

    def __init__(
        self,
        data: NDArray[np.complex128],
        antenna: Floats,
        variance: float,
        frequency: float,
        removed: Floats,
    ) -> None:
        # With the two patterns made orthonormal, 2F is the sum of two squared moduli.
        patterns = np.linalg.qr(antenna.T)[0].T
        weighted = (
            patterns * data * np.sqrt(2 / variance) * np.exp(2j * np.pi * frequency * removed)
        )
        self._sum, self._size = CoherentSum(weighted, single=True), data.size
        self._frequency = float(frequency)

    def __call__(self, delay: Floats) -> float:
        if delay.shape != (self._size,):
            raise ValueError(f"{delay.size} delays for {self._size} samples")
        sums = self._sum(delay, -self._frequency)
        return float(np.vdot(sums, sums).real)
