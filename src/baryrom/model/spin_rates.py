"""The derivatives of the rotational phase, written out: by time, and by each parameter of the spin.

`t` is the emission time in seconds after PEPOCH. A value is a number, or a column of shape (M, 1).
"""

import math
import re

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.model.spin import Offsets, Spin
from baryrom.model.table import row_of
from baryrom.model.values import Value, Values, quotient, require_parameter


def steady_frequency(spin: Spin, values: Values, t: Floats) -> Floats:
    """Return the spin frequency in Hz at times `t`, from the Taylor series F0, F1, ... alone."""
    total = np.zeros_like(t)
    for order in reversed([0, 1, *spin.orders]):
        total *= t
        total += values[f"f{order}"] / math.factorial(order)
    return total


def glitch_frequency(spin: Spin, values: Values, suffix: str, t: Floats) -> Floats:
    since = _since_glitch(values, suffix, t)
    slope = values[f"glf1{suffix}"] + since * values[f"glf2{suffix}"] / 2
    total = values[f"glf0{suffix}"] + since * slope
    for recovery in spin.glitches[suffix]:
        total += values[f"glf0d{recovery}"] * _remaining(since, values[f"gltd{recovery}"])
    return np.where(since > 0, total, 0.0)


def body_frequency(spin: Spin, offsets: Offsets, values: Values, t: Floats) -> Floats:
    """Return the spin frequency in Hz at `t`, with glitches and IFUNC but no WAVE terms."""
    total = steady_frequency(spin, values, t)
    for suffix in spin.glitches:
        total += glitch_frequency(spin, values, suffix, t)
    times, seconds = offsets
    if times:
        slopes = np.pad(np.diff(seconds) / np.diff(times), 1)  # and zero beyond each end
        total += values["f0"] * slopes[np.searchsorted(times, t + values["pepoch"])]
    return total


def wave_frequency(spin: Spin, values: Values, t: Floats) -> Value:
    if not spin.harmonics:
        return 0.0
    return values["f0"] * values["wave_om"] * _wave_slope(spin, values, t)


def by_parameter(
    spin: Spin, offsets: Offsets, values: Values, name: str, t: Floats, wave_t: Floats
) -> Value:
    """Return the derivative of the phase by the spin parameter `name`, in turns per unit.

    `t` is the emission time, and `wave_t` the time for the WAVE terms, in seconds after PEPOCH.
    """
    if name == "phoff":
        return -1.0
    if name == "pepoch":  # the glitches and the waves have epochs of their own
        return -steady_frequency(spin, values, t)
    if name == "f0":  # which also turns the seconds of the waves and of IFUNC into turns
        return t + _wave_seconds(spin, values, wave_t) + _offset_seconds(offsets, values, t)
    if name.startswith("f"):
        return _power_term(t, int(name[1:]) + 1)
    if name.startswith("gl"):
        return _by_glitch_term(spin, values, name, t)
    if name == "waveepoch":
        return -wave_frequency(spin, values, wave_t)
    since = _since_wave_epoch(values, wave_t)
    if name == "wave_om":
        return values["f0"] * since * _wave_slope(spin, values, wave_t)
    function = np.sin if name.startswith("wavesin") else np.cos
    return values["f0"] * function(row_of(name).number * values["wave_om"] * since)


def _by_glitch_term(spin: Spin, values: Values, name: str, t: Floats) -> Floats:
    term, underscore, number = name.partition("_")
    suffix = underscore + number
    since = _since_glitch(values, suffix, t)
    if term == "glep":
        return -glitch_frequency(spin, values, suffix, t)
    if term == "glph":
        return np.where(since > 0, 1.0, 0.0)
    if re.fullmatch(r"glf\d", term):
        return _power_term(since, int(term[-1]) + 1)
    # A recovery adds size · time · (1 − exp(−since/time)) turns.
    recovery = name.removeprefix("glf0d").removeprefix("gltd")  # such as _1 or 2_1
    size, time = values[f"glf0d{recovery}"], values[f"gltd{recovery}"]
    recovered = -np.expm1(-since * quotient(1.0, abs(time)))
    if term.startswith("glf0d"):
        require_parameter(
            f"gltd{recovery}", time, time > 1e-9, f"positive for there to be a derivative by {name}"
        )
        return time * recovered
    return size * (recovered - since * quotient(1.0, time) * (1 - recovered))


def _power_term(t: Floats, power: int) -> Floats:
    """Return t^power / power!, by products, which are far quicker than NumPy's powers."""
    term = t.copy()
    for factor in range(2, power + 1):
        term *= t / factor
    return term


def _since_glitch(values: Values, suffix: str, t: Floats) -> Floats:
    return np.maximum(t - (values[f"glep{suffix}"] - values["pepoch"]), 0.0)


def _remaining(since: Floats, time: Value) -> Floats:
    """Return exp(−since/|time|), the share of a glitch's recovery that is still to come."""
    return np.exp(-since * quotient(1.0, abs(time)))


def _since_wave_epoch(values: Values, t: Floats) -> Floats:
    return t - (values["waveepoch"] - values["pepoch"])


def _offset_seconds(offsets: Offsets, values: Values, t: Floats) -> Value:
    times, seconds = offsets
    return np.interp(t + values["pepoch"], times, seconds) if times else 0.0


def _wave_seconds(spin: Spin, values: Values, t: Floats) -> Value:
    total: Value = 0.0
    for k in spin.harmonics:
        angle = k * values["wave_om"] * _since_wave_epoch(values, t)
        total = (
            total + values[f"wavesin{k}"] * np.sin(angle) + values[f"wavecos{k}"] * np.cos(angle)
        )
    return total


def _wave_slope(spin: Spin, values: Values, t: Floats) -> Value:
    """Return the derivative of the WAVE terms' sum by the first harmonic's angle, in s/rad."""
    total: Value = 0.0
    for k in spin.harmonics:
        angle = k * values["wave_om"] * _since_wave_epoch(values, t)
        total = total + k * (
            values[f"wavesin{k}"] * np.cos(angle) - values[f"wavecos{k}"] * np.sin(angle)
        )
    return total
