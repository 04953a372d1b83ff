"""The sums that a search or a likelihood needs: the data against a template's phase."""

import math
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from baryrom.core.arrays import Floats, Indices
from baryrom.kernels.compiler import compiled_kernel, inlined
from baryrom.kernels.elementary import rough_phasor
from baryrom.kernels.lanes import WIDTH, load, load_some, nearest, prefetch, spread
from baryrom.kernels.singles import Singles, load_singles, narrowed, shuffle

_BLOCKS_AHEAD = 16  # how far to prefetch

# Taylor coefficients of sin(πx) / x and cos(πx) in x², lowest power first.
_SINE = tuple((-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(5))
_COSINE = tuple((-1) ** k * math.pi ** (2 * k) / math.factorial(2 * k) for k in range(6))


@inlined
def _series(coefficients: tuple[float, ...], x: Singles) -> Singles:
    """Return the polynomial with these coefficients, lowest power first, at x."""
    total = x * coefficients[len(coefficients) - 1] + coefficients[len(coefficients) - 2]
    for power in range(len(coefficients) - 3, -1, -1):
        total = total * x + coefficients[power]
    return total


@inlined
def half_turn_sine(x: Singles) -> Singles:
    """Return sin(πx) in single precision, for |x| ≤ ½."""
    return x * _series(_SINE, x * x)


@inlined
def single_phasor(turns: Singles) -> tuple[Singles, Singles]:
    """Return the sine and cosine of 2π · turns to 2e-5, for |turns| ≤ ½.

    They are found by doubling half the angle.
    """
    sine, cosine = half_turn_sine(turns), _series(_COSINE, turns * turns)
    return (sine + sine) * cosine, 1.0 - (sine + sine) * sine


def _single_phasor(weights: Any, phases: Floats, scale: float, at: int, count: int) -> Any:
    """Return single-precision sines and cosines of 2π · scale · phases[at:], for up to 16 phases.

    At most `count` are read. Whole turns are dropped while still in doubles. `weights` serves only
    to let `_by_precision` choose this function.
    """
    low = scale * load_some(phases, at, count)
    high = scale * load_some(phases, at + WIDTH, count - WIDTH)
    return single_phasor(narrowed(low - nearest(low), high - nearest(high)))


def _double_phasor(weights: Any, phases: Floats, scale: float, at: int, count: int) -> Any:
    return rough_phasor(scale * load_some(phases, at, count))


def _by_precision(single: Any, double: Any) -> Any:
    """Return a function for kernels that calls `single` on a float32 array, or else `double`.

    The dtype of the function's first argument decides.
    """

    def placeholder(*arguments: Any) -> Any:
        raise TypeError("only a kernel can call this")

    @overload(placeholder, jit_options={"forceinline": True, "_nrt": False}, strict=False)
    def choose(*arguments: Any) -> Any:
        return single if arguments[0].dtype == types.float32 else double

    return placeholder


_phasor = _by_precision(_single_phasor, _double_phasor)
_load = _by_precision(lambda array, at: load_singles(array, at), lambda array, at: load(array, at))
_zero = _by_precision(lambda array: narrowed(spread(0.0), spread(0.0)), lambda array: spread(0.0))


@intrinsic
def four_totals(typing: Any, vectors: Any) -> Any:
    """Return the sum of the lanes of each of four vectors, in a third of the steps of four sums."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def add_neighbours(first: Any, second: Any) -> Any:
            lanes = list(range(2 * first.type.count))
            even, odd = (shuffle(builder, first, second, lanes[start::2]) for start in (0, 1))
            return builder.fadd(even, odd)

        a, b, c, d = cgutils.unpack_tuple(builder, arguments[0])
        totals = add_neighbours(add_neighbours(a, b), add_neighbours(c, d))
        for _ in range(int(math.log2(a.type.count // 4))):
            totals = add_neighbours(totals, totals)
        double, index = context.get_value_type(types.float64), context.get_value_type(types.int32)
        numbers = [
            builder.fpext(builder.extract_element(totals, index(k)), double) for k in range(4)
        ]
        return context.make_tuple(builder, signature.return_type, numbers)

    return types.UniTuple(types.float64, 4)(vectors), generate


@compiled_kernel
def correlate(phases: Floats, scale: float, weights: Any, edges: Indices, out: Floats) -> None:
    """Fill `out` with Σ w exp(2πi · scale · phase) between each two `edges`, for two series of w.

    `weights` holds the w in blocks, shape (blocks, 4, width): 8 doubles wide or 16 singles, which
    sets the precision of the sum. Each chunk's last block is filled with zeros. A block's rows,
    like the columns of `out`, are the real and imaginary parts of the first series and then of the
    second.
    """
    width = weights.shape[2]
    block = 0  # where the next block of weights starts, in memory order
    for chunk in range(edges.size - 1):
        a_real = a_imag = b_real = b_imag = _zero(weights)
        at, stop = edges[chunk], edges[chunk + 1]
        while at < stop:
            for row in range(4):
                prefetch(weights, block + (4 * _BLOCKS_AHEAD + row) * width)
            sine, cosine = _phasor(weights, phases, scale, at, stop - at)
            real, imag = _load(weights, block), _load(weights, block + width)
            a_real = a_real + real * cosine - imag * sine
            a_imag = a_imag + imag * cosine + real * sine
            real, imag = _load(weights, block + 2 * width), _load(weights, block + 3 * width)
            b_real = b_real + real * cosine - imag * sine
            b_imag = b_imag + imag * cosine + real * sine
            at, block = at + width, block + 4 * width
        totals = four_totals((a_real, a_imag, b_real, b_imag))
        for column in range(4):
            out[chunk, column] = totals[column]
