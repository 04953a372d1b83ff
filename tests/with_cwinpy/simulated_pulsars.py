"""Par files, simulated data and priors for the tests against CWInPy."""

import functools

import bilby
import lalpulsar
import numpy as np
import pytest
from bilby.core.prior import PriorDict, Uniform
from cwinpy import HeterodynedData, MultiHeterodynedData, PulsarParameters
from cwinpy.pe.likelihood import TargetedPulsarLikelihood

from baryrom.cwinpy import accelerate

ISOLATED = """PSRJ J0537-0001
RAJ 05:37:47.4
DECJ -29:10:19.9
PMRA 12
PMDEC -7
PX 2
F0 311.37
F1 -2e-12
F2 1e-23
PEPOCH 57000
EPHEM DE405
UNITS TCB
H0 1e-24
COSIOTA 0.3
PSI 0.5
PHI0 1.1
"""
KEPLER = "A1 2.3\nECC 0.3\nOM 40\nT0 57000.2\nGAMMA 0.002\nOMDOT 0.5\nXDOT 2e-13\nEDOT 1e-14\n"
CIRCLE = "A1 1.9\nTASC 57000.1\nEPS1 4e-5\nEPS2 -9e-5\nM2 0.2\nSINI 0.99\n"
PERIOD, ANGLES = "PB 0.9\nPBDOT 2e-12\n", "KIN 80\nKOM 30\n"
DD = f"{KEPLER}{PERIOD}M2 1.2\nDR 1e-5\nDTHETA 2e-5\nA0 1e-6\nB0 2e-6\n"
SECOND = "PB_2 25\nA1_2 0.1\nECC_2 0.1\nOM_2 100\nT0_2 57003\n"
THIRD = "PB_3 66\nA1_3 0.02\nECC_3 0.02\nOM_3 10\nT0_3 57030\n"
GLITCHES = (
    "GLEP_1 57800\nGLPH_1 0.2\nGLF0_1 1e-6\nGLF1_1 -1e-14\nGLF0D_1 1e-7\nGLTD_1 10\n"
    "GLEP_2 57850\nGLF0_2 3e-7\n"
)
WAVES = "WAVEEPOCH 57000\nWAVE_OM 0.01\nWAVE1 0.1 -0.2\nWAVE2 0.03 0.01\n"
SKY, ORBIT = {"RAJ": 2e-5, "DECJ": 2e-5}, {"A1": 1e-3, "T0": 1.0, "OM": 1e-3, "ECC": 1e-4}
ROUND = {"A1": 1e-3, "TASC": 1.0, "EPS1": 1e-5, "EPS2": 1e-5}


_read_ephemerides = functools.cache(lalpulsar.InitBarycenter)


@pytest.fixture(scope="module", autouse=True)
def ephemerides_are_read_once():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lalpulsar, "InitBarycenter", _read_ephemerides)
        yield


def times_with_gaps():
    times = 1167264018 + 1800.0 * np.arange(8000)
    return times[(times // 3e5 % 5 != 2) & (np.random.default_rng(1).random(times.size) < 0.9)]


def simulate(folder, text, series=(("H1", 2),), **options):
    (path := folder / "pulsar.par").write_text(text)
    data = [
        HeterodynedData(
            times=times_with_gaps(),
            par=PulsarParameters(path),
            detector=detector,
            freqfactor=harmonic,
            inject=True,
            fakeasd=1e-22,
            fakeseed=seed + 1,
            **options,
        )
        for seed, (detector, harmonic) in enumerate(series)
    ]
    together = MultiHeterodynedData()
    for each in data:
        together.add_data(each)
    return together, PulsarParameters(path)


def priors_about(par, widths):
    priors = {"h0": (0, 3e-24), "phi0": (0, np.pi), "psi": (0, np.pi / 2), "cosiota": (-1, 1)}
    for name, width in widths.items():
        vector, _, number = name.rpartition("_") if name.startswith("GL") else (None, None, None)
        if vector:
            centre = np.append(par[vector], 0.0)[int(number) - 1]
        else:
            centre = 0.0 if name == "F3" else par[name] or 0.0
        priors[name.lower()] = centre - width, centre + width
    return PriorDict({name: Uniform(*ends, name=name) for name, ends in priors.items()})


def largest_gap(data, priors, **options):
    stock = TargetedPulsarLikelihood(data, priors, **options)
    fast = accelerate(TargetedPulsarLikelihood(data, priors, **options))
    assert type(fast) is not type(stock)
    bilby.core.utils.random.seed(3)
    values = []
    for _ in range(12):
        stock.parameters = priors.sample()
        fast.parameters = dict(stock.parameters)
        values.append((stock.log_likelihood(), fast.log_likelihood()))
    assert fast.noise_log_likelihood() == stock.noise_log_likelihood()
    assert np.ptp(values) > 10
    return np.abs(np.diff(values)).max()
