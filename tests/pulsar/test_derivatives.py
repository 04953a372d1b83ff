"""Derivatives by parameters, against differences of PINT's phase; and the frequency."""

import io
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp

from baryrom import Source, read_par
from baryrom.observer.ground.sites import SITES
from conftest import START
from pint_reference import pint_differences
from pulsars import ALL_PULSARS, SPIN_TERMS

GPS = np.sort(START + np.random.default_rng(0).uniform(-1e8, 1e8, 60))
DAY, YEAR, DEGREE = 86400, 365.25 * 86400, math.radians(1)
MAS = DEGREE / 3.6e6

# Our name; PINT's; its unit in ours; and a step in its unit.
TERMS = [
    ("ra", "RAJ", 15 * DEGREE, 1e-4),
    ("dec", "DECJ", DEGREE, 1e-3),
    ("pmra", "PMRA", MAS / YEAR, 100),
    ("parallax", "PX", MAS, 3),
    ("f0", "F0", 1, 1e-9),
    ("f1", "F1", 1, 1e-17),
    ("f2", "F2", 1, 1e-25),
    ("pepoch", "PEPOCH", DAY, 1),
    ("phoff", "PHOFF", 1, 0.01),
    ("glep_1", "GLEP_1", DAY, 0.01),
    ("glph_1", "GLPH_1", 1, 0.1),
    ("glf1_1", "GLF1_1", 1, 1e-15),
    ("glf0d_1", "GLF0D_1", 1, 1e-7),
    ("gltd_1", "GLTD_1", DAY, 0.1),
    ("wave_om", "WAVE_OM", 1 / DAY, 1e-6),
    ("waveepoch", "WAVEEPOCH", DAY, 0.1),
    ("period", "PB", DAY, 1e-9),
    ("asini", "A1", 1, 1e-3),
    ("ecc", "ECC", 1, 2e-5),
    ("argp", "OM", DEGREE, 0.01),
    ("tp", "T0", DAY, 1e-5),
    ("tasc", "TASC", DAY, 1e-4),
    ("omdot", "OMDOT", DEGREE / YEAR, 1e-3),
    ("gamma", "GAMMA", 1, 1e-4),
    ("eps1", "EPS1", 1, 1e-4),
    ("fb1", "FB1", 1, 1e-21),
    ("m2", "M2", 1, 0.01),
    ("mtot", "MTOT", 1, 1e-4),
    ("sini", "SINI", 1, 1e-5),
    ("shapmax", "SHAPMAX", 1, 0.03),
    ("h3", "H3", 1, 1e-7),
    ("stigma", "STIGMA", 1, 0.003),
    ("kin", "KIN", DEGREE, 1),
    ("kom", "KOM", DEGREE, 2),
]
SHAPIRO = {"m2", "sini", "shapmax", "h3", "stigma"}
ANNUAL = "DDK", "parallax"  # whose annual orbital term has the geocentre, and not the site


def read(name):
    return read_par(io.StringIO(ALL_PULSARS[name] + SPIN_TERMS))


@pytest.mark.parametrize(
    ("name", "of", "wanted"),
    [
        ("nearby", "phase", " ".join(term[0] for term in TERMS[:16] if term[0] != "parallax")),
        ("BT secular", "phase", "ra period asini ecc argp tp omdot gamma"),
        ("DDGR", "phase", "mtot m2 ecc"),
        ("ELL1 FB", "phase", "asini tasc eps1 fb1"),
        # PINT's phase is rounded to some 0.02 ns, which would swamp these small terms.
        ("nearby", "delay", "parallax"),
        ("DD", "delay", "ecc tp omdot m2 sini"),
        ("DDS", "delay", "shapmax"),
        ("DDH", "delay", "h3 stigma"),
        ("DDK", "delay", "kin kom pmra parallax ecc"),
        ("ELL1", "delay", "m2 sini"),
    ],
    ids=lambda text: text[:10],
)
def test_against_differences_of_pints(name, of, wanted):
    terms = [term for term in TERMS if term[0] in wanted.split()]
    steps = {theirs: step for _, theirs, _, step in terms}
    text = ALL_PULSARS[name] + SPIN_TERMS
    expected = pint_differences(text, GPS, SITES["PARKES"], steps, of)
    rows = read(name).at(GPS, "Parkes").derivatives([term[0] for term in terms], of)
    errors = {}
    for row, (ours, theirs, unit, _) in zip(rows, terms, strict=True):
        error = np.abs(row * unit - expected[theirs]).max() / np.abs(expected[theirs]).max()
        print(f"{name}, by {ours}: {error:.1e}")
        weak = ours in SHAPIRO or (name, ours) == ANNUAL
        if not error < (1e-4 if weak else 1e-6):
            errors[ours] = error
    assert not errors


@pytest.mark.parametrize("name", ALL_PULSARS)
def test_every_parameter_has_one_whatever_was_asked_before(name):
    source = read(name)
    names, timing = list(source.parameters), source.at(GPS)
    moved = {"ra": 1.0, "f1": -2e-13}
    rows = timing.derivatives(names, **moved)
    assert rows.shape == (len(names), GPS.size) and np.isfinite(rows).all()
    timing.derivatives(names, of="delay")
    assert np.array_equal(rows, timing.derivatives(names, **moved))
    apart = np.abs(rows - source.replace(**moved).at(GPS).derivatives(names)).max(axis=1)
    assert np.all(apart <= 1e-4 * np.abs(rows).max(axis=1))


def test_on_a_boundary_and_with_no_derivative():
    orbit = {"binary": "DD", "period": 1e7, "asini": 2.0, "tp": START, "m2": 0.0, "sini": 1.0}
    timing = Source(1.0, math.pi / 2, **orbit).at(GPS, "barycentre")
    by_ecc, by_edot, by_m2, by_sini = timing.derivatives(["ecc", "edot", "m2", "sini"], of="delay")
    anomaly = math.tau * (GPS - START) / 1e7
    assert np.abs(by_ecc + np.sin(2 * anomaly)).max() < 1e-5  # to zeroth order in v/c
    assert by_edot == pytest.approx(by_ecc * (GPS - START))
    assert by_m2 == pytest.approx(2 * 4.925490947e-6 * np.log(1 - np.sin(anomaly)), rel=1e-6)
    assert not by_sini.any()
    for names, options, message in (
        (["pmra"], {"of": "delay"}, "no derivative by pmra.*posepoch"),
        (["f2"], {}, "no parameter 'f2'"),
        (["ra"], {}, "F0"),
        (["ra"], {"of": "rate"}, "of must be"),
        (["ra"], {"ra": [1.0, 2.0]}, "single values"),
    ):
        with pytest.raises(ValueError, match=message):
            timing.derivatives(names, **options)


def exact_delay(t, period, asini, ecc, argp, m2, sini):
    """Return Damour & Deruelle's Δ_B in 40 digits, at a time `t` after periastron."""
    motion = 2 * mp.pi / period
    mean = (motion * t + mp.pi) % (2 * mp.pi) - mp.pi
    anomaly = mp.findroot(lambda e: e - ecc * mp.sin(e) - mean, (-4, 4), "anderson", maxsteps=999)
    sine, cosine, radius = mp.sin(anomaly), mp.cos(anomaly), 1 - ecc * mp.cos(anomaly)
    alpha, beta = mp.sin(argp), mp.sqrt(1 - ecc**2) * mp.cos(argp)
    along = alpha * (cosine - ecc) + beta * sine
    speed = asini * motion * (beta * cosine - alpha * sine) / radius
    bend = -asini * motion**2 * (alpha * cosine + beta * sine) / radius**2
    bend -= speed * motion * ecc * sine / radius**2
    roemer = asini * along * (1 - speed + speed**2 + asini * along * bend / 2)
    return roemer - 2 * m2 * mp.mpf("4.925490947e-6") * mp.log(radius - sini * along)


@given(
    period=st.floats(2.8, 8).map(lambda power: 10**power),
    speed=st.sampled_from([1e-6, 1e-4, 2e-3]),
    ecc=st.sampled_from([0.0, 0.6, 0.9, 0.99]) | st.floats(0, 0.99),
    argp=st.sampled_from([math.pi / 2]) | st.floats(0, 6.28),
    sini=st.sampled_from([0.5, 0.9997, 0.999999]),
    turns=st.sampled_from([0.0, 1e-5, 2e-4, 0.25]) | st.floats(-0.5, 0.5),
)
def test_the_orbits_rate_and_a_derivative_in_40_digits(period, speed, ecc, argp, sini, turns):
    period = max(period, 600 / (1 - ecc) ** 1.5)
    orbit = {"period": period, "asini": speed * period / math.tau, "ecc": ecc, "argp": argp}
    orbit |= {"m2": min(1.4, period * speed**3 * 1e6), "sini": sini}
    source = Source(1.0, 0.5, binary="DD", tp=START, f0=1.0, pepoch=START, **orbit)
    times = START + period * np.array([turns, 0.1, 0.37])
    timing = source.at(times, "barycentre")
    with mp.workdps(40):
        exact, tiny = {name: mp.mpf(value) for name, value in orbit.items()}, mp.mpf("1e-15")

        def slope(t, later, wider):
            ends = (
                exact_delay(t + s * later, **exact | {"argp": exact["argp"] + s * wider})
                for s in (1, -1)
            )
            return float((next(ends) - next(ends)) / (2 * tiny))

        elapsed = [mp.mpf(t) for t in times - START]
        rates, by_argp = ([slope(t, *steps) for t in elapsed] for steps in ((tiny, 0), (0, tiny)))
    assert np.abs(timing.frequency() - 1 + rates).max() < 1e-11
    ours = timing.derivatives(["argp"], of="delay")[0]
    assert np.abs(ours + by_argp).max() < 1e-6 * np.abs(by_argp).max()


@pytest.mark.parametrize("name", ["nearby", "DD", "ELL1 FB", "DDK", "ORBWAVE"])
@pytest.mark.parametrize("sign", ["", "EPHVER 5\n"])
def test_the_frequency_is_the_rate_of_the_phase(name, sign):
    source = read_par(io.StringIO(ALL_PULSARS[name] + SPIN_TERMS + sign))
    gps, step = np.round(GPS), 2.0

    def across(steps):
        later, earlier = (source.at(gps + s * steps * step, "GBT").phase() for s in (1, -1))
        whole = 2 * steps * step * frequency
        return whole + (later - earlier - whole + 0.5) % 1 - 0.5

    frequency = source.at(gps, "GBT").frequency()
    assert np.abs((8 * across(1) - across(2)) / (12 * step) / frequency - 1).max() < 1e-11


def test_by_the_total_mass_of_any_compact_pair():
    """Check the DDGR delay's derivative by the total mass against finite differences.

    The mass's effect is weak beside the delay, and partly a sharp Shapiro peak.
    """
    rng = np.random.default_rng(0)
    for _ in range(60):
        period, mtot, m2 = (
            DAY * 10 ** rng.uniform(-1, 0.7),
            rng.uniform(2, 3),
            rng.uniform(0.3, 1.4),
        )
        axis = (mtot * 4.925e-6 * (period / math.tau) ** 2) ** (1 / 3) * m2 / mtot
        orbit = {"period": period, "asini": axis * rng.uniform(0.9, 0.99), "mtot": mtot, "m2": m2}
        orbit |= {"ecc": 10 ** rng.uniform(-4, -0.5), "argp": 1.0, "tp": START, "xdot": 1e-13}
        timing = Source(1.0, 0.5, binary="DDGR", **orbit).at(GPS, "barycentre")
        near, far = (
            (timing.delay(mtot=mtot + h) - timing.delay(mtot=mtot - h)) / (2 * h)
            for h in (2.0**-11, 2.0**-10)
        )
        error = timing.derivatives(["mtot"], "delay")[0] - (4 * near - far) / 3
        assert np.abs(error).max() < 1e-6 * np.abs(near).max()
