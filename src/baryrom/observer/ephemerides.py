"""Where the Earth and the Sun are: the packaged tables, or a JPL kernel."""

import gzip
import os
import struct
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from jplephem.spk import SPK

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S, LIGHT_SPEED_M_S, TT_MINUS_GPS_S
from baryrom.observer.timescales import calendar_date, julian_date, tdb_minus_tt

_EARTH, _SUN, _BARYCENTRE = 399, 10, 0  # NAIF codes
_J2000_GPS = 7300.5 * DAY_S - TT_MINUS_GPS_S


@dataclass(frozen=True)
class Bodies:
    """Barycentric vectors of shape (3, N), in light seconds and seconds of TDB."""

    earth: Floats
    earth_velocity: Floats
    sun: Floats


class Ephemeris(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def span(self) -> tuple[float, float]:
        """The first and last whole GPS second covered."""

    def bodies(self, gps: Floats) -> Bodies: ...


def packaged() -> Any:
    """The paths of `solar-system-ephemerides`. It is slow to import, so that waits until here."""
    return import_module("solar_system_ephemerides.paths")


def ephemeris_names() -> list[str]:
    return list(packaged().JPLDE)


def find_ephemeris(ephemeris: str | os.PathLike[str]) -> "NamedEphemeris | KernelEphemeris":
    """A packaged ephemeris by name, in any letter case, or a kernel by path."""
    if isinstance(ephemeris, str) and ephemeris.strip().upper() in ephemeris_names():
        return NamedEphemeris(ephemeris.strip().upper())
    if isinstance(ephemeris, str | os.PathLike) and Path(ephemeris).expanduser().is_file():
        return KernelEphemeris(Path(ephemeris).expanduser().resolve())
    raise ValueError(
        f"unknown ephemeris {str(ephemeris)!r}: pick one of {', '.join(ephemeris_names())}, or the "
        "path of a JPL kernel (.bsp), with ephemeris= in Python or --ephemeris in the shell"
    )


def check_span(name: str, span: tuple[float, float], first: float, last: float) -> None:
    start, end = span
    if first < start or last > end:
        raise ValueError(
            f"GPS {first if first < start else last!r} is outside the ephemeris: {name} covers GPS "
            f"{start:.0f} to {end:.0f} ({calendar_date(start)} to {calendar_date(end)})"
        )


def _open_table(body: str, name: str) -> tuple[Any, float, float, int]:
    """The open file at its first entry, the first GPS time, the step and the number of entries."""
    file = gzip.open(packaged().body_ephemeris_path(body, name), "rb")  # noqa: SIM115
    start, step, count = next(line for line in file if not line.startswith(b"#")).split()
    return file, float(start), float(step), int(count)


def read_table(body: str, name: str, columns: int) -> Floats:
    """The first columns of a packaged table: GPS time, position, velocity, acceleration."""
    with _open_table(body, name)[0] as file:
        return np.loadtxt(file.read().splitlines(), usecols=range(columns))


@lru_cache(maxsize=4)
def _spline(body: str, name: str) -> Any:
    from scipy.interpolate import make_interp_spline

    table = read_table(body, name, columns=4)
    return make_interp_spline(table[:, 0], table[:, 1:], k=5)


@dataclass(frozen=True)
class NamedEphemeris:
    """A quintic spline through the positions that `solar-system-ephemerides` lists by GPS time."""

    name: str

    @property
    def span(self) -> tuple[float, float]:
        return _table_span(self.name)

    def bodies(self, gps: Floats) -> Bodies:
        earth = _spline("earth", self.name)
        return Bodies(earth(gps).T, earth(gps, nu=1).T, _spline("sun", self.name)(gps).T)


@lru_cache
def _table_span(name: str) -> tuple[float, float]:
    file, start, step, count = _open_table("earth", name)  # the Sun's table runs further
    file.close()
    return start, start + step * (count - 1)


class KernelEphemeris:
    """A JPL kernel. The file is open only while it is read, so this can be shared and pickled."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = path.name
        with self._open() as kernel:
            links = self._chain(kernel, _EARTH) + self._chain(kernel, _SUN)
            start = max(min(part.start_second for part in link) for link in links)
            end = min(max(part.end_second for part in link) for link in links)
            if max(part.end_i for part in kernel.segments) * 8 > path.stat().st_size:
                raise ValueError(f"the JPL kernel {path} is truncated")
        # A second's margin covers TDB − TT.
        self.span = float(np.ceil(start + _J2000_GPS + 1)), float(np.floor(end + _J2000_GPS - 1))

    def _open(self) -> Any:
        try:
            return SPK.open(self.path)
        except (ValueError, struct.error, OSError) as error:
            raise ValueError(f"{self.path} cannot be read as a JPL kernel: {error}") from None

    def _chain(self, kernel: Any, body: int) -> list[list[Any]]:
        """The links from a body to the barycentre; each may be split in time into segments."""
        links: list[list[Any]] = []
        while body != _BARYCENTRE:
            link = [part for part in kernel.segments if part.target == body]
            if not link or link in links:
                raise ValueError(f"the JPL kernel {self.path} does not place NAIF body {body}")
            links.append(link)
            body = link[0].center
        return links

    def _state(self, kernel: Any, body: int, day: Floats, part: Floats) -> Floats:
        """Position and velocity, shape (2, 3, N)."""
        total = np.zeros((2, 3, day.size))
        for link in self._chain(kernel, body):
            missing = np.ones(day.size, dtype=bool)
            for segment in reversed(link):  # a later segment overrides an earlier one
                here = missing & (day + part >= segment.start_jd) & (day + part <= segment.end_jd)
                if here.any():
                    state = segment.compute_and_differentiate(day[here], part[here])
                    total[:, :, here] += np.array(state)[:, :3]
                    missing &= ~here
            if missing.any():
                raise ValueError(f"the JPL kernel {self.path} has a gap at JD {day[missing][0]}")
        total[1] /= DAY_S
        return total * (1000 / LIGHT_SPEED_M_S)

    def bodies(self, gps: Floats) -> Bodies:
        day, part = julian_date(gps, TT_MINUS_GPS_S + tdb_minus_tt(gps))
        with self._open() as kernel:
            earth, sun = (self._state(kernel, body, day, part) for body in (_EARTH, _SUN))
        return Bodies(earth[0], earth[1], sun[0])
