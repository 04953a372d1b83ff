"""The delay across a Keplerian orbit."""

import math
import warnings
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from baryrom.binary.rules import MOST_ORBITS, RANGES, SHORTEST_PERIOD_S
from baryrom.core.arrays import Floats, Records
from baryrom.core.checks import are_plain, output_array, require
from baryrom.core.threads import over_rows
from baryrom.kernels import kepler, route
from baryrom.kernels.compiler import packer
from baryrom.kernels.extremes import extremes
from baryrom.kernels.orbit_delays import Arrivals, Orbits, fill_delays
from baryrom.kernels.orbit_models import ORBIT
from baryrom.parameters.columns import as_columns, as_rows
from baryrom.parameters.doubts import WIDEST_ANGLE, is_usual_time, warn_if_times_are_doubtful
from baryrom.time.arguments import as_seconds, as_stamps, is_dated

_NO_PATH = np.empty((4, 0))
_NO_COLUMNS = np.empty((1, 0))  # an `Orbit` has no series, no waves and no solar delay
_ELEMENTS = ("period", "asini", "ecc", "argp", "tp", "gamma")
_one_record = packer(ORBIT, leading=len(_ELEMENTS))  # they are its first fields
_LONGEST_FROM_ZERO_S = 1e8  # a later `tp` is a date


# The kernel's records, whether they are a batch, and the shortest period.
_Checked: TypeAlias = tuple[Records, bool, float]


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
    _checked: _Checked = field(init=False, repr=False, compare=False)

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
        is_plain = type(times) is np.ndarray and times.dtype.kind == "f"
        seconds = as_seconds("times", times if is_plain else _barycentric(times))
        route.new_call(seconds.size, len(orbits))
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

        arrivals = Arrivals(seconds, (first, last), _NO_PATH)
        if batch:
            over_rows(lambda rows: _fill_batch(orbits[rows], arrivals, result[rows]), result)
        else:
            fill_delays(
                Orbits(orbits, _NO_COLUMNS, _NO_COLUMNS), arrivals, _NO_COLUMNS, result[None]
            )
        return result


def _fill_batch(records: Records, arrivals: Arrivals, out: Floats) -> None:
    no_columns = np.empty((len(records), 0))
    fill_delays(Orbits(records, no_columns, no_columns), arrivals, no_columns, out)


def _barycentric(times: Any) -> Any:
    """A Time in TDB or TCB as seconds; bare numbers, unchanged."""
    if not is_dated(times) and not hasattr(times, "jd1"):
        return times
    if (stamps := as_stamps(times, "times", terrestrial=False)).scale == "TT":
        raise ValueError(
            "times must be barycentric: gps + Barycenter.delay(), or a Time in TDB or TCB"
        )
    return stamps.seconds


def _check_elements(*values: Any) -> _Checked:
    """Check the values of _ELEMENTS. One ordinary orbit takes a short way, without NumPy."""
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
    columns = dict(zip(_ELEMENTS, rows.T, strict=True))
    for name in ("period", "asini", "ecc"):
        least, bound, rule = RANGES[name]
        require(name, columns[name], (columns[name] >= least) & (columns[name] < bound), rule)
    _warn_if_faster_than_light(columns["period"], columns["asini"])
    other_fields = len(ORBIT.names or ()) - len(_ELEMENTS)
    records = np.pad(rows, ((0, 0), (0, other_fields))).view(ORBIT)[:, 0]
    return records, batch, float(columns["period"].min(initial=np.inf))


def _warn_if_faster_than_light(periods: Floats, asinis: Floats) -> None:
    too_fast = math.tau * asinis >= periods
    if too_fast.any():
        first = np.argmax(too_fast)
        period, asini = float(periods[first]), float(asinis[first])
        warnings.warn(
            f"with a period of {period!r} s and asini = {asini!r} the pulsar is faster than light: "
            "the period looks like days, and is taken in seconds",
            stacklevel=5,
        )


def solve_kepler(turns: Floats, ecc: Floats | float) -> tuple[Floats, Floats, Floats]:
    """E within ±π, sin E and cos E by Eq. 8, at the mean anomalies 2π · turns, for 0 ≤ e < 1."""
    shape = np.broadcast_shapes(np.shape(turns), np.shape(ecc))
    work = np.empty((5, *shape))
    work[0], work[1] = turns, ecc
    flat_turns, flat_ecc, anomaly, sine, cosine = work.reshape(5, -1)
    kepler.anomalies(flat_turns, flat_ecc, anomaly, sine, cosine)
    anomaly, sine, cosine = work[2:]  # in the arguments' shape
    return anomaly, sine, cosine
