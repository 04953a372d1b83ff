"""The delays of a radio pulse that depend on its frequency, at one arrival time."""

import math

from baryrom.core.arrays import Floats, Records
from baryrom.core.constants import AU_S, LIGHT_SPEED_M_S
from baryrom.kernels.compiler import kernel, record
from baryrom.kernels.solar_terms import dot, prepare

# `frequency` is in MHz, `measure` in pc/cm³ and `solar_wind` in electrons a cm³ at 1 au. The site
# has the velocity v, in units of c, and lies at r from the Sun, in seconds.
ARRIVAL = record("gps frequency measure solar_wind v_x v_y v_z r_x r_y r_z")

_DISPERSION_S_MHZ2 = 1 / 2.41e-4  # for a dispersion measure of 1 pc/cm³, by pulsar timers' custom
_AU_PC = AU_S * LIGHT_SPEED_M_S / 3.0856775814913673e16


@kernel
def radio_delays(sky: Records, arrivals: Records, profile_series: Floats, out: Floats) -> None:
    """Fill `out`, shape (2, M), with the frequency-dependent delays of M sources at one arrival.

    The rows are the dispersion delay, and the delay from the pulse profile's change with frequency.
    """
    at = arrivals[0]
    velocity, from_sun = (at.v_x, at.v_y, at.v_z), (at.r_x, at.r_y, at.r_z)
    for row in range(len(sky)):
        source = prepare(sky[row])
        elapsed = at.gps - source.posepoch  # ŝ is taken to first order in the proper motion
        approach = dot(velocity, source.s) + elapsed * dot(velocity, source.motion)
        frequency, measure = at.frequency * (1 - approach), at.measure  # at the barycentre
        if at.solar_wind:  # Edwards et al. (2006), Eqs. 29 and 30
            distance = math.sqrt(dot(from_sun, from_sun))
            along = dot(from_sun, source.s) + elapsed * dot(from_sun, source.motion)
            angle = max(math.acos(min(max(along / distance, -1.0), 1.0)), 1e-9)
            measure += at.solar_wind * _AU_PC * AU_S / distance * angle / math.sin(angle)
        logarithm, profile = math.log(frequency / 1000), 0.0
        for power in range(profile_series.size - 1, -1, -1):
            profile = (profile + profile_series[power]) * logarithm
        out[0, row], out[1, row] = _DISPERSION_S_MHZ2 * measure / frequency**2, profile
