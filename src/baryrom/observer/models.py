"""Choose an observer from a user's settings."""

import os
from typing import Any

from baryrom.observer.ephemerides import NamedEphemeris, ephemeris_names, find_ephemeris
from baryrom.observer.iers import IersObserver
from baryrom.observer.lal import LalObserver
from baryrom.observer.sites import find_site
from baryrom.observer.track import Observer, parse_units


def make_observer(site: Any, ephemeris: str | os.PathLike[str], units: str, model: str) -> Observer:
    place, bodies, scale = find_site(site), find_ephemeris(ephemeris), parse_units(units)
    match str(model).strip().lower():
        case "iers":
            return IersObserver(place, bodies, scale)
        case "lal" if isinstance(bodies, NamedEphemeris):
            return LalObserver(place, bodies, scale)
        case "lal":
            raise ValueError(
                f'model "lal" cannot read a JPL kernel: pick one of {", ".join(ephemeris_names())}'
            )
    raise ValueError(f'unknown model {model!r}: choose "iers" or "lal"')
