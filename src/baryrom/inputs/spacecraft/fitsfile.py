"""The orbit files of X-ray and gamma-ray missions, which are all geocentric and inertial."""

import re
from typing import IO, Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.inputs.times.fitsfile import has_epoch, is_in_space, mission_times, open_fits
from baryrom.inputs.times.meaning import Options
from baryrom.time.stamps import Stamps

# The columns of the position, and those of the velocity.
_LAYOUTS = (
    ("SC_POSITION", "SC_VELOCITY"),  # Fermi
    ("POSITION", "VELOCITY"),  # NuSTAR, Swift
    ("GEI_X GEI_Y GEI_Z", "VX VY VZ"),  # XMM-Newton
    ("X Y Z", "VX VY VZ"),  # NICER, RXTE, IXPE, Chandra
)
_UNIT = re.compile(r"(k|kilo)?(?:m|met(?:er|re)s?)(/s(?:ec(?:ond)?)?|[ .*]*s(?:\*\*|\^)?\(?-1\)?)?")
_MOST_KILOMETRES = 2e6  # beyond this nothing orbits the Earth; and as metres, this is inside it
_FITTED_S, _FITTED_DEGREE = 300.0, 5  # which follow a low orbit to 0.1 m


def read_fits_orbit(stream: IO[bytes]) -> tuple[Stamps, Floats, Floats | None]:
    with open_fits(stream) as tables:
        for data, header in tables:
            names = [] if data is None else [name.upper() for name in data.names]
            for places, speeds in _LAYOUTS:
                if {*places.split()} <= {*names} and {"TIME", "START"} & {*names}:
                    return _samples(data, header, names, places.split(), speeds.split())
    raise ValueError("it has no table of times and positions, as an orbit file has")


def _samples(
    data: Any, header: Any, names: list[str], places: list[str], speeds: list[str]
) -> tuple[Stamps, Floats, Floats | None]:
    if not has_epoch(header):
        raise ValueError("it has no MJDREF, from which its times would count")
    states, metres = _vectors(data, places, None)
    if {*speeds} <= {*names}:
        states = np.hstack([states, _vectors(data, speeds, metres)[0]])
    kept = np.isfinite(states).all(axis=1) & states[:, :3].any(axis=1)  # the rest are fillers
    options = Options(scale="TT" if is_in_space(header) and "TIMESYS" not in header else None)

    def column(name: str) -> Stamps:
        return mission_times(data, header, names.index(name), options)

    stamps = column("TIME" if "TIME" in names else "START")
    times, states = stamps.seconds[kept], states[kept]
    if "TIME" not in names and "STOP" in names and times.size:
        times, states = _to_the_stops(times, column("STOP").seconds[kept], states)
    velocities = states[:, 3:] if states.shape[1] > 3 else None
    return Stamps(times, np.empty(0), stamps.scale), states[:, :3], velocities


def _vectors(data: Any, names: list[str], metres: float | None) -> tuple[Floats, float]:
    """In SI units, and the metres in their length's unit. For velocities, that of the positions."""
    values = np.column_stack([np.asarray(data[name], dtype=float) for name in names])
    units = {(data.columns[name].unit or "").strip().lower() for name in names}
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
