"""`accelerate`: what it refuses, what it builds, and how it checks that against CWInPy."""

import warnings
from collections.abc import Iterator, Mapping
from copy import deepcopy
from importlib.metadata import version
from numbers import Real
from typing import Any

import numpy as np
from bilby.core.prior import Constraint, DeltaFunction
from cwinpy.pe.likelihood import TargetedPulsarLikelihood

from baryrom.core.arrays import Floats
from baryrom.cwinpy.binaries import MODELS
from baryrom.cwinpy.parameters import Translation, flatten, sampled
from baryrom.cwinpy.series import Series

Point = Mapping[str, float]  # a value for each prior

TRIED = ("1.5.0",)
_DRAWS = 3  # from the prior, at which both likelihoods are computed
_LARGEST_GAP = 1e-4  # in ln L; or a millionth of ln L's distance from the noise's, if that is more
_LARGEST_SLIP_S = 1e-9  # the phases' difference over the frequency


def accelerate(likelihood: Any) -> Any:
    """Make CWInPy's `TargetedPulsarLikelihood` fast, in place, and return it.

    Raises:
        ValueError: If it would not give CWInPy's own answers. It is then left as it was.
    """
    if isinstance(likelihood, Accelerated):
        return likelihood
    if type(likelihood) is not TargetedPulsarLikelihood:
        raise ValueError(
            "accelerate takes a TargetedPulsarLikelihood itself, such as a PERunner's .likelihood, "
            f"and not a {type(likelihood).__name__}"
        )
    if faults := list(dict.fromkeys(_unmatched(likelihood))):
        raise ValueError(f"accelerate cannot match {'; or '.join(faults)}")
    if not likelihood.include_phase:  # CWInPy has summed over the stamps already
        return likelihood
    if version("cwinpy") not in TRIED:
        message = (
            f"accelerate has been tried with CWInPy {', '.join(TRIED)}, not {version('cwinpy')}"
        )
        warnings.warn(message, stacklevel=2)

    parameters, pars = likelihood.parameters, likelihood.basepars
    likelihood.basepars = [deepcopy(par) for par in pars]
    try:
        likelihood.fast = _checked(likelihood)
    finally:
        likelihood.parameters, likelihood.basepars = parameters, pars
    likelihood.__class__ = Accelerated
    return likelihood


class Accelerated(TargetedPulsarLikelihood):
    fast: "Fast"

    def log_likelihood(self, parameters: Point | None = None) -> float:
        if self.fast.settings != _settings(self):
            raise ValueError("the likelihood was changed after accelerate: make a new one")
        try:
            return self.fast.log_likelihood(self.parameters if parameters is None else parameters)
        except (ValueError, ArithmeticError):  # such as sin i > 1, which LALSuite takes
            self.parameters.update(parameters or {})
            return float(super().log_likelihood())


def _settings(likelihood: Any) -> tuple[Any, ...]:
    flags = likelihood.update_ssb, likelihood.include_binary, likelihood.include_glitch
    return likelihood.likelihood, likelihood.roq, len(likelihood.priors), *flags


def _unmatched(likelihood: Any) -> Iterator[str]:
    names = {key.upper() for key in likelihood.priors}
    if likelihood.roq:
        yield "roq=True, which is an approximation: leave it out"
    for data, simulator in zip(likelihood.data, likelihood.models, strict=True):
        par, present = data.par, sorted(names | set(data.par.keys()))
        if simulator.usetempo2 or likelihood.kwargs.get("usetempo2"):
            yield "usetempo2"
        if modes := [name for name in present if name in likelihood.NONGR_AMPLITUDE_PARAM]:
            yield f"non-tensor or non-GR modes ({', '.join(modes)})"
        yield from (name for name in present if name.startswith(("TRANSIENT", "ALIAS_")))
        if par["CGW"] not in (None, 0, 1):
            yield "CGW, a wave that is not as fast as light"
        if par["BINARY"] not in (None, *MODELS):
            yield f"BINARY {par['BINARY']}, for which LALSuite computes no delay"
        if data.freq_factor not in (1, 2):
            yield f"the frequency factor {data.freq_factor}"


class Fast:
    """The log-likelihood of all the data. `reference` is a point in the prior."""

    def __init__(self, likelihood: Any, reference: Point) -> None:
        self.settings, self.series, self.given = _settings(likelihood), [], []
        self._sampled = {
            key: None if isinstance(prior, Constraint) else sampled(likelihood, key)
            for key, prior in likelihood.priors.items()
        }
        sky, gaussian = likelihood.update_ssb, likelihood.likelihood == "gaussian"
        spin = any(name.startswith(("F", "GL")) for name in self._values(reference))
        _, phases = _stock(likelihood, reference)
        for data, simulator, phase in zip(likelihood.data, likelihood.models, phases, strict=True):
            heterodyne, orbit = flatten(data.par), sky or likelihood.include_binary
            glitches = orbit or likelihood.include_glitch
            translation = Translation(heterodyne, data.par["BINARY"], sky, orbit, glitches, spin)
            self.given.append(given := heterodyne | self._values(reference))
            self.series.append(Series(data, simulator, gaussian, translation, given, phase))

    def _values(self, point: Point) -> dict[str, float]:
        return {how.name: how.value(x) for key, x in point.items() if (how := self._sampled[key])}

    def log_likelihood(self, point: Point) -> float:
        """As in CWInPy, a parameter that is not given keeps its last value."""
        values, total = self._values(point), 0.0
        for series, given in zip(self.series, self.given, strict=True):
            given |= values
            total += series.log_likelihood(given)
        return total


def _stock(likelihood: Any, point: Point) -> tuple[float, list[Floats]]:
    """CWInPy's own ln L, and the Δφ of each series in turns."""
    likelihood.parameters = dict(point)
    value = float(likelihood.log_likelihood())
    return value, [-simulator.phasediff for simulator in likelihood.models]


def _draws(priors: Any) -> Iterator[Point]:
    """Points in the prior, the first near its centre. They leave bilby's generator alone."""
    rng = np.random.default_rng(0)
    fixed = {
        key: float(getattr(prior, "peak", prior))
        for key, prior in priors.items()
        if isinstance(prior, DeltaFunction | Real)
    }
    free = [key for key in priors if key not in fixed and not isinstance(priors[key], Constraint)]
    for reach in (0.01, *[0.45] * 100):
        drawn = priors.rescale(free, 0.5 + reach * rng.uniform(-1, 1, len(free)))
        point = dict(fixed)
        for key, values in zip(free, map(np.ravel, drawn), strict=True):
            # A joint prior may give nothing until its last key, and then the values of all.
            names = priors[key].dist.names if values.size > 1 else [key] * values.size
            point |= dict(zip(names, values.tolist(), strict=True))
        yield point


def _checked(likelihood: Any) -> Fast:
    fast, agreed, fault, heterodynes = None, 0, None, [flatten(par) for par in likelihood.basepars]
    for point in _draws(likelihood.priors):
        try:
            if fast is None:
                fast = Fast(likelihood, point)
                continue
            ours = fast.log_likelihood(point)
        except (ValueError, ArithmeticError) as error:
            fault = error
            continue
        _compare(likelihood, fast, point, ours)
        if (agreed := agreed + 1) == _DRAWS:
            fast.given = heterodynes
            return fast
    raise ValueError(f"accelerate cannot model this pulsar over its prior: {fault}")


def _compare(likelihood: Any, fast: Fast, point: Point, ours: float) -> None:
    theirs, phases = _stock(likelihood, point)
    slip = 0.0
    for series, given, phase in zip(fast.series, fast.given, phases, strict=True):
        turns = (series.phase(given) - phase + 0.5) % 1 - 0.5
        slip = max(slip, float(np.abs(turns).max()) / (2 * given["F0"]))
    gap, distance = abs(ours - theirs), abs(theirs - likelihood.noise_log_likelihood())
    if not (gap <= max(_LARGEST_GAP, 1e-6 * distance) and slip <= _LARGEST_SLIP_S):
        raise ValueError(
            f"accelerate cannot match this likelihood: ln L differs from CWInPy's by {gap:.1e}, "
            f"and the phase by {slip:.1e} s, at {point}. Ephemeris files of your own can cause this"
        )
