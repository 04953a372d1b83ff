"""The position, proper motion and distance in a par file."""

import math

import erfa
import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.errors import FileError
from baryrom.core.text import parse_dec, parse_ra
from baryrom.model.dialects import Dialect
from baryrom.model.par import names
from baryrom.model.par.entries import ParFile
from baryrom.model.table import FACTORS, TABLE
from baryrom.model.values import ecliptic_north

_PARTNERS = {"RAJ": "DECJ", "DECJ": "RAJ", "ELONG": "ELAT", "ELAT": "ELONG"}
_MEANINGS = {
    "RAJ": "right ascension",
    "DECJ": "declination",
    "ELONG": "longitude",
    "ELAT": "latitude",
}


def read_place(par: ParFile, dialect: Dialect) -> tuple[dict[str, float], float]:
    """Return a par file's sky parameters in the ICRS, and the tilt of the file's equator.

    The tilt is zero for equatorial coordinates, and the obliquity in radians for ecliptic ones.
    """
    _check_one_pair_of_coordinates(par)
    if "RAJ" in par:
        ra, dec, tilt = par.parsed("RAJ", parse_ra), par.parsed("DECJ", parse_dec), 0.0
    else:
        tilt = _obliquity(par, dialect)
        ra, dec = _from_ecliptic(par, tilt)
    motion = _proper_motion(par, dialect, ra, dec)

    pmra, pmdec = (motion * FACTORS["mas/yr"]).tolist()
    sky = {"ra": ra, "dec": dec, "pmra": pmra, "pmdec": pmdec}
    sky["parallax"] = par.value(TABLE["parallax"])
    try:
        if "POSEPOCH" in par:
            sky["posepoch"] = par.epoch("POSEPOCH")
        elif "PEPOCH" in par:
            par.epoch("PEPOCH")  # which stands for it, so that a fault there counts here
    except FileError:
        if motion.any():  # without which the epoch has no bearing
            raise
    return sky, tilt


def _check_one_pair_of_coordinates(par: ParFile) -> None:
    equatorial = [line for line in ("RAJ", "DECJ") if line in par]
    ecliptic = [line for line in ("ELONG", "ELAT") if line in par]
    if equatorial and ecliptic:
        raise par.error(ecliptic[0], "stands beside equatorial coordinates: keep one pair")
    if not equatorial and not ecliptic:
        raise FileError(par.name, "it has no sky position: give RAJ and DECJ, or ELONG and ELAT")
    for line in equatorial + ecliptic:
        if (partner := _PARTNERS[line]) not in par:
            problem = f"gives a {_MEANINGS[line]}, but there is no {_MEANINGS[partner]} ({partner})"
            raise par.error(line, problem)


def parallax_of_distance(par: ParFile) -> float | None:
    """Return the parallax in radians from DIST, in kiloparsecs; None if DIST is unknown.

    Catalogues leave a mark such as * on that line for an unknown distance.
    """
    if "DIST" not in par or par.first_word("DIST") in ("", "*"):
        return None
    del par.lines["DIST"][1:]  # it may give several estimates
    distance = par.number("DIST")
    return FACTORS["mas"] / distance if distance > 0 else None


def _proper_motion(par: ParFile, dialect: Dialect, ra: float, dec: float) -> Floats:
    """Return a par file's proper motion as μ_α cos δ and μ_δ, in mas a year.

    psrcat may give the motion in ecliptic coordinates and the position in equatorial, or the
    reverse.
    """
    equatorial = [name for name in ("PMRA", "PMDEC") if par.number(name)]
    ecliptic = [name for name in ("PMELONG", "PMELAT") if par.number(name)]
    if not ecliptic:
        return np.array([par.number("PMRA"), par.number("PMDEC")])
    if equatorial:
        problem = f"is not in the same coordinates as {equatorial[0]}: keep one proper motion"
        raise par.error(ecliptic[0], problem)
    angle = ecliptic_north(_obliquity(par, dialect), ra, dec)
    turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    return turn @ [par.number("PMELONG"), par.number("PMELAT")]


def _obliquity(par: ParFile, dialect: Dialect) -> float:
    convention = par.parsed("ECL", str.upper) if "ECL" in par else dialect.obliquity
    if convention not in names.OBLIQUITIES:
        raise par.error("ECL", f"{convention} is not one of {', '.join(names.OBLIQUITIES)}")
    return math.radians(names.OBLIQUITIES[convention] / 3600)


def _from_ecliptic(par: ParFile, tilt: float) -> tuple[float, float]:
    """Return α and δ in radians from a par file's ELONG and ELAT, for the obliquity `tilt`."""
    if abs(par.number("ELAT")) > 90:
        raise par.error("ELAT", f"{par.number('ELAT')} is not a latitude within ±90°")
    rotation = np.array(
        [[1, 0, 0], [0, np.cos(tilt), -np.sin(tilt)], [0, np.sin(tilt), np.cos(tilt)]]
    )
    x, y, z = rotation @ erfa.s2c(
        math.radians(par.number("ELONG")), math.radians(par.number("ELAT"))
    )
    return math.atan2(y, x) % math.tau, math.atan2(z, math.hypot(x, y))
