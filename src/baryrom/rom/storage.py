"""The HDF5 form of a reduced basis, and of any other named arrays."""

import json
import os
import platform
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from importlib.metadata import version
from typing import Any

import h5py

from baryrom.core.files import atomic_path
from baryrom.rom.interpolant import ReducedBasis

FORMAT_VERSION = 1
BASIS_KIND = "reduced basis"
_BASIS_FIELDS = [field.name for field in fields(ReducedBasis)]
_PACKAGES = (
    *("baryrom", "numpy", "scipy", "numba", "h5py", "astropy", "astropy-iers-data", "pyerfa"),
    *("jplephem", "solar-system-ephemerides"),
)


@dataclass(frozen=True)
class Stored:
    arrays: dict[str, Any]
    settings: dict[str, Any]  # the seed is one of them
    versions: dict[str, str]


@cache
def package_versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


def label(file: h5py.File, kind: str, settings: Mapping[str, Any]) -> None:
    """Record a file's format and provenance."""
    file.attrs.update(
        format="baryrom",
        format_version=FORMAT_VERSION,
        kind=kind,
        settings=json.dumps(dict(settings), sort_keys=True),
        versions=json.dumps(package_versions()),
    )


def save_arrays(
    path: str | os.PathLike[str], kind: str, arrays: Mapping[str, Any], settings: Mapping[str, Any]
) -> None:
    with atomic_path(path) as partial, h5py.File(partial, "w") as file:
        label(file, kind, settings)
        for name, values in arrays.items():
            file.create_dataset(name, data=values, fletcher32=bool(getattr(values, "ndim", 0)))


def load_arrays(path: str | os.PathLike[str], kind: str) -> Stored:
    try:
        with h5py.File(path, "r") as file:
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
            return Stored(arrays, json.loads(labels["settings"]), json.loads(labels["versions"]))
    except (FileNotFoundError, PermissionError):
        raise
    except (OSError, KeyError, RuntimeError) as error:
        raise ValueError(f"{path} is truncated, damaged or not an HDF5 file: {error}") from None


def save_basis(
    path: str | os.PathLike[str], basis: ReducedBasis, settings: Mapping[str, Any]
) -> None:
    save_arrays(path, BASIS_KIND, {name: getattr(basis, name) for name in _BASIS_FIELDS}, settings)


def as_basis(arrays: Mapping[str, Any], path: str | os.PathLike[str]) -> ReducedBasis:
    """The basis in the arrays that were read from `path`."""
    if missing := [name for name in _BASIS_FIELDS if name not in arrays]:
        raise ValueError(f"{path} is damaged: it lacks {', '.join(missing)}")
    return ReducedBasis(**{name: arrays[name] for name in _BASIS_FIELDS})
