"""2F against LALSuite's, template by template: within the range, and beyond it."""

import copy
import warnings

import numpy as np
import pyfstat
import pytest

from baryrom import Barycenter, Orbit
from baryrom.pyfstat import accelerate, demodulation
from baryrom.pyfstat.box import Box, prior_ranges
from baryrom.pyfstat.demodulation import Demodulation
from baryrom.pyfstat.panels import longest_panel
from baryrom.pyfstat.quadrature import Quadrature
from baryrom.pyfstat.waves import waves
from benchmarks.pyfstat.simulation import DAY, ISOLATED, ORBIT, START
from injections import injection

pytestmark = pytest.mark.filterwarnings("error:this search runs as stock")

SKY = {"F0": 1e-6, "F1": 1e-12, "Alpha": 3e-4, "Delta": 3e-4}
ORBITS = {"F0": 1e-6, "asini": 3e-3, "period": 3.0, "tp": 30.0}
SHORT_ORBITS = {"F0": 3e-6, "asini": 1e-3, "period": 0.2, "tp": 30.0}
WIDE = {"F0": 1e-3, "F1": 1e-10, "Alpha": 0.05, "Delta": 0.05}
WIDE_ORBITS = WIDE | {"asini": 0.3, "period": 300.0, "tp": 3000.0}
AMPLITUDES = {"h0": 2e-24, "cosi": 1.0, "psi": 0.0, "phi": 0.0}
LINE = ISOLATED | AMPLITUDES | {"F0": 100 + 8 / 1800, "h0": 1e-22}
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
    "SFTs of 420 s in segments": ("420 s", 30, SKY, {}),
    "SFTs of 840 s in segments": ("840 s", 30, WIDE, {}),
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
        {"injectSources": ISOLATED | AMPLITUDES},
    ),
    "wide": ("isolated", None, WIDE, {}),
    "wide, in segments with gaps": ("isolated", 400, WIDE, {}),
    "wide, with assumed noise": ("isolated", 30, WIDE, {"assumeSqrtSX": "1e-23,2e-23"}),
    "wide orbit": ("binary", 100, WIDE_ORBITS, {}),
    "wide, eccentric": ("eccentric", 10, WIDE_ORBITS | {"ecc": 0.02, "argp": 0.3}, {}),
    "wide, with short SFTs": ("three hours", 20, WIDE | {"asini": 0.005, "tp": 3000.0}, {}),
    "wide, with an injected binary": (
        "binary",
        5,
        WIDE,
        {"injectSources": ISOLATED | ORBIT | AMPLITUDES},
    ),
    "half the sky": ("loud, near the pole", 10, {"Alpha": 1.4, "Delta": 0.14}, {}),
    "beside the Sun": ("beside the Sun", None, {"F0": 1e-4, "Alpha": 0.03, "Delta": 0.03}, {}),
    "a loud line at the edge of the bins": (
        "isolated",
        None,
        {"F0": 1e-4},
        {"injectSources": LINE},
    ),
    "a very loud signal": ("2F of millions", None, SKY | {"F0": 2e-5}, {}),
}


def box_of(search):
    return Box.of(prior_ranges(search))


def statistic_of(search):
    accelerate(search)._initiate_search_object()
    return search.search.get_det_stat


def worst_error(statistic, templates):
    """Return the largest error of our 2F against LALSuite's, as a share of 1 + 0.005 × 2F."""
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
    statistic, box = statistic_of(search), box_of(search)
    towards_signal = [
        {
            name: value + share * (point[name] - value)
            for name, value in data.signal.items()
            if name in point
        }
        for point, share in zip(box.points(60, random), np.geomspace(1e-3, 1, 60), strict=True)
    ]
    templates = box.points(100, random) + box.corners(20, random) + towards_signal
    assert worst_error(statistic, templates) < 0.2
    assert statistic.fast_count > 0.95 * len(templates)
    assert statistic(params=data.signal) > 80 + 4 * (segments or 1)  # a signal is there


@pytest.mark.parametrize(("half_widths", "kind"), [(SKY, Quadrature), (WIDE, Demodulation)])
@pytest.mark.parametrize("segments", [1, 7, 200])
@pytest.mark.parametrize("name", ["isolated", "loud, near the pole"])
def test_bsgl_and_each_detector(name, segments, half_widths, kind):
    data = injection(name)
    options = {"kind": pyfstat.MCMCSemiCoherentSearch, "nsegs": segments} if segments > 1 else {}
    search = data.search(data.prior(**half_widths), BSGL=True, **options)
    statistic, engine = statistic_of(search), search.search
    for template in [data.signal, *box_of(search).points(20, np.random.default_rng(6))]:
        ours, stock = (
            [method(params=template), engine.twoF, *engine.twoFX]
            for method in (statistic, statistic.stock)
        )
        bounds = 0.2 * (1 + 0.005 * np.array(stock[1:]))
        assert np.all(np.abs(np.subtract(ours, stock))[1:] < bounds)
        assert ours[0] == pytest.approx(stock[0], abs=bounds[0])
    assert statistic.fast_count >= 20
    assert isinstance(statistic.sum, kind) or segments == 200 or name != "isolated"


def test_within_the_bound_beside_a_very_loud_signal_at_2_khz():
    """Check 2F beside a signal so loud that LALSuite's own rounding of times reaches the bound."""
    data = injection("very loud")
    search = data.search(data.prior(F0=2e-5, F1=5e-12, Alpha=5e-4, Delta=5e-4))
    templates = box_of(search).points(1500, np.random.default_rng(2))
    with warnings.catch_warnings(action="ignore"):  # it may go on as stock
        assert worst_error(statistic_of(search), templates) < 1


def test_templates_beyond_the_limit_on_memory_go_to_stock(monkeypatch):
    monkeypatch.setattr(demodulation, "MOST_BYTES", 8 * 1600 * 20)
    data = injection("isolated")
    search = data.search(data.prior(F0=5e-3))
    statistic = statistic_of(search)
    with pytest.warns(UserWarning, match=r"\d+% of \d+ templates lay beyond"):
        assert worst_error(statistic, box_of(search).points(200, np.random.default_rng(4))) < 0.2
    assert statistic.fast_count > 20
    assert statistic.sum._blocks.bins.nbytes <= demodulation.MOST_BYTES


def test_a_circular_orbit_needs_no_ecc_or_argp():
    data = injection("binary")
    prior = {name: own for name, own in data.prior(**ORBITS).items() if name not in ("ecc", "argp")}
    search = data.search(prior)
    statistic = statistic_of(search)
    assert worst_error(statistic, box_of(search).points(20, np.random.default_rng(4))) < 0.2
    assert statistic.fast_count == 20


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
def test_the_tails_of_a_normal_prior_are_fast_too(name):
    """Check that 2F is fast and right in the tails of a normal prior.

    The signal itself lies far out in the tail, where an unguarded quadrature would lose it.
    """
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
    for name in widths:
        assert worst_error(statistic, draws(ordinary | {name: 100})) < 0.2
    assert worst_error(statistic, [data.signal]) < 0.2
    assert statistic(params=data.signal) > 100
    assert statistic.stock_count == 0


def test_a_parameter_that_the_prior_fixes_may_be_changed_or_added():
    data = injection("isolated")
    statistic = statistic_of(data.search(data.prior(F0=1e-6)))
    changes = {"F1": -1.0001e-10}, {"Alpha": 1.2001}, {"F3": 1e-24}
    assert worst_error(statistic, [data.signal | change for change in changes]) < 0.2
    assert statistic.stock_count == 0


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
    box = Box.of({name: (centre[name] - w, centre[name] + w) for name, w in widths.items()})
    span = 20 * DAY

    def phases(times):
        bary = Barycenter(times.ravel(), "H1")

        def phase(point):
            delay = bary.delay(point["Alpha"], point["Delta"])
            if "asini" in point:
                elements = (point.get(name, 0) for name in ("period", "asini", "ecc", "argp", "tp"))
                delay -= Orbit(*elements).delay(times.ravel() + delay)
            elapsed = (times.ravel() - START).astype(np.longdouble) + delay
            return (point["F0"] + point["F1"] * elapsed / 2) * elapsed

        offsets = np.array([phase(corner) for corner in corners]) - phase(centre)
        return offsets.astype(float).reshape(-1, *times.shape)

    corners, dense = box.corners(4, random), START + np.linspace(0, span, 40_000)
    frequency = np.abs(np.diff(phases(dense)) / np.diff(dense)).max()
    length = min(longest_panel(waves(box, frequency, span), order, tolerance), span)
    middles = START + random.uniform(length / 2, span - length / 2, (200, 1))
    chebyshev, between = np.polynomial.chebyshev, np.linspace(-1, 1, 41)
    nodes = chebyshev.chebpts1(order)
    at_nodes, exact = (
        np.exp(2j * np.pi * phases(middles + length / 2 * x)) for x in (nodes, between)
    )
    fit = chebyshev.chebfit(nodes, at_nodes.reshape(-1, order).T, order - 1)
    assert length > 100
    assert np.abs(chebyshev.chebval(between, fit) - exact.reshape(-1, 41)).max() < tolerance


def spoil(monkeypatch, kind, sound_calls):
    calls, sound = [], kind.two_f

    def faulty(self, *arguments):
        calls.append(arguments)
        return [
            value * (1 if len(calls) <= sound_calls else 1.5) for value in sound(self, *arguments)
        ]

    monkeypatch.setattr(kind, "two_f", faulty)


@pytest.mark.parametrize("sound_calls", [0, 100])
def test_a_wrong_sum_is_caught_before_use_or_at_a_new_peak(monkeypatch, sound_calls):
    data = injection("isolated")
    for kind in (Quadrature, Demodulation):
        spoil(monkeypatch, kind, sound_calls)
    statistic = statistic_of(data.search(data.prior(F0=1e-6)))
    with pytest.warns(UserWarning, match="stock PyFstat.*where LALSuite gives"):
        values = [statistic(params=data.signal) for _ in range(110)]
    assert values == pytest.approx([statistic.stock(params=data.signal)] * 110, rel=1e-3)


def test_the_demodulation_stands_in_for_a_wrong_quadrature(monkeypatch):
    data = injection("isolated")
    spoil(monkeypatch, Quadrature, sound_calls=0)
    statistic = statistic_of(data.search(data.prior(F0=1e-6)))
    assert worst_error(statistic, [data.signal]) < 0.2
    assert isinstance(statistic.sum, Demodulation)
