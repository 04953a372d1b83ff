"""Analytic orbits for spacecraft, and the files that a mission would write."""

from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from baryrom.binary.orbit import solve_kepler
from baryrom.core.arrays import Floats
from baryrom.core.constants import AU_S, LIGHT_SPEED_M_S, SUN_MASS_S

States = tuple[Floats, Floats]  # positions and velocities, each of shape (K, 3), in SI units

NICER_EPOCH_GPS = 1072569616  # 2014-01-01 00:00:00 UTC
_NICER = {
    "TELESCOP": "NICER",
    "TIMESYS": "TT",
    "TIMEREF": "LOCAL",
    "TIMEUNIT": "s",
    "MJDREFI": 56658,
    "MJDREFF": 7.775925925925926e-4,
    "TIMEZERO": 0.0,
}


def kepler_orbit(times: Floats, gravity: float, axis: float, ecc: float, turn: Rotation) -> States:
    """Return positions and velocities on a Kepler ellipse about a mass with GM = `gravity`.

    The first time is at pericentre, and `turn` rotates the ellipse out of the plane z = 0.
    """
    motion, minor = np.sqrt(gravity / axis**3), np.sqrt(1 - ecc**2)
    _, sine, cosine = solve_kepler((times - times[0]) * (motion / (2 * np.pi)), ecc)
    plane = axis * turn.as_matrix()[:, :2].T
    rate = (motion / (1 - ecc * cosine))[:, None]
    positions = np.column_stack([cosine - ecc, minor * sine]) @ plane
    return positions, rate * np.column_stack([-sine, minor * cosine]) @ plane


def low_orbit(times: Floats) -> States:
    """Return positions and velocities in a low Earth orbit, 420 km up and inclined by 51.6°.

    That is the orbit of the space station.
    """
    return kepler_orbit(times, 3.986004e14, 6.798e6, 7e-4, Rotation.from_euler("xz", [0.9, 1.0]))


def lisa_orbit(times: Floats) -> States:
    """Return the positions and velocities of a LISA spacecraft about the Sun.

    It is a corner of a triangle with sides of 2.5 million km, to first order.
    """
    axis, obliquity = AU_S * LIGHT_SPEED_M_S, np.radians(23.4393)
    half_arm = 2.5e9 / (2 * axis)
    turn = Rotation.from_euler("yx", [half_arm, obliquity])
    return kepler_orbit(times, SUN_MASS_S * LIGHT_SPEED_M_S**3, axis, half_arm / np.sqrt(3), turn)


def write_table(
    path: Path, name: str, columns: dict[str, tuple[Floats, str]], **cards: object
) -> None:
    """Write a FITS table of {name: (values, unit)}, with NICER's header as amended by `cards`."""
    from astropy.io import fits
    from astropy.table import Table

    table = fits.table_to_hdu(Table({key: values for key, (values, _) in columns.items()}))
    for key, (_, unit) in columns.items():
        table.columns[key].unit = unit
    table.header.update({k: v for k, v in (_NICER | cards).items() if v is not None}, EXTNAME=name)
    table.writeto(path, overwrite=True)


def write_orbit(path: Path, elapsed: Floats, **cards: object) -> None:
    """Write a low Earth orbit as a FITS file in NICER's format."""
    vectors = np.hstack(low_orbit(elapsed)).T
    units = dict.fromkeys(["X", "Y", "Z"], "m") | dict.fromkeys(["Vx", "Vy", "Vz"], "m/s")
    columns = {name: (row, unit) for row, (name, unit) in zip(vectors, units.items(), strict=True)}
    write_table(path, "ORBIT", {"TIME": (elapsed, "s")} | columns, **cards)
