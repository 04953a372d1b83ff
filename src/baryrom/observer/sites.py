"""Where observers stand on the Earth."""

from typing import Any

import numpy as np

Site = tuple[float, float, float]  # ITRS x, y and z in metres

_VIRGO = (4546374.099, 842989.697626, 4378576.96241)
_ET_THIRD_CORNER = (4542405.95075, 835639.650438, 4384075.19902)

# The vertices that LALSuite uses, so that the two agree on what a name means.
SITES: dict[str, Site] = {
    "H1": (-2161414.92636, -3834695.17889, 4600350.22664),
    "L1": (-74276.0447238, -5496283.71971, 3224257.01744),
    "V1": _VIRGO,
    "K1": (-3777336.024, 3484898.411, 3765313.697),
    "G1": (3856309.94926, 666598.956317, 5019641.41725),
    "I1": (1348971.15479, 5857428.26577, 2127569.25209),
    "E0": _ET_THIRD_CORNER,
    "E1": _VIRGO,
    "E2": (4539369.51685, 845074.592488, 4385402.57904),
    "E3": _ET_THIRD_CORNER,
    "GEOCENTRE": (0.0, 0.0, 0.0),
}
_ALIASES = {"GEOCENTER": "GEOCENTRE"}

_HIGHEST_M = 6.5e6  # from the geocentre; the panels' accuracy is set for the Earth's surface


def is_barycentre(site: Any) -> bool:
    return isinstance(site, str) and site.strip().upper() in (
        "BARYCENTRE",
        "BARYCENTER",
        "SSB",
        "@",
    )


def find_site(site: Any) -> Site:
    """The position of a named detector, in any letter case, or of an astropy EarthLocation."""
    if isinstance(site, str):
        name = site.strip().upper()
        if (position := SITES.get(_ALIASES.get(name, name))) is not None:
            return position
    elif hasattr(site, "to_geocentric"):
        xyz = np.array([axis.to_value("m") for axis in site.to_geocentric()], dtype=float)
        if xyz.size != 3 or not np.linalg.norm(xyz) < _HIGHEST_M:
            raise ValueError(f"site must be one place on the Earth, not x, y, z = {xyz.tolist()} m")
        x, y, z = xyz.ravel().tolist()
        return x, y, z
    raise ValueError(
        f"unknown site {site!r}: choose from {', '.join(SITES)}, or give an astropy EarthLocation"
    )
