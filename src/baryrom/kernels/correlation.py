"""The sum that a heterodyned signal's likelihood needs: the data against the model."""

from baryrom.core.arrays import Floats, Indices
from baryrom.kernels.compiler import kernel
from baryrom.kernels.elementary import rough_phasor
from baryrom.kernels.lanes import WIDTH, lane_sum, load_some, prefetch, spread

_AHEAD = 128  # how far to prefetch


@kernel
def correlate(
    phases: Floats,
    harmonic: float,
    weights: Floats,
    amplitudes: tuple[complex, complex],
    edges: Indices,
    out: Floats,
) -> None:
    """Between each two `edges`, the real part of Σ (A w + B w′) exp(2πi · harmonic · phase).

    `weights`, shape (4, N), has the real and imaginary parts of w and then of w′.
    """
    size, (a, b) = phases.size, amplitudes
    for chunk in range(out.size):
        total, stop = spread(0.0), edges[chunk + 1]
        for at in range(edges[chunk], stop, WIDTH):
            count = stop - at
            for row in range(4):
                prefetch(weights, row * size + at + _AHEAD)
            sine, cosine = rough_phasor(harmonic * load_some(phases, at, count))
            u, v = load_some(weights, at, count), load_some(weights, size + at, count)
            x, y = (
                load_some(weights, 2 * size + at, count),
                load_some(weights, 3 * size + at, count),
            )
            real = a.real * u - a.imag * v + b.real * x - b.imag * y
            imaginary = a.real * v + a.imag * u + b.real * y + b.imag * x
            total += real * cosine - imaginary * sine
        out[chunk] = lane_sum(total)
