"""A pulsar, and the whole delay of its signal."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from baryrom.binary.binaries import Binary
from baryrom.core.arrays import Floats
from baryrom.core.checks import as_gps
from baryrom.solar.barycenter import Barycenter


@dataclass(frozen=True)
class Delays:
    """In seconds, each of shape (N,)."""

    solar_system: Floats  # Δτ of Eq. 2
    binary: Floats  # Δ_B, zero for an isolated source

    @property
    def total(self) -> Floats:
        """Δτ − Δ_B: emission time = GPS time + total."""
        return self.solar_system - self.binary


@dataclass(frozen=True)
class Source:
    """What `read_par` returns. The sky parameters are those of `Barycenter.delay`, in its units."""

    ra: float
    dec: float
    pmra: float = 0.0
    pmdec: float = 0.0
    posepoch: float | None = None
    parallax: float = 0.0
    binary: Binary | None = None
    ephemeris: str | os.PathLike[str] = "DE405"
    units: str = "TCB"

    def delays(
        self,
        gps: ArrayLike,
        site: Any = "H1",
        ephemeris: str | os.PathLike[str] | None = None,
        units: str | None = None,
        model: str = "iers",
    ) -> Delays:
        """The delays at these arrival times. The arguments are those of `Barycenter`.

        `ephemeris` and `units` stand in for the file's EPHEM and UNITS; no parameter is rescaled.
        """
        gps = as_gps(gps)
        ephemeris = self.ephemeris if ephemeris is None else ephemeris
        solar_system = Barycenter(
            gps, site, ephemeris, self.units if units is None else units, model
        ).delay(
            self.ra,
            self.dec,
            pmra=self.pmra,
            pmdec=self.pmdec,
            posepoch=self.posepoch,
            parallax=self.parallax,
        )
        if self.binary is None:
            return Delays(solar_system, np.zeros(gps.size))
        like_lal = model.strip().lower() == "lal"
        return Delays(solar_system, self.binary.delay(gps + solar_system, like_lal))
