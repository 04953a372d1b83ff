import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import EarthLocation

from baryrom import read_par
from conftest import START
from pint_reference import pint_delays
from pulsars import COMMON, PULSARS

GPS = np.random.default_rng(0).integers(9e8, 1.4e9, 200).astype(float)
TELESCOPE = (-4554231.5, 2816759.1, -3454036.3)


@pytest.mark.parametrize("name", PULSARS)
def test_whole_delay(name, write_par):
    solar, binary = pint_delays(PULSARS[name], GPS, TELESCOPE)
    site = EarthLocation.from_geocentric(*TELESCOPE, u.m)
    delays = read_par(write_par(PULSARS[name])).delays(GPS, site)
    total, orbit = np.abs([delays.total - (solar - binary), delays.binary - binary]).max(axis=1)
    print(f"{name}, less PINT: total {1e9 * total:.2g} ns, binary {1e9 * orbit:.2g} ns")
    assert total < 4e-9
    assert orbit < 1e-9


def test_near_the_sun_the_geocentres_shapiro_delay_shows(write_par):
    text = COMMON + "ELONG 0\nELAT 1.5\n"
    gps = START + 78.4 * 86400 + 3600.0 * np.arange(-48, 48)
    solar, _ = pint_delays(text, gps, TELESCOPE)
    site = EarthLocation.from_geocentric(*TELESCOPE, u.m)
    largest = np.abs(read_par(write_par(text)).delays(gps, site).total - solar).max()
    print(f"1.5° from the Sun, less PINT: {1e9 * largest:.2g} ns")
    assert largest < 48e-9 / 1.5 + 2e-9  # 4GM/c³ times the Earth's radius over b
