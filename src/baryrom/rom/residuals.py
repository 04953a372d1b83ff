"""The largest interpolation residuals of a set of snapshots, streamed or held in memory."""

import numpy as np

from baryrom.core.arrays import Floats, Indices, aligned_zeros
from baryrom.kernels import residuals as kernels
from baryrom.rom.interpolant import Family, LinearFamily, cardinal

_ROWS, _COLUMNS = 96, 512  # a block of snapshots that stays in the processor's cache
_TERM_COLUMNS = 384  # a block of terms and vectors that stays in its first cache


def finite(snapshots: Floats) -> Floats:
    if not np.isfinite(snapshots).all():
        raise ValueError("a snapshot holds a NaN or an infinity")
    return np.ascontiguousarray(snapshots, dtype=np.result_type(snapshots, np.float64))


def _rounded_up(count: int, multiple: int) -> int:
    return count + -count % multiple


def with_room(rows: Floats, count: int) -> Floats:
    """Return `rows`, or if it has fewer than `count` rows, a longer copy padded with zeros."""
    if count <= len(rows):
        return rows
    longer = aligned_zeros(2 * count, rows.shape[1] * rows.itemsize // 8).view(rows.dtype)
    longer[: len(rows)] = rows
    return longer


def largest_residuals(family: Family, parameters: Floats, matrix: Floats, nodes: Indices) -> Floats:
    """Return the largest interpolation residual, max |h − h′V|, of each of M rows of parameters.

    The maximum is over every time. `matrix` is V, and h′ is h at the nodes.
    """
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
    """Return the largest interpolation residual of a linear family, for each row of parameters.

    Each residual is a weighted sum of the family's terms and the rows of `matrix`, and is never
    stored.
    """
    largest = np.zeros(len(parameters))
    weights = np.hstack([family.weights(parameters), -family.sampler(parameters)(nodes)])
    terms = np.vstack([family.terms, matrix])
    for start in range(0, terms.shape[1], _TERM_COLUMNS):
        block = terms[:, start : start + _TERM_COLUMNS]
        aligned = aligned_zeros(len(block), _rounded_up(block.shape[1], kernels.SUM_STRIDE))
        aligned[:, : block.shape[1]] = block
        kernels.raise_largest(weights, aligned, largest)
    return finite(largest)


class StreamedResiduals:
    """Residuals from snapshots made anew at each greedy step: for large sets with few vectors."""

    def __init__(self, family: Family, parameters: Floats) -> None:
        self._family, self._parameters = family, parameters

    def worst(self, pivots: Floats, nodes: Indices) -> tuple[int, Floats]:
        """Return the row of the snapshot that the pivots interpolate worst, and its residual."""
        matrix = cardinal(pivots, nodes)
        row = int(np.argmax(largest_residuals(self._family, self._parameters, matrix, nodes)))
        residual = self._family.sampler(self._parameters[row : row + 1])(slice(None))[0]
        for pivot, node in zip(pivots, nodes, strict=True):
            residual -= residual[node] * pivot
        return row, residual


class StoredResiduals:
    """Every snapshot's residual, held in memory and given a rank-one update for each new vector.

    The updates are put off until a row's upper bound says that it might be the worst. The picks are
    the same, and most steps leave most of the array untouched.

    The kernels see complex numbers as pairs, and a complex pivot p as the two real ones p and ip.
    """

    def __init__(self, family: Family, parameters: Floats, kind: np.dtype) -> None:
        self._doubles = family.times.size * kind.itemsize // 8  # in a row, before its padding
        height = _rounded_up(len(parameters), kernels.GROUP)
        self._padded = aligned_zeros(height, _rounded_up(self._doubles, kernels.STRIDE))
        self._residuals = self._padded.view(kind)[: len(parameters), : family.times.size]
        for start in range(0, len(parameters), 8):
            rows = slice(start, start + 8)
            self._residuals[rows] = finite(family.sampler(parameters[rows])(slice(None)))
        self._applied = np.zeros(height, dtype=np.int64)
        is_padding = np.arange(height) >= len(parameters)
        self._bounds = np.where(is_padding, -np.inf, np.inf)
        self._weights = np.empty((height, 0))
        self._pivots = self._padded[:0]
        self._backup = aligned_zeros(kernels.GROUP, self._padded.shape[1])

    def worst(self, pivots: Floats, nodes: Indices) -> tuple[int, Floats]:
        """Return the row of the snapshot that the pivots interpolate worst, and its residual.

        Each call must bring exactly one more pivot.
        """
        paired = pivots.dtype.kind == "c"
        parts = 2 if paired else 1
        count = parts * len(pivots)
        self._pivots = with_room(self._pivots, count)
        if more := len(self._pivots) - self._weights.shape[1]:
            self._weights = np.pad(self._weights, ((0, 0), (0, more)))
        state = self._padded, self._applied, self._bounds, self._weights
        for part in range(parts):
            newest, node = count - parts + part, parts * nodes[-1] + part
            pivot = 1j * pivots[-1] if part else pivots[-1]
            self._pivots[newest, : self._doubles] = pivot.view(np.float64)
            kernels.record_pivot(*state, self._pivots[:newest, node].copy(), node)
        order = np.argsort(-self._bounds)
        row = kernels.find_worst(*state, self._pivots[:count], order, paired, self._backup)
        return row, self._residuals[row].copy()
