"""The columns of an HDF5 file: its datasets of one dimension, and the times of its series."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats, Indices
from baryrom.inputs.formats.ecsvfile import astropy_columns, read_astropy
from baryrom.inputs.formats.table import Column, Keywords, Table
from baryrom.inputs.packed import check_rows

SIGNATURE = b"\x89HDF"
_ASTROPY_MARK = ".__table_column_meta__"
_SERIES_START, _SERIES_STEP = ("X0", "T0", "XSTART"), ("DT", "DX", "XSPACING")


def hdf5_table(file: Any) -> Table:
    """`file` is h5py's, and must stay open while the columns are read."""
    paths: list[str] = []
    file.visit(paths.append)
    datasets = {path: file[path] for path in paths if hasattr(file[path], "dtype")}
    everywhere = _file_keywords(file, paths, datasets)

    columns = []
    for path, dataset in datasets.items():
        if dataset.ndim != 1 or path.endswith(_ASTROPY_MARK):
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
            columns.append(Column(name, dataset, own.text("UNIT", "UNITS"), keywords))
    return Table("", columns)


def _file_keywords(file: Any, paths: list[str], datasets: dict[str, Any]) -> Keywords:
    """Those that bear on every column, though they are no attributes of its own groups."""
    keywords = Keywords().under(_single_values(datasets))
    for group in sorted(set(paths) - datasets.keys()):
        holds_arrays = any(
            path.startswith(f"{group}/") and dataset.ndim for path, dataset in datasets.items()
        )
        if not holds_arrays:  # so it is only a header
            keywords = keywords.under(file[group].attrs)
    if file.attrs.get("format") == "baryrom":
        keywords = keywords.under({"site": json.loads(file.attrs["settings"]).get("site")})
    return keywords


def _single_values(datasets: dict[str, Any]) -> dict[str, Any]:
    """Some programs write a keyword as a dataset."""
    single = {path: dataset for path, dataset in datasets.items() if dataset.shape == ()}
    return {path.rpartition("/")[2]: dataset[()] for path, dataset in single.items()}


def _attributes(item: Any, everywhere: Keywords) -> Keywords:
    """An item's own, with those of the groups around it behind them."""
    inherited = everywhere if item.name == "/" else _attributes(item.parent, everywhere)
    return inherited.under(item.attrs)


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
    """The times of a GWpy series; or of CWInPy's, which lists the ends of each segment."""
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
