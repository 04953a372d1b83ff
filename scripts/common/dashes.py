"""Lines that can be told apart without colour."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

# Solid, long dashes, dots, dash and dot, dash and two dots; the lengths are in line widths.
_PATTERNS = ((), (6, 2), (1, 1.3), (5, 1.3, 1, 1.3), (3, 1.1, 1, 1.1, 1, 1.1))


def dash(lines: Sequence[Line2D]) -> None:
    """Give each of up to five lines its own pattern."""
    for index, line in enumerate(lines):
        line.set_dashes(_PATTERNS[index])


def dashed_legend(figure: Figure, lines: Sequence[Line2D], labels: list[str], title: str) -> None:
    """Add a one-row legend above a figure's panels, with samples long enough to show the dashes."""
    spacing: dict[str, Any] = {"handlelength": 2.7, "handletextpad": 0.4, "columnspacing": 0.8}
    figure.legend(lines, labels, loc="outside upper center", ncols=5, title=title, **spacing)
