"""Arguments that run, but are likely mistakes, draw a warning; and no others do."""

import io
import warnings

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time

from baryrom import Barycenter, Orbit, read_par
from baryrom.model.doubts import is_usual, warn_if_doubtful
from conftest import START
from pulsars import COMMON, NEAR, PLACE, WIDE

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PAR = COMMON + PLACE + NEAR + "BINARY DDK\nWAVE_OM 0.01\nWAVE1 0.1 0\n" + WIDE


def sky(**changes):
    return Barycenter(START).delay(**{"ra": 1.0, "dec": 0.5, "posepoch": START} | changes)


def orbit(times=START, **changes):
    return Orbit(**{"period": 27906.98, "asini": 2.34, "tp": START} | changes).delay(times)


def timing(**changes):
    return read_par(io.StringIO(PAR)).at(START).phase(**changes)


def forms(good, bad):
    """Return the bad value alone, and in a later row of each kind of batch."""
    return bad, [good, bad], (good, good, bad), np.array([good, bad], dtype=object)


@pytest.mark.parametrize(
    ("call", "name", "good", "bad", "message"),
    [
        (sky, "ra", 1.0, 83.6, "degrees"),
        (sky, "ra", 1.0, np.float32(1.1), "float32"),
        (sky, "posepoch", START, 2008.1, "a year"),
        (sky, "posepoch", START, 2000, "a year"),
        (sky, "posepoch", START, 54500.0, "an MJD"),
        (sky, "posepoch", START, 2454500.5, "a Julian date"),
        (orbit, "argp", 1.0, 292.5, "degrees"),
        (orbit, "argp", 1.0, -67, "degrees"),
        (orbit, "tp", START, np.float32(START), "float32"),
        (orbit, "period", 3e4, np.float32(3e4), "float32"),
        (orbit, "ecc", 0.1, np.float16(0.1), "float16"),
        (orbit, "tp", 0.0, 52144.9, "an MJD"),
        (orbit, "tp", START, 2008.1, "a year"),
        (timing, "ra", 1.0, 83.6, "degrees"),
        (timing, "kin", 1.0, 137.56, "degrees"),
        (timing, "kom", 1.0, 207.0, "degrees"),
        (timing, "f0", 100.0, np.float32(100.1), "float32"),
        (timing, "tp", START, 52144.9, "an MJD"),
        (timing, "posepoch", START, 2008.1, "a year"),
        (timing, "waveepoch", START, 55000, "an MJD"),
    ],
)
def test_a_doubtful_value_in_any_row_draws_one_warning(call, name, good, bad, message):
    for value in forms(good, bad):
        with pytest.warns(UserWarning, match=f"^{name}.*{message}") as caught:
            assert np.isfinite(call(**{name: value})).all()
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("call", "changes", "message"),
    [
        (orbit, {"tp": 52144.9 * u.day}, "tp .* an MJD"),
        (timing, {"tp": [2452145.4] * u.day}, "tp .* a Julian date"),
        (sky, {"posepoch": 2008.1 * u.yr}, "posepoch .* a year"),
        (sky, {"dec": np.array([10.1], ">f4") * u.deg}, "dec is float32"),
        (orbit, {"times": 57800 + np.arange(9.0)}, "times .* an MJD"),
        (orbit, {"times": [START, 57800.5]}, "times .* an MJD"),
        (orbit, {"times": [57800.5] * u.day}, "times .* an MJD"),
        (orbit, {"times": 57800 + np.arange(9.0), "tp": 0.0}, "times .* an MJD"),
        (orbit, {"times": [2457800.5], "tp": 0.0}, "times .* a Julian date"),
        (timing, {"pepoch": 9e8, "waveepoch": 9e8}, "does not move POSEPOCH"),
        (timing, {"pepoch": 9e8, "posepoch": 9e8}, "does not move WAVEEPOCH"),
    ],
)
def test_other_doubts(call, changes, message):
    with pytest.warns(UserWarning, match=message):
        call(**changes)


@pytest.mark.parametrize(
    ("call", "changes"),
    [
        (sky, {"ra": [-0.3, 6.5, 7.3]}),
        (sky, {"ra": 800 * u.deg, "parallax": np.float32(1e-9)}),
        (sky, {"posepoch": Time("2070-01-01", scale="tt")}),
        (sky, {"posepoch": (START * u.s).to(u.day) + 1000 * u.day}),
        (orbit, {"times": np.linspace(0, 86400), "tp": np.linspace(0, 86400, 99)}),
        (orbit, {"times": np.linspace(2e4, 9e4), "tp": 2000.0}),
        (orbit, {"times": np.arange(0, 6e4, 100)}),
        (orbit, {"times": 2008.1, "tp": 900.0, "argp": np.float32(0)}),
        (orbit, {"tp": []}),
        (timing, dict(read_par(io.StringIO(PAR)).parameters)),
        (timing, {"pepoch": Time(55000, format="mjd", scale="tdb"), "m2": np.float32(0.3)}),
    ],
)
def test_legitimate_values_draw_none(call, changes):
    assert np.isfinite(call(**changes)).all()


def test_the_quick_test_passes_nothing_doubtful():
    random = np.random.default_rng(1)
    numbers = 10 ** random.uniform(0, 20, 4000) * random.choice([-1, 1, 1, 1], 4000)
    for name in ("ra", "kin", "tp", "posepoch", "glep_1", "f0"):
        passed = [number for number in numbers.tolist() if is_usual(name, number)]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            for number in passed:
                warn_if_doubtful(name, number, np.array(number))
        assert passed and not caught
