"""All that is known of a pulsar, before there are any times."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType

from baryrom.binary.models import Binary
from baryrom.pulsar.spin import Spin


@dataclass(frozen=True)
class Description:
    """The sky parameters are those of `Barycenter.delay`, in its units."""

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
    te405: bool = False  # whether the Einstein delay is from that time ephemeris
    by_barycentric_time: bool = False  # whether the proper motion and the waves go by that time
    node_obliquity: float = 0.0  # KOM is counted from the pole of an ecliptic with this tilt
    # The epochs that matter, and that are PEPOCH for want of a line of their own.
    defaulted_epochs: tuple[str, ...] = field(default=(), compare=False)

    @property
    def parameters(self) -> Mapping[str, float]:
        """All that a `Timing` can change, in radians and seconds."""
        sky = {name: getattr(self, name) for name in ("ra", "dec", "pmra", "pmdec", "parallax")}
        if (epoch := self.position_epoch if self.posepoch is None else self.posepoch) is not None:
            sky["posepoch"] = epoch
        orbit = self.binary.parameters if self.binary else {}
        return MappingProxyType({**sky, **orbit, **self.spin.parameters})
