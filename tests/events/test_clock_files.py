"""`baryrom events --clock`, against the formulas and against the `barycenter` package."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits
from astropy.time import Time
from scipy.interpolate import CubicHermiteSpline

from baryrom import Barycenter, Trajectory
from common.spacecraft import write_orbit, write_table

T0 = 4.4e8  # for Swift, three leap seconds after its epoch
PHOTONS = T0 + np.linspace(100, 5900, 60)
HEADERS = {
    "NuSTAR": {"MJDREFI": 55197, "MJDREFF": 7.6601852e-4, "CLOCKAPP": False},
    "SWIFT": {"MJDREFI": 51910, "MJDREFF": 7.4287037e-4, "CLOCKAPP": False, "UTCFINIT": -12.0},
    "XTE": {"MJDREFI": 49353, "MJDREFF": 6.96574074e-4, "CLOCKAPP": True, "TIERABSO": 1e-4},
}
HEADERS["XTE"]["INSTRUME"] = "PCA"
KNOTS = T0 + np.array([-900.0, 50, 1300, 3000, 3400, 7000])
VALUES = 0.02 + 1e-3 * np.sin(KNOTS), 1e-6 * np.cos(KNOTS)
STARTS, STOPS = T0 + np.array([-5e4, 3000]), T0 + np.array([3000, 9e4])
TERMS = np.array([[1.2e7, 1.21e7], [4600, -3000], [40, 900]])
TDC = """\
 5000.0 3.3781 -1 -1
 1.0 2.0 3.0 10.0
 5050.0 3.3784 -1 -1
 -90.0 1.5 0.01 42.63
 20.0 -2.5 0.02 50.0
-1 -1 -1 -1
# The end
"""


def quadratic(times):
    row = (times >= STARTS[1]).astype(int)
    return 1e-6 * np.polynomial.polynomial.polyval(
        (times - STARTS[row]) / 86400, TERMS[:, row], False
    )


def xte(times):
    x = times / 86400 - 5050
    return 1e-6 * (
        np.where(x < 42.63, -90 + 1.5 * x + 0.01 * x**2, 20 - 2.5 * x + 0.02 * x**2) - 16
    )


def write_clock(form, mission):
    if form == "tdc":
        Path("clock").write_text(TDC)
        return
    names, columns = "TSTART TSTOP C0 C1 C2", (STARTS, STOPS, *TERMS)
    if form == "NU_FINE_CLOCK":
        names, columns = "TIME CLOCK_OFF_CORR CLOCK_FREQ_CORR", (KNOTS, *VALUES)
    table = {name: (values, "") for name, values in zip(names.split(), columns, strict=True)}
    write_table(Path("clock"), form, table, TELESCOP=mission, **HEADERS.get(mission, {}))


@pytest.fixture
def run(command):
    def call(mission, *options, photons=PHOTONS, **cards):
        header = HEADERS.get(mission, {}) | {"TELESCOP": mission, "TSTART": photons[0]}
        write_orbit(Path("orbit.fits"), photons[0] - 100 + 10.0 * np.arange(620), **header)
        write_table(Path("in.evt"), "EVENTS", {"TIME": (photons, "s")}, **header | cards)
        sky = "--ra", "1rad", "--dec", "0.5rad"
        options = *sky, *options, "--overwrite", "--output", "out.evt"
        with warnings.catch_warnings(action="always"):
            return command("events", "in.evt", "--orbit", "orbit.fits", *options)

    return call


def barycentred(mission, corrected):
    header = HEADERS[mission]
    epoch = Time(header["MJDREFI"], header["MJDREFF"], format="mjd", scale="tt").gps
    bary = Barycenter(epoch + corrected, Trajectory.read("orbit.fits"), units="TDB")
    return corrected + bary.delay(1.0, 0.5)


@pytest.mark.parametrize(
    ("mission", "form", "cards", "correction"),
    [
        ("NuSTAR", "NU_FINE_CLOCK", {}, CubicHermiteSpline(KNOTS, *VALUES)),
        ("NuSTAR", "CLOCK_CORRECT", {}, quadratic),
        ("SWIFT", "CLOCK_CORRECT", {}, lambda times: 3 - quadratic(times)),
        ("XTE", "tdc", {"TIMEZERO": 3.37}, lambda times: 3.37 + xte(times)),
        ("XTE", "tdc", {"INSTRUME": "HEXTE"}, lambda times: 15e-6 + xte(times)),
        ("XTE", "tdc", {"INSTRUME": "ASM"}, lambda times: 16e-6 + xte(times)),
        ("XTE", "tdc", {"TIMEZERO": 3.37, "TIERABSO": 5.0}, lambda times: 3.3784 + xte(times)),
    ],
)
def test_the_correction_comes_before_the_delay(run, mission, form, cards, correction):
    write_clock(form, mission)
    status, out, error = run(mission, "--clock", "clock", **cards)
    assert (status, error) == (0, "") and "Clock: corrected with clock" in out
    events, header = fits.getdata("out.evt", 1, header=True)
    assert np.abs(events["TIME"] - barycentred(mission, PHOTONS + correction(PHOTONS))).max() < 2e-7
    assert header["TSTART"] == events["TIME"][0] and "UTCFINIT" not in header
    assert header["CLOCKAPP"] and header.get("TIERABSO", 0) <= 1e-5
    assert "Clock: corrected with clock" in header["HISTORY"]


@pytest.mark.parametrize(("days", "unit"), [(100, "s"), (0, "d"), (-3, "ms")])
def test_a_clock_file_with_its_own_epoch_or_unit(run, days, unit):
    knots = (KNOTS - 86400 * days) / {"s": 1, "d": 86400, "ms": 1e-3}[unit]
    table = {"CLOCK_OFF_CORR": (VALUES[0], ""), "CLOCK_FREQ_CORR": (VALUES[1], "")}
    header = HEADERS["NuSTAR"] | {"MJDREFI": 55197 + days}
    write_table(Path("clock"), "NU_FINE_CLOCK", {"TIME": (knots, unit)} | table, **header)
    photons = np.linspace(KNOTS[-1] - 5000, KNOTS[-1], 50)  # the last is on the last knot
    assert run("NuSTAR", "--clock", "clock", photons=photons)[0] == 0
    expected = barycentred("NuSTAR", photons + CubicHermiteSpline(KNOTS, *VALUES)(photons))
    assert np.abs(fits.getdata("out.evt", 1)["TIME"] - expected).max() < 2e-7


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mission", "form"), [("NuSTAR", "NU_FINE_CLOCK"), ("SWIFT", "CLOCK_CORRECT"), ("XTE", "tdc")]
)
def test_the_correction_is_the_barycenter_packages(run, mission, form):
    from barycenter import clock
    from barycenter.utils import leap_seconds_since_mjdref

    write_clock(form, mission)
    run(mission, "--clock", "clock")
    name = {"XTE": "rxte"}.get(mission, mission.lower())
    correction = getattr(clock, f"{name}_clock_correction_fun")("clock")(PHOTONS)
    if mission == "SWIFT":
        correction += leap_seconds_since_mjdref(51910.00074287037, PHOTONS)
    expected = barycentred(mission, PHOTONS + correction)
    assert np.abs(fits.getdata("out.evt", 1)["TIME"] - expected).max() < 2e-7


def test_swifts_time_runs_on_through_a_leap_second(run):
    cut = 457401600 + 15.0  # 2015-07-01 by a clock that is 15 s ahead
    rows = {"TSTART": [cut - 9e4, cut], "TSTOP": [cut, cut + 9e4], "C0": [14e6, 15e6]}
    rows |= {"C1": [0.0, 0.0], "C2": [0.0, 0.0]}
    table = {name: (values, "") for name, values in rows.items()}
    write_table(Path("clock"), "CLOCK_CORRECT", table, TELESCOP="SWIFT", **HEADERS["SWIFT"])
    run("SWIFT", "--clock", "clock", photons=cut + np.arange(-30, 30, 0.25))
    assert np.abs(np.diff(fits.getdata("out.evt", 1)["TIME"]) - 0.25).max() < 1e-4


@pytest.mark.parametrize("mission", HEADERS)
def test_a_list_that_needs_a_clock_file_draws_a_warning(run, mission):
    status, _, error = run(mission)
    assert status == 0 and "give its clock file as --clock" in error
    coarse = -12.0 + 3 if mission == "SWIFT" else 0.0
    expected = barycentred(mission, PHOTONS + coarse)
    assert np.abs(fits.getdata("out.evt", 1)["TIME"] - expected).max() < 2e-7


@pytest.mark.parametrize(
    ("mission", "clock", "cards", "message"),
    [
        ("NuSTAR", ("CLOCK_CORRECT", "SWIFT"), {}, "clock: it is a clock file of SWIFT"),
        ("SWIFT", ("NU_FINE_CLOCK", "NuSTAR"), {}, "clock: it is a clock file of NUSTAR"),
        ("SWIFT", ("tdc", ""), {}, "clock: it is a clock file of XTE"),
        ("SWIFT", ("CLOCK_CORRECT", None), {}, "names no mission"),
        ("SWIFT", ("ORBIT", "SWIFT"), {}, "neither of the extensions"),
        ("NICER", ("tdc", ""), {}, "in.evt: its TELESCOP is NICER"),
        ("NuSTAR", ("NU_FINE_CLOCK", "NuSTAR"), {"CLOCKAPP": True}, "corrected already"),
        ("XTE", ("tdc", ""), {"TIERABSO": 5e-6}, "corrected already"),
        ("NuSTAR", ("NU_FINE_CLOCK", "NuSTAR"), {"TIMEZERO": -1100.0}, "does not cover the photon"),
        ("XTE", ("tdc", ""), {"TIMEZERO": 1e6}, "does not cover the photon"),
    ],
)
def test_what_is_refused(run, mission, clock, cards, message):
    write_clock(*clock)
    status, out, error = run(mission, "--clock", "clock", **cards)
    assert (status, out, error.count("\n")) == (2, "", 1) and message in error
    assert not Path("out.evt").exists()
