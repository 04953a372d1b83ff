"""CWInPy's parameters, as one flat mapping in LALSuite's units; and ours from those."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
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
from baryrom.pulsar.description import Description, Settings
from baryrom.pulsar.spin import Spin

Values = Mapping[str, float]

_GLITCH_TERMS = ("GLEP", "GLPH", "GLF0", "GLF1", "GLF2", "GLF0D", "GLTD")
_AMPLITUDES = (
    "H0 PHI0 PSI IOTA COSIOTA C21 C22 PHI21 PHI22 I21 I31 LAMBDA LAMBDAPIN COSTHETA THETA Q22 "
    "DIST PX"
).split()


def _entry(vector: str, index: int) -> str:
    """The name of a vector's entry, as in a par file."""
    if vector.startswith("GL"):
        return f"{vector}_{index + 1}"
    return f"{vector}{index + vector.startswith('WAVE')}"


def flatten(par: Any) -> dict[str, float]:
    """The numbers in CWInPy's `PulsarParameters`."""
    values = {}
    for name, value in par.items():
        if isinstance(value, float):
            values[name] = value
        elif not isinstance(value, str | int):
            values |= {_entry(name, index): float(each) for index, each in enumerate(value)}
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
    """A prior is in a par file's unit if its own `unit` names that, and otherwise in SI."""
    name = key.upper()
    if likelihood._is_vector_param(name):
        return Sampled(_entry(*likelihood._vector_param_name_index(name)))
    if name not in TEMPOUNITS or str(TEMPOUNITS[name]) != likelihood.priors[key].unit:
        return Sampled(name)
    if name in EPOCHPARS:
        return Sampled(name, DAY_S, GPS_EPOCH_MJD, -TT_MINUS_GPS_S)
    return Sampled(name, float(TEMPOUNITS[name].to(PPUNITS[name])))


def is_amplitude(name: str) -> bool:
    """Whether it leaves the phase alone. A distance stands for a parallax."""
    return name in _AMPLITUDES and name not in ("DIST", "PX")


def amplitudes(given: Values, harmonic: float, response: Any) -> tuple[complex, complex]:
    """What multiplies the two antenna patterns, from LALSuite itself."""
    par = lalpulsar.PulsarParameters()
    for name in _AMPLITUDES:
        if name in given:
            lalpulsar.PulsarAddREAL8Param(par, name, given[name])
    if "Q22" in given:
        frequencies = lal.CreateREAL8Vector(1)
        frequencies.data[0] = given["F0"]
        lalpulsar.PulsarAddREAL8VectorParam(par, "F", frequencies)
    series = lalpulsar.HeterodynedPulsarGetAmplitudeModel(par, harmonic, 0, 0, 0, None, response)
    plus, cross = series.data.data.tolist()
    return plus, cross


@dataclass(frozen=True)
class Translation:
    """CWInPy recomputes only the parts of the phase that it sees sampled, and so does this."""

    heterodyne: Values
    model: str | None
    sky: bool
    orbit: bool
    glitches: bool
    spin: bool  # whether a frequency or a glitch is sampled

    def source(self, given: Values, settings: Settings) -> Description:
        orbital = given if self.orbit else self.heterodyne
        binary = None if self.model is None else binary_of(self.model, orbital)
        spin = Spin({name: Decimal(value) for name, value in self._spin(given).items()}, None)
        return Description(self._sky(given), binary, spin, settings)

    def values(self, given: Values) -> dict[str, float]:
        """Those of `source(given).parameters` that can change."""
        values = self._sky(given) if self.sky else {}
        if self.model is not None and self.orbit:
            values |= orbit_values(self.model, given)
        return values | self._spin(given) if self.spin else values

    def _sky(self, given: Values) -> dict[str, float]:
        given = given if self.sky else self.heterodyne
        parallax = given.get("PX", 0.0)
        if "DIST" in given:
            parallax = given["DIST"] and AU_S * LIGHT_SPEED_M_S / given["DIST"]
        ra, dec = (given[name if name in given else name + "J"] for name in ("RA", "DEC"))
        if abs(dec) > math.pi / 2 and abs(dec) < math.pi:  # over the pole
            ra, dec = ra + math.pi, math.copysign(math.pi, dec) - dec
        return {
            "ra": ra,
            "dec": dec,
            "pmra": given.get("PMRA", 0.0),
            "pmdec": given.get("PMDEC", 0.0),
            "posepoch": given.get("POSEPOCH") or given.get("PEPOCH", 0.0),
            "parallax": parallax,
        }

    def _spin(self, given: Values) -> dict[str, float]:
        values = {"pepoch": given.get("PEPOCH", 0.0), "f0": given["F0"], "f1": 0.0}
        for name, value in given.items():
            if name[0] == "F" and name[1:].isdigit():
                values = {f"f{order}": 0.0 for order in range(int(name[1:]))} | values
                values[name.lower()] = value
            elif name.startswith("GLEP_") and self.glitches:
                glitch = {term: given.get(term + name[4:], 0.0) for term in _GLITCH_TERMS}
                glitch["GLF0D"] *= glitch["GLTD"] != 0
                values |= {term.lower() + name[4:]: each for term, each in glitch.items()}
            elif name.startswith("WAVESIN") and self.sky and "WAVEEPOCH" in given:
                values |= {"wave_om": given["WAVE_OM"] / DAY_S, "waveepoch": given["WAVEEPOCH"]}
                values |= {name.lower(): value, f"wavecos{name[7:]}": given[f"WAVECOS{name[7:]}"]}
        return values
