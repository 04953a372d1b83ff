"""Find the size of a pulsar's orbit from a weak continuous wave, by trying 2,001 templates."""

from pathlib import Path

import numpy as np

from baryrom import read_par

source = read_par(Path(__file__).with_name("pulsar.par"))
gps = 1167264018 + np.arange(0, 10 * 86400, 600)
timing = source.at(gps, site="H1")  # all that does not depend on the template, done once


def wave(**changes):
    """At twice the spin frequency, less the par file's own phase, as after heterodyning."""
    return np.exp(4j * np.pi * (timing.phase(**changes) - timing.phase()))


# Simulated data: the true a sin i is 1.8991 light seconds, and the noise is thrice the signal.
rng = np.random.default_rng(0)
noise = rng.normal(size=gps.size) + 1j * rng.normal(size=gps.size)
data = wave(asini=1.8991) + 3 * noise

sizes = np.linspace(1.89, 1.91, 2001)
power = np.abs(wave(asini=sizes).conj() @ data) ** 2  # one row of `wave` for each template
print(f"The loudest template has a sin i = {sizes[power.argmax()]:.4f} light seconds")
