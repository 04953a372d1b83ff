"""Simulate NuSTAR's three files, on which to try `baryrom events --clock`."""

import numpy as np
from astropy.table import Table

HEADER = {"TELESCOP": "NuSTAR", "TIMESYS": "TT", "MJDREFI": 55197, "MJDREFF": 7.6601852e-4}
START = 2.2e8  # seconds from 2010


def write(path, extension, columns, **keywords):
    table = Table(columns, meta=HEADER | keywords | {"EXTNAME": extension})
    table.write(path, format="fits", overwrite=True)


# A circular orbit of 97 minutes, in metres.
seconds = np.arange(0, 6000, 10.0)
angle = 2 * np.pi * seconds / 5820
position = 6.99e6 * np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])
write("nu.orb", "ORBIT", {"TIME": START + seconds, "POSITION": position})

# A clock that is 20 ms slow, and loses a microsecond in each 10 seconds.
knots = np.arange(0, 7000, 1000.0)
clock = {"CLOCK_OFF_CORR": 0.02 + 1e-7 * knots, "CLOCK_FREQ_CORR": np.full(knots.size, 1e-7)}
write("nuclock.fits", "NU_FINE_CLOCK", {"TIME": START + knots, **clock})

photons = START + np.sort(np.random.default_rng(0).uniform(100, 5900, 1000))
write("nu.evt", "EVENTS", {"TIME": photons}, CLOCKAPP=False, RA_OBJ=83.63322, DEC_OBJ=22.01446)
print("Wrote nu.evt, nu.orb and nuclock.fits")
