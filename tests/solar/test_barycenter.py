"""The compiled loops against the equations written out, and the checks in front of them."""

import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor

import astropy.units as u
import astropy_iers_data
import numba
import numpy as np
import pytest
from astropy.coordinates import EarthLocation
from astropy.time import Time
from astropy.utils import iers
from hypothesis import given
from hypothesis import strategies as st

from baryrom import Barycenter
from baryrom.observer.choice import make_observer
from baryrom.observer.ground.orientation import table_ends
from conftest import START

RNG = np.random.default_rng(1)
EQUINOX = START + 78.4 * 86400  # the Sun crosses α = δ = 0
EQUATOR = EarthLocation.from_geodetic(10 * u.deg, 0 * u.deg, 5000 * u.m)
MOTION = {"pmra": 2e-14, "pmdec": -1.2e-14, "posepoch": 9e8, "parallax": 4e-8}

AROUND = EQUINOX + 60.0 * np.arange(-3000, 3000)
STAMPS = {
    "even": AROUND,
    "jittered": AROUND + RNG.uniform(0, 59, AROUND.size),
    "random": np.sort(RNG.uniform(AROUND[0], AROUND[-1], 1500)),
    "gaps": AROUND[np.sin(AROUND / 5000) > -0.3],
    "reversed": AROUND[::-1],
    "shuffled": RNG.permutation(AROUND),
    "repeated": np.repeat(AROUND[::7], 5),
    "all equal": np.full(50, EQUINOX),
    "sparse": START + 1800.0 * np.arange(17532),
    "fine": EQUINOX + np.arange(5000) / 3,
    "leap second": START + np.arange(-40, 40) / 4,
    "single": np.array([EQUINOX]),
    "first of the table": 630720013.0 + np.arange(100),
}


def towards_sun(gps, radii):
    """Return the sky position whose ray passes `radii` solar radii north of the Sun's centre."""
    x, y, z = -make_observer("H1", "DE405", "TCB", "iers").track(np.array([gps])).from_sun[:, 0]
    return np.arctan2(y, x), np.arctan2(z, np.hypot(x, y)) + radii * 2.32 / 499


@pytest.mark.filterwarnings("ignore:.*looks like degrees")  # the ra of −20 is meant
@pytest.mark.parametrize("name", STAMPS)
@pytest.mark.parametrize(("site", "ephemeris"), [("H1", "DE405"), (EQUATOR, "DE430")])
def test_delay_is_explicit_for_any_stamps(name, site, ephemeris):
    bary = Barycenter(STAMPS[name], site, ephemeris)
    rays = [towards_sun(EQUINOX, radii) for radii in (0, 0.5, 1, 1.09, 1.3, 1.4, 3, 6.9, 7.2, 8)]
    ra, dec = np.array([*rays, (1, 0.5), (4, -np.pi / 2), (-20, np.pi / 2), (1.57, 0.4)]).T
    for motion in ({}, MOTION):
        expected = bary.explicit(ra, dec, **motion).total
        assert np.abs(bary.delay(ra, dec, **motion) - expected).max() < 1e-10


@given(st.floats(-7, 7), st.floats(-np.pi / 2, np.pi / 2))
def test_delay_is_explicit_over_the_sky(bary, ra, dec):
    assert np.abs(bary.delay(ra, dec) - bary.explicit(ra, dec).total).max() < 1e-10


@pytest.mark.parametrize("name", ["even", "jittered", "shuffled", "sparse", "leap second"])
@pytest.mark.parametrize("motion", [{}, MOTION])
def test_rate_is_the_derivative_of_explicit(name, motion):
    gps = STAMPS[name]
    ra, dec = np.array(
        [(1, 0.5), (4, -1.2), towards_sun(EQUINOX, 1.2), towards_sun(EQUINOX, 7.2)]
    ).T
    later, earlier = (Barycenter(gps + h).explicit(ra, dec, **motion).total for h in (2, -2))
    assert np.abs(Barycenter(gps).rate(ra, dec, **motion) - (later - earlier) / 4).max() < 1e-12


def test_rate_through_the_sun():
    ray = towards_sun(EQUINOX, 0.4)
    later, earlier = (Barycenter(AROUND + h).explicit(*ray).total for h in (2, -2))
    error = np.abs(Barycenter(AROUND).rate(*ray) - (later - earlier) / 4)
    assert np.sort(error)[-3] < 1e-12  # a difference may straddle the kink at either limb


def test_shapiro_delay_at_the_centre_of_the_sun():
    terms = Barycenter(EQUINOX).explicit(*towards_sun(EQUINOX, 0))
    radius, distance = 2.3206, 0.996 * 499.005  # Eq. 5 at b = 0
    expected = 9.851e-6 * (2 - np.log(radius**2 / (2 * distance) / 499.005))
    assert terms.shapiro[0] == pytest.approx(expected, rel=1e-3)


def test_no_step_at_a_leap_second():
    delay = Barycenter(START + np.array([-2, -1, 0]), units="TDB").delay(1, 0.5)
    assert abs(np.diff(delay, 2)[0]) < 1e-9


def test_past_the_orientation_table_warns_and_stays_explicit():
    gps = table_ends()[1] + 60.0 * np.arange(-500, 500)
    with pytest.warns(UserWarning, match="UT1 = UTC"):
        bary = Barycenter(gps)
    assert np.abs(bary.delay(1, 0.5) - bary.explicit(1, 0.5).total).max() < 1e-10
    lal = Barycenter(gps, model="lal").delay(1, 0.5)  # which also takes UT1 = UTC
    assert np.abs(bary.delay(1, 0.5) - lal)[500:].max() < 1e-7


@pytest.mark.filterwarnings("error")
def test_a_prediction_of_the_orientation_warns_after_a_month():
    table = iers.IERS_A.open(astropy_iers_data.IERS_A_FILE)
    last_measured_mjd = table["MJD"][table["UT1Flag_A"] == "I"][-1].value
    measured = (last_measured_mjd - 44244) * 86400
    Barycenter(measured + 30 * 86400)
    with pytest.warns(UserWarning, match="prediction.*astropy-iers-data") as caught:
        Barycenter(measured + 32 * 86400)
    assert caught[0].filename == __file__


def test_last_second_of_the_ephemeris():
    bary = Barycenter([1893031212.0, 1893031213.0], "geocenter")
    assert np.abs(bary.delay(1, 0.5) - bary.explicit(1, 0.5).total).max() < 1e-10


@pytest.mark.parametrize("count", [1, 7, 8, 9, 300])
@pytest.mark.parametrize("step", [10.0, 5000.0])
def test_out_is_filled_and_nothing_beside_it(count, step):
    bary = Barycenter(START + step * np.arange(count))
    for offset in range(1, 9):
        memory = np.full(count + 20, -1.0)
        out = memory[offset : offset + count]
        assert bary.delay(1, 0.5, out) is out
        assert np.array_equal(out, bary.delay(1, 0.5))
        assert np.count_nonzero(memory == -1) == 20


def test_batches_do_not_depend_on_threads(bary, monkeypatch):
    ra = np.linspace(0, 6, 23)
    one_by_one = np.array([bary.delay(value, 0.01) for value in ra])
    for threads in (1, 2, 4):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        assert np.array_equal(bary.delay(ra, 0.01), one_by_one)
    assert bary.delay([1.0], [0.5]).shape == (1, one_by_one.shape[1])
    assert bary.delay([], []).shape == (0, one_by_one.shape[1])


def test_shared_between_threads_and_pickled(bary):
    ra, dec = np.linspace(0, 6, 12), np.zeros(12)
    expected = bary.delay(ra, dec)
    with ThreadPoolExecutor(4) as pool:
        assert all(
            np.array_equal(each, expected) for each in pool.map(bary.delay, [ra] * 8, [dec] * 8)
        )
    copy = pickle.loads(pickle.dumps(bary))
    assert np.array_equal(copy.delay(ra, dec), expected)
    assert np.array_equal(copy.explicit(1, 0.5).total, bary.explicit(1, 0.5).total)


@pytest.mark.filterwarnings("ignore:.*use of fork")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_multiprocessing_pool(bary, method):
    ra = np.linspace(0, 6, 12)
    expected = bary.delay(ra, 0.0)  # threads have run before the fork
    with multiprocessing.get_context(method).Pool(2) as pool:
        results = pool.starmap(bary.delay, [(ra, 0.0)] * 2)
    assert np.array_equal(results[1], expected)


@pytest.mark.filterwarnings("ignore:dec is float32")
def test_inputs_in_other_forms():
    gps = START + 60.0 * np.arange(5)
    expected = Barycenter(gps).delay(1.0, 0.5)
    bary = Barycenter(gps, " h1", "de405", "tcb", "IERS")
    gps[:] = 0  # the stamps were copied
    assert np.array_equal(bary.delay(1, np.float32(0.5)), expected)
    assert np.abs(bary.explicit(1, 0.5).total - expected).max() < 1e-10
    assert np.abs(bary.delay(np.degrees(1) * u.deg, 0.5 * u.rad) - expected).max() < 1e-12
    times = Time([f"2017-01-01T00:0{minute}:00" for minute in range(5)])
    assert np.abs(Barycenter(times).delay(1.0, 0.5) - expected).max() < 1e-10


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"gps": 6e8}, "covers GPS 630720013 to 1893031213"),
        ({"gps": [START, 2e9]}, r"2000000000.0 is outside .*2000-01-01 to 2040-01-01"),
        ({"gps": 2e9, "model": "lal"}, "covers GPS 630720013"),
        ({"gps": [START, np.nan]}, r"gps\[1\] must be finite"),
        ({"gps": []}, "no time stamps"),
        ({"gps": [[START]]}, "one dimension"),
        ({"gps": "2017-01-01"}, "real number"),
        ({"gps": np.float32([START])}, "float32"),
        ({"gps": np.ma.array([START, START], mask=[0, 1])}, "masked"),
        ({"site": "X9"}, "unknown site 'X9'.*H1"),
        ({"site": EarthLocation.from_geocentric(4e7, 0, 0, "m")}, "on the Earth"),
        ({"ephemeris": "DE414"}, "DE414.*DE405.*ephemeris="),
        ({"ephemeris": __file__}, "cannot be read as a JPL kernel"),
        ({"units": "UTC"}, "TCB or TDB"),
        ({"model": "tempo"}, "unknown model"),
    ],
)
def test_bad_settings(arguments, message):
    with pytest.raises(ValueError, match=message):
        Barycenter(**{"gps": START, **arguments})


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"dec": 1.58}, "π/2, not 1.58"),
        ({"dec": [0.0, -2.0]}, r"dec\[1\].*-2.0"),
        ({"ra": np.nan}, "ra must be finite"),
        ({"ra": 1j}, "real number"),
        ({"ra": None}, "real number"),
        ({"ra": 1 * u.m}, "real number"),
        ({"ra": [1, 2, 3], "dec": [0, 1]}, "one length"),
        ({"pmra": 1e-15}, "needs posepoch"),
        ({"pmra": 12.0, "posepoch": START}, "rad/s"),
        ({"parallax": 3.0}, "radians"),
        ({"out": np.empty(3)}, r"shape \(4,\)"),
        ({"out": np.empty(4, "f4")}, "float64"),
        ({"out": np.empty(8)[::2]}, "contiguous"),
        ({"out": read_only(np.empty(4))}, "writeable"),
        ({"out": [0.0] * 4}, "NumPy array"),
    ],
)
@pytest.mark.parametrize("method", ["delay", "rate"])
def test_bad_calls(method, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(Barycenter(START + np.arange(4)), method)(**{"ra": 1.0, "dec": 0.5, **arguments})
