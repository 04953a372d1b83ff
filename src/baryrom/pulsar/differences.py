"""The derivative of a delay by one parameter, by differences, with a step that finds its own size.

Three values of the parameter give a slope and a bend. The bend shows the error that a large step
makes, and the size of the change beside the delay's rounding shows that of a small one. The step
is moved until their sum is small, or as small as it can be.
"""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.kernels.extremes import extremes
from baryrom.model.table import row_of

_GOOD_ENOUGH = 1e-7  # the relative error at which the search stops
_HOPELESS = 0.03  # if a change far above rounding is still this bent, it has a cusp or a jump
_FIRST_STEP = 1e-7  # of the parameter's natural size
_LARGEST_FACTOR = 1e4  # by which one try may lengthen the step
_MOST_TRIES = 16


class Estimate(NamedTuple):
    slope: Floats
    step: float
    change: float  # the largest over one step, in seconds
    bend: float  # the largest second difference, beyond what rounding explains


def natural_size(name: str, value: float, longest_s: float) -> float:
    """Return a scale for a parameter: |value|, but at least 1 / longest_s^n for a unit of s^−n."""
    per_second = re.search(r"/s|s-(\d+)", row_of(name).unit)  # as in rad/s, or s-2
    power = int(per_second[1] or 1) if per_second else 0
    return max(abs(value), math.exp(-min(power * math.log(longest_s), 600)))


class Differences:
    """Finite differences of a delay by one parameter, about `value`.

    `delay_at(value)` returns the delay, or raises ValueError for an impossible value. `centre` is
    the delay at `value`, and `noise_s` its rounding error.
    """

    def __init__(
        self, delay_at: Callable[[float], Floats], value: float, centre: Floats, noise_s: float
    ) -> None:
        self._delay_at = delay_at
        self._value = value
        self._centre = centre
        self._noise = noise_s

    def search(self, size: float, step: float | None = None) -> Estimate:
        """Search for the step with the least error, and return the derivative found with it.

        `size` is the parameter's scale, from `natural_size`; `step` is any that served before.
        """
        step = step or _FIRST_STEP * size
        shortest, longest = 4 * math.ulp(self._value), size
        best = None
        fault = ValueError("the delay has a cusp or a jump there")
        for _ in range(_MOST_TRIES):
            try:
                estimate = self._estimate(step)
            except ValueError as error:  # the step leads to impossible values
                fault = error
                longest = step / 2
                factor = 1e-2
            else:
                if best is None or self._error(estimate) <= self._error(best):
                    best = estimate
                factor = self._factor(estimate)
            following = max(min(step * factor, longest), shortest)
            if 0.5 < following / step < 2:
                break
            step = following
        if best is None or (self._error(best) > _HOPELESS and best.change > 1e4 * self._noise):
            raise fault
        if best.change <= self._noise:  # the parameter has no effect
            return best._replace(slope=np.zeros_like(self._centre))
        is_doubtful = self._error(best) > 5 * _GOOD_ENOUGH or best.bend > 1e-5 * best.change
        return self._extrapolated(best) if is_doubtful else best

    def _extrapolated(self, best: Estimate) -> Estimate:
        """Refine a derivative by Richardson's extrapolation; or return `best` if that fails.

        It is of fourth order, from steps that are just long enough for the rounding. It serves a
        weak effect beside a large delay, and a sharp effect beside a smooth one.
        """
        step = best.step * min(max(self._noise / best.change / (3 * _GOOD_ENOUGH), 0.5), 8)
        try:
            near, far = ((self._secant(h)[1] + self._secant(-h)[1]) / 2 for h in (step, 2 * step))
        except ValueError:  # the steps lead to impossible values
            return best
        is_smooth = _largest(far - near) < 1e-3 * _largest(near)
        return best._replace(slope=(4 * near - far) / 3) if is_smooth else best

    def _error(self, estimate: Estimate) -> float:
        """Return the error of an estimated derivative, relative to its largest slope."""
        if estimate.change <= self._noise:
            return 1.0
        return (estimate.bend / estimate.change) ** 2 / 3 + self._noise / estimate.change

    def _factor(self, estimate: Estimate) -> float:
        """Return the factor by which to multiply an estimate's step, to lessen its error.

        The bend's error grows as the square of the step, and rounding's falls as its inverse.
        """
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
        """Estimate the delay's derivative from one `step` to each side of the parameter.

        At a bound, take two steps to the side that is possible.
        """
        try:
            first_step, slope = self._secant(step)
        except ValueError:
            step = -step
            first_step, slope = self._secant(step)
        try:
            second_step, second_slope = self._secant(-step)
        except ValueError:
            second_step, second_slope = self._secant(2 * step)
        # What the bend adds to the first secant. The arrays are long, so the work is in place.
        excess = np.subtract(second_slope, slope, out=second_slope)
        excess *= first_step / (second_step - first_step)
        slope -= excess
        change = _largest(slope) * abs(step)
        bend = 2 * _largest(excess) * abs(step)
        if not math.isfinite(change + bend):
            raise ValueError("the delay is not finite there")
        return Estimate(slope, abs(step), change, max(bend - 4 * self._noise, 0.0))

    def _secant(self, step: float) -> tuple[float, Floats]:
        """Return `step` as doubles really take it, and the delay's slope across that step."""
        moved = self._value + step
        slope = self._delay_at(moved)
        slope -= self._centre
        slope *= 1 / (moved - self._value)
        return moved - self._value, slope


def _largest(values: Floats) -> float:
    least, greatest = extremes(values)
    return max(greatest, -least)
