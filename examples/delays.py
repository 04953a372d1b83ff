"""Plot a pulsar's delays at LIGO Hanford over two months. Writes delays.png."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from baryrom import read_par

source = read_par(Path(__file__).with_name("pulsar.par"))
seconds = np.arange(0, 60 * 86400, 600)
gps = 1167264018 + seconds  # from the start of 2017
delays = source.delays(gps, site="H1")

figure, (upper, lower) = plt.subplots(2, sharex=True, layout="constrained")
upper.plot(seconds / 86400, delays.solar_system)
upper.set(ylabel="Solar system (s)")
lower.plot(seconds / 86400, delays.binary, linewidth=0.7)
lower.set(xlabel="Days from 2017-01-01", ylabel="Binary (s)")
figure.savefig("delays.png")
print(f"The delay runs from {delays.total.min():.3f} s to {delays.total.max():.3f} s")
