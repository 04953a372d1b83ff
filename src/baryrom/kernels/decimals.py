"""Decimal text to and from whole numbers and fractions, with more digits than a double has."""

import numpy as np
from numpy.typing import NDArray

from baryrom.core.arrays import Floats, Indices
from baryrom.kernels.compiler import inlined, kernel

_ZERO, _POINT, _PLUS, _SPACE, _LOWER_E, _UPPER_E = b"0.+ eE"
_MINUS, _COMMA, _BRACKET, _LINE_END = b"-,]\n"
_POWERS = 10.0 ** np.arange(23)


@kernel
def parse_decimals(texts: NDArray[np.uint8], shift: int, whole: Floats, part: Floats) -> bool:
    """Read each row, over 10^shift. False unless all are plain positive numbers below 1e15."""
    for row in range(len(texts)):
        text, start = texts[row], 0
        while start < text.size and text[start] == _SPACE:
            start += 1
        at, point = start, -1
        while at < text.size and (0 <= text[at] - _ZERO <= 9 or (text[at] == _POINT and point < 0)):
            point = at if text[at] == _POINT else point
            at += 1
        end, exponent = at, 0
        if at + 2 < text.size and text[at] in (_LOWER_E, _UPPER_E):
            at += 1 + (text[at + 1] == _PLUS)
            first = at
            while at < min(text.size, first + 2) and 0 <= text[at] - _ZERO <= 9:
                exponent, at = 10 * exponent + text[at] - _ZERO, at + 1
            if at == first:
                return False
        while at < text.size and text[at] == _SPACE:
            at += 1
        places = (end if point < 0 else point) - start + exponent - shift  # before the point
        if point == start or end == start or at == text.size or text[at] or not 0 < places <= 15:
            return False

        integer, fraction, count = 0, 0, 0
        for at in range(start, end):
            if at != point and count < places + 18:
                if count < places:
                    integer = 10 * integer + text[at] - _ZERO
                else:
                    fraction = 10 * fraction + text[at] - _ZERO
                count += 1
        whole[row] = integer * _POWERS[max(places - count, 0)]
        part[row] = fraction / _POWERS[max(count - places, 0)]
    return True


@inlined
def _write_digits(number: int, count: int, text: NDArray[np.uint8], at: int) -> int:
    rest, ten = np.uint64(number), np.uint64(10)
    for place in range(at + count - 1, at - 1, -1):
        text[place], rest = np.uint64(_ZERO) + rest % ten, rest // ten
    return at + count


@kernel
def format_decimals(whole: Floats, part: Floats, decimals: int, text: NDArray[np.uint8]) -> int:
    """Write each whole + part, and a comma, with no needless zeros. Return the text's length."""
    at, unit = 0, 10**decimals
    for row in range(whole.size):
        sign = -1 if whole[row] + part[row] < 0 else 1
        if sign < 0:
            text[at], at = _MINUS, at + 1
        carry, fraction = divmod(int(np.rint(sign * part[row] * unit)), unit)
        integer, count = int(sign * whole[row]) + carry, 1
        while integer >= _POWERS[count]:
            count += 1
        at = _write_digits(integer, count, text, at)
        text[at] = _POINT
        at = _write_digits(fraction, decimals, text, at + 1)
        while text[at - 1] == _ZERO and text[at - 2] != _POINT:
            at -= 1
        text[at], at = _COMMA, at + 1
    return at


@kernel
def join_rows(cells: NDArray[np.uint8], starts: Indices, rows: NDArray[np.uint8]) -> None:
    """Lines of CSV from columns that begin at `starts`. Each cell ends in a comma or a bracket."""
    at = 0
    while at < rows.size:
        for column in range(starts.size):
            source = starts[column]
            while cells[source] != _COMMA and cells[source] != _BRACKET:
                rows[at], at, source = cells[source], at + 1, source + 1
            rows[at], at, starts[column] = _COMMA, at + 1, source + 1
        rows[at - 1] = _LINE_END
