"""Decimal text to and from whole numbers and fractions, with more digits than a double has."""

import numpy as np
from numpy.typing import NDArray

from baryrom.core.arrays import Floats, Indices
from baryrom.kernels.compiler import inlined, kernel

_ZERO, _POINT, _PLUS, _SPACE, _LOWER_E, _UPPER_E = b"0.+ eE"
_MINUS, _COMMA, _BRACKET, _LINE_END = b"-,]\n"
_POWERS = 10.0 ** np.arange(23)


@inlined
def _is_digit(character: int) -> bool:
    return 0 <= character - _ZERO <= 9


@inlined
def _skip_spaces(text: NDArray[np.uint8], at: int) -> int:
    while at < text.size and text[at] == _SPACE:
        at += 1
    return at


@inlined
def _scan_digits(text: NDArray[np.uint8], at: int) -> tuple[int, int]:
    """Where digits such as 12.5 end, and where their point is; or −1, if they have none."""
    point = -1
    while at < text.size:
        if text[at] == _POINT and point < 0:
            point = at
        elif not _is_digit(text[at]):
            break
        at += 1
    return at, point


@inlined
def _scan_exponent(text: NDArray[np.uint8], at: int) -> tuple[int, int]:
    """Where an exponent such as e+09 ends, and its value: 0 if there is none, −1 if it is bad."""
    if at + 2 >= text.size or text[at] not in (_LOWER_E, _UPPER_E):
        return at, 0
    at += 1
    if text[at] == _PLUS:
        at += 1
    first, exponent = at, 0
    while at < min(text.size, first + 2) and _is_digit(text[at]):
        exponent = 10 * exponent + text[at] - _ZERO
        at += 1
    return at, exponent if at > first else -1


@inlined
def _split_digits(digits: NDArray[np.uint8], places: int) -> tuple[float, float]:
    """The whole number in the first `places` digits, and the fraction in up to 18 more."""
    integer, fraction, count = 0, 0, 0
    for digit in digits:
        if digit != _POINT and count < places + 18:
            if count < places:
                integer = 10 * integer + digit - _ZERO
            else:
                fraction = 10 * fraction + digit - _ZERO
            count += 1
    return integer * _POWERS[max(places - count, 0)], fraction / _POWERS[max(count - places, 0)]


@kernel
def parse_decimals(texts: NDArray[np.uint8], shift: int, whole: Floats, part: Floats) -> bool:
    """Read each row of `texts`, shape (N, width), and divide it by 10^shift.

    Returns False unless each is a plain positive number below 1e15, and ends in a zero byte.
    """
    for row in range(len(texts)):
        text = texts[row]
        start = _skip_spaces(text, 0)
        end, point = _scan_digits(text, start)
        at, exponent = _scan_exponent(text, end)
        at = _skip_spaces(text, at)
        starts_with_digit = end > start and point != start
        is_all_read = at < text.size and text[at] == 0
        places = (end if point < 0 else point) - start + exponent - shift  # before the point
        if not (starts_with_digit and is_all_read and exponent >= 0 and 0 < places <= 15):
            return False
        whole[row], part[row] = _split_digits(text[start:end], places)
    return True


@inlined
def _write_digits(number: int, count: int, text: NDArray[np.uint8], at: int) -> int:
    """Write a number as `count` digits from `at`, and return where they end."""
    rest, ten = np.uint64(number), np.uint64(10)
    for place in range(at + count - 1, at - 1, -1):
        text[place] = np.uint64(_ZERO) + rest % ten
        rest //= ten
    return at + count


@kernel
def format_decimals(whole: Floats, part: Floats, decimals: int, text: NDArray[np.uint8]) -> int:
    """Write each whole + part, and a comma, with no needless zeros. Return the text's length."""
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
    """Lines of CSV from columns that begin at `starts`. Each cell ends in a comma or a bracket."""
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
