"""The source's position, as an event list's header has it."""

import math
import re
from typing import NamedTuple

import numpy as np

from baryrom.core.constants import AU_S
from baryrom.core.errors import warn
from baryrom.events.headers import ephemeris_label
from baryrom.inputs.formats.table import Keywords, plain_key
from baryrom.observer.ground.iers import IersObserver
from baryrom.pulsar.source import Source
from baryrom.solar.equations import direction, moving_direction

_OF_THE_SOURCE = (("RA_OBJ", "DEC_OBJ"), ("RA_TARG", "DEC_TARG"))
_OF_THE_FIELD = (("RA_NOM", "DEC_NOM"), ("RA_PNT", "DEC_PNT"))
_CIRCLE = re.compile(r"(?i)circle\(([\d.]+), *([+-]?[\d.]+),.*")  # Fermi's selection
_NOTICEABLE_S = 1e-6


class Position(NamedTuple):
    ra: float  # in radians
    dec: float
    origin: str  # the keywords that gave it


def position_in(keywords: Keywords) -> Position:
    frame, equinox = keywords.text("RADESYS", "RADECSYS"), keywords.text("EQUINOX")
    is_2000 = keywords.number("EQUINOX") == 2000 if equinox[:1].isdigit() else "2000" in equinox
    if frame.upper() not in ("", "ICRS", "FK5") or (equinox and not is_2000):
        raise ValueError(f"its position is in {frame} {equinox}: give --par, or --ra and --dec")
    position = _first_pair(keywords, _OF_THE_SOURCE)
    if position is None:
        position = _first_pair(keywords, _OF_THE_FIELD) or _centre_of_selection(keywords)
        if position is None:
            raise ValueError("its header has no position: give --par, or --ra and --dec")
        message = "is the centre of the field, and an arcsecond from the source costs up to 2.4 ms"
        warn(f"{position.origin} {message}")
    return position


def _first_pair(keywords: Keywords, pairs: tuple[tuple[str, ...], ...]) -> Position | None:
    for pair in pairs:
        if len(pair) == 2 and all(keywords.text(plain_key(key)) for key in pair):
            ra, dec = (keywords.number(plain_key(key), units=("deg", "degrees")) for key in pair)
            return Position(math.radians(ra), math.radians(dec), " and ".join(pair))
    return None


def _centre_of_selection(keywords: Keywords) -> Position | None:
    for number in range(1, 100):
        circle = _CIRCLE.fullmatch(keywords.text(f"DSVAL{number}"))
        if circle and keywords.text(f"DSTYP{number}").upper() == "POS(RA,DEC)":
            ra, dec = (math.radians(float(degrees)) for degrees in circle.groups())
            return Position(ra, dec, f"DSVAL{number}")
    return None


def position_at(source: Source, seconds: float) -> tuple[float, float]:
    """Return the source's α and δ in radians at the time `seconds`, with any proper motion."""
    if source.posepoch is None:
        return source.ra, source.dec
    elapsed = np.array([seconds - source.posepoch])
    motion = source.pmra, source.pmdec, elapsed, IersObserver.conventions
    x, y, z = moving_direction(source.ra, source.dec, *motion)[:, 0]
    return math.atan2(y, x), math.atan2(z, math.hypot(x, y))


def warn_if_barycentred_otherwise(keywords: Keywords, source: Source, seconds: float) -> None:
    """Warn if an event list was barycentred with another position or ephemeris than the source's.

    The header's `keywords` are compared with the source's position at the time `seconds`.
    """
    stated = tuple(keywords.text("TREFDIR").replace(" ", "").split(","))
    position = _first_pair(keywords, (stated, ("RA_NOM", "DEC_NOM"), *_OF_THE_SOURCE))
    problems = []
    if position is None:
        problems.append("for a position that its header does not give")
    else:
        apart = direction(position.ra, position.dec) - direction(*position_at(source, seconds))
        if (angle := float(np.linalg.norm(apart))) * AU_S > _NOTICEABLE_S:
            problems.append(
                f"for a position ({position.origin}) {3600 * math.degrees(angle):.3g}″ from the "
                f"par file's, which can cost {1e3 * angle * AU_S:.3g} ms"
            )
    theirs, ours = keywords.text("PLEPHEM"), ephemeris_label(source.ephemeris)
    if not theirs:
        problems.append("with an ephemeris that its header does not name")
    elif ephemeris_label(theirs) != ours:
        problems.append(f"with the ephemeris {theirs}, and the par file's is {ours}")
    for problem in problems:
        warn(f"the list was barycentred {problem}")
