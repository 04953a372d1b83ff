"""The range of an array, and whether all of it is finite, in one pass."""

from baryrom.core.arrays import Floats
from baryrom.kernels.compiler import kernel
from baryrom.kernels.lanes import (
    LANE_NUMBERS,
    WIDTH,
    bits_or,
    lane_max,
    lane_sum,
    load,
    load_some,
    maximum,
    minimum,
    spread,
    where,
)


@kernel
def extremes(values: Floats) -> tuple[float, float]:
    """Return the least and greatest of one or more values, or NaNs if any is NaN or infinite."""
    least, greatest = spread(values[0]), spread(values[0])
    zero_or_nan = spread(0.0)
    left_over = values.size % WIDTH
    stop = values.size - left_over
    for start in range(0, stop + 1, WIDTH):
        if start < stop:
            eight = load(values, start)
        else:  # the lanes beyond the end repeat the first value
            eight = load_some(values, start, left_over)
            eight = where(load(LANE_NUMBERS, 0) < left_over, eight, values[0])
        least, greatest = minimum(least, eight), maximum(greatest, eight)
        zero_or_nan = bits_or(zero_or_nan, eight - eight)  # x − x is NaN unless x is finite
    return lane_sum(zero_or_nan) - lane_max(0.0 - least), lane_sum(zero_or_nan) + lane_max(greatest)
