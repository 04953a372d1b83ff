"""A reduced basis for a user's own snapshots."""

import copy
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from baryrom.core.arrays import Floats, Indices
from baryrom.core.checks import as_floats, is_masked
from baryrom.core.errors import warn
from baryrom.rom import storage, validation
from baryrom.rom.greedy import EXTREME, greedy_search, rounding_error
from baryrom.rom.interpolant import ReducedBasis

_BLOCK_ROWS = 8


class Basis:
    """A reduced basis, as `build_basis` and `load_basis` return. An instance never changes.

    Attributes:
        size: m, the number of vectors.
        vectors: Orthonormal rows, shape (m, N).
        nodes: The m indices at which a function must be known.
        errors: The largest residual that the search found with 1, 2, ... vectors.
        times: Those of the N samples, in a basis of the workflow's; otherwise 0 to N − 1.
        tolerance: The one that it was built for.

    Examples:
        >>> import numpy as np
        >>> from baryrom.rom import build_basis
        >>> t = np.linspace(0, 1, 100)
        >>> basis = build_basis([1 + t, 1 - t], tolerance=1e-9)
        >>> line = 3 + 2 * t
        >>> bool(abs(basis.reconstruct(line[basis.nodes]) - line).max() < 1e-9)
        True
    """

    def __init__(
        self, found: ReducedBasis, settings: dict[str, Any], units: dict[str, str]
    ) -> None:
        self._found, self._settings, self._units = found, settings, units
        self.vectors, self.nodes, self.errors = found.vectors, found.nodes, found.errors
        self.size, self.times, self.tolerance = found.size, found.times, float(found.tolerance)
        for array in (self.vectors, self.nodes, self.errors):
            array.flags.writeable = False

    @property
    def settings(self) -> dict[str, Any]:
        """Return the workflow's settings that made the basis. One from `build_basis` has none."""
        return copy.deepcopy(self._settings)

    def __repr__(self) -> str:
        shape = f"{self.size} vectors of {self.vectors.shape[1]:,} samples"
        return f"<Basis: {shape}, for a tolerance of {self.tolerance:g}>"

    def reconstruct(self, values_at_nodes: ArrayLike) -> NDArray[Any]:
        """Rebuild whole functions from their values at the nodes: shape (..., m) to (..., N)."""
        values = _numbers("values_at_nodes", values_at_nodes)
        if values.shape[-1:] != (self.size,):
            raise ValueError(
                f"values_at_nodes must have shape (..., {self.size}), not {values.shape}"
            )
        if not np.isfinite(values).all():
            raise ValueError("values_at_nodes holds a NaN or an infinity")
        return values @ self._found.matrix

    def validate(self, snapshots: ArrayLike) -> Floats:
        """Return the largest interpolation residual of each snapshot: shape (M, N) to (M,)."""
        table = Table(snapshots, self.vectors.shape[1])
        return validation.validate(table, self._found, table.rows)

    def enrich(self, snapshots: ArrayLike) -> "Basis":
        """Return a new basis: this one and the vectors that bring `snapshots` within tolerance."""
        table = Table(snapshots, self.vectors.shape[1])
        table.check_room()
        errors = validation.validate(table, self._found, table.rows)
        # Snapshots that are larger than those it was built from bring a larger rounding error.
        rounding = max(self._found.rounding, rounding_error(table.largest(), self.size))
        start = replace(self._found, rounding=rounding)
        result = validation.enrich(table, start, None, table.rows, errors)
        if (worst := result.errors.max()) > self.tolerance:
            warn(
                f"the tolerance {self.tolerance:g} is below the rounding error of these snapshots: "
                f"with {result.basis.size} vectors, their largest residual is {worst:.1e}"
            )
        return Basis(
            replace(result.basis, rounding=self._found.rounding), self._settings, self._units
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the basis to an HDF5 file, whole or not at all."""
        storage.save_basis(path, self._found, self._settings, self._units)


def build_basis(snapshots: ArrayLike, tolerance: float) -> Basis:
    """Build a basis that rebuilds each of M snapshots, shape (M, N), within `tolerance` everywhere.

    Examples:
        >>> import numpy as np
        >>> from baryrom.rom import build_basis
        >>> t, phases = np.linspace(0, 6, 100), np.arange(20)[:, None]
        >>> build_basis(np.sin(t + phases), tolerance=1e-9).size
        2
    """
    bound = as_floats("tolerance", tolerance)
    if bound.ndim or not 0 < bound < np.inf:
        raise ValueError(f"the tolerance must be one positive number, not {tolerance!r:.60}")
    table = Table(snapshots, None)
    table.check_room()
    if not table.reaches(1 / EXTREME) and (largest := table.largest()):
        raise ValueError(f"the snapshots reach only {largest:.1e}: scale them to within 1e±100")
    return Basis(greedy_search(table, table.rows, float(bound), confirm=True), {}, {})


def load_basis(path: str | os.PathLike[str]) -> Basis:
    """Read a basis, m vectors of N samples, from an HDF5 file that `save` or the workflow wrote.

    Examples:
        >>> from baryrom.rom import build_basis, load_basis
        >>> build_basis([[1, 0, 0], [0, 1, 1]], tolerance=1e-9).save("basis.h5")
        >>> load_basis("basis.h5")
        <Basis: 2 vectors of 3 samples, for a tolerance of 1e-09>
    """
    stored = storage.load_arrays(path, storage.BASIS_KIND)
    return Basis(storage.as_basis(stored.arrays, path), stored.settings, stored.units)


def _numbers(name: str, value: Any) -> NDArray[Any]:
    if is_masked(value):
        raise ValueError(f"{name} has masked values")
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    if array.dtype.kind not in "iufc":
        raise ValueError(f"{name} must hold real or complex numbers, not {array.dtype}")
    return array


def _memory_bytes() -> int:
    """Return the machine's physical memory in bytes, or its container's limit if that is less."""
    total = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    limit = Path("/sys/fs/cgroup/memory.max")
    text = limit.read_text().strip() if os.access(limit, os.R_OK) else ""
    return min(total, int(text)) if text.isdigit() else total


class Table:
    """Snapshots as a family, in which a member's parameter is the number of its row."""

    def __init__(self, snapshots: ArrayLike, samples: int | None) -> None:
        self._array = array = _numbers("snapshots", snapshots)
        if array.ndim != 2 or not array.size or array.shape[1] != (samples or array.shape[1]):
            shape = f"(M, {samples or 'N'})"
            raise ValueError(f"snapshots must have shape {shape}, one to a row, not {array.shape}")
        self._kind = np.dtype(complex if array.dtype.kind == "c" else float)

    @cached_property
    def times(self) -> Floats:
        return np.arange(float(self._array.shape[1]))

    @property
    def rows(self) -> Floats:
        return np.arange(float(len(self._array)))[:, None]

    def check_room(self) -> None:
        """Raise ValueError if memory cannot hold the snapshots and the greedy search's copy."""
        needed = self._array.size * self._kind.itemsize
        if self._array.flags.owndata:  # unlike a file that is mapped into memory
            needed += self._array.nbytes
        if hasattr(os, "sysconf") and needed > (memory := _memory_bytes()):
            raise ValueError(
                f"snapshots of shape {self._array.shape} need {needed / 1e9:,.1f} GB of memory, "
                f"of {memory / 1e9:,.1f}: build from some, and enrich with the rest in parts"
            )

    def _peaks(self) -> Iterator[float]:
        """Yield the largest magnitude in each block of snapshots."""
        for start in range(0, len(self._array), _BLOCK_ROWS):
            rows = np.arange(start, min(start + _BLOCK_ROWS, len(self._array)), dtype=float)
            yield float(np.abs(self.sampler(rows[:, None])(slice(None))).max())

    def largest(self) -> float:
        return max(self._peaks())

    def reaches(self, magnitude: float) -> bool:
        return any(peak >= magnitude for peak in self._peaks())

    def sampler(self, parameters: Floats) -> Callable[[slice | Indices], Floats]:
        rows = parameters[:, 0].astype(np.int64)
        snapshots: NDArray[Any] = np.ascontiguousarray(self._array[rows], self._kind)
        parts = snapshots.view(np.float64)
        largest = np.maximum(parts.max(axis=1), -parts.min(axis=1))
        for row, size in zip(rows.tolist(), largest.tolist(), strict=True):
            if not np.isfinite(size):
                raise ValueError(f"snapshots[{row}] holds a NaN or an infinity")
            if size > EXTREME:
                raise ValueError(f"snapshots[{row}] reaches {size:.1e}: scale it to within 1e±100")
        return lambda columns: snapshots[:, columns]
