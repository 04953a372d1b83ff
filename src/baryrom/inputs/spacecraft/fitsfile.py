"""The orbit files of X-ray and gamma-ray missions, which are all geocentric and inertial."""

import re
from typing import IO, Any, NamedTuple

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.inputs.clock.clock import Options, clock_for, require_of_each_row
from baryrom.inputs.formats.fitsfile import fits_tables
from baryrom.inputs.formats.table import Column, Keywords, Table
from baryrom.inputs.metadata.keywords import header_of
from baryrom.inputs.metadata.places import mission_of, place_of
from baryrom.inputs.packed import check_rows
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
    r"(?P<kilo>k|kilo)?(?:m|met(?:er|re)s?)"  # m, km, kilometres
    r"(?P<per_second> ?/ ?s(?:ec(?:ond)?)?|[ .*]*s(?:\*\*|\^)?\(?-1\)?)?"  # /s, s-1, s**(-1)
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
    states, metres = _vectors(table, places, position_unit_m=None)
    if all(map(table.find, speeds)):
        speeds_si, _ = _vectors(table, speeds, position_unit_m=metres)
        states = np.hstack([states, speeds_si])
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
    """Return the `kept` rows of an orbit file's time column, in GPS seconds.

    A mission's file that names no time scale is in TT. No correction to the mission's clock is
    made, not even Swift's UTCFINIT: as barycorr does, we take the orbit to be tabulated against
    true time, and read it at the photons' corrected times.
    """
    header = header_of(column.keywords, column.unit)
    if header.epoch is None:
        raise ValueError("it has no MJDREF, from which its times would count")
    by_default = not header.scale and place_of(column.keywords).spacecraft
    values = column.stored(column.values[:])[kept]
    try:
        require_of_each_row(np.isfinite(values), "has a row with no time")
        stamps = clock_for("", header, Options(scale="TT" if by_default else None)).read(values)
    except ValueError as error:
        raise ValueError(f"its column {column.name} {error}") from None
    return on_scale(stamps, "TT").seconds


def _vectors(table: Table, names: list[str], position_unit_m: float | None) -> tuple[Floats, float]:
    """Read positions or velocities in SI units, shape (N, 3), and the metres in their length unit.

    `position_unit_m` is None to read positions. Velocities with no unit take that of the positions.
    """
    are_velocities = position_unit_m is not None
    columns = [column for column in map(table.find, names) if column]
    values = np.column_stack([column.numbers() for column in columns])
    unit, *other_units = {(c.keywords.text("TCUNI") or c.unit).lower() for c in columns}
    match = _UNIT.fullmatch(unit)
    unit_fits = match is not None and bool(match["per_second"]) == are_velocities
    if other_units or values.shape[1:] != (3,) or (unit and not unit_fits):
        wanted = "m/s or km/s" if are_velocities else "m or km"
        raise ValueError(f"{', '.join(names)} must be three numbers in {wanted}, not in {unit!r}")
    if match:
        metres = 1000.0 if match["kilo"] else 1.0
    elif position_unit_m is not None:
        metres = position_unit_m
    else:
        metres = 1000.0 if np.nanmax(np.abs(values), initial=0) < _MOST_KILOMETRES else 1.0
    return metres * values, metres


def _to_the_stops(starts: Floats, stops: Floats, states: Floats) -> tuple[Floats, Floats]:
    """Return a Fermi orbit's times and states, with a sample added at each STOP before a gap.

    A row has the position at START, and serves photons until STOP. Where no row starts at that
    STOP, a fit to the last few minutes, if they have enough rows, gives the added sample.
    """
    order = np.argsort(starts, kind="stable")
    starts, stops, states = starts[order], stops[order], states[order]
    next_starts = np.append(starts[1:], np.inf)
    before_a_gap = (stops < next_starts - 1) & (starts < stops) & (stops < starts + 61)
    times, all_states = [starts], [states]
    for row in np.flatnonzero(before_a_gap):
        recent = slice(np.searchsorted(starts, starts[row] - _FITTED_S), row + 1)
        well_spaced_rows = np.unique(starts[recent] // 20).size
        if well_spaced_rows > _FITTED_DEGREE + 1:
            since_stop = (starts[recent] - stops[row]) / _FITTED_S
            coefficients = np.polyfit(since_stop, states[recent], _FITTED_DEGREE)
            all_states.append(coefficients[-1:])  # the constant term is the state at STOP
            times.append(stops[row : row + 1])
    return np.concatenate(times), np.vstack(all_states)
