"""`Source.at`'s timing: its tables against the models at each stamp, changes, and sharing."""

import io
import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor

import astropy.units as u
import numba
import numpy as np
import pytest

from baryrom import Barycenter, Orbit, read_par
from conftest import START
from pulsars import ALL_PULSARS

GPS = START + 20.0 * np.arange(300_000)


def read(name, *replacements):
    text = ALL_PULSARS[name]
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    return read_par(io.StringIO(text))


@pytest.mark.parametrize("name", ALL_PULSARS)
def test_tables_give_the_models_values(name):
    source = read(name)
    for gps in (GPS, np.random.default_rng(0).uniform(START, START + 3e7, 200_003)):
        whole, some = source.at(gps).delay(), slice(None, None, 4001)  # too few for a table
        assert np.abs(whole[some] - source.at(gps[some]).delay()).max() < 2e-10
    assert np.array_equal(whole, source.delays(gps).total)


@pytest.mark.parametrize(
    ("name", "old", "new", "changes"),
    [
        ("nearby", "PX 6.4", "PX 3", {"parallax": 3 * u.mas}),
        ("nearby", "PMRA 121.4", "PMRA 5", {"pmra": 5 * u.mas / u.yr}),
        ("DDK", "DECJ -30:39:40.71", "DECJ -30:30:00", {"dec": np.radians(-30.5)}),
        ("DDK", "KOM 88", "KOM 20", {"kom": 20 * u.deg}),
        ("DDGR", "MTOT 2.8284", "MTOT 2.9", {"mtot": 2.9}),
        ("DD eccentric", "ECC 0.617", "ECC 0.8", {"ecc": 0.8}),
        ("DD eccentric", "PB 0.323", "PB 0.5", {"period": 0.5 * u.day}),
        (
            "BT",
            "OM 138.67",
            "OM 138.67\nOMDOT 2\nPBDOT 5",
            {"omdot": 2 * u.deg / u.yr, "pbdot": 5e-12},
        ),
        ("ELL1H H4", "H4 6e-7", "H4 1e-7", {"h4": 1e-7}),
        ("ELL1 FB", "FB2 2.4D-28", "FB2 0", {"fb2": 0}),
        ("ORBWAVE", "S1 0.037", "S1 0.1", {"orbwaves1": 0.1}),
    ],
)
def test_a_change_is_another_par_file(name, old, new, changes):
    timing = read(name).at(GPS[:30_000])
    before, expected = timing.delay(), read(name, (old, new)).at(GPS[:30_000]).delay()
    assert (
        np.abs(timing.delay(**changes) - expected).max() < 1e-10 < np.abs(before - expected).max()
    )
    assert np.array_equal(timing.delay(), before)


@pytest.mark.parametrize("name", ALL_PULSARS)
def test_every_parameter_can_be_given(name):
    source = read(name)
    timing = source.at(GPS[:50])
    assert np.array_equal(timing.delay(**source.parameters), timing.delay())


def test_it_is_barycenter_and_orbit():
    source = read("BT")
    values = source.parameters
    solar = Barycenter(GPS, "L1", "DE440", "TDB").delay(1.0, 0.5)
    orbit = Orbit(values["period"], 7.0, values["ecc"], values["argp"], values["tp"])
    delay = source.at(GPS, "L1").delay(ra=1.0, dec=0.5, asini=7.0)
    assert np.abs(delay - (solar - orbit.delay(GPS + solar))).max() < 1e-10
    assert np.array_equal(source.at(GPS, "barycentre").delay(asini=7.0), -orbit.delay(GPS))


@pytest.mark.filterwarnings("ignore:.*use of fork")
def test_batches_threads_and_pools(monkeypatch):
    timing, ra, asini = read("DDK").at(GPS), np.linspace(0, 6, 5), np.linspace(1, 30, 5)
    expected = np.array([timing.delay(ra=a, asini=x) for a, x in zip(ra, asini, strict=True)])
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        out = np.empty_like(expected)
        assert timing.delay(out, ra=ra, asini=asini) is out
        assert np.array_equal(out, expected)
    assert timing.delay(ra=[]).shape == (0, GPS.size)
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(
            list(pool.map(lambda a, x: timing.delay(ra=a, asini=x), ra, asini)), expected
        )
    assert np.array_equal(pickle.loads(pickle.dumps(timing)).delay(ra=ra, asini=asini), expected)
    for method in ("fork", "spawn"):
        with multiprocessing.get_context(method).Pool(1) as pool:
            assert np.array_equal(
                pool.apply(timing.delay, kwds={"ra": ra, "asini": asini}), expected
            )


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("nearby", {"asini": 1.0}, "no parameter 'asini'"),
        ("DD", {"RAJ": 1.0}, "did you mean 'ra'"),
        ("DD", {"dec": 2.0}, "declination"),
        ("DD", {"ecc": 1.0}, "ecc must be"),
        ("DD", {"ecc": [0.1, -0.1]}, r"ecc\[1\] must be .*-0.1"),
        ("DD", {"period": np.nan}, "period must be finite"),
        ("DD", {"sini": 1.01}, "sini must be"),
        ("DD", {"edot": 1e-8}, "eccentricity at the times given"),
        ("DD", {"xdot": -1e-8}, "asini at the times given"),
        ("DD", {"pbdot": 1.0}, "orbital frequency at the times given"),
        ("DD", {"omdot": 1e300}, "advance of periastron"),
        ("DD", {"tp": 1e300}, "count of orbits"),
        ("DD", {"period": 1e300}, "too large"),
        ("DD", {"ra": [1, 2], "asini": [1, 1, 1]}, "one length"),
        ("DDK", {"kin": 0.0}, "face-on"),
        ("DDGR", {"m2": 3.0}, "below the total mass"),
        ("ELL1", {"eps2": 1.0}, "eps2 must be"),
        ("ELL1 FB", {"fb2": 1e300}, "orbital frequency"),
        ("ORBWAVE", {"orbwavec0": 1e300}, "ORBWAVE"),
    ],
)
def test_bad_changes_leave_out_untouched(name, changes, message):
    out = np.zeros((2, 99) if any(map(np.ndim, changes.values())) else 99)
    with pytest.raises(ValueError, match=message):
        read(name).at(GPS[:99]).delay(out, **changes)
    assert not out.any()
