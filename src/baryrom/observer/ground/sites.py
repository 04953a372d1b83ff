"""Where observers stand on the Earth, from the table in sites.csv."""

import csv
import difflib
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from baryrom.core.checks import as_floats

Site = tuple[float, float, float]  # ITRS x, y and z in metres


@dataclass(frozen=True)
class Station:
    """A row of sites.csv. Detectors have LALSuite's positions; other sites, PINT's or tempo2's."""

    kind: str  # detector, telescope or centre; or station, which a file of times cannot name
    position: Site
    names: tuple[str, ...]  # for `site=`, with the standard one first
    pint: tuple[str, ...]  # further names, which mean this place as a TZRSITE of PINT or tempo
    tempo2: tuple[str, ...]  # and as one of tempo2


def _read_stations() -> list[Station]:
    _, *rows = csv.reader(Path(__file__).with_suffix(".csv").read_text("ascii").splitlines())
    return [
        Station(kind, (float(x), float(y), float(z)), *(tuple(each.split()) for each in names))
        for kind, x, y, z, *names in rows
    ]


def _bare(name: str) -> str:
    """Return a name in capitals, without accents, spaces or stops."""
    return re.sub(r"[\s._\u0300-\u036f-]", "", unicodedata.normalize("NFKD", name)).upper()


STATIONS = _read_stations()
SITES = {each.names[0]: each.position for each in STATIONS if each.names}
# Many other names are ordinary words too, such as MOST, LEAP and AXIS.
WELL_KNOWN = [each.names[0] for each in STATIONS if each.kind != "station"]
_STANDARD_NAMES = {_bare(name): each.names[0] for each in STATIONS for name in each.names}
_STANDARD_NAMES |= dict.fromkeys(["BARYCENTRE", "BARYCENTER", "SSB", "BAT", "@"], "BARYCENTRE")

_LOWEST_M, _HIGHEST_M = 6.3e6, 6.5e6  # from the geocentre; the panels are sized for the surface


def site_name(site: Any) -> str | None:
    """Return the standard form of a site's name, or None if the site is not given by a name."""
    return _STANDARD_NAMES.get(name := _bare(site), name) if isinstance(site, str) else None


def is_well_known(name: str) -> bool:
    """Return whether a word in a file of times counts as the name of a site."""
    return site_name(name) in (*WELL_KNOWN, "BARYCENTRE")


def station_in_dialect(word: str, dialect: str) -> Station | None:
    """Return the place that a par file's TZRSITE names, or None if it names none on the Earth.

    The dialect's own meaning comes first, then the usual one, and then the other dialect's.
    """
    pint = [each for each in STATIONS if word.upper() in each.pint]
    tempo2 = [each for each in STATIONS if word.upper() in each.tempo2]
    usual = [each for each in STATIONS if site_name(word) in each.names]
    return next(iter(tempo2 + usual + pint if dialect == "tempo2" else pint + usual + tempo2), None)


def find_site(site: Any) -> Site:
    """Return a site's ITRS position in metres.

    The site may be a name, x, y and z in metres, an EarthLocation or a `lal.Detector`.
    """
    if (name := site_name(site)) in SITES:
        return SITES[name]
    if isinstance(site, Station):
        return site.position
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
    guesses = difflib.get_close_matches(name or "", [n for n in _STANDARD_NAMES if n[2:]], n=1)
    raise ValueError(
        f"unknown site {site!r:.80}"
        + "".join(f" (did you mean {guess}?)" for guess in guesses)
        + f": choose from {', '.join(WELL_KNOWN)}, BARYCENTRE or the other sites of PINT and "
        "tempo2; or give X,Y,Z in metres"
    )


def location_of(times: Any) -> Site | None:
    """Return the ITRS location in metres of an astropy Time or a list of them, or else None."""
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
