"""Solar-system delays at fixed time stamps, for any sky position."""

import os
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from baryrom.core.arrays import Floats, Records
from baryrom.core.checks import output_array
from baryrom.core.threads import over_rows
from baryrom.kernels import route
from baryrom.model.checks import validate_parameters
from baryrom.model.sky import require_posepoch, sky_records, without_skycoord
from baryrom.observer.choice import DEFAULT_SITE, Settings, observe, site_label
from baryrom.observer.track import Track, parse_units
from baryrom.solar import equations
from baryrom.solar.equations import Terms
from baryrom.solar.panels import Panels
from baryrom.time.scales import describe_span


class Barycenter:
    """The solar system's delay Δτ at fixed times: barycentric time = GPS time + Δτ.

    Args:
        gps: N arrival times, as GPS seconds, dates or an astropy Time. They may be uneven,
            unsorted or repeated.
        site: A name, "geocentre", "barycentre", x, y and z in metres, an EarthLocation, or a
            `Trajectory`.
        ephemeris: DE200, DE405, DE421, DE430, DE435, DE436 or DE440, for the years 2000 to 2039;
            or the path of a JPL kernel or binary file.
        units: "TCB" or "TDB".
        model: "iers", the accurate one, or "lal" for LALSuite's own numbers, which needs
            `lalsuite` and a named ephemeris.

    Each method takes the ICRS angles `ra` and `dec` in radians, or a SkyCoord; and, by keyword, the
    proper motion `pmra` (μ_α cos δ) and `pmdec` in rad/s from the GPS time `posepoch`, and
    `parallax` in radians. A SkyCoord brings any distance and motion with it.

    Numbers give a result of shape (N,); if any is an array of M values, the shape is (M, N).
    `out`, if it is given, is a C-contiguous float64 array of that shape, to be filled and returned.

    An instance never changes, so it can be shared between threads, and it can be pickled.

    Examples:
        >>> from baryrom import Barycenter
        >>> bary = Barycenter([1167264018, 1167264078], site="H1")
        >>> print(bary.delay(ra=1.0, dec=0.5).round(6))
        [398.436984 398.433249]
        >>> bary.delay(ra=[0.0, 1.0, 2.0], dec=0.5).shape
        (3, 2)
    """

    def __init__(
        self,
        gps: ArrayLike,
        site: Any = DEFAULT_SITE,
        ephemeris: str | os.PathLike[str] = "DE405",
        units: str = "TCB",
        model: str = "iers",
    ) -> None:
        self._observer, stamps = observe(gps, site, Settings(ephemeris, units, model))
        route.new_call(len(stamps))
        self._gps = stamps.seconds.copy()
        self._panels = Panels(self._observer, self._gps)
        self._settings = f"{site_label(site, gps)}, {ephemeris}, {parse_units(units)}"

    def __repr__(self) -> str:
        return f"<Barycenter: {describe_span(self._gps)} at {self._settings}>"

    def delay(
        self,
        ra: ArrayLike,
        dec: ArrayLike | None = None,
        out: Floats | None = None,
        *,
        pmra: ArrayLike = 0.0,
        pmdec: ArrayLike = 0.0,
        posepoch: ArrayLike | None = None,
        parallax: ArrayLike = 0.0,
    ) -> Floats:
        """Return the solar system's delay Δτ in seconds, for a source at `ra` and `dec`.

        The shape is (N,) or (M, N). The result is written into `out` if that is given.
        """
        sources = self._sources(ra, dec, pmra, pmdec, posepoch, parallax)
        return self._fill(self._panels.delay, *sources, out)

    def rate(
        self,
        ra: ArrayLike,
        dec: ArrayLike | None = None,
        out: Floats | None = None,
        *,
        pmra: ArrayLike = 0.0,
        pmdec: ArrayLike = 0.0,
        posepoch: ArrayLike | None = None,
        parallax: ArrayLike = 0.0,
    ) -> Floats:
        """Return dΔτ/dt, the Doppler factor minus one, for a source at `ra` and `dec`.

        It is dimensionless, of shape (N,) or (M, N).
        """
        sources = self._sources(ra, dec, pmra, pmdec, posepoch, parallax)
        return self._fill(self._panels.rate, *sources, out)

    def explicit(
        self,
        ra: ArrayLike,
        dec: ArrayLike | None = None,
        *,
        pmra: ArrayLike = 0.0,
        pmdec: ArrayLike = 0.0,
        posepoch: ArrayLike | None = None,
        parallax: ArrayLike = 0.0,
    ) -> Terms:
        """Return the Roemer, Einstein and Shapiro delays of a source at `ra` and `dec`.

        The result has `.roemer`, `.einstein`, `.shapiro` and `.total` in seconds, shape (N,) or (M,
        N). They are computed at every arrival time, with no basis and no compiled loop. Parallax
        counts towards `.roemer`.
        """
        sources, batch = self._sources(ra, dec, pmra, pmdec, posepoch, parallax)
        track, conventions = self._track, self._observer.conventions
        roemer, einstein, shapiro = np.empty((3, len(sources), self._gps.size))
        for row, source in enumerate(sources):
            ra, dec, pmra, pmdec = (float(source[name]) for name in ("ra", "dec", "pmra", "pmdec"))
            if pmra or pmdec:
                elapsed = track.gps - source["posepoch"]
                s = equations.moving_direction(ra, dec, pmra, pmdec, elapsed, conventions)
            else:
                s = equations.direction(ra, dec)
            roemer[row] = equations.roemer_delay(track.position, s)
            if inverse_distance := source["inverse_distance"]:
                roemer[row] += equations.parallax_delay(track.wavefront, s, inverse_distance)
            einstein[row] = track.einstein
            shapiro[row] = equations.shapiro_delay(
                track.from_sun, track.sun_distance, s, conventions
            )
        if batch:
            return Terms(roemer, einstein, shapiro)
        return Terms(roemer[0], einstein[0], shapiro[0])

    @cached_property
    def _track(self) -> Track:
        return self._observer.track(self._gps)

    def __getstate__(self) -> dict[str, Any]:
        state = vars(self).copy()  # in one step, which no thread interrupts
        state.pop("_track", None)
        return state

    def _sources(
        self, ra: Any, dec: Any, pmra: Any, pmdec: Any, posepoch: Any, parallax: Any
    ) -> tuple[Records, bool]:
        """Check sky parameters, and return their SKY records and whether they are a batch."""
        arguments = {"ra": ra, "dec": dec}
        for name, value in (("pmra", pmra), ("pmdec", pmdec), ("parallax", parallax)):
            if type(value) is not float or value:  # the usual zero needs no check
                arguments[name] = value
        if posepoch is not None:
            arguments["posepoch"] = posepoch
        values, _, rows, _ = validate_parameters(without_skycoord(arguments))
        require_posepoch(values)
        return sky_records(self._observer.conventions, values, rows), rows is not None

    def _fill(
        self, fill: Callable[[Records, Floats], None], sources: Records, batch: bool, out: Any
    ) -> Floats:
        route.new_call(self._gps.size, len(sources))
        if batch:
            out = output_array(out, (len(sources), self._gps.size))
            over_rows(lambda rows: fill(sources[rows], out[rows]), out)
        else:
            out = output_array(out, self._gps.shape)
            fill(sources, out[None])
        return out
