"""A pulsar's orbit as its timing model states it, and the kernels' record of that."""

import math
from typing import NamedTuple

from baryrom.core.constants import AU_S, SUN_MASS_S
from baryrom.kernels import orbit_models as kernel
from baryrom.kernels.orbit_delays import Orbits
from baryrom.model.orbit_rules import check_elements, check_frequency, check_span
from baryrom.model.relativity import post_keplerian
from baryrom.model.values import (
    Value,
    Values,
    any_nonzero,
    cos,
    ecliptic_north,
    expm1,
    hypot,
    quotient,
    records_of,
    require_parameter,
    side_by_side,
    sin,
)

_FAMILIES = {"BT": kernel.BT, "DD": kernel.DD, "ELL1": kernel.ELL1, "ELL1K": kernel.ELL1K}
_orbit_records = records_of(kernel.ORBIT)


class Formulas(NamedTuple):
    """The choices by which the timing programs' formulas for one binary model differ."""

    motion_of_epoch: bool  # the mean motion in the formulas is the epoch's, not the moment's
    first_order: bool  # ELL1 stops at first order in e, not at third
    absorbed: bool  # with STIG, ELL1H leaves out the Shapiro delay's first two harmonics
    least_harmonics: int  # with H4, ELL1H has at least this many
    corrected_axis: bool  # DDGR finds GAMMA and OMDOT from the relativistic semi-major axis


class Kopeikin(NamedTuple):
    """The conventions for Kopeikin's terms: how `kin` and `kom` are measured and applied."""

    iau: bool  # the node is counted from north through east; else as in Damour & Taylor (1992)
    obliquity: float  # of the equator whose north that is: not zero for ecliptic coordinates
    secular: bool  # the proper motion counts, as well as the parallax
    added: bool  # their first-order effect is added to Δ_B, as in tempo2's T2
    crossed: bool = False  # and with δx/x and δω exchanged, as in LALSuite's ELL1


class Binary:
    """A pulsar's orbit, in the family BT, DD, ELL1 or ELL1K.

    Its parameters tell which model of the family it is: a DD orbit with `shapmax` is DDS, one with
    `h3` is DDH, and one with `mtot` is DDGR.
    """

    def __init__(
        self,
        family: str,
        parameters: Values,
        formulas: Formulas,
        harmonics: int = 0,
        kopeikin: Kopeikin | None = None,
    ) -> None:
        self.family, self.parameters, self.formulas = family, parameters, formulas
        self.harmonics, self.kopeikin = harmonics, kopeikin
        self._blank = dict.fromkeys(kernel.ORBIT.names or (), 0) | {
            "model": _FAMILIES[family],
            "motion_of_epoch": formulas.motion_of_epoch,
            "first_order": formulas.first_order,
        }
        # The parameters that go unchanged into the record's field of the same name.
        self._shared_names = [name for name in parameters if name in self._blank]
        self._orders = [int(name[2:]) for name in parameters if name.startswith("fb")]  # of FBn
        count = sum(name.startswith("orbwavec") for name in parameters)
        self._waves = [f"orbwave{part}{index}" for index in range(count) for part in "cs"]

    def as_in_lalsuite(self) -> "Binary":
        formulas = self.formulas._replace(motion_of_epoch=True, first_order=True)
        return type(self)(self.family, self.parameters, formulas, self.harmonics, self.kopeikin)

    def orbits(self, values: Values, span: tuple[float, float], rows: int | None) -> Orbits:
        """Return the kernels' records of the orbit, checked for barycentric times in `span`.

        `values` holds the parameters of the orbit and the sky. `rows` is the size of a batch, or
        None.

        Raises:
            Impossible: If there is no such orbit, or it stops being one within those times.
        """
        fields = self.at_epoch(values)
        series = self._series(values, fields.pop("pbdot"))
        waves = [values[name] for name in self._waves]
        if waves:
            fields["wave_rate"] = values["orbwave_om"]
            fields["wave_epoch"] = values["orbwave_epoch"] - fields["epoch"]
        if self.kopeikin:
            fields |= _kopeikin_fields(self.kopeikin, values)
        start, end = span[0] - fields["epoch"], span[1] - fields["epoch"]
        check_span(fields, start, end)
        if series or waves:
            check_frequency(fields, series, waves, start, end)
        records = _orbit_records(fields, rows)
        return Orbits(records, side_by_side(series, rows), side_by_side(waves, rows))

    def at_epoch(self, values: Values) -> dict[str, Value]:
        """Check the elements, and return `pbdot` and the ORBIT fields set by the orbit alone."""
        check_elements(values)
        fields: dict[str, Value] = self._blank.copy()
        for name in self._shared_names:
            fields[name] = values[name]
        fields["pbdot"] = values.get("pbdot", 0.0)
        fields["shapiro_range"] = SUN_MASS_S * values.get("m2", 0.0)
        fields["epoch"] = values["tp"] if "tp" in values else values["tasc"]
        if "tasc" in values and "edot" in values:
            ecc, edot = hypot(fields["eps1"], fields["eps2"]), values["edot"]
            rule = "zero in a circular ELL1 orbit, which has no periastron"
            require_parameter("edot", edot, (ecc > 0) | (edot == 0), rule)
            fields["lnedot"], fields["edot"] = quotient(edot, ecc), 0.0
        if self.kopeikin:  # whose terms divide by sin i
            kin = values["kin"]
            require_parameter(
                "kin", kin, abs(sin(kin)) > 1e-3, "an inclination that is not face-on"
            )
        if "mtot" in values:
            fields |= post_keplerian(values, self.formulas.corrected_axis)
        elif "h3" in values:
            fields |= self._orthometric(values)
        elif "shapmax" in values:
            fields["sini"] = -expm1(-values["shapmax"])
        elif "kin" in values and "sini" not in values:
            fields["sini"] = sin(values["kin"])
        return fields

    def _series(self, values: Values, pbdot: Value) -> list[Value]:
        """Return the coefficients of t², t³, ... in the orbital phase, in turns.

        t is the time since the orbit's epoch. The list is empty if every coefficient is zero.
        """
        series = [-0.5 * pbdot / values["period"] ** 2]
        series += [0.0] * (max(self._orders, default=1) - 1)
        for order in self._orders:
            series[order - 1] = series[order - 1] + values[f"fb{order}"] / math.factorial(order + 1)
        return series if any(map(any_nonzero, series)) else []

    def _orthometric(self, values: Values) -> dict[str, Value]:
        """Return the ORBIT record's Shapiro-delay fields, from h₃ and either h₄ or ς.

        See Freire & Wex (2010), Eqs. 20 to 22.
        """
        h3, h4 = values["h3"], values.get("h4", 0.0)
        require_parameter("h4", h4, (h3 != 0) | (h4 == 0), "zero if h3 is")
        stigma = values.get("stigma", quotient(h4, h3))
        if self.family != "DD" and "stigma" not in values:
            least = self.formulas.least_harmonics if "h4" in values else 3
            require_parameter("h4", h4, abs(stigma) < 1e3, "of the order of h3")
            return {
                "shapiro": kernel.HARMONICS,
                "shapiro_range": h3,
                "stigma": stigma,
                "harmonics": max(self.harmonics, least),
            }
        name = "stigma" if "stigma" in values else "h4"
        possible = ((abs(stigma) > 1e-6) & (abs(stigma) < 1e6)) | (h3 == 0)
        require_parameter(name, values[name], possible, "such that |ς| is between 1e-6 and 1e6")
        return {
            "shapiro": kernel.ABSORBED if self.formulas.absorbed else kernel.ORTHOMETRIC,
            "shapiro_range": quotient(h3, stigma**3),
            "stigma": stigma,
            "sini": 2 * stigma / (1 + stigma**2),
        }


def _kopeikin_fields(meaning: Kopeikin, values: Values) -> dict[str, Value]:
    """Return the ORBIT fields for Kopeikin's terms, in Damour & Taylor's angle convention."""
    kin, kom = values["kin"], values["kom"]
    if meaning.iau:
        kin, kom = math.pi - kin, math.pi / 2 - kom
    if meaning.obliquity:
        kom = kom - ecliptic_north(meaning.obliquity, values["ra"], values["dec"])
    sine, cosine = sin(kom), cos(kom)
    sin_ra, cos_ra = sin(values["ra"]), cos(values["ra"])
    sin_dec, cos_dec = sin(values["dec"]), cos(values["dec"])
    inverse_distance = values.get("orbit_parallax", values["parallax"]) / AU_S
    added = kernel.CROSSED if meaning.crossed else kernel.ADDED
    fields = {
        "kopeikin": added if meaning.added else kernel.IN_ELEMENTS,
        "kin": kin,
        "inverse_distance": inverse_distance,
    }
    for axis, east, north in (("node", cosine, sine), ("normal", -sine, cosine)):
        motion = east * values["pmra"] + north * values["pmdec"]
        fields[f"{axis}_motion"] = motion if meaning.secular else 0.0
        fields[f"{axis}_x"] = inverse_distance * (-east * sin_ra - north * sin_dec * cos_ra)
        fields[f"{axis}_y"] = inverse_distance * (east * cos_ra - north * sin_dec * sin_ra)
        fields[f"{axis}_z"] = inverse_distance * north * cos_dec
    return fields
