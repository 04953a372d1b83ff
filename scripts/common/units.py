"""The unit of each dataset in the workflow's products. "1" marks a pure number."""

from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from typing import Any

_GPS, _SKY = "s (GPS time)", "rad"
_BASIS = {"vectors": "1", "nodes": "1"}
_BY_TOLERANCE = {  # a basis is known by the setting that gave its tolerance
    "ssb_tolerance": _BASIS | {"times": _GPS, "greedy_points": _SKY, "*": "s"},
    "binary_tolerance": _BASIS | {"times": "s", "greedy_points": "1, s", "*": "1"},
}

# For each kind of product, the first of a shell's patterns that matches a dataset gives its unit.
_BY_KIND = {
    "track": {"gps": _GPS, "einstein": "s", "*": "light seconds"},
    "delays by term": {"whole": _GPS, "month": _GPS, "*": "s"},
    "sky training set": {"sky": _SKY},
    "validation round": {"sky": _SKY, "errors": "s"},
    "validation": {"gps": _GPS, "example_sky": _SKY, "added": "1", "*": "s"},
    "spline residuals": {"gps": _GPS, "example_sky": _SKY, "percent_*": "%", "*": "s"},
    "anomalies": {"turns": "orbits", "*": "1"},
    "binary training set": {"times": "s", "fractions": "1"},
    "binary residuals": {"sin": "1", "cos": "1", "*": "s"},
    "enrichment": {"*percent*": "%", "*": "1"},
    "basis size": {"*": "1"},
    "basis sizes": {"*": "1"},
    "build time": {"*": "s"},
    "differences from peers": {"*": "s"},
    "outlook": {"*": "s"},
}


def of_a_product(kind: str, wildcards: Any) -> Mapping[str, str]:
    """Return {pattern of dataset names: unit} for a kind of result file; {} for a user's own."""
    if kind not in ("search", "search data"):
        return _BY_KIND.get(kind, {})
    parameters = _SKY if wildcards.get("search") == "sky" else "light seconds, s, s"
    own = {"gps": _GPS, "frequency": "Hz", "removed": "s", "*_seconds": "s"}
    return dict.fromkeys(("truth", "centre", "cells", "offsets"), parameters) | own | {"*": "1"}


def of_a_basis(settings: Mapping[str, Any]) -> Mapping[str, str]:
    """Return {pattern of dataset names: unit} for the basis that `settings` made."""
    return next((units for key, units in _BY_TOLERANCE.items() if key in settings), {})


def matched(patterns: Mapping[str, str], names: Iterable[str]) -> dict[str, str]:
    """Return the unit of each dataset whose name matches a pattern."""
    return {
        name: units[0]
        for name in names
        if (units := [unit for pattern, unit in patterns.items() if fnmatchcase(name, pattern)])
    }
