"""The phase at the reference arrival time, from which the absolute phase counts."""

import math

import numpy as np

from baryrom.core.arrays import Floats, Records
from baryrom.core.constants import DAY_S, TT_MINUS_GPS_S
from baryrom.core.errors import Refusal, warn
from baryrom.kernels.radio import radio_delays
from baryrom.model.checks import Trial
from baryrom.model.dialects import DIALECTS
from baryrom.model.pulsar import Pulsar
from baryrom.model.reference import NO_REFERENCE
from baryrom.observer.choice import observe
from baryrom.observer.ground.sites import station_in_dialect
from baryrom.pulsar.evaluation import Evaluation, Prepared
from baryrom.time.scales import calendar_date


class ZeroPhase(Evaluation):
    """The pulsar at TZRMJD alone, as it is seen at TZRSITE and TZRFRQ."""

    def __init__(self, pulsar: Pulsar, model: str) -> None:
        if isinstance(reference := pulsar.reference, Refusal):
            raise reference.error()
        station = station_in_dialect(reference.site, pulsar.dialect)
        try:
            times, settings = reference.stamps(pulsar.units), pulsar.observer_settings(model)
            observer, stamps = observe(times, station or reference.site, settings)
        except ValueError as error:
            raise ValueError(f"at TZRMJD, {error}") from None
        super().__init__(pulsar, observer, stamps, model)
        if self.orbit and reference.site == "BARYCENTRE":
            self.arrivals.path[1:] = 0.0  # this pulse never saw the Earth's annual parallax
        self._is_radio = math.isfinite(reference.frequency_mhz)
        self._is_tempo2 = pulsar.dialect == "tempo2"
        self._arrival = reference.arrival(
            observer, float(stamps.seconds[0]), DIALECTS[pulsar.dialect]
        )
        self._profile_series = np.array(reference.profile_series, float)
        if reference.site != "BARYCENTRE" and not (station and station.kind == "centre"):
            label = station.names[0] if station and station.names else reference.site
            warn(
                f"TZRSITE is {label}, whose clock correction is left out, as is the troposphere: "
                "the zero of phase may be off by those, usually some microseconds"
            )
        if reference.left_out:
            warn(f"the zero of phase leaves out {', '.join(reference.left_out[:5])}")

    def phases(self, trial: Trial) -> Floats:
        """Return the phase in turns at TZRMJD, for each row of parameter values in `trial`.

        The phases leave out PHOFF, which is the offset of other arrival times from TZRMJD.
        """
        out = np.empty((1 if trial.rows is None else trial.rows, 1))
        self.phase(self.prepare(trial), out)
        return out[:, 0] + trial.values.get("phoff", 0.0)

    def _radio_delays(self, sky: Records) -> Floats:
        """Return the reference pulse's dispersion and profile (FD) delays, shape (2, M).

        They are in seconds, for M `sky` records. FD is the profile's change with frequency.
        """
        out = np.empty((2, len(sky)))
        radio_delays(sky, self._arrival, self._profile_series, out)
        return out

    # tempo2 takes the profile's change off before it finds the orbit's delay, and PINT after.

    def fill_solar(self, sky: Records, out: Floats) -> None:
        super().fill_solar(sky, out)
        if self._is_radio:
            dispersion, profile = self._radio_delays(sky)
            out[:, 0] -= dispersion + profile if self._is_tempo2 else dispersion

    def delay(self, prepared: Prepared, out: Floats) -> None:
        super().delay(prepared, out)
        if self._is_radio and self._profile_series.size and not self._is_tempo2:
            out[:, 0] -= self._radio_delays(prepared.sky)[1]


def has_reference(pulsar: Pulsar) -> bool:
    """Return whether the pulsar's par file has a TZRMJD line, valid or not."""
    return pulsar.reference != NO_REFERENCE


def warn_if_extrapolated(pulsar: Pulsar, first: float, last: float) -> None:
    """Warn of times far outside the par file's START and FINISH.

    Far is a tenth of their span, and at least a day; or 30 days, if the file has only one of them.
    """
    start, finish = pulsar.fitted_span
    margin = max((finish - start) / 10, DAY_S) if math.isfinite(finish - start) else 30 * DAY_S
    for name, edge, beyond in (("START", start, start - first), ("FINISH", finish, last - finish)):
        if beyond > margin:
            warn(
                f"the times lie far outside the par file's fit, whose {name} is on "
                f"{calendar_date(edge + TT_MINUS_GPS_S + 1)}: the phases may have drifted"
            )
