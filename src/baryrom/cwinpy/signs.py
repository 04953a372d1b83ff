"""Orbits with a negative e, x, m₂ or sin i, which a prior can reach and LALSuite computes."""

import math
from functools import cached_property

from baryrom.core.sharing import Shared
from baryrom.kernels.orbit_delays import Orbits
from baryrom.model.binary import Binary
from baryrom.model.checks import require_in_range
from baryrom.model.table import find_row
from baryrom.model.values import Values

# For each parameter whose sign the kernel takes as it comes: the names that change sign with it,
# and their fields in the kernel's record.
_SIGNED = {
    "asini": {"asini": "asini", "xdot": "xdot", "xdot_by_anomaly": "xdot_by_anomaly"},
    "m2": {"m2": "shapiro_range"},
    "sini": {"sini": "sini"},
}

# A wave of zero frequency adds half a turn to the orbital phase, and moves no epoch.
_HALF_TURN = {"orbwavec0": 0.5, "orbwaves0": 0.0, "orbwave_om": 0.0, "orbwave_epoch": 0.0}


class SignedBinary(Binary, Shared):
    """A binary model that accepts a negative e, x, m₂ or sin i, for one orbit at a time.

    Their magnitudes must still pass `Binary`'s checks.
    """

    def orbits(self, values: Values, span: tuple[float, float], rows: int | None) -> Orbits:
        model: Binary = self
        if values.get("ecc", 0.0) < 0:
            model, values = self._half_a_turn_on, _with_apsides_exchanged(self.family, values)
        negated = {
            name: field
            for leader, fields in _SIGNED.items()
            if values.get(leader, 0.0) < 0
            for name, field in fields.items()
            if name in values
        }
        if negated:
            values = {**values, **{name: -values[name] for name in negated}}
        for name in self.parameters:
            if find_row(name):  # LALSuite's own terms, such as a companion's, have none
                require_in_range(name, values[name])
        orbits = Binary.orbits(model, values, span, rows)
        for field in negated.values():
            orbits.records[field] *= -1
        return orbits

    @cached_property
    def _half_a_turn_on(self) -> Binary:
        parameters = {**self.parameters, **_HALF_TURN}
        return Binary(self.family, parameters, self.formulas, self.harmonics, self.kopeikin)


def _with_apsides_exchanged(family: str, values: Values) -> Values:
    """Return an equivalent BT or DD orbit with e negated, and ω and every anomaly greater by π.

    GAMMA multiplies sin E, which changes sign. In DD, ω and MSS's x advance with the true anomaly,
    so they start back by what half an orbit adds.
    """
    exchanged = {**values, **_HALF_TURN, "argp": values["argp"] + math.pi}
    for name in values.keys() & {"ecc", "edot", "gamma"}:
        exchanged[name] = -values[name]
    if family == "DD":
        half_period = values["period"] / 2
        exchanged["argp"] -= values["omdot"] * half_period
        exchanged["asini"] -= values.get("xdot_by_anomaly", 0.0) * half_period
    return exchanged
