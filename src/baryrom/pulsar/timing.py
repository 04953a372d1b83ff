"""A source at fixed arrival times, for any values of its parameters."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.checks import output_array
from baryrom.core.sharing import Shared
from baryrom.core.threads import over_rows
from baryrom.kernels import route
from baryrom.model.changes import check_names, make_trial
from baryrom.model.pulsar import Pulsar
from baryrom.observer.choice import observe, site_label
from baryrom.pulsar.derivatives import Derivatives
from baryrom.pulsar.evaluation import Evaluation, Prepared
from baryrom.pulsar.zero_phase import ZeroPhase, warn_if_extrapolated
from baryrom.time.scales import describe_span
from baryrom.time.stamps import Stamps

_DELAYS_FOR_A_DERIVATIVE = 4  # as a rule


@dataclass(frozen=True)
class Delays:
    """The delays that `source.delays` and `timing.apart` return, in seconds, each of shape (N,).

    Attributes:
        solar_system: Δτ, the Roemer, Einstein and Shapiro delays of the solar system.
        binary: Δ_B, which is zero for an isolated source.

    Examples:
        >>> from baryrom import Source
        >>> delays = Source(1.0, 0.5).delays(times=[1167264018], site="H1")
        >>> print(delays.solar_system.round(6), delays.binary.round(6), delays.total.round(6))
        [398.436984] [0.] [398.436984]
    """

    solar_system: Floats
    binary: Floats

    @property
    def total(self) -> Floats:
        """Return Δτ − Δ_B in seconds, shape (N,): emission time = GPS time + total."""
        return self.solar_system - self.binary

    def __repr__(self) -> str:
        return f"<Delays: solar_system, binary and total at {self.binary.size:,} times>"


class Timing(Shared):
    """A source at N fixed arrival times. `source.at(times, site)` makes one.

    Most methods take `changes`: new values, by keyword, for any of `source.parameters`, in its
    units or as astropy quantities. A change lasts for one call. Numbers give a result of shape
    (N,). If any is an array of M values the shape is (M, N), with a row for each.

    `out`, if it is given, is a C-contiguous float64 array of that shape, to be filled and returned.

    An instance never changes, so it can be shared between threads, and it can be pickled.

    Examples:
        >>> from baryrom import Source
        >>> source = Source(1.2, -0.5, units="TDB", f0=716.25, pepoch=1.2e9)
        >>> timing = source.at([1.2e9, 1.2e9 + 60], site="Parkes")
        >>> print(timing.frequency().round(5))
        [716.21203 716.21204]
        >>> timing.phase(f0=[716.24, 716.25, 716.26]).shape
        (3, 2)
    """

    def __init__(self, source: Pulsar, times: Any, site: Any, model: str) -> None:
        observer, stamps = observe(times, site, source.observer_settings(model))
        route.new_call(len(stamps))
        stamps = Stamps(stamps.seconds.copy(), stamps.remainder, stamps.scale)
        self._source, self._site, self._model = source, site_label(site, times), model
        self._evaluation = Evaluation(source, observer, stamps, model)
        self._steps: dict[str, float] = {}  # for differences, found at the source's own values

    def __repr__(self) -> str:
        source = self._source
        kind = f"a binary ({source.binary})" if source.binary else "an isolated source"
        where = f"{describe_span(self._evaluation.stamps.seconds)} at {self._site}"
        return f"<Timing of {kind}: {where}, {source.ephemeris}, {source.units}>"

    def delay(self, out: Floats | None = None, **changes: Any) -> Floats:
        """Return the total delay Δτ − Δ_B in seconds, shape (N,) or (M, N).

        Δτ is the solar system's delay and Δ_B the orbit's: emission time = arrival time + delay.
        """
        return self._compute(self._evaluation.delay, self._prepare(changes, with_spin=False), out)

    def phase(self, out: Floats | None = None, **changes: Any) -> Floats:
        """Return the rotational phase in turns, within [0, 1), shape (N,) or (M, N).

        Zero is at PEPOCH.
        """
        return self._compute(self._evaluation.phase, self._prepare(changes), out)

    def absolute_phase(self, out: Floats | None = None, **changes: Any) -> Floats:
        """Return the rotational phase in turns from the par file's TZRMJD, within [0, 1).

        The shape is (N,) or (M, N). The phase lines up with a radio profile: it is zero for the
        pulse that reaches TZRSITE at TZRMJD, dispersed as at TZRFRQ.
        """
        prepared = self._prepare(changes)
        spins = prepared.rotations.spins.copy()
        spins["offset"] -= self._zero_phase.phases(prepared.trial)
        prepared = prepared._replace(rotations=prepared.rotations._replace(spins=spins))
        return self._compute(self._evaluation.phase, prepared, out)

    def frequency(self, out: Floats | None = None, **changes: Any) -> Floats:
        """Return the spin frequency as seen at the site, in Hz, shape (N,) or (M, N).

        It is the rate of `phase`, with the Doppler shifts of the site and the orbit.
        """
        return self._compute(self._evaluation.frequency, self._prepare(changes, delays=4), out)

    def derivatives(self, names: Iterable[str], of: str = "phase", **changes: Any) -> Floats:
        """Return the derivatives of the phase or the delay by K parameters, shape (K, N).

        Args:
            names: Any of `source.parameters`.
            of: "phase", for turns, or "delay", for seconds, for each unit of the parameter.
            changes: Single values, at which the derivatives are taken.

        Raises:
            ValueError: If there is no derivative, as by `pmra` for a source with no `posepoch`.
        """
        if of not in ("phase", "delay"):
            raise ValueError(f'of must be "phase" or "delay", not {of!r:.60}')
        names = [names] if isinstance(names, str) else list(names)
        check_names(self._source, names)
        route.new_call(len(self._evaluation.stamps), _DELAYS_FOR_A_DERIVATIVE * len(names))
        trial = make_trial(self._source, changes)
        if trial.rows is not None:
            raise ValueError("derivatives are taken at one point: give single values, not arrays")
        try:
            self._find_steps(names)
            derivatives = Derivatives(self._evaluation, trial)
            compute = derivatives.of_phase if of == "phase" else derivatives.of_delay
            with np.errstate(over="ignore", invalid="ignore"):
                rows = compute(names, self._steps)
        except OverflowError:
            raise ValueError("a parameter is far too large") from None
        for name, row in zip(names, rows, strict=True):
            if not np.isfinite(row.sum()):
                raise ValueError(f"the derivative by {name} is too large for a double")
        return rows

    def barycentric_times(self) -> Any:
        """Return the arrival times at the barycentre: an astropy Time (N,), in TDB or TCB."""
        from astropy.time import Time

        evaluation = self._evaluation
        route.new_call(len(evaluation.stamps))
        solar = evaluation.solar_delay(evaluation.own_sky)[0]
        days = evaluation.stamps.later(solar, self._source.units).mjd()
        return Time(*days, format="mjd", scale=self._source.units.lower())

    def apart(self) -> Delays:
        """Return the solar system's delay Δτ and the orbit's delay Δ_B separately.

        The result is a `Delays`, with `.solar_system`, `.binary` and `.total` (Δτ − Δ_B) in
        seconds, each of shape (N,). `.binary` is zero for an isolated source. The delays are for
        the source's own parameters: to change one, use `source.replace`.
        """
        evaluation = self._evaluation
        route.new_call(len(evaluation.stamps))
        solar = evaluation.solar_delay(evaluation.own_sky)
        if (orbits := evaluation.prepare(evaluation.unchanged, with_spin=False).orbits) is None:
            return Delays(solar[0], np.zeros(solar.size))
        return Delays(solar[0], evaluation.orbit_delay(orbits, solar)[0])

    @cached_property
    def _zero_phase(self) -> ZeroPhase:
        zero_phase = ZeroPhase(self._source, self._model)
        warn_if_extrapolated(self._source, *self._evaluation.span)
        return zero_phase

    def _find_steps(self, names: list[str]) -> None:
        """Find and keep the finite-difference step for each sky or orbit parameter in `names`.

        Steps are found at the source's own values, so that no result depends on earlier calls.
        One that cannot be found there is searched for again at the caller's values.
        """
        spin_names = self._evaluation.spin_names  # whose derivatives need no step
        unknown = [name for name in names if name not in self._steps and name not in spin_names]
        if not unknown:
            return
        try:
            at_own_values = Derivatives(self._evaluation, self._evaluation.unchanged)
        except ValueError:
            return
        for name in unknown:
            with suppress(ValueError):
                # Not in place, for the sake of a thread that pickles this.
                self._steps = self._steps | {name: at_own_values.estimate(name, None).step}

    def _prepare(
        self, changes: Mapping[str, Any], with_spin: bool = True, delays: int = 1
    ) -> Prepared:
        """Check a call's parameter `changes`, and return the kernels' records for that call.

        `delays` is the cost of one value of the result, counted in evaluations of the delay.
        """
        trial = make_trial(self._source, changes)
        route.new_call(len(self._evaluation.stamps), delays * (trial.rows or 1))
        if trial.rows is None:
            return self._evaluation.prepare(trial, with_spin)
        with np.errstate(all="ignore"):  # the checks refuse what is not finite
            return self._evaluation.prepare(trial, with_spin)

    def _compute(
        self, fill: Callable[[Prepared, Floats], None], prepared: Prepared, out: Any
    ) -> Floats:
        trial, count = prepared.trial, len(self._evaluation.stamps)
        result = output_array(out, (count,) if trial.rows is None else (trial.rows, count))
        if trial.rows is None:
            fill(prepared, result[np.newaxis])
        else:
            over_rows(lambda rows: fill(prepared.only(rows), result[rows]), result)
        return result
