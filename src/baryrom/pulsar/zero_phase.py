"""The phase at the reference arrival time, from which the absolute phase counts."""

import math

from baryrom.core.arrays import Floats, Records
from baryrom.core.checks import warn_caller
from baryrom.core.constants import DAY_S, TT_MINUS_GPS_S
from baryrom.observer.choice import observe
from baryrom.pulsar.changes import Trial
from baryrom.pulsar.description import Description
from baryrom.pulsar.evaluation import Evaluation, Fill
from baryrom.pulsar.reference import RadioDelays
from baryrom.time.scales import calendar_date


class ZeroPhase(Evaluation):
    """The source at TZRMJD alone, as it is seen at TZRSITE and TZRFRQ."""

    def __init__(self, source: Description, model: str) -> None:
        settings = source.settings
        if isinstance(settings.reference, str):
            raise ValueError(settings.reference)
        self._reference = reference = settings.reference
        try:
            self._observer, stamps = observe(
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
        super().__init__(source, self._observer, stamps, model == "lal")
        self._is_radio = math.isfinite(reference.frequency_mhz)
        if reference.site not in ("BARYCENTRE", "GEOCENTRE"):
            warn_caller(
                f"TZRSITE is {reference.site}, whose clock correction is left out: the zero of "
                "phase may be off by that, usually some microseconds"
            )
        if reference.left_out:
            warn_caller(f"the zero of phase leaves out {', '.join(reference.left_out[:5])}")

    def _radio_delays(self, sky: Records) -> RadioDelays:
        return self._reference.radio_delays(self._observer, float(self.stamps.seconds[0]), sky)

    def fill_solar(self, sky: Records, out: Floats) -> None:
        super().fill_solar(sky, out)
        if self._is_radio:
            out[:, 0] -= self._radio_delays(sky).dispersion

    def delay_fill(self, trial: Trial) -> Fill:
        fill_delays, sky = super().delay_fill(trial), self.sky(trial)

        def fill(rows: slice, out: Floats) -> None:
            fill_delays(rows, out)
            if self._is_radio:
                out[:, 0] -= self._radio_delays(sky[rows]).profile

        return fill

    def phase_fill(self, trial: Trial) -> Fill:
        """Without PHOFF, which is the offset of other arrival times from this one."""
        values, changed = {**trial.values, "phoff": 0.0}, (*trial.changed, "phoff")
        return super().phase_fill(trial._replace(values=values, changed=changed))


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
