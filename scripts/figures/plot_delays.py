"""Fig. 1: the separate delays."""

from typing import Any

from baryrom.core.arrays import Floats
from common.job import Job, run
from common.plotting import COLUMN, days, days_label, new_figure, observer_label, sky_label


def draw(axes: Any, x: Floats, y: Floats, label: str, colour: str, width: float = 1) -> None:
    axes.plot(x, y, color=colour, linewidth=width)
    axes.set_ylabel(label, color=colour)
    axes.tick_params(axis="y", labelcolor=colour)


def main(job: Job) -> None:
    delays = job.load(job.input.delays, "delays by term")
    whole, month = days(job, delays["whole"]), days(job, delays["month"])
    einstein_unit, factor = ("s", 1) if job.settings["units"] == "TCB" else ("ms", 1e3)
    with new_figure(job, COLUMN, 4.3) as figure:
        top, bottom = figure.subplots(2)
        top.set_title(f"{observer_label(job)}; {sky_label(0, 0)}")
        draw(top, whole, 1e6 * delays["shapiro"], "Shapiro delay (µs)", "C0")
        draw(
            top.twinx(),
            whole,
            factor * delays["einstein"],
            f"Einstein delay ({einstein_unit})",
            "C1",
        )

        right = bottom.twinx()
        draw(right, month, 1e3 * delays["site_roemer"], "Roemer, site to geocentre (ms)", "C1", 0.4)
        draw(bottom, month, delays["geocentre_roemer"], "Roemer, geocentre to SSB (s)", "C0", 1.5)
        bottom.plot(
            month, delays["total"], "k--", label=r"Sum of all delays, $\Delta\tau$ (left axis)"
        )
        bottom.set(zorder=right.get_zorder() + 1, frame_on=False)
        bottom.legend(loc="lower center", bbox_to_anchor=(0.5, 0.97))
        for axes in (top, bottom):
            axes.set_xlabel(days_label(job))


if __name__ == "__main__":
    run(main)
