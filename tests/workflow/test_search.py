"""The worked search: its statistic, and that it needs the delays to be right."""

from pathlib import Path

import numpy as np
import pytest

from baryrom import Barycenter
from baryrom.detection.coherent import CoherentSum
from common.injection import simulate
from common.statistic import Statistic
from search.run_search import binary_arms, sky_arms

INJECTIONS = Path(__file__).parents[2] / "workflow" / "injections"
GPS = 1229000018 + 60.0 * np.arange(30 * 1440)


def prepare(search):
    par = str(INJECTIONS / f"{search}.par")
    data = simulate(par, search, GPS, 2e-24, np.random.default_rng(0))
    inputs = (data[key] for key in ("data", "antenna", "variance", "frequency", "removed"))
    return data, Statistic(*inputs), (sky_arms if search == "sky" else binary_arms)(GPS, par)


@pytest.mark.parametrize("search", ["sky", "binary"])
def test_every_arm_gives_the_textbook_statistic(search):
    data, statistic, arms = prepare(search)
    phase = 2 * np.pi * data["frequency"] * (arms["lal_full"](*data["truth"]) - data["removed"])
    sums = data["antenna"] @ (data["data"] * np.exp(-1j * phase))
    gram = data["antenna"] @ data["antenna"].T
    expected = 2 * (sums.conj() @ np.linalg.solve(gram, sums)).real / data["variance"]
    assert expected > 300
    for delays in arms.values():
        assert statistic(delays(*data["truth"])) == pytest.approx(expected, rel=1e-3)


def test_leaving_a_delay_out_loses_the_signal():
    data, statistic, _ = prepare("sky")
    peak = statistic(Barycenter(GPS, units="TDB").delay(*data["truth"]))
    terms = Barycenter(GPS, units="TDB").explicit(*data["truth"])
    assert statistic(terms.total - terms.roemer) < 0.05 * peak
    assert statistic(Barycenter(GPS, "geocentre", units="TDB").delay(*data["truth"])) < 0.5 * peak

    data, statistic, arms = prepare("binary")
    assert statistic(np.zeros(GPS.size)) < 0.05 * statistic(arms["baryrom"](*data["truth"]))


@pytest.mark.parametrize(("single", "bound"), [(False, 1e-9), (True, 2e-5)])
def test_the_coherent_sum_in_chunks_of_any_length(single, bound):
    random = np.random.default_rng(1)
    edges = np.cumsum([0, *random.permutation(40), *[1] * 2000, 5000])
    weights = random.normal(size=(2, edges[-1], 2)) @ [1, 1j]
    phases = random.uniform(-1e9, 1e9, edges[-1])
    terms = weights * np.exp(2j * np.pi * (-2 * phases % 1))
    sums = CoherentSum(weights, edges, single=single)(phases, -2.0)
    for total, chunk in zip(sums, np.split(terms, edges[1:-1], axis=1), strict=True):
        assert np.all(np.abs(total - chunk.sum(axis=1)) <= bound * np.abs(chunk).sum(axis=1))


def test_the_coherent_sum_refuses_sizes_that_do_not_match():
    weights = np.ones((2, 10), complex)
    with pytest.raises(ValueError, match="9 phases for 10 samples"):
        CoherentSum(weights)(np.zeros(9))
    for edges in ([0, 11], [1, 10], [0, 7, 5, 10]):
        with pytest.raises(ValueError, match="must rise from 0 to 10"):
            CoherentSum(weights, edges)
