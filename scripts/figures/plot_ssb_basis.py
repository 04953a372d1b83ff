"""Fig. 3: the orthonormal vectors of the solar-system basis, and their nodes."""

import math

from common.job import Job, run
from common.plotting import PAGE, days, days_label, new_figure, observer_label, typeset


def main(job: Job) -> None:
    basis = job.load_basis(job.input.basis)
    time, columns = days(job, basis.times), min(basis.size, 2 if basis.size <= 4 else 3)
    rows = math.ceil(basis.size / columns)
    with new_figure(job, PAGE, 0.6 + 1.6 * rows) as figure:
        for index, vector in enumerate(basis.vectors):
            axes = figure.add_subplot(rows, columns, index + 1)
            axes.plot(time, 1e3 * vector, linewidth=0.6)
            at_nodes = time[basis.nodes], 1e3 * vector[basis.nodes]
            nodes = axes.plot(*at_nodes, "o", color="C1", mec="k", mew=0.5, ms=5, clip_on=False)
            axes.set_ylabel(rf"$e_{{{index + 1}}} \times 10^3$")
            if index >= basis.size - columns:
                axes.set_xlabel(days_label(job))
        label = (
            f"Interpolation nodes ({observer_label(job)}; tolerance {typeset(basis.tolerance)} s)"
        )
        figure.legend(nodes, [label], loc="outside upper center")


if __name__ == "__main__":
    run(main)
