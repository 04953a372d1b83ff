"""Kepler's equation (Eq. 8) without iteration: Markley (1995), Celest. Mech. Dyn. Astron. 63, 101.

Each of its two steps, `estimate` and `refine`, is a long chain of dependent operations. Callers
give each a loop of its own, so that the processor can overlap successive passes.
"""

import math

from baryrom.core.arrays import Floats
from baryrom.kernels.compiler import inlined, kernel
from baryrom.kernels.elementary import TWO_PI, log, rough_exp, trigonometry
from baryrom.kernels.lanes import (
    WIDTH,
    Lanes,
    copysign,
    load_some,
    magnitude,
    nearest,
    sqrt,
    store_some,
)

_BLOCK = 64 * WIDTH


@inlined
def estimate(mean: Lanes, ecc: Lanes) -> Lanes:
    """Return the eccentric anomaly E to 5e-4, for a mean anomaly 0 ≤ M ≲ π and any 0 ≤ e < 1.

    E is the root of a cubic, which is written in Markley's symbols.
    """
    gap = 1.0 - ecc
    alpha = (3 * math.pi**2 + 1.6 * math.pi * (math.pi - mean) * (1.0 / (1.0 + ecc))) * (
        1 / (math.pi**2 - 6)
    )
    d = 3.0 * gap + alpha * ecc
    q = 2.0 * alpha * d * gap - mean * mean
    r = 3.0 * alpha * d * (d - gap) * mean + mean * mean * mean
    w = rough_exp(log(r + sqrt(q * q * q + r * r)) * (2 / 3))
    cubic = w * w + w * q + q * q
    return (2.0 * r * w + mean * cubic) / (d * cubic)


@inlined
def refine(start: Lanes, mean: Lanes, ecc: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Return the eccentric anomaly E, sin E and 1 − cos E, to rounding error.

    They come from one fifth-order step on Kepler's equation, from the estimate `start`.
    """
    gap = 1.0 - ecc
    sine, versine, excess = trigonometry(start)
    miss = mean - gap * start - ecc * excess
    # The Taylor coefficients of E − e sin E at the estimate.
    first = gap + ecc * versine
    second = 0.5 * ecc * sine
    third = ecc * (1.0 - versine) * (1 / 6)
    step = miss * first / (first * first + miss * second)
    step = miss / (first + step * (second + step * third))
    step = miss / (first + step * (second + step * (third - step * second * (1 / 12))))

    square = step * step
    step_sine, step_versine = step - step * square * (1 / 6), square * (0.5 - square * (1 / 24))
    cosine = 1.0 - versine
    return (
        start + step,
        sine + (cosine * step_sine - sine * step_versine),
        versine + (sine * step_sine + cosine * step_versine),
    )


@kernel
def anomalies(turns: Floats, ecc: Floats, anomaly: Floats, sine: Floats, cosine: Floats) -> None:
    """Solve Kepler's equation at the mean anomalies 2π · turns, for arrays all of shape (N,).

    Fill `anomaly` with the eccentric anomaly E within ±π, `sine` with sin E and `cosine` with cos
    E.
    """
    for first in range(0, turns.size, _BLOCK):
        stop = min(first + _BLOCK, turns.size)
        for at in range(first, stop, WIDTH):
            phase = load_some(turns, at, stop - at)
            start = estimate(
                TWO_PI * magnitude(phase - nearest(phase)), load_some(ecc, at, stop - at)
            )
            store_some(anomaly, at, stop - at, start)
        for at in range(first, stop, WIDTH):
            phase, start = load_some(turns, at, stop - at), load_some(anomaly, at, stop - at)
            phase -= nearest(phase)
            mean = TWO_PI * magnitude(phase)
            angle, sin_e, versine = refine(start, mean, load_some(ecc, at, stop - at))
            store_some(anomaly, at, stop - at, copysign(angle, phase))
            store_some(sine, at, stop - at, copysign(sin_e, phase))
            store_some(cosine, at, stop - at, 1.0 - versine)
