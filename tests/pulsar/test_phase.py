"""The rotational phase, against PINT and against exact arithmetic."""

import io
from decimal import Decimal
from fractions import Fraction

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time

from baryrom import read_par
from baryrom.observer.ground.sites import SITES
from conftest import START
from pint_reference import pint_phases
from pulsars import CIRCULAR, PLACE

BASE = PLACE + "PSR TEST\nEPHEM DE440\nUNITS TDB\nPEPOCH 50500.123456789012345\n"
FAST = "F0 716.35855603314159265\nF1 -1.2345678901234e-15\n"
CRAB = "F0 29.946923158712345\nF1 -3.77535123456789e-10\nF2 1.1147e-20\nF3 -2.7e-30\n"
GLITCHES = (
    "F0 11.19\nF1 -1.55e-11\nGLEP_1 57770.5\nGLPH_1 0.3\nGLF0_1 2.1e-5\nGLF1_1 -1.1e-13\n"
    "GLF2_1 1e-22\nGLF0D_1 1e-5\nGLTD_1 11.8\nGLEP_2 57800\nGLF0_2 3e-6\n"
    "GLF0D_2 3e-7\nGLTD_2 0.05\n"
)
WAVES = "WAVEEPOCH 55305\nWAVE_OM 0.015\nWAVE1 -0.21 0.4\nWAVE2 0.63 -0.1\nWAVE3 0.01 0.2\n"
SPINS = {
    "716 Hz": FAST,
    "716 Hz in a binary": FAST + "BINARY ELL1\nPB 1.53\n" + CIRCULAR,
    "young": CRAB,
    "glitches": GLITCHES,
    "waves": FAST + WAVES + "PHOFF 0.2\n",
}
GPS = START + 60.0 * np.arange(100_000)


def read(text):
    return read_par(io.StringIO(BASE + text))


def apart(one, other):
    return np.abs((one - other + 0.5) % 1 - 0.5).max()


@pytest.mark.parametrize("name", SPINS)
def test_against_pint_twenty_years_on(name):
    source, some = read(SPINS[name]), slice(None, None, 997)
    theirs = pint_phases(BASE + SPINS[name], GPS[some], SITES["PARKES"])
    for ours in (source.at(GPS, "pks").phase()[some], source.at(GPS[some], "pks").phase()):
        assert ours.min() >= 0 and ours.max() < 1
        difference = apart(ours, theirs) / source.parameters["f0"]
        print(f"{name}, phase less PINT: {1e9 * difference:.2g} ns")
        assert difference < 3e-9


@pytest.mark.parametrize("spin", [FAST, CRAB])
def test_against_exact_arithmetic(spin):
    times = [Decimal(f"{whole}.123456789") for whole in range(10**8, 19 * 10**8, 99_999_989)]
    terms = [Fraction(line.split()[1]) for line in spin.splitlines()]
    epoch = (Fraction("50500.123456789012345") - 44244) * 86400 - Fraction("51.184")
    expected = [
        sum(f * (Fraction(t) - epoch) ** (n + 1) / (1, 2, 6, 24)[n] for n, f in enumerate(terms))
        % 1
        for t in times
    ]
    phases = read(spin).at(times, "barycentre").phase()
    assert apart(phases, np.array(expected, float)) / terms[0] < 1e-10


def test_zero_is_at_pepoch():
    epoch = Time("50500.123456789012345", format="mjd", scale="tdb")
    assert apart(read(FAST + "TZRMJD 55000\n").at(epoch, "barycentre").phase(), 0) < 1e-7


@pytest.mark.parametrize("slowing", ["420.9", "4.209e-13"])
def test_period_and_its_derivative(slowing):
    values = read(f"P0 0.03125\nP1 {slowing}\n").parameters
    assert (values["f0"], values["f1"]) == (32, pytest.approx(-1024 * 4.209e-13, rel=1e-15, abs=0))


def test_a_second_recovery_adds_to_the_first():
    third = "GLEP_3 57770.5\nGLF0D_3 2e-6\nGLTD_3 40\n"
    phases = (
        read(GLITCHES + more).at(GPS).phase() for more in (third, "GLF0D2_1 2e-6\nGLTD2_1 40\n")
    )
    assert apart(*phases) < 1e-9


def test_changes():
    source = read(GLITCHES.replace("F0 11.19", "F0 716.35855603314159265") + WAVES)
    timing = source.at(GPS[::50])
    assert np.array_equal(timing.phase(**source.parameters), timing.phase())
    other = read(GLITCHES.replace("GLTD_1 11.8", "GLTD_1 3") + WAVES).at(GPS[::50]).phase(ra=1.0)
    assert apart(timing.phase(f0=Decimal("11.19"), gltd_1=3 * u.day, ra=1.0), other) < 1e-9
    pepoch = Time("50500.123456789012345", format="mjd", scale="tdb")
    assert apart(timing.phase(pepoch=pepoch), timing.phase()) < 1e-7
    batch = timing.phase(np.empty((2, 2000)), f0=[100.0, 200.0], dec=0.1)
    assert np.array_equal(batch[1], timing.phase(f0=200, dec=0.1))
    assert timing.phase(f0=[]).shape == (0, 2000)
    for changes, message in (
        ({"f0": -1.0}, "f0 must be"),
        ({"f1": 1e9}, "turns"),
        ({"gltd_1": 0}, "gltd_1"),
    ):
        with pytest.raises(ValueError, match=message):
            timing.phase(**changes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FAST + "SIFUNC 1\nIFUNC1 55000 1e-6 0", "line 9: SIFUNC"),
        (FAST + "WXFREQ_0001 0.1", "WXFREQ_0001"),
        (FAST + "PWF0_1 1e-7", "PWF0_1"),
        (FAST + "BRAKE 2.5", "BRAKE"),
        (FAST + "JUMP MJD 55000 56000 1e-3", "JUMP"),
        (FAST + "GLF0_1 1e-6", "GLF0_1 needs GLEP_1"),
        (FAST + "GLEP_1 55000\nGLF0D_1 1e-6", "GLTD_1 0.0 must be positive"),
        (FAST + "WAVE1 0.1 0.2", "needs WAVE_OM"),
        (FAST + "F0 716", "F0 contradicts"),
        ("F0 fast", "F0 is invalid"),
        ("", "no F0 or P0"),
    ],
)
def test_what_stops_the_phase_leaves_the_delay(text, message):
    timing = read(text).at(START)
    assert timing.delay() == read(FAST).at(START).delay()
    with pytest.raises(ValueError, match=message):
        timing.phase()
