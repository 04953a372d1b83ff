"""Which settings bear on which part of the paper, so that the points of a scan can share a part."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

# The seed, and any setting that a user adds, is in none of these groups. So no part ignores it.
SKY_BASIS = {
    *("site", "ephemeris", "units", "start_gps", "span_days", "step_seconds"),
    *("ssb_tolerance", "ssb_training_points", "validation_rounds", "validation_points"),
}
SKY_TESTS = {"spline_sky_points"}
STUDY = {"study_loosest_tolerance", "study_tightest_tolerance", "study_points"}
BINARY_TRAINING = {
    *("binary_tolerance", "binary_training_points", "orbit_period_seconds", "orbit_stamps")
}
BINARY_BASES = {"max_eccentricity"}
BINARY_TESTS = {
    *("binary_test_systems", "max_asini_seconds", "max_gamma_seconds"),
    *("min_period_seconds", "max_period_seconds"),
}
SWEEP = {"sweep_max_eccentricity", "sweep_step"}
EXTRAS = {
    *("sky_barycentring_ratio", "binary_barycentring_ratio", "timing_repeats"),
    *("enrichment_points", "enrichment_rounds", "outlook_years", "outlook_step_seconds"),
    *("search_start_gps", "search_days", "search_noise_asd"),
    *("search_templates", "search_slow_templates", "max_memory_gb"),
}
_SKY = SKY_BASIS | SKY_TESTS | STUDY
KNOWN = _SKY | BINARY_TRAINING | BINARY_BASES | BINARY_TESTS | SWEEP | EXTRAS
_LONGEST_NAME = 200  # of a folder; file systems allow 255 bytes


@dataclass(frozen=True)
class Part:
    """A part of the paper: the result files that claims are read from, and settings they ignore."""

    products: dict[str, str]  # paths, by the names under which common/measured.py reads them
    ignored: set[str]

    def folder(self, point: Mapping[str, Any], scanned: Iterable[str]) -> str:
        """Return the folder in which a scan builds this part of a point."""
        return scan_folder(point, set(scanned) - self.ignored)


def scan_folder(point: Mapping[str, Any], keys: Iterable[str]) -> str:
    """Return the folder of a scan that is named for a point's values of these settings."""
    name = ",".join(f"{key}={quote(str(point[key]), safe='+')}" for key in sorted(keys))
    if len(name) > _LONGEST_NAME:
        name = f"{name[:_LONGEST_NAME]}-{hashlib.sha256(name.encode()).hexdigest()[:12]}"
    return f"results/scan/{name or 'common'}"


PARTS = (
    Part(
        {
            "ssb_basis": "results/ssb/basis.h5",
            "ssb_size_at_10ms": "results/ssb/size_at_10ms.h5",
            "delays": "results/ssb/delays.h5",
            "validation": "results/ssb/validation.h5",
            "spline": "results/ssb/interpolation/table.h5",
        },
        ignored=BINARY_TRAINING | BINARY_BASES | BINARY_TESTS | SWEEP | EXTRAS,
    ),
    Part(
        {
            "sin": "results/binary/sin_basis.h5",
            "cos": "results/binary/cos_basis.h5",
            "accuracy": "results/binary/accuracy.h5",
        },
        ignored=_SKY | SWEEP | EXTRAS,
    ),
    # Fig. 5 is most of the binary's cost, so it is shared apart from the rest.
    Part(
        {"sweep": "results/basis_counts.csv"}, ignored=_SKY | BINARY_BASES | BINARY_TESTS | EXTRAS
    ),
)
PRODUCTS = {name: path for part in PARTS for name, path in part.products.items()}
