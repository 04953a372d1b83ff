"""A sampled path on one clock: where it is at any time, where that is sure, and its panels."""

from functools import cached_property

import numpy as np

from baryrom.core.arrays import Floats, Indices
from baryrom.kernels import paths
from baryrom.kernels.polynomials import AT_NODES, NODES, interpolate
from baryrom.time.scales import calendar_date

_CHUNK = 1 << 16
_TICK_S = 2.0**-11  # a panel whose edges are multiples of this has nodes that doubles hold exactly
_LONGEST_PANEL_S, _LONGEST_PANEL_M = 4 * 3600, 4.6e8  # the Earth's: the Shapiro delay sets these
_SMOOTH_M = 0.008  # how well one polynomial must follow the path for its intervals to share a panel

# An interpolation is unsure above 10 ns, or above the noise of a distant orbit's file. Between
# ordinary samples a jump is the file's own affair, up to the last of these.
_SURE_M, _SURE_FRACTION, _LARGEST_JUMP_M = 3.0, 3e-10, 1000.0


class Path:
    """Sorted times of shape (K,), and positions and any velocities of shape (K, 3), in SI units."""

    def __init__(
        self, times: Floats, positions: Floats, velocities: Floats, gravity: float
    ) -> None:
        self._samples, self._gravity, steps = (
            (times, positions, velocities),
            gravity,
            np.diff(times),
        )
        self._breaks = _TICK_S * np.rint(times / _TICK_S)
        self._breaks[0] -= _TICK_S
        self._breaks[-1] += _TICK_S
        self._usual_step = float(np.median(steps[steps > 0]))
        chords = np.linalg.norm(np.diff(positions, axis=0), axis=1)
        speed = float(np.max(chords[steps > 0] / steps[steps > 0]))
        self._longest = _LONGEST_PANEL_M / max(speed, _LONGEST_PANEL_M / _LONGEST_PANEL_S)
        self.span = float(times[0]), float(times[-1])
        self.furthest_m = float(np.linalg.norm(positions, axis=1).max())

    def _intervals(self, instants: Floats) -> Indices:
        found = np.searchsorted(self._breaks, instants, "right") - 1
        return np.clip(found, 0, self._breaks.size - 2)

    def _follow(self, instants: Floats) -> Floats:
        scratch = np.empty(paths.TERMS, np.int64), np.empty((paths.TERMS, 3))
        out, intervals = np.empty((5, instants.size)), self._intervals(instants)
        paths.follow(self._samples, self._gravity, intervals, instants, scratch, out)
        return out

    def position(self, instants: Floats) -> Floats:
        """Shape (3, N)."""
        return self._follow(np.ascontiguousarray(instants))[:3]

    def check(self, instants: Floats, name: str) -> None:
        """Raise unless the position is known at all these times."""
        ends = np.array([instants.min(), instants.max()])
        for outside in ends:
            if not self._breaks[0] <= outside <= self._breaks[-1]:
                raise ValueError(f"{_when(outside)} is outside {name}, which {_runs(*self.span)}")
        times, (lowest, highest) = self._samples[0], self._intervals(ends)
        if 2 * (highest - lowest) < instants.size:  # an interval is at its worst near its middle
            middles = (times[lowest : highest + 1] + times[lowest + 1 : highest + 2]) / 2
            if not self._unsure(middles, margin=2.0)[0].size:
                return
        for start in range(0, instants.size, _CHUNK):
            unsure, metres = self._unsure(np.sort(instants[start : start + _CHUNK]), margin=1.0)
            if unsure.size:
                first, last = times[self._intervals(unsure)[0] :][:2]
                raise ValueError(
                    f"{_when(unsure[0])} is in a gap of {last - first:,.0f} s in {name}, which "
                    f"{_runs(first, last)} with no sample: the position there is unsure by "
                    f"{metres[0]:,.0f} m"
                )

    def _unsure(self, instants: Floats, margin: float) -> tuple[Floats, Floats]:
        """Those at which the position is unsure, and by how much."""
        *position, measured, expected = self._follow(instants)
        sure = np.maximum(_SURE_M, _SURE_FRACTION * np.abs(position).max(axis=0)) / margin
        doubted = np.flatnonzero(measured > sure)
        times, lower = self._samples[0], self._intervals(instants[doubted])
        unsure = times[lower + 1] - times[lower] > 1.5 * self._usual_step
        unsure |= expected[doubted] > sure[doubted]
        unsure |= measured[doubted] > _LARGEST_JUMP_M / margin
        return instants[doubted[unsure]], measured[doubted[unsure]]

    def edges(self, first: float, last: float) -> Floats:
        """The samples' times, but for those within a smooth stretch; and more in long intervals."""
        size, (lowest, highest) = self._group_size, self._intervals(np.array([first, last]))
        groups = np.arange(lowest // size, highest // size + 1)
        numbers = np.arange(size * groups[0], min(size * (groups[-1] + 1) + 1, self._breaks.size))
        if size > 1:
            smooth = np.append(self._roughness(groups, size) < _SMOOTH_M, False)
            numbers = numbers[(numbers % size == 0) | ~smooth[numbers // size - groups[0]]]
        edges = self._breaks[numbers]
        lengths = np.diff(edges)
        more = [
            _TICK_S
            * np.rint(
                np.linspace(edges[at], edges[at + 1], 2 + int(lengths[at] / self._longest))
                / _TICK_S
            )
            for at in np.flatnonzero(lengths > self._longest)
        ]
        return np.unique(np.concatenate([edges, *more]))

    @cached_property
    def _group_size(self) -> int:
        """The most intervals that can usually share a panel, from a few tries along the path."""
        intervals, size = self._breaks.size - 1, 1
        while (larger := size + (size + 1) // 2) <= min(intervals, 1024):
            tries = np.unique(np.linspace(0, intervals // larger - 1, 12).astype(np.int64))
            if np.mean(self._roughness(tries, larger) < _SMOOTH_M / 2) < 0.8:
                break
            size = larger
        return size

    def _roughness(self, groups: Indices, size: int) -> Floats:
        """How far each group of intervals is from one polynomial, tested twice an interval."""
        answers = []
        for start in range(0, groups.size, step := max(_CHUNK // size, 1)):
            numbers = size * groups[start : start + step, None] + np.arange(size + 1)
            breaks = self._breaks[np.minimum(numbers, self._breaks.size - 1)]  # (groups, size + 1)
            centre, half = (
                (breaks[:, -1:] + breaks[:, :1]) / 2,
                (breaks[:, -1:] - breaks[:, :1]) / 2,
            )
            tests = breaks[:, :-1, None] + np.diff(breaks)[..., None] * [0.02, 0.7]
            tests = tests.reshape(len(breaks), -1)
            at_nodes = self.position((centre + half * NODES).ravel())
            firsts = np.repeat(NODES.size * np.arange(len(tests)), tests.shape[1])
            x, fitted = (tests - centre) / np.maximum(half, _TICK_S), np.empty((3, tests.size))
            interpolate(at_nodes, AT_NODES, firsts, x.ravel(), fitted)
            misses = np.linalg.norm(fitted - self.position(tests.ravel()), axis=0)
            whole = (numbers[:, -1] < self._breaks.size) & (2 * half[:, 0] <= self._longest)
            answers.append(np.where(whole, misses.reshape(tests.shape).max(axis=1), np.inf))
        return np.concatenate(answers)


def _when(seconds: float) -> str:
    return f"the time {float(seconds)!r} ({calendar_date(seconds)})"


def _runs(first: float, last: float) -> str:
    return f"runs from {first:.3f} to {last:.3f} ({calendar_date(first)} to {calendar_date(last)})"
