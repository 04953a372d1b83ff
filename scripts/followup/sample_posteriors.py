"""A whole follow-up of one injection, stock and accelerated, and the two posteriors."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import corner
import numpy as np
import pyfstat
from matplotlib import style
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from baryrom.core.arrays import Floats
from baryrom.pyfstat import accelerate
from common.tables import Row
from followup.simulation import Injection

_HALF_WIDTHS = {"F0": 1e-7, "F1": 6e-14, "Alpha": 2e-5, "Delta": 6e-5}
_STAGES = [((60, 0), 10), ((180, 320), 1)]  # steps of burn-in and of production, and segments
_WALKERS = 100
_STYLE = Path(__file__).parents[2] / "workflow/paper.mplstyle"
# What the figure shows: each parameter's label, and the factor to its unit.
_SHOWN = {
    "F0": (r"$\Delta f$ (nHz)", 1e9),
    "F1": (r"$\Delta\dot f$ ($10^{-15}$ Hz/s)", 1e15),
    "Alpha": (r"$\Delta\alpha$ ($\mu$rad)", 1e6),
    "Delta": (r"$\Delta\delta$ ($\mu$rad)", 1e6),
}


@dataclass(frozen=True)
class Run:
    seconds: float  # of CPU time
    templates: int
    offsets: Floats  # the posterior's samples less the injection, in the figure's units


def _cpu_seconds() -> float:
    """With that of child processes, since PyFstat runs a program for the loudest candidate."""
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def follow_up(data: Injection, accelerated: bool) -> Run:
    """From making the search to its last file, with all of `run`'s default output."""
    start, templates = _cpu_seconds(), 0
    label = "accelerated" if accelerated else "stock"
    prior = data.prior(**_HALF_WIDTHS)
    search = data.search(
        prior, pyfstat.MCMCFollowUpSearch, label=label, nwalkers=_WALKERS, clean=True
    )
    log_likelihood = search._logl

    def counted(*arguments: Any) -> float:
        nonlocal templates
        templates += 1
        return log_likelihood(*arguments)

    search._logl = counted
    if accelerated:
        accelerate(search)
    # PyFstat 2.4 fails to tabulate stages that it did not choose itself.
    search.run(list(_STAGES), log_table=False, gen_tex_table=False)
    seconds = _cpu_seconds() - start
    samples = dict(zip(search.theta_keys, search.samples.T, strict=True))
    offsets = [(samples[key] - data.signal[key]) * factor for key, (_, factor) in _SHOWN.items()]
    return Run(seconds, templates, np.column_stack(offsets))


def compare(stock: Run, ours: Run) -> Row:
    """The shift of the means is in standard errors, taken from the scatter among the walkers."""
    means = [run.offsets.reshape(_WALKERS, -1, len(_SHOWN)).mean(axis=1) for run in (stock, ours)]
    standard_error = np.sqrt(sum(walkers.var(axis=0, ddof=1) for walkers in means) / _WALKERS)
    shift = np.abs(ours.offsets.mean(axis=0) - stock.offsets.mean(axis=0))
    width = stock.offsets.std(axis=0)
    return {
        "stock_templates": stock.templates,
        "baryrom_templates": ours.templates,
        "stock_s": stock.seconds,
        "baryrom_s": ours.seconds,
        "speedup": stock.seconds / ours.seconds,
        "shift_over_width": (shift / width).max(),
        "shift_over_standard_error": (shift / standard_error).max(),
        "width_difference": np.abs(ours.offsets.std(axis=0) / width - 1).max(),
    }


def plot(stock: Run, ours: Run, path: Path) -> None:
    with style.context(["default", _STYLE, {"figure.constrained_layout.use": False}]):
        figure, handles = Figure(figsize=(5.5, 5.5)), []
        middle, width = np.median(stock.offsets, axis=0), stock.offsets.std(axis=0)
        shared = {
            "labels": [label for label, _ in _SHOWN.values()],
            "range": list(zip(middle - 4 * width, middle + 4 * width, strict=True)),
            "truths": np.zeros(len(_SHOWN)),
            "truth_color": "0.6",
            "levels": (0.5, 0.9),
            "smooth": 1.0,
            "max_n_ticks": 3,
            "plot_datapoints": False,
            "plot_density": False,
            "no_fill_contours": True,
        }
        for run, name, colour, line in (
            (stock, "Stock", "C0", "-"),
            (ours, "Accelerated", "C1", "--"),
        ):
            lines = {"hist_kwargs": {"linestyle": line}, "contour_kwargs": {"linestyles": line}}
            corner.corner(run.offsets, fig=figure, color=colour, **shared, **lines)
            handles.append(Line2D([], [], color=colour, ls=line, label=name))
        handles.append(Line2D([], [], color="0.6", label="Injection"))
        title = "Posterior less injection\nContours hold 50% and 90%"
        figure.legend(handles=handles, title=title, loc=(0.62, 0.76), alignment="left")
        figure.savefig(path, bbox_inches="tight")
