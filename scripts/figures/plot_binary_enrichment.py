"""The error that the sweep's bases really reach, and the size that they really need."""

from typing import Any

from common.job import Job, run
from common.plotting import ANOMALY_LOOKS, PAGE, new_figure
from common.tables import read_csv

PANELS = {
    "error": ("Largest error on new orbits", "log"),
    "percent_failing": ("New orbits above tolerance (%)", "linear"),
    "vectors": ("Basis vectors", "linear"),
}
STAGES: dict[str, tuple[str, dict[str, Any]]] = {  # by the prefix of their columns
    "": ("as in Fig. 5", {"marker": "o", "markerfacecolor": "white", "linewidth": 0.6}),
    "enriched_": ("enriched", {"marker": "s", "markersize": 2.5}),
}


def main(job: Job) -> None:
    rows = read_csv(job.input.enrichment)
    rows = [row for row in rows if row["max_eccentricity"]] or rows  # a circle's error is rounding
    with new_figure(job, PAGE, 2.7) as figure:
        panels = figure.subplots(1, len(PANELS))
        for axes, (column, (label, scale)) in zip(panels, PANELS.items(), strict=True):
            for prefix, (stage, style) in STAGES.items():
                for name, look in ANOMALY_LOOKS.items():
                    own = [row for row in rows if row["function"] == name]
                    x = [row["max_eccentricity"] for row in own]
                    y = [row[prefix + column] for row in own]
                    axes.plot(x, y, **look | style | {"label": f"{look['label']}, {stage}"})
            axes.set(xlabel="Largest eccentricity", ylabel=label, yscale=scale, xmargin=0.03)
            axes.grid(linewidth=0.3)
        panels[0].axhline(rows[0]["tolerance"], color="0.3", linestyle=":", label="Tolerance")
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)


if __name__ == "__main__":
    run(main)
