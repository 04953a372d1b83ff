"""The kernels' work for one source at fixed stamps, or arrival times.

A trial is the set of parameter values for one call; in a batch it has a row for each template.
`prepare` checks all its rows and lays them out for the kernels, so that a bad row is refused before
anything is written. `delay`, `phase` and `frequency` then fill an array with a row for each.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from baryrom.core.arrays import Floats, Records
from baryrom.core.constants import DAY_S
from baryrom.core.sharing import Shared
from baryrom.kernels import orbit_delays, spin
from baryrom.kernels.lanes import WIDTH
from baryrom.kernels.orbit_delays import Arrivals, Orbits
from baryrom.model import spin_rates
from baryrom.model.checks import EXACT_NAMES, Trial
from baryrom.model.dialects import DIALECTS
from baryrom.model.pulsar import Pulsar
from baryrom.model.sky import SKY_NAMES, sky_records
from baryrom.model.spin import Rotations
from baryrom.model.values import Values, where
from baryrom.observer.choice import parse_model
from baryrom.observer.track import Observer
from baryrom.pulsar.orbit_rate import delay_and_rate
from baryrom.solar.panels import Panels
from baryrom.time.stamps import Stamps

_SAMPLES_AT_A_TIME = 16_384  # of the frequency, whose many passes then stay in the cache
_PATH_STEP_S = DAY_S / 2  # of the observer, for Kopeikin's terms


class Prepared(NamedTuple):
    """A trial (the parameter values for one call), and the kernels' records of it."""

    trial: Trial
    sky: Records
    orbits: Orbits | None
    rotations: Any  # `Rotations`, or None if only the delay is wanted

    def only(self, rows: slice) -> "Prepared":
        values = {name: x[rows, None] if np.ndim(x) else x for name, x in self.trial.values.items()}
        return Prepared(
            Trial(values),
            self.sky[rows],
            self.orbits and Orbits(*(array[rows] for array in self.orbits)),  # type: ignore[arg-type]
            self.rotations and Rotations(*(array[rows] for array in self.rotations)),
        )


def add_turns(phases: Floats, turns: Floats) -> None:
    """Add `turns` to `phases` in place, keeping the phases within [0, 1)."""
    phases += turns
    phases -= np.floor(phases)
    np.minimum(phases, 1 - 2.0**-53, out=phases)


class Evaluation(Shared):
    """A pulsar's delay, phase and frequency at fixed arrival times.

    The `model` "lal" follows LALSuite's formulas.
    """

    def __init__(self, pulsar: Pulsar, observer: Observer, stamps: Stamps, model: str) -> None:
        is_lal = parse_model(model) == "lal"
        self.pulsar, self.stamps = pulsar, stamps
        self.orbit = pulsar.orbit.as_in_lalsuite() if pulsar.orbit and is_lal else pulsar.orbit
        self.panels = Panels(observer, stamps.seconds)
        self.span = self.panels.first, self.panels.last
        self.unchanged = Trial(pulsar.parameters)
        self.by_barycentric_time = DIALECTS[pulsar.dialect].by_barycentric_time and not is_lal
        self._conventions = observer.conventions
        self._lal_parallax = pulsar.lal_parallax if is_lal else None
        self._orbit_names = set(self.orbit.parameters if self.orbit else ())
        self.spin_names = pulsar.parameters.keys() - self._orbit_names - SKY_NAMES
        if self.orbit is None:
            return
        reach = self.panels.reach_s
        first, last = self.panels.first - reach, self.panels.last + reach
        path = np.empty((4, 0))  # the observer's t, x, y and z, for Kopeikin's terms alone
        if self.orbit.kopeikin:
            self._orbit_names |= SKY_NAMES
            times = _PATH_STEP_S * np.arange(first // _PATH_STEP_S, last // _PATH_STEP_S + 2)
            path = np.vstack([times, observer.rough_position(times)])
        self.arrivals = Arrivals(stamps.seconds, (first, last), path)

    # A trial's records. Where it changes nothing of the sky, the orbit or the spin, the pulsar's
    # own records of that part serve, and those are made only once.

    def prepare(self, trial: Trial, with_spin: bool = True) -> Prepared:
        try:
            rotations = self.rotations(trial) if with_spin else None
            return Prepared(trial, self.sky(trial), self.orbits(trial), rotations)
        except OverflowError:
            raise ValueError("a parameter is far too large") from None

    def with_parallax(self, values: Values) -> Values:
        """Return `values`, with the parallax from the par file's DIST under the lal model.

        A parallax that the caller has changed from the file's PX is kept.
        """
        if self._lal_parallax is None:
            return values
        is_own = values["parallax"] == self.pulsar.parameters["parallax"]
        return {**values, "parallax": where(is_own, self._lal_parallax, values["parallax"])}

    def sky(self, trial: Trial) -> Records:
        if trial.rows is None and SKY_NAMES.isdisjoint(trial.changed):
            return self.own_sky
        values = self.with_parallax(trial.values)
        return sky_records(self._conventions, values, trial.rows, self.by_barycentric_time)

    @cached_property
    def own_sky(self) -> Records:
        return self.sky(Trial(self.pulsar.parameters, changed=SKY_NAMES))

    def orbits(self, trial: Trial) -> Orbits | None:
        if self.orbit is None:
            return None
        if trial.rows is None and self._orbit_names.isdisjoint(trial.changed):
            return self._own_orbits
        return self.orbit.orbits(trial.values, self.span, trial.rows)

    @cached_property
    def _own_orbits(self) -> Orbits | None:
        return self.orbits(Trial(self.pulsar.parameters, changed=self._orbit_names))

    def rotations(self, trial: Trial) -> Rotations:
        """Return the phase kernel's records for the spin parameters in `trial`.

        A value that equals the pulsar's own keeps its digits beyond a double's.
        """
        if trial.rows is None and self.spin_names.isdisjoint(trial.changed):
            return self._own_rotations
        own, digits = self.pulsar.parameters, dict(trial.digits)
        self.pulsar.check_spin()
        for name in EXACT_NAMES:
            if name not in digits:
                digits[name] = (trial.values[name] == own[name]) * self.pulsar.digits.get(name, 0.0)
        return self.pulsar.spin.rotations(trial.values, digits, self.span, trial.rows)

    @cached_property
    def _own_rotations(self) -> Rotations:
        self.pulsar.check_spin()
        return self.rotations(Trial(self.pulsar.parameters, changed=self.spin_names))

    # The loops.

    def orbit_delay(self, orbits: Orbits, solar: Floats, exact: bool = False) -> Floats:
        """Return the orbit's delay Δ_B in seconds, given the solar system's Δτ in `solar`.

        With `exact`, no interpolation table is used: finite differences would magnify its error.
        """
        out = np.empty_like(solar)
        orbit_delays.fill_delays(orbits, self.arrivals, solar, out, use_table=not exact)
        return out

    def fill_solar(self, sky: Records, out: Floats) -> None:
        self.panels.delay(sky, out)

    def solar_delay(self, sky: Records) -> Floats:
        """Return the solar system's delay Δτ in seconds, with a row for each `sky` record."""
        out = np.empty((len(sky), len(self.stamps)))
        self.fill_solar(sky, out)
        return out

    def delay(self, prepared: Prepared, out: Floats) -> None:
        self.fill_solar(prepared.sky, out)
        if prepared.orbits is not None:
            orbit_delays.subtract_delays(prepared.orbits, self.arrivals, out)

    def phase(self, prepared: Prepared, out: Floats) -> None:
        self.delay(prepared, out)
        stamps = self.stamps.seconds, self.stamps.remainder
        rotations: Rotations = prepared.rotations
        offsets, further_turns = self.pulsar.offsets, []
        if offsets.times:
            ahead_s = np.interp(self.stamps.seconds + out, offsets.times, offsets.seconds)
            further_turns.append(rotations.spins["linear"][:, None] * ahead_s)
        # tempo2's waves go by the time before Δ_B is taken off, so they need a pass of their own.
        if rotations.waves.size and self.orbit and self.by_barycentric_time:
            rotations, waves_alone = _split_off_waves(rotations)
            wave_turns = self.solar_delay(prepared.sky)
            spin.phases(*waves_alone, stamps, wave_turns)  # delays become phases, in place
            further_turns.append(wave_turns)
        spin.phases(*rotations, stamps, out)
        for turns in further_turns:
            add_turns(out, turns)

    def frequency(self, prepared: Prepared, out: Floats) -> None:
        rates = np.empty_like(out)
        self.panels.rate(prepared.sky, rates)  # dΔτ/dt
        self.fill_solar(prepared.sky, out)
        size = max(_SAMPLES_AT_A_TIME // max(len(out), 1), WIDTH)
        for start in range(0, out.shape[1], size):
            part = np.s_[start : start + size]
            frequency = self._at_barycentre(prepared, part, out[:, part])
            out[:, part] = frequency * (1 + rates[:, part])

    def _at_barycentre(self, prepared: Prepared, part: slice, solar: Floats) -> Floats:
        """Return the spin frequency in Hz seen at the barycentre, for a slice of the times.

        `solar` is the solar system's delay Δτ at the arrival times in `part`.
        """
        values, orbits = prepared.trial.values, prepared.orbits
        barycentric = emission = (self.stamps.seconds[part] - values["pepoch"]) + solar
        pace: Any = 1.0  # of emission time, by barycentric time
        if orbits is not None:
            arrivals = self.arrivals._replace(times=self.stamps.seconds[part])
            delay, rate = delay_and_rate(orbits, arrivals, solar)
            emission, pace = barycentric - delay, 1 - rate
        rotation = self.pulsar.spin
        frequency = pace * spin_rates.body_frequency(
            rotation, self.pulsar.offsets, values, emission
        )
        if self.by_barycentric_time:
            return frequency + spin_rates.wave_frequency(rotation, values, barycentric)
        return frequency + pace * spin_rates.wave_frequency(rotation, values, emission)


def _split_off_waves(rotations: Rotations) -> tuple[Rotations, Rotations]:
    """Return two copies of the spin records: one without WAVE terms, one with only those."""
    unturning = np.zeros_like(rotations.spins)
    no_terms = np.empty((len(rotations.spins), 0))
    for name in ("epoch", "epoch_low", "wave_rate", "wave_epoch"):
        unturning[name] = rotations.spins[name]
    no_glitches = np.empty(no_terms.shape, spin.GLITCH)
    waves_alone = Rotations(
        spins=unturning, higher=no_terms, glitches=no_glitches, waves=rotations.waves
    )
    return rotations._replace(waves=no_terms), waves_alone
