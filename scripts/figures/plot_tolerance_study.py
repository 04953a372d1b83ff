"""Basis size and the error really reached, against tolerance."""

from matplotlib.ticker import MaxNLocator

from common.job import Job, run
from common.plotting import ANOMALY_LOOKS, ANOMALY_MARKERS, PAGE, new_figure
from common.tables import read_csv

PANELS = {"ssb": ("Solar system", " (s)"), "binary": ("Binary", "")}
LINES = {"ssb": {"label": r"$\Delta_R + \Delta_E$", "color": "C2", "marker": "o"}} | {
    name: look | {"marker": ANOMALY_MARKERS[name]} for name, look in ANOMALY_LOOKS.items()
}


def main(job: Job) -> None:
    with new_figure(job, PAGE, 4.6) as figure:
        panels = figure.subplots(2, 2, sharex=True, height_ratios=[2, 3]).T
        for (sizes, errors), (name, (title, unit)) in zip(panels, PANELS.items(), strict=True):
            rows = read_csv(job.input[name])
            for model in dict.fromkeys(row["model"] for row in rows):
                tolerance, vectors, tested, reached = (
                    [row[column] for row in rows if row["model"] == model]
                    for column in ("tolerance", "vectors", "error_tested", "error_reached")
                )
                look = LINES[model]
                sizes.plot(tolerance, vectors, **look)
                errors.plot(tolerance, reached, **look | {"label": f"Reached, {look['label']}"})
            if name == "ssb":
                errors.plot(tolerance, tested, "+", color="k", label="Tested by the stopping rule")
            errors.plot(tolerance, tolerance, ":", color="0.4", label="The tolerance")
            sizes.set(title=title, ylabel="Basis vectors", xscale="log", xmargin=0.03)
            sizes.yaxis.set_major_locator(MaxNLocator(integer=True, nbins=6))
            errors.set(xlabel=f"Tolerance{unit}", ylabel=f"Largest error{unit}", yscale="log")
            errors.legend(loc="upper left", borderaxespad=0.2)
            errors.set_ylim(top=1e4 * max(tolerance))


if __name__ == "__main__":
    run(main)
