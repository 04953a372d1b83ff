"""Bare engines, as other samplers use them, and grid searches."""

import doctest
import multiprocessing
import re
import subprocess
import sys
from pathlib import Path

import lalpulsar
import numpy as np
import pyfstat
import pytest

from baryrom.pyfstat import accelerate
from benchmarks.pyfstat.simulation import DAY, ISOLATED, START
from injections import injection

pytestmark = pytest.mark.filterwarnings("error:this search runs as stock")

RANGES = {
    "F0": [100 - 1e-3, 100 + 1e-3],
    "F1": [-2e-10, 0.0],
    "Alpha": [1.19, 1.21],
    "Delta": [-0.41, -0.39],
}
BAND = {"minCoverFreq": 99.98, "maxCoverFreq": 100.02}
SHARED = {}  # with forked processes


def engine(segments=None, **options):
    data = injection("isolated")
    options = {"tref": data.epoch, "sftfilepattern": data.pattern} | options
    if segments:
        return pyfstat.SemiCoherentSearch("engine", str(data.folder), nsegs=segments, **options)
    return pyfstat.ComputeFstat(**options)


def close_to(stock):
    return pytest.approx(stock, abs=0.2 * (1 + 0.005 * np.min(stock)))


@pytest.mark.parametrize("segments", [None, 20])
def test_by_dictionary_position_or_keyword(segments):
    ours = accelerate(engine(segments, search_ranges=RANGES))
    stock = engine(segments, search_ranges=RANGES).get_det_stat(params=ISOLATED)
    no_f2 = {name: value for name, value in ISOLATED.items() if name != "F2"}
    values = [
        ours.get_det_stat(params=ISOLATED),
        ours.get_det_stat(params=no_f2),
        ours.get_det_stat(*ISOLATED.values()),
        ours.get_det_stat(**ISOLATED),
    ]
    assert values == close_to([stock] * 4)
    assert ours.get_det_stat.fast_count == 4
    with pytest.raises(ValueError, match="Unknown parameters"):
        ours.get_det_stat(params=ISOLATED | {"psi": 0})
    with pytest.raises(RuntimeError):  # LALSuite's own
        ours.get_det_stat(params=ISOLATED | {"F0": 150.0})


def test_a_template_outside_the_ranges_is_fast_too():
    ours = accelerate(engine(search_ranges=RANGES), ranges={"F0": [100.0005, 100.001]})
    statistic = ours.get_det_stat
    assert statistic(params=ISOLATED) == close_to(statistic.stock(params=ISOLATED))
    assert (statistic.fast_count, statistic.stock_count) == (1, 0)


@pytest.mark.parametrize(
    ("segments", "method"),
    [
        *((None, f"get_fullycoherent_{name}") for name in ("twoF", "detstat")),
        *((20, f"get_fullycoherent_{name}") for name in ("twoF", "detstat")),
        *((20, f"get_semicoherent_{name}") for name in ("twoF", "det_stat")),
    ],
)
def test_every_method_for_two_f_is_fast(segments, method, monkeypatch):
    ours, stock = (engine(segments, search_ranges=RANGES) for _ in range(2))
    accelerate(ours)
    quiet = ISOLATED | {"F0": 100.0003}
    expected = getattr(stock, method)(**quiet)
    getattr(ours, method)(**ISOLATED)  # the loudest so far is always checked by LALSuite
    monkeypatch.delattr(lalpulsar, "ComputeFstat")
    assert getattr(ours, method)(**quiet) == close_to(expected)


@pytest.mark.parametrize("segments", [None, 20])
def test_single_fstats_turned_on_later(segments):
    ours, stock = (engine(segments, search_ranges=RANGES, singleFstats=True) for _ in range(2))
    ours.singleFstats = False
    accelerate(ours).get_det_stat(params=ISOLATED)
    ours.singleFstats = True
    for each in (ours, stock):
        each.get_det_stat(params=ISOLATED)
    assert min(stock.twoFX[:2]) > 50
    assert ours.twoFX[:2] == close_to(stock.twoFX[:2])


@pytest.mark.parametrize(
    ("options", "ranges", "words"),
    [
        ({}, None, "no search_ranges, so give ranges"),
        ({}, {"F0": 100}, "lack Alpha and Delta"),
        ({}, RANGES | {"f1": 0}, "f1, which is no parameter"),
        ({}, RANGES | {"F1": [0, np.nan]}, "range of F1"),
        ({}, RANGES | {"F1": {"type": "unif"}}, "range of F1"),
        ({"computeAtoms": True}, RANGES, "computeAtoms"),
    ],
)
def test_refusals(options, ranges, words):
    with pytest.raises(ValueError, match=words):
        accelerate(engine(**BAND, **options), ranges)


@pytest.mark.parametrize("segments", [None, 20])
def test_the_engines_other_methods_are_of_the_last_template(segments):
    ours, stock = (engine(segments, search_ranges=RANGES, singleFstats=True) for _ in range(2))
    accelerate(ours)
    name = f"get_{'semi' if segments else 'fully'}coherent_single_IFO_twoFs"
    for each in (ours, stock):
        each.get_det_stat(params=ISOLATED | {"F0": 100.0003})
    assert getattr(ours, name)() == close_to(getattr(stock, name)())


def test_an_element_that_is_left_out_keeps_its_last_value_as_in_stock():
    orbit = {"asini": 0.01, "period": 86400.0, "tp": float(START)}
    band = {"minCoverFreq": 99.97, "maxCoverFreq": 100.03, "binary": True}
    ours = accelerate(engine(**band), ISOLATED | orbit | {"ecc": [0, 0.4], "argp": [0, 2]})
    stock = engine(**band)
    for given in ({}, orbit, orbit | {"ecc": 0.3, "argp": 1.0}, orbit, {}, {"asini": 0.0}):
        template = ISOLATED | given
        assert ours.get_det_stat(params=template) == close_to(stock.get_det_stat(params=template))
    assert ours.get_det_stat.fast_count == 6


@pytest.mark.parametrize("wider", [{"F0": [99.98, 100.02]}, {"Alpha": [1.0, 6.3]}])
def test_a_range_may_reach_beyond_what_lalsuite_accepts(wider):
    statistic = accelerate(engine(**BAND), ISOLATED | wider).get_det_stat
    assert statistic(params=ISOLATED) == close_to(statistic.stock(params=ISOLATED))
    assert statistic.fast_count == 1


@pytest.mark.parametrize("from_files", [True, False])
def test_noise_that_the_engine_injects(from_files):
    source = ISOLATED | {"h0": 1e-24, "cosi": 1.0, "psi": 0.0, "phi": 0.0}
    options = BAND | {"injectSqrtSX": "1e-23,2e-23", "injectSources": source}
    if not from_files:
        span = {"minStartTime": START, "maxStartTime": START + 3 * DAY}
        options |= span | {"sftfilepattern": None, "detectors": "H1,L1"}
    statistic = accelerate(engine(randSeed=7, **options), RANGES).get_det_stat
    assert statistic(params=ISOLATED) == close_to(statistic.stock(params=ISOLATED))
    assert statistic.fast_count == 1
    with pytest.warns(UserWarning, match="stock PyFstat.*injectSqrtSX has no randSeed"):
        accelerate(engine(**options), RANGES)


def in_a_worker(frequency):
    statistic = SHARED["engine"].get_det_stat
    return statistic(params=ISOLATED | {"F0": frequency}), statistic.stock_count


def test_a_forked_pool():
    SHARED["engine"] = accelerate(engine(search_ranges=RANGES))
    frequencies = np.linspace(100 - 1e-6, 100 + 1e-6, 41)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map(in_a_worker, frequencies) == [(in_a_worker(f)[0], 0) for f in frequencies]


@pytest.mark.parametrize("options", [{}, {"nsegs": 10, "BSGL": True}])
def test_a_grid_search(tmp_path, options):
    data = injection("isolated")
    axes = [100 - 1e-3, 100 + 1e-3, 1e-4], [-1e-10], [0], [1.19, 1.21, 0.01], [-0.41, -0.4, 0.01]
    stock, ours = (
        pyfstat.GridSearch(label, str(tmp_path), data.pattern, *axes, data.epoch, **options)
        for label in ("stock", "ours")
    )
    stock.run()
    accelerate(ours).run()
    assert ours.search.get_det_stat.fast_count == len(ours.data) > 50
    for name in stock.output_keys:
        assert ours.data[name] == pytest.approx(stock.data[name], abs=0.2, rel=1e-3)


def test_a_search_over_a_grid_file(tmp_path):
    data, grid = injection("isolated"), tmp_path / "grid.txt"
    rows = [(100 + 1e-5 * step, 1.2, -0.4, -1e-10, 0, 0) for step in range(-20, 20)]
    np.savetxt(grid, rows, header="columns:\n%% freq alpha delta f1dot f2dot f3dot", comments="%% ")
    stock, ours = (
        pyfstat.SearchOverGridFile(
            label, str(tmp_path), data.pattern, str(grid), data.epoch, **BAND
        )
        for label in ("stock", "ours")
    )
    stock.run()
    accelerate(ours).run()
    assert ours.search.get_det_stat.fast_count == 40
    assert ours.data["twoF"] == pytest.approx(stock.data["twoF"], abs=0.2, rel=1e-3)


def test_the_manuals_example_with_bilby(tmp_path):
    page = (Path(__file__).parents[2] / "docs/search.md").read_text()
    (example,) = [
        code for code in re.findall(r"```python\n(.*?)```", page, re.S) if "bilby" in code
    ]
    for path in injection("isolated").folder.glob("*.sft"):
        (tmp_path / path.name).symlink_to(path)
    check = "assert engine.get_det_stat.stock_count == 0; print(result.posterior.F0.median())"
    (tmp_path / "example.py").write_text(example + check)
    done = subprocess.run(
        [sys.executable, "example.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-3000:]
    assert float(done.stdout.split()[-1]) == pytest.approx(100, abs=3e-8)


def test_the_example_in_help(tmp_path, monkeypatch):
    for path in injection("isolated").folder.glob("*.sft"):
        (tmp_path / path.name).symlink_to(path)
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(accelerate.__doc__, {}, "help", None, None)
    assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
    example.globs["search"]._initiate_search_object()
    assert example.globs["search"].search.get_det_stat.fast_count == 0
