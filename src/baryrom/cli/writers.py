"""Columns of delays to CSV or HDF5, a chunk at a time."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, TypeAlias

from baryrom.core.arrays import Floats
from baryrom.core.files import atomic_path

COLUMNS = ("gps", "solar_system", "binary", "total")
_HDF5_SUFFIXES = (".h5", ".hdf5", ".hdf")

Writer: TypeAlias = Callable[[int, Sequence[Floats]], None]  # the first row's number, the columns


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


def _csv_writer(stream: IO[str]) -> Writer:
    def write(first: int, columns: Sequence[Floats]) -> None:
        if first == 0:
            stream.write(",".join(COLUMNS) + "\n")
        rows = zip(*(column.tolist() for column in columns), strict=True)
        stream.write("".join([f"{a!r},{b!r},{c!r},{d!r}\n" for a, b, c, d in rows]))

    return write


def _hdf5_writer(stack: ExitStack, path: Path, rows: int, settings: dict[str, str]) -> Writer:
    import h5py

    from baryrom.rom.storage import label

    file = stack.enter_context(h5py.File(path, "w"))
    label(file, "delays", settings)
    datasets = [file.create_dataset(name, (rows,), "f8") for name in COLUMNS]

    def write(first: int, columns: Sequence[Floats]) -> None:
        for dataset, column in zip(datasets, columns, strict=True):
            dataset[first : first + column.size] = column

    return write
