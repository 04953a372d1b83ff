"""Interpolate one segment of a spacecraft's path, and judge where the position is reliable.

An interval lies between two samples. A panel is a span of time that one polynomial can follow.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from baryrom.core.arrays import Floats, Indices
from baryrom.core.sharing import Shared
from baryrom.kernels import spacecraft as kernel
from baryrom.kernels.polynomials import AT_NODES, NODES, interpolate
from baryrom.time.scales import calendar_date

TICK_S = 2.0**-11  # a panel whose edges are multiples of this has nodes that doubles hold exactly
LARGEST_JUMP_M = 1000.0  # samples that disagree by less than this may be right, and draw a warning

_CHUNK = 1 << 16
_LONGEST_PANEL_S, _LONGEST_PANEL_M = 4 * 3600, 4.6e8  # the Earth's: the Shapiro delay sets these
# A stamp may be placed in its panel by 32 bits that span up to 1,024 s. Above this speed that would
# err by over 0.05 ns, unless the panel is this short.
_FAST_M_S, _FAST_PANEL_M = 6e4, 6e7
_SMOOTH_M = 0.008  # how well one polynomial must follow the path for its intervals to share a panel
_SURE_M, _SURE_FRACTION = 3.0, 3e-10  # 10 ns, or the noise of a distant orbit's file
_GAP_STEPS = 1.5  # an interval longer than so many usual steps is a gap
_ALIASED_RADIANS = 2.0  # of a circular orbit; a whole turn of any ellipse takes longer than this
_BEYOND_GRAVITY = 1000.0  # a free orbit's last term, where it matters, is not so many of its next


def allowed_error(positions: Floats) -> Floats:
    """Return the largest acceptable error of each position, in metres: shape (3, N) to (N,)."""
    return np.maximum(_SURE_M, _SURE_FRACTION * np.abs(positions).max(axis=0))


class _Polynomial(NamedTuple):
    """The interpolated positions at N instants, and the terms that estimate their errors."""

    position: Floats  # (3, N)
    last_term_m: Floats
    next_term_m: Floats
    terms: Floats
    time_product: Floats


class Doubt(NamedTuple):
    """The reason why an interpolated position is unreliable, and whether it is refused."""

    refused: bool  # or else it may be right
    message: str


class _Judgement(NamedTuple):
    """For each instant, what is wrong with the interpolated position, and its estimated error."""

    refused: NDArray[np.bool_]
    jumps: NDArray[np.bool_]
    aliased: NDArray[np.bool_]
    error_m: Floats


class Path(Shared):
    """One segment of a spacecraft's path, interpolated between its samples.

    It takes sorted times of shape (K,), and positions and any velocities of shape (K, 3), in SI
    units. `gravity` is the central body's GM.
    """

    def __init__(
        self, times: Floats, positions: Floats, velocities: Floats, gravity: float
    ) -> None:
        self.times, self._gravity = times, gravity
        self._samples = times, positions, velocities
        self._has_velocities = bool(velocities.size)
        self._breaks = TICK_S * np.rint(times / TICK_S)
        self._breaks[0] -= TICK_S
        self._breaks[-1] += TICK_S
        steps = np.diff(times)
        self.is_gap = steps > _GAP_STEPS * np.median(steps[steps > 0])  # for each interval
        chords = np.linalg.norm(np.diff(positions, axis=0), axis=1)
        speed = float(np.max(chords[steps > 0] / steps[steps > 0]))
        self._longest = _LONGEST_PANEL_M / max(speed, _LONGEST_PANEL_M / _LONGEST_PANEL_S)
        if speed > _FAST_M_S:
            self._longest = _FAST_PANEL_M / speed
        self.furthest_m = float(np.linalg.norm(positions, axis=1).max())

    def intervals(self, instants: Floats) -> Indices:
        """Return the index of the sample that starts the interval in which each instant lies."""
        found = np.searchsorted(self._breaks, instants, "right") - 1
        return np.clip(found, 0, self._breaks.size - 2)

    def _follow(self, intervals: Indices, instants: Floats) -> _Polynomial:
        scratch = np.empty(kernel.SCRATCH_ROWS, np.int64), np.empty((kernel.SCRATCH_ROWS, 3))
        out = np.empty((kernel.OUT_ROWS, instants.size))
        kernel.follow(self._samples, intervals, np.ascontiguousarray(instants), scratch, out)
        return _Polynomial(
            position=out[:3],
            last_term_m=out[kernel.LAST_TERM_ROW],
            next_term_m=out[kernel.NEXT_TERM_ROW],
            terms=out[kernel.COUNT_ROW],
            time_product=out[kernel.PRODUCT_ROW],
        )

    def position(self, instants: Floats) -> Floats:
        """Return the spacecraft's interpolated position in metres at each instant, shape (3, N)."""
        return self._follow(self.intervals(instants), instants).position

    def doubt(self, instants: Floats, name: str) -> Doubt | None:
        """Return the gravest reason to distrust the position at these instants, or None.

        `name` is what the message calls the trajectory.
        """
        lowest, highest = self.intervals(np.array([instants.min(), instants.max()]))
        if 2 * (highest - lowest) < instants.size:  # an interval is at its worst near its middle
            middles = (self.times[lowest : highest + 1] + self.times[lowest + 1 : highest + 2]) / 2
            if not self._doubt(middles, name, margin=3.0):
                return None
        chunks = (instants[start : start + _CHUNK] for start in range(0, instants.size, _CHUNK))
        doubts = (self._doubt(np.sort(chunk), name, margin=1.0) for chunk in chunks)
        return max(filter(None, doubts), key=lambda doubt: doubt.refused, default=None)

    def is_sure(self, instants: Floats) -> NDArray[np.bool_]:
        """Return whether the interpolated position at each instant is accurate enough to use."""
        chunks = (instants[start : start + _CHUNK] for start in range(0, instants.size, _CHUNK))
        return ~np.concatenate([self._judge(chunk, margin=1.0).refused for chunk in chunks])

    def _judge(self, instants: Floats, margin: float) -> _Judgement:
        """Estimate the interpolation error at each instant, and flag the unreliable positions.

        `margin` divides the error allowed. The error has two estimates: the polynomial's own terms,
        and a free orbit's next term. The first overstates it for a smooth path, and holds any
        noise. It takes two terms, since one of odd order is blind to a manoeuvre in the middle of
        the interval.
        """
        intervals = self.intervals(instants)
        polynomial = self._follow(intervals, instants)
        allowed = allowed_error(polynomial.position) / margin
        measured = np.maximum(polynomial.last_term_m, 2 * polynomial.next_term_m)
        doubted = measured > allowed
        expected = np.zeros(instants.size)
        # Past a pericentre or a manoeuvre the terms shrink slowly, so small ones are looked at too.
        kink = polynomial.next_term_m * (10 if self._has_velocities else 2)
        if (bent := np.maximum(4 * measured, kink) > allowed).any():
            expected[bent] = self._free_orbit_error(intervals[bent], instants[bent])

        is_free = polynomial.next_term_m <= 2 * expected  # gravity alone accounts for the terms
        refused = 1.2 * np.maximum(expected, np.where(is_free, polynomial.next_term_m, 0)) > allowed
        refused |= doubted & (self.is_gap[intervals] | (measured > LARGEST_JUMP_M / margin))
        jumps = (kink > allowed) & ~is_free
        jumps |= doubted & (measured > _BEYOND_GRAVITY * expected)
        error_m = np.maximum(measured, np.where(refused, expected, kink))
        return _Judgement(refused, jumps, self._may_be_aliased(intervals, polynomial), error_m)

    def _doubt(self, instants: Floats, name: str, margin: float) -> Doubt | None:
        refused, jumps, aliased, error_m = self._judge(instants, margin)
        if refused.any():
            at = np.argmax(refused)
            first, last = self.times[self.intervals(instants)[at] :][:2]
            message = (
                f"{in_gap(instants[at], first, last, name)} with no sample: the position there is "
                f"unsure by {error_m[at]:,.0f} m"
            )
            return Doubt(refused=True, message=message)
        if jumps.any():
            at = np.argmax(np.where(jumps, error_m, 0.0))
            message = (
                f"the samples of {name} jump near {when(instants[at])}, as at a manoeuvre: the "
                f"position there is unsure by {error_m[at]:,.0f} m or more"
            )
            return Doubt(refused=False, message=message)
        if aliased.any():
            message = (
                f"the samples of {name} near {when(instants[np.argmax(aliased)])} are so far apart "
                "that a whole orbit may lie between two of them"
            )
            return Doubt(refused=False, message=message)
        return None

    def _may_be_aliased(self, intervals: Indices, polynomial: _Polynomial) -> NDArray[np.bool_]:
        """Return whether each interval is so long that a whole orbit may lie within it.

        Samples that are taken once an orbit look smooth, unless they have velocities.
        """
        if self._has_velocities:
            return np.zeros(intervals.size, dtype=bool)
        steps = self.times[intervals + 1] - self.times[intervals]
        steps[self.is_gap[intervals]] = 0.0  # a gap is judged by the closer samples beside it
        if self.times.size <= kernel.TERMS:  # one polynomial spans all the intervals, unchecked
            steps[:] = np.diff(self.times).max()
        circular_rate = np.sqrt(self._gravity / np.linalg.norm(polynomial.position, axis=0) ** 3)
        return steps * circular_rate > _ALIASED_RADIANS

    def _free_orbit_error(self, intervals: Indices, instants: Floats) -> Floats:
        """Estimate the interpolation error in metres, if only the central body pulls the craft.

        The estimate is from the most sharply bent state in each instant's interval. Where there is
        no sample left to check the polynomial by, nearby intervals count too.
        """
        polynomial = self._follow(intervals, instants)
        distinct, firsts, of_instant = np.unique(intervals, return_index=True, return_inverse=True)
        largest = self._taylor_sizes(distinct)
        if (unchecked := polynomial.next_term_m[firsts] == 0).any():
            for shift in range(1 - kernel.TERMS, kernel.TERMS):
                nearby = np.clip(distinct[unchecked] + shift, 0, self.times.size - 2)
                largest[:, unchecked] = np.fmax(largest[:, unchecked], self._taylor_sizes(nearby))
        return largest[polynomial.terms.astype(np.int64), of_instant] * polynomial.time_product

    def _taylor_sizes(self, intervals: Indices) -> Floats:
        """Return the sizes of a free orbit's Taylor coefficients in each interval, shape (9, N).

        Each is the largest from five states across the interval.
        """
        starts, steps = self.times[intervals], self.times[intervals + 1] - self.times[intervals]
        sizes = np.zeros((kernel.TERMS + 1, intervals.size))
        lasting = steps > 0  # unlike the interval at a manoeuvre
        owners = np.repeat(intervals[lasting], 5)
        instants = (starts[lasting, None] + steps[lasting, None] * np.linspace(0, 1, 5)).ravel()
        nudge = np.repeat(np.maximum(0.001 * steps[lasting], TICK_S), 5)
        before, after = (self._follow(owners, instants + side).position for side in (-nudge, nudge))
        series = _kepler_series((before + after) / 2, (after - before) / (2 * nudge), self._gravity)
        sizes[:, lasting] = np.linalg.norm(series, axis=1).reshape(len(series), -1, 5).max(axis=2)
        return sizes

    def edges(self, first: float, last: float, start: float, stop: float) -> Floats:
        """Return the edges of the interpolation panels that cover the times `first` to `last`.

        The edges are the samples' times, less those within a smooth stretch, with more in long
        intervals. They lie within `start` to `stop`, the span that this segment serves.
        """
        size, (lowest, highest) = self._group_size, self.intervals(np.array([first, last]))
        groups = np.arange(lowest // size, highest // size + 1)
        numbers = np.arange(size * groups[0], min(size * (groups[-1] + 1) + 1, self._breaks.size))
        if size > 1:
            smooth = np.append(self._roughness(groups, size) < _SMOOTH_M, False)
            numbers = numbers[(numbers % size == 0) | ~smooth[numbers // size - groups[0]]]
        edges = np.clip(self._breaks[numbers], start, stop)
        edges[numbers == 0] = start
        edges[numbers == self._breaks.size - 1] = stop
        lengths = np.diff(edges)
        more = []
        for at in np.flatnonzero(lengths > self._longest):
            evenly = np.linspace(edges[at], edges[at + 1], 2 + int(lengths[at] / self._longest))
            more.append(TICK_S * np.rint(evenly / TICK_S))
        return np.unique(np.concatenate([edges, *more]))

    @cached_property
    def _group_size(self) -> int:
        """Return the most sample intervals that one polynomial can usually follow.

        The answer comes from a few tries along the path.
        """
        intervals, size = self._breaks.size - 1, 1
        while (larger := size + (size + 1) // 2) <= min(intervals, 1024):
            tries = np.unique(np.linspace(0, intervals // larger - 1, 12).astype(np.int64))
            if np.mean(self._roughness(tries, larger) < _SMOOTH_M / 2) < 0.8:
                break
            size = larger
        return size

    def _roughness(self, groups: Indices, size: int) -> Floats:
        """Return how far, in metres, the path strays from one polynomial across each group.

        Group g is the `size` sample intervals from number g · `size` on. Each interval is tested
        twice. A group that is incomplete, or too long for a panel, gets ∞.
        """
        answers = []
        step = max(_CHUNK // size, 1)
        for start in range(0, groups.size, step):
            numbers = size * groups[start : start + step, None] + np.arange(size + 1)
            breaks = self._breaks[np.minimum(numbers, self._breaks.size - 1)]  # (groups, size + 1)
            centre = (breaks[:, -1:] + breaks[:, :1]) / 2
            half = (breaks[:, -1:] - breaks[:, :1]) / 2
            tests = breaks[:, :-1, None] + np.diff(breaks)[..., None] * [0.02, 0.7]
            tests = tests.reshape(len(breaks), -1)
            at_nodes = self.position((centre + half * NODES).ravel())
            firsts = np.repeat(NODES.size * np.arange(len(tests)), tests.shape[1])
            x, fitted = (tests - centre) / np.maximum(half, TICK_S), np.empty((3, tests.size))
            interpolate(at_nodes, AT_NODES, firsts, x.ravel(), fitted)
            misses = np.linalg.norm(fitted - self.position(tests.ravel()), axis=0)
            whole = (numbers[:, -1] < self._breaks.size) & (2 * half[:, 0] <= self._longest)
            answers.append(np.where(whole, misses.reshape(tests.shape).max(axis=1), np.inf))
        return np.concatenate(answers)


def _kepler_series(position: Floats, velocity: Floats, gravity: float) -> Floats:
    """Return the Taylor coefficients in time of the orbit r″ = −GM r/|r|³, shape (9, 3, N).

    The initial `position` and `velocity` have the shape (3, N), and `gravity` is GM.
    """
    series = [position, velocity]
    square: list[Floats] = []  # the coefficients of r·r
    pull: list[Floats] = []  # and of GM/|r|³, by the recurrence for a power of a series
    for n in range(kernel.TERMS - 1):
        square.append(np.sum([series[k] * series[n - k] for k in range(n + 1)], axis=(0, 1)))
        if n == 0:
            pull.append(gravity / square[0] ** 1.5)
        else:
            terms = [(k / 2 - 1.5 * n) * square[n - k] * pull[k] for k in range(n)]
            pull.append(np.sum(terms, axis=0) / (n * square[0]))
        acceleration = -np.sum([pull[k] * series[n - k] for k in range(n + 1)], axis=0)
        series.append(acceleration / ((n + 1) * (n + 2)))
    return np.array(series)


def when(seconds: float) -> str:
    return f"the time {float(seconds)!r} ({calendar_date(seconds)})"


def runs(first: float, last: float) -> str:
    return f"runs from {first:.3f} to {last:.3f} ({calendar_date(first)} to {calendar_date(last)})"


def in_gap(seconds: float, first: float, last: float, name: str) -> str:
    length = f"{last - first:,.0f}" if last - first >= 1 else f"{last - first:.3f}"
    return f"{when(seconds)} is in a gap of {length} s in {name}, which {runs(first, last)}"
