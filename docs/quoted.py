"""The figures that the manual quotes in its sentences, from the tables in results/reference/.

A page marks each one as <!--name-->value<!---->, and `make docs` writes the value.
"""

import re
from pathlib import Path

import numpy as np
import pandas as pd

_REFERENCE = Path(__file__).parents[1] / "results" / "reference"
_MARKED = re.compile(r"<!--(\w+)-->.*?<!---->")


def _read(name: str) -> pd.DataFrame:
    return pd.read_csv(_REFERENCE / f"{name}.csv")


def _rounded(value: float, digits: int) -> str:
    """Return a number with so many significant digits, with commas and without an exponent."""
    return f"{float(f'{value:.{digits}g}'):,.10f}".rstrip("0").rstrip(".")


def _claims() -> dict[str, object]:
    ours, seeds = _read("claims").set_index("claim").reproduced, _read("seeds")
    figures: dict[str, object] = {name: _rounded(value, 3) for name, value in ours.items()}
    for name in seeds.columns.intersection(ours.index):
        figures[f"least_{name}"] = _rounded(seeds[name].min(), 3)
        figures[f"most_{name}"] = _rounded(seeds[name].max(), 3)
    for name in ("linear_max", "linear_rescaled_max", "linear_any_period_max"):
        figures[f"{name}_ms"] = _rounded(ours[f"{name}_ns"] / 1e6, 2)
    return figures | {"seeds_as_in_paper": sum(seeds.low_ecc_cos_smaller == 0)}


def _bases() -> dict[str, object]:
    rows = _read("binary_enrichment")
    low, last = rows.query("max_eccentricity <= 0.55"), rows.query("function == 'sin'").iloc[-1]
    failing = rows.query("enriched_percent_failing > 0").max_eccentricity.min()
    three_vectors = _read("ssb_tolerance").query("vectors == 3")
    return {
        "three_vector_error": _rounded(three_vectors.error_reached.max(), 1),
        "low_ecc_excess": np.ceil(10 * (low.error / low.tolerance).max()) / 10,
        "mended_ecc": rows[rows.max_eccentricity < failing].max_eccentricity.max(),
        "percent_failing": round(last.percent_failing),
        "worst_error": f"{last.error:.0e}".replace("-0", "-"),
        "plain_vectors": last.vectors,
        "enriched_vectors": last.enriched_vectors,
        "percent_still_failing": round(last.enriched_percent_failing),
    }


def _speeds() -> dict[str, object]:
    gains, outlier = _read("speedups").iloc[0], _read("pyfstat_outlier").iloc[0]
    ratios = _read("benchmark_targets").set_index("comparison").speedup
    repeated = ratios.filter(regex="^Par file.*`timing.delay`, over LALSuite")
    one_off = ratios.filter(regex="^Par file.*`source.delays`, over LALSuite")
    spline_share = 1 - gains.binary_reduced_seconds / gains.binary_splined_seconds
    speeds = {
        "basis_speedup": gains.basis_speedup,
        "kept_track_speedup": gains.kept_track_speedup,
        "spline_percent": 100 * spline_share,
        "least_repeated": repeated.min(),
        "most_repeated": repeated.max(),
        "least_one_off": one_off.min(),
        "most_one_off": one_off.max(),
        "photons": ratios.filter(like="photonphase").iloc[0],
        "outlier_stock_s": outlier.stock_s,
        "outlier_s": outlier.baryrom_s,
        "small_search": _read("pyfstat_stages").speedup.iloc[-1],
    }
    return {name: _rounded(value, 2) for name, value in speeds.items()}


def with_current_figures(page: str) -> str:
    """Return the text of a page, with each marked figure as the reference tables have it."""
    figures = _claims() | _bases() | _speeds()
    return _MARKED.sub(lambda mark: f"<!--{mark[1]}-->{figures[mark[1]]}<!---->", page)
