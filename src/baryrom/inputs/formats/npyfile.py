"""The columns of a NumPy file."""

import math
import tokenize
from typing import IO

import numpy as np
from numpy.lib import format as npy

from baryrom.inputs.formats.table import MOST_COLUMNS, Column, StoredField, Table
from baryrom.inputs.packed import check_rows, check_unpacked_size

SIGNATURE = b"\x93NUMPY"


def npy_table(stream: IO[bytes]) -> Table:
    first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
    try:
        shape, by_column, kind = read_header(stream)
    except (SyntaxError, TypeError, tokenize.TokenError):
        raise ValueError("its header is damaged") from None
    start, rows, width = stream.tell(), math.prod(shape[:1]), math.prod(shape[1:])
    check_rows(rows)
    check_unpacked_size(stream, start + rows * width * kind.itemsize)
    if kind.hasobject:
        raise ValueError("it holds Python objects, and not numbers or dates")
    if len(shape) > 2 or width > MOST_COLUMNS or (kind.names and width > 1):
        raise ValueError(f"it has the shape {shape}, and not one time to a row")

    def column(name: str, start: int, row_bytes: int, offset: int, kind: np.dtype) -> Column:
        return Column(name, StoredField(stream, start, rows, row_bytes, offset, kind))

    size = kind.itemsize
    if kind.fields:
        columns = [
            column(name, start, size, offset, field_kind)
            for name, (field_kind, offset, *_) in kind.fields.items()
        ]
    elif by_column:
        columns = [column("", start + index * rows * size, size, 0, kind) for index in range(width)]
    else:
        columns = [column("", start, width * size, index * size, kind) for index in range(width)]
    return Table("", columns)
