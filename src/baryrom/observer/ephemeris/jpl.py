"""The Earth, the Sun and the planets from a file in JPL's binary format, as tempo2 has them."""

import re
import struct
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from baryrom.core.arrays import Floats
from baryrom.core.constants import (
    AU_S,
    DAY_S,
    GPS_EPOCH_MJD,
    LIGHT_SPEED_M_S,
    MJD_EPOCH_JD,
    TT_MINUS_GPS_S,
)
from baryrom.observer.ephemeris.planets import PLANETS
from baryrom.observer.track import Bodies
from baryrom.time.scales import julian_date, tdb_minus_tt

# The first record has titles and the constants' names. Then come the first and last Julian date and
# the days in a record; the number of constants, the au, and the Earth's mass over the Moon's; and
# for each body its first coefficient, their number, and how many pieces a record has. Last
# is the ephemeris's number.
_HEADER, _NAMES = "2652x3di2d37i", slice(252, 2652)
_LONGEST_RECORD = 5000  # numbers
_EARTH_AND_MOON, _MOON, _SUN = 2, 9, 10  # the bodies' rows. A planet's is its number less one


class BinaryEphemeris:
    """An ephemeris file in JPL's binary format, of either byte order.

    The file is open only while it is read, so this object can be pickled.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.name
        with path.open("rb") as file:
            head = file.read(8 * (2 * _LONGEST_RECORD + 2)).ljust(struct.calcsize("<" + _HEADER))
        order = "<" if 0 < struct.unpack_from("<" + _HEADER, head)[3] < 10_000 else ">"
        start, end, step, _, _, mass_ratio, *rows, number = struct.unpack_from(
            order + _HEADER, head
        )
        self._start, self._step, self._moons_share = start, step, 1 / (1 + abs(mass_ratio))
        self._rows, self._kind = np.reshape(rows, (-1, 3)), np.dtype(order + "f8")

        # The length of a record is not stated, but the third opens with its first and last date.
        numbers = np.frombuffer(head, self._kind, len(head) // 16 * 2).reshape(-1, 2)
        (lengths,) = np.nonzero((numbers[:, 0] == start) & (numbers[:, 1] == start + step))
        if not (lengths.size and 0 < step <= end - start < 1e8 and self._rows[:11].min() > 0):
            raise ValueError(f"{path} cannot be read as a JPL kernel, nor in JPL's binary format")
        self._shape = round((end - start) / step), int(lengths[0])
        if (named := re.match(r"DE(\d+)\b", path.name.upper())) and int(named[1]) != number:
            raise ValueError(
                f"{path} is named for DE{named[1]}, but by its header it is DE{number}"
            )
        if path.stat().st_size < 8 * (2 + self._shape[0]) * self._shape[1]:
            raise ValueError(f"the ephemeris {path} is truncated")

        days = np.array([start, end]) - MJD_EPOCH_JD - GPS_EPOCH_MJD
        first, last = days * DAY_S - TT_MINUS_GPS_S
        self.span = float(np.ceil(first + 1)), float(np.floor(last - 1))  # a margin for TDB − TT
        names = [head[_NAMES][at : at + 6] for at in range(0, 2400, 6)]
        constants = dict(zip(names, numbers.ravel()[self._shape[1] :], strict=False))
        distance = np.linalg.norm(self.bodies(np.array(self.span[:1])).earth) / AU_S
        if constants.get(b"TIMESC") or not 0.9 < distance < 1.1:
            raise ValueError(f"{path} is not an ephemeris of the planets in kilometres and TDB")

    def bodies(self, gps: Floats, planets: bool = False) -> Bodies:
        day, part = julian_date(gps, TT_MINUS_GPS_S + tdb_minus_tt(gps))
        records = np.memmap(self.path, self._kind, "r", 16 * self._shape[1], self._shape)
        rows = [_EARTH_AND_MOON, _MOON, _SUN, *(each.number - 1 for each in PLANETS if planets)]
        both, moon, sun, *others = (self._state(records, row, day, part) for row in rows)
        earth = both - self._moons_share * moon
        return Bodies(earth[0], earth[1], sun[0], tuple(state[0] for state in others))

    def _state(self, records: Any, row: int, day: Floats, part: Floats) -> Floats:
        """Return a body's position and velocity in light seconds and seconds, shape (2, 3, N)."""
        first, count, pieces = self._rows[row]
        width, elapsed = self._step / pieces, day - self._start
        number = np.clip((elapsed + part) // width, 0, len(records) * pieces - 1).astype(int)
        x = 2 * ((elapsed - number * width) + part) / width - 1
        record, piece = np.divmod(number, pieces)
        columns = first - 1 + 3 * count * piece + np.arange(3 * count)[:, None]
        series = records[record, columns].reshape(3, count, -1).swapaxes(0, 1)
        is_in_place = records[record, 0] == self._start + self._step * record
        if not (is_in_place.all() and np.isfinite(series).all()):
            raise ValueError(f"the ephemeris {self.path} is damaged")
        slopes = chebyshev.chebder(series, scl=2 / (width * DAY_S))
        state = [chebyshev.chebval(x, terms, tensor=False) for terms in (series, slopes)]
        return np.array(state) * (1000 / LIGHT_SPEED_M_S)
