"""Choose an observer from a user's settings."""

import os
from typing import Any

from baryrom.observer.barycentre import BarycentreObserver
from baryrom.observer.ephemerides import find_ephemeris
from baryrom.observer.iers import IersObserver
from baryrom.observer.lal import LalObserver
from baryrom.observer.packaged import NAMES, NamedEphemeris
from baryrom.observer.sites import find_site, is_barycentre
from baryrom.observer.track import Observer, parse_units


def parse_model(model: str) -> str:
    if str(model).strip().lower() not in ("iers", "lal"):
        raise ValueError(f'unknown model {model!r}: choose "iers" or "lal"')
    return model.strip().lower()


def make_observer(
    site: Any, ephemeris: str | os.PathLike[str], units: str, model: str, planets: bool = False
) -> Observer:
    """`planets` asks for their Shapiro delay, which LALSuite's model does not have."""
    units, model = parse_units(units), parse_model(model)
    if is_barycentre(site):
        return BarycentreObserver(units)
    place, bodies = find_site(site), find_ephemeris(ephemeris)
    if model == "iers":
        return IersObserver(place, bodies, units, planets)
    if not isinstance(bodies, NamedEphemeris):
        raise ValueError(f'model "lal" cannot read a JPL kernel: pick one of {", ".join(NAMES)}')
    return LalObserver(place, bodies, units)
