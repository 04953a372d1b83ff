"""A file of times of any kind, told by its first bytes."""

import time
import warnings
from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from typing import IO

import numpy as np

from baryrom.core.constants import DAY_S, GPS_EPOCH_MJD
from baryrom.inputs.packed import DAMAGE, head_of, seekable, unpacked
from baryrom.inputs.text import read_lines
from baryrom.inputs.times import tables
from baryrom.inputs.times.fitsfile import read_fits
from baryrom.inputs.times.meaning import Options
from baryrom.inputs.times.textfile import read_text
from baryrom.observer.ground.sites import Site, location_of
from baryrom.time.calendar import UNIX_EPOCH_MJD
from baryrom.time.scales import on_scale
from baryrom.time.stamps import Stamps


@dataclass(frozen=True)
class Times:
    stamps: Stamps
    # Where the file says that they were taken: a position, geocentre, barycentre, spacecraft, or
    # local for an observatory that it does not locate.
    place: Site | str | None


def read_times(
    stream: IO[bytes], name: str, column: str | None, options: Options, limit: int
) -> Times:
    """`column` is a heading or a number from 1. Errors give the file, and the line or row."""
    try:
        stream = unpacked(stream)
        head = head_of(stream)
        place: Site | str | None = None
        blocks: Iterable[Stamps]
        if head.startswith(b"SIMPLE  ="):
            claims, stamps, place = read_fits(seekable(stream), name, column, options)
            blocks = [stamps]
        elif table := _table(stream, head, name):
            choice = tables.choose_in(table, column, options, name)
            claims, stamps = tables.read_table(table, choice, options)
            blocks, place = [stamps], location_of(list(table.values())[choice.columns[0]])
        else:
            claims, blocks = read_text(stream, name, column, options)
        stamps = _joined(blocks, limit)
        if not (stamps.scale or options.format or "gps" in claims.formats | claims.hints):
            _warn_if_like_unix(float(stamps.seconds[0]), name)
        return Times(stamps, "barycentre" if claims.barycentric else place)
    except DAMAGE as error:
        raise ValueError(f"{name} is truncated or damaged: {error}") from None
    except ValueError as error:
        raise ValueError(
            str(error) if str(error).startswith(name) else f"{name}: {error}"
        ) from None


def _warn_if_like_unix(seconds: float, name: str) -> None:
    """A bare number is GPS, but one that is still to come as GPS may be a Unix time now past."""
    if 0 < time.time() - seconds < (GPS_EPOCH_MJD - UNIX_EPOCH_MJD) * DAY_S:
        warnings.warn(
            f"{name}: {seconds:.0f} is read as GPS seconds, so lies in the future. If it is a Unix "
            "time give --time-format unix; --time-format gps ends this warning",
            stacklevel=2,
        )


def _table(stream: IO[bytes], head: bytes, name: str) -> tables.Table | None:
    if head.startswith(b"\x93NUMPY"):
        table = tables.npy_table(seekable(stream))
    elif head.startswith(b"\x89HDF"):
        table = tables.hdf5_table(seekable(stream))
    elif b"%ECSV" in head.replace(b"\0", b""):
        table = tables.astropy_table(list(read_lines(stream, name)), "ascii.ecsv")
    else:
        return None
    if not table:
        raise ValueError("it holds no times")
    return table


def _joined(blocks: Iterable[Stamps], limit: int) -> Stamps:
    """On the scale of the first. The arrays grow in place, so nothing is held twice."""
    seconds, remainder, scale = array("d"), array("d"), None
    for stamps in blocks:
        scale = scale or ("TT" if seconds and stamps.scale else stamps.scale)
        stamps = on_scale(stamps, scale) if scale else stamps
        if stamps.remainder.size or remainder:
            remainder.frombytes(bytes(8 * (len(seconds) - len(remainder))))
            remainder.frombytes(stamps.remainder.tobytes() or bytes(8 * len(stamps)))
        seconds.frombytes(stamps.seconds.tobytes())
        if len(seconds) > limit:
            raise ValueError(f"it holds more times than the limit of {limit:,}")
    if not seconds:
        raise ValueError("it holds no times")
    return Stamps(np.frombuffer(seconds), np.array(remainder, copy=False), scale)
