"""The steps of an F-statistic on either side of the coherent sum."""

from numba import uint64

from baryrom.core.arrays import Floats, Indices
from baryrom.kernels.compiler import compiled_kernel
from baryrom.kernels.lanes import WIDTH, lane_max, load_some, magnitude, maximum, spread, store_some

# Where the antenna patterns' matrix has a larger condition number, LALSuite gives noise's mean 2F.
WORST_CONDITION = 1e4
_MEAN_TWO_F = 4.0
_CONDITION_MARGIN = 0.05  # LALSuite works in single precision, which blurs that limit


@compiled_kernel
def phase_offsets(spin_changes: Floats, delays: Floats, centre: Floats, out: Floats) -> None:
    """Fill `out` with a template's phase less the central template's, in turns, at N times.

    `spin_changes` are the differences in frequency and in each of its derivatives. The rows of
    `centre`, shape (3, N), are the central template's delay, emission time since the epoch, and
    frequency.
    """
    size = out.size
    for at in range(0, size, WIDTH):
        count = size - at
        central_delay = load_some(centre, at, count)
        central_elapsed = load_some(centre, size + at, count)
        central_frequency = load_some(centre, 2 * size + at, count)
        shift = load_some(delays, at, count) - central_delay
        elapsed = central_elapsed + shift
        turns = spread(0.0)
        for order in range(spin_changes.size - 1, -1, -1):
            turns = (turns + spin_changes[order]) * (elapsed * (1 / (order + 1)))
        store_some(out, at, count, turns + shift * central_frequency)


@compiled_kernel
def steepest(values: Floats, inverse_steps: Floats) -> float:
    """Return the largest absolute slope between neighbours among N values, N − 1 steps apart."""
    largest, size = spread(0.0), inverse_steps.size
    for at in range(0, size, WIDTH):
        rise = load_some(values, at + 1, size - at) - load_some(values, at, size - at)
        largest = maximum(magnitude(rise * load_some(inverse_steps, at, size - at)), largest)
    return lane_max(largest)


@compiled_kernel
def add_matrices(polarisations: Floats, products: Floats, out: Floats) -> None:
    """Add to the rows of `out` the antenna patterns' sums of a², b² and ab in each of S segments.

    The patterns a and b are `polarisations`, shape (2, 5), times the five elements of a tensor. The
    rows of `products` are the sums of element i times element j, for each i and each j ≤ i.
    """
    a, b, size, row = polarisations[0], polarisations[1], out.shape[1], 0
    for i in range(5):
        for j in range(i + 1):
            half = 0.5 if i == j else 1.0
            factors = 2 * a[i] * a[j], 2 * b[i] * b[j], a[i] * b[j] + a[j] * b[i]
            for entry in range(3):
                for segment in range(size):
                    out[entry, segment] += half * factors[entry] * products[row, segment]
            row += 1


@compiled_kernel
def summed_two_f(sums: Floats, runs: Indices, matrices: Floats, out: Floats) -> None:
    """Fill the rows of `out` with K values of 2F, each summed over S segments, and their doubts.

    The rows of `sums` are the parts of F_a and F_b. `runs`, shape (K, S, detectors, 2), says which
    rows each segment adds. `matrices`, shape (3, K × S), are the segments' A, B and C. A doubt is
    how far 2F could change through segments too near `WORST_CONDITION` to tell their side.
    """
    segments = runs.shape[1]
    for statistic in range(len(runs)):
        total = doubt = 0.0
        for segment in range(segments):
            a_real = a_imag = b_real = b_imag = 0.0
            for detector in range(runs.shape[2]):
                run = runs[statistic, segment, detector]
                for row in range(uint64(run[0]), uint64(run[1])):
                    a_real, a_imag = a_real + sums[row, 0], a_imag + sums[row, 1]
                    b_real, b_imag = b_real + sums[row, 2], b_imag + sums[row, 3]
            at = uint64(statistic * segments + segment)
            aa, bb, ab = matrices[0, at], matrices[1, at], matrices[2, at]
            power = bb * (a_real**2 + a_imag**2) + aa * (b_real**2 + b_imag**2)
            determinant = aa * bb - ab**2
            two_f = 2 * (power - 2 * ab * (a_real * b_real + a_imag * b_imag)) / determinant

            # For a condition number c, trace² / determinant is c + 2 + 1/c.
            squared_trace, limit = (aa + bb) ** 2, (WORST_CONDITION + 2) * determinant
            total += two_f if squared_trace < limit else _MEAN_TWO_F
            if abs(squared_trace - limit) < _CONDITION_MARGIN * limit:
                doubt += abs(two_f - _MEAN_TWO_F)
        out[0, statistic], out[1, statistic] = total, doubt
