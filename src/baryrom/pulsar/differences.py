"""The derivative of a delay by one parameter, by differences, with a step that finds its own size.

Three values of the parameter give a slope and a bend. The bend shows the error that a large step
makes, and the size of the change beside the delay's rounding shows that of a small one. The step
is moved until their sum is small, or as small as it can be.
"""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

from baryrom.core.arrays import Floats
from baryrom.kernels.extremes import extremes
from baryrom.parameters.names import unit_of

_GOOD_ENOUGH = 1e-7  # the relative error at which the search stops
_HOPELESS = 0.03  # if a change far above rounding is still this bent, it has a cusp or a jump
_FIRST_STEP = 1e-7  # of the parameter's natural size
_LARGEST_FACTOR, _MOST_TRIES = 1e4, 16


class Estimate(NamedTuple):
    slope: Floats
    step: float
    change: float  # the largest over one step, in seconds
    bend: float  # the largest second difference, beyond what rounding explains


def natural_size(name: str, value: float, longest_s: float) -> float:
    """The value; or, if that is more, 1 in units of the time over which it acts."""
    per_second = re.search(r"/s|s-(\d+)", unit_of(name))
    power = int(per_second[1] or 1) if per_second else 0
    return max(abs(value), math.exp(-min(power * math.log(longest_s), 600)))


class Differences:
    """`delay_at(value)` raises ValueError for an impossible value. `centre` is the delay now."""

    def __init__(
        self, delay_at: Callable[[float], Floats], value: float, centre: Floats, noise_s: float
    ) -> None:
        self._delay_at, self._value, self._centre, self._noise = delay_at, value, centre, noise_s

    def search(self, size: float, step: float | None = None) -> Estimate:
        """`size` is the parameter's natural one, and `step` is any that served before."""
        step, least = step or _FIRST_STEP * size, 4 * math.ulp(self._value)
        best, fault = None, ValueError("the delay has a cusp or a jump there")
        for _ in range(_MOST_TRIES):
            try:
                estimate = self._estimate(step)
            except ValueError as error:
                fault, size, factor = error, step / 2, 1e-2
            else:
                if best is None or self._error(estimate) <= self._error(best):
                    best = estimate
                factor = self._factor(estimate)
            following = max(min(step * factor, size), least)
            if 0.5 < following / step < 2:
                break
            step = following
        if best is None or (self._error(best) > _HOPELESS and best.change > 1e4 * self._noise):
            raise fault
        return best if best.change > self._noise else best._replace(slope=0 * self._centre)

    def _error(self, estimate: Estimate) -> float:
        """Relative to the largest slope."""
        if estimate.change <= self._noise:
            return 1.0
        return (estimate.bend / estimate.change) ** 2 / 3 + self._noise / estimate.change

    def _factor(self, estimate: Estimate) -> float:
        """To multiply the step by. The bend's error goes as its square, rounding's inversely."""
        if self._error(estimate) < _GOOD_ENOUGH:
            return 1.0
        if estimate.change <= self._noise:  # no effect yet; or, if it bends, a stationary point
            return 1.0 if estimate.bend > 100 * self._noise else _LARGEST_FACTOR
        rounding = self._noise / estimate.change
        factor = min(30 * rounding / _GOOD_ENOUGH, _LARGEST_FACTOR)
        if estimate.bend:
            factor = min(
                factor, (1.5 * rounding / (estimate.bend / estimate.change) ** 2) ** (1 / 3)
            )
        return factor

    def _estimate(self, step: float) -> Estimate:
        """From a value on each side; or, at a bound, from two on the side that is possible."""
        try:
            first = self._secant(step)
        except ValueError:
            step = -step
            first = self._secant(step)
        try:
            second = self._secant(-step)
        except ValueError:
            second = self._secant(2 * step)
        (one, slope), (other, other_slope) = first, second
        other_slope -= slope
        other_slope *= one / (other - one)  # which is now what the bend adds to the first secant
        slope -= other_slope
        change, bend = _largest(slope) * abs(step), 2 * _largest(other_slope) * abs(step)
        if not math.isfinite(change + bend):
            raise ValueError("the delay is not finite there")
        return Estimate(slope, abs(step), change, max(bend - 4 * self._noise, 0.0))

    def _secant(self, step: float) -> tuple[float, Floats]:
        """The step that doubles really take, and the slope across it."""
        moved = self._value + step
        slope = self._delay_at(moved)
        slope -= self._centre
        slope *= 1 / (moved - self._value)
        return moved - self._value, slope


def _largest(values: Floats) -> float:
    least, greatest = extremes(values)
    return max(greatest, -least)
