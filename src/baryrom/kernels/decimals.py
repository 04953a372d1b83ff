"""Decimal text to whole numbers and fractions. No parser of doubles keeps so many digits."""

import numpy as np
from numpy.typing import NDArray

from baryrom.core.arrays import Floats
from baryrom.kernels.compiler import kernel

_ZERO, _POINT, _PLUS, _SPACE, _LOWER_E, _UPPER_E = b"0.+ eE"
_POWERS = 10.0 ** np.arange(23)


@kernel
def parse_decimals(texts: NDArray[np.uint8], shift: int, whole: Floats, part: Floats) -> bool:
    """Read each row, over 10^shift. Return False unless all are plain positive numbers below 1e15."""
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
