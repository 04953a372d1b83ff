"""Write columns of numbers to CSV or HDF5, a chunk at a time."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeAlias

import numpy as np
import orjson

from baryrom.core.arrays import Floats
from baryrom.core.files import STANDARD_OUTPUT, atomic_path, writing
from baryrom.kernels.decimals import format_decimals, join_rows
from baryrom.time.stamps import Stamps

_HDF5_SUFFIXES = (".h5", ".hdf5", ".hdf")
_LONGEST_WHOLE = 24  # characters, with the sign, the point and a separator


class Exact(NamedTuple):
    """Numbers with more digits than a double has, as `whole` + `part`, printed to `decimals`."""

    whole: Floats
    part: Floats
    decimals: int


Columns: TypeAlias = Mapping[str, Floats | Exact]
Writer: TypeAlias = Callable[[int, Columns], None]  # from the first row's number


@contextmanager
def open_writer(path: Path | None, rows: int, settings: dict[str, Any]) -> Iterator[Writer]:
    """Yield a function that writes chunks of columns to `path`, or to standard output if None.

    The suffix chooses CSV or HDF5. An HDF5 file has `rows` rows, and records `settings`.
    """
    with ExitStack() as stack:
        if path is None or str(path) == "-":
            stack.enter_context(writing(STANDARD_OUTPUT))
            yield _csv_writer(sys.stdout.buffer)
            sys.stdout.flush()
        elif path.exists() and (not path.is_file() or path.parent == Path("/dev")):
            stack.enter_context(writing(path))
            yield _csv_writer(stack.enter_context(path.open("ab")))  # a pipe or a device
        elif not path.parent.is_dir():
            raise ValueError(f"--output {path}: there is no folder {path.parent}")
        elif path.suffix.lower() in _HDF5_SUFFIXES:
            from baryrom.rom.storage import new_file  # h5py is slow to import

            yield _hdf5_writer(stack.enter_context(new_file(path, "delays", settings)), rows)
        elif path.suffix.lower() in (".csv", ".txt", ""):
            partial = stack.enter_context(atomic_path(path))
            yield _csv_writer(stack.enter_context(partial.open("wb")))
        else:
            raise ValueError(f"--output {path}: the name must end in .csv or .h5")


def _cells(column: Floats | Exact) -> bytes:
    """Format a column's numbers as text, each followed by one separator character."""
    if not isinstance(column, Exact):  # orjson has a double's shortest form far sooner than repr
        listed = orjson.dumps(np.ascontiguousarray(column), option=orjson.OPT_SERIALIZE_NUMPY)
        return listed.removeprefix(b"[")
    text = np.empty(column.whole.size * (_LONGEST_WHOLE + column.decimals), np.uint8)
    return text[: format_decimals(*column, text)].tobytes()


def _csv_writer(stream: IO[bytes]) -> Writer:
    def write(first: int, columns: Columns) -> None:
        if first == 0:
            stream.write(",".join(columns).encode() + b"\n")
        texts = [_cells(column) for column in columns.values()]
        starts = np.cumsum([0, *map(len, texts[:-1])])
        cells = np.frombuffer(b"".join(texts), np.uint8)
        rows = np.empty_like(cells)
        join_rows(cells, starts, rows)
        while rows.size:  # an unbuffered stream may take only some
            rows = rows[stream.write(rows.data) :]

    return write


def _hdf5_writer(file: Any, rows: int) -> Writer:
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
