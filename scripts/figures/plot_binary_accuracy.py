"""Fig. 8: the largest residuals of random binary systems."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats
from common.claims import period_range
from common.job import Job, run
from common.plotting import ANOMALY_LOOKS, COLUMN, new_figure

BINS_A_DECADE = 10


def draw_histograms(
    axes: Any, errors: Mapping[str, Floats], factor: float, looks: Mapping[str, dict[str, Any]]
) -> None:
    """Draw a histogram of each kind of error named in `looks`, in units of 1 / `factor`."""
    values = {name: factor * np.maximum(errors[name], 1e-18) for name in looks}
    # The bins are on a fixed grid, which rounding cannot move.
    steps = BINS_A_DECADE * np.log10(np.concatenate(list(values.values())))
    edges = np.arange(np.floor(steps.min()) - 1, np.ceil(steps.max()) + 2)
    bins = (10 ** (edges / BINS_A_DECADE)).tolist()
    for name, look in looks.items():
        axes.hist(values[name], bins, **{"histtype": "step", **look})
    axes.set(xscale="log", yscale="log", ylabel=f"Systems (of {errors['sin'].size:,})")


def main(job: Job) -> None:
    errors = job.load(job.input.accuracy, "binary residuals")
    rescaled = rf"splined, $P_b$ = {period_range(job.settings)}"
    # The three all but coincide, so each is thinner than the one beneath it.
    delay_looks: dict[str, dict[str, Any]] = {
        "delay": {"label": "At the timestamps", "color": "0.85", "histtype": "stepfilled"},
        "spline": {"label": "Splined to half steps", "color": "C2", "linewidth": 2},
        "rescaled": {"label": f"Rescaled and {rescaled}", "color": "k", "linewidth": 0.6},
    }
    with new_figure(job, COLUMN, 4.6) as figure:
        top, bottom = figure.subplots(2)
        draw_histograms(top, errors, 1, ANOMALY_LOOKS)
        top.axvline(job.settings["binary_tolerance"], color="0.3", ls=":", label="Tolerance")
        top.set(xlabel=r"Largest residual of $\sin\,E$ or $\cos\,E$", xmargin=0.04)
        top.legend(loc="lower center", bbox_to_anchor=(0.5, 0.97), ncols=3)
        draw_histograms(bottom, errors, 1e9, delay_looks)
        bottom.set_xlabel(r"Largest residual of $\Delta_B$ (ns)")
        bottom.legend(loc="lower center", bbox_to_anchor=(0.5, 0.97), labelspacing=0.2)


if __name__ == "__main__":
    run(main)
