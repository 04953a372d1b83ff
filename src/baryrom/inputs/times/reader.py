"""A file of times of any kind, told by its first bytes."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from baryrom.core.stamps import Stamps
from baryrom.inputs.text import read_lines
from baryrom.inputs.times import tables
from baryrom.inputs.times.fitsfile import read_fits
from baryrom.inputs.times.meaning import Options
from baryrom.inputs.times.textfile import read_text
from baryrom.observer.sites import Site, location_of
from baryrom.observer.timescales import on_scale

_COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}


@dataclass(frozen=True)
class Times:
    stamps: Stamps
    # Where the file says that they were taken: a position, geocentre, barycentre, spacecraft, or
    # local for an observatory that it does not locate.
    place: Site | str | None


def _seekable(stream: IO[bytes]) -> IO[bytes]:
    plain = isinstance(getattr(stream, "raw", None), io.FileIO) and stream.seekable()
    return stream if plain else io.BytesIO(stream.read())


def _head(stream: IO[bytes]) -> bytes:
    return stream.peek(64)[:64]  # type: ignore[attr-defined]


def unpacked(stream: IO[bytes]) -> IO[bytes]:
    """The content of a buffered stream that may be compressed, as another."""
    if _head(stream).startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(_seekable(stream))
        members = [
            each
            for each in archive.namelist()
            if not each.startswith("__MACOSX") and each[-1] != "/"
        ]
        if len(members) != 1:
            raise ValueError("it is a spreadsheet or an archive of several files: save one as CSV")
        return io.BufferedReader(archive.open(members[0]))  # type: ignore[type-var]
    for mark, module in _COMPRESSED.items():
        if _head(stream).startswith(mark):
            return io.BufferedReader(module.open(stream))
    return stream


def read_times(
    stream: IO[bytes], name: str, column: str | None, options: Options, limit: int
) -> Times:
    """`column` is a heading or a number from 1. Errors give the file, and the line or row."""
    try:
        stream = unpacked(stream)
        head = _head(stream)
        place: Site | str | None = None
        blocks: Iterable[Stamps]
        if head.startswith(b"SIMPLE  ="):
            claims, stamps, place = read_fits(_seekable(stream), name, column, options)
            blocks = [stamps]
        elif table := _table(stream, head, name):
            choice = tables.choose_in(table, column, options, name)
            claims, stamps = tables.read_table(table, choice, options)
            blocks, place = [stamps], location_of(list(table.values())[choice.columns[0]])
        else:
            claims, blocks = read_text(stream, name, column, options)
        return Times(_joined(blocks, limit), "barycentre" if claims.barycentric else place)
    except (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise ValueError(f"{name} is truncated or damaged: {error}") from None
    except ValueError as error:
        raise ValueError(
            str(error) if str(error).startswith(name) else f"{name}: {error}"
        ) from None


def _table(stream: IO[bytes], head: bytes, name: str) -> tables.Table | None:
    if head.startswith(b"\x93NUMPY"):
        table = tables.npy_table(_seekable(stream))
    elif head.startswith(b"\x89HDF"):
        table = tables.hdf5_table(_seekable(stream))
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
