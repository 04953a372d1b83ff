"""The detection statistic 2F for heterodyned data. Every arm of a search uses this one."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from baryrom.core.arrays import Floats

_F32 = np.float32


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
        self._weights = np.ascontiguousarray([*weighted.real, *weighted.imag], dtype=_F32)
        self._frequency = frequency

    def __call__(self, delay: Floats) -> float:
        if delay.shape != self._weights.shape[1:]:
            raise ValueError(f"{delay.size} delays for {self._weights.shape[1]} samples")
        return _two_f(self._weights, self._frequency, delay)


@njit(fastmath=True)
def _two_f(weights: NDArray[np.float32], frequency: float, delay: Floats) -> float:
    a_real, b_real, a_imag, b_imag = weights[0], weights[1], weights[2], weights[3]
    sum_a_real = sum_a_imag = sum_b_real = sum_b_imag = _F32(0)
    for index in range(delay.size):
        turns = frequency * delay[index]
        # Taylor series of half the phase, then the double angle: good to 1e-4, and it vectorises.
        half = _F32(turns - np.rint(turns)) * _F32(np.pi)
        x = half * half
        sine = half * (
            _F32(1)
            - x * (_F32(1 / 6) - x * (_F32(1 / 120) - x * (_F32(1 / 5040) - x * _F32(1 / 362880))))
        )
        cosine = _F32(1) - x * (
            _F32(1 / 2) - x * (_F32(1 / 24) - x * (_F32(1 / 720) - x * _F32(1 / 40320)))
        )
        sine, cosine = _F32(2) * sine * cosine, _F32(1) - _F32(2) * sine * sine
        sum_a_real += a_real[index] * cosine + a_imag[index] * sine
        sum_a_imag += a_imag[index] * cosine - a_real[index] * sine
        sum_b_real += b_real[index] * cosine + b_imag[index] * sine
        sum_b_imag += b_imag[index] * cosine - b_real[index] * sine
    return float(sum_a_real**2 + sum_a_imag**2 + sum_b_real**2 + sum_b_imag**2)
