"""The HDF5 form of a reduced basis, and of any other named arrays."""

import io
import json
import os
import platform
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields
from functools import cache
from importlib.metadata import version
from typing import Any

import h5py

from baryrom.core.files import atomic_path
from baryrom.rom.interpolant import ReducedBasis

FORMAT_VERSION = 1
BASIS_KIND = "reduced basis"
BASIS_FIELDS = [field.name for field in fields(ReducedBasis)]
_PACKAGES = (
    *("baryrom", "numpy", "scipy", "numba", "h5py", "astropy", "astropy-iers-data", "pyerfa"),
    *("jplephem", "solar-system-ephemerides"),
)


@dataclass(frozen=True)
class Stored:
    arrays: dict[str, Any]
    settings: dict[str, Any]  # the seed is one of them
    versions: dict[str, str]
    units: dict[str, str]  # of those arrays that have one


@cache
def package_versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


class _PatientFile(io.FileIO):
    """A file that keeps the error of a failed write for later. HDF5 would ignore it, or crash."""

    error: OSError | None = None

    def write(self, data: Any) -> int:
        rest = whole = memoryview(data).cast("B")
        with self._patiently():
            while rest:
                rest = rest[super().write(rest) :]
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        with self._patiently():
            super().truncate(size)
        return size or 0

    @contextmanager
    def _patiently(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.error = error


@contextmanager
def new_file(
    path: str | os.PathLike[str], kind: str, settings: Mapping[str, Any]
) -> Iterator[h5py.File]:
    """Yield a new HDF5 file, labelled with its format and provenance, for writing.

    The file replaces `path` only if it is written whole.
    """
    with atomic_path(path) as partial, _PatientFile(partial, "r+") as stream:
        try:
            with h5py.File(stream, "w") as file:
                file.attrs.update(
                    format="baryrom",
                    format_version=FORMAT_VERSION,
                    kind=kind,
                    settings=json.dumps(dict(settings), sort_keys=True),
                    versions=json.dumps(package_versions()),
                )
                yield file
        finally:
            if stream.error:
                raise stream.error


def save_arrays(
    path: str | os.PathLike[str],
    kind: str,
    arrays: Mapping[str, Any],
    settings: Mapping[str, Any],
    units: Mapping[str, str] | None = None,
) -> None:
    """Write named arrays and their settings to an HDF5 file.

    The arrays that `units` names get the attribute `unit`.
    """
    with new_file(path, kind, settings) as file:
        for name, values in arrays.items():
            file.create_dataset(name, data=values, fletcher32=bool(getattr(values, "ndim", 0)))
        for name, unit in (units or {}).items():
            file[name].attrs["unit"] = unit


def load_arrays(path: str | os.PathLike[str], kind: str) -> Stored:
    try:
        with h5py.File(path, "r", locking=False) as file:  # some file systems have no locks
            labels = dict(file.attrs)
            if str(labels.get("format")) != "baryrom":
                raise ValueError(f"{path} is an HDF5 file, but not one of baryrom's")
            if labels["format_version"] > FORMAT_VERSION:
                raise ValueError(
                    f"{path} has format version {labels['format_version']}, and this baryrom reads "
                    f"up to version {FORMAT_VERSION}: upgrade it"
                )
            if labels["kind"] != kind:
                raise ValueError(f"{path} holds {labels['kind']!r}, not {kind!r}")
            arrays = {name: dataset[()] for name, dataset in file.items()}
            units = {name: file[name].attrs["unit"] for name in file if "unit" in file[name].attrs}
            settings, versions = json.loads(labels["settings"]), json.loads(labels["versions"])
            return Stored(arrays, settings, versions, units)
    except (FileNotFoundError, PermissionError):
        raise
    except (OSError, KeyError, RuntimeError) as error:
        raise ValueError(f"{path} is truncated, damaged or not an HDF5 file: {error}") from None


def save_basis(
    path: str | os.PathLike[str],
    basis: ReducedBasis,
    settings: Mapping[str, Any],
    units: Mapping[str, str] | None = None,
) -> None:
    arrays = {name: getattr(basis, name) for name in BASIS_FIELDS}
    save_arrays(path, BASIS_KIND, arrays, settings, units)


def as_basis(arrays: Mapping[str, Any], path: str | os.PathLike[str]) -> ReducedBasis:
    """Return the `ReducedBasis` in arrays read from `path`; raise ValueError if any is missing."""
    if missing := [name for name in BASIS_FIELDS if name not in arrays]:
        raise ValueError(f"{path} is damaged: it lacks {', '.join(missing)}")
    return ReducedBasis(**{name: arrays[name] for name in BASIS_FIELDS})
