"""Test a basis on new points, and rebuild it from a training set enriched with the failures."""

from dataclasses import dataclass

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.rom.greedy import greedy_search
from baryrom.rom.model import Family, ReducedBasis
from baryrom.rom.residuals import largest_residuals


@dataclass(frozen=True)
class Enrichment:
    basis: ReducedBasis
    added: Floats  # the validation points that joined the training set
    errors: Floats  # of the final basis, at every validation point


def validate(family: Family, basis: ReducedBasis, parameters: Floats) -> Floats:
    """The largest residual over every time, for each row of `parameters`."""
    return largest_residuals(family, parameters, basis.vectors, basis.nodes)


def enrich(
    family: Family,
    basis: ReducedBasis,
    training: Floats,
    points: Floats,
    errors: Floats,
    *,
    stream: bool = False,
) -> Enrichment:
    """Add the points whose `errors` fail the tolerance, rebuild, and validate all of them again.

    Each pass adds a point that no earlier pass did, so the loop ends.
    """
    added = np.zeros(len(points), dtype=bool)
    while (failed := (errors > max(basis.tolerance, basis.rounding)) & ~added).any():
        added |= failed
        basis = greedy_search(
            family, np.vstack([training, points[added]]), basis.tolerance, stream=stream
        )
        errors = validate(family, basis, points)
    return Enrichment(basis, points[added], errors)
