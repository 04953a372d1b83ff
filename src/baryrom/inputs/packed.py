"""Opening a file that may be compressed or piped, and the limits on its size.

Each limit is checked before the work that it guards: from a stated size, or by counting lines.
"""

import bz2
import gzip
import io
import lzma
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from baryrom.core.errors import blaming_file
from baryrom.core.files import user_path
from baryrom.core.text import LONGEST_LINE

MOST_ROWS = 50_000_000  # their times are held, so that all are checked before any is written
MOST_UNPACKED_BYTES = 4 * 10**9  # of a compressed file
_MOST_COPIED_BYTES = 8 * 10**9  # of a pipe

_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_ZIP = b"PK\x03\x04"
_NOT_TEXT = (*_COMPRESSED, _ZIP, b"SIMPLE  =", b"\x93NUMPY", b"\x89HDF")


def head_of(stream: IO[bytes]) -> bytes:
    return stream.peek(64)[:64]  # type: ignore[attr-defined]


def is_on_disk(stream: IO[bytes]) -> bool:
    """Return whether a stream reads a file or memory directly, with no unpacking on the way."""
    return isinstance(getattr(stream, "raw", None), io.FileIO | io.BytesIO)


@contextmanager
def unpacked(stream: IO[bytes]) -> Iterator[IO[bytes]]:
    """Yield a buffered stream's content as a stream that is decompressed and can seek.

    Any damage that is met within the `with` block becomes a ValueError.
    """
    with ExitStack() as stack:
        if not stream.seekable() or stream.tell() > 0:  # such as standard input
            blocks = _blocks(stream)
            if not head_of(stream).startswith(_NOT_TEXT):
                blocks = _counting_lines(blocks, MOST_ROWS)
            stream = stack.enter_context(_copy(blocks, _MOST_COPIED_BYTES))
        try:
            yield _content(stream)
        except _DAMAGE as error:
            if getattr(error, "filename", None):  # the fault is another file's
                raise
            raise ValueError(f"it is truncated or damaged: {error}") from None


@contextmanager
def open_unpacked(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """Open a file and yield its decompressed content. A ValueError in the block names the file."""
    with user_path(path).open("rb") as file, blaming_file(path), unpacked(file) as stream:
        yield stream


def _content(stream: IO[bytes]) -> IO[bytes]:
    if head_of(stream).startswith(_ZIP):
        archive = zipfile.ZipFile(stream)
        members = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        members = [name for name in members if not name.endswith("/")]
        if len(members) != 1:
            raise ValueError("it is a spreadsheet or an archive of several files: save one as CSV")
        try:
            return io.BufferedReader(archive.open(members[0]))  # type: ignore[type-var]
        except RuntimeError as error:  # a password, or an unknown method
            raise ValueError(f"it cannot be unpacked: {error}") from None
    for mark, module in _COMPRESSED.items():
        if head_of(stream).startswith(mark):
            return io.BufferedReader(module.open(stream))
    return stream


@contextmanager
def on_disk(stream: IO[bytes]) -> Iterator[IO[bytes]]:
    """Yield the stream itself if it is not compressed, or else an unpacked temporary copy.

    Seeking about in a compressed stream is very slow.
    """
    if is_on_disk(stream):
        yield stream
    else:
        with _copy(_blocks(stream), MOST_UNPACKED_BYTES // 4) as copy:
            yield copy


def check_rows(count: int, limit: int = MOST_ROWS) -> None:
    if count > limit:
        raise ValueError(f"it has {count:,} rows, more than the limit of {limit:,}")


def check_unpacked_size(stream: IO[bytes], size: int) -> None:
    if size > MOST_UNPACKED_BYTES and not is_on_disk(stream):
        raise _too_large(MOST_UNPACKED_BYTES)


def check_lines(stream: IO[bytes], limit: int = MOST_ROWS) -> None:
    """Raise ValueError if a text stream has too many lines or is too large; else rewind it.

    Counting the lines is far quicker than reading them.
    """
    for _ in _counting_lines(_blocks(stream), limit):
        check_unpacked_size(stream, stream.tell())
    stream.seek(0)


def _too_large(limit: int) -> ValueError:
    return ValueError(
        f"it is larger than the limit of {limit // 10**9} GB for such a file when it is "
        "compressed or piped: save it unpacked"
    )


def _blocks(stream: IO[bytes]) -> Iterator[bytes]:
    while block := stream.read(1 << 22):
        yield block


def _counting_lines(blocks: Iterable[bytes], limit: int) -> Iterator[bytes]:
    lines = 0
    for block in blocks:
        ends = max(block.count(b"\n"), block.count(b"\r"))
        if not ends and len(block) > 4 * LONGEST_LINE:  # even in UTF-32
            raise ValueError(f"it has a line longer than {LONGEST_LINE:,} characters")
        lines += ends
        if lines > limit:
            raise ValueError(f"it has more lines than the limit of {limit:,}")
        yield block


@contextmanager
def _copy(blocks: Iterable[bytes], limit: int) -> Iterator[IO[bytes]]:
    with tempfile.TemporaryFile() as copy:
        for block in blocks:
            copy.write(block)
            if copy.tell() > limit:
                raise _too_large(limit)
        copy.seek(0)
        yield copy
