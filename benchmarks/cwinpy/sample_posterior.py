"""A run of bilby's dynesty to its end, with the position and the orbit free."""

import tempfile
import time
from pathlib import Path
from typing import Any

import bilby
import corner
import numpy as np
from cwinpy.pe.likelihood import TargetedPulsarLikelihood
from cwinpy.pe.pe import PERunner
from matplotlib import style
from matplotlib.figure import Figure

from baryrom.cwinpy import accelerate
from benchmarks.cwinpy.simulation import priors, simulate
from benchmarks.cwinpy.time_likelihood import calls
from common.tables import Row, save_figure
from common.timing import checked

_MAS = 3.6e6 * 180 / np.pi
# What the figure shows: each parameter's label, and the factor to its unit.
_SHOWN = {
    "h0": (r"$\Delta h_0$ ($10^{-26}$)", 1e26),
    "raj": (r"$\Delta\alpha$ (mas)", _MAS),
    "decj": (r"$\Delta\delta$ (mas)", _MAS),
    "a1": (r"$\Delta x$ ($\mu$s)", 1e6),
    "tasc": (r"$\Delta T_\mathrm{asc}$ (s)", 1.0),
}


def sample(stamps: int, live_points: int, compared: int) -> tuple[Row, Any]:
    """Run dynesty on simulated data; return a summary row, and the posterior less the injection.

    The likelihood is accelerated. Stock (unaccelerated) CWInPy checks ln L at `compared` samples.
    """
    data = simulate("ELL1", stamps)
    prior = priors(data.par, list(_SHOWN)[1:])
    bilby.core.utils.random.seed(1)
    sampler = {"nlive": live_points, "sample": "rslice", "bound": "multi", "check_point": False}
    with tempfile.TemporaryDirectory() as folder:
        settings = {"data_file": {"H1": data}, "par_file": data.par, "prior": prior}
        sampler["print_progress"] = False
        start = time.perf_counter()
        runner = PERunner({**settings, "outdir": folder, "sampler_kwargs": sampler})
        accelerate(runner.likelihood)
        result = runner.run_sampler()
        wall = time.perf_counter() - start

    stock = TargetedPulsarLikelihood(data, prior, numba=True)
    some = result.posterior.sample(compared, random_state=1, replace=True)
    points = some[list(prior)].to_dict("records")
    calls(stock, points)()  # which compiles its sums
    call = calls(stock, points)
    start = time.perf_counter()
    theirs = np.array([call() for _ in range(compared)])
    each = (time.perf_counter() - start) / compared
    theirs -= result.use_ratio * stock.noise_log_likelihood()
    summary = {
        "stamps": stamps,
        "calls": int(result.num_likelihood_evaluations),
        "wall_s": wall,
        "stock_s": each * result.num_likelihood_evaluations,
        "compared": compared,
        "gap": checked("the posterior's ln L", some["log_likelihood"].to_numpy(), theirs, 1e-4),
    }
    offsets = [(result.posterior[key] - data.par[key.upper()]) * _SHOWN[key][1] for key in _SHOWN]
    return summary, np.column_stack(offsets)


def plot(offsets: Any, path: Path) -> None:
    with style.context(["default", Path(__file__).parents[2] / "workflow/paper.mplstyle"]):
        figure = Figure(figsize=(6, 6))
        figure.set_layout_engine("none")
        labels, zeros = [label for label, _ in _SHOWN.values()], np.zeros(len(_SHOWN))
        looks = {"color": "C0", "truth_color": "C1", "levels": (0.5, 0.9), "max_n_ticks": 3}
        corner.corner(offsets, labels=labels, truths=zeros, fig=figure, smooth=1.0, **looks)
        note = "Posterior less injection\nContours hold 50% and 90%\nLines mark the injection"
        figure.text(0.62, 0.8, note)
        save_figure(figure, path, bbox_inches="tight")
