"""A pulsar, as its par file describes it."""

import os
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from baryrom.observer.choice import DEFAULT_SITE
from baryrom.pulsar.description import Description
from baryrom.pulsar.timing import Delays, Timing


@dataclass(frozen=True)
class Source(Description):
    """What `read_par` returns."""

    def at(
        self,
        times: Any,
        site: Any = DEFAULT_SITE,
        ephemeris: str | os.PathLike[str] | None = None,
        units: str | None = None,
        model: str = "iers",
    ) -> Timing:
        """Prepare for these arrival times. The arguments are those of `Barycenter`.

        `ephemeris` and `units` stand in for the file's EPHEM and UNITS; no parameter is rescaled.
        """
        ephemeris = self.ephemeris if ephemeris is None else ephemeris
        return Timing(self, times, site, ephemeris, self.units if units is None else units, model)

    def delays(
        self,
        gps: ArrayLike,
        site: Any = DEFAULT_SITE,
        ephemeris: str | os.PathLike[str] | None = None,
        units: str | None = None,
        model: str = "iers",
    ) -> Delays:
        """The solar system's and the binary's delays apart. The arguments are those of `at`."""
        return self.at(gps, site, ephemeris, units, model).apart()
