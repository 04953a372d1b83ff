"""Basis size and the error really reached, against tolerance."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.rom.interpolant import Family, ReducedBasis
from baryrom.rom.validation import validate
from common.job import Job
from common.tables import Row


@contextmanager
def expecting_rounding() -> Iterator[None]:
    """Silence the warning of a tolerance below rounding error, which the study asks for."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the tolerance .* is below rounding")
        yield


def study_rows(
    job: Job, model: str, family: Family, tightest: ReducedBasis, points: Floats
) -> list[Row]:
    """Return a row of basis size and error reached for each tolerance, at least two a decade.

    The greedy search is nested, so the basis for the tightest tolerance holds all the others.
    """
    loosest = job.settings["study_loosest_tolerance"]
    count = 1 + math.ceil(2 * math.log10(loosest / tightest.tolerance) - 1e-9)
    errors: dict[int, float] = {}
    rows = []
    for tolerance in np.geomspace(loosest, tightest.tolerance, count).tolist():
        basis = tightest.loosened(tolerance)
        if basis.size not in errors:
            errors[basis.size] = float(validate(family, basis, points).max())
        rows.append(
            {
                "model": model,
                "tolerance": tolerance,
                "vectors": basis.size,
                "error_tested": float(basis.errors[-1]),  # σ, before the last vector was added
                "error_reached": errors[basis.size],
                "stopped_by": basis.stopped_by,
            }
        )
    return rows
