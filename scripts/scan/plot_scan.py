"""A panel for each claim or measure that changes over a scan, against a setting that changes it."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullFormatter

from common.claims import CLAIMS, MAIN_CLAIMS
from common.job import Job, run
from common.plotting import COLUMN, PAGE, new_figure
from common.records import read_rows
from common.tables import Row, number_or_text

MOST_ACROSS = 3
MARKERS = "osD^vPX*"  # one more than there are colours, so that no pair comes twice in a scan
LEAST_CHANGE = 1e-3  # of a claim's size. A smaller change would only magnify rounding error.


def groups(rows: Iterable[Row], keys: Sequence[str]) -> dict[tuple[str, ...], list[Row]]:
    """Group rows by their values in the columns `keys`."""
    found: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        found.setdefault(tuple(row[key] for key in keys), []).append(row)
    return found


def numbers(rows: Iterable[Row], column: str) -> list[float]:
    """Return a column's values, with NaN, which leaves a gap, for any that is not a number."""
    values = (number_or_text(row[column]) for row in rows)
    return [math.nan if isinstance(value, str) else value for value in values]


def causes(rows: Sequence[Row], scanned: Sequence[str], column: str) -> list[str]:
    """Return the settings that change a column while the others are held, most values first."""

    def varies(line: Sequence[Row]) -> bool:
        values = [value for value in numbers(line, column) if not math.isnan(value)] or [0.0]
        least = LEAST_CHANGE * max(map(abs, values)) if column in CLAIMS else 0
        return max(values) - min(values) > least

    found = [
        key
        for key in scanned
        if any(map(varies, groups(rows, [other for other in scanned if other != key]).values()))
    ]
    return sorted(found, key=lambda key: -len(groups(rows, [key])))


def plain(text: str, width: int) -> str:
    """Wrap a label, and keep Matplotlib from reading any of it as mathematics."""
    return textwrap.fill(text, width).replace("$", r"\$")


def set_scale(axis: Any, values: Sequence[float]) -> None:
    """Make an axis logarithmic if its values span decades, or else give counts whole ticks."""
    values = [value for value in values if not math.isnan(value)]
    if 0 < 30 * min(values) < max(values):
        axis.axes.set(**{f"{axis.axis_name}scale": "log"})
        axis.set_minor_formatter(NullFormatter())
    elif all(value.is_integer() for value in values):
        axis.set_major_locator(MaxNLocator(4, integer=True))


def draw(
    axes: Axes,
    rows: Sequence[Row],
    column: str,
    keys: Sequence[str],
    looks: dict[str, Any],
    titles: Mapping[str, str],
) -> None:
    """Plot a column against the first of `keys`, with a line for each combination of the rest.

    `looks` has the colour and marker of each line so far, by its label, and gains any new ones.
    """
    setting, *others = keys
    # A seed is a name, and no quantity.
    is_ordered = setting != "seed" and not any(map(math.isnan, numbers(rows, setting)))
    for values, group in groups(rows, others).items():
        line = [same[0] for same in groups(group, [setting]).values()]
        label = "; ".join(
            f"{titles[key]}: {value.removesuffix('.0')}"
            for key, value in zip(others, values, strict=True)
        )
        look: dict[str, Any] = {"color": "k", "marker": "o"}
        if label:
            new = {"color": f"C{len(looks) % 7}", "marker": MARKERS[len(looks) % len(MARKERS)]}
            look = looks.setdefault(label, new)
        x = numbers(line, setting) if is_ordered else [plain(row[setting], 20) for row in line]
        axes.plot(x, numbers(line, column), linestyle="-" * is_ordered, fillstyle="none", **look)
    words = CLAIMS[column].meaning if column in CLAIMS else column.replace("_", " ")
    axes.set_xmargin(0.08)
    axes.set_xlabel(plain(titles[setting], 36), fontsize=8)
    axes.set_ylabel(plain(words, 28), fontsize=8)
    set_scale(axes.yaxis, numbers(rows, column))
    if is_ordered:
        set_scale(axes.xaxis, numbers(rows, setting))
    elif len("".join({row[setting] for row in rows})) > 20:
        axes.tick_params("x", rotation=90)


def main(job: Job) -> None:
    rows, scanned = read_rows(Path(job.input.scan)), job.settings["scanned"]
    measures = [name for name in rows[0] if name not in CLAIMS and name not in scanned]
    columns = [name for name in [*MAIN_CLAIMS, *measures, *CLAIMS] if name in rows[0]]
    panels = {name: keys for name in columns if (keys := causes(rows, scanned, name))}

    columns_across = 2 if len(panels) == 4 else min(max(len(panels), 1), MOST_ACROSS)
    height, looks = math.ceil(len(panels) / columns_across), dict[str, Any]()
    width = PAGE if len(panels) > 1 else COLUMN
    with new_figure(job, width, 0.3 + 2.0 * height) as figure:
        for place, (column, keys) in enumerate(panels.items(), start=1):
            axes = figure.add_subplot(height, columns_across, place)
            draw(axes, rows, column, keys, looks, job.settings["titles"])
        if not panels:
            note = "No claim changes over this scan." if rows[1:] else "The scan has one point."
            figure.text(0.5, 0.5, note, ha="center")
        if looks:
            handles = [Line2D([], [], fillstyle="none", **look) for look in looks.values()]
            room = int(16 * width)  # characters across the figure
            across = max(1, room // (8 + max(map(len, looks))))
            labels = [plain(label, room - 8) for label in looks]
            figure.legend(handles, labels, loc="outside upper center", ncols=across)
            figure.set_figheight(figure.get_figheight() + 0.2 * math.ceil(len(looks) / across))


if __name__ == "__main__":
    run(main)
