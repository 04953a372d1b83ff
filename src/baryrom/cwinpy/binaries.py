"""LALSuite's binary models in our terms. Parameters that LALSuite ignores are ignored here too."""

import math
from collections.abc import Mapping

import lal

from baryrom.core.arrays import Floats
from baryrom.core.constants import SUN_MASS_S
from baryrom.cwinpy.signs import SignedBinary
from baryrom.model.binary import Binary, Formulas, Kopeikin
from baryrom.pulsar.evaluation import Evaluation, Prepared

Values = Mapping[str, float]

MODELS = ("BT", "BTX", "BT1P", "BT2P", "ELL1", "DD", "DDS", "MSS", "T2")
_COMPANIONS = {"BT1P": ("_2",), "BT2P": ("_2", "_3")}
_FORMULAS = Formulas(
    motion_of_epoch=True, first_order=True, absorbed=True, least_harmonics=4, corrected_axis=False
)
_SUNS_A_KILOGRAM = lal.G_SI / lal.C_SI**3 / SUN_MASS_S


def family_of(model: str, given: Values) -> str:
    if model.startswith("BT"):
        return "BT"
    return "ELL1" if model == "ELL1" or (model == "T2" and given.get("EPS1")) else "DD"


def binary_of(model: str, given: Values) -> Binary:
    family, values = family_of(model, given), orbit_values(model, given)
    meaning = Kopeikin(iau=True, obliquity=0.0, secular=True, added=True, crossed=family == "ELL1")
    return SignedBinary(family, values, _FORMULAS, kopeikin=meaning if "kom" in values else None)


def _after_node(period: float, ecc: float, argp: float) -> float:
    """Return the time from an orbit's ascending node to periastron, in the unit of `period`."""
    anomaly = 2 * math.atan(math.sqrt((1 - ecc) / (1 + ecc)) * math.tan(argp / 2))
    return period / math.tau * (anomaly - ecc * math.sin(anomaly))


def orbit_values(model: str, given: Values) -> dict[str, float]:
    """Return our orbital parameters from LALSuite's, which are in SI units and zero if absent."""

    def take(names: str) -> dict[str, float]:
        return {name: given.get(name.upper(), 0.0) for name in names.split()}

    family = family_of(model, given)
    period, argp, tp, tasc, ecc, eps1, eps2 = take("pb om t0 tasc ecc eps1 eps2").values()
    values = {"period": period, "asini": given.get("A1", 0.0), **take("xdot edot omdot")}
    if "FB0" in given and (model == "BTX" or family == "ELL1"):
        values |= {name.lower(): given[name] for name in given if name.startswith("FB")}
        values["period"] = 1 / values.pop("fb0")
    else:
        values["pbdot"] = sum(take("pbdot xpbdot").values())

    if family == "ELL1":
        tasc = tasc or tp - _after_node(period, math.hypot(eps1, eps2), argp)
        values |= {"tasc": tasc, **take("eps1 eps2 eps1dot eps2dot")}
        if values["eps1dot"] or values["eps2dot"]:
            values["edot"] = values["omdot"] = 0.0
    else:
        if not (tp or eps1 or eps2):
            tp = tasc + _after_node(period, ecc, argp)
        values |= {"tp": tp, "ecc": ecc, "argp": argp, **take("gamma")}
    if family == "BT":
        for suffix in _COMPANIONS.get(model, ()):
            for ours, theirs in {"period": "PB", "asini": "A1", "ecc": "ECC", "tp": "T0"}.items():
                values[ours + suffix] = given.get(theirs + suffix, 0.0)
        return values

    values |= take("shapmax" if model == "DDS" else "sini")
    values["m2"] = given.get("M2", 0.0) * _SUNS_A_KILOGRAM
    if model != "DD":
        values |= take("a0 b0")
        values |= {"dr": given.get("DR", 0.0), "dth": given.get("DTHETA", 0.0)} if tp else {}
    if model == "MSS":
        values["xdot_by_anomaly"] = values["xdot"]
    if "KIN" in given and "KOM" in given and any(take("pmra pmdec").values()):
        parallax = 1 / given["D_AOP"] if "D_AOP" in given else given.get("PX", 0.0)
        values |= {"orbit_parallax": parallax, **take("kin kom")}
    return values


class WithCompanions(Evaluation):
    """The evaluation of a pulsar with a second or third orbit: LALSuite's BT1P and BT2P models.

    LALSuite gives each further orbit the first one's periastron and GAMMA.
    """

    def delay(self, prepared: Prepared, out: Floats) -> None:
        assert prepared.orbits is not None
        values, orbits = prepared.trial.values, [prepared.orbits]
        for suffix in ("_2", "_3"):
            if f"period{suffix}" in values:
                own = {name: values[name + suffix] for name in ("period", "asini", "ecc", "tp")}
                own |= {name: values[name] for name in ("gamma", "omdot")}
                own["argp"] = values["argp"] + values["omdot"] * (own["tp"] - values["tp"])
                orbits.append(SignedBinary("BT", own, _FORMULAS).orbits(own, self.span, None))
        solar = self.solar_delay(prepared.sky)
        out[:] = solar - sum(self.orbit_delay(orbit, solar) for orbit in orbits)
