"""`Trajectory`, and its orbit files: either kind is told by its first bytes."""

import os
from pathlib import Path

import numpy as np

from baryrom.inputs.packed import head_of, unpacked
from baryrom.inputs.spacecraft.fitsfile import FitsOrbit, read_fits_orbit
from baryrom.inputs.spacecraft.oem import read_oem
from baryrom.observer.spacecraft.samples import Samples, Segment
from baryrom.time.stamps import NO_REMAINDER, Stamps


class Trajectory(Samples):
    """A spacecraft's path, which serves as a `site`.

    Args:
        times: K times, of any kind that `Barycenter` takes. Bare numbers are on the stamps' clock.
        positions: Shape (K, 3), in metres along the ICRS axes.
        velocities: The same in metres a second, if they are known.
        centre: "earth", about which the stamps are terrestrial time; or "sun" or "barycentre",
            about which they are TDB or TCB, and there is no Einstein delay.
    """

    missions: frozenset[str] = frozenset()

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Trajectory":
        """From a mission's FITS orbit file or a CCSDS OEM file, which may be compressed."""
        try:
            segments, centre, missions = _read_file(path)
            trajectory = cls._from_segments(segments, centre)
        except ValueError as error:
            raise ValueError(f"{path}{'' if str(error).startswith(',') else ': '}{error}") from None
        trajectory.name, trajectory.missions = os.fspath(path), missions
        return trajectory


def _read_file(path: str | os.PathLike[str]) -> tuple[list[Segment], str, frozenset[str]]:
    """The segments, their centre, and any missions that the file names."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError("an orbit file must be given by its path")
    with Path(path).expanduser().open("rb") as file, unpacked(file) as stream:
        if not head_of(stream).startswith(b"SIMPLE  ="):
            return *read_oem(stream), frozenset()
        tables = read_fits_orbit(stream)
    return _as_segments(tables), "earth", frozenset(table.mission for table in tables) - {""}


def _as_segments(tables: list[FitsOrbit]) -> list[Segment]:
    """Tables that follow on from one another are one segment, so the step between them is served.

    A table that overlaps those before it starts a new one.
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
    """It has velocities only if all the tables have them."""
    seconds = np.concatenate([table.times.seconds for table in tables])
    velocities = [table.velocities for table in tables if table.velocities is not None]
    return Segment(
        Stamps(seconds, NO_REMAINDER, tables[0].times.scale),
        np.vstack([table.positions for table in tables]),
        np.vstack(velocities) if len(velocities) == len(tables) else None,
    )
