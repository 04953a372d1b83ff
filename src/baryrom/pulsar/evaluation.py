"""The kernels' work for one source at fixed stamps.

A trial is the set of parameter values for one call; in a batch it has a row for each template.
It is first turned into records, which the kernels read. A fill then runs the kernels on some rows.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from baryrom.binary.models import Binary
from baryrom.binary.rate import delay_and_rate
from baryrom.core.arrays import Floats, Records
from baryrom.core.constants import DAY_S
from baryrom.kernels import orbit_delays, spin
from baryrom.kernels.lanes import WIDTH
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
_SAMPLES_AT_A_TIME = (
    16_384  # of the frequency, whose many passes then stay in the processor's cache
)
_PATH_STEP_S = DAY_S / 2  # of the observer, for Kopeikin's terms
_SKY_NAMES = frozenset(SKY_NAMES)


def _rows_of(arrays: PerRow, rows: slice) -> PerRow:
    """The same named tuple, with only these rows of each array."""
    if rows == ALL_ROWS:
        return arrays
    return type(arrays)(*(array[rows] for array in arrays))  # type: ignore[arg-type]


def add_turns(phases: Floats, turns: Floats) -> None:
    """Add in place, keeping the phases within [0, 1)."""
    phases += turns
    phases -= np.floor(phases)
    np.minimum(phases, 1 - 2.0**-53, out=phases)


class Evaluation:
    """One source at fixed stamps. `lal` says whether to follow LALSuite's formulas.

    Each `..._fill` method checks all the rows of a trial, and returns the function that fills
    them. So a bad row is refused before anything is written.
    """

    def __init__(self, source: Description, observer: Observer, stamps: Stamps, lal: bool) -> None:
        self.source = source
        self.stamps = stamps
        self.binary = source.binary
        self.panels = Panels(observer, stamps.seconds)
        self.unchanged = Trial(source.parameters, changed=())
        self._conventions = observer.conventions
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
        path = np.empty((4, 0))  # the observer's t, x, y and z, for Kopeikin's terms alone
        self._orbit_names = set(self.binary.parameters)  # all that the orbit depends on
        if self.binary.kopeikin:
            self._orbit_names |= _SKY_NAMES
            times = _PATH_STEP_S * np.arange(first // _PATH_STEP_S, last // _PATH_STEP_S + 2)
            path = np.vstack([times, observer.rough_position(times)])
        self._arrivals = Arrivals(stamps.seconds, (first, last), path)

    # A trial's records. Where it changes nothing of the sky, the orbit or the spin, the source's
    # own records of that part serve, and those are made only once.

    def parallax(self, trial: Trial) -> Any:
        """Under the lal model the file's DIST stands for its PX, unless that is changed."""
        parallax = trial.values["parallax"]
        if self._lal_parallax is None:
            return parallax
        return where(parallax == self.source.sky["parallax"], self._lal_parallax, parallax)

    def sky(self, trial: Trial) -> Records:
        records = self._own_sky if _SKY_NAMES.isdisjoint(trial.changed) else self._new_sky(trial)
        if trial.rows is None or trial.rows == len(records):
            return records
        return records.repeat(trial.rows)  # a batch in which the sky is the same for every row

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
        out = np.empty((len(sky), len(self.stamps)))
        self.fill_solar(sky, out)
        return out

    def delay_fill(self, trial: Trial) -> Fill:
        sky = self.sky(trial)
        orbits = None if self.binary is None else self.orbits(self.binary, trial)

        def fill(rows: slice, out: Floats) -> None:
            self.fill_solar(sky[rows], out)
            if orbits is not None:
                orbit_delays.subtract_delays(_rows_of(orbits, rows), self._arrivals, out)

        return fill

    def phase_fill(self, trial: Trial, given: Rotations | None = None) -> Fill:
        all_rotations = given or self.rotations(trial)
        fill_delays = self.delay_fill(trial)
        stamps = self.stamps.seconds, self.stamps.remainder
        offsets = self.source.spin.offsets
        # tempo2's waves go by the time before Δ_B is taken off, so they need a pass of their own.
        waves_apart = all_rotations.waves.size and self.binary and self.by_barycentric_time
        sky = self.sky(trial) if waves_apart else None

        def fill(rows: slice, out: Floats) -> None:
            fill_delays(rows, out)
            rotations = _rows_of(all_rotations, rows)
            further_turns = []
            if offsets.times:
                ahead_s = np.interp(self.stamps.seconds + out, offsets.times, offsets.seconds)
                f0 = rotations.spins["linear"][:, None]
                further_turns.append(f0 * ahead_s)
            if sky is not None:
                rotations, waves_alone = _split_off_waves(rotations)
                wave_turns = self.solar_delay(sky[rows])
                spin.phases(*waves_alone, stamps, wave_turns)  # delays become phases, in place
                further_turns.append(wave_turns)
            spin.phases(*rotations, stamps, out)
            for turns in further_turns:
                add_turns(out, turns)

        return fill

    def frequency_fill(self, trial: Trial) -> Fill:
        self.rotations(trial)  # for its checks
        sky = self.sky(trial)
        orbits = None if self.binary is None else self.orbits(self.binary, trial)

        def fill(rows: slice, out: Floats) -> None:
            values = {
                name: value[rows, None] if np.ndim(value) else value
                for name, value in trial.values.items()
            }
            rates, own_orbits = np.empty_like(out), orbits and _rows_of(orbits, rows)
            self.panels.rate(sky[rows], rates)  # dΔτ/dt
            self.fill_solar(sky[rows], out)
            size = max(_SAMPLES_AT_A_TIME // max(len(out), 1), WIDTH)
            for start in range(0, out.shape[1], size):
                part = np.s_[start : start + size]
                frequency = self._at_barycentre(values, own_orbits, part, out[:, part])
                out[:, part] = frequency * (1 + rates[:, part])

        return fill

    def _at_barycentre(
        self, values: Any, orbits: Orbits | None, part: slice, solar: Floats
    ) -> Floats:
        """The frequency there, for a part of the stamps."""
        barycentric = emission = (self.stamps.seconds[part] - values["pepoch"]) + solar
        pace: Any = 1.0  # of emission time, by barycentric time
        if orbits is not None:
            arrivals = self._arrivals._replace(times=self.stamps.seconds[part])
            delay, rate = delay_and_rate(orbits, arrivals, solar)
            emission, pace = barycentric - delay, 1 - rate
        rotation = self.source.spin
        frequency = pace * spin_rates.body_frequency(rotation, values, emission)
        if self.by_barycentric_time:
            return frequency + spin_rates.wave_frequency(rotation, values, barycentric)
        return frequency + pace * spin_rates.wave_frequency(rotation, values, emission)


def _split_off_waves(rotations: Rotations) -> tuple[Rotations, Rotations]:
    """The rotations without their waves; and the waves, on pulsars that do not turn."""
    unturning = np.zeros_like(rotations.spins)
    no_terms = np.empty((len(rotations.spins), 0))
    for name in ("epoch", "epoch_low", "wave_rate", "wave_epoch"):
        unturning[name] = rotations.spins[name]
    no_glitches = np.empty(no_terms.shape, spin.GLITCH)
    waves_alone = Rotations(
        spins=unturning, higher=no_terms, glitches=no_glitches, waves=rotations.waves
    )
    return rotations._replace(waves=no_terms), waves_alone
