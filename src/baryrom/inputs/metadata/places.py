"""Where a file of any format says that its times were taken, and which site to use for them."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import erfa

from baryrom.core.errors import FileError, warn
from baryrom.inputs.formats.table import Keywords
from baryrom.inputs.metadata.words import claims_of
from baryrom.observer.choice import DEFAULT_SITE, site_or_location
from baryrom.observer.ground.sites import Site, find_site, is_well_known, site_name

SITE_KEYS = tuple(
    "TELESCOP TELESCOPE MISSION OBSERVAT OBSERVATORY SITE IFO SATELLITE SPACECRAFT".split()
)
PART_KEYS = ("DETECTOR", "INSTRUME", "CHANNEL")  # which may name a site, or only a part of one
FRAME_KEYS = ("TRPOS", "TIMEREF", "TREFPOS")
# By the first letters of those. The standard's others, such as HELIOCENTER, are refused.
_FRAMES = {"LOC": "", "TOP": "", "GEO": "GEOCENTRE", "SOL": "BARYCENTRE", "BAR": "BARYCENTRE"}
_CARTESIAN = (("OBSGEOX", "OBSGEOY", "OBSGEOZ"), ("ANTX", "ANTY", "ANTZ"))
_GEODETIC = (  # east longitude, latitude and height
    ("OBSGEOL", "OBSGEOB", "OBSGEOH"),
    ("GEOLON", "GEOLAT", "ALTITUDE"),
    ("GEOLON", "GEOLAT", "GEOALT"),
)
# Any of these locates a site. The last ones follow no standard, so their signs are not known.
LOCATION_KEYS = (
    *("OBSGEOX", "OBSGEOY", "OBSGEOZ", "OBSGEOL", "OBSGEOB", "OBSGEOH", "GEOLON", "GEOLAT"),
    *("SITELONG", "SITELAT", "LONGITUD", "LONGITUDE", "LATITUDE", "LONGOBS", "OBSLONG"),
)
_LOCATION_UNITS = ("m", "metres", "meters", "deg", "degree", "degrees")
_MISSIONS = {
    name: name
    for name in "NICER XTE NUSTAR FERMI SWIFT IXPE XMM CHANDRA ASTROSAT HXMT SUZAKU HITOMI XRISM "
    "INTEGRAL ROSAT ASCA AGILE SRG MAXI GECAM SVOM TESS KEPLER K2 HST JWST SAX EP".split()
} | {"RXTE": "XTE", "GLAST": "FERMI", "AXAF": "CHANDRA", "EROSITA": "SRG"}


@dataclass(frozen=True)
class Place:
    """What a file says of where its times were taken."""

    site: Site | str | None = None  # a position, or a known name
    moved: bool = False  # the times have been moved to that site, the geocentre or the barycentre
    spacecraft: bool = False
    unlocated: str = ""  # what shows that there is a site, if the file does not locate it


def site_in(text: str) -> str:
    """Return the standard name of the site or spacecraft that a keyword's value names, or ""."""
    name = re.split(r" *[:(]", text)[0]  # as in L1:STRAIN or Parkes (repointed)
    if len(name) > 1 and not name.isdigit() and is_well_known(name):
        return str(site_name(name))
    words = re.findall(r"[^\W_]+", name.upper())  # as in XMM-Newton or Fermi/LAT
    return next((_MISSIONS[word] for word in words if word in _MISSIONS and len(words) < 3), "")


def mission_of(keywords: Keywords) -> str:
    """Return the standard name of the known spacecraft that the keywords name, or ""."""
    names = (site_in(keywords.text(key)) for key in SITE_KEYS)
    return next((name for name in names if name in _MISSIONS), "")


def place_of(keywords: Keywords, heading: str = "", names: Collection[str] = ()) -> Place:
    """Return where a file's times were taken, by its keywords and its time column's heading.

    `names` are the values in a column of sites.
    """
    frame = _frame(keywords)
    if claims_of(heading).barycentric or keywords.family("BJDREF", "BJDREFI"):
        frame = "BARYCENTRE"
    if frame:
        return Place(frame, moved=True)
    assigned = keywords.text("TASSIGN").upper()
    if mission_of(keywords) or keywords.text("OBSORBIT") or assigned.startswith(("SAT", "SPACE")):
        return Place(spacecraft=True)
    if location := _location(keywords):
        return Place(location)
    if located := keywords.family(*LOCATION_KEYS):
        return Place(unlocated=f"it has {', '.join(located)}, which do not fix a position")
    return _named_place(keywords, heading, names)


def _frame(keywords: Keywords) -> str:
    """Return GEOCENTRE or BARYCENTRE if the keywords say the times were moved there, or else ""."""
    stated = keywords.family(*FRAME_KEYS)
    for text in stated.values():
        if text.upper()[:3] not in _FRAMES:
            raise ValueError(f"its times are referred to {text}, which is not modelled")
    frames = [_FRAMES[text.upper()[:3]] for text in stated.values()]
    if len(set(frames)) > 1:
        both = " and ".join(f"{key} = {text}" for key, text in stated.items())
        if all(frames) or not frames[0]:
            raise ValueError(f"it has {both}, which contradict each other")
        warn(f"the file's header has {both}: the first is taken")
    return frames[0] if frames else ""


def _location(keywords: Keywords) -> Site | None:
    for keys in (*_CARTESIAN, *_GEODETIC):
        if all(map(keywords.text, keys)):
            numbers = [float(keywords.number(key, units=_LOCATION_UNITS)) for key in keys]
            if keys in _CARTESIAN:
                return find_site(numbers)
            longitude, latitude, height = numbers
            if abs(latitude) > 90:
                raise ValueError(f"its {keys[1]}, {latitude}, is not a latitude")
            angles = math.radians(longitude), math.radians(latitude)
            return find_site(erfa.gd2gc(erfa.WGS84, *angles, height))
    return None


def _named_place(keywords: Keywords, heading: str, names: Collection[str]) -> Place:
    named = [*names, *filter(None, map(keywords.text, SITE_KEYS))]
    parts = [part for part in map(keywords.text, PART_KEYS) if part and not part.isdigit()]
    known = set(map(site_in, named + parts)) - {"", *_MISSIONS}
    if "geocent" in heading.lower():
        return Place("GEOCENTRE")
    if len(known) == 1 and all(map(is_well_known, names)):
        return Place(known.pop())
    if named or known:
        return Place(unlocated=f"it names {', '.join(sorted({*named, *known})[:5])}")
    if keywords.text("TIMEREF") or keywords.text("EXTNAME").upper() == "EVENTS":
        return Place(unlocated="its times are an observatory's own")
    return Place()


def choose_site(place: Place, site: Any, name: str) -> Any:
    """Return the site to use for the file `name`, from the file's `place` and --site (or None).

    The default, H1, is used only if neither gives a site.
    """
    if place.moved:
        if site is not None and site_name(site) != place.site:
            where = str(place.site).lower()
            warn(f"the times in {name} are already at the {where}, so --site is not used")
        return str(place.site).lower()
    if place.spacecraft and (site is None or isinstance(site, str)):
        raise FileError(name, "its times are a spacecraft's: give its orbit file as --site")
    if site is not None:
        if isinstance(place.site, str) and site_name(site) != place.site:
            warn(f"{name} names {place.site}, but the site {site} is used")
        return site_or_location(site, place.site if isinstance(place.site, tuple) else None)
    if place.unlocated:
        raise FileError(name, f"it has its own site ({place.unlocated}): say which with --site")
    return place.site or DEFAULT_SITE
