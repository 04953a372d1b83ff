"""An orbit file of either kind, told by its first bytes."""

import os
from pathlib import Path

from baryrom.core.arrays import Floats
from baryrom.core.stamps import Stamps
from baryrom.inputs.orbits.fitsfile import read_fits_orbit
from baryrom.inputs.orbits.oem import read_oem
from baryrom.inputs.packed import DAMAGE, head_of, seekable, unpacked


def read_orbit(path: str | os.PathLike[str]) -> tuple[Stamps, Floats, Floats | None, str]:
    """The arguments of a `Trajectory`."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError("an orbit file must be given by its path")
    with Path(path).expanduser().open("rb") as file:
        try:
            stream = unpacked(file)
            if head_of(stream).startswith(b"SIMPLE  ="):
                return *read_fits_orbit(seekable(stream)), "earth"
            return read_oem(stream)
        except DAMAGE as error:
            raise ValueError(f"it is truncated or damaged: {error}") from None
