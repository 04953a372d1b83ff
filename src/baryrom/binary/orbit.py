"""The delay across a Keplerian orbit."""

import math
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from baryrom.binary.rules import MOST_ORBITS, RANGES, SHORTEST_PERIOD_S
from baryrom.core.arrays import Floats, Records
from baryrom.core.checks import are_plain, output_array, require
from baryrom.core.threads import over_rows
from baryrom.kernels import binary, kepler
from baryrom.kernels.compiler import packer
from baryrom.kernels.orbit_models import ORBIT
from baryrom.kernels.runs import extremes
from baryrom.parameters.columns import as_columns, as_rows
from baryrom.parameters.doubts import WIDEST_ANGLE, is_usual_time, warn_if_times_are_doubtful
from baryrom.time.arguments import as_seconds, as_stamps, is_dated

_NO_PATH, _NO_COLUMNS = np.empty((4, 0)), np.empty((1, 0))
_ELEMENTS = ("period", "asini", "ecc", "argp", "tp", "gamma")
_one_record = packer(ORBIT, 6)  # the elements are its first six fields
_LONGEST_FROM_ZERO_S = 1e8  # a later `tp` is a date


@dataclass(frozen=True)
class Orbit:
    """A binary's orbit, for Δ_B of Eq. 7: emission time = barycentric time − Δ_B.

    Args:
        period: In seconds.
        asini: The projected semi-major axis in light seconds.
        ecc: The eccentricity, 0 ≤ e < 1.
        argp: The argument of periastron in radians.
        tp: A barycentric time of periastron: (MJD − 44244) × 86400 − 51.184.
        gamma: The amplitude of the Einstein delay in seconds.

    If any is an array of M values, this is a batch of M orbits.
    """

    period: ArrayLike
    asini: ArrayLike
    ecc: ArrayLike = 0.0
    argp: ArrayLike = 0.0
    tp: ArrayLike = 0.0
    gamma: ArrayLike = 0.0
    _checked: tuple[Records, bool, float] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        values = self.period, self.asini, self.ecc, self.argp, self.tp, self.gamma
        object.__setattr__(self, "_checked", _check_elements(*values))

    def __repr__(self) -> str:
        orbits, batch, _ = self._checked
        if batch:
            return f"<Orbit: a batch of {len(orbits):,}>"
        elements = zip(_ELEMENTS, orbits[0].tolist(), strict=False)
        return f"Orbit({', '.join(f'{name}={value!r}' for name, value in elements)})"

    def delay(self, times: ArrayLike, out: Floats | None = None) -> Floats:
        """Δ_B in seconds at N barycentric times: shape (N,), or (M, N) for a batch."""
        orbits, batch, shortest = self._checked
        seconds = as_seconds(
            "times",
            times if type(times) is np.ndarray and times.dtype.kind == "f" else _barycentric(times),
        )
        first, last = extremes(seconds) if seconds.size else (0.0, 0.0)
        if not -MOST_ORBITS * shortest <= first <= last <= MOST_ORBITS * shortest:
            require("times", seconds, np.isfinite(seconds), "finite")
            rule = f"within 2^40 periods of zero (the period is {shortest!r} s)"
            require("times", seconds, np.abs(seconds) <= MOST_ORBITS * shortest, rule)
        if not is_usual_time(first) and not is_dated(times):
            from_zero = bool(np.all(np.abs(orbits["epoch"]) < _LONGEST_FROM_ZERO_S))
            warn_if_times_are_doubtful(first, last, from_zero)
        result = output_array(out, (len(orbits), seconds.size) if batch else seconds.shape)
        if out is not None and np.may_share_memory(result, seconds):
            seconds = seconds.copy()

        def fill(some: Records, none: Floats, delays: Floats) -> None:
            scratch, span = binary.new_scratch(seconds.size), (first, last)
            binary.delays(some, none, none, _NO_PATH, seconds, span, none, False, delays, scratch)

        if batch:
            none = np.empty((len(orbits), 0))
            over_rows(lambda rows: fill(orbits[rows], none[rows], result[rows]), result)
        else:
            fill(orbits, _NO_COLUMNS, result[None])
        return result


def _barycentric(times: Any) -> Any:
    if not is_dated(times) and not hasattr(times, "jd1"):
        return times
    if (stamps := as_stamps(times, "times", terrestrial=False)).scale == "TT":
        raise ValueError(
            "times must be barycentric: gps + Barycenter.delay(), or a Time in TDB or TCB"
        )
    return stamps.seconds


def _check_elements(*values: Any) -> tuple[Records, bool, float]:
    """The kernel's records, whether they are a batch, and the shortest period."""
    period, asini, ecc, argp, tp, _ = values
    if (
        are_plain(*values)
        and math.isfinite(sum(values))
        and period >= SHORTEST_PERIOD_S
        and 0 <= math.tau * asini < period
        and is_usual_time(tp)
        and abs(argp) <= WIDEST_ANGLE
        and 0 <= ecc < 1
    ):
        return _one_record(*values), False, period
    rows, batch = as_rows(as_columns(dict(zip(_ELEMENTS, values, strict=True))))
    for name, column in zip(("period", "asini", "ecc"), rows.T, strict=False):
        least, bound, rule = RANGES[name]
        require(name, column, (column >= least) & (column < bound), rule)
    for period, asini in rows[math.tau * rows[:, 1] >= rows[:, 0], :2][:1].tolist():
        warnings.warn(
            f"with a period of {period!r} s and asini = {asini!r} the pulsar is faster than light: "
            "the period looks like days, and is taken in seconds",
            stacklevel=4,
        )
    fields = np.pad(rows, ((0, 0), (0, ORBIT.itemsize // 8 - 6)))
    return fields.view(ORBIT)[:, 0], batch, float(rows[:, 0].min(initial=np.inf))


def solve_kepler(turns: Floats, ecc: Floats | float) -> tuple[Floats, Floats, Floats]:
    """E within ±π, sin E and cos E by Eq. 8, at the mean anomalies 2π · turns, for 0 ≤ e < 1."""
    shape = np.broadcast_shapes(np.shape(turns), np.shape(ecc))
    work = np.empty((5, *shape))
    work[0], work[1] = turns, ecc
    kepler.anomalies(*work.reshape(5, -1))
    return work[2], work[3], work[4]
