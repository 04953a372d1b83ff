"""The radio arrival time at which the absolute phase is zero, and what delays it on its way."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from baryrom.core.arrays import Floats, Records
from baryrom.core.constants import AU_S, DAY_S, LIGHT_SPEED_M_S, YEAR_S
from baryrom.observer.track import Observer
from baryrom.solar.equations import direction
from baryrom.time.stamps import Stamps

_DISPERSION_S_MHZ2 = 1 / 2.41e-4  # for a dispersion measure of 1 pc/cm³, by pulsar timers' custom
_AU_PC = AU_S * LIGHT_SPEED_M_S / 3.0856775814913673e16
_STEP_S = 16.0  # across which the site's velocity is taken


class RadioDelays(NamedTuple):
    """In seconds, each of shape (M,)."""

    dispersion: Floats  # by the interstellar medium and the solar wind
    profile: Floats  # the pulse profile's change with frequency


@dataclass(frozen=True)
class Reference:
    """TZRMJD, TZRSITE and TZRFRQ, with the file's terms that depend on radio frequency."""

    mjd: Decimal  # in UTC; or at the barycentre, in the source's units
    site: str
    frequency_mhz: float  # which may be infinite
    dm_series: tuple[float, ...] = ()  # in pc/cm³: the coefficients of years since `dm_epoch`
    dm_epoch: float = 0.0  # in seconds
    solar_wind: float = 0.0  # NE_SW, in electrons a cm³ at 1 au
    profile_series: tuple[float, ...] = ()  # FD1, FD2, ...: seconds, by powers of ln(f/GHz)
    dilated: bool = False  # whether the frequency at the barycentre has the Einstein delay's rate
    left_out: tuple[str, ...] = ()  # lines that would delay it too, and are not modelled

    def stamps(self, units: str) -> Stamps:
        """As in timing programs, a day's fraction is of 86,400 s even if it has a leap second."""
        day, fraction = divmod(self.mjd, 1)
        whole, part = divmod(fraction * int(DAY_S), 1)
        scale = units if self.site == "BARYCENTRE" else "UTC"
        return Stamps.of_clock(
            np.array([float(day)]), np.array([float(whole)]), np.array([float(part)]), scale
        )

    def radio_delays(self, observer: Observer, gps: float, sky: Records) -> RadioDelays:
        """At the time `gps`, for each of M sky records."""
        before, now, after = range(3)
        track = observer.track(gps + _STEP_S * np.array([-1.0, 0.0, 1.0]))
        towards = _directions(sky, gps)
        velocity = (track.position[:, after] - track.position[:, before]) / (2 * _STEP_S)
        frequency = self.frequency_mhz * (1 - velocity @ towards)  # at the barycentre
        if self.dilated:
            frequency /= 1 + (track.einstein[after] - track.einstein[before]) / (2 * _STEP_S)

        years = (gps + track.einstein[now] - self.dm_epoch) / YEAR_S
        measure = sum(term * years**power for power, term in enumerate(self.dm_series))
        if self.solar_wind and self.site != "BARYCENTRE":  # Edwards et al. (2006), Eqs. 29 and 30
            distance = track.sun_distance[now]
            angle = np.arccos(track.from_sun[:, now] @ towards / distance)
            measure += self.solar_wind * _AU_PC * AU_S / distance / np.sinc(angle / math.pi)
        logarithm = np.log(frequency / 1000)
        profile = sum(term * logarithm**power for power, term in enumerate(self.profile_series, 1))
        dispersion = _DISPERSION_S_MHZ2 * measure / frequency**2
        return RadioDelays(dispersion, np.broadcast_to(profile, len(sky)))


def _directions(sky: Records, gps: float) -> Floats:
    """ŝ, shape (3, M), to first order in the proper motion."""
    ra, dec, elapsed = sky["ra"], sky["dec"], gps - sky["posepoch"]
    east = direction(ra + math.pi / 2, np.zeros_like(dec))
    north = direction(ra, dec + math.pi / 2)
    return direction(ra, dec) + elapsed * (sky["pmra"] * east + sky["pmdec"] * north)
