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
from common import drawn
from common.job import Job
from common.tables import save_figure

COLUMN, PAGE = 3.4, 7.0  # widths in inches


@contextmanager
def new_figure(job: Job, width: float, height: float) -> Iterator[Figure]:
    """A figure in the workflow's style, which is saved to each of the job's outputs."""
    with style.context(["default", job.input.style]):
        figure = Figure(figsize=(width, height))
        yield figure
        metadata: dict[str, Any] = {
            "pdf": {"CreationDate": None},
            "png": {drawn.KEYWORD: drawn.summary(figure)},
        }
        for path in job.output:
            save_figure(figure, path, metadata=metadata[Path(path).suffix[1:]])
            with rc_context({"figure.constrained_layout.use": False}):
                figure.set_layout_engine(None)  # the first file's layout serves the rest


def days(job: Job, gps: Floats) -> Floats:
    return (gps - job.settings["start_gps"]) / DAY_S


def days_label(job: Job) -> str:
    return f"Days from the start ({calendar_date(job.settings['start_gps'])})"


def observer_label(job: Job) -> str:
    return ", ".join(job.settings[key] for key in ("site", "ephemeris", "units"))


def sky_label(ra: float, dec: float) -> str:
    return rf"$\alpha = {np.degrees(ra):.0f}^\circ$, $\delta = {np.degrees(dec):.0f}^\circ$"
