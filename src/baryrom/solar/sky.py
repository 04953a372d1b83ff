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
_LIMITS = {  # on each magnitude, and the same in words
    "dec": (math.pi / 2, "a declination in radians, within ±π/2"),
    "pmra": (_FASTEST_MOTION, "in rad/s and below 100 arcsec a year"),
    "pmdec": (_FASTEST_MOTION, "in rad/s and below 100 arcsec a year"),
    "parallax": (_LARGEST_PARALLAX, "in radians and below 10 arcsec"),
}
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
    One ordinary source takes a short way, without NumPy.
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
        record = _one_record(ra, dec, pmra, pmdec, epoch, inverse_distance, linear, at_barycentre)
        return record, False

    if hasattr(ra, "transform_to"):
        if dec is not None:
            raise ValueError("a SkyCoord stands for both ra and dec: give `out` by keyword")
        others = {"pmra": pmra, "pmdec": pmdec, "posepoch": posepoch, "parallax": parallax}
        return sky_records(conventions, **with_coordinates(ra, others))
    arguments = {
        "ra": ra,
        "dec": dec,
        "pmra": pmra,
        "pmdec": pmdec,
        "posepoch": epoch,
        "parallax": parallax,
    }
    rows, batch = as_rows(as_columns(arguments, warn=warn))
    columns = dict(zip(arguments, rows.T, strict=True))
    for name, (limit, rule) in _LIMITS.items():
        require(name, columns[name], np.abs(columns[name]) <= limit, rule)
    if posepoch is None and (columns["pmra"].any() or columns["pmdec"].any()):
        raise ValueError("a proper motion needs posepoch, the GPS time at which ra and dec hold")

    records = np.empty(len(rows), SKY)
    for name in ("ra", "dec", "pmra", "pmdec", "posepoch"):
        records[name] = columns[name]
    inverse_distances = columns["parallax"] / AU_S
    records["inverse_distance"] = np.where(inverse_distances > least, inverse_distances, 0.0)
    records["linear_angles"], records["at_barycentre"] = linear, at_barycentre
    return records, batch


def with_coordinates(coordinates: Any, others: dict[str, Any]) -> dict[str, Any]:
    """The arguments, with all that an astropy SkyCoord holds: any distance and motion too."""
    icrs = coordinates.transform_to("icrs") if hasattr(coordinates, "frame") else coordinates
    if getattr(icrs, "frame", icrs).name != "icrs":
        raise ValueError("give a SkyCoord, and not a bare frame")
    from_coordinates = {"ra": icrs.ra, "dec": icrs.dec}
    if icrs.distance.unit.is_equivalent("pc"):
        from_coordinates["parallax"] = icrs.distance.parallax
    if "s" in icrs.data.differentials:
        from_coordinates |= {"pmra": icrs.pm_ra_cosdec, "pmdec": icrs.pm_dec}
        if others["posepoch"] is None:
            from_coordinates["posepoch"] = getattr(coordinates, "obstime", None)
    for name in from_coordinates.keys() & {"pmra", "pmdec", "parallax"}:
        if np.any(others[name]):
            raise ValueError(f"{name} is given twice: the SkyCoord has it too")
    return others | from_coordinates
