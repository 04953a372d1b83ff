"""What a figure draws, as a table that its PNG file carries.

`make check` compares it where pixels cannot be: in figures of rounding error, and of timings.
"""

import csv
import io
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from baryrom.core.arrays import Floats

KEYWORD = "Description"


def _points(axes: Axes) -> Iterator[tuple[str, Floats]]:
    """Rows (x, y): of each line, of all the bars and steps, and of each set of coloured cells."""
    for line in axes.lines:
        yield f"line {line.get_label()}", np.asarray(line.get_xydata())
    if corners := [p.get_patch_transform().transform(p.get_path().vertices) for p in axes.patches]:
        yield "bars", np.vstack(corners)
    for cells in axes.collections:
        if (colours := cells.get_array()) is not None and colours.ndim == 1:
            yield "cells", np.column_stack([np.asarray(cells.get_offsets())[:, 0], colours])


def summary(figure: Figure) -> str:
    """CSV, with a row for each label, and for each set of points with the mean of their sizes."""
    panels: dict[Any, str] = {  # an inset goes by the title of the panel that it is in
        each: axes.get_title() for axes in figure.axes for each in (axes, *axes.child_axes)
    }
    legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in panels))]
    texts = [*figure.texts, *(text for legend in legends for text in legend.get_texts())]
    texts += [legend.get_title() for legend in legends]
    rows = [["what", "points", "mean x", "mean y"]]
    rows += [[text.get_text(), "", "", ""] for text in texts]
    for axes, title in panels.items():
        labels = f"{title}: {axes.get_ylabel()} against {axes.get_xlabel()}"
        rows.append([f"{labels}, {axes.get_yscale()} against {axes.get_xscale()}", "", "", ""])
        for name, points in _points(axes):
            means = np.abs(points).mean(axis=0) if len(points) else (0, 0)
            rows.append([f"{labels}, {name}", str(len(points)), *(f"{mean:.5e}" for mean in means)])
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [" ".join(cell.split()) for cell in row] for row in rows
    )
    return text.getvalue()
