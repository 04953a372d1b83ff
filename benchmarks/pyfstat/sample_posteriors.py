"""A stage of a follow-up, stock and accelerated, and the two posteriors."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import corner
import numpy as np
from matplotlib import style
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from baryrom.core.arrays import Floats
from baryrom.pyfstat import accelerate
from benchmarks.pyfstat.simulation import Injection
from common.tables import Row, save_figure

# Each stage's segments, and the half-widths of its prior.
LADDER = {
    500: {"F0": 3e-4, "F1": 3e-11, "Alpha": 2e-2, "Delta": 2e-2},
    250: {"F0": 2e-5, "F1": 2e-12, "Alpha": 3e-3, "Delta": 5e-3},
    55: {"F0": 3e-6, "F1": 3e-13, "Alpha": 5e-4, "Delta": 1e-3},
    5: {"F0": 3e-7, "F1": 8e-14, "Alpha": 8e-5, "Delta": 2e-4},
    1: {"F0": 2e-8, "F1": 7e-15, "Alpha": 5e-6, "Delta": 7e-6},
}
_STEPS = [200, 350]  # of burn-in and of production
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
    """Return the CPU seconds used by this process and its children.

    The children count because PyFstat runs a program for the loudest candidate.
    """
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def run_stage(
    data: Injection, segments: int, half_widths: dict[str, float], accelerated: bool
) -> Run:
    """Run one MCMC stage of a follow-up; return its CPU time, template count and posterior.

    The time is from making the search to its last file, with all of `run`'s default output.
    """
    start, templates = _cpu_seconds(), 0
    label = "accelerated" if accelerated else "stock"
    options = {"label": label, "nwalkers": _WALKERS, "nsteps": _STEPS, "clean": True}
    search = data.in_segments(segments, data.prior(**half_widths), **options)
    log_likelihood = search._logl

    def counted(*arguments: Any) -> float:
        nonlocal templates
        templates += 1
        return log_likelihood(*arguments)

    search._logl = counted
    if accelerated:
        accelerate(search)
    search.run()
    seconds = _cpu_seconds() - start
    samples = zip(search.theta_keys, search.samples.T, strict=True)
    offsets = [(values - data.signal[key]) * _SHOWN[key][1] for key, values in samples]
    return Run(seconds, templates, np.column_stack(offsets))


def speed(stock: Sequence[Run], ours: Sequence[Run]) -> Row:
    stock_s, our_s = (sum(run.seconds for run in runs) for runs in (stock, ours))
    return {
        "stock_templates": sum(run.templates for run in stock),
        "baryrom_templates": sum(run.templates for run in ours),
        "stock_s": stock_s,
        "baryrom_s": our_s,
        "speedup": stock_s / our_s,
    }


def compare(stock: Run, ours: Run) -> Row:
    """Return the largest differences between two runs' posteriors, in their means and widths.

    The shift of the means is given in standard deviations, and in standard errors taken from the
    scatter among the walkers.
    """
    means = [run.offsets.reshape(_WALKERS, -1, len(_SHOWN)).mean(axis=1) for run in (stock, ours)]
    standard_error = np.sqrt(sum(walkers.var(axis=0, ddof=1) for walkers in means) / _WALKERS)
    shift = np.abs(ours.offsets.mean(axis=0) - stock.offsets.mean(axis=0))
    width = stock.offsets.std(axis=0)
    return {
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
        save_figure(figure, path, bbox_inches="tight")
