"""Algorithm 1: a greedy search on the largest absolute interpolation residual."""

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.errors import warn
from baryrom.rom.interpolant import Family, ReducedBasis
from baryrom.rom.residuals import StoredResiduals, StreamedResiduals, finite, with_room

_ROUNDING = 64 * np.finfo(float).eps  # of the largest value, times the root of the basis's size
EXTREME = 1e100  # squares of larger values, or of their inverses, would leave a double's range


def rounding_error(largest: float, size: int) -> float:
    """Return a bound on the rounding residual for `size` vectors and values up to `largest`."""
    return float(_ROUNDING * largest * np.sqrt(size))


def orthonormalise(vector: Floats, basis: Floats) -> Floats:
    """Return `vector` made orthogonal to the rows of `basis`, with unit norm.

    Gram-Schmidt is repeated for as long as a pass halves the norm (Hoffmann 1989).
    """
    vector = vector / np.linalg.norm(vector)
    while True:
        vector = vector - (basis @ vector.conj()).conj() @ basis
        norm = np.linalg.norm(vector)
        vector /= norm
        if not norm < 0.5:
            return vector


def greedy_search(
    family: Family,
    parameters: Floats,
    tolerance: float,
    *,
    stream: bool = False,
    confirm: bool = False,
    noise: float = 0.0,
) -> ReducedBasis:
    """Build a reduced basis for the M members of `family` that the rows of `parameters` give.

    As printed in the paper, a step measures σ, appends the worst snapshot, and only then tests σ,
    so the basis has one vector more than the tolerance needs. The exception is a residual that is
    only rounding, which is never appended.

    With `stream` the snapshots are made anew at each step, and not held as an (M, N) array. With
    `confirm` the search goes on until the final basis, too, is measured to meet the tolerance.
    `noise` is any rounding error that the snapshots bring with them.
    """
    if not tolerance > 0:
        raise ValueError(f"the tolerance must be positive, not {tolerance!r}")
    row, residual = _seed(family, parameters)
    residuals = (
        StreamedResiduals(family, parameters)
        if stream
        else StoredResiduals(family, parameters, residual.dtype)
    )

    # A pivot is a picked residual, scaled to 1 at its peak. Pivots span what the vectors do, and a
    # peak is the next empirical-interpolation node.
    pivots, vectors = np.empty((2, 0, family.times.size), residual.dtype)
    rows: list[int] = []
    nodes: list[int] = []
    errors: list[float] = []
    scale = 0.0
    while True:
        size, node = len(rows), int(np.argmax(np.abs(residual)))
        pivots, vectors = with_room(pivots, size + 1), with_room(vectors, size + 1)
        pivots[size] = residual / residual[node]
        pivots[size, node] = 1  # which a complex quotient misses by a rounding
        vectors[size] = orthonormalise(residual, vectors[:size])
        rows.append(row)
        nodes.append(node)
        scale = max(scale, abs(residual[node]))
        rounding = max(rounding_error(scale, size + 1), noise)
        met = bool(errors) and errors[-1] <= tolerance
        if met and not confirm:
            break
        row, residual = residuals.worst(pivots[: size + 1], np.array(nodes))
        errors.append(float(np.abs(residual).max()))
        if errors[-1] <= rounding or (met and errors[-1] <= tolerance):
            break

    basis = ReducedBasis(
        times=family.times,
        vectors=vectors[: len(rows)].copy(),
        nodes=np.array(nodes),
        greedy_points=parameters[rows],
        errors=np.array(errors),
        tolerance=tolerance,
        rounding=rounding,
    )
    if basis.stopped_by == "rounding":
        warn(
            f"the tolerance {tolerance:g} is below rounding error: the search stopped at the best "
            f"basis, with {basis.size} vectors and a largest residual of {errors[-1]:.1e}"
        )
    return basis


def _seed(family: Family, parameters: Floats) -> tuple[int, Floats]:
    """Return the row and values of the first non-negligible snapshot, or else of the largest."""
    seed, largest = None, 0.0
    for row in range(len(parameters)):
        snapshot = finite(family.sampler(parameters[row : row + 1])(slice(None)))[0]
        if (peak := np.abs(snapshot).max()) > largest:
            seed, largest = (row, snapshot), peak
        if peak >= 1 / EXTREME:
            break
    if seed is None:
        raise ValueError("the training set is empty, or zero throughout")
    return seed
