"""`Trajectory`, and its orbit files: either kind is told by its first bytes."""

import os
from pathlib import Path

from baryrom.core.arrays import Floats
from baryrom.inputs.packed import head_of, unpacked
from baryrom.inputs.spacecraft.fitsfile import read_fits_orbit
from baryrom.inputs.spacecraft.oem import read_oem
from baryrom.observer.spacecraft.samples import Samples
from baryrom.time.stamps import Stamps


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
            trajectory = cls(*_read_samples(path))
        except ValueError as error:
            raise ValueError(f"{path}{'' if str(error).startswith(',') else ': '}{error}") from None
        trajectory.name = os.fspath(path)
        return trajectory


def _read_samples(path: str | os.PathLike[str]) -> tuple[Stamps, Floats, Floats | None, str]:
    """The arguments of a `Trajectory`."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError("an orbit file must be given by its path")
    with Path(path).expanduser().open("rb") as file, unpacked(file) as stream:
        if head_of(stream).startswith(b"SIMPLE  ="):
            return *read_fits_orbit(stream)[0][:3], "earth"
        return read_oem(stream)
