"""The radio arrival time at which the absolute phase is zero, and what delays it on its way."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from baryrom.core.arrays import Records
from baryrom.core.constants import DAY_S, GPS_EPOCH_MJD, TT_MINUS_GPS_S, YEAR_S
from baryrom.core.errors import Refusal
from baryrom.kernels.radio import ARRIVAL
from baryrom.model.dialects import Dialect
from baryrom.observer.track import Observer
from baryrom.time.stamps import Stamps

NO_REFERENCE = Refusal("the absolute phase needs a par file with TZRMJD: `phase` is zero at PEPOCH")
_STEP_S = 16.0  # across which the site's velocity is taken


@dataclass(frozen=True)
class Reference:
    """TZRMJD, TZRSITE and TZRFRQ, with the file's terms that depend on radio frequency."""

    mjd: Decimal  # in UTC; or at the barycentre, in the source's units
    site: str  # BARYCENTRE, or else as the file has it
    frequency_mhz: float  # which may be infinite
    dm_series: tuple[float, ...] = ()  # in pc/cm³: the coefficients of years since `dm_epoch`
    dm_epoch: float = 0.0  # in seconds
    dm_epoch_is_default: bool = False  # it matters, and the file left it to be PEPOCH
    solar_wind: float | None = None  # NE_SW, in electrons a cm³ at 1 au, if the file has it
    profile_series: tuple[float, ...] = ()  # FD1, FD2, ...: seconds, by powers of ln(f/GHz)
    dilated: bool = False  # tempo2's frequency at the barycentre has the Einstein delay's rate
    left_out: tuple[str, ...] = ()  # lines that would delay it too, and are not modelled

    def stamps(self, units: str) -> Stamps:
        """Return TZRMJD as a timestamp: in UTC, or in `units` if the site is the barycentre.

        As in timing programs, a day's fraction is of 86,400 s even if it has a leap second.
        """
        day, fraction = divmod(self.mjd, 1)
        whole, part = divmod(fraction * int(DAY_S), 1)
        scale = units if self.site == "BARYCENTRE" else "UTC"
        return Stamps.of_clock(
            np.array([float(day)]), np.array([float(whole)]), np.array([float(part)]), scale
        )

    def arrival(self, observer: Observer, gps: float, dialect: Dialect) -> Records:
        """Return the ARRIVAL record, from which the reference pulse's radio delays are found.

        `gps` is the pulse's arrival time. The record serves every sky position.
        """
        as_tempo2 = dialect.name == "tempo2"
        before, now, after = range(3)
        track = observer.track(gps + _STEP_S * np.array([-1.0, 0.0, 1.0]))
        velocity = (track.position[:, after] - track.position[:, before]) / (2 * _STEP_S)
        frequency = self.frequency_mhz
        if self.dilated and as_tempo2:
            frequency /= 1 + (track.einstein[after] - track.einstein[before]) / (2 * _STEP_S)
        seconds = gps + track.einstein[now]
        if as_tempo2:  # which takes TZRMJD as it is written, whatever its time scale
            seconds = float(self.mjd - GPS_EPOCH_MJD) * DAY_S - TT_MINUS_GPS_S
        years = (seconds - self.dm_epoch) / YEAR_S
        measure = sum(term * years**power for power, term in enumerate(self.dm_series))
        wind = dialect.solar_wind if self.solar_wind is None else self.solar_wind
        if self.site == "BARYCENTRE":  # where tempo2 takes a time to be free of all dispersion
            measure, wind = 0.0 if as_tempo2 else measure, 0.0
        return np.array(
            [(gps, frequency, measure, wind, *velocity, *track.from_sun[:, now])], ARRIVAL
        )
