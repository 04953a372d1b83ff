"""The largest interpolation residuals of a set of snapshots, streamed or held in memory."""

import numpy as np

from baryrom.core.arrays import Floats, Indices, aligned_zeros
from baryrom.kernels import residuals as kernels
from baryrom.rom.interpolant import Family, LinearFamily, cardinal

_ROWS, _COLUMNS = 96, 512  # a block of snapshots that stays in the processor's cache
_TERM_COLUMNS = 384  # a block of terms and vectors that stays in its first cache
_SPARE_PIVOTS = 38  # room that is added ahead of need


def finite(snapshots: Floats) -> Floats:
    if not np.isfinite(snapshots).all():
        raise ValueError("a snapshot holds a NaN or an infinity")
    return np.ascontiguousarray(snapshots, dtype=np.result_type(snapshots, np.float64))


def largest_residuals(family: Family, parameters: Floats, matrix: Floats, nodes: Indices) -> Floats:
    """max |h − h′V| over every time, for each of M rows of parameters. `matrix` is V."""
    if isinstance(family, LinearFamily):
        return _largest_of_linear(family, parameters, matrix, nodes)
    largest = np.zeros(len(parameters))
    for start in range(0, len(parameters), _ROWS):
        rows = slice(start, start + _ROWS)
        sample = family.sampler(parameters[rows])
        at_nodes = sample(nodes)
        for first in range(0, matrix.shape[1], _COLUMNS):
            columns = slice(first, first + _COLUMNS)
            residuals = sample(columns) - at_nodes @ matrix[:, columns]
            np.maximum(largest[rows], np.abs(residuals).max(axis=1), out=largest[rows])
    return finite(largest)


def _largest_of_linear(
    family: LinearFamily, parameters: Floats, matrix: Floats, nodes: Indices
) -> Floats:
    """Each residual is a weighted sum of the family's terms and V's rows, and is never stored."""
    largest = np.zeros(len(parameters))
    weights = np.hstack([family.weights(parameters), -family.sampler(parameters)(nodes)])
    terms = np.vstack([family.terms, matrix])
    for start in range(0, terms.shape[1], _TERM_COLUMNS):
        block = terms[:, start : start + _TERM_COLUMNS]
        aligned = aligned_zeros(*block.shape)
        aligned[:] = block
        kernels.raise_largest(weights, aligned, aligned_zeros(1, block.shape[1]), largest)
    return finite(largest)


class StreamedResiduals:
    """Makes the snapshots anew at each step: for large sets that need few vectors."""

    def __init__(self, family: Family, parameters: Floats) -> None:
        self._family, self._parameters = family, parameters

    def worst(self, pivots: Floats, nodes: Indices) -> tuple[int, Floats]:
        """The row that the interpolant serves worst, and its residual."""
        matrix = cardinal(pivots, nodes)
        row = int(np.argmax(largest_residuals(self._family, self._parameters, matrix, nodes)))
        residual = self._family.sampler(self._parameters[row : row + 1])(slice(None))[0]
        for pivot, node in zip(pivots, nodes, strict=True):
            residual -= residual[node] * pivot
        return row, residual


class StoredResiduals:
    """Keeps every residual, and gives it a rank-one update for each new vector.

    The updates are put off until a row's upper bound says that it might be the worst. The picks are
    the same, and most steps leave most of the array untouched.

    The kernels see complex numbers as pairs, and a complex pivot p as the two real ones p and ip.
    """

    def __init__(self, family: Family, parameters: Floats, kind: np.dtype) -> None:
        self._doubles = family.times.size * kind.itemsize // 8  # in a row, before its padding
        self._padded = aligned_zeros(len(parameters), self._doubles + -self._doubles % 8)
        self._residuals = self._padded.view(kind)[:, : family.times.size]
        for start in range(0, len(parameters), 8):
            rows = slice(start, start + 8)
            self._residuals[rows] = finite(family.sampler(parameters[rows])(slice(None)))
        self._applied = np.zeros(len(parameters), dtype=np.int64)
        self._bounds = np.full(len(parameters), np.inf)
        self._weights = np.empty((len(parameters), 0))
        self._pivots = self._padded[:0]

    def worst(self, pivots: Floats, nodes: Indices) -> tuple[int, Floats]:
        """As for `StreamedResiduals`; each call must bring exactly one more pivot."""
        paired = pivots.dtype.kind == "c"
        parts = 2 if paired else 1
        count = parts * len(pivots)
        if count > len(self._pivots):
            self._make_room(count + _SPARE_PIVOTS)
        state = self._padded, self._applied, self._bounds, self._weights
        for part in range(parts):
            newest, node = count - parts + part, parts * nodes[-1] + part
            pivot = 1j * pivots[-1] if part else pivots[-1]
            self._pivots[newest, : self._doubles] = pivot.view(np.float64)
            kernels.record_pivot(*state, self._pivots[:newest, node].copy(), node)
        order = np.argsort(-self._bounds)
        row = kernels.find_worst(*state, self._pivots[:count], order, paired)
        return row, self._residuals[row].copy()

    def _make_room(self, more_pivots: int) -> None:
        self._weights = np.pad(self._weights, ((0, 0), (0, more_pivots)))
        earlier = self._pivots
        self._pivots = aligned_zeros(self._weights.shape[1], self._padded.shape[1])
        self._pivots[: len(earlier)] = earlier
