"""CWInPy's parameters as one flat mapping in LALSuite's units, and their translation to ours."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import lal
import lalpulsar
from cwinpy.parfile import EPOCHPARS, PPUNITS, TEMPOUNITS

from baryrom.core.constants import (
    AU_S,
    DAY_S,
    GPS_EPOCH_MJD,
    LIGHT_SPEED_M_S,
    TT_MINUS_GPS_S,
)
from baryrom.cwinpy.binaries import binary_of, orbit_values
from baryrom.model.pulsar import Pulsar
from baryrom.model.spin import Spin

Values = Mapping[str, float]

_GLITCH_TERMS = ("GLEP", "GLPH", "GLF0", "GLF1", "GLF2", "GLF0D", "GLTD")
_AMPLITUDES = (
    "H0 PHI0 PSI IOTA COSIOTA C21 C22 PHI21 PHI22 I21 I31 LAMBDA LAMBDAPIN COSTHETA THETA Q22 "
    "DIST PX"
).split()


def _entry(vector: str, index: int) -> str:
    """Return the par-file name of a vector's entry, such as F0, GLEP_1 or WAVESIN1 for index 0."""
    if vector.startswith("GL"):
        return f"{vector}_{index + 1}"
    if vector.startswith("WAVE"):
        return f"{vector}{index + 1}"
    return f"{vector}{index}"


def flatten(par: Any) -> dict[str, float]:
    """Return the floats in CWInPy's `PulsarParameters` by name, with a key per vector entry."""
    values = {}
    for name, value in par.items():
        if isinstance(value, float):
            values[name] = value
        elif not isinstance(value, str | int):
            values |= {_entry(name, index): float(entry) for index, entry in enumerate(value)}
    return values


class Sampled(NamedTuple):
    """A prior's value x sets the parameter `name` to (x − origin) · factor + offset."""

    name: str
    factor: float = 1.0
    origin: float = 0.0
    offset: float = 0.0

    def value(self, x: float) -> float:
        return (float(x) - self.origin) * self.factor + self.offset


def sampled(likelihood: Any, key: str) -> Sampled:
    """Return the parameter that the prior `key` sets, with the conversion to LALSuite's unit.

    A prior is in a par file's unit if its own `unit` names that, and otherwise in SI.
    """
    name = key.upper()
    if likelihood._is_vector_param(name):
        return Sampled(_entry(*likelihood._vector_param_name_index(name)))
    if name not in TEMPOUNITS or str(TEMPOUNITS[name]) != likelihood.priors[key].unit:
        return Sampled(name)
    if name in EPOCHPARS:
        return Sampled(name, DAY_S, GPS_EPOCH_MJD, -TT_MINUS_GPS_S)
    return Sampled(name, float(TEMPOUNITS[name].to(PPUNITS[name])))


def is_amplitude(name: str) -> bool:
    """Return whether a parameter changes only the signal's amplitude, and not its phase.

    DIST and PX do change the phase: a distance stands for a parallax.
    """
    return name in _AMPLITUDES and name not in ("DIST", "PX")


def amplitudes(lal_values: Values, harmonic: float, response: Any) -> tuple[complex, complex]:
    """Return the complex amplitudes that multiply the plus and cross antenna patterns.

    LALSuite itself computes them.
    """
    par = lalpulsar.PulsarParameters()
    for name in _AMPLITUDES:
        if name in lal_values:
            lalpulsar.PulsarAddREAL8Param(par, name, lal_values[name])
    if "Q22" in lal_values:
        frequencies = lal.CreateREAL8Vector(1)
        frequencies.data[0] = lal_values["F0"]
        lalpulsar.PulsarAddREAL8VectorParam(par, "F", frequencies)
    series = lalpulsar.HeterodynedPulsarGetAmplitudeModel(par, harmonic, 0, 0, 0, None, response)
    plus, cross = series.data.data.tolist()
    return plus, cross


@dataclass(frozen=True)
class Translation:
    """The translation of CWInPy's pulsar parameters to ours.

    CWInPy recomputes only the parts of the phase that it sees sampled, and so does this: `sky`,
    `orbit`, `glitches` and `spin` say which those are.
    """

    heterodyne: Values  # the parameters with which the data were heterodyned
    model: str | None  # of the orbit
    sky: bool
    orbit: bool
    glitches: bool
    spin: bool  # whether a frequency or a glitch is sampled

    def pulsar(self, lal_values: Values) -> Pulsar:
        """Build our `Pulsar` from LALSuite's parameter values.

        The parameters are not completed: LALSuite's models have terms that ours have not.
        """
        orbital = lal_values if self.orbit else self.heterodyne
        orbit = None if self.model is None else binary_of(self.model, orbital)
        spin = self._spin(lal_values)
        parameters = {**self._sky(lal_values), **(orbit.parameters if orbit else {}), **spin}
        return Pulsar(parameters, orbit=orbit, spin=Spin(spin))

    def values(self, lal_values: Values) -> dict[str, float]:
        """Return, from LALSuite's values, those of our pulsar parameters that sampling changes."""
        values = self._sky(lal_values) if self.sky else {}
        if self.model is not None and self.orbit:
            values |= orbit_values(self.model, lal_values)
        if self.spin:
            values |= self._spin(lal_values)
        return values

    def _sky(self, lal_values: Values) -> dict[str, float]:
        lal_values = lal_values if self.sky else self.heterodyne
        parallax = lal_values.get("PX", 0.0)
        if "DIST" in lal_values:
            parallax = AU_S * LIGHT_SPEED_M_S / lal_values["DIST"] if lal_values["DIST"] else 0.0
        ra = lal_values["RA"] if "RA" in lal_values else lal_values["RAJ"]
        dec = lal_values["DEC"] if "DEC" in lal_values else lal_values["DECJ"]
        if math.pi / 2 < abs(dec) < math.pi:  # over the pole
            ra, dec = ra + math.pi, math.copysign(math.pi, dec) - dec
        return {
            "ra": ra,
            "dec": dec,
            "pmra": lal_values.get("PMRA", 0.0),
            "pmdec": lal_values.get("PMDEC", 0.0),
            "posepoch": lal_values.get("POSEPOCH") or lal_values.get("PEPOCH", 0.0),
            "parallax": parallax,
        }

    def _spin(self, lal_values: Values) -> dict[str, float]:
        values = {"pepoch": lal_values.get("PEPOCH", 0.0), "f0": lal_values["F0"], "f1": 0.0}
        for name, value in lal_values.items():
            if name[0] == "F" and name[1:].isdigit():
                lower_orders = {f"f{order}": 0.0 for order in range(int(name[1:]))}
                values = lower_orders | values
                values[name.lower()] = value
            elif name.startswith("GLEP_") and self.glitches:
                values |= _glitch(lal_values, name.removeprefix("GLEP"))
            elif name.startswith("WAVESIN") and self.sky and "WAVEEPOCH" in lal_values:
                values |= {
                    "wave_om": lal_values["WAVE_OM"] / DAY_S,
                    "waveepoch": lal_values["WAVEEPOCH"],
                }
                harmonic = name.removeprefix("WAVESIN")
                values[f"wavesin{harmonic}"] = value
                values[f"wavecos{harmonic}"] = lal_values[f"WAVECOS{harmonic}"]
        return values


def _glitch(lal_values: Values, suffix: str) -> dict[str, float]:
    """Return our parameters for the glitch whose LALSuite names end in `suffix`, such as _1."""
    terms = {term: lal_values.get(term + suffix, 0.0) for term in _GLITCH_TERMS}
    if terms["GLTD"] == 0:  # a recovery that takes no time adds no phase
        terms["GLF0D"] = 0.0
    return {term.lower() + suffix: value for term, value in terms.items()}
