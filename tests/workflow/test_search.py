"""The worked search: its statistic, and that it needs the delays to be right."""

from pathlib import Path

import numpy as np
import pytest

from baryrom import Barycenter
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
