"""Each named run beside the paper."""

import textwrap

from common.job import Job, run
from common.plotting import PAGE, new_figure
from common.tables import read_csv

# Each panel's label and scale, and its columns for the solar system and for the binary.
PANELS = (
    ("Basis vectors", "linear", "ssb_bases", "sin_bases"),
    ("Largest delay error (ns)", "log", "ssb_max_residual_ns", "bt_max_ns"),
    ("Speed-up over LALSuite", "linear", "ssb_speedup", "binary_speedup"),
)


def main(job: Job) -> None:
    rows = read_csv(job.input.runs)
    changes = [textwrap.fill(textwrap.shorten(row["changed"], 80), 40) for row in rows]
    labels = [f"{row['run']}\n{text}".strip() for row, text in zip(rows, changes, strict=True)]
    with new_figure(job, PAGE, 1.0 + 0.5 * len(rows)) as figure:
        panels = figure.subplots(1, len(PANELS), sharey=True)
        for axes, (label, scale, *columns) in zip(panels, PANELS, strict=True):
            for column, form in zip(columns, "os", strict=True):
                axes.plot([row[column] for row in rows], range(len(rows)), form, markersize=5)
            axes.set(xlabel=label, xscale=scale, xmargin=0.1, ylim=(len(rows) - 0.5, -0.5))
            axes.set_yticks(range(len(rows)), labels, parse_math=False)
            axes.grid(linewidth=0.3)
            if scale == "linear":
                axes.set_xlim(left=0)
        figure.legend(["Solar system", "Binary"], loc="outside upper right", ncols=2)


if __name__ == "__main__":
    run(main)
