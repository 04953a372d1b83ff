"""The phase at the reference arrival time, from which the absolute phase counts."""

import math

import numpy as np

from baryrom.core.arrays import Floats, Records
from baryrom.core.checks import warn_caller
from baryrom.core.constants import DAY_S, TT_MINUS_GPS_S
from baryrom.kernels.radio import radio_delays
from baryrom.observer.choice import observe
from baryrom.pulsar.changes import Trial
from baryrom.pulsar.description import Description
from baryrom.pulsar.evaluation import ALL_ROWS, Evaluation, Fill
from baryrom.time.scales import calendar_date


class ZeroPhase(Evaluation):
    """The source at TZRMJD alone, as it is seen at TZRSITE and TZRFRQ."""

    def __init__(self, source: Description, model: str) -> None:
        settings = source.settings
        if isinstance(settings.reference, str):
            raise ValueError(settings.reference)
        reference = settings.reference
        try:
            observer, stamps = observe(
                reference.stamps(settings.units),
                reference.site,
                settings.ephemeris,
                settings.units,
                model,
                settings.planets,
                settings.te405,
            )
        except ValueError as error:
            raise ValueError(f"at TZRMJD, {error}") from None
        super().__init__(source, observer, stamps, model == "lal")
        self._is_radio = math.isfinite(reference.frequency_mhz)
        self._arrival = reference.arrival(observer, float(stamps.seconds[0]))
        self._profile_series = np.array(reference.profile_series, float)
        if reference.site not in ("BARYCENTRE", "GEOCENTRE"):
            warn_caller(
                f"TZRSITE is {reference.site}, whose clock correction is left out: the zero of "
                "phase may be off by that, usually some microseconds"
            )
        if reference.left_out:
            warn_caller(f"the zero of phase leaves out {', '.join(reference.left_out[:5])}")

    def phases(self, trial: Trial) -> Floats:
        """One for each row. They leave out PHOFF, the offset of other arrival times from this."""
        out = np.empty((1 if trial.rows is None else trial.rows, 1))
        self.phase_fill(trial)(ALL_ROWS, out)
        return out[:, 0] + trial.values.get("phoff", 0.0)

    def _radio_delays(self, sky: Records) -> Floats:
        """The dispersion, and the profile's change with frequency: shape (2, M)."""
        out = np.empty((2, len(sky)))
        radio_delays(sky, self._arrival, self._profile_series, out)
        return out

    def fill_solar(self, sky: Records, out: Floats) -> None:
        super().fill_solar(sky, out)
        if self._is_radio:
            out[:, 0] -= self._radio_delays(sky)[0]

    def delay_fill(self, trial: Trial) -> Fill:
        fill_delays = super().delay_fill(trial)
        if not (self._is_radio and self._profile_series.size):
            return fill_delays
        sky = self.sky(trial)

        def fill(rows: slice, out: Floats) -> None:
            fill_delays(rows, out)
            out[:, 0] -= self._radio_delays(sky[rows])[1]

        return fill


def warn_if_extrapolated(source: Description, first: float, last: float) -> None:
    """Warn of times far outside the par file's START and FINISH.

    Far is a tenth of their span, and at least a day; or 30 days, if the file has only one of them.
    """
    start, finish = source.settings.fitted_span
    margin = max((finish - start) / 10, DAY_S) if math.isfinite(finish - start) else 30 * DAY_S
    for name, edge, beyond in (("START", start, start - first), ("FINISH", finish, last - finish)):
        if beyond > margin:
            warn_caller(
                f"the times lie far outside the par file's fit, whose {name} is on "
                f"{calendar_date(edge + TT_MINUS_GPS_S + 1)}: the phases may have drifted"
            )
