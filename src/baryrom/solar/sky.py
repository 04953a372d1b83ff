"""Sky positions, checked and laid out for the kernels."""

import math
from typing import Any

import numpy as np

from baryrom.core.arrays import Records
from baryrom.core.checks import are_plain, require
from baryrom.core.constants import AU_S, YEAR_S, Conventions
from baryrom.kernels.compiler import packer
from baryrom.kernels.solar_terms import SKY
from baryrom.parameters.columns import as_columns, as_rows
from baryrom.parameters.doubts import WIDEST_ANGLE, is_usual_time

# Ten times those of any known star, and far below a value in milliarcseconds given by mistake.
_FASTEST_MOTION = math.radians(100 / 3600) / YEAR_S
_LARGEST_PARALLAX = math.radians(10 / 3600)
_one_record = packer(SKY)


def sky_records(
    conventions: Conventions,
    ra: Any,
    dec: Any,
    pmra: Any,
    pmdec: Any,
    posepoch: Any,
    parallax: Any,
    at_barycentre: bool = False,
    warn: bool = True,
) -> tuple[Records, bool]:
    """The kernels' records, and whether they are a batch.

    `at_barycentre` moves the source to the barycentric time. `warn` is for doubtful arguments.
    """
    least, linear = conventions.least_inverse_distance, conventions.linear_angles
    epoch = 0.0 if posepoch is None else posepoch
    if (
        are_plain(ra, dec, pmra, pmdec, epoch, parallax)
        and abs(ra) <= WIDEST_ANGLE
        and (epoch == 0 or (math.isfinite(epoch) and is_usual_time(epoch)))
        and abs(dec) <= math.pi / 2
        and abs(parallax) <= _LARGEST_PARALLAX
        and abs(pmra) + abs(pmdec) <= (0.0 if posepoch is None else _FASTEST_MOTION)
    ):
        inverse_distance = parallax / AU_S if parallax / AU_S > least else 0.0
        return _one_record(
            ra, dec, pmra, pmdec, epoch, inverse_distance, linear, at_barycentre
        ), False

    if hasattr(ra, "transform_to"):
        if dec is not None:
            raise ValueError("a SkyCoord stands for both ra and dec: give `out` by keyword")
        given = {"pmra": pmra, "pmdec": pmdec, "posepoch": posepoch, "parallax": parallax}
        return sky_records(conventions, **with_coordinates(ra, given))
    arguments = {
        "ra": ra,
        "dec": dec,
        "pmra": pmra,
        "pmdec": pmdec,
        "posepoch": epoch,
        "parallax": parallax,
    }
    rows, batch = as_rows(as_columns(arguments, warn=warn))
    for name, column, limit, rule in (
        ("dec", 1, math.pi / 2, "a declination in radians, within ±π/2"),
        ("pmra", 2, _FASTEST_MOTION, "in rad/s and below 100 arcsec a year"),
        ("pmdec", 3, _FASTEST_MOTION, "in rad/s and below 100 arcsec a year"),
        ("parallax", 5, _LARGEST_PARALLAX, "in radians and below 10 arcsec"),
    ):
        require(name, rows[:, column], np.abs(rows[:, column]) <= limit, rule)
    if posepoch is None and rows[:, 2:4].any():
        raise ValueError("a proper motion needs posepoch, the GPS time at which ra and dec hold")
    rows[:, 5] = np.where(rows[:, 5] / AU_S > least, rows[:, 5] / AU_S, 0.0)
    switches = np.full((len(rows), 2), [linear, at_barycentre])
    return np.column_stack([rows, switches]).view(SKY)[:, 0], batch


def with_coordinates(coordinates: Any, given: dict[str, Any]) -> dict[str, Any]:
    """The arguments, with all that an astropy SkyCoord holds: any distance and motion too."""
    icrs = coordinates.transform_to("icrs") if hasattr(coordinates, "frame") else coordinates
    if getattr(icrs, "frame", icrs).name != "icrs":
        raise ValueError("give a SkyCoord, and not a bare frame")
    held = {"ra": icrs.ra, "dec": icrs.dec}
    if icrs.distance.unit.is_equivalent("pc"):
        held["parallax"] = icrs.distance.parallax
    if "s" in icrs.data.differentials:
        held |= {"pmra": icrs.pm_ra_cosdec, "pmdec": icrs.pm_dec}
        if given["posepoch"] is None:
            held["posepoch"] = getattr(coordinates, "obstime", None)
    for name in held.keys() & {"pmra", "pmdec", "parallax"}:
        if np.any(given[name]):
            raise ValueError(f"{name} is given twice: the SkyCoord has it too")
    return given | held
