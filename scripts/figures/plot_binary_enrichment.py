"""The error that the sweep's bases really reach, and the size that they really need."""

from common.job import Job, run
from common.plotting import PAGE, new_figure
from common.tables import read_csv

PANELS = {
    "error": ("Largest error on new orbits", "log"),
    "percent_failing": ("New orbits above tolerance (%)", "linear"),
    "vectors": ("Basis vectors", "linear"),
}


def main(job: Job) -> None:
    rows = read_csv(job.input.enrichment)
    rows = [row for row in rows if row["max_eccentricity"]] or rows  # a circle's error is rounding
    with new_figure(job, PAGE, 2.7) as figure:
        panels = figure.subplots(1, len(PANELS))
        for axes, (column, (label, scale)) in zip(panels, PANELS.items(), strict=True):
            for prefix, stage, colour in (
                ("", "as in Fig. 5", "C1"),
                ("enriched_", "enriched", "C0"),
            ):
                for name, form in (("sin", "o-"), ("cos", "x--")):
                    own = [row for row in rows if row["function"] == name]
                    x, y = (
                        [row[key] for row in own] for key in ("max_eccentricity", prefix + column)
                    )
                    axes.plot(x, y, form, color=colour, label=rf"$\{name}\,E$, {stage}")
            axes.set(xlabel="Largest eccentricity", ylabel=label, yscale=scale, xmargin=0.03)
            axes.grid(linewidth=0.3)
        panels[0].axhline(rows[0]["tolerance"], color="0.3", linestyle=":", label="Tolerance")
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)


if __name__ == "__main__":
    run(main)
