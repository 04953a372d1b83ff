"""Where observers stand on the Earth."""

import difflib
import re
import unicodedata
from typing import Any

import numpy as np

from baryrom.core.checks import as_floats

Site = tuple[float, float, float]  # ITRS x, y and z in metres

_HANFORD = (-2161414.92636, -3834695.17889, 4600350.22664)
_VIRGO = (4546374.099, 842989.697626, 4378576.96241)
_ET_THIRD_CORNER = (4542405.95075, 835639.650438, 4384075.19902)

# The vertices that LALSuite uses, so that the two agree on what a name means.
DETECTORS: dict[str, Site] = {
    "H1": _HANFORD,
    "H2": _HANFORD,
    "L1": (-74276.0447238, -5496283.71971, 3224257.01744),
    "V1": _VIRGO,
    "K1": (-3777336.024, 3484898.411, 3765313.697),
    "G1": (3856309.94926, 666598.956317, 5019641.41725),
    "T1": (-3946408.99111, 3366259.02802, 3699150.69233),
    "I1": (1348971.15479, 5857428.26577, 2127569.25209),
    "E0": _ET_THIRD_CORNER,
    "E1": _VIRGO,
    "E2": (4539369.51685, 845074.592488, 4385402.57904),
    "E3": _ET_THIRD_CORNER,
}
# And the positions that PINT 1.1.8 uses.
TELESCOPES: dict[str, Site] = {
    "GBT": (882589.289, -4924872.368, 3943729.418),
    "ARECIBO": (2390487.08, -5564731.357, 1994720.633),
    "PARKES": (-4554231.5, 2816759.1, -3454036.3),
    "JODRELL": (3822625.769, -154105.255, 5086486.256),
    "EFFELSBERG": (4033947.146, 486990.898, 4900431.067),
    "NANCAY": (4324165.81, 165927.11, 4670132.83),
    "WSRT": (3828445.659, 445223.6, 5064921.5677),
    "SRT": (4865182.766, 791922.689, 4035137.174),
    "MEERKAT": (5109360.133, 2006852.586, -3238948.127),
    "FAST": (-1668557.0, 5506838.0, 2744934.0),
    "GMRT": (1657059.36, 5797913.14, 2073026.71),
    "CHIME": (-2059166.313, -3621302.972, 4814304.113),
    "VLA": (-1601192.0, -5041981.4, 3554871.4),
    "LOFAR": (3826577.462, 461022.624, 5064892.526),
    "MWA": (-2559454.08, 5095372.14, -2849057.18),
    "HESS": (5622462.3793, 1665449.2317, -2505096.8054),
    "MAGIC": (5326878.7967, -1719509.5201, 3051884.5175),
}
SITES: dict[str, Site] = DETECTORS | TELESCOPES | {"GEOCENTRE": (0.0, 0.0, 0.0)}

# Other names, without spaces or stops. Those of one character are tempo's codes.
ALIASES = {
    alias: name
    for name, aliases in {
        "H1": "LHO HANFORD LIGOHANFORD",
        "L1": "LLO LIVINGSTON LIGOLIVINGSTON",
        "V1": "VIRGO",
        "K1": "KAGRA",
        "G1": "GEO600",
        "T1": "TAMA TAMA300",
        "I1": "LIGOINDIA",
        "GBT": "GREENBANK GB 1",
        "ARECIBO": "AO 3",
        "PARKES": "MURRIYANG PKS PK 7",
        "JODRELL": "JODRELLBANK LOVELL JB 8",
        "EFFELSBERG": "EFF EF G",
        "NANCAY": "NRT NCY NC F NCYOBS NUPPI W",
        "WSRT": "WESTERBORK WS WE I",
        "SRT": "SARDINIA SR Z",
        "MEERKAT": "MK M",
        "FAST": "FA K",
        "GMRT": "UGMRT GM R",
        "CHIME": "CH Y",
        "VLA": "JVLA VL 6",
        "LOFAR": "LF T",
        "MWA": "MW U",
        "GEOCENTRE": "GEOCENTER COE 0",
        "BARYCENTRE": "BARYCENTER SSB BAT @",
    }.items()
    for alias in aliases.split()
}

_LOWEST_M, _HIGHEST_M = 6.3e6, 6.5e6  # from the geocentre; the panels are sized for the surface


def site_name(site: Any) -> str | None:
    """The standard form of a name, in any letter case and with any accents, spaces or stops."""
    if not isinstance(site, str):
        return None
    name = re.sub(r"[\s._\u0300-\u036f-]", "", unicodedata.normalize("NFKD", site)).upper()
    return ALIASES.get(name, name)


def is_site(name: str) -> bool:
    return site_name(name) in (*SITES, "BARYCENTRE")


def find_site(site: Any) -> Site:
    """From a name, x, y and z in metres, an astropy EarthLocation or a LALSuite detector."""
    if (name := site_name(site)) in SITES:
        return SITES[name]
    if hasattr(site, "to_geocentric"):
        return _on_earth([axis.to_value("m") for axis in site.to_geocentric()], lowest=0.0)
    if hasattr(site, "frDetector"):
        return _on_earth(site.location)
    if isinstance(site, str) and site.count(",") == 2:
        try:
            site = [float(part) for part in site.replace("−", "-").strip("()[] ").split(",")]
        except ValueError:
            raise ValueError(f"site {site!r} is not three numbers X,Y,Z in metres") from None
    if isinstance(site, list | tuple | np.ndarray):
        return _on_earth(as_floats("site", site, "m"))
    known = [*SITES, "BARYCENTRE", *(alias for alias in ALIASES if len(alias) > 2)]
    guesses = difflib.get_close_matches(name or "", known, n=1)
    raise ValueError(
        f"unknown site {site!r:.80}"
        + "".join(f" (did you mean {guess}?)" for guess in guesses)
        + f": choose from {', '.join(SITES)}, BARYCENTRE; or give X,Y,Z in metres"
    )


def location_of(times: Any) -> Site | None:
    """That of an astropy Time, or of a list of them, if it has one."""
    several = isinstance(times, list | tuple) and times and hasattr(times[0], "jd1")
    locations = [getattr(time, "location", None) for time in (times if several else [times])]
    places: set[Site] = set()
    for location in locations:
        if location is not None:  # it may be an array of locations
            places.update(find_site(place) for place in np.unique(location))
    if len(places) > 1:
        raise ValueError("the times have several locations: take those of one site at a time")
    return next(iter(places), None)


def _on_earth(place: Any, lowest: float = _LOWEST_M) -> Site:
    xyz = np.array(place, dtype=float).ravel()
    if xyz.size != 3 or not (lowest <= np.linalg.norm(xyz) < _HIGHEST_M or not xyz.any()):
        raise ValueError(
            f"site must be one place on the Earth, as x, y and z in metres, not {xyz[:6].tolist()}"
        )
    x, y, z = xyz.tolist()
    return x, y, z
