"""The solar-system experiment: its stamps, its sky positions, and the paper's method in NumPy."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.observer.ephemeris.packaged import NamedEphemeris
from baryrom.observer.ground.iers import IersObserver
from baryrom.observer.ground.sites import find_site
from baryrom.observer.track import Track
from baryrom.rom.interpolant import Interpolant
from baryrom.solar.equations import direction, roemer_delay, shapiro_delay
from common.job import Job
from common.memory import stamp_count


def stamps(settings: Mapping[str, Any]) -> Floats:
    return settings["start_gps"] + settings["step_seconds"] * np.arange(stamp_count(settings))


def draw_sky(rng: np.random.Generator, count: int) -> Floats:
    """Draw `count` sky positions uniformly over the sphere, as rows (α, δ) in radians."""
    uniform = rng.uniform(size=(count, 2))
    return np.column_stack([2 * np.pi * uniform[:, 0], np.arcsin(2 * uniform[:, 1] - 1)])


def paper_observer(
    settings: Mapping[str, Any], ephemeris: type[NamedEphemeris] = NamedEphemeris
) -> IersObserver:
    """Return the detector of the settings, with its Shapiro delay at the geocentre as in Eq. 4."""
    site, bodies = find_site(settings["site"]), ephemeris(settings["ephemeris"])
    return IersObserver(site, bodies, settings["units"], shapiro_at_site=False)


def load_track(job: Job) -> Track:
    arrays = job.load(job.input.track, "track")
    return Track(**arrays, wavefront=arrays["position"])


@dataclass(frozen=True)
class ReducedDelay:
    """Δτ by the steps of Table 1, from V, the track at its nodes, and r_se at every timestamp.

    The track is the detector's path through the solar system.
    """

    interpolant: Interpolant
    node_position: Floats
    node_einstein: Floats
    from_sun: Floats
    distance: Floats

    @classmethod
    def along(cls, track: Track, interpolant: Interpolant) -> "ReducedDelay":
        nodes = np.searchsorted(track.gps, interpolant.node_times)
        at_nodes = track.position[:, nodes], track.einstein[nodes]
        return cls(interpolant, *at_nodes, track.from_sun, track.sun_distance)

    def at_nodes(self, ra: float, dec: float) -> Floats:
        return roemer_delay(self.node_position, direction(ra, dec)) + self.node_einstein

    def shapiro(self, ra: float, dec: float) -> Floats:
        s = direction(ra, dec)
        return shapiro_delay(self.from_sun, self.distance, s, IersObserver.conventions)

    def delay(self, ra: float, dec: float) -> Floats:
        return self.interpolant.reconstruct(self.at_nodes(ra, dec)) - self.shapiro(ra, dec)


def explicit_delay(track: Track, ra: float, dec: float) -> Floats:
    """Return the solar-system delay Δτ of Eq. 2 at each timestamp of a track, with no basis."""
    s = direction(ra, dec)
    shapiro = shapiro_delay(track.from_sun, track.sun_distance, s, IersObserver.conventions)
    return roemer_delay(track.position, s) + track.einstein - shapiro
