"""Each result that docs/reproduction.md quotes is that of the committed tables."""

import numpy as np
import pandas as pd

from baryrom.rom import greedy
from common.claims import CLAIMS
from papers import ROOT
from ssb.trace_delays import SKY_POSITIONS


def reference(name):
    return pd.read_csv(ROOT / "results/reference" / name)


def timings(read):
    gains = read("speedups.csv").iloc[0]
    spline_percent = 100 * (1 - gains.binary_reduced_seconds / gains.binary_splined_seconds)
    yield f"takes {gains.basis_speedup:.1f} times as long as the paper's method"
    yield f"is itself {gains.kept_track_speedup:.0f} times as fast as LALSuite"
    yield f"spline takes {spline_percent:.0f}% of the binary's time"


def claims_and_seeds(read):
    ours, seeds = read("claims.csv").set_index("claim").reproduced, read("seeds.csv")
    for name in (
        *("sin_bases", "cos_bases", "eccentric_bases", "spline_percent_above_10ns"),
        *("bt_percent_above_100ns", "bt_max_ns"),
    ):
        values = " | ".join(f"{x:.3g}" for x in (ours[name], seeds[name].min(), seeds[name].max()))
        yield f"| `{name}` | {CLAIMS[name].paper} | {values} |"
    yield f"scans the seeds {seeds.seed.min()} to {seeds.seed.max()}"
    yield f"our {ours.cos_bases:.0f} vectors for cos E"
    yield f"for only {sum(seeds.low_ecc_cos_smaller == 0)} of {len(seeds)} seeds"
    yield f"For each of {SKY_POSITIONS:,} evenly spread"
    yield f"`geocentre_shapiro_ns`, is {ours.geocentre_shapiro_ns:.1f} ns"
    yield f"grazes the Sun, is {ours.geocentre_shapiro_max_ns:.0f} ns"
    linear = ours[["linear_max_ns", "linear_rescaled_max_ns", "linear_any_period_max_ns"]] / 1e6
    yield f"| 1 hour | 1 s | {linear.iloc[0]:.2g} |"
    yield f"of the period | {linear.iloc[1]:.2g} |"
    yield f"10 hours | 1 s | {linear.iloc[2]:.2g} |"
    yield f"comes within a factor of {int(np.maximum(linear, 1 / linear).min())}"


def bases(read):
    three = read("ssb_tolerance.csv").query("vectors == 3").error_reached.max()
    yield f"With three vectors the solar-system error is about {three:.1g} s"
    yield f"a residual below {greedy._ROUNDING / np.finfo(float).eps:.0f} √m rounding errors"
    rows = read("binary_enrichment.csv")
    low = rows.query("max_eccentricity <= 0.55")
    most = np.ceil(10 * (low.error / low.tolerance).max()) / 10
    yield f"Up to e = 0.55 that nearly holds: no error on 2,000 new orbits is above {most} times"
    failing = rows.query("enriched_percent_failing > 0").max_eccentricity.min()
    mended = rows[rows.max_eccentricity < failing].max_eccentricity.max()
    yield f"Up to e = {mended} the last round finds no failure"
    last = rows.query("function == 'sin'").iloc[-1]
    worst = f"{last.error:.0e}".replace("-0", "-")
    yield f"{last.percent_failing:.0f}% of new orbits miss the tolerance of 1e-8"
    yield f"the worst by {worst}"
    yield f"grows from {last.vectors} vectors to {last.enriched_vectors}"
    yield f"and {last.enriched_percent_failing:.0f}% of new orbits still fail"


def test_the_page_quotes_the_tables():
    page = " ".join((ROOT / "docs/reproduction.md").read_text().split())
    phrases = [*timings(reference), *claims_and_seeds(reference), *bases(reference)]
    assert not [phrase for phrase in phrases if phrase not in page]


def test_the_page_explains_each_claim_that_may_differ():
    page = (ROOT / "docs/reproduction.md").read_text()
    table = page.partition("Why it differs, or may")[2].partition("##")[0]
    for name, claim in CLAIMS.items():
        assert (f"`{name}`" in table) == (not claim.binding and not claim.timed), name
