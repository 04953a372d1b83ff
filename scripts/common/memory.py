"""How much memory each kind of job needs, to ask a cluster for and to refuse what cannot fit."""

import math
from collections.abc import Mapping
from typing import Any

from baryrom.core.constants import DAY_S, YEAR_S

_INTERPRETER_MB = 600  # Python, the libraries, an ephemeris and Numba's compiler


def stamp_count(settings: Mapping[str, Any]) -> int:
    return math.ceil(settings["span_days"] * DAY_S / settings["step_seconds"] - 1e-6)


def _array_bytes(settings: Mapping[str, Any]) -> dict[str, dict[str, float]]:
    """Return the bytes of arrays that each group of settings accounts for, by kind of job."""
    stamps, orbit_stamps = stamp_count(settings), settings["orbit_stamps"]
    orbits = settings["binary_training_points"]
    most_vectors = min(orbits, orbit_stamps, 1024)
    return {
        "small": {},
        "ssb": {
            "span_days and step_seconds": 300 * stamps,
            "ssb_training_points": 100 * settings["ssb_training_points"],
            "validation_rounds and validation_points": (
                100 * settings["validation_rounds"] * settings["validation_points"]
            ),
            "study_points": 100 * settings["study_points"],
        },
        "spline": {
            "span_days and step_seconds": 700 * stamps,
            "spline_sky_points": 100 * settings["spline_sky_points"],
        },
        "binary": {
            "binary_training_points and orbit_stamps": (
                8 * orbits * orbit_stamps + 8 * most_vectors * (2 * orbits + 4 * orbit_stamps)
            ),
            "enrichment_points and orbit_stamps": 8 * settings["enrichment_points"] * orbit_stamps,
            "study_points and orbit_stamps": 48 * settings["study_points"] * orbit_stamps,
            "binary_test_systems": 200 * settings["binary_test_systems"],
        },
        "search": {
            "search_days": 1000 * settings["search_days"] * DAY_S / 60,
            "search_templates": 100 * settings["search_templates"],
        },
        "outlook": {
            "outlook_years and outlook_step_seconds": (
                700
                * settings["outlook_years"]
                * YEAR_S
                / min(settings["outlook_step_seconds"], 240)
            )
        },
        "benchmark": {"": 2.4e9},
    }


def by_job(settings: Mapping[str, Any]) -> dict[str, int]:
    """Return the megabytes of memory that each kind of job needs."""
    return {
        job: _INTERPRETER_MB + int(sum(parts.values()) // 10**6)
        for job, parts in _array_bytes(settings).items()
    }


def check(settings: Mapping[str, Any]) -> None:
    limit = settings["max_memory_gb"]
    for job, megabytes in by_job(settings).items():
        if job != "benchmark" and megabytes > 1000 * limit:
            parts = _array_bytes(settings)[job]
            keys = max(parts, key=lambda key: parts[key], default="max_memory_gb")
            raise ValueError(
                f"{keys}: a job would need {megabytes / 1000:,.1f} GB of memory, "
                f"and max_memory_gb is {limit:g}"
            )
