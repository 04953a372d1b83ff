"""A template's solar-system delays at the quadrature's nodes, and its orbit."""

import math

import numpy as np

from baryrom.binary.orbit import Orbit
from baryrom.core.arrays import Floats, Indices, Records
from baryrom.model.checks import require_in_range
from baryrom.model.sky import sky_records
from baryrom.observer.choice import Settings, observe
from baryrom.pyfstat.box import Template
from baryrom.pyfstat.sfts import Sfts
from baryrom.solar.panels import Panels


class SolarDelays:
    """A template's solar-system delays Δτ, at GPS times that are sorted by detector.

    Only differences between templates are used. In those the ephemeris, and the small terms in
    which LALSuite's timing differs from ours, cancel: so DE405 serves whichever the search uses.
    """

    def __init__(self, sfts: Sfts, gps: Floats, detectors: Indices) -> None:
        self._delays = np.empty(gps.size)
        joins = np.searchsorted(detectors, range(1, len(sfts.sites)))
        self._parts = [part[None] for part in np.split(self._delays, joins)]
        self._panels = []
        for site, times in zip(sfts.sites, np.split(gps, joins), strict=True):
            observer, stamps = observe(times, tuple(site), Settings("DE405", "TDB", "lal"))
            self._panels.append(Panels(observer, stamps.seconds))
        self._conventions = observer.conventions
        self._sky: tuple[float, float] | None = None  # the position that `_delays` is for

    def __call__(self, template: Template) -> Floats:
        """Return the solar-system delays for a template's sky position, in seconds.

        The next call overwrites the result.
        """
        if (sky := (template["Alpha"], template["Delta"])) != self._sky:
            records = self._records(*sky)
            for panels, part in zip(self._panels, self._parts, strict=True):
                panels.delay(records, part)
            self._sky = sky
        return self._delays

    def _records(self, ra: float, dec: float) -> Records:
        require_in_range("dec", float(dec))
        return sky_records(self._conventions, {"ra": float(ra) % math.tau, "dec": float(dec)})


def orbit_of(template: Template, near: float) -> Orbit:
    """Return a template's binary orbit, with the periastron nearest to the GPS time `near`.

    As in PyFstat, an element that is left out is zero.
    """
    period, asini = template["period"], template["asini"]
    # Any periastron and any turn of the angle will do, and these draw no warning of units.
    tp = template.get("tp", 0.0)
    tp += period * round((near - tp) / period)
    return Orbit(period, asini, template.get("ecc", 0.0), template.get("argp", 0.0) % math.tau, tp)
