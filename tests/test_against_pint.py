import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import EarthLocation

from baryrom import read_par
from pint_reference import pint_delays
from pulsars import PULSARS

GPS = np.random.default_rng(0).integers(9e8, 1.4e9, 200).astype(float)
TELESCOPE = (-4554231.5, 2816759.1, -3454036.3)


@pytest.mark.parametrize("name", PULSARS)
def test_whole_delay(name, write_par):
    solar, binary = pint_delays(PULSARS[name], GPS, TELESCOPE)
    site = EarthLocation.from_geocentric(*TELESCOPE, u.m)
    delays = read_par(write_par(PULSARS[name])).delays(GPS, site)
    assert np.abs(delays.total - (solar - binary)).max() < 4e-9
    assert np.abs(delays.binary - binary).max() < 1e-9
