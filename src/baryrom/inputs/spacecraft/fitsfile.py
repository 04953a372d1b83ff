"""The orbit files of X-ray and gamma-ray missions, which are all geocentric and inertial."""

import re
from typing import IO, Any, NamedTuple

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.inputs.formats.fitsfile import fits_tables
from baryrom.inputs.formats.table import Column, Keywords, Table
from baryrom.inputs.metadata.keywords import calibration, interpret, with_offset
from baryrom.inputs.metadata.places import mission_of, place_of
from baryrom.inputs.metadata.words import Claims
from baryrom.inputs.packed import check_rows
from baryrom.inputs.times.readings import Options
from baryrom.inputs.times.tables import numbers_as_stamps
from baryrom.time.scales import on_scale
from baryrom.time.stamps import NO_REMAINDER, Stamps

# The columns of the position, and those of the velocity.
_LAYOUTS = (
    ("SC_POSITION", "SC_VELOCITY"),  # Fermi
    ("POSITION", "VELOCITY"),  # NuSTAR, Swift
    ("GEI_X GEI_Y GEI_Z", "VX VY VZ"),  # XMM-Newton
    ("POS_X POS_Y POS_Z", "VEL_X VEL_Y VEL_Z"),  # Fermi GBM
    ("X Y Z", "VX VY VZ"),  # NICER, RXTE, IXPE, Chandra
)
_UNIT = re.compile(
    r"(k|kilo)?(?:m|met(?:er|re)s?)( ?/ ?s(?:ec(?:ond)?)?|[ .*]*s(?:\*\*|\^)?\(?-1\)?)?"
)
_MOST_KILOMETRES = 2e6  # beyond this nothing orbits the Earth; and as metres, this is inside it
_FITTED_S, _FITTED_DEGREE = 300.0, 5  # which follow a low orbit to 0.1 m
_MOST_SAMPLES = 10_000_000
# Keywords that name axes or their origin, and the values that mean the ICRS's about the Earth.
_INERTIAL = r"ICR[SF]\d?|FK5|GCR[SF]|(EME|J)?2000(\.0*)?|(ECI|GEI)[ _-]?(J?2000)?"
_FRAME_KEYS = ("RADESYS", "RADECSYS", "EQUINOX", "COORDSYS", "REFFRAME", "FRAME")
_FRAMES = dict.fromkeys(_FRAME_KEYS, _INERTIAL) | dict.fromkeys(("CENTER", "CENTERNAME"), "EARTH")


class FitsOrbit(NamedTuple):
    """One table of an orbit file, in metres and seconds."""

    times: Stamps
    positions: Floats
    velocities: Floats | None
    mission: str  # empty if the file does not say


def read_fits_orbit(stream: IO[bytes]) -> list[FitsOrbit]:
    orbits = []
    for table in fits_tables(stream):
        clock = table.find("TIME") or table.find("START") or table.find("SCLK_UTC")
        for places, speeds in _LAYOUTS:
            if clock and len(clock.values) and all(map(table.find, places.split())):
                orbits.append(_samples(table, clock, places.split(), speeds.split()))
                break
    if not orbits:
        raise ValueError("it has no table of times and positions, as an orbit file has")
    return orbits


def _samples(table: Table, clock: Column, places: list[str], speeds: list[str]) -> FitsOrbit:
    check_rows(len(clock.values), _MOST_SAMPLES)
    _check_frame(clock.keywords)
    states, metres = _vectors(table, places, None)
    if all(map(table.find, speeds)):
        states = np.hstack([states, _vectors(table, speeds, metres)[0]])
    kept = np.isfinite(states).all(axis=1) & states[:, :3].any(axis=1)  # the rest are fillers
    times, states = _times(clock, kept), states[kept]
    if clock.name.upper() == "START" and (stop := table.find("STOP")) and times.size:
        times, states = _to_the_stops(times, _times(stop, kept), states)
    velocities = states[:, 3:] if states.shape[1] > 3 else None
    mission = mission_of(clock.keywords) or clock.keywords.text("TELESCOP").upper()
    return FitsOrbit(Stamps(times, NO_REMAINDER, "TT"), states[:, :3], velocities, mission)


def _check_frame(keywords: Keywords) -> None:
    stated = {key: keywords.text(key) for key in _FRAMES if keywords.text(key)}
    if "EQUINOX" not in stated and re.fullmatch(r"19\d\d\.?\d*", keywords.text("EPOCH")):
        stated["EQUINOX"] = keywords.text("EPOCH")  # its older name
    for key, text in stated.items():
        is_2000 = key == "EQUINOX" and text[:1].isdigit() and keywords.number(key, "EPOCH") == 2000
        if not is_2000 and not re.fullmatch(_FRAMES[key], text.upper()):
            raise ValueError(f"its {key} is {text}: only geocentric J2000 or ICRS axes are read")
    if place_of(keywords).site == "BARYCENTRE":
        raise ValueError("its times have been barycentred: give the orbit file as it was")


def _times(column: Column, kept: Any) -> Floats:
    """In GPS seconds. A mission's file that names no time scale is in TT."""
    claims = interpret(Claims(), column.unit, column.keywords)
    if claims.epoch is None:
        raise ValueError("it has no MJDREF, from which its times would count")
    by_default = not claims.scales and place_of(column.keywords).spacecraft
    values = _stored(column)[kept]
    if not np.isfinite(values).all():
        raise ValueError(f"its column {column.name} has a row with no time")
    try:
        stamps = numbers_as_stamps(values, 0.0, claims, Options(scale="TT" if by_default else None))
    except ValueError as error:
        raise ValueError(f"its column {column.name} {error}") from None
    return on_scale(with_offset(stamps, claims), "TT").seconds


def _stored(column: Column) -> Any:
    """The numbers as they are stored, with NaN for a null."""
    values = column.values[:]
    if values.dtype.kind == "S":  # in a table of text
        return np.strings.replace(values, b"D", b"E").astype(float)
    if column.keywords.text("TNULL"):
        return np.where(values == int(column.keywords.number("TNULL")), np.nan, values)
    return values


def _calibrated(column: Column) -> Floats:
    origin, step = calibration(column.keywords)
    return float(origin) + float(step) * _stored(column).astype(float)


def _vectors(table: Table, names: list[str], metres: float | None) -> tuple[Floats, float]:
    """In SI units, and the metres in their length's unit. For velocities, that of the positions."""
    columns = [column for column in map(table.find, names) if column]
    values = np.column_stack([_calibrated(column) for column in columns])
    units = {(column.keywords.text("TCUNI") or column.unit).lower() for column in columns}
    unit = units.pop()
    match = _UNIT.fullmatch(unit)
    if (
        units
        or values.shape[1:] != (3,)
        or (unit and not (match and bool(match[2]) == bool(metres)))
    ):
        wanted = "m/s or km/s" if metres else "m or km"
        raise ValueError(f"{', '.join(names)} must be three numbers in {wanted}, not in {unit!r}")
    if match:
        metres = 1000.0 if match[1] else 1.0
    elif metres is None:
        metres = 1000.0 if np.nanmax(np.abs(values), initial=0) < _MOST_KILOMETRES else 1.0
    return metres * values, metres


def _to_the_stops(starts: Floats, stops: Floats, states: Floats) -> tuple[Floats, Floats]:
    """A row of Fermi's has the position at START, and serves photons until STOP.

    Where no row starts there, a fit to the last few minutes gives one more sample.
    """
    order = np.argsort(starts, kind="stable")
    starts, stops, states = starts[order], stops[order], states[order]
    ends = (stops < np.append(starts[1:], np.inf) - 1) & (starts < stops) & (stops < starts + 61)
    times, more = [starts], [states]
    for row in np.flatnonzero(ends):
        recent = slice(np.searchsorted(starts, starts[row] - _FITTED_S), row + 1)
        if np.unique(starts[recent] // 20).size > _FITTED_DEGREE + 1:
            since = (starts[recent] - stops[row]) / _FITTED_S
            more.append(np.polyfit(since, states[recent], _FITTED_DEGREE)[-1:])
            times.append(stops[row : row + 1])
    return np.concatenate(times), np.vstack(more)
