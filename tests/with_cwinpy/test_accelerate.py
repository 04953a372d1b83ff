"""`accelerate` against CWInPy itself. `make cwinpy` runs these, in an environment of their own."""

import multiprocessing
from copy import deepcopy

import bilby
import numpy as np
import pytest
from bilby.core.prior import Constraint, PriorDict, Uniform
from cwinpy.pe.likelihood import TargetedPulsarLikelihood
from cwinpy.pe.pe import PERunner
from simulated_pulsars import (
    ANGLES,
    CIRCLE,
    DD,
    GLITCHES,
    ISOLATED,
    KEPLER,
    ORBIT,
    PERIOD,
    ROUND,
    SECOND,
    SKY,
    THIRD,
    WAVES,
    ephemerides_are_read_once,  # noqa: F401
    largest_gap,
    priors_about,
    simulate,
)

from baryrom.cwinpy import accelerate
from benchmarks.cwinpy import sample_posterior, time_likelihood

# The par file's extra lines, and the half-width of each prior about the file's value.
CASES = {
    "sky": ("", SKY | {"PMRA": 1e-15, "F0": 1e-7, "F1": 1e-15}),
    "spin": ("", {"F0": 1e-7, "F2": 1e-23, "F3": 1e-31}),
    "BT": (f"BINARY BT\n{KEPLER}{PERIOD}", ORBIT | {"PB": 1e-3}),
    "BT and sky": (f"BINARY BT\n{KEPLER}{PERIOD}", ORBIT | SKY | {"F0": 1e-7}),
    "BT, only sky": (f"BINARY BT\n{KEPLER}{PERIOD}", SKY),
    "BT, only spin": (f"BINARY BT\n{KEPLER}{PERIOD}", {"F0": 1e-7}),
    "BT from TASC": (f"BINARY BT\n{KEPLER.replace('T0', 'TASC')}{PERIOD}", {"TASC": 1, "OM": 1e-3}),
    "BTX": (f"BINARY BTX\n{KEPLER}FB0 1.3e-5\nFB1 1e-21\n", ORBIT | {"FB0": 1e-13, "FB1": 1e-22}),
    "BT1P": (f"BINARY BT1P\n{KEPLER}{PERIOD}{SECOND}", ORBIT | {"A1_2": 1e-3, "OM_2": 0.1}),
    "BT2P": (f"BINARY BT2P\n{KEPLER}{PERIOD}{SECOND}{THIRD}", SKY | {"T0_3": 1e3, "PB_2": 10}),
    "ELL1": (f"BINARY ELL1\n{CIRCLE}{PERIOD}EPS1DOT 1e-14\n", ROUND | {"M2": 1e29, "PB": 1e-3}),
    "ELL1 with FB": (f"BINARY ELL1\n{CIRCLE}FB0 1.3e-5\nFB1 1e-21\nOMDOT 3\nEDOT 1e-14\n", ROUND),
    "ELL1 from T0": (f"BINARY ELL1\n{CIRCLE.replace('TASC', 'T0')}{PERIOD}OM 20\n", {"T0": 1.0}),
    "DD": (f"BINARY DD\n{DD}SINI 0.9\n", ORBIT | SKY | {"OMDOT": 1e-13, "SINI": 0.05}),
    "DDS": (f"BINARY DDS\n{DD}SHAPMAX 4\n", ORBIT | {"DR": 1e-5, "A0": 1e-6}),
    "MSS": (f"BINARY MSS\n{DD}SINI 0.9\n".replace("PB 0.9", "PB 90"), ORBIT | {"XDOT": 1e-12}),
    "T2": (f"BINARY T2\n{DD}SINI 0.9\n{ANGLES}", ORBIT | {"PMRA": 1e-14, "PMDEC": 1e-14}),
    "T2 as ELL1": (f"BINARY T2\n{CIRCLE}{PERIOD}{ANGLES}", ROUND | {"PMRA": 1e-14, "PMDEC": 1e-14}),
    "sin i above 1": (f"BINARY BT\n{KEPLER}{PERIOD}", {"ECC": 1e-4, "SINI": 2.0}),
    "negative mass": (f"BINARY ELL1\n{CIRCLE}{PERIOD}", {"M2": 1e30}),
    "glitches": (GLITCHES, {"GLF0_1": 1e-7, "GLPH_2": 0.2, "GLEP_1": 1e4, "GLTD_1": 1e5}),
    "glitches and sky": (GLITCHES, SKY),
    "glitches and spin": (GLITCHES, {"F0": 1e-7}),
    "glitches and orbit": (f"{GLITCHES}BINARY BT\n{KEPLER}{PERIOD}", ORBIT),
    "waves and sky": (WAVES, SKY | {"F0": 1e-7}),
    "waves and spin": (WAVES, {"F0": 1e-7}),
}


@pytest.mark.parametrize("case", CASES)
def test_timing_models(tmp_path, case):
    lines, widths = CASES[case]
    data, par = simulate(tmp_path, ISOLATED + lines)
    assert largest_gap(data, priors_about(par, widths)) < 1e-4


@pytest.mark.parametrize("kind", ["studentst", "gaussian"])
@pytest.mark.parametrize("numba", [False, True])
def test_detectors_and_harmonics(tmp_path, kind, numba):
    text = ISOLATED.replace("H0 1e-24", "C22 5e-25\nC21 1e-24\nPHI21 1\nPHI22 2").replace(
        "TCB", "TDB"
    )
    series = ("H1", 1), ("H1", 2), ("L1", 2), ("V1", 1)
    data, par = simulate(tmp_path, text.replace("DE405", "DE421"), series, bbmaxlength=30)
    priors = priors_about(par, SKY)
    del priors["h0"], priors["phi0"]
    priors |= {name: Uniform(0, 1e-24, name) for name in ("c21", "c22")}
    priors |= {name: Uniform(0, 6, name) for name in ("phi21", "phi22")}
    assert largest_gap(data, priors, likelihood=kind, numba=numba) < 1e-4


@pytest.mark.parametrize("in_file", ["RAJ", "RA"])
@pytest.mark.parametrize("in_prior", ["raj", "ra"])
def test_either_name_for_the_position(tmp_path, in_file, in_prior):
    text = ISOLATED.replace("RAJ", in_file).replace("DECJ", "DEC" + in_file[2:])
    data, par = simulate(tmp_path, text)
    priors = priors_about(par, {})
    priors[in_prior] = Uniform(par[in_file] - 1e-4, par[in_file] + 1e-4, in_prior)
    assert largest_gap(data, priors) < 1e-4


def test_priors_in_a_par_files_units_fixed_or_constrained(tmp_path):
    data, par = simulate(tmp_path, f"{ISOLATED}BINARY BT\n{KEPLER}{PERIOD}".replace("H0 1e-24", ""))
    priors = priors_about(par, SKY)
    del priors["h0"]
    priors["q22"], priors["psi"] = Uniform(0, 1e33, "q22"), bilby.core.prior.DeltaFunction(0.4)
    priors["dist"] = Uniform(0.1, 0.3, "dist", unit="kpc")
    priors["t0"] = Uniform(57000.2, 57000.2001, "t0", unit="d")
    priors["om"] = Uniform(39.9, 40.1, "om", unit="deg")
    priors["ratio"] = Constraint(0, 10)
    priors.conversion_function = lambda point: point | {"ratio": point["om"] / 40}
    assert largest_gap(data, priors) < 1e-4


@pytest.mark.parametrize("kind", [bilby.prior.PriorDict, bilby.prior.ConditionalPriorDict])
def test_correlated_and_fixed_priors(tmp_path, kind):
    data, par = simulate(tmp_path, ISOLATED)
    priors, names = priors_about(par, {}), ["raj", "decj"]
    means, covariance = [par["RAJ"], par["DECJ"]], 1e-10 * np.array([[1, 0.8], [0.8, 1]])
    joint = bilby.core.prior.MultivariateGaussianDist(names, mus=[means], covs=[covariance])
    priors |= {name: bilby.core.prior.MultivariateGaussian(joint, name) for name in names}
    priors = kind(dict(priors) | {"psi": 0.3})
    assert largest_gap(data, priors) < 1e-4


def test_the_whole_sky(tmp_path):
    data, par = simulate(tmp_path, ISOLATED)
    assert largest_gap(data, priors_about(par, {"RAJ": 3.0, "DECJ": 1.5})) < 1e-4


@pytest.mark.parametrize(
    ("lines", "widths", "options", "named"),
    [
        ("", {"HSCALARB": 1e-24}, {}, "HSCALARB"),
        ("", {"F0": 1e-8}, {"roq": True, "ntraining": 50}, "roq"),
        ("CGW 0.9\n", SKY, {}, "CGW"),
        ("TRANSIENTWINDOWTYPE RECT\nTRANSIENTSTARTTIME 57760\nTRANSIENTTAU 9\n", SKY, {}, "TRANS"),
    ],
)
def test_what_cannot_be_matched_is_refused_by_name(tmp_path, lines, widths, options, named):
    data, par = simulate(tmp_path, ISOLATED + lines)
    likelihood = TargetedPulsarLikelihood(data, priors_about(par, widths), **options)
    with pytest.raises(ValueError, match=named):
        accelerate(likelihood)
    assert type(likelihood) is TargetedPulsarLikelihood


def test_another_ephemeris_than_the_named_one_is_caught(tmp_path):
    import solar_system_ephemerides as files

    data, par = simulate(tmp_path, ISOLATED)
    own = {
        f"{body}ephemeris": files.body_ephemeris_path(body, "DE200", string=True)
        for body in ("earth", "sun")
    }
    likelihood = TargetedPulsarLikelihood(data, priors_about(par, {"RAJ": 0.1}), **own)
    with pytest.raises(ValueError, match="differs from CWInPy's"):
        accelerate(likelihood)


def test_state_is_kept_and_later_changes_are_refused(tmp_path):
    data, par = simulate(tmp_path, ISOLATED)
    likelihood = TargetedPulsarLikelihood(data, priors_about(par, SKY))
    likelihood.parameters = point = {"h0": 2e-24, "raj": par["RAJ"] + 1e-6}
    before = likelihood.log_likelihood()
    assert accelerate(accelerate(likelihood)) is likelihood
    assert likelihood.parameters == point
    assert likelihood.log_likelihood() == pytest.approx(before, abs=1e-6)
    likelihood.likelihood = "gaussian"
    with pytest.raises(ValueError, match="changed after"):
        likelihood.log_likelihood()
    with pytest.raises(ValueError, match="not a dict"):
        accelerate({})


def test_a_runner_in_a_pool_resumes_from_its_checkpoint(tmp_path):
    data, par = simulate(tmp_path, ISOLATED.replace("H0 1e-24", "H0 3e-25"))
    priors = PriorDict(
        {name: prior for name, prior in priors_about(par, SKY).items() if name in ("h0", "raj")}
    )

    def run(**limit):
        sampler = {"nlive": 50, "npool": 2, "sample": "unif", "check_point_plot": False, **limit}
        settings = {"data_file": {"H1": data["H1"][0]}, "par_file": par, "prior": deepcopy(priors)}
        runner = PERunner(
            {**settings, "outdir": str(tmp_path), "label": "run", "sampler_kwargs": sampler}
        )
        accelerate(runner.likelihood)
        return runner.run_sampler()

    assert multiprocessing.get_start_method() == "fork"
    first = run(resume=False)
    assert (tmp_path / "run_resume.pickle").exists()
    (tmp_path / "run_result.hdf5").unlink()
    result = run(resume=True)
    assert result.log_evidence == first.log_evidence  # which a new run would not repeat
    stock = TargetedPulsarLikelihood(data, priors)
    for sample in result.nested_samples.iloc[::20].to_dict("records"):
        stock.parameters = {name: sample[name] for name in priors}
        expected = stock.log_likelihood() - result.use_ratio * stock.noise_log_likelihood()
        assert sample["log_likelihood"] == pytest.approx(expected, abs=1e-4)


def test_the_benchmark_in_miniature(tmp_path):
    assert time_likelihood.timing_row("ELL1 orbit", 2000, roq=False)["baryrom_gap"] < 1e-4
    run, offsets = sample_posterior.sample(2000, 40, 10)
    assert run["gap"] < 1e-4
    assert np.all(np.abs(offsets.mean(axis=0)) < 4 * offsets.std(axis=0))
    sample_posterior.plot(offsets, tmp_path / "posterior.png")
    assert (tmp_path / "posterior.png").stat().st_size > 10_000
