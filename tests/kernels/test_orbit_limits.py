"""A case for each guard in `orbit_limits`, which fails if that guard is taken out.

The first two tests have orbits whose table would then miss its bound. Most others ask `limits`,
for the steps of the argument that no known orbit needs, or needs by only a small margin.

The orbits are the kernels' own records, in seconds and radians. Few are like any real pulsar's, and
a par file could not state them all.
"""

import math

import numpy as np
import pytest

from baryrom.kernels import orbit_delays, orbit_limits, plain
from baryrom.kernels.orbit_delays import Arrivals, Orbits
from baryrom.kernels.orbit_models import BT, DD, ELL1, ELL1K, HARMONICS, IN_ELEMENTS, ORBIT, Extras

BOUND_S = 1e-10
AU_S, HALF_DAY_S, YEAR_S = 499.0, 43200.0, 31557600.0
PERIOD_S, END_S, STAMPS = 1e5, 1e7, 100_000

# A span is sampled at τ = 0, ±1/√2 and ±1, and judged by its coefficient of T₄(τ). That is zero for
# exp(iaτ) if 1 − 2 cos(a/√2) + cos a = 0, and for a corner at τ = ±(√2 − 1).
UNSEEN_RATE = 7.6108 / END_S
UNSEEN_CORNER_S = (math.sqrt(2) - 1) * END_S


def orbit(model, *, start=None, end=END_S, series=(), waves=(), **fields):
    """Return a test case: an orbit, a span about its epoch, and a site's path round the Sun."""
    start = -end if start is None else start
    records = np.zeros(1, ORBIT)
    for name, value in ({"model": model, "period": PERIOD_S, "asini": 1.0} | fields).items():
        records[name] = value
    times = HALF_DAY_S * np.arange(start // HALF_DAY_S, end // HALF_DAY_S + 2)
    angle = 2 * np.pi * times / YEAR_S
    path = np.array([times, AU_S * np.cos(angle), AU_S * np.sin(angle), np.zeros_like(times)])
    orbits = Orbits(records, np.array([series], float), np.array([waves], float))
    return orbits, (start, end), path


def bt(**fields):
    return orbit(BT, **{"ecc": 0.1, "argp": 1.0} | fields)


def dd(**fields):
    return orbit(DD, **{"ecc": 0.1, "argp": 1.0} | fields)


def ddk(**fields):
    return dd(**{"kopeikin": IN_ELEMENTS, "kin": 1.0} | fields)


def ell1(**fields):
    return orbit(ELL1, **fields)


def ell1h(h3, **fields):
    return ell1(shapiro=HARMONICS, shapiro_range=h3, **fields)


def table_error(case):
    """Return the most by which a case's Δ_B differs with and without a table, in seconds."""
    orbits, span, path = case
    arrivals = Arrivals(np.linspace(*span, STAMPS), span, path)
    tabulated, direct, no_solar = np.empty((1, STAMPS)), np.empty((1, STAMPS)), np.empty((1, 0))
    orbit_delays.fill_delays(orbits, arrivals, no_solar, tabulated)
    orbit_delays.fill_delays(orbits, arrivals, no_solar, direct, use_table=False)
    return np.abs(tabulated - direct).max()


def limits(case):
    """Return `orbit_limits.limits` for a case, run as plain Python.

    Python cannot call the compiled function.
    """
    orbits, span, path = case
    record = orbits.records.view(np.recarray)[0]
    extras = Extras(orbits.series[0], orbits.waves[0], path, family=(None, None, None))
    return plain.run(plain.ORIGINALS[id(orbit_limits.limits)], (record, extras, *span))


def each(cases):
    return pytest.mark.parametrize("case", cases.values(), ids=cases)


def each_with(expected, cases):
    return pytest.mark.parametrize(("case", expected), cases.values(), ids=cases)


@each(
    {
        "e held at zero, early": dd(ecc=1e-12 * UNSEEN_CORNER_S, edot=1e-12),
        "e held at zero, late": dd(ecc=1e-12 * UNSEEN_CORNER_S, edot=-1e-12),
        "rounding of asini": dd(asini=6e5, argp=0.0, period=1e9, end=1e9),
        "rounding of gamma": dd(gamma=6e5, period=1e9, end=1e9),
        "rounding of a0": ell1(a0=1e6),
        "rounding of b0": ell1(b0=8e5),
        "rounding of growing harmonics": ell1h(3e-9, stigma=80.0, harmonics=10),
        "rounding of argp": bt(asini=9.0, argp=6e6, omdot=1e-9),
        "rounding of precession": bt(asini=1e3, omdot=4e-6, start=7e11, end=7e11 + 1e3),
        "rounding of e": bt(asini=9e3, ecc=1 - 4e-10, argp=0.0, edot=9e-24, period=1e9, end=1e9),
        "largest Shapiro range": ell1(shapiro_range=0.45, sini=0.35),
        "relative rate": dd(asini=5e-7, omdot=2e-13, series=[4.99e-13]),
        "sag along the node": ddk(asini=300.0, period=1e6, node_y=8e-10, end=3e6),
        "sag along the normal": ddk(asini=300.0, period=1e6, kin=0.5, normal_y=8e-10, end=3e6),
        "lever of the Shapiro delay": ddk(asini=1e-5, shapiro_range=2e-3, kin=1.4, node_y=3e-8),
    }
)
def test_a_guard_forbids_a_table_that_would_miss_the_bound(case):
    assert table_error(case) == 0


@each(
    {
        "least cell bits": bt(asini=2.6e-5, ecc=1.6e-4, argp=3.1, period=1.5e7),
        "cells for the harmonics": ell1h(6e-10, asini=0.01, stigma=1.0, harmonics=170),
        "cells for the largest e": dd(asini=7.2e-7, ecc=0.5, argp=1.2, edot=4.97e-8, start=9.9e6),
        "pace of omdot": bt(asini=1e-5, omdot=UNSEEN_RATE),
        "pace of advance": dd(asini=1e-5, advance=UNSEEN_RATE * PERIOD_S / (2 * np.pi)),
        "pace of node_motion": ddk(asini=7e-6, kin=np.pi / 2, node_motion=UNSEEN_RATE),
        "pace of edot": bt(edot=1e-12),
        "pace of eps1dot": ell1(eps1dot=1e-12),
        "pace of eps2dot": ell1(eps2dot=1e-12),
        "pace of lnedot": ell1(eps1=0.01, lnedot=1e-10),
        "pace of xdot": bt(xdot=1e-12),
        "width for a series": ell1(asini=60.0, series=[0, 0, 0, 0, 1e-44]),
        "width for a wave": ell1(asini=30.0, wave_rate=9e-7, waves=[4e-3, 0], end=4e6),
        "width for a wave, with gamma": dd(asini=1e-3, gamma=7.0, wave_rate=2e-7, waves=[2e-3, 0]),
        "width for a wave, with omdot": dd(asini=2e-4, omdot=2e-9, wave_rate=3e-7, waves=[0, 0.4]),
        "width for a wave, with xdot_by_anomaly": dd(
            asini=1e-3, xdot=1e-11, xdot_by_anomaly=1e-11, wave_rate=2e-7, waves=[0, 0.8]
        ),
        "not steady with a wave": ell1(asini=10.0, wave_rate=1e-8, waves=[0.1, 0]),
        "not steady with xdot_by_anomaly": dd(asini=1e-5, xdot_by_anomaly=1e-13, series=[1e-15]),
        "not steady with drift": dd(asini=8.0, series=[1e-18]),
        "not steady with drift and gamma": dd(asini=1e-3, gamma=10.0, series=[6e-16]),
        "fifth difference": ddk(asini=0.05, node_y=7e-10, end=2e7),
        "fifth difference, face-on": ddk(asini=0.02, kin=0.01, node_y=8e-11, end=8e6),
        "path too short for a fifth difference": ddk(asini=80.0, node_y=9e-10, end=4e4),
        "lever of a0": ddk(asini=1e-5, a0=1.0, node_y=9e-10, end=2e7),
        "lever of b0": ddk(asini=1e-5, b0=6.0, node_y=2e-10, end=2e7),
    }
)
def test_a_guard_sizes_a_table_that_would_miss_the_bound(case):
    assert 0 < table_error(case) < BOUND_S


def test_the_last_eccentricity_below_one_has_a_table():
    assert 0 < table_error(bt(ecc=1 - 2.0**-53)) < BOUND_S


@each(
    {
        "gap closed by dth": dd(ecc=0.9, dth=0.2),
        "gap closed by edot, whatever dth": dd(ecc=0.9, edot=2e-8, dth=-0.5),
        "gap closed by eps1dot, late": ell1(eps1=0.6, eps1dot=5e-8),
        "gap closed by eps2dot, early": ell1(eps2=0.6, eps2dot=-5e-8),
        "gap closed by lnedot": ell1(eps1=0.6, lnedot=9e-8),
        "face-on, early": ddk(kin=0.1, normal_motion=2e-8, end=0.0, start=-END_S),
        "face-on, late": ddk(kin=0.1, normal_motion=-2e-8, start=0.0),
        # The frequency changes by 2 · series · elapsed: here by 0.6 of itself.
        "mean motion": dd(asini=1e-9, omdot=1e-6, series=[0.3 / (PERIOD_S * END_S)]),
        "mean motion, however small the drift": dd(asini=1e-9, series=[0.3 / (PERIOD_S * END_S)]),
    }
)
def test_no_table_reaches_a_singularity(case):
    assert limits(case).width == 0


def test_harmonics_that_shrink_still_count_towards_rounding():
    """Check that eight roundings of the whole amplitude may take 30 ps, at 4 h₃ a harmonic."""
    room_s = 3e-11 / (8 * 2.0**-52) - 10 * 4 * 1e-3
    assert limits(ell1h(1e-3, stigma=0.5, harmonics=10, asini=room_s - 0.01)).width > 0
    assert limits(ell1h(1e-3, stigma=0.5, harmonics=10, asini=room_s + 0.01)).width == 0


def test_cells_are_narrow_beside_keplers_singularity():
    """Check that a table's cells are narrow beside the singularity of Kepler's equation, at ±i·d.

    A cell at φ is at most (d + φ)/2^bits wide, and d + φ ≤ √2 |φ − i·d|.
    """
    assert math.sqrt(2) / 2 ** limits(bt(asini=1e-6)).cell_bits <= 0.36


@pytest.mark.parametrize("asini", [0.01, 1.0, 100.0])
def test_cells_start_at_what_a_circular_orbit_needs(asini):
    """Check that a table starts with the widest cells that suit a circular orbit.

    This saves only time. Across ±h, x sin Φ has a seventh coefficient up to 2x (h/2)⁷/7!.
    """

    def seventh_s(bits):
        half_width = np.pi / 2 ** (bits + 1)
        return 2 * asini * (half_width / 2) ** 7 / math.factorial(7)

    bits = limits(bt(asini=asini, ecc=0.0)).cell_bits
    assert seventh_s(bits) < 1.5e-10 < seventh_s(bits - 1)


@each_with(
    "highest",
    {
        "ELL1, of third order in e": (ell1(asini=1e-6), 4),
        "ELL1k": (orbit(ELL1K, asini=1e-6), 4),
        "ELL1H": (ell1h(1e-9, stigma=0.5, harmonics=33), 33),
    },
)
def test_the_highest_harmonic_has_four_cells_to_a_wavelength(case, highest):
    cells = 2 ** (limits(case).cell_bits + 1)
    assert 4 <= cells / highest < 8


@each_with(
    "time_s",
    {
        "a radian, long after the last stamp": (bt(omdot=1e-9), 1e9),
        "e from 0.9 to 1": (bt(ecc=0.5, edot=4e-8), 0.1 / 4e-8),
        "x from 1.5 to 0": (bt(xdot=5e-8), 1.5 / 5e-8),
        # Kopeikin's terms go as cot i and 1/sin i, whose slopes are at most 1/sin² i.
        "node_motion at sin i = 0.5": (ddk(kin=np.pi / 6, node_motion=1e-8), 0.5**2 / 1e-8),
        "normal_motion to sin i = 0.4": (ddk(kin=np.pi / 6, normal_motion=1e-8), 0.4**2 / 1e-8),
    },
)
def test_a_span_is_a_quarter_of_the_time_of_a_steady_change(case, time_s):
    assert limits(case).width == pytest.approx(time_s / 4)


@each_with(
    "radius_s",
    {
        # A power n of the time grows by less than e⁴ within 4/n of that time.
        "series": (bt(xdot=1e-12, series=[0] * 7 + [1e-90]), 4 * END_S / 8),
        # So does a wave, within four radians.
        "waves": (bt(wave_rate=1e-6, waves=[0, 0, 0, 1e-20]), 4 / 2e-6),
    },
)
def test_a_span_stays_within_the_disc_of_cauchys_estimate(case, radius_s):
    assert limits(case).width == pytest.approx(2 * radius_s)


def missed_by_five_samples(largest_s, radius_s, width_s):
    """Return a bound, in seconds, on the error of interpolating a term from five samples.

    The term is at most `largest_s` on a disc of radius `radius_s`, times steady terms that grow
    threefold. Cauchy's estimate bounds f⁽⁵⁾/5!, and the samples' own polynomial is within
    ±(width/2)⁵/8.
    """
    return 3 * largest_s / radius_s**5 * (width_s / 2) ** 5 / 8


def lever_s(asini, ecc):
    """Return the Roemer delay at apastron, with room for its two orders in v/c."""
    roemer = asini * (1 + ecc)
    return roemer * (1 + 2 * roemer * 2 * np.pi / PERIOD_S) ** 2


def test_five_samples_follow_a_wave_to_ten_picoseconds():
    """Check the width over which five samples follow a wave in the orbital phase to 10 ps.

    The wave acts through Δ · dΔ/dM · n, and the slope of γ sin E reaches γ/(1 − e). Four radians
    off the real axis, the wave is cosh 4 times as big.
    """
    asini, ecc, gamma, rate, turns = 100.0, 0.5, 1.0, 1e-6, 1e-4
    width_s = limits(dd(asini=asini, ecc=ecc, gamma=gamma, wave_rate=rate, waves=[turns, 0])).width
    slope_s = lever_s(asini, ecc) + gamma / (1 - ecc)
    largest_s = slope_s**2 * 2 * np.pi * rate * turns * math.cosh(4)
    assert missed_by_five_samples(largest_s, 4 / rate, width_s) / 1e-11 == pytest.approx(1)


def test_five_samples_follow_pbdot_in_a_precessing_orbit_to_ten_picoseconds():
    """Check the width over which five samples follow PBDOT in a precessing orbit to 10 ps.

    The disc of Cauchy's estimate reaches to half a radian of precession. In DD, ω gains omdot ·
    turns/frequency.
    """
    asini, omdot, term = 1.0, 1e-7, 1e-16
    width_s = limits(dd(asini=asini, ecc=0.0, omdot=omdot, series=[term])).width
    radius_s, lever = 0.5 / omdot, lever_s(asini, 0.0)
    reach_s = END_S + radius_s
    turns, frequency_change = term * reach_s**2, 2 * term * reach_s
    in_speed_s = lever**2 * 2 * np.pi * frequency_change
    in_argp_s = lever * omdot * PERIOD_S * (turns + frequency_change * reach_s)
    missed_s = missed_by_five_samples(in_speed_s + in_argp_s, radius_s, width_s)
    assert missed_s / 1e-11 == pytest.approx(1)


def test_drift_counts_for_more_at_periastron():
    """Check that a tiny drift of the orbital frequency limits the width only at high eccentricity.

    Δ · dΔ/dM · δn is some 1e-15 s in the circular orbit; but dE/dM reaches 1/(1 − e).
    """
    assert limits(bt(ecc=0.0, series=[1e-23])).width == math.inf
    assert limits(bt(ecc=0.9999, series=[1e-23])).width < math.inf
