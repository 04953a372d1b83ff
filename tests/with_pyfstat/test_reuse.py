"""A search that takes over the data of an earlier one."""

import gc
import shutil
import weakref

import lalpulsar
import pyfstat
import pytest

from baryrom.pyfstat import accelerate
from benchmarks.pyfstat.simulation import DAY, ISOLATED, START
from injections import injection

pytestmark = pytest.mark.filterwarnings("error:this search runs as stock")

BAND = {"minCoverFreq": 99.98, "maxCoverFreq": 100.02}
BRIEF = {"nwalkers": 16, "nsteps": [5, 5]}
NO_FILES = dict.fromkeys(["save_pickle", "export_samples", "save_loudest", "plot_walkers"], False)


def loaded(pattern=None):
    data = injection("isolated")
    return accelerate(pyfstat.ComputeFstat(data.epoch, pattern or data.pattern, **BAND), ISOLATED)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"kind": pyfstat.MCMCSemiCoherentSearch, "nsegs": 20},
        {"kind": pyfstat.MCMCSemiCoherentSearch, "nsegs": 20, "BSGL": True},
    ],
)
@pytest.mark.parametrize("later_epoch", [0, 9 * DAY])
def test_two_f_is_that_of_a_new_search(options, later_epoch, monkeypatch):
    data, earlier = injection("isolated"), loaded()
    prior = data.prior(F0=1e-5, Alpha=1e-3)
    new, reusing = (data.search(prior, **BAND, **BRIEF, **options) for _ in range(2))
    new.tref = reusing.tref = data.epoch + later_epoch
    new._initiate_search_object()
    monkeypatch.delattr(lalpulsar, "LoadMultiSFTs")
    accelerate(reusing, reuse=earlier).run(**NO_FILES)
    assert reusing.search.FstatInput is earlier.FstatInput
    statistic = reusing.search.get_det_stat
    assert (statistic.fast_count > 100, statistic.stock_count) == (True, 0)
    signal = ISOLATED | {"F0": 100 + ISOLATED["F1"] * later_epoch}
    expected = new.search.get_det_stat(params=signal)
    assert statistic(params=signal) == pytest.approx(expected, abs=0.2, rel=1e-3)
    assert new.search.twoF > 200


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"minCoverFreq": 99.981}, "minCoverFreq is 99.981, and was 99.98"),
        ({"maxStartTime": START + 20 * DAY}, "maxStartTime"),
        ({"detectors": "L1"}, "detectors"),
        ({"RngMedWindow": 31}, "RngMedWindow"),
        ({"assumeSqrtSX": "1e-23,2e-23"}, "assumeSqrtSX"),
        ({"SSBprec": 1}, "SSBprec"),
        ({"earth_ephem": "earth00-40-DE430.dat.gz"}, "earth_ephem"),
        ({"injectSources": ISOLATED | {"h0": 1e-24, "cosi": 1, "psi": 0, "phi": 0}}, "injectSo"),
    ],
)
def test_a_setting_that_differs_is_named(change, words):
    data = injection("isolated")
    search = data.search(data.prior(F0=1e-5), **BAND | change)
    with pytest.raises(ValueError, match=f"cannot reuse.*{words}"):
        accelerate(search, reuse=loaded())
    assert not hasattr(search, "search")


def test_other_files_or_changed_ones_are_refused(tmp_path):
    data = injection("isolated")
    copies = [shutil.copy(path, tmp_path) for path in data.folder.glob("*.sft")]
    pattern = f"{tmp_path}/*.sft"
    earlier = loaded(pattern)
    shutil.copy(copies[0], tmp_path / "spare")
    shutil.copy(tmp_path / "spare", copies[0])
    for own in (data.pattern, pattern):
        with pytest.raises(ValueError, match="files of sftfilepattern are not the same"):
            accelerate(data.search(data.prior(F0=1e-5), sftfilepattern=own, **BAND), reuse=earlier)


def test_a_search_without_data_is_refused():
    data = injection("isolated")
    first, second = (data.search(data.prior(F0=1e-5), **BAND) for _ in range(2))
    with pytest.raises(ValueError, match="accelerated search that has run"):
        accelerate(second, reuse=accelerate(first))


def test_finished_searches_are_freed_without_waiting_for_python():
    data, search, engines = injection("isolated"), loaded(), []
    gc.disable()
    try:
        for _ in range(25):
            search = accelerate(data.search(data.prior(F0=1e-5), **BAND, **BRIEF), reuse=search)
            search.run(**NO_FILES)
            engines.append(weakref.ref(search.search))
        assert [engine() for engine in engines[:12]] == [None] * 12
    finally:
        gc.enable()


def test_an_engine_whose_settings_were_edited_keeps_its_own_data():
    data = injection("isolated")
    engine = pyfstat.ComputeFstat(data.epoch, data.pattern, RngMedWindow=21, **BAND)
    expected, engine.RngMedWindow = engine.get_det_stat(params=ISOLATED), None
    with pytest.warns(UserWarning, match="stock PyFstat"):
        accelerate(engine, ISOLATED, reuse=loaded())
    assert engine.get_det_stat(params=ISOLATED) == expected
