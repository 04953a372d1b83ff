"""Files that may be compressed."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from typing import IO, Any

DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}


def seekable(stream: IO[bytes]) -> IO[bytes]:
    plain = isinstance(getattr(stream, "raw", None), io.FileIO) and stream.seekable()
    return stream if plain else io.BytesIO(stream.read())


def head_of(stream: IO[bytes]) -> bytes:
    return stream.peek(64)[:64]  # type: ignore[attr-defined]


def unpacked(stream: IO[bytes]) -> IO[bytes]:
    """The content of a buffered stream that may be compressed, as another."""
    if head_of(stream).startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(seekable(stream))
        members = [
            each
            for each in archive.namelist()
            if not each.startswith("__MACOSX") and each[-1] != "/"
        ]
        if len(members) != 1:
            raise ValueError("it is a spreadsheet or an archive of several files: save one as CSV")
        return io.BufferedReader(archive.open(members[0]))  # type: ignore[type-var]
    for mark, module in _COMPRESSED.items():
        if head_of(stream).startswith(mark):
            return io.BufferedReader(module.open(stream))
    return stream
