"""`Trajectory`, read from FITS or OEM orbit files, which are told apart by their first bytes."""

import os

import numpy as np

from baryrom.core.errors import blaming_file, warn
from baryrom.inputs.formats.fitsfile import SIGNATURE
from baryrom.inputs.formats.table import Keywords
from baryrom.inputs.metadata.places import mission_of
from baryrom.inputs.packed import head_of, open_unpacked
from baryrom.inputs.spacecraft.fitsfile import FitsOrbit, read_fits_orbit
from baryrom.inputs.spacecraft.oem import read_oem
from baryrom.observer.spacecraft.samples import Samples, Segment
from baryrom.time.stamps import NO_REMAINDER, Stamps


class Trajectory(Samples):
    """A spacecraft's path, which serves as a `site`.

    Make one as `Trajectory(times, positions, velocities=None, centre="earth")`, or with `read`.

    Args:
        times: K times, of any kind that `Barycenter` takes. Bare numbers are on the same clock as
            the timestamps.
        positions: Shape (K, 3), in metres along the ICRS axes.
        velocities: The same in metres a second, if they are known.
        centre: "earth", about which the stamps are terrestrial time; or "sun" or "barycentre",
            about which they are TDB or TCB, and there is no Einstein delay.

    Examples:
        >>> import numpy as np
        >>> from baryrom import Barycenter, Trajectory
        >>> gps = 1167264018 + 30.0 * np.arange(400)
        >>> angle = 2 * np.pi * (gps - gps[0]) / 5580
        >>> positions = 6.8e6 * np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])
        >>> bary = Barycenter(gps[0] + 7.3, site=Trajectory(gps, positions))
        >>> print(bary.delay(1.0, 0.5).round(6))
        [398.436958]
    """

    missions: frozenset[str] = frozenset()

    @classmethod
    def read(cls, path: str | os.PathLike[str], *more: str | os.PathLike[str]) -> "Trajectory":
        """Read a trajectory from a mission's FITS orbit files or from CCSDS OEM files.

        The files may be compressed. Several are joined: they may come in any order, and may
        overlap.
        """
        tables: list[FitsOrbit] = []
        segments: list[Segment] = []
        centres = set()
        for file in (path, *more):
            if not isinstance(file, str | os.PathLike):
                raise ValueError(f"an orbit file must be given by its path, not {file!r:.60}")
            with open_unpacked(file) as stream:
                if head_of(stream).startswith(SIGNATURE):
                    tables += read_fits_orbit(stream)
                    centres.add("earth")
                else:
                    own, centre = read_oem(stream, os.fspath(file))
                    segments += own
                    centres.add(centre)
        name = " + ".join(os.fspath(file) for file in (path, *more))
        with blaming_file(name):
            if len(centres) > 1:
                raise ValueError(f"the orbits are about the {' and the '.join(sorted(centres))}")
            if tables:
                segments += _as_segments(tables)
            trajectory = cls._from_segments(segments, centres.pop())
        trajectory.name = name
        trajectory.missions = frozenset(table.mission for table in tables) - {""}
        return trajectory


def warn_of_another_mission(trajectory: Trajectory, keywords: Keywords, name: str) -> None:
    mission = mission_of(keywords) or keywords.text("TELESCOP").upper()
    if mission and (others := trajectory.missions - {mission}):
        warn(f"{name} is from {mission}, but the orbit in {trajectory} is from {min(others)}")


def _as_segments(tables: list[FitsOrbit]) -> list[Segment]:
    """Join FITS orbit tables into segments of a trajectory.

    Tables that follow on from one another are one segment, so the step between them is served. A
    table that overlaps those before it starts a new segment.
    """
    filled = [table for table in tables if len(table.times)]
    if not filled:
        raise ValueError("none of its rows holds a position")
    series: list[list[FitsOrbit]] = []
    for table in sorted(filled, key=lambda table: table.times.seconds.min()):
        latest = max(series, key=_end, default=None)
        if latest and _end(latest) <= table.times.seconds.min():
            latest.append(table)
        else:
            series.append([table])
    return [_concatenated(consecutive) for consecutive in series]


def _end(consecutive: list[FitsOrbit]) -> float:
    return float(consecutive[-1].times.seconds.max())


def _concatenated(tables: list[FitsOrbit]) -> Segment:
    """Join consecutive orbit tables into one segment, with velocities only if all have them."""
    seconds = np.concatenate([table.times.seconds for table in tables])
    velocities = [table.velocities for table in tables if table.velocities is not None]
    return Segment(
        Stamps(seconds, NO_REMAINDER, tables[0].times.scale),
        np.vstack([table.positions for table in tables]),
        np.vstack(velocities) if len(velocities) == len(tables) else None,
    )
