"""Decimal text from whole numbers and fractions, with more digits than a double has."""

import numpy as np
from numpy.typing import NDArray

from baryrom.core.arrays import Floats, Indices
from baryrom.kernels.compiler import inlined, kernel

_ZERO, _POINT, _MINUS, _COMMA, _BRACKET, _LINE_END = b"0.-,]\n"
_POWERS = 10.0 ** np.arange(23)


@inlined
def _write_digits(number: int, count: int, text: NDArray[np.uint8], at: int) -> int:
    """Write a number into `text` as `count` digits from index `at`, and return where they end."""
    rest, ten = np.uint64(number), np.uint64(10)
    for place in range(at + count - 1, at - 1, -1):
        text[place] = np.uint64(_ZERO) + rest % ten
        rest //= ten
    return at + count


@kernel
def format_decimals(whole: Floats, part: Floats, decimals: int, text: NDArray[np.uint8]) -> int:
    """Write each whole + part into `text` as a decimal and a comma, and return the text's length.

    Each is rounded to `decimals` places, and has no needless zeros.
    """
    at, unit = 0, 10**decimals
    for row in range(whole.size):
        sign = -1 if whole[row] + part[row] < 0 else 1
        if sign < 0:
            text[at] = _MINUS
            at += 1
        carry, fraction = divmod(int(np.rint(sign * part[row] * unit)), unit)
        integer, count = int(sign * whole[row]) + carry, 1
        while integer >= _POWERS[count]:
            count += 1
        at = _write_digits(integer, count, text, at)
        text[at] = _POINT
        at = _write_digits(fraction, decimals, text, at + 1)
        while text[at - 1] == _ZERO and text[at - 2] != _POINT:
            at -= 1
        text[at] = _COMMA
        at += 1
    return at


@kernel
def join_rows(cells: NDArray[np.uint8], starts: Indices, rows: NDArray[np.uint8]) -> None:
    """Fill `rows` with lines of CSV, from the columns of text that begin at `starts` in `cells`.

    Each cell ends in a comma or a bracket. `starts` is advanced as the cells are read.
    """
    at = 0
    while at < rows.size:
        for column in range(starts.size):
            source = starts[column]
            while cells[source] != _COMMA and cells[source] != _BRACKET:
                rows[at] = cells[source]
                at += 1
                source += 1
            rows[at] = _COMMA
            at += 1
            starts[column] = source + 1
        rows[at - 1] = _LINE_END
