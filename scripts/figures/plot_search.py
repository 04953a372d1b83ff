"""Each search's statistic over its box of parameters, and its time with each code's delays."""

from typing import Any

import numpy as np

from common.job import Job, run
from common.plotting import PAGE, new_figure

# For each search: its title, and (column, factor, label) of the two parameters shown.
BOXES = {
    "Sky (PULSAR03)": (
        (0, 1e6, r"Offset in $\alpha$ (µrad)"),
        (1, 1e6, r"Offset in $\delta$ (µrad)"),
    ),
    "Orbit (PULSAR16)": (
        (0, 1e3, r"Offset in $a\,\sin\,i/c$ (ms)"),
        (1, 1, r"Offset in $P_b$ (s)"),
    ),
}
ARMS = {"lal_full": "LALSuite\nin full", "lal_kept": "LALSuite,\nstates kept", "baryrom": "baryrom"}


def draw_times(axes: Any, result: dict[str, Any]) -> None:
    places = np.arange(len(ARMS))
    delays = [1e3 * result[f"{arm}_delay_seconds"] for arm in ARMS]
    core = [1e3 * result["core_seconds"]] * len(ARMS)
    for shift, times, label in ((-0.2, delays, "Delays"), (0.2, core, "Statistic")):
        bars = axes.barh(places + shift, times, 0.4, label=label)
        axes.bar_label(bars, fmt="%.3g", padding=2, fontsize=7)
    axes.set(xscale="log", xlabel="Time for one template (ms)", ylim=(len(ARMS) - 0.4, -0.6))
    axes.set_xlim(min(delays + core) / 4, max(delays) * 5)
    axes.set_yticks(places, list(ARMS.values()))
    axes.legend(loc="lower right")


def main(job: Job) -> None:
    with new_figure(job, PAGE, 4.9) as figure:
        panels = figure.subplots(2, 2, height_ratios=[3, 2]).T
        for (box, times), path, (title, shown) in zip(
            panels, job.input.runs, BOXES.items(), strict=True
        ):
            result = job.load(path, "search")
            x, y = (factor * result["offsets"][:, column] for column, factor, _ in shown)
            # Each cell shows its loudest template, which for an orbit projects out T₀.
            cells = max(4, int(np.sqrt(x.size / 25)))
            points = box.hexbin(
                x, y, result["values"], gridsize=cells, reduce_C_function=np.max, linewidths=0.2
            )
            box.plot(0, 0, "+", color="C1", ms=10, mew=1.5)
            box.set(
                title=f"{title}; + is the injection",
                xlabel=shown[0][2],
                ylabel=shown[1][2],
                ymargin=0,
            )
            figure.colorbar(points, label=r"Loudest $2\mathcal{F}$")
            draw_times(times, result)


if __name__ == "__main__":
    run(main)
