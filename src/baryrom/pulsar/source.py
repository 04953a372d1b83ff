"""A pulsar, as its par file describes it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

from numpy.typing import ArrayLike

from baryrom.binary.models import Binary
from baryrom.observer.models import DEFAULT_SITE
from baryrom.pulsar.spin import Spin
from baryrom.pulsar.timing import Delays, Timing


@dataclass(frozen=True)
class Source:
    """What `read_par` returns. The sky parameters are those of `Barycenter.delay`, in its units."""

    ra: float
    dec: float
    pmra: float = 0.0
    pmdec: float = 0.0
    posepoch: float | None = None  # None without a proper motion
    parallax: float = 0.0
    binary: Binary | None = None
    ephemeris: str | os.PathLike[str] = "DE405"
    units: str = "TCB"
    dialect: str = "pint"
    planets: bool = False  # whether their Shapiro delay counts
    position_epoch: float | None = None  # what `posepoch` would be with a proper motion
    lal_parallax: float | None = None  # from DIST, which LALSuite takes before PX
    spin: Spin = field(default_factory=Spin)

    @property
    def parameters(self) -> Mapping[str, float]:
        """All that a `Timing` can change, in radians and seconds."""
        sky = {name: getattr(self, name) for name in ("ra", "dec", "pmra", "pmdec", "parallax")}
        if (epoch := self.position_epoch if self.posepoch is None else self.posepoch) is not None:
            sky["posepoch"] = epoch
        orbit = self.binary.parameters if self.binary else {}
        return MappingProxyType({**sky, **orbit, **self.spin.parameters})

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
