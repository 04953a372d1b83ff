"""Fig. 8: the largest residuals of random binary systems."""

from typing import Any

import numpy as np

from common.job import Job, run
from common.plotting import COLUMN, new_figure

BINS_A_DECADE = 10


def duration(seconds: float) -> str:
    return f"{seconds / 3600:.3g} h" if seconds >= 3600 else f"{seconds / 60:.3g} min"


def main(job: Job) -> None:
    errors = job.load(job.input.accuracy, "binary residuals")
    periods = " to ".join(duration(job.settings[f"{end}_period_seconds"]) for end in ("min", "max"))
    looks: dict[str, dict[str, Any]] = {
        "sin": {"label": r"$\sin\,E$", "color": "C1"},
        "cos": {"label": r"$\cos\,E$", "color": "C1", "linestyle": "--"},
        "delay": {"label": r"$\Delta_B$", "color": "0.8", "histtype": "stepfilled"},
        "spline": {"label": r"$\Delta_B$, splined to half steps", "color": "C0"},
        "rescaled": {"label": rf"$\Delta_B$, splined, $P_b$ = {periods}", "color": "k"},
    }
    values = {name: 1e9 * np.maximum(errors[name], 1e-18) for name in looks}
    everything = np.concatenate(list(values.values()))
    steps = BINS_A_DECADE * np.log10(everything)  # on a fixed grid, which rounding cannot move
    edges = np.arange(np.floor(steps.min()) - 1, np.ceil(steps.max()) + 2)
    bins = (10 ** (edges / BINS_A_DECADE)).tolist()
    with new_figure(job, COLUMN, 3.3) as figure:
        axes = figure.subplots()
        for name, look in looks.items():
            axes.hist(values[name], bins, **{"histtype": "step", **look})
        axes.set(xscale="log", yscale="log", ylabel=f"Systems (of {errors['sin'].size:,})")
        axes.set_xlabel(r"Largest residual (ns; $10^{-9}$ for $\sin\,E$ and $\cos\,E$)")
        figure.legend(loc="outside upper center", ncols=2)


if __name__ == "__main__":
    run(main)
