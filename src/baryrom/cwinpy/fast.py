"""The fast log-likelihood, and its check against the stock one: CWInPy's own, unaccelerated."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np
from bilby.core.prior import Constraint, DeltaFunction
from cwinpy.pe.likelihood import TargetedPulsarLikelihood

from baryrom.core.arrays import Floats
from baryrom.cwinpy.parameters import Translation, Values, flatten, is_amplitude, sampled
from baryrom.cwinpy.series import Series
from baryrom.cwinpy.state import base_parameters
from baryrom.cwinpy.tally import Tally
from baryrom.kernels import route

Point = Mapping[str, float]  # a value for each prior, by its key and in its unit

UNMODELLED = ValueError, ArithmeticError  # what the fast code raises at a point that it cannot do

_CHECKED_DRAWS = 3  # from the prior, at which both likelihoods are computed
_SURVEYED_DRAWS = 200  # to find the share of the prior that is slow
_MOST_DRAWS = 2000  # counting those that break a constraint
_LARGEST_GAP = 1e-4  # in ln L; or a millionth of ln L's distance from the noise's, if that is more
_LARGEST_SLIP_S = 1e-9  # the phases' difference over the frequency


def stock_copy(likelihood: Any, values: Values) -> Any:
    """Return an unaccelerated copy of a CWInPy likelihood, as if last called with `values`.

    Calls to the copy leave the original alone.
    """
    stock = object.__new__(TargetedPulsarLikelihood)
    vars(stock).update(vars(likelihood))
    stock.basepars, stock.parameters = deepcopy(base_parameters(likelihood)), None
    for par in stock.basepars:
        for name, value in values.items():
            if stock._is_vector_param(name):
                vector, _ = stock._vector_param_name_index(name)
                par[vector] = stock._parse_vector_param(par, name, value)
            else:
                par[name] = value
    return stock


class Fast:
    """Our fast log-likelihood of all a CWInPy likelihood's data. `reference` is in the prior."""

    def __init__(self, likelihood: Any, reference: Point) -> None:
        route.always_compile()
        self._sampled = {
            key: None if isinstance(prior, Constraint) else sampled(likelihood, key)
            for key, prior in likelihood.priors.items()
        }
        values = self.values(reference)
        sky, gaussian = likelihood.update_ssb, likelihood.likelihood == "gaussian"
        orbit = sky or likelihood.include_binary
        glitches = orbit or likelihood.include_glitch
        spin = any(name.startswith(("F", "GL")) for name in values)

        self.series, self.bases = [], [flatten(par) for par in base_parameters(likelihood)]
        _, phases = _stock_answer(likelihood, reference)
        parts = zip(likelihood.data, likelihood.models, self.bases, phases, strict=True)
        for data, simulator, base, phase in parts:
            model = data.par["BINARY"]
            translation = Translation(flatten(data.par), model, sky, orbit, glitches, spin)
            self.series.append(Series(data, simulator, gaussian, translation, base | values, phase))

        # Terms that the reference adds to the timing model, which has no default for them.
        added = {name for base in self.bases for name in values.keys() - base.keys()}
        self._added_terms = {name for name in added if not is_amplitude(name)}

    def values(self, point: Point) -> dict[str, float]:
        """Convert a point from the priors' keys and units to LALSuite's names and units."""
        values = {}
        for key, x in point.items():
            parameter = self._sampled[key]
            if parameter is not None:  # a constraint sets none
                values[parameter.name] = parameter.value(x)
        return values

    def log_likelihood(self, values: Values) -> float:
        """Return ln L of all the data. A parameter not in `values` has the par file's value."""
        if missing := self._added_terms - values.keys():
            raise ValueError(f"{min(missing)} has been given no value")
        total = 0.0
        for series, base in zip(self.series, self.bases, strict=True):
            total += series.log_likelihood({**base, **values})
        return total


def make_verified_likelihood(likelihood: Any, tally: Tally) -> Fast:
    """Make the fast form of a CWInPy likelihood, and check it against CWInPy's on prior draws.

    Warn, through `tally`, if much of the prior must be left to CWInPy's slow code.

    Raises:
        ValueError: If the fast likelihood does not give CWInPy's answers.
    """
    stock = stock_copy(likelihood, {})
    fast, agreed, fault = None, 0, None
    # The reference point is near the prior's middle. The checks range over most of it.
    reaches = [0.01] + [0.45] * 100
    for point in _draws(likelihood.priors, reaches):
        try:
            if fast is None:
                fast = Fast(stock_copy(likelihood, {}), point)
                continue
            ours = fast.log_likelihood(fast.values(point))
        except UNMODELLED as error:
            fault = error
            continue
        _compare(stock, fast, point, ours)
        agreed += 1
        if agreed == _CHECKED_DRAWS:
            _survey(likelihood.priors, fast, tally)
            return fast
    raise ValueError(f"accelerate cannot model this pulsar over its prior: {fault}")


def _stock_answer(stock: Any, point: Point) -> tuple[float, list[Floats]]:
    """Return CWInPy's own ln L at a point, and each data set's phase difference Δφ in turns."""
    stock.parameters = dict(point)
    try:
        value = float(stock.log_likelihood())
    except RuntimeError as error:
        raise ValueError(f"LALSuite fails at {point}: {error}") from error
    return value, [-simulator.phasediff for simulator in stock.models]


def _compare(stock: Any, fast: Fast, point: Point, ours: float) -> None:
    theirs, phases = _stock_answer(stock, point)
    slip = 0.0
    for series, base, phase in zip(fast.series, fast.bases, phases, strict=True):
        values = base | fast.values(point)
        turns = (series.phase(values) - phase + 0.5) % 1 - 0.5
        slip = max(slip, float(np.abs(turns).max()) / (2 * values["F0"]))
    gap, distance = abs(ours - theirs), abs(theirs - stock.noise_log_likelihood())
    if not (gap <= max(_LARGEST_GAP, 1e-6 * distance) and slip <= _LARGEST_SLIP_S):
        raise ValueError(
            f"accelerate cannot match this likelihood: ln L differs from CWInPy's by {gap:.1e}, "
            f"and the phase by {slip:.1e} s, at {point}. Ephemeris files of your own can cause this"
        )


def _survey(priors: Any, fast: Fast, tally: Tally) -> None:
    """Warn if the fast likelihood fails on a notable share of random draws from the priors."""
    draws = _draws(priors, [0.5] * _MOST_DRAWS)
    allowed = (point for point in draws if priors.evaluate_constraints(dict(point)))
    points, faults = list(islice(allowed, _SURVEYED_DRAWS)), []
    for point in points:
        try:
            fast.log_likelihood(fast.values(point))
        except UNMODELLED as fault:
            faults.append(str(fault))
    if faults:
        tally.warn_of(len(faults) / len(points), f"{len(points)} draws from the prior", faults[0])


def _draws(priors: Any, reaches: list[float]) -> Iterator[Point]:
    """Yield a point for each reach r, at random quantiles of the priors between ½ − r and ½ + r.

    Bilby's own random generator is left alone.
    """
    rng = np.random.default_rng(0)
    fixed = {
        key: float(getattr(prior, "peak", prior))
        for key, prior in priors.items()
        if isinstance(prior, DeltaFunction | Real)
    }
    free = [key for key in priors if key not in fixed and not isinstance(priors[key], Constraint)]
    for reach in reaches:
        drawn = priors.rescale(free, 0.5 + reach * rng.uniform(-1, 1, len(free)))
        point = dict(fixed)
        for key, values in zip(free, map(np.ravel, drawn), strict=True):
            # A joint prior may give nothing until its last key, and then the values of all.
            names = priors[key].dist.names if values.size > 1 else [key] * values.size
            point |= dict(zip(names, values.tolist(), strict=True))
        yield point
