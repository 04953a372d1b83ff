"""What the paper claims, at which settings, and what counts as reproducing it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

# The seed is not among these: the claims should hold for any.
_SSB = {
    "site": "H1",
    "ephemeris": "DE405",
    "units": "TCB",
    "start_gps": 1167264018,
    "span_days": 365.25,
    "step_seconds": 60,
    "ssb_tolerance": 0.1,
    "ssb_training_points": 5000,
    "validation_rounds": 18,
    "validation_points": 2000,
    "spline_sky_points": 100,
    "sky_barycentring_ratio": 17,
}
_BINARY = {
    "binary_tolerance": 1e-8,
    "binary_training_points": 5000,
    "max_eccentricity": 0.25,
    "orbit_period_seconds": 3600,
    "orbit_stamps": 3601,
    "sweep_max_eccentricity": 0.9,
    "binary_test_systems": 10000,
    "max_asini_seconds": 100,
    "max_gamma_seconds": 0.001,
    "min_period_seconds": 600,
    "max_period_seconds": 36000,
    "binary_barycentring_ratio": 23,
}
_SWEEP = _BINARY | {"sweep_step": 0.05}  # for claims that count the sweep's eccentricities
OTHER_SETTINGS = "other settings"


@dataclass(frozen=True)
class Claim:
    paper: str  # as the paper puts it
    settings: Mapping[str, Any]
    low: float
    high: float
    binding: bool = True  # a value out of range fails the run
    timed: bool = False
    below: str = "differs"  # the verdict on a value under the range
    above: str = "differs"

    def verdict(self, value: float, settings: Mapping[str, Any]) -> str:
        if any(settings[key] != wanted for key, wanted in self.settings.items()):
            return OTHER_SETTINGS
        if self.low <= value <= self.high:
            return "reproduced"
        if value < self.low:
            return self.below
        return self.above if value > self.high else "differs"  # a NaN differs


def _speedup(paper: float, settings: Mapping[str, Any]) -> Claim:
    low = 0.75 * paper
    return Claim(str(paper), settings, low, paper, binding=False, timed=True, above="exceeded")


def _duration(paper: str, settings: Mapping[str, Any], low: float, high: float) -> Claim:
    return Claim(paper, settings, low, high, binding=False, timed=True, below="faster")


def _about(value: float) -> tuple[float, float]:
    """The range for a time that the paper writes with "~" or "≈"."""
    return value / 2, value * 2


def _of_order(value: float) -> tuple[float, float]:
    """The range for "of the order of": one decade, centred on the value."""
    return value / math.sqrt(10), value * math.sqrt(10)


CLAIMS = {
    "ssb_bases": Claim("4", _SSB, 4, 4),
    "ssb_bases_at_10ms": Claim("5", _SSB, 5, 5, binding=False),
    "ssb_enrichment_points": Claim("0", _SSB, 0, 0),
    "ssb_max_residual_ns": Claim("7.4e-4", _SSB, 0, 2e-3),
    "spline_percent_above_floor": Claim("≲ 8", _SSB, 5, 12),
    "spline_percent_above_1ns": Claim("≲ 2.6", _SSB, 2.3, 2.9),
    "spline_percent_above_10ns": Claim("≲ 1.2", _SSB, 1.0, 1.4),
    "spline_max_ns": Claim("hundreds", _SSB, 100, 500),
    "geocentre_shapiro_ns": Claim("~4", _SSB, *_of_order(4)),
    "geocentre_shapiro_max_ns": Claim("~4", _SSB, *_of_order(4), binding=False),
    "sin_bases": Claim("34", _BINARY, 32, 38),
    "cos_bases": Claim("34", _BINARY, 32, 38),
    "circular_bases": Claim("3", _BINARY, 3, 3, binding=False),
    "eccentric_bases": Claim("> 500", _BINARY, 480, 560),
    # The two sizes are often within a vector of each other, so the seed can tip these counts.
    "low_ecc_cos_smaller": Claim("0 of 11", _SWEEP, 0, 0, binding=False),
    "high_ecc_sin_larger": Claim("most of 8", _SWEEP, 5, 8, binding=False),
    "anomaly_max_residual": Claim("< 1e-8", _BINARY, 0, 2e-8),
    "bt_percent_above_100ns": Claim("< 2", _BINARY, 0, math.nextafter(2, 0)),
    "bt_max_ns": Claim("~500", _BINARY, 150, 1500),
    "linear_mean_ns": Claim("~1e4", _BINARY, 5e3, 2e4),
    "linear_max_ns": Claim("~1e6", _BINARY, 3e5, 3e6, binding=False),
    "linear_rescaled_max_ns": Claim("~1e6", _BINARY, 3e5, 3e6, binding=False),
    "linear_any_period_mean_ns": Claim("~1e4", _BINARY, 5e3, 2e4),
    "linear_any_period_max_ns": Claim("~1e6", _BINARY, 3e5, 3e6, binding=False),
    "ssb_speedup": _speedup(30, _SSB),
    "binary_speedup": _speedup(12, _BINARY),
    "binary_spline_speedup": _speedup(2, _BINARY),
    "sky_search_speedup": _speedup(11, _SSB),
    "binary_search_speedup": _speedup(8, _BINARY),
    "ssb_build_seconds": _duration("~600", _SSB, *_of_order(600)),
    "binary_build_seconds": _duration("tens", _BINARY, 10, 100),
    "ssb_reduced_seconds": _duration("~0.027", _SSB, *_about(0.027)),
    "ssb_spline_fit_seconds": _duration("~0.1", _SSB, *_about(0.1)),
    "ssb_spline_use_seconds": _duration("~0.03", _SSB, *_about(0.03)),
    "binary_reduced_seconds": _duration("~1.3e-4", _BINARY, *_about(1.3e-4)),
    "binary_splined_seconds": _duration("~9e-4", _BINARY, *_about(9e-4)),
    "shapiro_time_percent": Claim("vast majority", _SSB, 75, 100, binding=False, timed=True),
}
