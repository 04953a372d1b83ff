"""How fine the table of an orbit's delay Δ_B must at least be, from its parameters alone.

These limits leave the model no room to do anything between the table's nodes that the nodes do not
show. `orbit_tables` has the whole argument. A table cuts time into spans and the orbit into cells.
Times are in seconds from the orbit's epoch.
"""

import math
from typing import NamedTuple

from baryrom.core.arrays import Floats, Record
from baryrom.kernels.compiler import called, inlined
from baryrom.kernels.elementary import TWO_PI
from baryrom.kernels.orbit_models import ELL1, ELL1K, HARMONICS, NO_KOPEIKIN, Extras

_ROUNDING_TOLERANCE_S = 3e-11  # for the model's own rounding
_KINK_TOLERANCE_S = 2e-11  # for the corners of the observer's path
_WIGGLE_TOLERANCE_S = 1e-11  # for what a span's five samples miss
_DRIFT_TOLERANCE_S = 2e-12  # for taking an orbit as steady
_LARGEST_RANGE_S = 5e-3  # 1,000 solar masses: beyond it, the logarithm's own 1e-9 would show
_LEAST_ANGLE = 1e-4  # radians from a zero of the Shapiro argument to any cell that is tabulated
_CELLS_FOR_A_WAVELENGTH = 4
_ELL1_HARMONICS = 4


class Limits(NamedTuple):
    ecc: float  # the largest in Kepler's equation
    cell_bits: int  # the least
    width: float  # the longest span: infinite if nothing changes, and zero if no table is safe


class _Extent(NamedTuple):
    """The extreme values of an orbit's elements across the times of a table."""

    elapsed: float
    asini: float
    ecc: float  # ELL1's included
    gap: float  # the least 1 − e, of either of DD's eccentricities
    sin_kin: float  # the least; 1 without Kopeikin's terms


@inlined
def _extent(orbit: Record, start: float, end: float) -> _Extent:
    elapsed, asini, ecc = max(abs(start), abs(end)), 0.0, 0.0
    for time in (start, end):
        asini = max(asini, abs(orbit.asini + orbit.xdot * time))
        eps = math.hypot(orbit.eps1 + orbit.eps1dot * time, orbit.eps2 + orbit.eps2dot * time)
        ecc = max(ecc, orbit.ecc + orbit.edot * time + eps * abs(1 + orbit.lnedot * time))
    sin_kin = 1.0
    if orbit.kopeikin != NO_KOPEIKIN:
        sin_kin = abs(math.sin(orbit.kin)) - abs(orbit.normal_motion) * elapsed
    return _Extent(elapsed, asini, ecc, 1 - ecc * max(1 + orbit.dth, 1.0), sin_kin)


@inlined
def _precession(orbit: Record) -> float:
    """Return a bound on the rate of periastron advance, |dω/dt|, in rad/s."""
    return abs(orbit.omdot) + abs(orbit.advance) * TWO_PI / orbit.period


@inlined
def _is_smooth(orbit: Record, extent: _Extent, start: float, end: float) -> bool:
    """Return whether an orbit's delay is smooth enough to tabulate from `start` to `end`.

    The model must have no corner at those times, and its rounding must leave room for a table.
    """
    if min(orbit.edot * start, orbit.edot * end) < -orbit.ecc:  # the model holds e at zero
        return False
    if extent.gap <= 0 or extent.sin_kin <= 0:
        return False
    size = extent.asini + abs(orbit.gamma) + abs(orbit.a0) + abs(orbit.b0)
    if orbit.shapiro == HARMONICS:
        growth = max(abs(orbit.stigma), 1.0) ** float(orbit.harmonics - 3)
        size += 4 * abs(orbit.shapiro_range) * orbit.harmonics * growth
    angle = 8 + abs(orbit.argp) + _precession(orbit) * extent.elapsed  # 8 for the arithmetic
    if orbit.edot:  # the rounding of e, as √(1 − e²) magnifies it
        angle += 1 / math.sqrt(extent.gap)
    return (
        size * angle * 2.0**-52 <= _ROUNDING_TOLERANCE_S
        and abs(orbit.shapiro_range) <= _LARGEST_RANGE_S
    )


@inlined
def _least_cell_bits(orbit: Record) -> int:
    """Return the least `cell_bits`, which sets how finely a table cuts an orbit into cells.

    It is two or more, so that no cell is wider than 0.36 of its distance from Kepler's singularity.
    Wider orbits start at what they will need. ELL1 has 2^(bits + 1) even cells, which must resolve
    its harmonics.
    """
    if orbit.asini < 0.1:
        bits = 2
    elif orbit.asini < 20:
        bits = 3
    else:
        bits = 4
    if orbit.model in (ELL1, ELL1K):
        while 2 << bits < _CELLS_FOR_A_WAVELENGTH * max(orbit.harmonics, _ELL1_HARMONICS):
            bits += 1
    return bits


@inlined
def _secular_pace(orbit: Record, extent: _Extent) -> float:
    """Return a bound, in 1/s, on how fast an orbit's elements drift.

    No steady change turns the orbit a radian, or meets a singularity, within 1/pace.
    """
    pace = _precession(orbit) + abs(orbit.edot) / extent.gap
    pace += abs(orbit.eps1dot) + abs(orbit.eps2dot) + abs(orbit.lnedot)
    pace += (abs(orbit.node_motion) + abs(orbit.normal_motion)) / extent.sin_kin**2
    if orbit.xdot:
        pace += abs(orbit.xdot) / extent.asini
    return pace


@inlined
def _lever(orbit: Record, extent: _Extent) -> float:
    """Return the most that the binary delay Δ_B changes for a radian of ω, or a unit of δx/x."""
    roemer = extent.asini * (1 + extent.ecc)
    speed = TWO_PI * roemer / orbit.period
    aberration = 2 * (abs(orbit.a0) + abs(orbit.b0))
    shapiro = 4 * abs(orbit.shapiro_range) / _LEAST_ANGLE
    return roemer * (1 + 2 * speed) ** 2 + aberration + shapiro


@inlined
def _width_for(fifth_order: float) -> float:
    """Return the longest span in which five samples follow a term with |f⁽⁵⁾|/5! ≤ `fifth_order`.

    They miss the term by at most fifth_order · (width/2)⁵/8, which is held to _WIGGLE_TOLERANCE_S.
    """
    return 2 * (8 * _WIGGLE_TOLERANCE_S / fifth_order) ** 0.2


@inlined
def _width_for_extra_turns(orbit: Record, extras: Extras, extent: _Extent, pace: float) -> float:
    """Return the most seconds that a table of the delay may span, given PBDOT, FBn and ORBWAVE.

    They can wiggle in any way, so they are bounded by Cauchy's estimate: |f⁽⁵⁾|/5! ≤ max |f| /
    radius⁵, over complex times within `radius` of a real one.
    """
    series, waves = extras.series, extras.waves
    radius = min(0.5 / pace, 4 * extent.elapsed / max(series.size, 1))
    if waves.size:
        radius = min(radius, 4 / (abs(orbit.wave_rate) * (waves.size // 2)))
    reach, turns, rate = extent.elapsed + radius, 0.0, 0.0
    for index in range(series.size - 1, -1, -1):
        turns = turns * reach + abs(series[index])
        rate = rate * reach + (index + 2) * abs(series[index])
    turns, rate = turns * reach * reach, rate * reach
    for index in range(waves.size):
        harmonic_rate = (index // 2 + 1) * abs(orbit.wave_rate)
        amplitude = abs(waves[index]) * math.cosh(harmonic_rate * radius)
        turns, rate = turns + amplitude, rate + amplitude * harmonic_rate
    if turns == 0:
        return math.inf
    relative_rate = rate * orbit.period
    if not relative_rate < 0.5:  # the model divides by the mean motion
        return 0.0

    # They act through the delay's term in v/c, and through what advances with the anomaly.
    lever = _lever(orbit, extent)
    in_speed = (lever + abs(orbit.gamma) / extent.gap) ** 2 * rate * TWO_PI  # DD's has γ²
    shift_s = turns * orbit.period + relative_rate * reach
    in_anomaly = (lever * _precession(orbit) + 2 * abs(orbit.xdot_by_anomaly)) * shift_s
    secular_growth = 3.0  # of the steady terms that multiply these, within `radius`
    width = _width_for(secular_growth * (in_speed + in_anomaly) / radius**5)
    return min(width, 2 * radius)


@inlined
def _is_as_good_as_steady(orbit: Record, extras: Extras, extent: _Extent, span: float) -> bool:
    """Return whether an orbit's table can ignore time, and go by phase alone, for `span` seconds.

    The orbit must have no steady change but PBDOT or FBn, which a table's phase takes in. They act
    on Δ_B only through the mean motion in its term in v/c, and that hardly ever shows.
    """
    series, waves = extras.series, extras.waves
    bend = 0.0  # the most that the orbital frequency changes in a second
    for index in range(series.size - 1, -1, -1):
        bend = bend * extent.elapsed + (index + 2) * (index + 1) * abs(series[index])
    size = (_lever(orbit, extent) + abs(orbit.gamma)) / extent.gap
    drift = 4 * size * size * TWO_PI * bend * span
    return waves.size == 0 and not orbit.xdot_by_anomaly and drift < _DRIFT_TOLERANCE_S


@inlined
def _largest_difference(orbit: Record, path: Floats, weights: tuple[float, ...]) -> float:
    """Return the largest finite difference, with `weights`, of the parallax along `path`."""
    largest = 0.0
    for first in range(path.shape[1] - len(weights) + 1):
        x, y, z = 0.0, 0.0, 0.0
        for step, weight in enumerate(weights):
            x += weight * path[1, first + step]
            y += weight * path[2, first + step]
            z += weight * path[3, first + step]
        node = orbit.node_x * x + orbit.node_y * y + orbit.node_z * z
        normal = orbit.normal_x * x + orbit.normal_y * y + orbit.normal_z * z
        largest = max(largest, node * node + normal * normal)
    return math.sqrt(largest)


@inlined
def _width_for_path(orbit: Record, path: Floats, extent: _Extent) -> float:
    """Return the longest span of a table, in seconds, that the observer's path allows, or zero.

    The path is a chain of chords, and its own differences bound its kinks and wiggles. A chord sags
    from the smooth curve by an eighth of the second difference. Interpolating through five samples
    of such a sag errs by at most 1.4 times it, however short the spans.
    """
    lever = _lever(orbit, extent) / extent.sin_kin
    sag = lever * _largest_difference(orbit, path, (1.0, -2.0, 1.0)) / 8
    if 1.4 * sag > _KINK_TOLERANCE_S:
        return 0.0
    fifth = lever * _largest_difference(orbit, path, (1.0, -5.0, 10.0, -10.0, 5.0, -1.0))
    steps = min(_width_for(fifth / 120), float(path.shape[1]))
    return steps * (path[0, 1] - path[0, 0])


@called
def limits(orbit: Record, extras: Extras, start: float, end: float) -> Limits:
    """Return how fine a table of an orbit's delay must at least be, from time `start` to `end`."""
    extent = _extent(orbit, start, end)
    if not _is_smooth(orbit, extent, start, end):
        return Limits(ecc=0.0, cell_bits=0, width=0.0)
    pace = _secular_pace(orbit, extent)
    width = min(0.25 / pace, _width_for_extra_turns(orbit, extras, extent, pace))
    if width > 0 and pace == 0 and _is_as_good_as_steady(orbit, extras, extent, end - start):
        width = math.inf
    if orbit.kopeikin != NO_KOPEIKIN:
        width = min(width, _width_for_path(orbit, extras.path, extent))
    ecc = orbit.ecc + max(orbit.edot * start, orbit.edot * end)  # below 1, as there is a gap
    return Limits(ecc, _least_cell_bits(orbit), width)
