"""The tables of `solar-system-ephemerides`, which list the Earth and the Sun by GPS time."""

import gzip
import io
from dataclasses import dataclass
from functools import cached_property, lru_cache
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from threading import Lock

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.observer.ephemeris.planets import approximate_planets
from baryrom.observer.track import Bodies
from baryrom.time.grids import Grid

NAMES = ("DE200", "DE405", "DE421", "DE430", "DE435", "DE436", "DE440")
_EARTH_STRIDE = 3  # entries six hours apart place the Earth to a millimetre


def _folder() -> Path:
    """Return the folder of the tables of `solar-system-ephemerides`.

    The package is not imported, since it would import astropy.
    """
    spec = find_spec("solar_system_ephemerides")
    if spec is None or spec.origin is None:
        raise ImportError("baryrom needs the package solar-system-ephemerides")
    return Path(spec.origin).parent / "ephemerides"


def table_path(body: str, name: str) -> Path:
    return _folder() / body / f"{body}00-40-{name}.dat.gz"


def time_table_path(units: str) -> Path:
    return (
        _folder() / "time" / {"TDB": "tdb_2000-2040.dat.gz", "TCB": "te405_2000-2040.dat.gz"}[units]
    )


def _header(file: gzip.GzipFile) -> tuple[float, float, int]:
    """Read an ephemeris table's header: the first GPS time, the step and the number of entries."""
    start, step, count = next(line for line in file if not line.startswith(b"#")).split()
    return float(start), float(step), int(count)


class Table:
    """Every `stride`th entry of a body's packaged table, decompressed only as far as it is used."""

    def __init__(self, body: str, name: str, stride: int) -> None:
        # From memory, since processes that are forked would share an open file's position.
        file = gzip.GzipFile(fileobj=io.BytesIO(table_path(body, name).read_bytes()))
        self.start, step, count = _header(file)
        self.step, self.count = stride * step, -(-count // stride)
        self._unread, self._lock = islice(file, 0, None, stride), Lock()
        self._lines: list[bytes] = []

    def entries(self, gps: Floats, columns: int = 6) -> Floats:
        """Return the body's tabulated state at GPS times that the table lists, shape (columns, N).

        The table's nine columns are position, velocity and acceleration; the first `columns` are
        read.
        """
        rows = np.rint((gps - self.start) / self.step).astype(int).tolist()
        with self._lock:
            self._lines.extend(islice(self._unread, max(max(rows) + 1 - len(self._lines), 0)))
        return np.array([self._lines[row].split()[1 : 1 + columns] for row in rows], float).T

    @cached_property
    def grid(self) -> Grid:
        return Grid(self.entries, self.start, self.step, self.count)


open_table = lru_cache(maxsize=6)(Table)


@lru_cache
def _span(name: str) -> tuple[float, float]:
    with gzip.GzipFile(table_path("earth", name)) as file:  # the Sun's table runs further
        start, step, count = _header(file)
    return start, start + step * (count - 1)


@dataclass(frozen=True)
class NamedEphemeris:
    name: str

    @property
    def span(self) -> tuple[float, float]:
        return _span(self.name)

    def bodies(self, gps: Floats, planets: bool = False) -> Bodies:
        earth = open_table("earth", self.name, _EARTH_STRIDE).grid(gps)
        sun = open_table("sun", self.name, 1).grid(gps)[:3]
        others = tuple(sun + approximate_planets(gps)) if planets else ()
        return Bodies(earth[:3], earth[3:], sun, others)
