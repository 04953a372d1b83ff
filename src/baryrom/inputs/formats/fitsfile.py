"""A FITS file's headers, and where its tables lie. No data is read until it is asked for.

astropy parses the headers. Its own reader would hold a whole table, and unpack all of a
compressed file before telling its size.
"""

import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from baryrom.inputs.formats.table import Column, Keywords, StoredField, Table, with_unit
from baryrom.inputs.packed import check_rows, check_unpacked_size

SIGNATURE = b"SIMPLE  ="
BLOCK_BYTES = 2880
_MOST_HEADER_BLOCKS, _MOST_EXTENSIONS = 3000, 5000
_END = re.compile(rb"(?:.{80})*?END {77}", re.DOTALL)  # the last card, each having 80 bytes
_COLUMN_KEYWORD = re.compile(r"(T[A-Z]{2,4})(\d+)")  # TTYPE3, TCRVL3
_MATRIX_KEYWORD = re.compile(r"T(?:PC?|CD?)(\d+)_\d+")  # TPC3_4, which mixes columns 3 and 4

# The NumPy type for each letter of a binary table's TFORM.
_KINDS = {"B": "u1", "I": ">i2", "J": ">i4", "K": ">i8", "E": ">f4", "D": ">f8"}
_KINDS |= {"L": "S1", "C": ">c8", "M": ">c16", "P": "V8", "Q": "V16"}


@dataclass(frozen=True)
class Extension:
    """One header and data unit of a FITS file. The primary one counts as an extension."""

    header: Any  # astropy's
    keywords: Keywords  # with the primary header's behind them, unless INHERIT is false
    start: int  # of the data, in bytes
    size: int  # without the padding
    table: Table  # with no columns, if it is an image


def padding_bytes(size: int) -> int:
    """Return how many bytes must follow `size` bytes of data to fill the last FITS block."""
    return -size % BLOCK_BYTES


def read_extensions(stream: IO[bytes]) -> list[Extension]:
    """Read every header of a FITS file, and return its extensions with their data unread.

    Limits are checked on the sizes that each header states, before its data is passed.
    """
    extensions: list[Extension] = []
    stream.seek(0)
    while (header := _read_header(stream)) is not None:
        inherits = extensions and header.get("INHERIT") is not False
        inherited = extensions[0].keywords if inherits else Keywords()
        try:
            keywords = inherited.under(_cards(header))
            start, size = stream.tell(), _data_bytes(header)
            columns = _columns(stream, start, header, keywords)
        except (KeyError, TypeError) as error:
            raise OSError(f"a FITS header is invalid: {error}") from None
        check_unpacked_size(stream, start + size)
        if size:
            stream.seek(start + size + padding_bytes(size) - 1)
            if not stream.read(1):
                raise EOFError("it ends within its data")
        name = str(header.get("EXTNAME", "")).strip().upper()
        extensions.append(Extension(header, keywords, start, size, Table(name, columns)))
        if len(extensions) > _MOST_EXTENSIONS:
            raise ValueError(f"it has more extensions than the limit of {_MOST_EXTENSIONS:,}")
    return extensions


def fits_tables(stream: IO[bytes]) -> list[Table]:
    return [extension.table for extension in read_extensions(stream) if extension.table.columns]


def _read_header(stream: IO[bytes]) -> Any:
    """Read the next FITS header from the stream, or return None after the last."""
    from astropy.io import fits

    blocks = [stream.read(BLOCK_BYTES)]
    if not blocks[0].strip(b"\0 \r\n"):
        return None
    if not blocks[0].startswith((SIGNATURE, b"XTENSION=")):
        raise OSError("what follows its data is no FITS header")
    while not _END.match(blocks[-1]):
        if len(blocks[-1]) < BLOCK_BYTES or len(blocks) > _MOST_HEADER_BLOCKS:
            raise EOFError("a FITS header has no end")
        blocks.append(stream.read(BLOCK_BYTES))
    with warnings.catch_warnings(action="ignore"):  # of cards that only bend the standard
        return fits.Header.fromstring(b"".join(blocks))


def _cards(header: Any) -> Iterator[tuple[str, Any]]:
    """Yield the keyword and the value of each card in a FITS header.

    Numbers stay as text, with all their digits; so does what astropy cannot parse.
    """
    from astropy.io.fits import VerifyError

    for card in header.cards:
        if not card.keyword:
            continue
        with warnings.catch_warnings(action="ignore"):
            try:
                value = card.value
            except VerifyError:
                value = math.nan
            if type(value) in (float, int):
                number, _, comment = card.image.partition("=")[2].partition("/")
                value = with_unit(number.strip(" '"), comment.strip())
        yield card.keyword, value


def _data_bytes(header: Any) -> int:
    axes = [header[f"NAXIS{number + 1}"] for number in range(header["NAXIS"])]
    if min([*axes, header.get("PCOUNT", 0), header.get("GCOUNT", 1)]) < 0:
        raise TypeError("a size is negative")
    if not axes:
        return 0
    values = header.get("PCOUNT", 0) + math.prod(axes[1:] if header.get("GROUPS") else axes)
    return int(abs(header["BITPIX"]) // 8 * header.get("GCOUNT", 1) * values)


def _columns(stream: IO[bytes], start: int, header: Any, keywords: Keywords) -> list[Column]:
    if header.get("XTENSION") not in ("BINTABLE", "A3DTABLE", "TABLE") or header.get("ZIMAGE"):
        return []
    if header.get("ZTABLE"):
        raise ValueError("its tables are compressed by fpack: run funpack on it first")
    rows, row_bytes = header["NAXIS2"], header["NAXIS1"]
    check_rows(rows)
    cards_by_column = _cards_by_column(header, keywords)
    columns, offset = [], 0
    for number in range(1, header["TFIELDS"] + 1):
        cards = cards_by_column[number]
        if header["XTENSION"] == "TABLE":  # of text
            offset = int(cards["TBCOL"]) - 1
            kind = np.dtype("S" + cards["TFORM"][1:].partition(".")[0])
        else:
            kind = _binary_kind(cards["TFORM"])
        if not 0 <= offset <= row_bytes - kind.itemsize:
            raise TypeError("its columns are wider than its rows")
        values = StoredField(stream, start, rows, row_bytes, offset, kind)
        name, unit = cards.get("TTYPE", ""), cards.get("TUNIT", "")
        columns.append(Column(name, values, unit, keywords.under(cards)))
        offset += kind.itemsize
    return columns


def _cards_by_column(header: Any, keywords: Keywords) -> dict[int, dict[str, str]]:
    """Return each FITS column's own keywords, by column number: TCRVL3 is column 3's TCRVL."""
    cards: dict[int, dict[str, str]] = {}
    for key, value in keywords.layers[0].items():
        if match := _COLUMN_KEYWORD.fullmatch(key):
            stem, number = match.groups()
            cards.setdefault(int(number), {})[stem] = value
    for key in header:
        if match := _MATRIX_KEYWORD.fullmatch(key):
            cards.setdefault(int(match[1]), {})["TMATRIX"] = key
    return cards


def _binary_kind(form: str) -> np.dtype[Any]:
    """Return the NumPy type for a FITS binary table's TFORM, such as 1D, 3E or 16A."""
    if not (match := re.match(r"(\d*)([A-Z])", form.upper())):
        raise TypeError(f"TFORM {form}")
    count, letter = int(match[1] or 1), match[2]
    if letter == "A" and count:
        return np.dtype(f"S{count}")
    if letter in "AX":  # bits, or a text of no length
        return np.dtype(("u1", ((count + 7) // 8,)))
    return np.dtype(_KINDS[letter] if count == 1 else (_KINDS[letter], (count,)))
