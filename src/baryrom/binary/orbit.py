"""The delay across a Keplerian orbit."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from baryrom.core.arrays import Floats, Records
from baryrom.core.checks import output_array, require
from baryrom.core.threads import over_rows
from baryrom.kernels import kepler, route
from baryrom.kernels.compiler import packer
from baryrom.kernels.extremes import extremes
from baryrom.kernels.orbit_delays import Arrivals, Orbits, fill_delays
from baryrom.kernels.orbit_models import ORBIT
from baryrom.model.checks import validate_parameters
from baryrom.model.doubts import (
    is_usual_time,
    warn_if_faster_than_light,
    warn_if_times_are_doubtful,
)
from baryrom.model.orbit_rules import MOST_ORBITS
from baryrom.model.values import records_of
from baryrom.time.arguments import as_seconds, as_stamps, is_dated

_NO_PATH = np.empty((4, 0))
_NO_COLUMNS = np.empty((1, 0))  # an `Orbit` has no series, no waves and no solar delay
_ELEMENTS = ("period", "asini", "ecc", "argp", "tp", "gamma")  # the first fields of the record
_one_record, _records = packer(ORBIT, leading=len(_ELEMENTS)), records_of(ORBIT)
_LONGEST_FROM_ZERO_S = 1e8  # a later `tp` is a date


@dataclass(frozen=True)
class Orbit:
    """A binary's orbit, for its delay Δ_B: emission time = barycentric time − Δ_B.

    The model is Blandford and Teukolsky's, the paper's Eq. 7. An `Orbit` costs microseconds to
    make, so make one for each trial.

    Args:
        period: In seconds.
        asini: The projected semi-major axis in light seconds.
        ecc: The eccentricity, 0 ≤ e < 1.
        argp: The argument of periastron in radians.
        tp: A barycentric time of periastron: (MJD − 44244) × 86400 − 51.184.
        gamma: The amplitude of the Einstein delay in seconds.

    If any is an array of M values, this is a batch of M orbits.

    Examples:
        >>> from baryrom import Orbit
        >>> orbit = Orbit(period=83941.2, asini=2.35, ecc=0.1, argp=1.2, tp=1230336018.0)
        >>> print(orbit.delay([1230336018.0, 1230356018.0]).round(6))
        [1.971124 0.570637]
    """

    period: ArrayLike
    asini: ArrayLike
    ecc: ArrayLike = 0.0
    argp: ArrayLike = 0.0
    tp: ArrayLike = 0.0
    gamma: ArrayLike = 0.0
    # The kernel's records, whether they are a batch, and the shortest period.
    _checked: tuple[Records, bool, float] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        values, _, rows, _ = validate_parameters(vars(self))
        warn_if_faster_than_light(values)
        if rows is None:
            laid_out = _one_record(*values.values()), False, values["period"]
        else:
            records = _records(dict(zip(ORBIT.names or (), values.values(), strict=False)), rows)
            laid_out = records, True, float(records["period"].min(initial=np.inf))
        object.__setattr__(self, "_checked", laid_out)

    def __repr__(self) -> str:
        orbits, batch, _ = self._checked
        if batch:
            return f"<Orbit: a batch of {len(orbits):,}>"
        elements = zip(_ELEMENTS, orbits[0].tolist(), strict=False)
        return f"Orbit({', '.join(f'{name}={value!r}' for name, value in elements)})"

    def delay(self, times: ArrayLike, out: Floats | None = None) -> Floats:
        """Return the orbit's delay Δ_B in seconds at N barycentric times.

        The shape is (N,), or (M, N) for a batch. `out`, if it is given, is filled and returned.
        """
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
    """Return a Time in TDB or TCB as seconds, and bare numbers unchanged.

    Raise ValueError for dates on a terrestrial scale.
    """
    if not is_dated(times) and not hasattr(times, "jd1"):
        return times
    if (stamps := as_stamps(times, "times", terrestrial=False)).scale == "TT":
        raise ValueError(
            "times must be barycentric: gps + Barycenter.delay(), or a Time in TDB or TCB"
        )
    return stamps.seconds


def solve_kepler(turns: Floats, ecc: Floats | float) -> tuple[Floats, Floats, Floats]:
    """Solve Kepler's equation (Eq. 8) at the mean anomalies 2π · turns, for 0 ≤ e < 1.

    Return the eccentric anomaly E within ±π, sin E and cos E.
    """
    shape = np.broadcast_shapes(np.shape(turns), np.shape(ecc))
    work = np.empty((5, *shape))
    work[0], work[1] = turns, ecc
    flat_turns, flat_ecc, anomaly, sine, cosine = work.reshape(5, -1)
    kepler.anomalies(flat_turns, flat_ecc, anomaly, sine, cosine)
    anomaly, sine, cosine = work[2:]  # in the arguments' shape
    return anomaly, sine, cosine
