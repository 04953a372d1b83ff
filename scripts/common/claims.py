"""What the paper claims, at which settings, and what counts as reproducing it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from common import scopes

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
THIS_MACHINE = "this machine"  # the verdict on a time in seconds


def duration(seconds: float) -> str:
    """Return a length of time in hours, minutes or seconds."""
    size, unit = (3600, "h") if seconds >= 3600 else (60, "min") if seconds >= 60 else (1, "s")
    return f"{seconds / size:.4g} {unit}"


def period_range(settings: Mapping[str, Any]) -> str:
    return " to ".join(duration(settings[f"{end}_period_seconds"]) for end in ("min", "max"))


@dataclass(frozen=True)
class Claim:
    meaning: str  # true at any settings, and with its unit
    place: str  # in the paper
    paper: str  # as the paper puts it
    settings: Mapping[str, Any]
    limits: tuple[float, float] | None  # of what counts as reproduced; a time in seconds has none
    binding: bool = True  # a value above the range fails the run, and one below it is better
    timed: bool = False
    above: str = "differs"  # the verdict on a value over the range
    condition: str = ""  # what the meaning depends on, with fields for `describe` to fill

    def describe(self, settings: Mapping[str, Any]) -> str:
        """Return the meaning of the claim, with the values of the settings that it mentions."""
        if not self.condition:
            return self.meaning
        period = settings["orbit_period_seconds"]
        condition = self.condition.format(
            **settings,
            period=duration(period),
            step=duration(period / (settings["orbit_stamps"] - 1)),
            periods=period_range(settings),
        )
        words, bracket, unit = self.meaning.partition(" (")
        return f"{words}, {condition}{bracket}{unit}"

    @property
    def range(self) -> str:
        if self.limits is None:
            return ""
        low, high = (f"{float(f'{limit:.3g}'):,.9g}" for limit in self.limits)
        return high if low == high else f"{low} to {high}"

    def verdict(self, value: float, settings: Mapping[str, Any]) -> str:
        if any(settings[key] != wanted for key, wanted in self.settings.items()):
            return OTHER_SETTINGS
        if self.limits is None:
            return THIS_MACHINE
        low, high = self.limits
        if low <= value <= high:
            return "reproduced"
        if value < low and self.binding:
            return "better"
        return self.above if value > high else "differs"  # a NaN differs


def _noted(*fields: Any, condition: str = "") -> Claim:
    """Make a claim that never fails a run; docs/reproduction.md says why its value may differ."""
    return replace(Claim(*fields), binding=False, condition=condition)


def _speedup(meaning: str, place: str, paper: float, settings: Mapping[str, Any]) -> Claim:
    limits = 0.75 * paper, paper
    return Claim(meaning, place, str(paper), settings, limits, False, timed=True, above="exceeded")


def _duration(meaning: str, place: str, paper: str, settings: Mapping[str, Any]) -> Claim:
    return Claim(meaning, place, paper, settings, None, binding=False, timed=True)


def _of_order(value: float) -> tuple[float, float]:
    """Return the range that counts as "of the order of" a value: one decade, centred on it."""
    return value / math.sqrt(10), value * math.sqrt(10)


# A range that is written out here covers the paper's figure, and four standard deviations about
# the mean of results/seeds.csv; for an error it starts at zero. A test holds them to that.
CLAIMS = {
    "ssb_bases": Claim("Basis vectors for the whole sky", "Section 2.1", "4", _SSB, (4, 4)),
    "ssb_bases_at_10ms": _noted(
        "Basis vectors for the sky at a tolerance of 0.01 s",
        "Section 2.1, footnote",
        "5",
        _SSB,
        (5, 5),
    ),
    "ssb_enrichment_points": Claim(
        "Sky positions that fail validation", "Section 2.1", "0", _SSB, (0, 0)
    ),
    # It is rounding error, which the BLAS kernel moves by more than the seed does.
    "ssb_max_residual_ns": Claim(
        "Largest error of the sky's basis, at new sky positions (ns)",
        "Section 3.1, Fig. 6",
        "7.4e-4",
        _SSB,
        (0, 2e-3),
    ),
    "spline_percent_above_floor": Claim(
        "Splined samples off by over 7.4e-4 ns (%)", "Section 3.1.1", "≲ 8", _SSB, (0, 8)
    ),
    "spline_percent_above_1ns": Claim(
        "Splined samples off by over 1 ns (%)", "Section 3.1.1", "≲ 2.6", _SSB, (0, 2.72)
    ),
    "spline_percent_above_10ns": Claim(
        "Splined samples off by over 10 ns (%)", "Section 3.1.1", "≲ 1.2", _SSB, (0, 1.41)
    ),
    "spline_max_ns": Claim(
        "Largest error of the splined basis (ns)",
        "Section 3.1.1, Fig. 7",
        "hundreds",
        _SSB,
        (100, 1000),
    ),
    "geocentre_shapiro_ns": Claim(
        "Mean error of a Shapiro delay taken at the geocentre (ns)",
        "Section 1.2, footnote",
        "~4",
        _SSB,
        _of_order(4),
    ),
    "geocentre_shapiro_max_ns": _noted(
        "Largest error of a Shapiro delay taken at the geocentre (ns)",
        "Section 1.2, footnote",
        "~4",
        _SSB,
        _of_order(4),
    ),
    "sin_bases": Claim(
        "Basis vectors for sin E",
        "Section 2.2",
        "34",
        _BINARY,
        (31, 38),
        condition="e up to {max_eccentricity:g}",
    ),
    "cos_bases": Claim(
        "Basis vectors for cos E",
        "Section 2.2",
        "34",
        _BINARY,
        (32, 38),
        condition="e up to {max_eccentricity:g}",
    ),
    "circular_bases": _noted(
        "Basis vectors for circular orbits", "Section 2.2, Fig. 5", "3", _BINARY, (3, 3)
    ),
    "eccentric_bases": Claim(
        "Basis vectors at the end of Fig. 5",
        "Section 2.2, Fig. 5",
        "> 500",
        _BINARY,
        (488, 549),
        condition="e up to {sweep_max_eccentricity:g}",
    ),
    "low_ecc_cos_smaller": _noted(
        "Eccentricities up to 0.5 where sin E needs more vectors than cos E",
        "Section 2.2, Fig. 5",
        "0 of 11",
        _SWEEP,
        (0, 0),
    ),
    "high_ecc_sin_larger": _noted(
        "Eccentricities above 0.5 where sin E needs more vectors than cos E",
        "Section 2.2, Fig. 5",
        "most of 8",
        _SWEEP,
        (5, 8),
    ),
    "anomaly_max_residual": Claim(
        "Largest error in sin E or cos E", "Section 3.2, Fig. 8", "< 1e-8", _BINARY, (0, 1.37e-8)
    ),
    "bt_percent_above_100ns": Claim(
        "Binaries whose delay is off by over 100 ns (%)",
        "Section 3.2, Fig. 8",
        "< 2",
        _BINARY,
        (0, 2.47),
    ),
    "bt_max_ns": Claim(
        "Largest error in the binary delay (ns)", "Section 3.2, Fig. 8", "~500", _BINARY, (0, 937)
    ),
    "linear_mean_ns": Claim(
        "Mean error of linear interpolation (ns)",
        "Section 3.2",
        "~1e4",
        _BINARY,
        (0, 12600),
        condition="at a period of {period}",
    ),
    "linear_max_ns": _noted(
        "Largest error of linear interpolation (ns)",
        "Section 3.2",
        "~1e6",
        _BINARY,
        _of_order(1e6),
        condition="at a period of {period}",
    ),
    "linear_rescaled_max_ns": _noted(
        "Largest error of linear interpolation in scaled steps (ns)",
        "Section 3.2",
        "~1e6",
        _BINARY,
        _of_order(1e6),
        condition="at periods of {periods}",
    ),
    "linear_any_period_mean_ns": Claim(
        "Mean error of linear interpolation in fixed steps (ns)",
        "Section 3.2",
        "~1e4",
        _BINARY,
        (0, 11200),
        condition="{step} at periods of {periods}",
    ),
    "linear_any_period_max_ns": _noted(
        "Largest error of linear interpolation in fixed steps (ns)",
        "Section 3.2",
        "~1e6",
        _BINARY,
        _of_order(1e6),
        condition="{step} at periods of {periods}",
    ),
    "ssb_speedup": _speedup(
        "Speed-up of the solar-system delay over LALSuite", "Section 3.1, Table 1", 30, _SSB
    ),
    "binary_speedup": _speedup(
        "Speed-up of the binary delay over LALSuite", "Section 3.2, Table 2", 12, _BINARY
    ),
    "binary_spline_speedup": _speedup(
        "Speed-up of the binary delay, splined to other times", "Section 3.2", 2, _BINARY
    ),
    "sky_search_speedup": _speedup(
        "Speed-up of a search over the sky", "Section 4, Eq. 12", 11, _SSB
    ),
    "binary_search_speedup": _speedup(
        "Speed-up of a search over orbits", "Section 4, Eq. 12", 8, _BINARY
    ),
    "ssb_build_seconds": _duration("Building the solar-system basis", "Section 3", "~600", _SSB),
    "binary_build_seconds": _duration("Building the binary's bases", "Section 3", "tens", _BINARY),
    "ssb_reduced_seconds": _duration(
        "The solar-system delay: steps A1 to D1", "Section 3.1, Table 1", "~0.027", _SSB
    ),
    "ssb_spline_fit_seconds": _duration(
        "Fitting a spline to a row of V", "Section 3.1.1", "~0.1", _SSB
    ),
    "ssb_spline_use_seconds": _duration(
        "Evaluating a spline of a row of V", "Section 3.1.1", "~0.03", _SSB
    ),
    "binary_reduced_seconds": _duration(
        "The binary delay: steps A2 and B2 twice, and C2",
        "Section 3.2, Table 2",
        "~1.3e-4",
        _BINARY,
    ),
    "binary_splined_seconds": _duration(
        "The binary delay, splined to other times", "Section 3.2", "~9e-4", _BINARY
    ),
    "shapiro_time_percent": Claim(
        "The Shapiro delay's share of the time of A1 to D1 (%)",
        "Section 3.1, Table 1",
        "vast majority",
        _SSB,
        (75, 100),
        binding=False,
        timed=True,
    ),
}

_BASES = scopes.BINARY_TRAINING | scopes.BINARY_BASES

# The claims that open a build's summary and a scan's plot, and the settings that bear on each.
MAIN_CLAIMS = {
    "ssb_bases": scopes.SKY_BASIS,
    "ssb_max_residual_ns": scopes.SKY_BASIS,
    "spline_max_ns": scopes.SKY_BASIS | scopes.SKY_TESTS,
    "sin_bases": _BASES,
    "cos_bases": _BASES,
    "anomaly_max_residual": _BASES | {"binary_test_systems"},
    "bt_max_ns": _BASES | scopes.BINARY_TESTS,
    "eccentric_bases": scopes.BINARY_TRAINING | {"sweep_max_eccentricity"},
    "sky_search_speedup": {"sky_barycentring_ratio"},
    "binary_search_speedup": {"binary_barycentring_ratio"},
}
