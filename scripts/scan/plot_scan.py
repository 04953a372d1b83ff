"""Each claim that changes over a scan, against the setting that has the most values."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from common.job import Job, run
from common.plotting import PAGE, new_figure
from common.tables import Row, read_csv

COLUMNS = 4
MARKERS = "osD^vPX*"  # one more than there are colours, so that no pair comes twice in a scan


def values(rows: Sequence[Row], column: str) -> list[Any]:
    return [row[column] for row in rows]


def spans_decades(numbers: Sequence[Any]) -> bool:
    if any(isinstance(number, str) for number in numbers):
        return False
    return bool(0 < 30 * min(numbers) < max(numbers))


def label(row: Row, keys: Sequence[str]) -> str:
    return ", ".join(
        f"{key} = {row[key]}" if isinstance(row[key], str) else f"{key} = {row[key]:.12g}"
        for key in keys
    )


def draw(axes: Axes, lines: dict[str, list[Row]], setting: str, claim: str) -> None:
    rows = [row for line in lines.values() for row in line]
    is_ordered = not isinstance(rows[0][setting], str)
    for line, marker in zip(lines.values(), itertools.cycle(MARKERS)):
        style = marker + "-" * is_ordered
        axes.plot(values(line, setting), values(line, claim), style, fillstyle="none")
    axes.set(xlabel=setting, xmargin=0.08)
    axes.set_ylabel(claim, fontsize=8)
    if not is_ordered and len("".join(set(values(rows, setting)))) > 12:
        axes.tick_params("x", rotation=90)
    for axis, column in ((axes.xaxis, setting), (axes.yaxis, claim)):
        numbers = values(rows, column)
        if spans_decades(numbers):
            axes.set(**{f"{axis.axis_name}scale": "log"})
        elif all(isinstance(number, float) and number.is_integer() for number in numbers):
            axis.set_major_locator(MaxNLocator(4, integer=True))


def main(job: Job) -> None:
    rows, scanned = read_csv(job.input.scan), job.settings["scanned"]
    if "seed" in scanned:  # which is a name, and no quantity
        rows = [row | {"seed": f"{row['seed']:.0f}"} for row in rows]
    setting = max(scanned, key=lambda key: len(set(values(rows, key))))
    others = [key for key in scanned if key != setting]
    lines: dict[str, list[Row]] = {}
    for row in rows:
        lines.setdefault(label(row, others), []).append(row)
    claims = [name for name in rows[0] if name not in scanned and len(set(values(rows, name))) > 1]

    height = math.ceil(len(claims) / COLUMNS)
    legend_columns = 3 if len(others) == 1 else 1
    legend_height = 0.2 * math.ceil(len(lines) / legend_columns)
    with new_figure(job, PAGE, 0.3 + 1.8 * height + legend_height) as figure:
        for place, claim in enumerate(claims, start=1):
            draw(figure.add_subplot(height, COLUMNS, place), lines, setting, claim)
        if not claims:
            note = (
                "Every claim is the same at all points." if rows[1:] else "The scan has one point."
            )
            figure.text(0.5, 0.5, note, ha="center")
        elif others:
            handles = figure.axes[0].get_lines()
            figure.legend(handles, list(lines), loc="outside upper center", ncols=legend_columns)


if __name__ == "__main__":
    run(main)
