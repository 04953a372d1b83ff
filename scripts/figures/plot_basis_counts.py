"""Fig. 5: basis size against the largest eccentricity."""

from common.job import Job, run
from common.plotting import COLUMN, new_figure
from common.tables import read_csv


def main(job: Job) -> None:
    rows = read_csv(job.input.counts)
    ecc = [row["max_eccentricity"] for row in rows]
    with new_figure(job, COLUMN, 2.7) as figure:
        axes = figure.subplots()
        for name, form in (("sin", "o-"), ("cos", "x--")):
            axes.plot(ecc, [row[f"{name}_bases"] for row in rows], form, label=rf"$\{name}\,E$")
        axes.set(xlabel="Largest eccentricity", ylabel="Basis vectors", yscale="log", xmargin=0.03)
        axes.grid(linewidth=0.3)
        axes.legend(loc="lower right", title=f"Tolerance {rows[0]['tolerance']:g}")


if __name__ == "__main__":
    run(main)
