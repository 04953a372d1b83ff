"""Columns to CSV or HDF5, a chunk at a time."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from itertools import groupby
from pathlib import Path
from typing import IO, NamedTuple, TypeAlias

import numpy as np
import orjson

from baryrom.core.arrays import Floats
from baryrom.core.files import atomic_path
from baryrom.core.stamps import Stamps

_HDF5_SUFFIXES = (".h5", ".hdf5", ".hdf")


class Exact(NamedTuple):
    """Numbers with more digits than a double has."""

    whole: Floats
    part: Floats
    decimals: int


Columns: TypeAlias = Mapping[str, Floats | Exact]
Writer: TypeAlias = Callable[[int, Columns], None]  # from the first row's number


@contextmanager
def open_writer(path: Path | None, rows: int, settings: dict[str, str]) -> Iterator[Writer]:
    """A writer to `path`, in the format of its suffix, or to standard output."""
    with ExitStack() as stack:
        if path is None or str(path) == "-":
            yield _csv_writer(sys.stdout)
        elif path.exists() and (not path.is_file() or path.parent == Path("/dev")):
            yield _csv_writer(stack.enter_context(path.open("a")))  # a pipe or a device
        elif not path.parent.is_dir():
            raise ValueError(f"--output {path}: there is no folder {path.parent}")
        elif path.suffix.lower() in _HDF5_SUFFIXES:
            yield _hdf5_writer(stack, stack.enter_context(atomic_path(path)), rows, settings)
        elif path.suffix.lower() in (".csv", ".txt", ""):
            partial = stack.enter_context(atomic_path(path))
            yield _csv_writer(stack.enter_context(partial.open("w", newline="")))
        else:
            raise ValueError(f"--output {path}: the name must end in .csv or .h5")


def _dump(columns: list[Floats]) -> bytes:
    """Rows with ],[ between them. orjson writes a double's shortest form ten times as fast as repr."""
    return orjson.dumps(np.column_stack(columns), option=orjson.OPT_SERIALIZE_NUMPY)[2:-2]


def _exact_rows(column: Exact) -> list[bytes]:
    """Each is written as two integers, the second with a leading 1 that holds its zeros in place."""
    sign = np.where(column.whole + column.part < 0, -1, 1)
    unit = 10**column.decimals
    carry, digits = np.divmod(np.rint(sign * column.part * unit).astype(np.int64), unit)
    text = _dump([(sign * column.whole).astype(np.int64) + carry, digits + unit])
    rows = [row.rstrip(b"0") for row in text.replace(b",1", b".").split(b"],[")]
    for index in np.flatnonzero(digits == 0).tolist():
        rows[index] += b"0"
    for index in np.flatnonzero(sign < 0).tolist():
        rows[index] = b"-" + rows[index]
    return rows


def _csv_writer(stream: IO[str]) -> Writer:
    def write(first: int, columns: Columns) -> None:
        if first == 0:
            stream.write(",".join(columns) + "\n")
        pieces = []
        for exact, group in groupby(columns.values(), lambda column: isinstance(column, Exact)):
            some: list = list(group)
            pieces += map(_exact_rows, some) if exact else [_dump(some).split(b"],[")]
        stream.write(b"\n".join([*map(b",".join, zip(*pieces, strict=True)), b""]).decode())

    return write


def _hdf5_writer(stack: ExitStack, path: Path, rows: int, settings: dict[str, str]) -> Writer:
    import h5py

    from baryrom.rom.storage import label

    file = stack.enter_context(h5py.File(path, "w"))
    label(file, "delays", settings)

    def write(first: int, columns: Columns) -> None:
        for name, column in columns.items():
            if isinstance(column, Exact):
                both = Stamps.of(column.whole, column.part, None)
                arrays = {name: both.seconds, f"{name}_remainder": both.remainder}
            else:
                arrays = {name: column}
            for key, values in arrays.items():
                if values.size:
                    file.require_dataset(key, (rows,), "f8")[first : first + values.size] = values

    return write
