"""Fold a spacecraft's photons into a pulse profile. Writes profile.png.

The first half simulates events.fits and orbit.fits. With a mission's files, skip to the second.
"""

import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from astropy.table import Table

from baryrom import Trajectory, read_par

PAR = Path(__file__).with_name("pulsar.par")
HEADER = {"TIMESYS": "TT", "TIMEREF": "LOCAL", "MJDREF": 57800.0}
EPOCH_GPS = (57800 - 44244) * 86400 - 51.184

# A circular orbit of 93 minutes.
seconds = np.arange(0, 6000, 10.0)
angle = 2 * np.pi * seconds / 5580
orbit = {"TIME": seconds, "X": 6.8e6 * np.cos(angle), "Y": 6.8e6 * np.sin(angle), "Z": 0 * angle}
Table(orbit, units=["s", "m", "m", "m"], meta=HEADER).write("orbit.fits", overwrite=True)

# Photons that are likelier near phase 0.3.
rng = np.random.default_rng(0)
seconds = np.sort(rng.uniform(100, 5900, 20_000))
timing = read_par(PAR).at(EPOCH_GPS + seconds, Trajectory.read("orbit.fits"))
chance = 0.5 + 0.5 * np.exp(-(((timing.absolute_phase() - 0.3) / 0.05) ** 2))
events = {"TIME": seconds[rng.uniform(size=seconds.size) < chance]}
Table(events, meta=HEADER | {"EXTNAME": "EVENTS"}).write("events.fits", overwrite=True)

# Barycentre them and add their phases, as `baryrom events` does in a shell.
options = ["--orbit", "orbit.fits", "--par", PAR, "--output", "barycentred.fits", "--overwrite"]
subprocess.run([sys.executable, "-m", "baryrom", "events", "events.fits", *options], check=True)

counts, edges = np.histogram(Table.read("barycentred.fits")["PULSE_PHASE"], 25, range=(0, 1))
plt.stairs(counts, edges, fill=True)
plt.gca().set(xlabel="Pulse phase (turns)", ylabel="Photons in each bin", xlim=(0, 1))
plt.savefig("profile.png")
print(f"The pulse peaks at phase {edges[counts.argmax()] + 0.02:.2f}")
