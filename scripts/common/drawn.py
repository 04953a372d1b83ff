"""What a figure draws, as a table that its PNG file carries.

`make check` compares the table where pixels cannot be compared: in figures of rounding error, and
of timings.
"""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

from baryrom.core.arrays import Floats

KEYWORD = "Description"
_HEADER = ["what", "points", "size of x", "size of y", "least y", "most y"]
_STRETCHES = 12  # into which a curve is cut, so that its order counts


def _curves(axes: Any) -> Iterator[tuple[str, Floats]]:
    """Yield a name and rows (x, y) for each line, all bars and steps, and each set of cells."""
    for line in filter(lambda line: line.get_visible(), axes.lines):
        look = line.get_color(), line.get_linestyle(), line.get_marker(), line.get_alpha()
        yield f"line {look}", np.asarray(line.get_xydata(), float)
    if corners := [p.get_patch_transform().transform(p.get_path().vertices) for p in axes.patches]:
        yield "bars", np.vstack(corners)
    for cells in axes.collections:
        if (colours := cells.get_array()) is not None and colours.ndim == 1:
            yield "cells", np.column_stack([np.asarray(cells.get_offsets())[:, 0], colours])


def _measures(points: Floats) -> list[str]:
    values = *np.abs(points).mean(axis=0), points[:, 1].min(), points[:, 1].max()
    return [str(len(points)), *(f"{value:.6g}" for value in values)]


def _rows_of(axes: Any, title: str) -> Iterator[list[str]]:
    panel = " / ".join(filter(None, [title, axes.get_ylabel(), axes.get_xlabel()]))
    words = [axes.get_xscale(), axes.get_yscale()]
    words += [re.sub(r"[\d.]+(e[+-]\d+)?", "N", text.get_text()) for text in axes.texts]
    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(axis.get_major_locator(), FixedLocator):
            words += [label.get_text() for label in axis.get_ticklabels()]
    yield [f"{panel}: labelled {' | '.join(words)}"]
    yield [f"{panel}: limits", *_measures(np.column_stack([axes.get_xlim(), axes.get_ylim()]))]
    for name, points in _curves(axes):
        if len(points):
            yield [f"{panel}: {name} as a whole", *_measures(points)]
            for stretch in np.array_split(points, min(_STRETCHES, len(points))):
                yield [f"{panel}: {name} in part", *_measures(stretch)]


def summary(figure: Figure) -> str:
    """Return CSV text that sums up a figure: its labels, and each panel's limits and curves."""
    panels: dict[Any, str] = {  # an inset goes by the title of the panel that it is in
        each: axes.get_title() for axes in figure.axes for each in (axes, *axes.child_axes)
    }
    legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in panels))]
    texts = [*figure.texts, *(text for legend in legends for text in legend.get_texts())]
    texts += [legend.get_title() for legend in legends]
    rows = [_HEADER, *([f"text: {text.get_text()}"] for text in texts)]
    rows += [row for axes, title in panels.items() for row in _rows_of(axes, title)]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [" ".join(cell.split()) for cell in row] for row in rows
    )
    return text.getvalue()
