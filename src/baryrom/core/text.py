"""The one place where bytes become text, and text becomes numbers and angles."""

import codecs
import io
import json
import math
import re
import unicodedata
from collections.abc import Iterator
from decimal import Decimal
from typing import IO

from baryrom.core.errors import FileError

LONGEST_LINE = 1_000_000

# Typeset dashes, quotes and line ends become plain ones, and invisible marks go.
_TYPOGRAPHY = str.maketrans("−–‐‘’“”\x85\u2028", "---''\"\"\n\n", "\ufeff\u200b\x1a")
# As in -1.5, .5e3 or 1.5D-12; and in -12:34:56.7, 12:34.5 or 12.5.
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d{1,4})?", re.IGNORECASE | re.ASCII)
_SEXAGESIMAL = re.compile(r"([+-]?)((?:\d+:){0,2}\d+(?:\.\d*)?)", re.ASCII)


def _as_legacy(error: UnicodeError) -> tuple[str, int]:
    """Decode the bytes that caused a decoding error as Windows-1252; return them and their end.

    A file's values are ASCII, so a wrong guess can spoil only its comments.
    """
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("baryrom-legacy", _as_legacy)


def read_blocks(stream: IO[bytes], name: str) -> Iterator[str]:
    """Yield a buffered stream's text in blocks of whole lines, from any common encoding.

    Every kind of line end becomes a newline. `name` is the file's name in errors.
    """
    # This tells UTF-8, -16 and -32 apart. A statistical detector takes "µs" for Chinese.
    encoding = json.detect_encoding(stream.peek(4)[:4])  # type: ignore[attr-defined]
    text = io.TextIOWrapper(stream, encoding, errors="baryrom-legacy")
    number = 1  # of the line that has been reached
    try:
        while block := text.read(LONGEST_LINE // 2):
            start = block.rfind("\n") + 1  # of the block's last line, which is now finished
            block += text.readline(LONGEST_LINE + 1 - (len(block) - start))
            if "\0" in block:
                raise FileError(name, "it is not a text file")
            number += block.count("\n")
            if len(block) - start > LONGEST_LINE and not block.endswith("\n"):
                problem = f"it is longer than {LONGEST_LINE:,} characters: give one entry to a line"
                raise FileError(name, problem, number)
            if not block.isascii() or "\x1a" in block:
                block = unicodedata.normalize("NFKC", block).translate(_TYPOGRAPHY)
            yield block
    finally:
        if not stream.closed:
            text.detach()  # the stream is its owner's to close


def read_lines(stream: IO[bytes], name: str) -> Iterator[str]:
    for block in read_blocks(stream, name):
        yield from block.removesuffix("\n").split("\n")


def parse_number(text: str) -> Decimal:
    """Parse a finite number, keeping all its digits. The exponent may be Fortran's D."""
    if not _NUMBER.fullmatch(text):
        hint = " (the decimal mark must be a point)" if re.search(r"\d,\d", text) else ""
        raise ValueError(f"{text[:40]!r} is not a finite number{hint}")
    number = Decimal(text.lower().replace("d", "e"))
    if not math.isfinite(float(number)):
        raise ValueError(f"{text!r} is too large")
    return number


def parse_sexagesimal(text: str) -> float:
    """Parse an angle written as a[:b[:c]] into decimal hours or degrees.

    The sign belongs to the whole angle, so -00:12 is negative.
    """
    if not (match := _SEXAGESIMAL.fullmatch(text)):
        raise ValueError(f"{text!r} is not an angle such as 12:34:56.7")
    parts = [float(part) for part in match[2].split(":")]
    _, minutes, seconds = [*parts, 0.0, 0.0][:3]
    if minutes >= 60 or seconds > 60:  # 59.99... seconds may have been rounded up to 60
        raise ValueError(f"{text!r} has minutes or seconds beyond 60")
    value = sum(part / 60**place for place, part in enumerate(parts))
    return -value if match[1] == "-" else value


def parse_ra(text: str) -> float:
    """Parse a right ascension in sexagesimal hours into radians."""
    if not 0 <= (hours := parse_sexagesimal(text)) <= 24:
        raise ValueError(f"{text!r} is not a right ascension within 0 to 24 hours")
    return math.radians(15 * hours)


def parse_dec(text: str) -> float:
    """Parse a declination in sexagesimal degrees into radians."""
    if abs(degrees := parse_sexagesimal(text)) > 90:
        raise ValueError(f"{text!r} is not a declination within ±90°")
    return math.radians(degrees)
