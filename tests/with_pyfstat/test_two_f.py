"""2F against LALSuite's, template by template: within the quadrature's reach, and beyond it."""

import copy
import warnings

import numpy as np
import pyfstat
import pytest

from baryrom.pyfstat import accelerate
from baryrom.pyfstat.nodes import longest_panel
from baryrom.pyfstat.phases import PhaseOffsets
from baryrom.pyfstat.quadrature import Quadrature
from baryrom.pyfstat.reach import Box, Reach
from baryrom.pyfstat.search import prior_box
from followup.simulation import DAY, ISOLATED, ORBIT, START
from injections import injection

pytestmark = pytest.mark.filterwarnings("error:this search runs as stock")

SKY = {"F0": 1e-6, "F1": 1e-12, "Alpha": 3e-4, "Delta": 3e-4}
ORBITS = {"F0": 1e-6, "asini": 3e-3, "period": 3.0, "tp": 30.0}
SHORT_ORBITS = {"F0": 3e-6, "asini": 1e-3, "period": 0.2, "tp": 30.0}
# The injection, the number of segments, the prior's half-widths, and options of the search.
CASES = {
    "frequency alone": ("isolated", None, {"F0": 1e-4}, {}),
    "sky": ("isolated", None, SKY, {}),
    "segments": ("isolated", 37, SKY | {"F0": 2e-5, "F2": 1e-18}, {}),
    "wide sky": ("isolated", 10, {"F0": 1e-5, "Alpha": 1e-2, "Delta": 1e-2}, {}),
    "very wide sky": ("loud, near the pole", None, {"Alpha": 0.3, "Delta": 0.05}, {}),
    "2 kHz": ("2 kHz", None, SKY | {"F3": 1e-25}, {}),
    "orbit": ("binary", None, ORBITS, {}),
    "orbit and sky in segments": ("binary", 20, ORBITS | SKY, {}),
    "eccentric": ("eccentric", None, ORBITS | {"ecc": 1e-3, "argp": 1e-3}, {}),
    "three hours": ("three hours", None, SHORT_ORBITS, {}),
    "three hours in segments": ("three hours", 7, SHORT_ORBITS | SKY, {}),
    "segments of one SFT or none": ("one detector", 150, SKY, {"maxStartTime": START + 29 * DAY}),
    "segments beyond the data": (
        "isolated",
        21,
        SKY,
        {"minStartTime": START - DAY - 700, "maxStartTime": START + 41 * DAY},
    ),
    "one of two detectors": ("isolated", None, SKY, {"detectors": "L1"}),
    "assumed noise": ("isolated", None, SKY, {"assumeSqrtSX": "1e-23,2e-23"}),
    "short median": ("isolated", None, SKY, {"RngMedWindow": 31}),
    "Newtonian timing": ("isolated", None, SKY, {"SSBprec": 1}),
    "other ephemeris": (
        "isolated",
        None,
        SKY,
        {"earth_ephem": "earth00-40-DE430.dat.gz", "sun_ephem": "sun00-40-DE430.dat.gz"},
    ),
    "a second injection": (
        "isolated",
        None,
        SKY,
        {"injectSources": ISOLATED | {"h0": 2e-24, "cosi": 1.0, "psi": 0.0, "phi": 0.0}},
    ),
}


def statistic_of(search):
    accelerate(search)._initiate_search_object()
    return search.search.get_det_stat


def worst_error(statistic, templates):
    """As a share of the bound."""
    ours = np.array([statistic(params=template) for template in templates])
    stock = np.array([statistic.stock(params=template) for template in templates])
    return np.max(np.abs(ours - stock) / (1 + 0.005 * stock))


@pytest.mark.parametrize("case", CASES)
def test_within_a_fifth_of_the_bound_throughout_the_prior(case):
    name, segments, half_widths, options = CASES[case]
    data, random = injection(name), np.random.default_rng(2)
    if segments:
        options = options | {"kind": pyfstat.MCMCSemiCoherentSearch, "nsegs": segments}
    search = data.search(data.prior(**half_widths), **options)
    statistic, box = statistic_of(search), prior_box(search)
    towards_signal = [
        {name: value + share * (point[name] - value) for name, value in data.signal.items()}
        for point, share in zip(box.points(60, random), np.geomspace(1e-3, 1, 60), strict=True)
    ]
    templates = box.points(100, random) + box.corners(20, random) + towards_signal
    assert worst_error(statistic, templates) < 0.2
    assert statistic.fast_count > 0.8 * len(templates)
    assert statistic(params=data.signal) > 80 + 4 * (segments or 1)  # a signal is there


def test_within_the_bound_beside_a_very_loud_signal():
    data = injection("very loud")
    search = data.search(data.prior(F0=2e-5, F1=5e-12, Alpha=5e-4, Delta=5e-4))
    templates = prior_box(search).points(1500, np.random.default_rng(2))
    with warnings.catch_warnings(action="ignore"):  # it may go on as stock
        assert worst_error(statistic_of(search), templates) < 1


def test_a_negative_half_normal_prior_is_within_reach():
    data = injection("isolated")
    prior = {"type": "neghalfnorm", "loc": -data.signal["F1"], "scale": 1e-12}
    statistic = statistic_of(data.search(data.signal | {"F1": prior}))
    assert worst_error(statistic, [data.signal | {"F1": data.signal["F1"] - 1e-12}]) < 0.2
    assert statistic.fast_count == 1


def test_a_shallow_copy_can_be_accelerated_in_its_turn():
    data = injection("isolated")
    other = copy.copy(accelerate(data.search(data.prior(**SKY))))
    other.detectors = "L1"
    stock = statistic_of(data.search(data.prior(**SKY), detectors="L1")).stock
    assert statistic_of(other)(params=data.signal) == pytest.approx(stock(params=data.signal), 1e-3)


@pytest.mark.parametrize("name", ["isolated", "three hours"])
def test_the_tails_of_a_normal_prior_go_to_stock(name):
    """The signal itself lies far out in the tail, where an unguarded quadrature would lose it."""
    data, random = injection(name), np.random.default_rng(3)
    widths = {"F0": 1e-6, "Alpha": 3e-5, "Delta": 3e-5}
    if "asini" in data.signal:
        widths |= {"asini": 1e-5, "tp": 1.0}
    prior = data.signal | {
        name: {"type": "norm", "loc": data.signal[name] + 30 * width, "scale": width}
        for name, width in widths.items()
    }
    centre = prior["F0"]["loc"]
    statistic = statistic_of(
        data.search(prior, minCoverFreq=centre - 0.03, maxCoverFreq=centre + 0.03)
    )

    def draws(stretch):
        return [
            data.signal
            | {
                name: random.normal(prior[name]["loc"], stretch[name] * widths[name])
                for name in widths
            }
            for _ in range(40)
        ]

    ordinary = dict.fromkeys(widths, 1)
    assert worst_error(statistic, draws(ordinary)) < 0.2
    assert statistic.stock_count == 0
    for name in widths:
        before = statistic.stock_count
        assert worst_error(statistic, draws(ordinary | {name: 100})) < 0.2
        assert statistic.stock_count > before, name
    assert statistic(params=data.signal) == statistic.stock(params=data.signal) > 100


def test_a_parameter_that_the_prior_fixes_may_be_changed_or_added():
    data = injection("isolated")
    statistic = statistic_of(data.search(data.prior(F0=1e-6)))
    changes = {"F1": -1.0001e-10}, {"Alpha": 1.2001}, {"F3": 1e-24}
    assert worst_error(statistic, [data.signal | change for change in changes]) < 0.2
    assert statistic(*data.signal.values()) == statistic.stock(params=data.signal)


@pytest.mark.parametrize("seed", range(20))
def test_a_panel_interpolates_every_template_within_reach(seed):
    random, order, tolerance = np.random.default_rng(seed), 16, 1e-3
    centre = ISOLATED | {"F0": random.uniform(20, 2000)}
    scales = {"F0": 1e-5, "F1": 1e-11, "Alpha": 1e-3, "Delta": 1e-3}
    if seed % 4:
        period, ecc = 10 ** random.uniform(4, 6), random.choice([0, 0.01, 0.3, 0.8])
        centre |= ORBIT | {"period": period, "asini": 1e-5 * period, "ecc": ecc, "argp": 1.0}
        scales |= {"asini": 1e-3, "period": 0.1, "tp": 10, "ecc": 1e-3 * ecc, "argp": 1e-3}
    widths = {name: scales.get(name, 0) * 10 ** random.uniform(-3, 0) for name in centre}
    box = Box.possible({name: (centre[name] - w, centre[name] + w) for name, w in widths.items()})
    span, site = 20 * DAY, [np.array([-2161415.0, -3834695.0, 4600350.0])]

    def phases(times):
        offsets = PhaseOffsets([times.ravel()], site, centre, START)
        return np.array([offsets(corner).copy() for corner in corners]).reshape(-1, *times.shape)

    corners, dense = box.corners(4, random), START + np.linspace(0, span, 40_000)
    frequency = np.abs(np.diff(phases(dense)) / np.diff(dense)).max()
    length = min(longest_panel(Reach(box, frequency).waves(span), order, tolerance), span)
    middles = START + random.uniform(length / 2, span - length / 2, (200, 1))
    chebyshev, between = np.polynomial.chebyshev, np.linspace(-1, 1, 41)
    nodes = chebyshev.chebpts1(order)
    at_nodes, exact = (
        np.exp(2j * np.pi * phases(middles + length / 2 * x)) for x in (nodes, between)
    )
    fit = chebyshev.chebfit(nodes, at_nodes.reshape(-1, order).T, order - 1)
    assert length > 100
    assert np.abs(chebyshev.chebval(between, fit) - exact.reshape(-1, 41)).max() < tolerance


@pytest.mark.parametrize("sound_calls", [0, 100])
def test_a_wrong_quadrature_is_caught_before_use_or_at_a_new_peak(monkeypatch, sound_calls):
    data, calls, sound = injection("isolated"), [], Quadrature.two_f

    def faulty(self, template):
        calls.append(template)
        return sound(self, template) * (1 if len(calls) <= sound_calls else 1.5)

    monkeypatch.setattr(Quadrature, "two_f", faulty)
    statistic = statistic_of(data.search(data.prior(F0=1e-6)))
    with pytest.warns(UserWarning, match="stock PyFstat.*where LALSuite gives"):
        values = [statistic(params=data.signal) for _ in range(110)]
    assert values == pytest.approx([statistic.stock(params=data.signal)] * 110, rel=1e-3)


def test_a_line_at_the_edge_of_lalsuites_bins_shortens_the_reach():
    data = injection("isolated")
    line = ISOLATED | {"F0": 100 + 8 / 1800, "h0": 1e-23, "cosi": 1.0, "psi": 0.0, "phi": 0.0}
    search = data.search(data.prior(F0=1e-4), injectSources=line)
    statistic = statistic_of(search)
    assert worst_error(statistic, prior_box(search).points(200, np.random.default_rng(4))) < 0.2
    assert min(statistic.fast_count, statistic.stock_count) > 40
