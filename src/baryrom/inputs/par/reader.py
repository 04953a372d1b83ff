"""From the par files of tempo, tempo2, PINT and LALSuite to a `Source`."""

import math
import os
import warnings
from dataclasses import replace
from decimal import Decimal

import numpy as np

from baryrom.binary.binaries import Binary
from baryrom.core.constants import DAY_S, GPS_EPOCH_MJD, TT_MINUS_GPS_S, YEAR_S
from baryrom.inputs.par import names
from baryrom.inputs.par.entries import ParEntries, ParFileError
from baryrom.inputs.text import parse_dec, parse_number, parse_ra
from baryrom.observer.track import parse_units
from baryrom.pulsar.source import Source
from baryrom.solar.equations import direction, tangents

_MILLIARCSECOND = math.radians(1 / 3.6e6)


def read_par(
    path: str | os.PathLike[str],
    *,
    ephemeris: str | os.PathLike[str] | None = None,
    units: str | None = None,
) -> Source:
    """Read a par file. `ephemeris` and `units` stand in for its EPHEM and UNITS lines.

    Raises:
        ValueError: With the file and line, if the file is malformed or holds a term that would
            change the delays and is not modelled.
    """
    par = ParEntries(path)
    model = _binary_model(par)
    if par.unmodelled:
        first, *others = par.unmodelled
        also = f" (nor are {', '.join(entry.name[:20] for entry in others[:8])})" if others else ""
        raise par.error(
            first,
            f"is not modelled{also} and may change the delays; comment it out to go without it",
        )
    source = replace(_place(par), binary=_binary(par, model) if model else None)
    if ephemeris is None:
        ephemeris = par.parsed("EPHEM", str) if "EPHEM" in par else source.ephemeris
    return replace(
        source, ephemeris=ephemeris, units=_units(par) if units is None else parse_units(units)
    )


def _units(par: ParEntries) -> str:
    if "UNITS" in par:  # tempo2 also calls TCB "SI"
        return par.parsed(
            "UNITS", lambda word: "TCB" if word.upper() == "SI" else parse_units(word)
        )
    old = "TEMPO1" in par or ("EPHVER" in par and par.number("EPHVER") < 5)
    units = "TDB" if old else "TCB"
    warnings.warn(f"{par.path} has no UNITS line: taking {units}, as tempo2 does", stacklevel=3)
    return units


def _barycentric_seconds(text: str) -> float:
    """An MJD as LALSuite counts seconds. An MJD in a double would lose 0.6 µs."""
    mjd = parse_number(text)
    if not 0 < mjd < 1_000_000:
        raise ValueError(f"{text} is not an MJD")
    return float((mjd - GPS_EPOCH_MJD) * int(DAY_S) - Decimal(str(TT_MINUS_GPS_S)))


def _place(par: ParEntries) -> Source:
    """The position, proper motion and parallax, in the ICRS."""
    pairs = [
        pair for pair in (("RAJ", "DECJ"), ("ELONG", "ELAT")) if any(name in par for name in pair)
    ]
    if not pairs:
        raise ParFileError(f"{par.path} has no sky position: give RAJ and DECJ, or ELONG and ELAT")
    if len(pairs) > 1:
        given = "ELONG" if "ELONG" in par else "ELAT"
        raise par.error(given, "stands beside equatorial coordinates: keep one pair")
    kinds = {
        "RAJ": "right ascension",
        "DECJ": "declination",
        "ELONG": "longitude",
        "ELAT": "latitude",
    }
    for given, partner in (pairs[0], pairs[0][::-1]):
        if partner not in par:
            raise par.error(
                given, f"gives a {kinds[given]}, but there is no {kinds[partner]} ({partner})"
            )

    equatorial_motion = np.array([par.number("PMRA"), par.number("PMDEC")])
    ecliptic_motion = np.array([par.number("PMELONG"), par.number("PMELAT")])
    if "RAJ" in par:
        ra, dec, motion = (
            par.parsed("RAJ", parse_ra),
            par.parsed("DECJ", parse_dec),
            equatorial_motion,
        )
        foreign = ("PMELONG", "PMELAT")
    else:
        ra, dec, motion = _from_ecliptic(par, ecliptic_motion)
        foreign = ("PMRA", "PMDEC")
    for name in foreign:
        if par.number(name):
            raise par.error(name, f"is not in the same coordinates as {' and '.join(pairs[0])}")

    epoch_name = next((name for name in ("POSEPOCH", "PEPOCH") if name in par), None)
    posepoch = None
    if motion.any():
        if epoch_name is None:
            moving = next(
                name for name in ("PMRA", "PMDEC", "PMELONG", "PMELAT") if par.number(name)
            )
            raise par.error(moving, "needs POSEPOCH or PEPOCH")
        posepoch = par.parsed(epoch_name, _barycentric_seconds)
    pmra, pmdec = (motion * _MILLIARCSECOND / YEAR_S).tolist()
    return Source(ra, dec, pmra, pmdec, posepoch, par.number("PX") * _MILLIARCSECOND)


def _from_ecliptic(par: ParEntries, motion: np.ndarray) -> tuple[float, float, np.ndarray]:
    convention = par.word("ECL") if "ECL" in par else "DEFAULT"
    if convention not in names.OBLIQUITIES:
        raise par.error("ECL", f"{convention} is not one of {', '.join(names.OBLIQUITIES)}")
    if abs(par.number("ELAT")) > 90:
        raise par.error("ELAT", f"{par.number('ELAT')} is not a latitude within ±90°")
    tilt = math.radians(names.OBLIQUITIES[convention] / 3600)
    rotation = np.array(
        [[1, 0, 0], [0, np.cos(tilt), -np.sin(tilt)], [0, np.sin(tilt), np.cos(tilt)]]
    )
    angles = math.radians(par.number("ELONG")), math.radians(par.number("ELAT"))
    x, y, z = rotation @ direction(*angles)
    ra, dec = math.atan2(y, x) % math.tau, math.atan2(z, math.hypot(x, y))
    return ra, dec, tangents(ra, dec) @ rotation @ (motion @ tangents(*angles))


def _binary_model(par: ParEntries) -> str | None:
    """BT, DD, ELL1 or None, once every orbital term in the file is known to belong to it."""
    model = par.word("BINARY") if "BINARY" in par else None
    if model == "T2":
        model = "ELL1" if any(name in par for name in ("TASC", "EPS1", "EPS2")) else "DD"
    if model is not None and model not in names.BINARY_MODELS:
        raise par.error("BINARY", f"{model} is not modelled: only BT, DD, ELL1 and T2 are")
    for name, entry in par.entries.items():
        if name in names.SKY_AND_SETTINGS or entry.is_off:
            continue
        if model is None:
            raise par.error(name, "is an orbital term, but there is no BINARY line")
        if name in names.ORBITAL - names.BINARY_MODELS[model]:
            raise par.error(
                name, f"is not a term of the {model} model; comment it out to go without it"
            )
    return model


def _binary(par: ParEntries, model: str) -> Binary:
    epoch_name = "TASC" if model == "ELL1" else "T0"
    for choices in (("PB", "FB0"), ("A1",), (epoch_name,)):
        if not any(name in par for name in choices):
            raise par.error("BINARY", f"{model} needs {' or '.join(choices)}")
    for one, other in (("PB", "FB0"), ("PBDOT", "FB1")):
        if par.number(one) and par.number(other):
            raise par.error(other, f"says again what {par.entries[one].name} does: keep one")

    ecc = math.hypot(par.number("EPS1"), par.number("EPS2"))
    period_name = "FB0" if par.number("FB0") or "PB" not in par else "PB"
    for name, holds, rule in (
        (period_name, par.number(period_name) > 0, "must be positive"),
        ("A1", par.number("A1") >= 0, "must not be negative"),
        ("ECC", 0 <= par.number("ECC") < 1, "is not an eccentricity with 0 ≤ e < 1"),
        ("EPS1" if "EPS1" in par else "EPS2", ecc < 1, f"makes the eccentricity {ecc:g}"),
        ("SINI", 0 <= par.number("SINI") <= 1, "must lie within 0 to 1"),
        ("M2", par.number("M2") >= 0, "must not be negative"),
    ):
        if not holds:
            raise par.error(name, f"{par.entries[name].value} {rule}")

    def rate(name: str) -> float:
        """tempo2 takes a magnitude above 1e-7 to be in units of 1e-12."""
        value = par.number(name)
        return value * 1e-12 if abs(value) > 1e-7 else value

    orders = [int(name[2:]) for name in par.entries if names.ORBITAL_FREQUENCY.fullmatch(name)]
    return Binary(
        model=model,
        epoch=par.parsed(epoch_name, _barycentric_seconds),
        period=par.number("PB") * DAY_S if period_name == "PB" else 1 / par.number("FB0"),
        asini=par.number("A1"),
        ecc=par.number("ECC"),
        argp=math.radians(par.number("OM")),
        eps1=par.number("EPS1"),
        eps2=par.number("EPS2"),
        gamma=par.number("GAMMA"),
        companion_mass=par.number("M2"),
        sini=par.number("SINI"),
        pbdot=rate("PBDOT"),
        frequency_derivatives=tuple(
            par.number(f"FB{n + 1}") for n in range(max(orders, default=0))
        ),
        xdot=rate("XDOT"),
        edot=rate("EDOT"),
        omdot=math.radians(par.number("OMDOT")) / YEAR_S,
        eps1dot=rate("EPS1DOT"),
        eps2dot=rate("EPS2DOT"),
    )
