"""Sky positions, laid out for the kernels."""

from typing import Any

import numpy as np

from baryrom.core.arrays import Records
from baryrom.core.constants import AU_S, Conventions
from baryrom.kernels.compiler import packer
from baryrom.kernels.solar_terms import SKY
from baryrom.model.table import TABLE
from baryrom.model.values import Values, any_nonzero, records_of

SKY_NAMES = frozenset(name for name, row in TABLE.items() if row.part == "sky")
_one_record, _sky_records = packer(SKY), records_of(SKY)


def sky_records(
    conventions: Conventions, values: Values, rows: int | None = None, at_barycentre: bool = False
) -> Records:
    """Return the kernels' SKY records of a source's position, proper motion and parallax.

    `rows` is the size of a batch, or None. With `at_barycentre`, the proper motion goes by
    barycentric time.
    """
    inverse_distance = values.get("parallax", 0.0) / AU_S
    is_near = inverse_distance > conventions.least_inverse_distance
    fields = {  # all of them, in their order
        "ra": values["ra"],
        "dec": values["dec"],
        "pmra": values.get("pmra", 0.0),
        "pmdec": values.get("pmdec", 0.0),
        "posepoch": values.get("posepoch", 0.0),
        "inverse_distance": inverse_distance * is_near,
        "linear_angles": conventions.linear_angles,
        "at_barycentre": at_barycentre,
    }
    return _one_record(*fields.values()) if rows is None else _sky_records(fields, rows)


def require_posepoch(values: Values) -> None:
    if "posepoch" in values:
        return
    for name in ("pmra", "pmdec"):
        if name in values and any_nonzero(values[name]):
            raise ValueError(f"{name} needs posepoch, the GPS time at which ra and dec hold")


def without_skycoord(arguments: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments, with an astropy SkyCoord in `ra` replaced by all that it holds."""
    coordinates: Any = arguments.get("ra")
    if not hasattr(coordinates, "transform_to"):
        return arguments
    if arguments.get("dec") is not None:
        raise ValueError("a SkyCoord stands for both ra and dec: give any `out` by keyword")
    icrs: Any = coordinates.transform_to("icrs") if hasattr(coordinates, "frame") else coordinates
    if getattr(icrs, "frame", icrs).name != "icrs":
        raise ValueError("give a SkyCoord, and not a bare frame")
    held = {"ra": icrs.ra, "dec": icrs.dec}
    if icrs.distance.unit.is_equivalent("pc"):
        held["parallax"] = icrs.distance.parallax
    if "s" in icrs.data.differentials:
        held |= {"pmra": icrs.pm_ra_cosdec, "pmdec": icrs.pm_dec}
        obstime = getattr(coordinates, "obstime", None)
        if arguments.get("posepoch") is None and obstime is not None:
            held["posepoch"] = obstime
    for name in held.keys() & {"pmra", "pmdec", "parallax"}:
        if np.any(arguments.get(name)):
            raise ValueError(f"{name} is given twice: the SkyCoord has it too")
    return arguments | held
