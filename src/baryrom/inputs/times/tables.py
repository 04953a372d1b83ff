"""The times in NumPy, HDF5 and ECSV files, and in any table of typed columns."""

from collections.abc import Mapping
from dataclasses import replace
from typing import IO, Any

import numpy as np

from baryrom.inputs.times.columns import Choice, Column, choose
from baryrom.inputs.times.meaning import Claims, Options, claims_of, settle
from baryrom.inputs.times.values import read_instant, to_stamps
from baryrom.time.arguments import as_stamps
from baryrom.time.stamps import Stamps, from_datetime64

Table = Mapping[str, Any]  # arrays of one length, or astropy Times, by heading

_SAMPLE = 100


def _texts(values: Any) -> list[str]:
    if hasattr(values, "jd1"):
        return ["2000-01-01T00:00:00"]  # it stands for a Time, which is certainly one
    values = np.asarray(values)
    if values.ndim != 1:
        return []
    return [each.decode("latin-1") if isinstance(each, bytes) else str(each) for each in values]


def choose_in(table: Table, wanted: str | None, options: Options, name: str) -> Choice:
    columns = [
        Column(
            index, heading.partition("\0")[0], [text.strip() for text in _texts(values[:_SAMPLE])]
        )
        for index, (heading, values) in enumerate(table.items())
    ]
    if wanted is None and (
        dated := [str(i + 1) for i, v in enumerate(table.values()) if hasattr(v, "jd1")]
    ):
        wanted = dated[0] if len(dated) == 1 else None
    if not columns or not len(next(iter(table.values()))):
        raise ValueError("it holds no times")
    return choose(columns, wanted, options, name)


def read_table(table: Table, choice: Choice, options: Options) -> tuple[Claims, Stamps]:
    headings, arrays = list(table), list(table.values())
    heading, values, claims = headings[choice.columns[0]], arrays[choice.columns[0]], choice.claims
    try:
        if hasattr(values, "jd1"):
            if options.format or options.scale not in (None, values.scale.upper()):
                raise ValueError(
                    "states its own format and scale: drop --time-format and --time-scale"
                )
            return claims, as_stamps(
                values, "it", not options.coordinate_clock and not claims.barycentric
            )
        if np.ma.is_masked(values):
            raise ValueError(f"has no value in row {np.argmax(np.ma.getmaskarray(values)) + 1}")
        if unit := str(getattr(values, "unit", None) or ""):
            said = claims_of(f"({unit})")
            claims |= (
                said if said.units or said.formats else replace(said, units=frozenset({"other"}))
            )
        return claims, _read_column(
            [np.asarray(array) for array in arrays], choice, claims, options
        )
    except ValueError as error:
        raise ValueError(
            f"column {heading.partition(chr(0))[0] or choice.columns[0] + 1!r} {error}"
        ) from None


def _read_column(arrays: list[Any], choice: Choice, claims: Claims, options: Options) -> Stamps:
    values = arrays[choice.columns[0]]
    if values.ndim != 1:
        raise ValueError(f"has the shape {values.shape}, and not one value to a row")
    if values.dtype.kind == "M":
        if np.isnat(values).any():
            raise ValueError(f"has no value in row {np.argmax(np.isnat(values)) + 1}")
        return from_datetime64(values, str(settle(claims, options, None).scale))
    if values.dtype.kind not in "iuf" or len(choice.columns) > 1:
        instants = []
        for row, texts in enumerate(zip(*(_texts(arrays[i]) for i in choice.columns), strict=True)):
            try:
                instants.append(read_instant(" ".join(texts).strip(), claims, options))
            except ValueError as error:
                raise ValueError(f"in row {row + 1}: {error}") from None
        return to_stamps(instants)

    check_numbers(values)
    reading = settle(claims, options, float(values[0]))
    whole, rest = np.divmod(values.astype(np.result_type(values, np.int64)), 10**reading.shift)
    whole, part = whole.astype(float), rest.astype(float) / 10**reading.shift
    if choice.fraction is not None:
        part += arrays[choice.fraction] / 10**choice.fraction_shift
    for row in (int(np.argmin(whole)), int(np.argmax(whole))):
        if objection := reading.objection(whole[row]):
            raise ValueError(f"in row {row + 1}: {values[row]} {objection}")
    return reading.stamps(whole, part)


def check_numbers(values: Any) -> None:
    if values.dtype.kind == "f" and values.dtype.itemsize < 8:
        raise ValueError(f"is float{8 * values.dtype.itemsize}, which cannot hold such times")
    if not (finite := np.isfinite(values).reshape(len(values), -1).all(axis=1)).all():
        raise ValueError(f"has {values[np.argmin(finite)]} in row {np.argmin(finite) + 1}")


def _columns_of(array: Any, heading: str = "") -> Table:
    """Columns that have no heading are told apart by a suffix that `choose_in` takes off."""
    if array.dtype.names:
        return {name: np.atleast_1d(array[name]) for name in array.dtype.names}
    if array.ndim == 2 and array.shape[1] <= 1000:
        return {f"{heading}\0{index}": column for index, column in enumerate(array.T)}
    return {heading: np.atleast_1d(array)}


def npy_table(stream: IO[bytes]) -> Table:
    return _columns_of(np.load(stream, allow_pickle=False))


def astropy_table(source: Any, form: str) -> Table:
    from astropy.table import Table as Astropy

    from baryrom.time.calendar import without_downloads

    return dict(without_downloads(lambda: Astropy.read(source, format=form)).columns)


def hdf5_table(stream: IO[bytes]) -> Table:
    """Every dataset that is a column. A time series has its times in place of its values."""
    import h5py
    from astropy.table import Column as WithUnit

    table: dict[str, Any] = {}
    with h5py.File(stream, "r") as file:
        datasets = {}
        file.visititems(
            lambda path, item: datasets.update({path: item} if hasattr(item, "dtype") else {})
        )
        if any(path.endswith("__table_column_meta__") for path in datasets):
            return astropy_table(file, "hdf5")
        for path, dataset in datasets.items():
            if {"x0", "t0"} & set(dataset.attrs) and {"dx", "dt"} & set(dataset.attrs):
                table[f"gps of {path}"] = _series_times(
                    dataset, datasets.get(f"{path}TimeSegments")
                )
            elif dataset.ndim == 1 and path != "gps_remainder":
                unit = dataset.attrs.get("unit", dataset.attrs.get("units", ""))
                unit = unit.decode() if isinstance(unit, bytes) else str(unit)
                columns = _columns_of(dataset[()], f"{path} ({unit})" if " " in unit else path)
                table |= {
                    name: WithUnit(values, unit=unit, copy=False)
                    if unit and " " not in unit
                    else values
                    for name, values in columns.items()
                }
        if "gps_remainder" in datasets:
            table["gps_fraction"] = datasets["gps_remainder"][()]
    return table


def _series_times(dataset: Any, segments: Any) -> Any:
    """Of a GWpy series; or of CWInPy's, which lists the first and last time of each segment."""
    attributes = dataset.attrs
    step = float(attributes.get("dt", attributes.get("dx")))
    if segments is None:
        return float(attributes.get("x0", attributes.get("t0"))) + step * np.arange(len(dataset))
    counts = [round((last - first) / step) + 1 for first, last in segments[()]]
    if sum(counts) != len(dataset):
        raise ValueError(f"its segments hold {sum(counts)} times, for {len(dataset)} samples")
    return np.concatenate(
        [first + step * np.arange(n) for first, n in zip(segments[:, 0], counts, strict=True)]
    )
