"""LALSuite's barycentric times at the SFTs, for any sky position, from a kept track.

A track is the detector's path, as the coefficients of each time in the source's direction.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from baryrom.core.arrays import Floats, aligned_zeros
from baryrom.kernels import demodulation as kernels
from baryrom.kernels.lanes import WIDTH
from baryrom.observer.ephemeris.packaged import NamedEphemeris
from baryrom.observer.ground.lal import PROBES, LalObserver

Direction = tuple[float, float, float]

_SHAPIRO_S = LalObserver.conventions.shapiro_scale_s
_SUN_RADIUS_S = LalObserver.conventions.sun_radius_s
# While the Shapiro logarithm's argument changes by less than this share, its tangent is within
# 0.1 µs of the delay. LALSuite itself rounds its times to 0.2 µs.
_LINEAR_SHARE = 0.13


def direction(ra: float, dec: float) -> Direction:
    return math.cos(dec) * math.cos(ra), math.cos(dec) * math.sin(ra), math.sin(dec)


def _interleaved(rows: Floats, kind: Any) -> NDArray[Any]:
    """Return rows of shape (4, N) in the kernels' layout: shape (N / 8, 4, 8), of type `kind`."""
    result = aligned_zeros(rows.size * np.dtype(kind).itemsize // 8).view(kind)
    result[:] = rows.reshape(4, -1, WIDTH).swapaxes(0, 1).ravel()
    return result.reshape(-1, 4, WIDTH)


class KeptTrack:
    """The coefficients that give each SFT's barycentric time and its rate for any sky direction.

    Less its Shapiro term, a time is linear in the direction, so four directions fix it.

    `sample(ra, dec)` gives LALSuite's times and their rates at `gps`, shape (2, N), for an N that
    is a multiple of 8. DE405 places the Sun well enough, whichever ephemeris the search uses.
    """

    def __init__(
        self, gps: Floats, sample: Callable[[float, float], Floats], has_shapiro: bool
    ) -> None:
        bodies = NamedEphemeris("DE405").bodies(gps)
        from_sun = bodies.earth - bodies.sun
        self.sun = np.vstack([np.linalg.norm(from_sun, axis=0), from_sun])
        self.scale = _SHAPIRO_S if has_shapiro else 0.0
        self._sun = _interleaved(self.sun, np.float32)

        probes = np.array([sample(math.atan2(y, x), math.asin(z)) for x, y, z in PROBES])
        for probe, (x, y, z) in zip(probes, PROBES, strict=True):
            kernels.add_shapiro(self._sun, x, y, z, -self.scale, _SUN_RADIUS_S, probe)
        solver = np.linalg.inv(np.column_stack([np.ones(4), PROBES]))
        # The first probe is taken off before the solve, so that the times keep their digits.
        self.terms = solver @ (probes[:, 0] - probes[0, 0])
        self.terms[0] += probes[0, 0]
        self.rates = _interleaved(solver @ (probes[:, 1] - 1), np.float32)

    def add_shapiro(self, towards: Direction, times: Floats) -> None:
        kernels.add_shapiro(self._sun, *towards, self.scale, _SUN_RADIUS_S, times)


class SkyTimes:
    """The SFTs' barycentric times from an epoch, computed fastest for directions near `centre`.

    There the Shapiro delay is replaced by its tangent, which joins the track's linear terms.
    """

    def __init__(self, track: KeptTrack, offset_s: float, centre: Direction) -> None:
        self._track, self._centre = track, centre
        terms = track.terms + np.array([[offset_s], [0], [0], [0]])
        self._terms = _interleaved(terms, np.float64)

        distance, from_sun = track.sun[0], track.sun[1:]
        argument = np.maximum(distance + np.array(centre) @ from_sun, 1e-9)
        tangent = np.vstack([np.log(argument) - 1 + distance / argument, from_sun / argument])
        self._near_terms = _interleaved(terms + track.scale * tangent, np.float64)

        # A step of c across the sky changes the argument by at most a share c √(2q − 1) + c² q / 2.
        q = (distance / argument).max()
        reach = (math.sqrt(2 * q * (1 + _LINEAR_SHARE) - 1) - math.sqrt(2 * q - 1)) / q
        is_clear_of_the_sun = argument.min() > 2 * _SUN_RADIUS_S**2 / distance.min()
        self._reach = reach if is_clear_of_the_sun else -1.0

    def fill(self, towards: Direction, out: Floats) -> None:
        """Fill `out`, shape (2, N), with each SFT's barycentric time and rate for a direction."""
        is_near = math.dist(towards, self._centre) <= self._reach
        terms = self._near_terms if is_near else self._terms
        kernels.at_barycentre(terms, self._track.rates, *towards, out)
        if not is_near:
            self._track.add_shapiro(towards, out)
