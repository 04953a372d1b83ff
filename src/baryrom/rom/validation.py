"""Test a basis on new points, and enrich it with those that fail."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from baryrom.core.arrays import Floats, Indices
from baryrom.rom.greedy import greedy_search, orthonormalise
from baryrom.rom.interpolant import Family, ReducedBasis
from baryrom.rom.residuals import largest_residuals


@dataclass(frozen=True)
class Enrichment:
    basis: ReducedBasis
    added: Floats  # the validation points that joined the training set
    errors: Floats  # of the final basis, at every validation point


def validate(family: Family, basis: ReducedBasis, parameters: Floats) -> Floats:
    """Return a basis's largest interpolation residual over time, for each row of `parameters`."""
    return largest_residuals(family, parameters, basis.matrix, basis.nodes)


def enrich(
    family: Family,
    basis: ReducedBasis,
    training: Floats | None,
    points: Floats,
    errors: Floats,
    *,
    stream: bool = False,
) -> Enrichment:
    """Enrich a basis with the points whose `errors` fail its tolerance, and validate all again.

    With a `training` set the basis is built anew, as in the paper. Without, its vectors stay and
    the search goes on from them. Each pass adds a point that no earlier pass did, so the loop ends.
    """
    added = np.zeros(len(points), dtype=bool)
    while (failed := (errors > max(basis.tolerance, basis.rounding)) & ~added).any():
        added |= failed
        if training is None:
            basis = _extended(family, basis, points[added], errors[added])
        else:
            joined = np.vstack([training, points[added]])
            basis = greedy_search(family, joined, basis.tolerance, stream=stream)
        errors = validate(family, basis, points)
    return Enrichment(basis, points[added], errors)


class _Residuals:
    """The interpolation residuals that a basis leaves of a family, as a family themselves."""

    def __init__(self, family: Family, basis: ReducedBasis) -> None:
        self.times, self._family = family.times, family
        self._nodes, self._matrix = basis.nodes, basis.matrix

    def sampler(self, parameters: Floats) -> Callable[[slice | Indices], Floats]:
        sample = self._family.sampler(parameters)
        residuals = sample(slice(None)) - sample(self._nodes) @ self._matrix
        residuals[:, self._nodes] = 0
        return lambda columns: residuals[:, columns]


def _extended(family: Family, basis: ReducedBasis, points: Floats, errors: Floats) -> ReducedBasis:
    """Return `basis` with the further vectors and nodes that bring `points` within tolerance.

    The residuals vanish at the old nodes, so a greedy search on them finds the next vectors.
    """
    residuals, worst_first = _Residuals(family, basis), points[np.argsort(-errors)]
    attainable = max(basis.tolerance, basis.rounding)
    more = greedy_search(residuals, worst_first, attainable, confirm=True, noise=basis.rounding)
    vectors = np.vstack([basis.vectors, more.vectors])
    for row in range(basis.size, len(vectors)):
        vectors[row] = orthonormalise(vectors[row], vectors[:row])
    picked = more.greedy_points
    if picked.shape[1] != basis.greedy_points.shape[1]:  # bare snapshots, whose λ are not known
        picked = np.full((more.size, basis.greedy_points.shape[1]), np.nan)
    return replace(
        basis,
        vectors=vectors,
        nodes=np.append(basis.nodes, more.nodes),
        greedy_points=np.vstack([basis.greedy_points, picked]),
        errors=np.concatenate([basis.errors[: basis.size - 1], [errors.max()], more.errors]),
    )
