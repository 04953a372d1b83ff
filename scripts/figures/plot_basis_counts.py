"""Fig. 5: basis size against the largest eccentricity."""

from common.job import Job, run
from common.plotting import ANOMALY_LOOKS, ANOMALY_MARKERS, COLUMN, new_figure, typeset
from common.tables import read_csv


def main(job: Job) -> None:
    rows = read_csv(job.input.counts)
    ecc = [row["max_eccentricity"] for row in rows]
    with new_figure(job, COLUMN, 2.7) as figure:
        axes = figure.subplots()
        for name, look in ANOMALY_LOOKS.items():
            sizes = [row[f"{name}_bases"] for row in rows]
            axes.plot(ecc, sizes, marker=ANOMALY_MARKERS[name], fillstyle="none", ms=4.5, **look)
        axes.set(xlabel="Largest eccentricity", ylabel="Basis vectors", yscale="log", xmargin=0.03)
        axes.grid(linewidth=0.3)
        axes.legend(loc="lower right", title=f"Tolerance {typeset(rows[0]['tolerance'])}")


if __name__ == "__main__":
    run(main)
