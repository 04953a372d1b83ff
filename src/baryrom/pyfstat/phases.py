"""The phase of a template, less that of the central template."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from baryrom.binary.orbit import Orbit
from baryrom.core.arrays import Floats
from baryrom.kernels.fstatistic import phase_offsets
from baryrom.solar.barycenter import Barycenter

Template: TypeAlias = Mapping[str, float]  # under PyFstat's names: F0, F1, …, Alpha, asini, …

ORBIT_NAMES = ("asini", "period", "ecc", "tp", "argp")


class PhaseOffsets:
    """Phase differences in turns, at fixed arrival times: those of each detector, end to end.

    Both templates share the ephemeris and the small terms in which LALSuite's timing differs from
    ours, so these cancel, and DE405 serves whichever ephemeris the search uses.

    Args:
        times: GPS times, an array for each detector.
        sites: Each detector's x, y and z in metres.
        epoch: The barycentric time at which the frequency and its derivatives hold.
    """

    def __init__(
        self, times: Sequence[Floats], sites: Sequence[Floats], centre: Template, epoch: float
    ) -> None:
        self._gps = np.concatenate(times)
        self._middle = float(self._gps.mean())
        self._solar, self._delays, self._offsets = np.empty((3, self._gps.size))
        parts = np.split(self._solar, np.cumsum([gps.size for gps in times])[:-1])
        self._detectors = [
            (Barycenter(gps, tuple(site), "DE405", "TDB", "lal"), part)
            for gps, site, part in zip(times, sites, parts, strict=True)
            if gps.size
        ]
        self._sky: tuple[float, float] | None = None  # the position that `_solar` is for
        self._is_binary = "asini" in centre

        # PyFstat takes a derivative that is left out as zero.
        self._spin = [(int(name[1:]), name, centre[name]) for name in centre if name[0] == "F"]
        spin = np.zeros(1 + max(order for order, _, _ in self._spin))
        for order, _, value in self._spin:
            spin[order] = value / math.factorial(order)
        self._spin_changes = np.zeros(spin.size)

        delays = self._delay(centre)
        self.elapsed = (self._gps - epoch) + delays  # the centre's emission times, from the epoch
        frequency = np.polynomial.polynomial.polyval(self.elapsed, spin)
        self._centre = np.array([delays, self.elapsed, frequency])

    def __call__(self, template: Template) -> Floats:
        """The next call overwrites the result. Raises ValueError for an impossible source."""
        for order, name, central in self._spin:
            self._spin_changes[order] = template[name] - central
        phase_offsets(self._spin_changes, self._delay(template), self._centre, self._offsets)
        return self._offsets

    def _delay(self, template: Template) -> Floats:
        """Emission time less arrival time."""
        ra, dec = sky = template["Alpha"] % math.tau, template["Delta"]
        if sky != self._sky:
            for barycenter, part in self._detectors:
                barycenter.delay(ra, dec, part)
            self._sky = sky
        if not self._is_binary:
            return self._solar
        barycentric = self._gps + self._solar
        orbital = self._orbit(template).delay(barycentric, self._delays)
        return np.subtract(self._solar, orbital, out=self._delays)

    def _orbit(self, template: Template) -> Orbit:
        period, asini = template["period"], template["asini"]
        if not 0 <= math.tau * asini < period:
            raise ValueError(f"no orbit has asini = {asini} and a period of {period} s")
        # Any periastron and any turn of the angle will do, and these draw no warning of units.
        tp = template["tp"] + period * round((self._middle - template["tp"]) / period)
        return Orbit(period, asini, template["ecc"], template["argp"] % math.tau, tp)
