"""The kernels' work for one source at fixed stamps: a trial's records, and the loops over them."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from baryrom.binary.models import Binary
from baryrom.core.arrays import Floats, Records
from baryrom.core.constants import DAY_S
from baryrom.kernels import orbit_delays, spin
from baryrom.kernels.orbit_delays import Arrivals, Orbits
from baryrom.observer.track import Observer
from baryrom.parameters.values import where
from baryrom.pulsar import spin_rates
from baryrom.pulsar.changes import Trial
from baryrom.pulsar.description import SKY_NAMES, Description
from baryrom.pulsar.dialects import DIALECTS
from baryrom.pulsar.spin import Rotations
from baryrom.solar.panels import Panels
from baryrom.solar.sky import sky_records
from baryrom.time.stamps import Stamps

# Does its work on these rows of a trial, into an array with a row for each.
Fill = Callable[[slice, Floats], None]
PerRow = TypeVar("PerRow", Orbits, Rotations)

ALL_ROWS = slice(None)
_FIRST_STEP_TURNS, _MOST_SHRINKINGS, _RATE_TOLERANCE = 5e-4, 8, 2e-12
_PATH_STEP_S = DAY_S / 2  # of the observer, for Kopeikin's terms
_SKY_NAMES = frozenset(SKY_NAMES)


def _rows_of(arrays: PerRow, rows: slice) -> PerRow:
    return arrays if rows == ALL_ROWS else type(arrays)(*(array[rows] for array in arrays))  # type: ignore[arg-type]


def add_turns(phases: Floats, turns: Floats) -> None:
    """In place, keeping the phases within [0, 1)."""
    phases += turns
    phases -= np.floor(phases)
    np.minimum(phases, 1 - 2.0**-53, out=phases)


class Evaluation:
    """Each `..._fill` checks every row of a trial before it returns, so before any is filled."""

    def __init__(self, source: Description, observer: Observer, stamps: Stamps, lal: bool) -> None:
        self.source, self.stamps = source, stamps
        self.panels, self._conventions = Panels(observer, stamps.seconds), observer.conventions
        self.unchanged, self.binary = Trial(source.parameters, ()), source.binary
        self._lal_parallax = source.settings.lal_parallax if lal else None
        self.by_barycentric_time = DIALECTS[source.settings.dialect].by_barycentric_time and not lal
        self._span = self.panels.first, self.panels.last
        if self.binary is None:
            return
        if lal:
            formulas = self.binary.formulas._replace(motion_of_epoch=True, first_order=True)
            self.binary = replace(self.binary, formulas=formulas)
        reach = self.panels.reach_s
        first, last = self.panels.first - reach, self.panels.last + reach
        path = np.empty((4, 0))
        self._orbit_names = {*self.binary.parameters}
        if self.binary.kopeikin:
            self._orbit_names |= _SKY_NAMES
            times = _PATH_STEP_S * np.arange(first // _PATH_STEP_S, last // _PATH_STEP_S + 2)
            path = np.vstack([times, observer.rough_position(times)])
        self._arrivals = Arrivals(stamps.seconds, (first, last), path)

    # A trial's records. Those of a part that a single call leaves alone are made once.

    def parallax(self, trial: Trial) -> Any:
        """Under the lal model the file's DIST stands for its PX, unless that is changed."""
        parallax = trial.values["parallax"]
        if self._lal_parallax is None:
            return parallax
        return where(parallax == self.source.sky["parallax"], self._lal_parallax, parallax)

    def sky(self, trial: Trial) -> Records:
        records = self._own_sky if _SKY_NAMES.isdisjoint(trial.changed) else self._new_sky(trial)
        return records if trial.rows in (None, len(records)) else records.repeat(trial.rows or 0)

    @cached_property
    def _own_sky(self) -> Records:
        return self._new_sky(self.unchanged)

    def _new_sky(self, trial: Trial) -> Records:
        values = trial.values
        place = values["ra"], values["dec"], values["pmra"], values["pmdec"], values.get("posepoch")
        return sky_records(
            self._conventions, *place, self.parallax(trial), self.by_barycentric_time, warn=False
        )[0]

    def orbits(self, model: Binary, trial: Trial) -> Orbits:
        if trial.rows is None and self._orbit_names.isdisjoint(trial.changed):
            return self._own_orbits
        return model.orbits(trial.values, self._span, trial.rows)

    @cached_property
    def _own_orbits(self) -> Orbits:
        assert self.binary is not None
        return self.binary.orbits(self.source.parameters, self._span, None)

    def rotations(self, trial: Trial) -> Rotations:
        if self.source.spin.refusal:
            raise ValueError(self.source.spin.refusal)
        if trial.rows is None and self.source.spin.exact.keys().isdisjoint(trial.changed):
            return self._own_rotations
        return self.source.spin.rotations(trial.values, trial.digits or {}, self._span, trial.rows)

    @cached_property
    def _own_rotations(self) -> Rotations:
        return self.source.spin.rotations(self.source.parameters, {}, self._span, None)

    # The loops.

    def orbit_delay(self, orbits: Orbits, solar: Floats, exact: bool = False) -> Floats:
        """Δ_B, given Δτ. With `exact` there is no table, whose error differences would magnify."""
        out = np.empty_like(solar)
        orbit_delays.fill_delays(orbits, self._arrivals, solar, out, use_table=not exact)
        return out

    def fill_solar(self, sky: Records, out: Floats) -> None:
        self.panels.delay(sky, out)

    def solar_delay(self, sky: Records) -> Floats:
        """Δτ, with a row for each record."""
        self.fill_solar(sky, out := np.empty((len(sky), len(self.stamps))))
        return out

    def delay_fill(self, trial: Trial) -> Fill:
        sky, orbits = self.sky(trial), self.binary and self.orbits(self.binary, trial)

        def fill(rows: slice, out: Floats) -> None:
            self.fill_solar(sky[rows], out)
            if orbits:
                orbit_delays.subtract_delays(_rows_of(orbits, rows), self._arrivals, out)

        return fill

    def phase_fill(self, trial: Trial) -> Fill:
        rotations, fill_delays = self.rotations(trial), self.delay_fill(trial)
        stamps = self.stamps.seconds, self.stamps.remainder
        waves_apart = rotations.waves.size and self.binary and self.by_barycentric_time
        sky = self.sky(trial) if waves_apart else None

        def fill(rows: slice, out: Floats) -> None:
            fill_delays(rows, out)
            own, further_turns = _rows_of(rotations, rows), []
            if self.source.spin.offsets[0]:
                ahead_s = np.interp(self.stamps.seconds + out, *self.source.spin.offsets)
                further_turns.append(own.spins["linear"][:, None] * ahead_s)
            if sky is not None:  # these waves go by the time before Δ_B is taken off
                own, waves_alone = _split_off_waves(own)
                further_turns.append(self.solar_delay(sky[rows]))
                spin.phases(*waves_alone, stamps, further_turns[-1])
            spin.phases(*own, stamps, out)
            for turns in further_turns:
                add_turns(out, turns)

        return fill

    def frequency_fill(self, trial: Trial) -> Fill:
        self.rotations(trial)  # for its checks
        sky, orbits = self.sky(trial), self.binary and self.orbits(self.binary, trial)

        def fill(rows: slice, out: Floats) -> None:
            values = {
                name: value[rows, None] if np.ndim(value) else value
                for name, value in trial.values.items()
            }
            solar = self.solar_delay(sky[rows])
            barycentric = emission = (self.stamps.seconds - values["pepoch"]) + solar
            pace: Any = 1.0  # of emission time, by barycentric time
            if orbits:
                emission = barycentric - self.orbit_delay(_rows_of(orbits, rows), solar)
                pace = 1 - self._orbit_rate(_rows_of(orbits, rows), solar)
            rotation = self.source.spin
            frequency = pace * spin_rates.body_frequency(rotation, values, emission)
            if self.by_barycentric_time:
                frequency += spin_rates.wave_frequency(rotation, values, barycentric)
            else:
                frequency += pace * spin_rates.wave_frequency(rotation, values, emission)
            self.panels.rate(sky[rows], out)
            out[:] = frequency * (1 + out)

        return fill

    def _orbit_rate(self, orbits: Orbits, solar: Floats) -> Floats:
        """dΔ_B/dt, by differences of fourth order.

        Each stamp's step shrinks until doubling it changes nothing, so it is short only near
        periastron or a Shapiro peak. It is a power of two, which adds to a time exactly.
        """

        def slope(step: Floats) -> Floats:
            later = self.orbit_delay(orbits, solar + step, exact=True)
            return (later - self.orbit_delay(orbits, solar - step, exact=True)) / (2 * step)

        step = np.exp2(np.floor(np.log2(_FIRST_STEP_TURNS * orbits.records["period"])))[:, None]
        rounding_s = 2e-15 * np.abs(self.orbit_delay(orbits, solar, exact=True))
        rate, error = np.zeros_like(solar), np.full_like(solar, np.inf)
        for _ in range(_MOST_SHRINKINGS):
            short, middle, long = slope(step), slope(2 * step), slope(4 * step)
            estimate, rougher = (4 * short - middle) / 3, (4 * middle - long) / 3
            doubt = np.abs(estimate - rougher) / 4 + rounding_s / step
            better = (doubt < error) & (error > _RATE_TOLERANCE)
            rate[better], error[better] = estimate[better], doubt[better]
            step = step / 8
            if np.all((error <= _RATE_TOLERANCE) | (rounding_s / step > error)):
                break
        return rate


def _split_off_waves(rotations: Rotations) -> tuple[Rotations, Rotations]:
    """The rotations without their waves; and the waves, on pulsars that do not turn."""
    unturning, no_terms = np.zeros_like(rotations.spins), np.empty((len(rotations.spins), 0))
    for name in ("epoch", "epoch_low", "wave_rate", "wave_epoch"):
        unturning[name] = rotations.spins[name]
    no_glitches = np.empty(no_terms.shape, spin.GLITCH)
    waves_alone = Rotations(unturning, no_terms, no_glitches, rotations.waves)
    return rotations._replace(waves=no_terms), waves_alone
