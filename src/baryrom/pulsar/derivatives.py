"""The derivatives of the delay and of the phase, by any parameters.

Those by the spin are written out. Those by the sky and the orbit are differences of the delay,
which the spin frequency turns into phase.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.model import spin_rates
from baryrom.model.changes import overlay_values
from baryrom.model.checks import Trial, require_in_range
from baryrom.model.sky import SKY_NAMES, require_posepoch
from baryrom.pulsar.differences import Differences, Estimate, natural_size
from baryrom.pulsar.evaluation import Evaluation

_ROUNDING = 1e-15  # of a delay, relative to its largest value
_LOGARITHM_NOISE_S = 1e-14  # of the Shapiro delays
_ELEMENT_OF_RATE = {"edot": "ecc", "xdot": "asini"}


class _Centre(NamedTuple):
    """The delay from which differences are taken, and its rounding error."""

    delay: Floats
    noise_s: float


class Derivatives:
    """The derivatives of a pulsar's delay and phase at one set of parameter values: no batch."""

    def __init__(self, evaluation: Evaluation, trial: Trial) -> None:
        self._evaluation = evaluation
        self._values = evaluation.with_parallax(trial.values)
        self._trial = trial
        self._solar = evaluation.solar_delay(evaluation.sky(trial))
        self._orbit = self._orbit_delay(trial, self._solar)

    def of_delay(self, names: Sequence[str], steps: dict[str, float]) -> Floats:
        """Return the derivatives of the delay by K parameters at N times, shape (K, N).

        `steps` gives, for any of the `names`, the finite-difference step to try first.
        """
        rows = np.zeros((len(names), self._solar.size))
        for row, name in zip(rows, names, strict=True):
            if name not in self._evaluation.spin_names:
                row[:] = self.estimate(name, steps.get(name)).slope
        return rows

    def of_phase(self, names: Sequence[str], steps: dict[str, float]) -> Floats:
        self._evaluation.rotations(self._trial)  # for its checks
        pulsar, values = self._evaluation.pulsar, self._values
        spin, offsets = pulsar.spin, pulsar.offsets
        barycentric = (self._evaluation.stamps.seconds - values["pepoch"]) + self._solar[0]
        emission = barycentric - self._orbit
        wave_time = barycentric if self._evaluation.by_barycentric_time else emission
        body = spin_rates.body_frequency(spin, offsets, values, emission)
        with_waves = body + spin_rates.wave_frequency(spin, values, wave_time)

        rows = self.of_delay(names, steps)
        for row, name in zip(rows, names, strict=True):
            if name in self._evaluation.spin_names:
                row[:] = spin_rates.by_parameter(spin, offsets, values, name, emission, wave_time)
            elif name not in SKY_NAMES and self._evaluation.by_barycentric_time:
                row *= body  # the orbit does not move the time that these waves go by
            else:
                row *= with_waves
        return rows

    def estimate(self, name: str, step: float | None) -> Estimate:
        """Estimate the delay's derivative by a sky or orbit parameter, by finite differences.

        `step`, if it is given, is the step to try first.
        """
        of_sky = name in SKY_NAMES

        def delay_at(value: float) -> Floats:
            require_in_range(name, value)
            trial = overlay_values(self._values, Trial({name: value}, (name, *self._trial.changed)))
            require_posepoch(trial.values)
            if not of_sky:  # Δτ stays, and leaving it out leaves out its rounding
                return -self._orbit_delay(trial, self._solar)
            solar = self._evaluation.solar_delay(self._evaluation.sky(trial))
            return solar[0] - self._orbit_delay(trial, solar)

        centre, noise = self._total_centre if of_sky else self._orbit_centre
        value = self._values[name]
        size = natural_size(name, value, self._longest_s)
        try:
            return Differences(delay_at, value, centre, noise).search(size, step)
        except (ValueError, OverflowError) as error:
            if _ELEMENT_OF_RATE.get(name) in self._values and "mtot" not in self._values:
                return self._by_rate(name)
            raise ValueError(f"there is no derivative by {name} here: {error}") from None

    def _by_rate(self, name: str) -> Estimate:
        """Return the delay's derivative by `edot` or `xdot`, from that by `ecc` or `asini`.

        It is the time since the epoch times the derivative by the element. Differences fail where
        the element is zero, since any drift makes it negative on one side of the epoch.
        """
        epoch = self._values["tp" if "tp" in self._values else "tasc"]
        elapsed = (self._evaluation.stamps.seconds - epoch) + self._solar[0]
        by_element = self.estimate(_ELEMENT_OF_RATE[name], None).slope
        return Estimate(elapsed * by_element, step=0.0, change=0.0, bend=0.0)

    def _orbit_delay(self, trial: Trial, solar: Floats) -> Floats:
        if (orbits := self._evaluation.orbits(trial)) is None:
            return np.zeros(1)
        return self._evaluation.orbit_delay(orbits, solar, exact=True)[0]

    @cached_property
    def _total_centre(self) -> _Centre:
        """Return the total delay at the source's own parameters, and its rounding error.

        Δτ is a sum of terms of 500 s, even where it is small.
        """
        return _Centre(self._solar[0] - self._orbit, 500 * _ROUNDING + self._orbit_centre.noise_s)

    @cached_property
    def _orbit_centre(self) -> _Centre:
        """Return minus the orbit's delay, −Δ_B, before any step, and its rounding error."""
        noise_s = _ROUNDING * self._values.get("asini", 0.0) + _LOGARITHM_NOISE_S
        return _Centre(-self._orbit, noise_s)

    @cached_property
    def _longest_s(self) -> float:
        """Return the longest time in seconds from a sky or orbit epoch to an arrival time.

        The result is at least 1,000 s.
        """
        epochs = [self._values[name] for name in ("posepoch", "tp", "tasc") if name in self._values]
        return max([1e3, *(abs(end - at) for at in epochs for end in self._evaluation.span)])
