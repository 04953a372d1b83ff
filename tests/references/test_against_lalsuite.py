import sys

import numpy as np
import pytest

from baryrom import Barycenter, read_par
from baryrom.observer.ephemeris.packaged import NAMES
from baryrom.observer.ground import lal as lal_model
from baryrom.observer.ground.sites import STATIONS
from conftest import START
from lal_reference import lal_delays
from pulsars import PULSARS

YEAR = START + 3607.0 * np.arange(8750)
DECADES = np.linspace(9e8, 1.4e9, 400)


@pytest.mark.parametrize(("model", "tolerance"), [("lal", 1e-9), ("iers", 1e-6)])
@pytest.mark.parametrize(
    ("gps", "units", "expected"),
    [
        (1126259462, "TCB", 187.497444509),
        (1126259462, "TDB", 168.560886222),
        (1167264016, "TDB", 378.864763652),
        (1167264017, "TDB", 378.864700473),
        (1167264018, "TDB", 378.864638205),
    ],
)
def test_reference_values(model, tolerance, gps, units, expected):
    delay = Barycenter(gps, units=units, model=model).delay(1.0, 0.5)
    assert delay[0] == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("site", ["H1", "L1", "V1"])
@pytest.mark.parametrize("units", ["TCB", "TDB"])
def test_default_model_within_a_microsecond_over_2017(site, units):
    bary = Barycenter(YEAR, site, units=units)
    for ray in [(0, 0), (1, 0.5), (4, -1.2), (2.5, 0.1)]:
        assert np.abs(bary.delay(*ray) - lal_delays(YEAR, ray, site, units=units)[0]).max() < 1e-6


@pytest.mark.parametrize(
    "gps",
    [
        START + np.arange(-200, 200) / 2,  # a leap second
        1119744017 + np.arange(-200, 200) / 2,  # another
        630720013 + 3600.0 * 150010 + np.arange(-90000, 90000, 25),  # on every table's joins
        START + 78.4 * 86400 + np.arange(-50000, 50000, 17.3),  # through the Sun
        DECADES,
        np.array([630720013.0, 1893009612.0]),
    ],
    ids=["leap 2016", "leap 2015", "joins", "sun", "decades", "ends"],
)
@pytest.mark.parametrize("units", ["TCB", "TDB"])
def test_lal_model_is_lalsuite(gps, units):
    bary = Barycenter(gps, "L1", units=units, model="lal")
    for ray in [(0, 0), (1, 0.5), (4, -1.2)]:
        expected, _ = lal_delays(gps, ray, "L1", units=units)
        assert np.abs(bary.delay(*ray) - expected).max() < 1e-10
        assert np.abs(bary.explicit(*ray).total - expected).max() < 1e-10


@pytest.mark.parametrize("site", [each.names[0] for each in STATIONS if each.kind == "detector"])
def test_sites_are_lalsuites(site):
    gps = YEAR[:24]
    delay = Barycenter(gps, site.lower(), model="lal").delay(1, 0.5)
    assert np.abs(delay - lal_delays(gps, (1, 0.5), site)[0]).max() < 1e-10


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_every_named_ephemeris(name):
    gps = YEAR[::40]
    ours = Barycenter(gps, ephemeris=name).delay(1, 0.5)
    assert np.abs(ours - lal_delays(gps, (1, 0.5), ephemeris=name)[0]).max() < 1e-6


@pytest.mark.parametrize("name", [name for name in PULSARS if name != "ecliptic"])
def test_pulsars(name, write_par):
    path = write_par(PULSARS[name])
    solar, binary = lal_delays(DECADES, path, ephemeris="DE440", units="TDB")
    delays = read_par(path).delays(DECADES, model="lal")
    assert np.abs(delays.solar_system - solar).max() < 1e-10
    default = read_par(path).delays(DECADES)
    like_lal, like_pint = np.abs([delays.binary - binary, default.binary - binary]).max(axis=1)
    print(
        f"{name}, binary less LALSuite: lal {1e9 * like_lal:.2g} ns, iers {1e9 * like_pint:.3g} ns"
    )
    assert like_lal < 1e-9
    assert like_pint < {"BT": 2e-9, "DD": 1e-6, "EL": 1e-6}.get(name[:2], 1e-12)


def test_missing_lalsuite_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "lalpulsar", None)
    lal_model.load_time_corrections.cache_clear()
    with pytest.raises(ValueError, match="pip install lalsuite"):
        Barycenter(START, model="lal")
