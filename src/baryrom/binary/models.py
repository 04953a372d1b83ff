"""A pulsar's orbit as its timing model states it, and the kernels' record of that."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from baryrom.binary.relativity import post_keplerian
from baryrom.binary.rules import MOST_ORBITS, check_elements
from baryrom.core.checks import Impossible, hold
from baryrom.core.constants import AU_S, SUN_MASS_S
from baryrom.kernels import orbit_models as kernel

Values = Mapping[str, float]

_FAMILIES = {"BT": kernel.BT, "DD": kernel.DD, "ELL1": kernel.ELL1, "ELL1K": kernel.ELL1K}
_BLANK = dict.fromkeys(kernel.ORBIT.names or (), 0)


class Formulas(NamedTuple):
    """Where the timing programs write the same model in different ways."""

    motion_of_epoch: bool  # the mean motion in the formulas is the epoch's, not the moment's
    first_order: bool  # ELL1 stops at first order in e, not at third
    absorbed: bool  # with STIG, ELL1H leaves out the Shapiro delay's first two harmonics
    least_harmonics: int  # with H4, ELL1H has at least this many
    corrected_axis: bool  # DDGR finds GAMMA and OMDOT from the relativistic semi-major axis


class Kopeikin(NamedTuple):
    """How the parameters `kin` and `kom` are meant."""

    iau: bool  # the node is counted from north through east; else as in Damour & Taylor (1992)
    north: float  # the position angle of that north, in ICRS: not zero for ecliptic coordinates
    secular: bool  # the proper motion counts, as well as the parallax
    added: bool  # their first-order effect is added to Δ_B, as in tempo2's T2
    crossed: bool = False  # and with δx/x and δω exchanged, as in LALSuite's ELL1


class Row(NamedTuple):
    """One orbit, as the kernel takes it."""

    record: tuple[float, ...]
    series: list[float]
    waves: list[float]


@dataclass(frozen=True)
class Binary:
    """The family is BT, DD, ELL1 or ELL1K. Which parameters there are settles the rest.

    So DD is DDS with `shapmax`, DDH with `h3` and DDGR with `mtot`.
    """

    family: str
    parameters: Values = field(hash=False)
    formulas: Formulas
    harmonics: int = 0
    kopeikin: Kopeikin | None = None

    def row(self, values: Values, first: float, last: float) -> Row:
        """For these parameters, the sky's included, at barycentric times from `first` to `last`.

        Raises:
            Impossible: If there is no such orbit, or it stops being one within those times.
        """
        row = self.at_epoch(values)
        series = [-0.5 * row.pop("pbdot") / row["period"] ** 2]
        series += [0.0] * (max(self._orders, default=1) - 1)
        for order in self._orders:
            series[order - 1] += values[f"fb{order}"] / math.factorial(order + 1)
        waves = [values[name] for name in self._waves]

        if waves:
            row["wave_rate"] = values["orbwave_om"]
            row["wave_epoch"] = values["orbwave_epoch"] - row["epoch"]
        if self.kopeikin:
            row.update(_kopeikin_fields(self.kopeikin, values))
        _check_span(row, series, waves, first - row["epoch"], last - row["epoch"])
        return Row(tuple(row.values()), series, waves)

    def at_epoch(self, values: Values) -> dict[str, float]:
        """The record's fields that the orbit alone settles, and `pbdot`."""
        check_elements(values)
        row: dict[str, float] = _BLANK | {name: values[name] for name in self._shared_names}
        row["model"], row["pbdot"] = _FAMILIES[self.family], values.get("pbdot", 0.0)
        row["motion_of_epoch"] = self.formulas.motion_of_epoch
        row["first_order"] = self.formulas.first_order
        row["shapiro_range"] = SUN_MASS_S * values.get("m2", 0.0)
        row["epoch"] = values["tp"] if "tp" in values else values["tasc"]
        if "tasc" in values and row["edot"]:
            ecc = math.hypot(row["eps1"], row["eps2"])
            hold("edot", values, ecc > 0, "zero in a circular ELL1 orbit, which has no periastron")
            row["lnedot"], row["edot"] = row["edot"] / ecc, 0.0
        if "mtot" in values:
            row.update(post_keplerian(values, self.formulas.corrected_axis))
        elif "h3" in values:
            row.update(self._orthometric(values))
        elif "shapmax" in values:
            row["sini"] = -math.expm1(-values["shapmax"])
        elif "kin" in values and "sini" not in values:
            row["sini"] = math.sin(values["kin"])
        return row

    def _orthometric(self, values: Values) -> dict[str, float]:
        """The Shapiro delay's fields from h₃, and h₄ or ς: Freire & Wex (2010), Eqs. 20 to 22."""
        h3, h4 = values["h3"], values.get("h4", 0.0)
        hold("h4", values, bool(h3) or not h4, "zero if h3 is")
        stigma = values.get("stigma", h4 / h3 if h3 else 0.0)
        if self.family != "DD" and "stigma" not in values:
            least = self.formulas.least_harmonics if "h4" in values else 3
            harmonics = max(self.harmonics, least)
            hold("h4", values, abs(stigma) < 1e3, "of the order of h3")
            return {
                "shapiro": kernel.HARMONICS,
                "shapiro_range": h3,
                "stigma": stigma,
                "harmonics": harmonics,
            }
        name = "stigma" if "stigma" in values else "h4"
        hold(name, values, 1e-6 < stigma < 1e6 or not h3, "such that ς is positive")
        return {
            "shapiro": kernel.ABSORBED if self.formulas.absorbed else kernel.ORTHOMETRIC,
            "shapiro_range": h3 / stigma**3 if h3 else 0.0,
            "stigma": stigma,
            "sini": 2 * stigma / (1 + stigma**2),
        }

    @cached_property
    def _shared_names(self) -> list[str]:
        return [name for name in self.parameters if name in _BLANK]

    @cached_property
    def _orders(self) -> list[int]:
        return [int(name[2:]) for name in self.parameters if name.startswith("fb")]

    @cached_property
    def _waves(self) -> list[str]:
        count = sum(name.startswith("orbwavec") for name in self.parameters)
        return [f"orbwave{part}{index}" for index in range(count) for part in "cs"]


def _kopeikin_fields(meaning: Kopeikin, values: Values) -> dict[str, float]:
    kin, kom = values["kin"], values["kom"]
    hold("kin", values, abs(math.sin(kin)) > 1e-3, "an inclination that is not face-on")
    if meaning.iau:
        kin, kom = math.pi - kin, math.pi / 2 - kom
    sine, cosine = math.sin(kom - meaning.north), math.cos(kom - meaning.north)
    sin_ra, cos_ra = math.sin(values["ra"]), math.cos(values["ra"])
    sin_dec, cos_dec = math.sin(values["dec"]), math.cos(values["dec"])
    inverse_distance = values.get("orbit_parallax", values["parallax"]) / AU_S
    added = kernel.CROSSED if meaning.crossed else kernel.ADDED
    fields = {
        "kopeikin": added if meaning.added else kernel.IN_ELEMENTS,
        "kin": kin,
        "inverse_distance": inverse_distance,
    }
    for axis, east, north in (("node", cosine, sine), ("normal", -sine, cosine)):
        fields[f"{axis}_motion"] = meaning.secular * (
            east * values["pmra"] + north * values["pmdec"]
        )
        fields[f"{axis}_x"] = inverse_distance * (-east * sin_ra - north * sin_dec * cos_ra)
        fields[f"{axis}_y"] = inverse_distance * (east * cos_ra - north * sin_dec * sin_ra)
        fields[f"{axis}_z"] = inverse_distance * north * cos_dec
    return fields


def _check_span(
    row: Values, series: list[float], waves: list[float], start: float, end: float
) -> None:
    """Raise unless the orbit is still one at these times from its epoch."""

    def still(name: str, value: float, holds: bool, rule: str) -> None:
        if not holds:
            raise Impossible(f"{name} at the times given", value, rule)

    frequency = 1 / row["period"]
    for elapsed in (start, end):
        turns = (abs(elapsed) + abs(row["epoch"])) * frequency
        still("the count of orbits", turns, turns < MOST_ORBITS, "below 2^40")
        asini = row["asini"] + row["xdot"] * elapsed
        still(
            "asini", asini, 0 <= asini * math.tau * frequency < 1, "zero or more, and below c·P/2π"
        )
        eps = (row[name] + row[name + "dot"] * elapsed for name in ("eps1", "eps2"))
        ecc = math.hypot(*eps) * (1 + row["lnedot"] * elapsed) + row["ecc"] + row["edot"] * elapsed
        still("the eccentricity", ecc, 0 <= ecc * max(1 + row["dth"], 1) < 1, "within 0 ≤ e < 1")
        advance = abs(row["omdot"]) / frequency
        still("the advance of periastron in an orbit", advance, advance < 1, "below a radian")

    # Waves could at most take this much off the frequency.
    frequency -= abs(row["wave_rate"]) * sum(
        abs(wave) * (k // 2 + 1) for k, wave in enumerate(waves)
    )
    still("the sum of the ORBWAVE terms", sum(map(abs, waves)), sum(map(abs, waves)) < 1e9, "small")
    slopes = [(order + 2) * term for order, term in enumerate(series)]
    for elapsed in np.linspace(start, end, 33).tolist() if len(series) > 1 else (start, end):
        change = 0.0
        for slope in reversed(slopes):
            change = (change + slope) * elapsed
        now = frequency + change
        still(
            "the orbital frequency", now, 0 < now < 10 * frequency, "positive, and near its first"
        )
