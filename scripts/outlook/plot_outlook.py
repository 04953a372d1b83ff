"""The paper's method, and the library, for observers in space."""

import numpy as np

from common.job import Job, run
from common.plotting import PAGE, new_figure

OBSERVERS = {"ground": ("H1", "o"), "low_orbit": ("Low orbit", "s"), "lisa": ("LISA", "^")}
METHODS = ("Explicit,\ntrack kept", "Paper's\nmethod", "Library")


def main(job: Job) -> None:
    arrays = job.load(job.input.outlook, "outlook")
    with new_figure(job, PAGE, 2.7) as figure:
        sizes, errors, costs = figure.subplots(1, 3, width_ratios=[4, 3, 4])
        for index, (name, (label, marker)) in enumerate(OBSERVERS.items()):
            look, shift = {"marker": marker, "markersize": 4.5}, 0.15 * (index - 1)
            history = arrays[f"{name}_history"]
            label = f"{label}: {history.size} vectors"
            sizes.plot(1 + np.arange(history.size), 1e9 * history, label=label, **look)
            errors.plot(np.arange(2) + shift, 1e9 * arrays[f"{name}_errors"], ls="", **look)
            costs.plot(np.arange(3) + shift, 1e9 * arrays[f"{name}_sample_seconds"], ls="", **look)
        sizes.set(xlabel="Basis vectors", ylabel="Largest training error (ns)", xticks=[1, 2, 3, 4])
        errors.set(ylabel="Largest error reached (ns)", xticks=range(2), xticklabels=METHODS[1:])
        costs.set(ylabel="Cost (ns a sample)", xticks=range(3), xticklabels=METHODS)
        for axes, scale in ((sizes, "log"), (errors, "log"), (costs, "linear")):
            axes.set(yscale=scale, xmargin=0.15)
            axes.grid(axis="y", linewidth=0.3)
        costs.set_ylim(bottom=0)
        title = "{outlook_years:g} years, every {outlook_step_seconds:g} s".format(**job.settings)
        figure.legend(loc="outside upper center", ncols=3, title=title)


if __name__ == "__main__":
    run(main)
