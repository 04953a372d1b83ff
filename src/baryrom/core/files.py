"""Files that are written whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_PARTIALS: set[Path] = set()


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only if the block ends without error."""
    target = Path(path).resolve()  # through a symbolic link, not over it
    partial = target.with_name(f".{target.name}.{secrets.token_hex(4)}.part")
    _PARTIALS.add(partial)
    try:
        partial.touch()
    except OSError as error:  # name the user's file, not ours
        _PARTIALS.discard(partial)
        raise OSError(error.errno, error.strerror, str(path)) from None
    try:
        yield partial
        if target.exists():
            partial.chmod(target.stat().st_mode)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
        _PARTIALS.discard(partial)


def remove_partial_files() -> None:
    """For a process that must end without unwinding."""
    for partial in list(_PARTIALS):
        partial.unlink(missing_ok=True)
