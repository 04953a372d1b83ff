"""The measurements behind the claims, against closed forms; and the words that report them."""

import io
import math
import re
import shutil
import time
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from threadpoolctl import threadpool_info

from baryrom.core.constants import DAY_S, SUN_MASS_S
from binary.interpolate_binary_bases import linear_errors_at_own_period
from checks.check_claims import failures
from checks.collect_claims import blas_kernel
from common import summary
from common.claims import CLAIMS
from common.dashes import dash
from common.measured import cosine_against_sine
from common.sky import paper_observer
from common.tables import latex, read_csv
from common.timing import WALL_CLOCK, best_time
from planning.settings import PUBLISHED, validate_config
from ssb.trace_delays import even_sky, geocentre_shapiro_errors

ROOT = Path(__file__).parents[2]


def verdict(name, value, **changed):
    return CLAIMS[name].verdict(value, CLAIMS[name].settings | changed)


def test_a_time_in_seconds_is_never_judged():
    times = [name for name in CLAIMS if name.endswith("_seconds")]
    assert {verdict(name, value) for name in times for value in (1e-9, 1e9)} == {"this machine"}


@pytest.mark.parametrize("name", [name for name, claim in CLAIMS.items() if claim.binding])
def test_ranges_follow_the_scatter_over_seeds(name):
    values = np.array([row[name] for row in read_csv(ROOT / "results/reference/seeds.csv")])
    assert len(values) == 12
    assert {verdict(name, value) for value in values} == {"reproduced"}
    if name in ("ssb_max_residual_ns", "spline_max_ns", "geocentre_shapiro_ns"):
        return  # the first depends on the BLAS kernel, and the paper gives only the others' order
    low, high = CLAIMS[name].limits
    paper, reach = float(CLAIMS[name].paper.strip("≲<>~ ")), 4 * values.std(ddof=1)
    wanted = min(paper, values.mean() - reach), max(paper, values.mean() + reach)
    if name.endswith("_bases"):
        assert (low, high) == (math.floor(wanted[0]), math.ceil(wanted[1]))
    else:
        assert low == 0 and wanted[1] <= high <= 1.01 * wanted[1]


def test_counts_of_eccentricities_need_the_default_sweep():
    assert verdict("high_ecc_sin_larger", 6) == "reproduced"
    assert verdict("high_ecc_sin_larger", 6, sweep_step=0.01) == "other settings"


def failing(value):
    rows = [{"claim": n, "reproduced": value, "verdict": verdict(n, value)} for n in CLAIMS]
    return {message.split()[0] for message in failures(rows)}


def test_neither_a_timing_nor_doing_better_fails_a_run():
    assert failing(0.0) == set()
    assert verdict("sin_bases", 20) == "better"
    assert {"bt_max_ns", "cos_bases"} < failing(1e9) == failing(math.nan)
    assert not any(CLAIMS[name].timed for name in failing(1e9))


def test_cosine_against_sine():
    sizes = [(0.1, 20, 21), (0.4, 56, 55), (0.5, 78, 77), (0.6, 111, 111), (0.9, 524, 517)]
    sweep = [{"max_eccentricity": e, "sin_bases": sin, "cos_bases": cos} for e, sin, cos in sizes]
    assert cosine_against_sine(sweep) == {"low_ecc_cos_smaller": 2, "high_ecc_sin_larger": 1}


@pytest.mark.parametrize("period", [600, 3600, 36000])
def test_linear_interpolation_errs_by_an_eighth_of_the_curvature(period):
    step, asini = 2.0, 0.1
    circular_orbit = np.array([[0, 0, asini, 0, 0, period]])
    expected = step**2 / 8 * asini * (2 * np.pi / period) ** 2
    errors = linear_errors_at_own_period(step, circular_orbit)
    assert errors.max() == pytest.approx(expected, rel=0.01, abs=0)


def test_the_geocentres_shapiro_error_at_the_celestial_pole():
    """Check the error of a Shapiro delay taken at the geocentre against its closed form.

    To first order it is (2GM/c³) R·(ŝ + r̂)/(r + r·ŝ), largest in June, when r·ŝ is least. The
    site's part along the Sun's direction adds most at local midnight.
    """
    observer = paper_observer({"site": "H1", "ephemeris": "DE405", "units": "TCB"})
    gps = 1167264018 + DAY_S * np.linspace(165, 178, 600)
    radius, distance = 0.02124, 1.0163 * 499.005  # light seconds
    latitude, obliquity = np.radians([46.26, 23.44])  # the first is geocentric
    along = np.sin(latitude) * (1 - np.sin(obliquity)) + np.cos(latitude) * np.cos(obliquity)
    expected = 2 * SUN_MASS_S * radius * along / (distance * (1 - np.sin(obliquity)))
    errors = geocentre_shapiro_errors(observer, gps, np.array([[0.0, 0.0, 1.0]]))
    assert errors == pytest.approx([expected], rel=0.01, abs=0)


def test_the_even_sky_is_even():
    sky = even_sky(1000)
    assert sky.mean(axis=0) == pytest.approx(np.zeros(3), abs=1e-3)
    assert sky.T @ sky / len(sky) == pytest.approx(np.eye(3) / 3, abs=1e-3)


def test_the_blas_kernel_is_named():
    kernels = [library.get("architecture") for library in threadpool_info()]
    if not any(kernels):
        pytest.skip("this BLAS does not name its kernel")
    assert all(kernel in blas_kernel() for kernel in kernels if kernel)


def test_five_lines_differ_without_colour():
    drawn = set()
    for index in range(5):
        figure = Figure(figsize=(1, 0.3))
        lines = figure.subplots().plot(np.zeros((2, 5)), color="black", visible=False)
        dash(lines)
        lines[index].set_visible(True)
        figure.savefig(pixels := io.BytesIO(), format="raw")
        drawn.add(pixels.getvalue())
    assert len(drawn) == 5


def test_a_timing_leaves_out_time_spent_waiting():
    assert best_time(lambda: time.sleep(0.03), 2) < 0.003
    assert best_time(lambda: time.sleep(0.03), 2, WALL_CLOCK) >= 0.03


def test_a_claims_words_give_the_settings():
    own = validate_config(
        {"sweep_max_eccentricity": 0.7, "orbit_stamps": 1801, "min_period_seconds": 90}
    )
    assert "e up to 0.7" in CLAIMS["eccentric_bases"].describe(own)
    assert "2 s at periods of 1.5 min to 10 h (ns)" in CLAIMS["linear_any_period_max_ns"].describe(
        own
    )


def test_the_summary_at_the_papers_settings_says_that_the_differences_are_known(tmp_path):
    shutil.copytree(ROOT / "results/reference", tmp_path / "results")
    text = "\n".join(summary.of_a_build("The paper", tmp_path, PUBLISHED))
    assert re.search("Known differences, which docs/reproduction.md explains: .*circular_", text)
    assert "→" not in text
    assert "miss" not in text


def test_a_tolerance_below_rounding_error_is_not_blamed_on_training():
    values, settings = {"anomaly_max_residual": 2e-13}, {"binary_tolerance": 1e-30}
    assert summary.BASES[1].remedy(values, settings).endswith("raise binary_tolerance")


def test_a_latex_table_aligns_numbers_and_sets_symbols():
    lines = latex(["Step", "Time (µs)"], [["h′V & 5%", 1234.5], ["sin E", 1.5e-5]]).splitlines()
    assert lines[0] == r"\begin{tabular}{lr@{}l}"
    assert lines[4] == r"$h'V$ \& 5\% & $1{,}230$& \\"
    assert lines[5] == r"$\sin E$ & $1$&$.5\times10^{-5}$ \\"
