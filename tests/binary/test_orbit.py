"""Kepler's equation by inversion, and Eq. 7 against extended precision."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baryrom import Orbit
from baryrom.binary.orbit import solve_kepler
from conftest import START

mp.mp.dps = 50


def exact_delay(time, period, asini, ecc, argp, tp, gamma):
    time, period, x, e, w, tp, gamma = map(mp.mpf, (time, period, asini, ecc, argp, tp, gamma))
    mean = 2 * mp.pi * mp.frac((time - tp) / period)
    low, high = mp.mpf(0), 2 * mp.pi
    for _ in range(80):
        anomaly = (low + high) / 2
        low, high = (anomaly, high) if anomaly - e * mp.sin(anomaly) < mean else (low, anomaly)
    sin, cos, root = mp.sin(anomaly), mp.cos(anomaly), mp.sqrt(1 - e * e)
    first = x * mp.sin(w) * (cos - e) + (x * mp.cos(w) * root + gamma) * sin
    second = 2 * mp.pi * x / period * (mp.cos(w) * cos * root - mp.sin(w) * sin) / (1 - e * cos)
    return float(first * (1 - second))


@pytest.mark.parametrize("ecc", [0, 1e-9, 0.25, 0.9, 0.995, 1 - 1e-9, np.nextafter(1, 0)])
def test_kepler_by_inversion(ecc):
    anomaly = np.concatenate([[0], np.geomspace(1e-9, 0.1, 30), np.linspace(0.1, np.pi, 40)])
    anomaly = np.concatenate([anomaly, -anomaly[:-1]])
    turns = np.array([float((mp.mpf(E) - ecc * mp.sin(E)) / (2 * mp.pi)) for E in anomaly])
    found, sine, cosine = solve_kepler(turns, ecc)
    assert np.abs(np.abs(found) - np.abs(anomaly)).max() < 3e-15
    assert np.abs(sine - np.sin(anomaly)).max() < 3e-15
    assert np.abs(cosine - np.cos(anomaly)).max() < 3e-15


def test_kepler_where_newton_diverges():
    anomaly, _, _ = solve_kepler(np.array([0.4 / (2 * np.pi), 1.0]), 0.995)
    assert anomaly == pytest.approx([1.376224986032998, 0], abs=2e-15)


@pytest.mark.parametrize("ecc", [0.0, 1e-5, 0.2, 0.6, 0.9, 0.99, 0.99999, 1 - 1e-14])
@pytest.mark.parametrize(("period", "asini"), [(685.0, 0.01), (8834.5, 1.4), (1.0686e8, 1300.0)])
def test_against_extended_precision(period, asini, ecc):
    rng = np.random.default_rng(2)
    elements = period, asini, ecc, 2.42, 0.3 + 7e8, 4e-3
    near = np.geomspace(1e-9, 0.5, 12)
    turns = np.concatenate([[0], near, -near, rng.uniform(size=8)])
    times = elements[4] + period * (turns + round(5e8 / period))
    expected = [exact_delay(time, *elements) for time in times]
    orbit = Orbit(*elements)
    tabulated = orbit.delay(np.tile(times, 500))[: times.size]
    tolerance = 1e-10 if ecc <= 0.99 else 1e-9
    assert np.abs(orbit.delay(times) - expected).max() < tolerance
    assert np.abs(tabulated - expected).max() < tolerance


@given(st.floats(0, 0.99), st.floats(-7, 7), st.floats(1e6, 1e9), st.floats(-2e9, 2e9))
def test_table_is_the_direct_solution(ecc, argp, period, tp):
    orbit = Orbit(period, 1300.0, ecc, argp, tp, 0.01)
    times = tp + period * np.linspace(-1.05, 1.05, 4001) ** 3
    direct = np.concatenate([orbit.delay(some) for some in np.array_split(times, 41)])
    assert np.abs(orbit.delay(times) - direct).max() < 2e-10


def test_very_eccentric_wide_orbit():
    argp = np.radians(29.143689515945944)
    orbit = Orbit(18082.822802269505 * 86400, 12366.25124851881, 0.9797440095974985, argp, START)
    assert orbit.delay(START + 864000)[0] == pytest.approx(372.912477236, abs=1e-9)


@pytest.mark.parametrize("count", [0, 1, 9, 5003])
def test_batches_and_out(count):
    times = START + 60.0 * np.arange(count)
    batch = Orbit([1e4, 2e4, 3e4], 2, [0, 0.3, 0.8], 1.2, START).delay(times)
    assert batch.shape == (3, count)
    orbit = Orbit(2e4, 2.0, 0.3, 1.2, START)
    assert np.array_equal(batch[1], orbit.delay(times))
    memory = np.concatenate([times, [-1, -1, -1, -1]])
    orbit.delay(memory[:count], out=memory[3 : count + 3])  # overlapping
    assert np.array_equal(memory[3:], [*batch[1], -1])


@pytest.mark.parametrize(
    ("elements", "message"),
    [
        ({"ecc": -0.02}, "ecc must be .*-0.02"),
        ({"ecc": 1.0}, "ecc must be .*not 1.0"),
        ({"ecc": np.nan}, "ecc must be .*nan"),
        ({"ecc": [0.1, 1.0, 0.2]}, r"ecc\[1\] must be .*not 1.0"),
        ({"ecc": [0.1, np.nan]}, r"ecc\[1\] must be .*nan"),
        ({"period": 0.0}, "period must be positive"),
        ({"asini": -1.0}, "asini"),
        ({"tp": np.inf}, "tp must be finite"),
    ],
)
def test_impossible_orbits(elements, message):
    with pytest.raises(ValueError, match=message):
        Orbit(**{"period": 1e4, "asini": 1.0, **elements})


@pytest.mark.parametrize("bad", [np.nan, np.inf, -1e300])
@pytest.mark.parametrize("place", [0, 500, 1002])
def test_bad_times_leave_out_untouched(bad, place):
    times, out = np.full(1003, START), np.zeros(1003)
    times[place] = bad
    with pytest.raises(ValueError, match=rf"times\[{place}\]"):
        Orbit(1e4, 1.0).delay(times, out)
    assert not out.any()
