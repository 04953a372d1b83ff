"""A source at fixed arrival times, for any values of its parameters."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from baryrom.binary.models import Binary
from baryrom.core.arrays import Floats, Records
from baryrom.core.checks import output_array, warn_caller
from baryrom.core.constants import DAY_S
from baryrom.core.threads import over_rows
from baryrom.kernels import binary, spin
from baryrom.kernels.orbit_models import ORBIT
from baryrom.kernels.solar_terms import SKY
from baryrom.observer.choice import observe, parse_model
from baryrom.observer.track import parse_units
from baryrom.pulsar.changes import changed, digits_of
from baryrom.pulsar.description import Description
from baryrom.solar.panels import Panels
from baryrom.solar.sky import ecliptic_north, sky_records
from baryrom.time.stamps import Stamps

Values = Mapping[str, float]
Made = TypeVar("Made")
Fill = Callable[[slice], None]  # does its work on these rows of a result


@dataclass(frozen=True)
class Delays:
    """In seconds, each of shape (N,)."""

    solar_system: Floats  # Δτ of Eq. 2
    binary: Floats  # Δ_B, zero for an isolated source

    @property
    def total(self) -> Floats:
        """Δτ − Δ_B: emission time = GPS time + total."""
        return self.solar_system - self.binary


def _each(make: Callable[[Values], Made], rows: Sequence[Values]) -> list[Made]:
    """`make` of each row. An error in a batch says which row it is in."""
    made = []
    for index, values in enumerate(rows):
        try:
            made.append(make(values))
        except (ValueError, OverflowError) as error:
            cause = "a parameter is far too large" if isinstance(error, OverflowError) else error
            raise ValueError(f"{cause}" + f" (in row {index})" * (len(rows) > 1)) from None
    return made


class Timing:
    """What `source.at` returns.

    Each method takes new values, by keyword, for any of `source.parameters`. Numbers give a result
    of shape (N,); if any is an array of M values, the shape is (M, N). A change lasts for one call.

    An instance never changes, so it can be shared between threads, and it can be pickled.
    """

    def __init__(
        self,
        source: Description,
        times: ArrayLike,
        site: Any,
        ephemeris: str | os.PathLike[str],
        units: str,
        model: str,
    ) -> None:
        observer, stamps = observe(
            times, site, ephemeris, units, model, source.planets, source.te405
        )
        self._stamps = Stamps(stamps.seconds.copy(), stamps.remainder, stamps.scale)
        self._gps, self._units, self._spin = self._stamps.seconds, parse_units(units), source.spin
        self._panels, self._conventions = Panels(observer, self._gps), observer.conventions
        self._parameters, self._binary = dict(source.parameters), source.binary
        self._node_obliquity, self._defaulted_epochs = (
            source.node_obliquity,
            source.defaulted_epochs,
        )
        self._lal_parallax, self._by_barycentric_time = None, source.by_barycentric_time
        if parse_model(model) == "lal":
            self._lal_parallax, self._by_barycentric_time = source.lal_parallax, False
            if self._binary:
                formulas = self._binary.formulas._replace(motion_of_epoch=True, first_order=True)
                self._binary = replace(self._binary, formulas=formulas)

        self._span, self._path = (0.0, 0.0), np.empty((4, 0))
        if self._binary:
            reach = self._panels.reach_s
            self._span = self._panels.first - reach, self._panels.last + reach
        if self._binary and self._binary.kopeikin:
            days = DAY_S * np.arange(self._span[0] // DAY_S, self._span[1] // DAY_S + 2)
            self._path = np.vstack([days, observer.rough_position(days)])

    def delay(self, out: Floats | None = None, **changes: Any) -> Floats:
        """Δτ − Δ_B in seconds, written into `out` if that is given."""
        rows, result, delays = self._prepare(out, changes)
        over_rows(self._whole_delay(rows, delays), delays)
        return result

    def phase(self, out: Floats | None = None, **changes: Any) -> Floats:
        """The rotational phase in turns, within [0, 1). It is zero at PEPOCH."""
        if self._spin.refusal:
            raise ValueError(self._spin.refusal)
        rows, result, phases = self._prepare(out, changes)
        turn = self._rotation(rows, digits_of(changes, len(rows), self._units), phases)
        fill_delays = self._whole_delay(rows, phases)

        def fill(some: slice) -> None:
            fill_delays(some)
            turn(some)

        if rows:
            over_rows(fill, phases)
        return result

    def barycentric_times(self) -> Any:
        """The arrival times at the barycentre, as an astropy Time in the source's TDB or TCB."""
        from astropy.time import Time

        solar = np.empty((1, self._gps.size))
        self._panels.delay(self._sky([self._parameters]), solar)
        return Time(
            *self._stamps.later(solar[0], self._units).mjd(),
            format="mjd",
            scale=self._units.lower(),
        )

    def _prepare(
        self, out: Any, changes: Mapping[str, Any]
    ) -> tuple[Sequence[Values], Floats, Floats]:
        """The parameters of each row, the array to return, and the same with two dimensions."""
        rows, batch = changed(self._parameters, changes, self._units)
        if self._defaulted_epochs and "pepoch" in changes:
            self._warn_of_epochs_left_behind(rows, changes)
        result = output_array(out, (len(rows), self._gps.size) if batch else self._gps.shape)
        return rows, result, result if batch else result[None]

    def _warn_of_epochs_left_behind(
        self, rows: Sequence[Values], changes: Mapping[str, Any]
    ) -> None:
        if all(values["pepoch"] == self._parameters["pepoch"] for values in rows):
            return
        for name in self._defaulted_epochs:
            if name not in changes:
                warn_caller(
                    f"pepoch= does not move {name.upper()}, which the file left to be its PEPOCH: "
                    f"give {name}= too"
                )

    def apart(self) -> Delays:
        """Both delays apart, with no changes."""
        rows = [self._parameters]
        solar, orbit = np.empty((1, self._gps.size)), np.zeros((1, self._gps.size))
        self._panels.delay(self._sky(rows), solar)
        self._orbit(self._binary, rows, solar, orbit)(slice(None))
        return Delays(solar[0], orbit[0])

    def _whole_delay(self, rows: Sequence[Values], out: Floats) -> Fill:
        """Every row is checked here, before any is filled."""
        sky, subtract_orbit = self._sky(rows), self._orbit(self._binary, rows, out, out)

        def fill(some: slice) -> None:
            self._panels.delay(sky[some], out[some])
            subtract_orbit(some)

        return fill

    def _rotation(self, rows: Sequence[Values], digits: Sequence[Values], out: Floats) -> Fill:
        """Replaces the delays in `out` by phases."""
        span, each = (self._panels.first, self._panels.last), iter(digits)
        made = _each(lambda values: self._spin.row(values, next(each), *span), rows)
        spins = np.array([row.record for row in made], spin.SPIN)
        higher = np.array([row.higher for row in made])
        glitches = np.array([row.glitches for row in made], spin.GLITCH)
        waves = np.array([row.waves for row in made])
        stamps = self._gps, self._stamps.remainder
        if not (waves.size and self._binary and self._by_barycentric_time):
            return lambda some: spin.phases(
                spins[some], higher[some], glitches[some], waves[some], stamps, out[some]
            )

        # The waves go by the time before Δ_B is taken off. So they have a pass of their own, as
        # the phase of a pulsar that does not turn.
        sky, unturning = self._sky(rows), np.zeros_like(spins)
        for name in ("epoch", "epoch_low", "wave_rate", "wave_epoch"):
            unturning[name] = spins[name]
        no_terms, no_glitches = np.empty((len(rows), 0)), np.empty((len(rows), 0), spin.GLITCH)

        def fill(some: slice) -> None:
            phases, of_waves = out[some], np.empty_like(out[some])
            self._panels.delay(sky[some], of_waves)
            spin.phases(
                unturning[some], no_terms[some], no_glitches[some], waves[some], stamps, of_waves
            )
            spin.phases(spins[some], higher[some], glitches[some], no_terms[some], stamps, phases)
            phases += of_waves
            phases -= np.floor(phases)

        return fill

    def _sky(self, rows: Sequence[Values]) -> Records:
        def record(values: Values) -> Records:
            parallax = values["parallax"]
            if self._lal_parallax is not None and parallax == self._parameters["parallax"]:
                parallax = self._lal_parallax
            motion = values["pmra"], values["pmdec"], values.get("posepoch")
            place = values["ra"], values["dec"], *motion, parallax
            return sky_records(self._conventions, *place, self._by_barycentric_time, warn=False)[0]

        records = _each(record, rows)
        return records[0] if len(records) == 1 else np.array([each[0] for each in records], SKY)

    def _oriented(self, model: Binary, values: Values) -> Binary:
        """With KOM counted from ecliptic north where the source now is, if the file counts so."""
        if not self._node_obliquity or model.kopeikin is None:
            return model
        north = ecliptic_north(self._node_obliquity, values["ra"], values["dec"])
        if north == model.kopeikin.north:
            return model
        return replace(model, kopeikin=model.kopeikin._replace(north=north))

    def _orbit(
        self, model: Binary | None, rows: Sequence[Values], solar: Floats, out: Floats
    ) -> Fill:
        """Puts Δ_B into `out`; or takes it off, if `out` is `solar`."""
        if model is None or not rows:
            return lambda some: None
        first, last = self._panels.first, self._panels.last
        made = _each(lambda values: self._oriented(model, values).row(values, first, last), rows)
        orbits = np.array([row.record for row in made], ORBIT)
        series, waves = (
            np.array([row.series for row in made]),
            np.array([row.waves for row in made]),
        )
        series = series if series.any() else np.empty((len(made), 0))
        stamps = self._path, self._gps, self._span

        def fill(some: slice) -> None:
            scratch = binary.new_scratch(self._gps.size)
            orbit = orbits[some], series[some], waves[some]
            binary.delays(*orbit, *stamps, solar[some], out is solar, out[some], scratch)

        return fill
