"""A `Source` made from numbers equals its par file's, and is convenient in a notebook."""

import copy
import inspect
import io
import pickle
import signal
import threading
from decimal import Decimal
from importlib.metadata import version

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from astropy.time import Time

import baryrom
from baryrom import Barycenter, Orbit, Source, Timing, Trajectory, read_par
from baryrom.core.threads import over_rows
from common.spacecraft import lisa_orbit, low_orbit
from conftest import START
from pulsars import ALL_PULSARS, COMMON, PLACE, SPIN_TERMS

GPS = START + 9000.0 * np.arange(200)
ELL1 = {"binary": "ELL1", "period": 1.3e5, "asini": 1.9, "tasc": 1.2e9}


def read(text):
    return read_par(io.StringIO(text))


@pytest.mark.parametrize(
    "name", sorted(ALL_PULSARS.keys() - {"DDK ecliptic", "DDK no K96", "ELL1H NHARMS"})
)
def test_the_parameters_of_a_par_file_make_the_same_source(name):
    source = read(ALL_PULSARS[name])
    options = {key: getattr(source, key) for key in ("binary", "ephemeris", "units", "planets")}
    again = Source(**source.parameters, **options)
    assert again.parameters == source.parameters
    assert np.array_equal(again.at(GPS).delay(), source.at(GPS).delay())
    assert source.replace(**source.parameters) == source


@pytest.mark.parametrize(("dialect", "sign"), [("tempo2", "EPHVER 5"), ("pint", "CLOCK TT(TAI)")])
def test_quantities_and_digits(dialect, sign):
    par = read(
        f"RAJ 04:00:00\nDECJ -47:00:00\nPMRA 120\nF0 716.358556033141592\nPEPOCH 55000.25\n{sign}\n"
        "BINARY DD\nPB 1.5\nA1 2\nT0 55000.5\nECC 0.1\nOM 30\nM2 0.3\nSINI 0.9\n"
    )
    pepoch, tp = Time([55000.25, 55000.5], format="mjd", scale=par.units.lower())
    source = Source(
        SkyCoord(60 * u.deg, -47 * u.deg),
        pmra=120 * u.mas / u.yr,
        f0=Decimal("716.358556033141592"),
        pepoch=pepoch,
        dialect=dialect,
        binary="dd",
        **{"period": 1.5 * u.d, "asini": 2 * u.lsec, "tp": tp, "ecc": 0.1, "argp": 30 * u.deg},
        **{"m2": 0.3 * u.solMass, "sini": 0.9},
    )
    assert np.abs((source.at(GPS).phase() - par.at(GPS).phase() + 0.5) % 1 - 0.5).max() < 1e-8


def test_replace_gains_and_drops_terms():
    plain = read(COMMON + PLACE)
    assert plain.replace(f3=2.0**-100) == read(COMMON + PLACE + f"F3 {Decimal(2.0**-100)}")
    assert "f2" not in plain.parameters
    binary = plain.replace(**ELL1)
    assert binary.replace(binary=None) == plain
    assert "a0" not in binary.replace(a0=1e-6).replace(a0=None).parameters
    assert binary.replace(binary="ELL1H", h3=1e-7).binary == "ELL1H"
    glitch = plain.replace(glep_1=1.1e9, glf0_1=1e-6).at(GPS).frequency()
    assert glitch - plain.at(GPS).frequency() == pytest.approx(1e-6, rel=1e-3)
    with pytest.warns(UserWarning, match="does not move POSEPOCH"):
        plain.replace(pmra=1e-16).replace(pepoch=1e9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"ecc": 0.1}, "ecc is an orbital term, but there is no model"),
        (ELL1 | {"ecc": 0.1}, "ecc is not a term of the ELL1 model"),
        ({"binary": "DD", "period": 1e5, "asini": 1}, "DD needs tp"),
        ({"binary": "MSS"}, "MSS is not modelled"),
        (ELL1 | {"sini": 1.5}, "sini must be"),
        (ELL1 | {"PB": 1.5}, "did you mean 'period'"),
        ({"paralax": 1e-9}, "did you mean 'parallax'"),
        ({"dm": 10.0}, "no parameter 'dm'$"),
        ({"f0": 100.0}, "f0 needs pepoch"),
        ({"f1": -1e-15, "pepoch": 1e9}, "f1 needs f0"),
        ({"f0": -1.0, "pepoch": 1e9}, "f0 must be positive"),
        ({"f0": 1.0, "pepoch": 1e9, "glf0_1": 1e-6}, "needs glep_1"),
        ({"pmra": 1e-16}, "pmra needs posepoch or pepoch"),
        ({"parallax": np.nan}, "parallax must be finite"),
        ({"parallax": [1e-9, 2e-9]}, "must be one number"),
        ({"parallax": 1 * u.s}, "parallax must be a real number"),
        ({"ephemeris": "DE1"}, "unknown ephemeris"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        Source(1.0, 0.5, **arguments)


def test_a_hint_does_not_mislead():
    with pytest.raises(ValueError, match=r"'ecc' \(it has no orbit\)"):
        Source(1.0, 0.5).at(GPS).delay(ecc=0.1)
    with pytest.raises(ValueError, match=r"'ecc' \(it is no term of the ELL1 model\)"):
        Source(1.0, 0.5, **ELL1).at(GPS).delay(ecc=0.1)
    with pytest.raises(ValueError, match=r"'f2' \(source.replace can add it\)"):
        read(COMMON + PLACE).at(GPS).phase(f2=1e-22)


@pytest.mark.parametrize("name", ALL_PULSARS)
def test_a_batch_of_every_parameter_is_its_rows(name):
    source = read(ALL_PULSARS[name] + SPIN_TERMS)
    timing, rng = source.at(GPS), np.random.default_rng(0)
    columns = {key: value * (1 - 1e-7 * rng.random(3)) for key, value in source.parameters.items()}
    for method, bound in ((timing.delay, 1e-12), (timing.phase, 1e-9), (timing.frequency, 1e-10)):
        rows = [method(**{key: column[row] for key, column in columns.items()}) for row in range(3)]
        assert np.abs(method(**columns) - rows).max() < bound


def test_an_interrupt_ends_a_batch_between_its_pieces():
    done, out = [], np.broadcast_to(0.0, (100_000, 1000))

    def fill(rows):
        done.append(rows.stop - rows.start)
        if threading.current_thread() is threading.main_thread():
            signal.default_int_handler(signal.SIGINT, None)
        threading.Event().wait(0.05)

    with pytest.raises(KeyboardInterrupt):
        over_rows(fill, out)
    assert sum(done) < len(out) / 2


def trajectory(orbit, step, centre):
    times = GPS[0] + step * np.arange(1 + (GPS[-1] - GPS[0]) // step)
    return Trajectory(times, *orbit(times), centre)


@pytest.mark.parametrize("units", ["TDB", "TCB"])
@pytest.mark.parametrize("where", ["Parkes", "barycentre", "low", "solar"])
def test_arrival_times_undo_barycentric_times(where, units):
    orbits = {"low": (low_orbit, 60, "earth"), "solar": (lisa_orbit, 9000, "sun")}
    site = trajectory(*orbits[where]) if where in orbits else where
    scale = units.lower() if where in ("barycentre", "solar") else "tt"
    times = Time(44244 + GPS // 86400, (GPS % 86400 + 51.184) / 86400, format="mjd", scale=scale)
    source = read(ALL_PULSARS["nearby"]).replace(units=units)
    barycentric = source.at(times, site).barycentric_times()
    for given in (barycentric, barycentric.tcb):
        assert np.abs((source.arrival_times(given, site) - times).sec).max() < 1e-9
    with pytest.raises(ValueError, match="terrestrial"):
        source.arrival_times(Time("2017-01-01"), site)


def test_at_home_in_a_notebook():
    source = Source(1.0, 0.5, f0=100.0, pepoch=1e9, **ELL1)
    bary = Barycenter(GPS)
    objects = [source, source.at(GPS), source.delays(GPS), bary, bary.explicit(1.0, 0.5)]
    objects += [Orbit(1e5, np.ones(999)), trajectory(lisa_orbit, 9000, "sun")]
    objects.append(baryrom.rom.build_basis(np.eye(3), 1e-6))
    for item in objects:
        assert type(item).__name__ in repr(item)
        assert len(repr(item)) < 120 and "0x" not in repr(item)
        for name, member in inspect.getmembers(type(item), callable):
            assert name.startswith("_") or member.__doc__, name
    assert isinstance(objects[1], Timing)
    assert {"Source", "Timing", "__version__", "rom"} <= set(dir(baryrom))
    assert {"build_basis", "load_basis"} <= set(dir(baryrom.rom))
    assert baryrom.__version__ == version("baryrom")
    for item in (source, source.parameters):
        assert pickle.loads(pickle.dumps(item)) == copy.deepcopy(item) == copy.copy(item) == item
    with pytest.raises(TypeError, match="replace"):
        source.parameters["f0"] = 1.0


def test_arguments_in_every_natural_form():
    source = Source(1.0, 0.5, f0=100.0, pepoch=1e9, m2=0.3, **ELL1)
    assert source.replace(ra=SkyCoord(2 * u.rad, 0.25 * u.rad)) == source.replace(ra=2.0, dec=0.25)
    natural = {"xdot": 2.0**-43 * u.lsec / u.s, "phoff": 0.25 * u.cycle, "f0": 3 * u.cycle / u.s}
    assert source.replace(**natural) == source.replace(xdot=2.0**-43, phoff=0.25, f0=3.0)
    assert source.replace(kin=1.0).replace(sini=0.5) == source.replace(sini=0.5)
    timing = source.at(GPS)
    assert np.array_equal(timing.phase(f0=[3 * u.Hz, 4 * u.Hz]), timing.phase(f0=[3.0, 4.0]))
    with pytest.warns(UserWarning, match="kin is taken in radians"):
        source.replace(kin=5.0)
    with pytest.warns(UserWarning, match="counted from other axes"):
        read(ALL_PULSARS["DDK"]).replace(binary="T2")


def test_delays_takes_times_or_gps():
    source, times = Source(1.0, 0.5), [1167264018.0]
    assert source.delays(times=times).total == source.delays(gps=times).total
    assert source.delays(times, "L1").total == source.delays(gps=times, site="L1").total
    with pytest.raises(TypeError, match="times once"):
        source.delays(times, gps=times)


@pytest.mark.parametrize(
    "terms", [{"wave_om": 1e-7, "wavesin2": 0.1}, {"glep_1": 1.1e9, "glf0_1": 1e-6}]
)
def test_dropping_the_terms_that_were_given_drops_those_that_completed_them(terms):
    plain = Source(1.0, 0.5, f0=10.0, pepoch=1e9, glep_2=1.2e9)
    assert plain.replace(**terms).replace(**dict.fromkeys(terms)) == plain
