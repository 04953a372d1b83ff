"""Solar-system delays at fixed time stamps, for any sky position."""

import math
import os
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from baryrom.core.arrays import Floats
from baryrom.core.checks import are_plain, as_gps, as_rows, output_array, require
from baryrom.core.constants import AU_S, YEAR_S
from baryrom.core.threads import over_rows
from baryrom.observer.models import make_observer
from baryrom.observer.track import Track
from baryrom.solar import equations
from baryrom.solar.equations import Terms
from baryrom.solar.panels import Panels

# Ten times those of any known star, and far below a value in milliarcseconds given by mistake.
_FASTEST_MOTION = math.radians(100 / 3600) / YEAR_S
_LARGEST_PARALLAX = math.radians(10 / 3600)


class Barycenter:
    """Δτ of Eq. 2 at fixed arrival times: barycentric time = GPS time + Δτ.

    Args:
        gps: N arrival times in any order, as GPS seconds or an astropy Time.
        site: A detector's name, "geocentre", or an astropy EarthLocation.
        ephemeris: A name such as "DE405", or the path of a JPL kernel.
        units: "TCB" or "TDB".
        model: "iers", the accurate one, or "lal" for LALSuite's own numbers.

    Each method takes the ICRS angles `ra` and `dec` in radians and, by keyword, the proper motion
    `pmra` (μ_α cos δ) and `pmdec` in rad/s from the GPS time `posepoch`, and `parallax` in radians.
    Numbers give a result of shape (N,); if any is an array of M values, the shape is (M, N).

    An instance never changes, so it can be shared between threads, and it can be pickled.
    """

    def __init__(
        self,
        gps: ArrayLike,
        site: Any = "H1",
        ephemeris: str | os.PathLike[str] = "DE405",
        units: str = "TCB",
        model: str = "iers",
    ) -> None:
        self._gps = as_gps(gps).copy()
        self._observer = make_observer(site, ephemeris, units, model)
        self._observer.check(float(self._gps.min()), float(self._gps.max()))
        self._panels = Panels(self._observer, self._gps)

    def delay(
        self,
        ra: ArrayLike,
        dec: ArrayLike,
        out: Floats | None = None,
        *,
        pmra: ArrayLike = 0.0,
        pmdec: ArrayLike = 0.0,
        posepoch: ArrayLike | None = None,
        parallax: ArrayLike = 0.0,
    ) -> Floats:
        """Δτ in seconds, written into `out` if that is given."""
        sources = self._sources(ra, dec, pmra, pmdec, posepoch, parallax)
        return self._fill(self._panels.delay, *sources, out)

    def rate(
        self,
        ra: ArrayLike,
        dec: ArrayLike,
        out: Floats | None = None,
        *,
        pmra: ArrayLike = 0.0,
        pmdec: ArrayLike = 0.0,
        posepoch: ArrayLike | None = None,
        parallax: ArrayLike = 0.0,
    ) -> Floats:
        """dΔτ/dt, the Doppler factor minus one."""
        sources = self._sources(ra, dec, pmra, pmdec, posepoch, parallax)
        return self._fill(self._panels.rate, *sources, out)

    def explicit(
        self,
        ra: ArrayLike,
        dec: ArrayLike,
        *,
        pmra: ArrayLike = 0.0,
        pmdec: ArrayLike = 0.0,
        posepoch: ArrayLike | None = None,
        parallax: ArrayLike = 0.0,
    ) -> Terms:
        """`.roemer`, `.einstein`, `.shapiro` and `.total`, from the track at every stamp.

        This uses no basis and no compiled loop. The first call computes that track.
        """
        sources, batch = self._sources(ra, dec, pmra, pmdec, posepoch, parallax)
        track, conventions = self._track, self._observer.conventions
        terms = np.empty((3, len(sources), self._gps.size))
        for row, (alpha, delta, east, north, epoch, inverse_distance) in enumerate(sources):
            if east or north:
                elapsed = track.gps - epoch
                s = equations.moving_direction(alpha, delta, east, north, elapsed, conventions)
            else:
                s = equations.direction(alpha, delta)
            terms[0, row] = equations.roemer_delay(track.position, s)
            if inverse_distance:
                terms[0, row] += equations.parallax_delay(track.wavefront, s, inverse_distance)
            terms[1, row] = track.einstein
            terms[2, row] = equations.shapiro_delay(
                track.from_sun, track.sun_distance, s, conventions
            )
        return Terms(*(terms if batch else terms[:, 0]))

    @cached_property
    def _track(self) -> Track:
        return self._observer.track(self._gps)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_track"}

    def _fill(
        self, fill: Callable[[Floats, Floats], None], sources: Floats, batch: bool, out: Any
    ) -> Floats:
        if batch:
            out = output_array(out, (len(sources), self._gps.size))
            over_rows(fill, sources, out)
        else:
            out = output_array(out, self._gps.shape)
            fill(sources, out[None])
        return out

    def _sources(
        self, ra: Any, dec: Any, pmra: Any, pmdec: Any, posepoch: Any, parallax: Any
    ) -> tuple[Floats, bool]:
        """The kernels' rows, and whether they are a batch."""
        least = self._observer.conventions.least_inverse_distance
        epoch = 0.0 if posepoch is None else posepoch
        if (
            are_plain(ra, dec, pmra, pmdec, epoch, parallax)
            and math.isfinite(ra + epoch)
            and abs(dec) <= math.pi / 2
            and abs(parallax) <= _LARGEST_PARALLAX
            and abs(pmra) + abs(pmdec) <= (0.0 if posepoch is None else _FASTEST_MOTION)
        ):
            inverse_distance = parallax / AU_S if parallax / AU_S > least else 0.0
            return np.array([[ra, dec, pmra, pmdec, epoch, inverse_distance]]), False

        if hasattr(epoch, "jd1"):
            epoch = as_gps(epoch).reshape(np.shape(epoch))
        rows, batch = as_rows(
            {
                "ra": (ra, "rad"),
                "dec": (dec, "rad"),
                "pmra": (pmra, "rad/s"),
                "pmdec": (pmdec, "rad/s"),
                "posepoch": (epoch, "s"),
                "parallax": (parallax, "rad"),
            }
        )
        for name, column, limit, rule in (
            ("dec", 1, math.pi / 2, "a declination in radians, within ±π/2"),
            ("pmra", 2, _FASTEST_MOTION, "in rad/s and below 100 arcsec a year"),
            ("pmdec", 3, _FASTEST_MOTION, "in rad/s and below 100 arcsec a year"),
            ("parallax", 5, _LARGEST_PARALLAX, "in radians and below 10 arcsec"),
        ):
            require(name, rows[:, column], np.abs(rows[:, column]) <= limit, rule)
        if posepoch is None and rows[:, 2:4].any():
            raise ValueError(
                "a proper motion needs posepoch, the GPS time at which ra and dec hold"
            )
        rows[:, 5] = np.where(rows[:, 5] / AU_S > least, rows[:, 5] / AU_S, 0.0)
        return rows, batch
