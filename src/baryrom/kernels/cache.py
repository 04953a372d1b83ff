"""Numba's cache of compiled loops on disk, made so that no fault in it stops a computation."""

import hashlib
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba import version_info
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

_PACKAGE = Path(__file__).parents[1]
_QUICK_LOAD_TRIED = {(0, 68)}  # Numba's versions: the quick load leans on its private names

# Numba's cache notices edits to a kernel's own file, but not to the functions and constants that
# it takes from others. A digest of all of them goes into the name under which a kernel is cached.
SOURCES = [
    *sorted(_PACKAGE.glob("kernels/*.py")),
    _PACKAGE / "core" / "arrays.py",
    _PACKAGE / "core" / "constants.py",
]
DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in SOURCES)).hexdigest()[:8]


class _CheckedFiles:
    """Keeps each entry with its key and a checksum: wrong machine code would crash the process."""

    def __init__(self, files: Any) -> None:
        self._files = files

    def save(self, key: Any, entry: Any) -> None:
        content = dumps((key, entry))
        self._files.save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        stored = self._files.load(key)
        if stored is None:
            return None
        checksum, content = stored
        if hashlib.sha256(content).digest() != checksum:
            return None
        stored_key, entry = pickle.loads(content)
        return entry if stored_key == key else None

    def flush(self) -> None:
        self._files.flush()


class ForgivingCache(FunctionCache):
    """What cannot be loaded is compiled again, and what cannot be saved stays in memory."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            if version_info.short in _QUICK_LOAD_TRIED:
                # Skip importing all that Numba can compile, which takes 0.3 s. A kernel calls
                # nothing of that, and on a miss the compiler imports it.
                return self._load_overload(signature, context)
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()  # an empty index, so that the next save can succeed
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # saving reads the index too
            super().save_overload(signature, compiled)
