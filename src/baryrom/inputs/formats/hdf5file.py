"""The columns of an HDF5 file: its datasets of one dimension, and the times of its series."""

import json
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from baryrom.core.arrays import Floats, Indices
from baryrom.inputs.formats.ecsvfile import astropy_columns, read_astropy
from baryrom.inputs.formats.table import Column, Keywords, Table
from baryrom.inputs.metadata.words import names_a_time
from baryrom.inputs.packed import check_rows

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_USER_BLOCKS = (0, *(512 << doublings for doublings in range(12)))  # in bytes
_NETCDF_NAMES = {"TSCAL": "SCALEFACTOR", "TZERO": "ADDOFFSET", "TNULL": "FILLVALUE"}
_ASTROPY_MARK = ".__table_column_meta__"
_SERIES_START, _SERIES_STEP = ("X0", "T0", "XSTART"), ("DT", "DX", "XSPACING")


def is_hdf5(stream: IO[bytes]) -> bool:
    """Return whether a stream holds an HDF5 file, and rewind the stream.

    The signature is at the start, or after a user block such as MATLAB writes.
    """
    head = stream.read(_USER_BLOCKS[-1] + len(_SIGNATURE))
    stream.seek(0)
    return any(head.startswith(_SIGNATURE, size) for size in _USER_BLOCKS)


def hdf5_table(file: Any) -> Table:
    """Return the one-dimensional datasets and the series' times in an HDF5 file, as one table.

    `file` is h5py's, and must stay open while the columns are read.
    """
    paths: list[str] = []
    file.visit_links(paths.append)
    items = {path: file.get(path) for path in paths}
    if broken := [path for path in paths if items[path] is None and names_a_time(path)]:
        raise ValueError(f"its link {broken[0]} leads to nothing within the file")
    datasets = {path: item for path, item in items.items() if hasattr(item, "shape")}
    groups = [path for path, item in items.items() if hasattr(item, "keys")]
    everywhere = _file_keywords(file, groups, datasets)

    columns = []
    for path, dataset in datasets.items():
        is_vector = dataset.ndim == 1 or (dataset.ndim == 2 and 1 in dataset.shape)
        if not is_vector or path.endswith(_ASTROPY_MARK):
            continue
        keywords = _attributes(dataset, everywhere)
        own = Keywords(keywords.layers[:1])
        if path + _ASTROPY_MARK in datasets:
            check_rows(len(dataset))
            columns += astropy_columns(read_astropy(file, format="hdf5", path=path), keywords)
        elif own.text(*_SERIES_START) and own.text(*_SERIES_STEP):
            columns.append(_series(path, keywords, len(dataset), datasets))
        elif dataset.dtype.names:
            names = dataset.dtype.names
            columns += [Column(name, dataset.fields(name), "", keywords) for name in names]
        else:
            name = "gps_fraction" if path == "gps_remainder" else path  # as `baryrom delay` writes
            values = dataset if dataset.ndim == 1 else _Vector(dataset)
            renamed = {key: own.text(name) for key, name in _NETCDF_NAMES.items()}
            columns.append(Column(name, values, own.text("UNIT", "UNITS"), keywords.under(renamed)))
    return Table("", columns)


def _file_keywords(file: Any, groups: list[str], datasets: dict[str, Any]) -> Keywords:
    """Return the keywords of an HDF5 file that bear on every column, whatever its group.

    They are the scalar datasets, the attributes of groups with no arrays, and baryrom's own site.
    """
    keywords = Keywords().under(_single_values(datasets))
    for group in groups:
        holds_arrays = any(
            path.startswith(f"{group}/") and dataset.ndim for path, dataset in datasets.items()
        )
        if not holds_arrays:  # so it is only a header
            keywords = keywords.under(file[group].attrs)
    if file.attrs.get("format") == "baryrom":
        keywords = keywords.under({"site": json.loads(file.attrs["settings"]).get("site")})
    return keywords


def _single_values(datasets: dict[str, Any]) -> dict[str, Any]:
    """Return the scalar HDF5 datasets' values by name, since some programs write keywords so."""
    single = {path: dataset for path, dataset in datasets.items() if dataset.shape == ()}
    return {path.rpartition("/")[2]: dataset[()] for path, dataset in single.items()}


def _attributes(item: Any, everywhere: Keywords) -> Keywords:
    """Return an HDF5 item's attributes as keywords, which override those of its parent groups."""
    inherited = everywhere if item.name == "/" else _attributes(item.parent, everywhere)
    return inherited.under(item.attrs)


@dataclass(frozen=True)
class _Vector:
    """A dataset of one row or one column, as MATLAB's are."""

    dataset: Any

    def __len__(self) -> int:
        return int(self.dataset.size)

    def __getitem__(self, rows: slice) -> Any:
        return self.dataset[0, rows] if self.dataset.shape[0] == 1 else self.dataset[rows, 0]


@dataclass(frozen=True)
class _EvenTimes:
    """Segments of evenly spaced times, which are computed only as far as they are sliced."""

    starts: Floats
    first_rows: Indices  # of each segment, and then the number of rows
    step: float

    def __len__(self) -> int:
        return int(self.first_rows[-1])

    def __getitem__(self, rows: slice) -> Floats:
        numbers = np.arange(*rows.indices(len(self)))
        segment = np.searchsorted(self.first_rows, numbers, "right") - 1
        return self.starts[segment] + self.step * (numbers - self.first_rows[segment])


def _series(path: str, keywords: Keywords, samples: int, datasets: dict[str, Any]) -> Column:
    """Return a column of the sample times of a GWpy or CWInPy series in an HDF5 file.

    A CWInPy series lists the ends of each segment.
    """
    check_rows(samples)
    step = float(keywords.number(*_SERIES_STEP))
    starts, counts = np.array([float(keywords.number(*_SERIES_START))]), np.array([samples])
    if (segments := datasets.get(f"{path}TimeSegments")) is not None:
        starts, ends = segments[()].T
        counts = np.rint((ends - starts) / step).astype(np.int64) + 1
        if counts.sum() != samples:
            raise ValueError(f"its segments hold {counts.sum()} times, for {samples} samples")
    own = {key: text for key, text in keywords.layers[0].items() if key not in _SERIES_START}
    times = _EvenTimes(starts, np.append(0, np.cumsum(counts)), step)
    unit = keywords.text("XUNIT", "XUNITS")
    return Column(f"gps of {path}", times, unit, Keywords(keywords.layers[1:]).under(own))
