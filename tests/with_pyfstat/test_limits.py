"""What LALSuite refuses is refused at the same call, on either side of each of its edges."""

import math

import numpy as np
import pyfstat
import pytest

from baryrom.pyfstat import accelerate
from baryrom.pyfstat.track import KeptTrack, SkyTimes, direction
from benchmarks.pyfstat.simulation import START
from injections import injection

pytestmark = [
    pytest.mark.filterwarnings("error:this search runs as stock"),
    pytest.mark.filterwarnings("ignore:.*lay beyond the range"),
]
BANDS = {"isolated": (99.98, 100.02), "700 Hz": (699.7, 700.3)}


def outcome(method, template):
    try:
        return method(params=template)
    except RuntimeError:
        return None


def edge_of(stock, signal, name, refused):
    """Bisect for the value of a parameter at which LALSuite starts to refuse."""
    accepted = signal[name]
    assert outcome(stock, signal | {name: refused}) is None
    for _ in range(50):
        middle = (accepted + refused) / 2
        if outcome(stock, signal | {name: middle}) is None:
            refused = middle
        else:
            accepted = middle
    return accepted


@pytest.mark.parametrize(
    ("case", "name", "refused"),
    [
        ("isolated", "F0", 99.9),
        ("isolated", "F0", 100.1),
        ("isolated", "F1", 1e-7),
        ("isolated", "Alpha", 7.0),
        ("isolated", "Alpha", -7.0),
        ("isolated", "Delta", 2.0),
        ("isolated", "Delta", -2.0),
        ("700 Hz", "asini", 3.2),  # the SFTs are too long for these two
        ("700 Hz", "period", 30_000.0),
        ("700 Hz", "asini", -1.0),
    ],
)
def test_either_side_of_an_edge(case, name, refused):
    data, (low, high), random = injection(case), BANDS[case], np.random.default_rng(0)
    options = {"minCoverFreq": low, "maxCoverFreq": high, "binary": "asini" in data.signal}
    ours, stock = (pyfstat.ComputeFstat(data.epoch, data.pattern, **options) for _ in range(2))
    ranges = data.signal | {name: sorted([data.signal[name], refused])}
    ours, stock = accelerate(ours, ranges).get_det_stat, stock.get_det_stat
    edge = edge_of(stock, data.signal, name, refused)
    steps = (refused - data.signal[name]) * 10 ** random.uniform(-12, -1, 40)
    for value in (*(edge - steps), *(edge + steps)):
        expected = outcome(stock, data.signal | {name: value})
        expected = expected and pytest.approx(expected, abs=1, rel=0.005)
        assert outcome(ours, data.signal | {name: value}) == expected
    assert ours.fast_count > 0


def test_a_narrow_range_across_an_edge():
    data, (low, high) = injection("700 Hz"), BANDS["700 Hz"]
    options = {"minCoverFreq": low, "maxCoverFreq": high, "binary": True}
    ours, stock = (pyfstat.ComputeFstat(data.epoch, data.pattern, **options) for _ in range(2))
    edge = edge_of(stock.get_det_stat, data.signal, "period", 30_000.0)
    ours = accelerate(ours, data.signal | {"period": [edge - 0.02, edge + 0.2]}).get_det_stat
    assert outcome(ours, data.signal | {"period": edge + 0.19})
    assert (type(ours.sum).__name__, ours.fast_count) == ("Quadrature", 1)
    assert outcome(ours, data.signal | {"period": edge - 0.01}) is None


@pytest.mark.parametrize("seed", range(20))
def test_the_tangent_of_the_shapiro_delay_is_within_a_tenth_of_a_microsecond(seed):
    random = np.random.default_rng(seed)
    gps = START + np.linspace(0, 3.2e7, 4000)
    track = KeptTrack(gps, lambda *_: np.array([0 * gps, 1 + 0 * gps]), has_shapiro=True)
    ra, dec = random.uniform(0, math.tau), math.asin(random.uniform(-0.6, 0.6))
    near, far = (SkyTimes(track, 0.0, direction(ra + turn, dec)) for turn in (0, math.pi))
    tangent, exact = np.empty((2, 2, gps.size))
    for step in 10 ** random.uniform(-4, -0.5, (200, 2)) * random.choice([-1, 1], (200, 2)):
        near.fill(direction(ra + step[0], dec + step[1]), tangent)
        far.fill(direction(ra + step[0], dec + step[1]), exact)
        assert np.abs(tangent[0] - exact[0]).max() < 1e-7
