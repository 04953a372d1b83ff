"""Fig. 4: the first five vectors for sin E and for cos E."""

from common.dashes import dash, dashed_legend
from common.job import Job, run
from common.plotting import COLUMN, new_figure


def main(job: Job) -> None:
    with new_figure(job, COLUMN, 3.9) as figure:
        panels = figure.subplots(2, sharex=True)
        for axes, name in zip(panels, ("sin", "cos"), strict=True):
            basis = job.load_basis(job.input[name])
            dash(axes.plot(basis.times / basis.times[-1], basis.vectors[:5].T))
            axes.set_ylabel(rf"Basis for $\{name}\,E$ (of {basis.size})")
        panels[1].set_xlabel(r"Time, $t/P_b$ (orbits)")
        lines = max((axes.lines for axes in panels), key=len)
        labels = [rf"$e_{index + 1}$" for index in range(len(lines))]
        title = f"Eccentricities up to {job.settings['max_eccentricity']:g}"
        dashed_legend(figure, lines, labels, title)


if __name__ == "__main__":
    run(main)
