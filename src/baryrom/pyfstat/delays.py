"""A template's delays and spin, at fixed arrival times."""

import math

import numpy as np

from baryrom.binary.orbit import Orbit
from baryrom.core.arrays import Floats, Indices
from baryrom.pyfstat.box import Template
from baryrom.pyfstat.sfts import Sfts
from baryrom.solar.barycenter import Barycenter


class SolarDelays:
    """Δτ at times that are sorted by detector.

    Only differences between templates are used. In those the ephemeris, and the small terms in
    which LALSuite's timing differs from ours, cancel: so DE405 serves whichever the search uses.
    """

    def __init__(self, sfts: Sfts, gps: Floats, detectors: Indices) -> None:
        self._delays = np.empty(gps.size)
        joins = np.searchsorted(detectors, range(1, len(sfts.sites)))
        parts = zip(sfts.sites, np.split(gps, joins), np.split(self._delays, joins), strict=True)
        self._detectors = [
            (Barycenter(times, tuple(site), "DE405", "TDB", "lal"), delays)
            for site, times, delays in parts
        ]
        self._sky: tuple[float, float] | None = None  # the position that `_delays` is for

    def __call__(self, template: Template) -> Floats:
        """The next call overwrites the result."""
        ra, dec = sky = template["Alpha"] % math.tau, template["Delta"]
        if sky != self._sky:
            for barycenter, delays in self._detectors:
                barycenter.delay(ra, dec, delays)
            self._sky = sky
        return self._delays

    def rates(self, ra: float, dec: float) -> Floats:
        return np.concatenate([barycenter.rate(ra, dec) for barycenter, _ in self._detectors])


def orbit_of(template: Template, near: float) -> Orbit:
    """As in PyFstat, an element that is left out is zero."""
    period, asini = template["period"], template["asini"]
    # Any periastron and any turn of the angle will do, and these draw no warning of units.
    tp = template.get("tp", 0.0)
    tp += period * round((near - tp) / period)
    return Orbit(period, asini, template.get("ecc", 0.0), template.get("argp", 0.0) % math.tau, tp)


def spin_names(template: Template) -> list[str]:
    """F0, F1 and so on, up to the highest that it has."""
    highest = max(int(name[1:]) for name in template if name[0] == "F")
    return [f"F{order}" for order in range(highest + 1)]
