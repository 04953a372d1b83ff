"""Follow up several outliers of one band with PyFstat, and rank one against its background."""

import logging

import numpy as np
import pyfstat

from baryrom.pyfstat import accelerate

logging.getLogger("pyfstat").setLevel(logging.ERROR)
START, SPAN = 1238166018, 40 * 86400
SIGNAL = {"F0": 100.0, "F1": -1e-10, "F2": 0.0, "Alpha": 1.2, "Delta": -0.4}

# Forty days of noise at two detectors, with one signal in it.
writer = pyfstat.Writer(
    label="outliers",
    outdir="outliers",
    tstart=START,
    duration=SPAN,
    detectors="H1,L1",
    sqrtSX=1e-23,
    Band=0.2,
    randSeed=1,
    signal_parameters=SIGNAL | {"h0": 3e-25, "cosi": 0.3, "psi": 0, "phi": 0, "tref": START},
)
writer.make_data()

# Searches can share data only if they have the same files and the same cover band.
DATA = {
    "tref": START,
    "sftfilepattern": writer.sftfilepath,
    "minCoverFreq": 99.975,
    "maxCoverFreq": 100.025,
}
SAMPLER = {"label": "stage", "outdir": "outliers", "ntemps": 2, "nwalkers": 50, "nsteps": [80, 80]}
NO_FILES = dict.fromkeys(["save_pickle", "export_samples", "save_loudest", "plot_walkers"], False)

# What a search has left: the signal, a little off its true place, and three of noise.
OUTLIERS = [
    SIGNAL | {"F0": 100.000001, "Alpha": 1.2005},
    SIGNAL | {"F0": 100.004, "Alpha": 3.1, "Delta": 0.9},
    SIGNAL | {"F0": 99.993, "Alpha": 5.0, "Delta": -1.1},
    SIGNAL | {"F0": 100.009, "Alpha": 0.4, "Delta": 0.6},
]

earlier, results = None, []
for outlier in OUTLIERS:
    widths = {"F0": 2e-6, "F1": 1e-12, "Alpha": 1e-3, "Delta": 1e-3}
    for segments in (40, 8, 1):  # each stage's Gaussian prior comes from the stage before
        prior = outlier | {
            key: {"type": "norm", "loc": outlier[key], "scale": width}
            for key, width in widths.items()
        }
        if segments > 1:
            search = pyfstat.MCMCSemiCoherentSearch(prior, nsegs=segments, **DATA, **SAMPLER)
        else:
            search = pyfstat.MCMCSearch(prior, **DATA, **SAMPLER)
        earlier = accelerate(search, reuse=earlier)
        search.run(**NO_FILES)
        loudest, two_f = search.get_max_twoF()
        outlier = outlier | loudest
        widths = dict(zip(search.theta_keys, search.samples.std(axis=0), strict=True))
    print(f"The outlier at {outlier['F0']:.3f} Hz ends with 2F = {two_f:.0f}")
    results.append((two_f, outlier))

# Off-sourcing: at other right ascensions the noise is alike, and the signal is not there.
# The follow-up took the loudest of many templates, so each background value is the loudest of many.
two_f, best = max(results, key=lambda result: result[0])
engine = accelerate(pyfstat.ComputeFstat(**DATA), best | {"Alpha": [0, 2 * np.pi]}, reuse=earlier)
random, background = np.random.default_rng(0), []
for alpha in (best["Alpha"] + random.uniform(np.pi / 4, 7 * np.pi / 4, 50)) % (2 * np.pi):
    frequencies = best["F0"] + np.arange(-500, 500) / SPAN
    templates = [best | {"F0": frequency, "Alpha": alpha} for frequency in frequencies]
    background.append(max(engine.get_det_stat(params=template) for template in templates))
louder = sum(value >= two_f for value in background)
print(
    f"Of 50 off-sourced positions, {louder} are as loud; the loudest has 2F = {max(background):.0f}"
)
