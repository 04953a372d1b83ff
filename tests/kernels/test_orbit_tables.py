"""An orbit's table against its model at every stamp, over all the orbits that are accepted."""

import io
import warnings

import numpy as np
import pytest
from draws import log_uniform, par_lines, signed, stamps

from baryrom import Orbit, read_par
from baryrom.kernels import orbit_delays
from conftest import START
from pulsars import ALL_PULSARS, COMMON, PLACE

BOUND_S = 1e-10
DAY_S, YEAR_S = 86400.0, 31557600.0
MINUTES = START + 60.0 * np.arange(525960)
DRAWS = 30


def table_errors(compute):
    """Return the absolute difference between `compute()` with and without orbit tables."""
    with pytest.MonkeyPatch.context() as patch:
        no_room = orbit_delays.new_scratch(0)
        patch.setattr(orbit_delays, "new_scratch", lambda stamps: no_room)
        direct = compute()
    return np.abs(compute() - direct)


def errors_of_par(text, gps):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of values that no real pulsar has
        timing = read_par(io.StringIO(text)).at(gps, "geocentre")
    return table_errors(lambda: timing.apart().binary)


def draw_size(rng):
    period_d = log_uniform(rng, 0.01, 3000)
    speed = log_uniform(rng, 1e-7, 3e-3 if rng.random() < 0.9 else 0.3)
    return {"PB": period_d, "A1": speed * period_d * DAY_S / (2 * np.pi)}


def draw_eccentricity(rng):
    choices = log_uniform(rng, 1e-7, 0.1), rng.uniform(0, 0.95), 1 - log_uniform(rng, 1e-7, 0.1)
    return float(rng.choice(choices))


def draw_keplerian(rng):
    argp = rng.choice([rng.uniform(0, 360), 90, 270], p=[0.8, 0.1, 0.1])
    shape = {"ECC": draw_eccentricity(rng), "OM": argp, "T0": rng.uniform(55000, 58000)}
    return draw_size(rng) | shape


def draw_circular(rng):
    eps = {name: signed(rng, 1e-7, 0.5) for name in ("EPS1", "EPS2")}
    return draw_size(rng) | eps | {"TASC": rng.uniform(55000, 58000)}


def draw_companion(rng):
    cosine = log_uniform(rng, 1e-4, 1) if rng.random() < 0.9 else 0.0
    return {"M2": log_uniform(rng, 1e-4, 100), "SINI": float(np.sqrt(1 - cosine**2))}


def draw_changes(rng, orbit):
    """Draw an orbit's steady changes (PBDOT, XDOT and so on), each present half of the time.

    They reach nearly what would end the orbit in a decade.
    """
    decade_s = 10 * YEAR_S
    changes = {
        "PBDOT": signed(rng, 1e-15, 9e-8),
        "XDOT": signed(rng, 1e-9, 1) * min(0.1 * orbit["A1"] / decade_s, 9e-8),
    }
    if "ECC" in orbit:
        room = min(orbit["ECC"], 1 - orbit["ECC"])
        changes["EDOT"] = signed(rng, 1e-6, 0.9) * room / decade_s
        changes["OMDOT"] = signed(rng, 1e-4, 200) / max(orbit["PB"] / 30, 1)
        changes["GAMMA"] = log_uniform(rng, 1e-6, 0.1)
    return {name: value for name, value in changes.items() if rng.random() < 0.5}


def bt(rng):
    orbit = draw_keplerian(rng)
    return {"BINARY": "BT"} | orbit | draw_changes(rng, orbit)


def dd(rng):
    orbit = draw_keplerian(rng)
    return {"BINARY": "DD"} | orbit | draw_companion(rng) | draw_changes(rng, orbit)


def ell1(rng):
    orbit = draw_circular(rng)
    return {"BINARY": "ELL1"} | orbit | draw_companion(rng) | draw_changes(rng, orbit)


def ell1k(rng):
    precession = {"OMDOT": signed(rng, 1e-3, 20), "LNEDOT": signed(rng, 1e-5, 0.03)}
    return ell1(rng) | precession | {"BINARY": "ELL1k"}


def ell1h(rng):
    h3, stigma = log_uniform(rng, 1e-9, 2e-5), 1 - log_uniform(rng, 1e-4, 0.95)
    forms = {"STIGMA": stigma}, {"H4": h3 * stigma, "NHARMS": int(log_uniform(rng, 7, 100))}
    return {"BINARY": "ELL1H", "H3": h3} | draw_circular(rng) | forms[rng.integers(2)]


def kopeikin(rng):
    edge_on, face_on = 90 + signed(rng, 1e-4, 10), log_uniform(rng, 0.1, 80)
    view = {"KIN": rng.choice([edge_on, face_on]), "KOM": rng.uniform(0, 360)}
    sky = {name: signed(rng, 0.1, 3000) for name in ("PMRA", "PMDEC")}
    sky["PX"] = log_uniform(rng, 0.01, 100)
    model = {"BINARY": rng.choice(["DDK", "T2"]), "M2": log_uniform(rng, 0.01, 2)}
    return draw_keplerian(rng) | view | sky | model


def orbwave(rng):
    orbit = (ell1, dd)[rng.integers(2)](rng)
    orbit.pop("PBDOT", None)
    count, rate = rng.integers(1, 20), log_uniform(rng, 1e-9, 1e-6)
    largest = 0.05 / (orbit["PB"] * DAY_S * rate * count**2)  # turns
    size = min(largest, 10) * log_uniform(rng, 1e-6, 1)
    waves = {f"ORBWAVE{part}{k}": size * rng.normal() for k in range(count) for part in "CS"}
    return orbit | waves | {"ORBWAVE_OM": rate, "ORBWAVE_EPOCH": rng.uniform(57000, 58500)}


def frequency_series(rng):
    """Draw an ELL1 orbit whose frequency swings through 2017 as a Chebyshev polynomial."""
    orbit = draw_circular(rng) | draw_companion(rng) | {"BINARY": "ELL1", "TASC": 57936.6}
    frequency, degree = 1 / (orbit.pop("PB") * DAY_S), rng.integers(2, 16)
    swing = frequency * log_uniform(rng, 1e-12, 1e-4)
    shape = swing * np.polynomial.Chebyshev.basis(degree, [-YEAR_S / 2, YEAR_S / 2])
    terms = {f"FB{order}": shape.deriv(order)(0.0) for order in range(1, degree + 1)}
    return orbit | {"FB0": frequency} | terms


@pytest.mark.parametrize("draw", [bt, dd, ell1, ell1k, ell1h, kopeikin, orbwave, frequency_series])
def test_any_par_file(draw):
    tabulated, worst = 0, 0.0
    for seed in range(DRAWS):
        rng = np.random.default_rng(seed)
        text = COMMON + PLACE + par_lines(draw(rng))
        length = YEAR_S if rng.random() < 0.6 else log_uniform(rng, 1e4, YEAR_S)
        error = errors_of_par(text, stamps(rng, START, length, 100_000)).max()
        assert error < BOUND_S, f"seed {seed}:\n{text}"
        tabulated, worst = tabulated + int(error > 0), max(worst, error)
    print(f"{draw.__name__}: {tabulated} tables in {DRAWS}, the worst {1e9 * worst:.2g} ns")
    assert tabulated > DRAWS / 3


def test_any_keplerian_orbit():
    for seed in range(5 * DRAWS):
        rng = np.random.default_rng(seed)
        size, ecc = draw_size(rng), draw_eccentricity(rng)
        period, gamma = size["PB"] * DAY_S, log_uniform(rng, 1e-9, 1)
        orbit = Orbit(period, size["A1"], ecc, rng.uniform(-7, 7), 0.0, gamma)
        times = period * np.linspace(-0.9, 0.9, 20_000) ** 5  # crowded towards periastron
        assert table_errors(lambda: orbit.delay(times)).max() < BOUND_S, orbit  # noqa: B023


@pytest.mark.parametrize(
    "orbit",
    [
        "DD,PB 16.3356,A1 0.7398,ECC 0.2646,OM 107.12,OMDOT 0.00268,M2 0.01553,SINI 0.999885",
        "ELL1,PB 1.71126,A1 0.06088,M2 0.0057,SINI 0.999999",
        "ELL1,PB 0.0907,A1 0.00182,M2 0.0019,SINI 0.999614",
        "DD,PB 12.3,A1 9.23,ECC 2e-5,OM 95.684,M2 0.2,SINI 0.994034",
    ],
)
def test_a_shapiro_peak_between_nodes(orbit):
    epoch = "T0 57800\n" if orbit.startswith("DD") else "TASC 57800\nEPS1 0\nEPS2 0\n"
    text = COMMON + PLACE + epoch + "BINARY " + orbit.replace(",", "\n")
    assert 0 < errors_of_par(text, MINUTES).max() < BOUND_S


def test_the_double_pulsar_is_mostly_tabulated():
    errors = errors_of_par(ALL_PULSARS["DD"], MINUTES)
    assert errors.max() < BOUND_S
    assert np.mean(errors > 0) > 0.75


@pytest.mark.parametrize("count", [60_000, 60_005])
def test_stamps_left_to_the_model_in_the_whole_delay(count):
    timing = read_par(io.StringIO(ALL_PULSARS["DD"])).at(MINUTES[:count])
    assert 0 < table_errors(lambda: timing.delay(sini=[0.9, 0.9997, 1.0])).max() < BOUND_S
