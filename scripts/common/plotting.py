"""Making and saving a figure, the same to the byte each time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context, style
from matplotlib.figure import Figure

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S
from baryrom.time.scales import calendar_date
from common import drawn, tex
from common.job import Job
from common.tables import save_figure

COLUMN, PAGE = 3.4, 7.0  # widths in inches
PRINT_DPI = 600  # of the curves in a PDF that are too dense to be vectors

# In every figure, sin E is solid and blue, and cos E dashed and red.
ANOMALY_LOOKS: dict[str, dict[str, Any]] = {
    "sin": {"label": r"$\sin\,E$", "color": "C0", "linestyle": "-"},
    "cos": {"label": r"$\cos\,E$", "color": "C1", "linestyle": "--"},
}
ANOMALY_MARKERS = {"sin": "o", "cos": "x"}


@contextmanager
def new_figure(job: Job, width: float, height: float) -> Iterator[Figure]:
    """Yield a figure in the workflow's style, and then save it to each of the job's outputs."""
    with style.context(["default", job.input.style]):
        figure = Figure(figsize=(width, height))
        yield figure
        options: dict[str, Any] = {
            ".pdf": {"metadata": {"CreationDate": None}, "dpi": PRINT_DPI},
            ".png": {"metadata": {drawn.KEYWORD: drawn.summary(figure)}},
        }
        for path in job.output:
            save_figure(figure, path, **options[Path(path).suffix])
            with rc_context({"figure.constrained_layout.use": False}):
                figure.set_layout_engine(None)  # the first file's layout serves the rest


def typeset(number: float) -> str:
    """Return a number as LaTeX mathematics for a label, with 1e-08 set as a power of ten."""
    return f"${tex.number(f'{number:g}')}$"


def days(job: Job, gps: Floats) -> Floats:
    return (gps - job.settings["start_gps"]) / DAY_S


def days_label(job: Job) -> str:
    return f"Days from the start ({calendar_date(job.settings['start_gps'])})"


def observer_label(job: Job) -> str:
    return ", ".join(job.settings[key] for key in ("site", "ephemeris", "units"))


def sky_label(ra: float, dec: float) -> str:
    return rf"$\alpha = {np.degrees(ra):.0f}^\circ$, $\delta = {np.degrees(dec):.0f}^\circ$"
