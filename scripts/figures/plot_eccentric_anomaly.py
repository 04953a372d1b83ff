"""Fig. 2: sin E and cos E over one orbit."""

from common.dashes import dash, dashed_legend
from common.job import Job, run
from common.plotting import COLUMN, new_figure


def main(job: Job) -> None:
    anomalies = job.load(job.input.anomalies, "anomalies")
    with new_figure(job, COLUMN, 3.7) as figure:
        panels = figure.subplots(2, sharex=True)
        for axes, name in zip(panels, ("sin", "cos"), strict=True):
            lines = axes.plot(anomalies["turns"], anomalies[name].T)
            dash(lines)
            axes.set_ylabel(rf"$\{name}\,E$")
        panels[1].set_xlabel(r"Time from periastron, $(t_b - T_0)/P_b$ (orbits)")
        labels = [f"{ecc:g}" for ecc in anomalies["ecc"]]
        dashed_legend(figure, lines, labels, "Eccentricity")


if __name__ == "__main__":
    run(main)
