"""Files that are written whole or not at all."""

import hashlib
import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

STANDARD_OUTPUT = "standard output"
_PARTIALS: set[Path] = set()  # that this process is writing


def user_path(path: str | os.PathLike[str]) -> Path:
    """Return `path` as a Path, with a leading ~ expanded as a shell would expand it.

    `Path.expanduser` would take ./~x for the home of a user x.
    """
    return Path(os.path.expanduser(path))  # noqa: PTH111


@contextmanager
def writing(name: object) -> Iterator[None]:
    """Put the file's `name` on any OSError raised in the block, as by a full disk."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(name)) from None


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path to write to, which replaces `path` only if the block succeeds."""
    target = Path(path).resolve()  # through a symbolic link, not over it
    stem = f".baryrom-{hashlib.sha256(os.fsencode(target.name)).hexdigest()[:12]}"
    for abandoned in set(target.parent.glob(f"{stem}-*.part")) - _PARTIALS:  # as by SIGKILL
        with suppress(OSError):
            with abandoned.open("r+b") as file:
                _lock(file)
            abandoned.unlink()
    partial = target.with_name(f"{stem}-{secrets.token_hex(4)}.part")
    _PARTIALS.add(partial)
    try:
        with writing(path):
            with partial.open("wb") as file:
                with suppress(OSError):  # some file systems have no locks
                    _lock(file)
                yield partial
            if target.exists():
                partial.chmod(target.stat().st_mode)
            partial.replace(target)
    finally:
        with suppress(OSError):
            partial.unlink()
        _PARTIALS.discard(partial)


def _lock(file: IO[bytes]) -> None:
    """Lock an open file, or raise an OSError if another process holds its lock.

    Windows needs no lock, since it lets no open file be removed.
    """
    if sys.platform != "win32":
        import fcntl

        fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def write_bytes(path: str | os.PathLike[str], content: bytes) -> None:
    with atomic_path(path) as partial:
        partial.write_bytes(content)


def remove_partial_files() -> None:
    """Delete the unfinished files of `atomic_path`, for a process that exits without unwinding."""
    for partial in list(_PARTIALS):
        partial.unlink(missing_ok=True)
