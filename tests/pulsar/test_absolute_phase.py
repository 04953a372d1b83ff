"""The phase from TZRMJD, and IFUNC, against PINT."""

import io

import numpy as np
import pytest

from baryrom import read_par
from baryrom.observer.ground.sites import SITES
from conftest import START
from pint_reference import pint_phases
from pulsars import ALL_PULSARS, SPIN_TERMS

GPS = START + 1.7e5 * np.arange(40)
DISPERSION = (
    "DM 71.02\nDM1 2e-3\nDM2 -4e-4\nDMEPOCH 56000\nDMX_0001 0.01\nDMXR1_0001 57700\n"
    "DMXR2_0001 57760\n"
    "DMX_0002 0.5\nDMXR1_0002 57770\nDMXR2_0002 57780\nFD1 4e-5\nFD2 -2e-5\n"
)
IFUNC = "SIFUNC 2 0\n" + "".join(
    f"IFUNC{k + 1} {57760.155 + 3.5 * k} {0.02 * np.sin(k):.9f} 0\n" for k in range(15)
)
TZR = "TZRMJD 57755.123456789012345\n"


def read(text):
    return read_par(io.StringIO(text))


def seconds_apart(one, other):
    return np.abs((one - other + 0.5) % 1 - 0.5).max() / 100


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("nearby", "TZRSITE @\nTZRFRQ 430\n" + DISPERSION),
        ("nearby", "TZRSITE coe\nTZRFRQ 430\nNE_SW 8\n" + DISPERSION),
        ("planets", "TZRSITE 0\nTZRFRQ 0\n" + DISPERSION + SPIN_TERMS),
        ("DD", "TZRSITE coe\nTZRFRQ 820\n" + DISPERSION + IFUNC),
        ("ELL1", "TZRFRQ 1400\nDM 10\n" + IFUNC),
        ("DDK", "TZRSITE @\nTZRFRQ 1400\nDM 10\n"),
    ],
    ids=range(6),
)
def test_against_pint(name, lines):
    text = ALL_PULSARS[name] + TZR + lines
    theirs = pint_phases(text, GPS, SITES["GBT"], absolute=True)
    assert seconds_apart(read(text).at(GPS, "GBT").absolute_phase(), theirs) < 3e-9


def test_a_batch_moves_the_zero_too():
    source = read(ALL_PULSARS["DD"] + TZR + "TZRSITE coe\nTZRFRQ 430\n" + DISPERSION)
    batch = source.at(GPS).absolute_phase(ra=[1.0, 2.0], asini=[1.0, 1.5])
    assert (
        seconds_apart(batch[1], source.replace(ra=2.0, asini=1.5).at(GPS).absolute_phase()) < 1e-11
    )


def test_ifunc_is_in_the_frequency():
    plain, offset = (read(ALL_PULSARS["nearby"] + more).at(GPS, "@") for more in ("", IFUNC))
    slope = 0.02 * np.sin(1) / (3.5 * 86400)
    assert (offset.frequency() - plain.frequency())[4] == pytest.approx(100 * slope, rel=1e-6)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("TZRSITE pks", "PARKES, whose clock correction is left out"),
        ("TZRFRQ 1400\nDMWXSIN_0001 0.1", "leaves out DMWXSIN_0001"),
        ("TZRFRQ 1400\nJUMP -fe L 0.1\nJUMP FREQ 1000 2000 1e-5", "leaves out JUMP"),
        ("JUMP -fe L 0.1\nSATJUMP MJD 57755 57756 1e-5", "leaves out SATJUMP"),
        ("JUMP -fe L 0.1\nJUMP -mjd 57755 57756 1e-5", "leaves out JUMP"),
        ("START 55000\nFINISH 56000", "far outside .* FINISH is on 2012-03-14"),
    ],
)
def test_warnings(lines, message):
    with pytest.warns(UserWarning, match=message):
        read(ALL_PULSARS["nearby"] + TZR + lines).at(GPS).absolute_phase()


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("", "needs a par file with TZRMJD"),
        ("TZRMJD 400000\nTZRSITE coe", "at TZRMJD, .* outside the ephemeris"),
        (TZR + "TZRSITE moon", "TZRSITE MOON is not a known site"),
        (TZR + "TZRFRQ 1400\nDM 1,5", "DM is invalid"),
    ],
)
def test_what_stops_the_absolute_phase_leaves_the_phase(lines, message):
    timing = read(ALL_PULSARS["nearby"] + lines).at(GPS)
    assert np.array_equal(timing.phase(), read(ALL_PULSARS["nearby"]).at(GPS).phase())
    with pytest.raises(ValueError, match=message):
        timing.absolute_phase()


@pytest.mark.filterwarnings("error")
def test_a_jump_that_selects_other_times_draws_no_warning():
    text = ALL_PULSARS["nearby"] + TZR + "TZRFRQ 1400\n"
    jumps = "JUMP -fe L 0.1\nJUMP FREQ 300 500 1e-5\nSATJUMP MJD 50000 51000 1\n"
    assert np.array_equal(*(read(text + more).at(GPS).absolute_phase() for more in ("", jumps)))


def test_tempo2_does_not_disperse_at_the_barycentre():
    text = ALL_PULSARS["nearby"] + TZR + "TZRSITE @\nTZRFRQ 430\n"
    for dialect, is_dispersed in (("tempo2", False), ("pint", True)):
        plain, dispersed = (
            read(text + more).replace(dialect=dialect).at(GPS).absolute_phase()
            for more in ("", "DM 71")
        )
        assert np.array_equal(plain, dispersed) != is_dispersed


def test_a_change_of_pepoch_warns_of_a_dmepoch_left_behind():
    source = read(ALL_PULSARS["nearby"] + TZR + "TZRFRQ 430\nDM 71\nDM1 2e-3\n")
    with pytest.warns(UserWarning, match="does not move DMEPOCH"):
        source.replace(pepoch=1e9)
    with pytest.warns(UserWarning, match="does not move DMEPOCH"):
        source.at(GPS).absolute_phase(pepoch=1e9)
