"""One detector's heterodyned data, and its log-likelihood."""

import math
from collections.abc import Mapping
from typing import Any

import lal
import numpy as np
from scipy.special import gammaln

from baryrom.core.arrays import Floats
from baryrom.cwinpy.binaries import WithCompanions
from baryrom.cwinpy.parameters import Translation, amplitudes
from baryrom.detection.coherent import CoherentSum
from baryrom.model.checks import Trial, require_in_range
from baryrom.observer.choice import Settings, observe
from baryrom.pulsar.evaluation import Evaluation

Values = Mapping[str, float]


def _patterns(response: Any, times: Floats) -> Floats:
    """Return the antenna patterns a(t) and b(t), interpolated in CWInPy's sidereal-day table."""
    day, since = lal.DAYSID_SI, times - float(response.t0)
    grid = day / response.ntimebins * np.arange(response.ntimebins)
    tables = response.fplus.data, response.fcross.data
    return np.array([np.interp(since, grid, table, period=day) for table in tables])


class Series:
    """One detector's heterodyned time series, prepared for a fast log-likelihood.

    The model is (A a(t) + B b(t)) exp(2πi Δφ), so only Σ data · model needs a loop.

    Δφ is `stock_phase` at the point `given`, plus our change of phase from there. The heterodyne's
    own phase, however it was made, is thus CWInPy's.
    """

    def __init__(
        self,
        data: Any,
        simulator: Any,
        gaussian: bool,
        translation: Translation,
        given: Values,
        stock_phase: Floats,
    ) -> None:
        self._simulator, self._translation, self._gaussian = simulator, translation, gaussian
        self._harmonic, times = float(data.freq_factor), np.asarray(data.times.value, float)
        pulsar, settings = (
            translation.pulsar(given),
            Settings(simulator.ephem, simulator.units, "lal"),
        )
        kind = WithCompanions if "period_2" in pulsar.parameters else Evaluation
        self._evaluation = kind(pulsar, *observe(times.copy(), simulator.detector, settings), "lal")
        self._reference, self._phases = pulsar.parameters, np.empty(times.size)
        self._orbit_names = pulsar.orbit.parameters if pulsar.orbit else {}
        self._fill_phases(self._reference)
        self._offset = stock_phase - self._harmonic * self._phases

        starts, self._lengths = np.array(data.change_point_indices), np.array(data.chunk_lengths)
        sigma = np.asarray(data.stds) if gaussian else np.ones(times.size)
        whitened, (a, b) = np.asarray(data.data) / sigma, _patterns(simulator.resp, times) / sigma
        turned = whitened.conj() * np.exp(2j * math.pi * self._offset)
        self._sum = CoherentSum(np.array([a, b]) * turned, np.append(starts, times.size))
        products = np.array([np.abs(whitened) ** 2, a * a, b * b, 2 * a * b])
        self._products = np.add.reduceat(products, starts, axis=1)
        if gaussian:
            self._constant = -self._lengths @ np.log(math.tau * sigma[starts] ** 2)
        else:
            terms = gammaln(self._lengths) - math.log(2) - self._lengths * math.log(math.pi)
            self._constant = terms.sum()

    def _spin_phase(self, given: Values) -> Floats:
        """Return the pulsar's rotational phase at each timestamp, for LALSuite's values `given`.

        Raise ValueError for an impossible pulsar, or for a term that the first timing model lacked.
        """
        values, reference = self._translation.values(given), self._reference
        if not values.keys() <= reference.keys():
            raise ValueError("the timing model has changed")
        changes = {name: value for name, value in values.items() if value != reference[name]}
        return self._fill_phases(changes)

    def _fill_phases(self, changes: Values) -> Floats:
        for name, value in changes.items():
            if name not in self._orbit_names:  # which may be negative: see `SignedBinary`
                require_in_range(name, value)
        prepared = self._evaluation.prepare(Trial({**self._reference, **changes}, changes))
        self._evaluation.phase(prepared, self._phases[np.newaxis])
        return self._phases

    def phase(self, given: Values) -> Floats:
        """Return Δφ, the signal's phase less the heterodyne's, in turns at each timestamp."""
        return self._offset + self._harmonic * self._spin_phase(given)

    def log_likelihood(self, given: Values) -> float:
        """Return ln L of this detector's data for LALSuite's parameter values `given`.

        It follows Pitkin et al. (2017), with the noise's variance known or marginalised in each
        chunk.
        """
        plus, cross = both = amplitudes(given, self._harmonic, self._simulator.resp)
        phases = self._spin_phase(given)
        overlaps = self._sum(phases, self._harmonic).dot(both).real
        factors = 1.0, abs(plus) ** 2, abs(cross) ** 2, (plus * cross.conjugate()).real
        chi_square = factors @ self._products - 2 * overlaps
        misfit = chi_square.sum() / 2 if self._gaussian else self._lengths @ np.log(chi_square)
        return float(self._constant - misfit)
