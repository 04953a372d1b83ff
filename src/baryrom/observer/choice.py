"""Choose an observer from a user's settings."""

import math
import os
from typing import Any, NamedTuple

from baryrom.core.errors import warn
from baryrom.observer.at_barycentre import BarycentreObserver
from baryrom.observer.ephemeris.lookup import find_ephemeris
from baryrom.observer.ephemeris.packaged import NAMES, NamedEphemeris
from baryrom.observer.ground.iers import IersObserver
from baryrom.observer.ground.lal import LalObserver
from baryrom.observer.ground.sites import SITES, Site, find_site, location_of, site_name
from baryrom.observer.spacecraft.orbiters import EarthOrbiter, SolarOrbiter
from baryrom.observer.spacecraft.samples import Samples
from baryrom.observer.track import Observer, parse_units
from baryrom.time.arguments import as_stamps, warn_if_in_days
from baryrom.time.scales import on_scale
from baryrom.time.stamps import Stamps


class _Default(str):
    """A site that the caller did not choose."""


DEFAULT_SITE = _Default("H1")


class Settings(NamedTuple):
    """The arguments of `make_observer` other than the site."""

    ephemeris: str | os.PathLike[str]
    units: str
    model: str
    planets: bool = False
    te405: bool = False


def observe(times: Any, site: Any, settings: Settings) -> tuple[Observer, Stamps]:
    """Return the observer at `site`, and the times as stamps on that observer's time scale.

    Raise unless the observer covers all the times.
    """
    observer = make_observer(site_or_location(site, location_of(times)), **settings._asdict())
    stamps = as_stamps(times, terrestrial=observer.clock == "TT")
    if not len(stamps):
        raise ValueError("gps holds no time stamps")
    if stamps.scale == "TT" and isinstance(observer, BarycentreObserver):
        raise ValueError(
            "times at the barycentre are in TDB or TCB, and these are on a terrestrial scale: "
            "give a Time that scale, or give --time-scale"
        )
    stamps = on_scale(stamps, observer.clock)
    observer.check(stamps.seconds)
    if stamps.scale is None:
        warn_if_in_days("gps", float(stamps.seconds[0]))
    return observer, stamps


def site_or_location(site: Any, location: Site | None) -> Any:
    """Return `site`, or the times' own `location` if the site is only the default.

    Warn if the caller chose a site that differs from the location.
    """
    if location is None:
        return site
    if isinstance(site, _Default):
        return location
    if isinstance(site, Samples) or (
        site_name(site) != "BARYCENTRE" and math.dist(find_site(site), location) > 1
    ):
        warn(f"the times have a location, but the site {site!s:.60} is used")
    return site


def parse_model(model: str) -> str:
    if str(model).strip().lower() not in ("iers", "lal"):
        raise ValueError(f'unknown model {model!r}: choose "iers" or "lal"')
    return model.strip().lower()


def make_observer(
    site: Any,
    ephemeris: str | os.PathLike[str],
    units: str,
    model: str,
    planets: bool = False,
    te405: bool = False,
) -> Observer:
    """Return the observer for a site: on the ground, in space or at the barycentre.

    `planets` asks for the planets' Shapiro delay, and `te405` for the time ephemeris TE405.
    LALSuite's model ignores both.
    """
    units, model = parse_units(units), parse_model(model)
    if site_name(site) == "BARYCENTRE":
        return BarycentreObserver(units)
    if isinstance(site, Samples):
        if model == "lal":
            raise ValueError('model "lal" has no observers in space: use "iers"')
        kind = EarthOrbiter if site.centre == "earth" else SolarOrbiter
        centre, bodies = SITES["GEOCENTRE"], find_ephemeris(ephemeris)
        return kind(centre, bodies, units, planets, te405=te405, trajectory=site)
    place, bodies = find_site(site), find_ephemeris(ephemeris)
    if model == "iers":
        return IersObserver(place, bodies, units, planets, te405=te405)
    if not isinstance(bodies, NamedEphemeris):
        raise ValueError(
            f'model "lal" cannot read a JPL kernel or file: pick one of {", ".join(NAMES)}'
        )
    return LalObserver(place, bodies, units)


def site_label(site: Any, times: Any) -> str:
    """Return the name, or else the coordinates, of the site at which the times are observed."""
    if isinstance(site, _Default) and (location := location_of(times)):
        site = location
    if isinstance(site, Samples):
        return site.name
    if (name := site_name(site)) in (*SITES, "BARYCENTRE"):
        return str(name)
    return "({:.0f}, {:.0f}, {:.0f}) m".format(*find_site(site))
