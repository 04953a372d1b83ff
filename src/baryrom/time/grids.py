"""Slow functions of time, interpolated from an even grid that is filled as it is needed."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from baryrom.core.arrays import Floats, Indices

_STENCIL = 8
_BLOCK = 16  # entries that are computed, and kept, together


class Grid:
    """A slow function of time, tabulated on demand at start + k · step and interpolated.

    `entries(times)` returns the function's values at some of those times, shape (K, n). The grid is
    fixed, so the value at one time does not depend on which others are asked for. With a `count`, k
    runs from 0 to count − 1; without, it has no bounds.
    """

    def __init__(
        self, entries: Callable[[Floats], Floats], start: float, step: float, count: int = 0
    ) -> None:
        self._entries, self._start, self._step, self._count = entries, start, step, count
        self._block = lru_cache(maxsize=8192)(self._compute_block)

    def _compute_block(self, number: int) -> Floats:
        indices = _BLOCK * number + np.arange(_BLOCK)
        if self._count:
            indices = np.minimum(indices, self._count - 1)
        return self._entries(self._start + self._step * indices)

    def __call__(self, gps: Floats) -> Floats:
        """Interpolate the function at `gps` through the eight nearest entries, shape (K, N)."""
        from baryrom.kernels.polynomials import AT_STEPS, interpolate  # Numba is slow to import

        firsts = np.floor((gps - self._start) / self._step).astype(np.int64) - (_STENCIL // 2 - 1)
        if self._count:
            firsts = np.clip(firsts, 0, self._count - _STENCIL)
        x = (gps - (self._start + self._step * firsts)) / self._step - (_STENCIL - 1) / 2

        values, firsts = self._entries_from(firsts)
        out = np.empty((len(values), gps.size))
        interpolate(np.ascontiguousarray(values), AT_STEPS, firsts, x, out)
        return out

    def _entries_from(self, firsts: Indices) -> tuple[Floats, Indices]:
        """Return the grid's values, shape (K, n), covering eight entries from each of `firsts`.

        The values are whole cached blocks, joined. Also return the column at which each index in
        `firsts` then lies.
        """
        lowest = int(firsts.min()) // _BLOCK
        firsts = firsts - _BLOCK * lowest
        first_blocks, last_blocks = firsts // _BLOCK, (firsts + (_STENCIL - 1)) // _BLOCK
        used = np.zeros(first_blocks.max() + 2, dtype=bool)
        used[first_blocks] = used[last_blocks] = True
        blocks = [self._block(lowest + number) for number in np.flatnonzero(used).tolist()]
        skipped = np.cumsum(~used)[first_blocks]
        return np.hstack(blocks), firsts - _BLOCK * skipped
