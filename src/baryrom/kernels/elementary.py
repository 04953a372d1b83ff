"""Elementary functions on lanes. The C library's do not vectorise; polynomials do."""

import math

import numpy as np

from baryrom.kernels.compiler import inlined
from baryrom.kernels.lanes import (
    Lanes,
    bits_add,
    bits_and,
    bits_left,
    bits_or,
    bits_right,
    copysign,
    magnitude,
    nearest,
    spread,
    sqrt,
    where,
)

MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023
TWO_PI = 2 * math.pi


def bits_of(value: float) -> int:
    """Return the integer that has the same 64 bits as a double."""
    return int(np.float64(value).view(np.int64))


_MANTISSA = (1 << MANTISSA_BITS) - 1
_ROOT_HALF = bits_of(math.sqrt(0.5))
_ONE = bits_of(1.0)
_TWO_TO_52 = bits_of(2.0**52)

# Taylor coefficients in the squared argument, lowest power first.
_ATANH = tuple(2 / (2 * k + 1) for k in range(5))
_X_MINUS_SIN = tuple((-1) ** k / math.factorial(2 * k + 3) for k in range(10))
_ONE_MINUS_COS = tuple((-1) ** k / math.factorial(2 * k + 2) for k in range(10))
_EXP = tuple(1 / math.factorial(k) for k in range(14))
_ROUGH_EXP = _EXP[:7]
_ROUGH_X_MINUS_SIN = _X_MINUS_SIN[:5]
_ROUGH_ONE_MINUS_COS = _ONE_MINUS_COS[:6]
_ATAN = tuple((-1) ** k / (2 * k + 1) for k in range(10))


@inlined
def horner(coefficients: tuple[Lanes, ...], x: Lanes) -> Lanes:
    """Return the polynomial with these coefficients, lowest power first, at x."""
    total = spread(coefficients[len(coefficients) - 1])
    for power in range(len(coefficients) - 2, -1, -1):
        total = total * x + coefficients[power]
    return total


@inlined
def log(x: Lanes) -> Lanes:
    """Return ln x to 1e-9, for positive normal x. In a Shapiro delay that error is 1e-14 s."""
    shifted = bits_add(x, _ONE - _ROOT_HALF)  # x = 2^exponent · mantissa, √½ ≤ mantissa < √2
    exponent = bits_or(bits_right(shifted, MANTISSA_BITS), _TWO_TO_52) - (2.0**52 + _EXPONENT_BIAS)
    mantissa = bits_add(bits_and(shifted, _MANTISSA), _ROOT_HALF)
    z = (mantissa - 1.0) / (mantissa + 1.0)
    return exponent * math.log(2.0) + z * horner(_ATANH, z * z)


@inlined
def _exponential(series: tuple[float, ...], x: Lanes) -> Lanes:
    exponent = nearest(x * (1 / math.log(2.0)))
    # The sum leaves the biased exponent in the low bits; eleven of them are moved to their place.
    power_of_two = bits_left(exponent + (2.0**52 + _EXPONENT_BIAS), MANTISSA_BITS)
    return power_of_two * horner(series, x - exponent * math.log(2.0))


@inlined
def exp(x: Lanes) -> Lanes:
    """Return exp x to rounding error, for |x| < 700."""
    return _exponential(_EXP, x)


@inlined
def rough_exp(x: Lanes) -> Lanes:
    """Return exp x to a relative error of 2e-7."""
    return _exponential(_ROUGH_EXP, x)


@inlined
def trigonometry(angle: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Return sin x, 1 − cos x and x − sin x for 0 ≤ x ≲ π, with no cancellation at small x."""
    far = math.pi / 2 < angle
    folded = where(far, math.pi - angle, angle)
    square = folded * folded
    excess = folded * square * horner(_X_MINUS_SIN, square)
    versine = square * horner(_ONE_MINUS_COS, square)
    return folded - excess, where(far, 2.0 - versine, versine), (angle - folded) + excess


@inlined
def sin_cos(angle: Lanes) -> tuple[Lanes, Lanes]:
    """Return the sine and cosine of an angle in radians, to the rounding error of the angle."""
    wrapped = angle - TWO_PI * nearest(angle * (1 / TWO_PI))
    sine, versine, _ = trigonometry(magnitude(wrapped))
    return copysign(sine, wrapped), 1.0 - versine


@inlined
def rough_phasor(turns: Lanes) -> tuple[Lanes, Lanes]:
    """Return the sine and cosine of 2π · turns to 1e-10, by twice doubling a quarter angle."""
    angle = (math.pi / 2) * (turns - nearest(turns))
    square = angle * angle
    sine = angle - angle * square * horner(_ROUGH_X_MINUS_SIN, square)
    cosine = 1.0 - square * horner(_ROUGH_ONE_MINUS_COS, square)
    for _ in range(2):
        sine, cosine = (sine + sine) * cosine, 1.0 - (sine + sine) * sine
    return sine, cosine


@inlined
def add_angles(one: tuple[Lanes, Lanes], other: tuple[Lanes, Lanes]) -> tuple[Lanes, Lanes]:
    """Return the sine and cosine of the sum of two angles, each given as (sine, cosine)."""
    sin_a, cos_a = one
    sin_b, cos_b = other
    return sin_a * cos_b + cos_a * sin_b, cos_a * cos_b - sin_a * sin_b


@inlined
def arctan(tangent: Lanes) -> Lanes:
    """Return the inverse tangent in radians, to rounding error."""
    for _ in range(3):  # each pass halves the angle
        tangent = tangent / (1.0 + sqrt(1.0 + tangent * tangent))
    return 8.0 * tangent * horner(_ATAN, tangent * tangent)
