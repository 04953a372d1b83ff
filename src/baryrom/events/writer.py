"""A copy of a FITS extension in which some columns are new, written a block at a time."""

import io
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import IO, Any

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.inputs.formats.fitsfile import Extension, padding_bytes

_BYTES_AT_ONCE, _ROWS_AT_ONCE = 1 << 24, 1 << 17
_TEXT_BYTES = 24  # of a double with all its digits
_PUNCTUATION = frozenset(b":;<=>?@[\\]^_`")

# From some whole rows as they are stored, the doubles of each new column, by its index.
NewColumns = Callable[[bytes], Mapping[int, Floats]]


def write_extension(
    source: IO[bytes],
    extension: Extension,
    header: Any,
    widths: Mapping[int, int],
    new_columns: NewColumns,
    out: IO[bytes],
) -> None:
    """Copy a FITS extension from `source` to `out`, with a new header and some new columns.

    The sizes and checksums in `header` are filled in here. `widths` has how many doubles a row
    holds of each new column, by its index from 0, and `new_columns` computes them from a block of
    rows. A new column takes the place of the old one at its index, or comes after the last.
    """
    if widths:
        _describe_columns(header, extension, widths)
    header["CHECKSUM"], header["DATASUM"] = ("0" * 16, "of this extension"), ("0", "of its data")
    start = out.tell()
    out.write(_header_bytes(header))

    total, size = _OnesComplementSum(), 0
    for block in _data(source, extension, widths, new_columns):
        total.add(block)
        size += out.write(block)
    filler = b" " if header.get("XTENSION") == "TABLE" else b"\0"
    padding = filler * padding_bytes(size)
    total.add(padding)
    out.write(padding)

    header["DATASUM"] = str(total.value)
    total.add(_header_bytes(header))
    header["CHECKSUM"] = _as_characters(total.value ^ 0xFFFFFFFF)
    out.seek(start)
    out.write(_header_bytes(header))
    out.seek(0, io.SEEK_END)


def _header_bytes(header: Any) -> bytes:
    with warnings.catch_warnings(action="ignore"):  # of the input's own cards
        return header.tostring().encode("ascii", "replace")


def _describe_columns(header: Any, extension: Extension, widths: Mapping[int, int]) -> None:
    columns, growth = extension.table.columns, 0
    for index, width in widths.items():
        old = columns[index].values.kind if index < len(columns) else np.dtype("V0")
        if header["XTENSION"] == "TABLE":  # of text, in which the later columns move along
            place = header.get(f"TBCOL{index + 1}", header["NAXIS1"] + growth + 1)
            for key in header["TBCOL*"]:
                header[key] += (_TEXT_BYTES - old.itemsize) * (header[key] > place)
            header[f"TBCOL{index + 1}"], header[f"TFORM{index + 1}"] = place, f"E{_TEXT_BYTES}.16"
            growth += _TEXT_BYTES - old.itemsize
            continue
        growth += 8 * width - old.itemsize
        if old.base != ">f8" or old.itemsize != 8 * width:
            header[f"TFORM{index + 1}"] = f"{width}D"
            for stem in ("TNULL", "TDISP"):
                header.remove(f"{stem}{index + 1}", ignore_missing=True)
    header["TFIELDS"] = max(len(columns), max(widths) + 1)
    header["NAXIS1"] += growth
    if "THEAP" in header:
        header["THEAP"] += growth * header["NAXIS2"]


def _data(
    source: IO[bytes], extension: Extension, widths: Mapping[int, int], new_columns: NewColumns
) -> Iterator[bytes]:
    source.seek(extension.start)
    left = extension.size
    if widths:
        rows, row_bytes = extension.header["NAXIS2"], extension.header["NAXIS1"]
        step = min(max(_BYTES_AT_ONCE // row_bytes, 1), _ROWS_AT_ONCE)
        for first in range(0, rows, step):
            block = _read(source, min(step, rows - first) * row_bytes)
            yield _with_columns(block, extension, new_columns(block))
        left -= rows * row_bytes
    while left:  # an image, a table that stays as it is, or a table's heap
        block = _read(source, min(left, _BYTES_AT_ONCE))
        yield block
        left -= len(block)


def _read(source: IO[bytes], size: int) -> bytes:
    if len(block := source.read(size)) < size:
        raise ValueError("it was cut short while it was being read")
    return block


def _with_columns(block: bytes, extension: Extension, new: Mapping[int, Floats]) -> bytes:
    columns, row_bytes = extension.table.columns, extension.header["NAXIS1"]
    rows = np.frombuffer(block, np.uint8).reshape(-1, row_bytes)
    pieces, done = [], 0
    is_text = extension.header["XTENSION"] == "TABLE"
    places = [(c.values.offset, c.values.offset + c.values.kind.itemsize) for c in columns]
    places.append((row_bytes, row_bytes) if is_text else (places[-1][1], places[-1][1]))
    for index in sorted(new, key=places.__getitem__):
        start, end = places[index]  # the bytes of each row that it replaces
        values = _as_text(new[index]) if is_text else np.ascontiguousarray(new[index], ">f8")
        pieces += [rows[:, done:start], values.view(np.uint8).reshape(len(rows), -1)]
        done = end
    pieces = [piece for piece in (*pieces, rows[:, done:]) if piece.size]

    # As fields of one record, each piece is copied whole, and not byte by byte.
    kinds = [(f"f{number}", f"V{piece.shape[1]}") for number, piece in enumerate(pieces)]
    joined = np.empty(len(rows), kinds)
    for (name, kind), piece in zip(kinds, pieces, strict=True):
        joined[name] = piece.view(kind)[:, 0]
    return joined.tobytes()


def _as_text(numbers: Floats) -> Any:
    """Format numbers as the fixed-width cells of an ASCII table, with blanks for NaN."""
    texts = ["" if np.isnan(number) else f"{number:.16E}" for number in numbers.tolist()]
    return np.array([text.rjust(_TEXT_BYTES) for text in texts], "S")


class _OnesComplementSum:
    """The ones' complement sum of big-endian 32-bit words: the FITS standard's Appendix J."""

    def __init__(self) -> None:
        self._total, self._spare = 0, b""

    def add(self, block: bytes) -> None:
        block = self._spare + block
        self._total += int(np.frombuffer(block, ">u4", len(block) // 4).sum(dtype=np.uint64))
        self._spare = block[len(block) - len(block) % 4 :]

    @property
    def value(self) -> int:
        return (self._total - 1) % 0xFFFFFFFF + 1 if self._total else 0


def _as_characters(value: int) -> str:
    """Encode a 32-bit value as the sixteen letters and digits of a FITS CHECKSUM.

    Put in place of sixteen zeros, they add `value` to the header's sum.
    """
    columns = []
    for byte in value.to_bytes(4, "big"):
        quarter = ord("0") + byte // 4
        codes = [quarter + byte % 4, quarter, quarter, quarter]
        for first in (0, 2):
            while _PUNCTUATION.intersection(codes[first : first + 2]):
                codes[first], codes[first + 1] = codes[first] + 1, codes[first + 1] - 1
        columns.append(codes)
    text = "".join(chr(code) for word in zip(*columns, strict=True) for code in word)
    return text[-1] + text[:-1]  # the value starts one byte before a word's boundary
