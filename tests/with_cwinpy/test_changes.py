"""Changes after `accelerate`, points that give only some parameters, and impossible values."""

import re
from copy import deepcopy

import numpy as np
import pytest
from bilby.core.prior import Constraint, Gaussian, Uniform
from cwinpy.pe.likelihood import TargetedPulsarLikelihood
from simulated_pulsars import (
    ANGLES,
    CIRCLE,
    DD,
    ISOLATED,
    KEPLER,
    ORBIT,
    PERIOD,
    SECOND,
    SKY,
    ephemerides_are_read_once,  # noqa: F401
    priors_about,
    simulate,
)

from baryrom.cwinpy import accelerate

BT = f"{ISOLATED}BINARY BT\n{KEPLER}{PERIOD}"
AMPLITUDES = {"h0": 1e-24, "phi0": 1.1, "psi": 0.5, "cosiota": 0.3}


@pytest.fixture(scope="module")
def binary(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("binary"), BT)


def both(data, priors):
    """Return a stock and an accelerated likelihood, which share the priors."""
    return TargetedPulsarLikelihood(data, priors), accelerate(
        TargetedPulsarLikelihood(data, priors)
    )


def assert_agree(stock, fast, point):
    stock.parameters = dict(point)
    assert fast.log_likelihood(point) == pytest.approx(stock.log_likelihood(), abs=1e-4, rel=0)


def replace_with_degrees(likelihood):
    likelihood.priors["om"] = Uniform(39.9, 40.1, "om", unit="deg")
    return {"om": 40.01}


def edit_to_degrees(likelihood):
    prior = likelihood.priors["om"]
    prior.unit, prior.maximum, prior.minimum = "deg", 40.1, 39.9
    return {"om": 40.01}


def replace_with_a_constraint(likelihood):
    likelihood.priors["om"] = Constraint(0, 10)
    return {"om": 2.0}


def exchange_for_a_frequency(likelihood):
    del likelihood.priors["om"]
    likelihood.priors["f0"] = Uniform(311.37 - 1e-7, 311.37 + 1e-7, "f0")
    return {"f0": 311.37 + 1e-8}


def replace_them_all(likelihood):
    likelihood.priors = deepcopy(likelihood.priors)
    return replace_with_degrees(likelihood)


@pytest.mark.parametrize(
    "change",
    [
        replace_with_degrees,
        edit_to_degrees,
        replace_with_a_constraint,
        exchange_for_a_frequency,
        replace_them_all,
    ],
)
def test_changed_priors_are_followed(binary, change):
    data, par = binary
    stock = TargetedPulsarLikelihood(data, priors_about(par, ORBIT))
    fast = accelerate(TargetedPulsarLikelihood(data, priors_about(par, ORBIT)))
    assert_agree(stock, fast, AMPLITUDES | {"om": par["OM"] + 1e-4, "a1": 2.3001})
    change(stock)
    assert_agree(stock, fast, change(fast))
    rebuilt = fast.fast
    assert_agree(stock, fast, {"h0": 2e-24})
    assert fast.fast is rebuilt
    assert fast.tally.fast_calls == 3


def test_a_prior_widened_in_place_is_checked_again(binary, monkeypatch):
    data, par = binary
    _, fast = both(data, priors_about(par, ORBIT))
    fast.priors["ecc"].maximum, fast.priors["ecc"].minimum = 0.35, 0.25
    monkeypatch.setattr("baryrom.cwinpy.fast._LARGEST_SLIP_S", 0.0)
    with pytest.raises(ValueError, match=r"changed after.*differs from CWInPy's"):
        fast.log_likelihood(AMPLITUDES)


def test_a_prior_of_ones_own_class_need_not_keep_its_arguments(binary):
    class About(Uniform):
        def __init__(self, centre, width):
            super().__init__(centre - width, centre + width, "a1", "a1")

        def __repr__(self):
            return "About"

    data, par = binary
    priors = priors_about(par, {})
    priors["a1"] = About(2.3, 1e-3)
    assert_agree(*both(data, priors), AMPLITUDES | {"a1": 2.3001})


def test_other_changes_are_refused(binary, tmp_path):
    data, par = binary
    _, original = both(data, priors_about(par, ORBIT))
    expected = original.log_likelihood(AMPLITUDES)
    flags = "numba nonGR include_phase update_ssb include_binary include_glitch".split()
    for flag in flags:
        setattr(original, flag, not getattr(original, flag))
        with pytest.raises(ValueError, match="changed after"):
            original.log_likelihood(AMPLITUDES)
        setattr(original, flag, not getattr(original, flag))
    assert original.basepars[0]["A1"] == 2.3
    assert original.log_likelihood(AMPLITUDES) == expected

    other_data, _ = simulate(tmp_path, BT)
    for change in (
        lambda likelihood: likelihood.dot_products(),
        lambda likelihood: likelihood.models.pop(),
        lambda likelihood: setattr(likelihood, "data", other_data),
        lambda likelihood: likelihood.basepars[0].__setitem__("A1", 2.4),
        lambda likelihood: likelihood.priors.update(hscalarb=Uniform(0, 1e-24)),
    ):
        change(likelihood := accelerate(TargetedPulsarLikelihood(data, priors_about(par, ORBIT))))
        for _ in range(2):
            with pytest.raises(ValueError, match="changed after"):
                likelihood.log_likelihood(AMPLITUDES)


def test_values_are_remembered_across_fast_and_slow_calls(tmp_path):
    data, par = simulate(tmp_path, BT, (("H1", 2), ("L1", 2)))
    priors = priors_about(par, ORBIT | {"F3": 1e-31, "F0": 1e-7, "EDOT": 1e-15})
    priors["f3"] = Uniform(1e-31, 2e-31, "f3")
    priors["t0"] = Uniform(57000.2, 57000.2001, "t0", unit="d")
    stock, fast = both(data, priors)
    whole = AMPLITUDES | {"h0": 2e-24, "a1": 2.3002, "f0": 311.37 + 1e-8, "t0": 57000.20001}
    for point, is_fast in (
        (whole, False),  # the par file has no F3
        ({"f3": 1e-33, "psi": 0.6}, True),
        ({"ecc": -1e-9}, False),  # EDOT takes e up through zero
        ({"edot": 0.0}, True),
        ({"ecc": 0.3, "phi0": 1.2}, True),
        ({"edot": -1e-8}, False),  # e falls below zero
        ({"h0": 1e-24}, False),
        ({"edot": 1e-14}, True),
    ):
        before = fast.tally.fast_calls
        assert_agree(stock, fast, point)
        assert fast.tally.fast_calls - before == is_fast


SHAPIRO = "SINI 0.9\n"
SIGNED_MODELS = {
    "BT": f"{KEPLER}{PERIOD}",
    "BTX": f"{KEPLER}FB0 1.3e-5\nFB1 1e-21\n",
    "BT1P": f"{KEPLER}{PERIOD}{SECOND}",
    "DD": DD.replace("T0", "TASC") + SHAPIRO,
    "DDS": f"{DD}SHAPMAX 4\n",
    "MSS": DD.replace("PB 0.9", "PB 90") + SHAPIRO,
    "T2": DD + SHAPIRO + ANGLES,
    "ELL1": f"{CIRCLE}{PERIOD}",
}


@pytest.mark.parametrize("model", SIGNED_MODELS)
def test_negative_values_are_fast_and_have_lalsuites_phase(tmp_path, model):
    data, par = simulate(tmp_path, f"{ISOLATED}BINARY {model}\n{SIGNED_MODELS[model]}")
    names = [name for name in ("ECC", "A1", "M2", "SINI", "ECC_2", "A1_2") if par[name]]
    stock, fast = both(data, priors_about(par, {name: 1e-4 * par[name] for name in names}))
    rng = np.random.default_rng(2)
    for signs in [*(1 - 2 * np.eye(len(names))), -np.ones(len(names))]:
        values = signs * rng.uniform(0.5, 1, len(names)) * [par[name] for name in names]
        point = AMPLITUDES | dict(zip(map(str.lower, names), values, strict=True))
        assert_agree(stock, fast, point)
        ours = fast.fast.series[0].phase(fast.fast.bases[0] | fast.last_values)
        turns = (ours + stock.models[0].phasediff + 0.5) % 1 - 0.5
        assert np.abs(turns).max() / (2 * par["F0"]) < 1e-9
    assert fast.tally.fast_calls == fast.tally.calls == len(names) + 1


def slow_shares(warnings):
    found = (re.search(r"must answer (\d+)%", str(warning.message)) for warning in warnings)
    return [int(match[1]) for match in found if match]


def test_a_normal_prior_about_a_small_eccentricity_is_all_fast(tmp_path, recwarn):
    data, par = simulate(tmp_path, BT.replace("ECC 0.3", "ECC 1e-6").replace("EDOT 1e-14\n", ""))
    priors = priors_about(par, {})
    priors["ecc"] = Gaussian(1e-6, 2e-6, "ecc")
    stock, fast = both(data, priors)
    for ecc in (-3e-6, -1e-9, 0.0, 1e-6):
        assert_agree(stock, fast, AMPLITUDES | {"ecc": ecc})
    assert fast.tally.fast_calls == 4
    assert not slow_shares(recwarn)


def test_a_slow_part_of_the_prior_draws_a_warning_with_its_share(tmp_path, recwarn):
    data, par = simulate(tmp_path, f"{ISOLATED}BINARY ELL1\n{CIRCLE}{PERIOD}")
    priors = priors_about(par, {})
    priors["sini"] = Uniform(0.7, 1.1, "sini")
    both(data, priors)
    assert slow_shares(recwarn) == [pytest.approx(25, abs=8)]
    assert any("sini must be" in str(warning.message) for warning in recwarn)

    recwarn.clear()
    priors["excess"] = Constraint(-1, 0)
    priors.conversion_function = lambda point: point | {"excess": point["sini"] - 1}
    both(data, priors)
    assert not slow_shares(recwarn)


def test_many_slow_calls_draw_one_warning_with_their_share(binary, recwarn):
    data, par = binary
    _, fast = both(data, priors_about(par, SKY | {"EDOT": 1e-15}))
    for call in range(400):
        fast.log_likelihood({"edot": -1e-8 if call % 50 == 0 else 1e-14})
    assert slow_shares(recwarn) == [2]
