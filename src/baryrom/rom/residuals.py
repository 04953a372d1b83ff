"""The largest interpolation residuals of a set of snapshots, streamed or held in memory."""

import numpy as np

from baryrom.core.arrays import Floats, Indices
from baryrom.kernels import residuals as kernels
from baryrom.rom.model import Family, cardinal

_ROWS, _COLUMNS = 96, 1024  # a block of snapshots that stays in the processor's cache
_FEW_VECTORS = 16  # up to which our loop beats a matrix product


def finite(snapshots: Floats) -> Floats:
    if not np.isfinite(snapshots).all():
        raise ValueError("a snapshot holds a NaN or an infinity")
    return np.ascontiguousarray(snapshots, dtype=np.result_type(snapshots, np.float64))


def largest_residuals(
    family: Family, parameters: Floats, vectors: Floats, nodes: Indices
) -> Floats:
    """max |h − h′V| over every time, for each of M rows of parameters."""
    matrix = cardinal(vectors, nodes)
    blocks = [slice(start, start + _COLUMNS) for start in range(0, matrix.shape[1], _COLUMNS)]
    pieces = [np.ascontiguousarray(matrix[:, block]) for block in blocks]
    largest = np.zeros(len(parameters))
    for start in range(0, len(parameters), _ROWS):
        sample = family.sampler(parameters[start : start + _ROWS])
        at_nodes = np.ascontiguousarray(sample(nodes))
        for block, piece in zip(blocks, pieces, strict=True):
            snapshots = np.ascontiguousarray(sample(block))
            some = largest[start : start + _ROWS]
            if len(nodes) <= _FEW_VECTORS and snapshots.dtype == piece.dtype == np.float64:
                kernels.raise_largest(snapshots, at_nodes, piece, some)
            else:
                np.maximum(some, np.abs(snapshots - at_nodes @ piece).max(axis=1), out=some)
    return finite(largest)


class StreamedResiduals:
    """Makes the snapshots anew at each step: for large sets that need few vectors."""

    def __init__(self, family: Family, parameters: Floats) -> None:
        self._family, self._parameters = family, parameters

    def worst(self, pivots: Floats, nodes: Indices) -> tuple[int, Floats]:
        """The row that the interpolant serves worst, and its residual."""
        row = int(np.argmax(largest_residuals(self._family, self._parameters, pivots, nodes)))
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
        self._residuals = np.empty((len(parameters), family.times.size), kind)
        for start in range(0, len(parameters), 8):
            rows = slice(start, start + 8)
            self._residuals[rows] = finite(family.sampler(parameters[rows])(slice(None)))
        self._applied = np.zeros(len(parameters), dtype=np.int64)
        self._bounds = np.full(len(parameters), np.inf)
        self._weights = np.empty((len(parameters), 0))
        self._pivots = np.empty((0, self._residuals.view(np.float64).shape[1]))

    def worst(self, pivots: Floats, nodes: Indices) -> tuple[int, Floats]:
        """As for `StreamedResiduals`; each call must bring exactly one more pivot."""
        paired = pivots.dtype.kind == "c"
        parts = 1 + paired
        count = parts * len(pivots)
        if count > len(self._pivots):
            self._weights = np.pad(self._weights, ((0, 0), (0, count + 30)))
            self._pivots = np.pad(self._pivots, ((0, count + 30), (0, 0)))
        state = self._residuals.view(np.float64), self._applied, self._bounds, self._weights
        for part in range(parts):
            newest, node = count - parts + part, parts * nodes[-1] + part
            self._pivots[newest] = (1j * pivots[-1] if part else pivots[-1]).view(np.float64)
            kernels.record_pivot(*state, self._pivots[:newest, node].copy(), node)
        order = np.argsort(-self._bounds, kind="stable")
        row = kernels.find_worst(*state, self._pivots[:count], order, paired)
        return row, self._residuals[row].copy()
