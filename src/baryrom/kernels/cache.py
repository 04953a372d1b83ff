"""Numba's cache of compiled loops on disk, made so that no fault in it stops a computation."""

import hashlib
import os
import pickle
import re
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar

from numba import __version__ as numba_version
from numba import config, version_info
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps

from baryrom.core.files import write_bytes

_PACKAGE = Path(__file__).parents[1]
_QUICK_LOAD_TRIED = {(0, 68)}  # Numba's versions: the quick load leans on its private names

# Numba's cache notices edits to a kernel's own file, but not to the functions and constants that
# it takes from others. A digest of all of them goes into the name under which a kernel is cached.
SOURCES = [
    *sorted(_PACKAGE.glob("kernels/*.py")),
    _PACKAGE / "core" / "arrays.py",
    _PACKAGE / "core" / "constants.py",
]
FAILED_SAVES: list[Exception] = []


def code_of(path: Path) -> bytes:
    """Return a Python file's bytes without its docstrings, comments and blank lines.

    A regular expression strips them, because parsing the file would take too long.
    """
    bare = re.sub(rb'(?s)""".*?"""|#[^\n]*', b"", path.read_bytes())
    return b"\n".join(filter(None, map(bytes.rstrip, bare.splitlines())))


DIGEST = hashlib.sha256(b"".join(map(code_of, SOURCES))).hexdigest()[:8]


def _folders() -> list[Path]:
    """Return the folders in which to look for cached kernels.

    No entry depends on the package's path, so the package may move.
    """
    if config.CACHE_DIR:
        return [Path(config.CACHE_DIR, "baryrom")]
    users = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return [_PACKAGE / "kernels" / "__pycache__", Path(users, "baryrom")]


def writable_folder() -> Path:
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    raise ValueError(f"the cache's folder {folder} cannot be written: set NUMBA_CACHE_DIR")


class _CheckedFiles:
    """A kernel's cache as one file for each entry, with a checksum of its name and content.

    Wrong machine code would crash. This replaces Numba's index, which goes by a function's path and
    line.
    """

    def __init__(self, function: Any) -> None:
        self._function = f"{function.__module__.rpartition('.')[2]}.{function.__qualname__}"

    def _name(self, key: Any) -> str:
        signature, processor, _ = key
        kind = repr((signature, processor, numba_version, sys.implementation.cache_tag))
        return f"{self._function}.{hashlib.sha256(kind.encode()).hexdigest()[:16]}.nbc"

    def save(self, key: Any, entry: Any) -> None:
        name, content = self._name(key), dumps(entry)
        write_bytes(writable_folder() / name, _checksum(name, content) + content)

    def content(self, key: Any) -> bytes | None:
        name, size = self._name(key), hashlib.sha256().digest_size
        for folder in _folders():
            with suppress(OSError):
                stored = (folder / name).read_bytes()
                if stored[:size] == _checksum(name, stored[size:]):
                    return stored[size:]
        return None

    def load(self, key: Any) -> Any:
        content = self.content(key)
        return content and pickle.loads(content)


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


class _NoFolder:
    """Stands in for Numba's choice of a folder, which fails unless one is writable."""

    @classmethod
    def from_function(cls, *_: Any) -> "_NoFolder":
        return cls()

    def _nothing(self) -> str:
        return ""

    ensure_cache_path = get_cache_path = get_source_stamp = get_disambiguator = _nothing


class _Serialiser(CompileResultCacheImpl):
    _locator_classes: ClassVar[Any] = [_NoFolder]


class ForgivingCache(FunctionCache):
    """A cache that recompiles a kernel it cannot load, and keeps in memory one it cannot save."""

    _impl_class = _Serialiser

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(function)

    def has(self, signature: Any, context: Any) -> bool:
        return bool(self._cache_file.content(self._index_key(signature, context.codegen())))

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            if version_info.short in _QUICK_LOAD_TRIED:
                # Skip importing all that Numba can compile, which takes 0.3 s. A kernel calls
                # nothing of that, and on a miss the compiler imports it.
                return self._load_overload(signature, context)
            return super().load_overload(signature, context)
        except Exception:  # unpickling can raise anything
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            FAILED_SAVES.append(error)
