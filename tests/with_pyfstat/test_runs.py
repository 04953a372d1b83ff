"""Whole runs of the MCMC searches, what follows them, and what `accelerate` leaves or refuses."""

import os
import pickle
import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pyfstat
import pytest

from baryrom.pyfstat import accelerate
from benchmarks.pyfstat.simulation import DAY, START
from injections import injection

pytestmark = pytest.mark.filterwarnings("error:this search runs as stock")

SKY = {"F0": 3e-7, "F1": 5e-13, "Alpha": 1e-4, "Delta": 3e-4}
BRIEF = {"nwalkers": 16, "nsteps": [10, 10]}
NO_FILES = dict.fromkeys(["save_pickle", "export_samples", "save_loudest", "plot_walkers"], False)


@pytest.fixture(autouse=True)
def find_lalsuites_programs(monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    np.random.seed(0)  # noqa: NPY002, as PyFstat draws from it


def assert_samples_have_stocks_two_f(search):
    values = search._get_detstat_from_loglikelihood()
    for index in np.linspace(0, len(values) - 1, 20).astype(int):
        point = search._set_point_for_evaluation(search.samples[index])
        stock = search.search.get_det_stat.stock(
            params=dict(zip(search.full_theta_keys, point, strict=True))
        )
        assert abs(values[index] - stock) < 0.2 * (1 + 0.005 * stock)


def test_the_posterior_is_stocks(tmp_path):
    data = injection("isolated")
    options = {"outdir": str(tmp_path), "nwalkers": 40, "nsteps": [100, 300]}
    prior = data.prior(F0=1e-7, F1=2e-13)
    stock, ours = data.search(prior, **options), accelerate(data.search(prior, **options))
    for search in (stock, ours):
        search.run(**NO_FILES)
    assert ours.search.get_det_stat.stock_count == 0
    # Some 400 samples of each are independent, so these limits are five standard errors.
    width = stock.samples.std(axis=0)
    assert width[0] < 2e-8  # the data, and not the prior, set it
    assert np.all(np.abs(ours.samples.mean(axis=0) - stock.samples.mean(axis=0)) < 0.35 * width)
    assert ours.samples.std(axis=0) / width == pytest.approx(1, abs=0.25)


def test_the_priors_of_all_walkers_at_once_give_the_same_chain(monkeypatch):
    data = injection("isolated")
    prior = data.prior(F0=3e-7, Delta=3e-4) | {"Alpha": {"type": "norm", "loc": 1.2, "scale": 1e-4}}
    monkeypatch.setattr(np.random.mtrand, "RandomState", partial(np.random.RandomState, 5))
    together, singly = (accelerate(data.search(prior, ntemps=2, **BRIEF)) for _ in range(2))
    del singly._run_sampler
    for search in (together, singly):
        np.random.seed(1)  # noqa: NPY002
        search.run(**NO_FILES)
    assert (together.sampler.pool is not None, singly.sampler.pool) == (True, None)
    assert np.array_equal(together.sampler.chain, singly.sampler.chain)
    assert np.array_equal(together.lnprobs, singly.lnprobs)


def test_the_example_of_outliers(tmp_path):
    example = Path(__file__).parents[2] / "examples/outliers.py"
    done = subprocess.run([sys.executable, example], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    assert "stock PyFstat" not in done.stderr
    signal, *noise, background = map(float, re.findall(r"2F = (\d+)", done.stdout))
    assert len(noise) == 3
    assert signal > 100 > 50 > max(*noise, background)
    assert "0 are as loud" in done.stdout


def test_all_that_follows_a_run(tmp_path):
    data = injection("isolated")

    def new_search():
        return data.search(data.prior(**SKY), outdir=str(tmp_path), ntemps=2, **BRIEF)

    search = pickle.loads(pickle.dumps(accelerate(accelerate(new_search()))))
    search.run()
    assert search.search.get_det_stat.fast_count > 300
    assert_samples_have_stocks_two_f(search)
    _, two_f = search.get_max_twoF()
    loudest = pyfstat.utils.read_par(filename=search.loudest_file)
    assert two_f == pytest.approx(loudest["twoF"], rel=0.005)

    search.print_summary()
    search.write_par()
    search.plot_corner(dpi=30)
    search.plot_prior_posterior()
    search.plot_cumulative_max(num_segments_CFS=5, savefig=True)
    written = {path.name.removeprefix("search_") for path in tmp_path.iterdir()}
    assert {"walkers.png", "corner.png", "prior_posterior.png", "twoFcumulative.png"} <= written
    assert {"samples.dat", "median.par", "saved_data.p"} <= written

    for resumed in (new_search(), accelerate(new_search())):
        resumed.run()
        assert np.array_equal(resumed.samples, search.samples)
    assert resumed.search.get_det_stat.fast_count == 0


def test_a_semicoherent_search_of_a_binary(tmp_path):
    data = injection("binary")
    prior = data.prior(F0=1e-6, period=3.0) | {
        "asini": {"type": "norm", "loc": 10.0, "scale": 1e-3}
    }
    search = data.search(
        prior, pyfstat.MCMCSemiCoherentSearch, outdir=str(tmp_path), nsegs=10, **BRIEF
    )
    accelerate(search).run(**NO_FILES)
    assert search.search.get_det_stat.fast_count > 200
    assert_samples_have_stocks_two_f(search)


def test_each_stage_of_a_follow_up_has_its_own_segments(tmp_path, monkeypatch):
    data, stages = injection("isolated"), []
    run_sampler = pyfstat.MCMCFollowUpSearch._run_sampler

    def run_and_compare(search, *arguments, **options):
        run_sampler(search, *arguments, **options)
        statistic = search.search.get_det_stat
        assert statistic.fast_count > 80
        stages.append(statistic(params=data.signal))
        stock = data.search(search.theta_prior, pyfstat.MCMCSemiCoherentSearch, nsegs=search.nsegs)
        stock._initiate_search_object()
        assert stages[-1] == pytest.approx(stock.search.get_det_stat(params=data.signal), rel=1e-3)

    monkeypatch.setattr(pyfstat.MCMCFollowUpSearch, "_run_sampler", run_and_compare)
    search = data.search(
        data.prior(**SKY), pyfstat.MCMCFollowUpSearch, outdir=str(tmp_path), **BRIEF
    )
    # PyFstat 2.4 fails to tabulate stages that it did not choose itself.
    no_tables = {"log_table": False, "gen_tex_table": False}
    accelerate(search).run([(10, 40), (10, 8), ((10, 10), 1)], **no_tables, **NO_FILES)
    assert len(stages) == 3
    assert stages[0] > stages[1] > stages[2]
    assert_samples_have_stocks_two_f(search)


def test_a_wide_search_with_bsgl_exports_stocks_two_f(tmp_path):
    data = injection("isolated")
    prior = data.prior(F0=2e-3, F1=1e-10, Alpha=0.05, Delta=0.05)
    options = {"outdir": str(tmp_path), "nsegs": 80, "BSGL": True}
    search = data.search(prior, pyfstat.MCMCSemiCoherentSearch, **options, **BRIEF)
    accelerate(search).run(**NO_FILES | {"export_samples": True})
    statistic = search.search.get_det_stat
    assert (statistic.stock_count, statistic.fast_count > 300) == (0, True)
    for *sample, two_f, bsgl in np.loadtxt(search.samples_file)[::10]:
        stock = statistic.stock(*search._set_point_for_evaluation(sample))
        assert (two_f, bsgl) == pytest.approx((search.search.twoF, stock), abs=0.2)


def test_importing_survives_the_removal_of_the_follow_up():
    code = "import pyfstat; del pyfstat.MCMCFollowUpSearch; import baryrom.pyfstat"
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)


class Subclass(pyfstat.MCMCSearch):
    pass


GLITCH = {"delta_F0": 0.0, "delta_F1": 0.0, "tglitch": float(START + DAY)}
TRANSIENT = {"transient_tstart": START, "transient_duration": DAY}


@pytest.mark.parametrize(
    ("options", "more_prior", "error", "words"),
    [
        ({"BtSG": True}, {}, ValueError, "BtSG"),
        ({"transientWindowType": "rect"}, {}, ValueError, "transients"),
        ({"SSBprec": 3}, {}, ValueError, "DMOFF"),
        ({"kind": pyfstat.MCMCTransientSearch}, TRANSIENT, TypeError, "transients"),
        ({"kind": pyfstat.MCMCGlitchSearch}, GLITCH, TypeError, "glitches"),
        ({"kind": Subclass}, {}, TypeError, "Subclass: it is a subclass"),
    ],
)
def test_refusals(options, more_prior, error, words):
    data = injection("isolated")
    search = data.search(data.prior(F0=1e-7) | more_prior, **options)
    with pytest.raises(error, match=words):
        accelerate(search)
    assert "_initiate_search_object" not in vars(search)


def test_something_else_is_refused():
    with pytest.raises(TypeError, match="dict: it is no search"):
        accelerate({})
