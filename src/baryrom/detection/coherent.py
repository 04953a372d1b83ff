"""The coherent sum of weighted data against a template's phase."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from baryrom.core.arrays import Floats, aligned_zeros
from baryrom.kernels.correlation import correlate
from baryrom.kernels.lanes import WIDTH
from baryrom.kernels.singles import SINGLES_WIDTH

Complexes: TypeAlias = NDArray[np.complex128]


class CoherentSum:
    """Σ w exp(2πi · scale · phase) over each chunk of N samples, for two series of weights w.

    Args:
        weights: Shape (2, N): as a rule, the data times each of the two antenna patterns.
        edges: Where each chunk starts, and then N. A chunk may be empty. The default is one chunk.
        single: Work in single precision, which is faster. Each term is then good to 2e-5 of its
            size, and otherwise to 1e-9.
    """

    def __init__(
        self, weights: Complexes, edges: ArrayLike | None = None, *, single: bool = False
    ) -> None:
        first, second = weights
        self._size = first.size
        self._edges = np.array([0, self._size] if edges is None else edges, dtype=np.int64)
        lengths = np.diff(self._edges)
        if self._edges[0] != 0 or self._edges[-1] != self._size or (lengths < 0).any():
            raise ValueError(f"the chunks' edges must rise from 0 to {self._size}")

        # The kernel reads whole blocks, so each chunk starts a new one.
        width, kind = (SINGLES_WIDTH, np.float32) if single else (WIDTH, np.float64)
        blocks = np.ceil(lengths / width).astype(np.int64)
        padded_starts = width * (np.cumsum(blocks) - blocks)
        places = np.arange(self._size) + np.repeat(padded_starts - self._edges[:-1], lengths)
        self._weights = aligned_zeros(blocks.sum(), 4, WIDTH).view(kind)
        for row, part in enumerate((first.real, first.imag, second.real, second.imag)):
            self._weights[places // width, row, places % width] = part

    def __call__(self, phases: Floats, scale: float = 1.0) -> Complexes:
        """Return each chunk's two sums Σ w exp(2πi · scale · phase), shape (chunks, 2).

        `phases` has shape (N,), and `scale` × `phases` is in turns.
        """
        if phases.shape != (self._size,):
            raise ValueError(f"{phases.size} phases for {self._size} samples")
        parts = np.empty((self._edges.size - 1, 4))
        correlate(np.ascontiguousarray(phases, float), scale, self._weights, self._edges, parts)
        return parts.view(np.complex128)
