"""Fig. 7: the splined basis at half steps, for the four-hourly table and the smooth ephemeris."""

from common.job import Job, run
from common.plotting import PAGE, days, days_label, new_figure, observer_label, sky_label

TITLES = {"table": "Four-hourly table, as in the paper", "smooth": "Smooth ephemeris"}


def main(job: Job) -> None:
    results = {kind: job.load(job.input[kind], "spline residuals") for kind in TITLES}
    with new_figure(job, PAGE, 5.0) as figure:
        top, bottom = figure.subplots(2, 2, height_ratios=[3, 2])
        bottom[1].sharex(bottom[0])
        bottom[1].sharey(bottom[0])
        for column, (kind, result) in enumerate(results.items()):
            time, residual, colour = days(job, result["gps"]), 1e9 * result["example"], f"C{column}"
            axes, reach = top[column], abs(residual).max() or 1
            axes.plot(time, residual, color=colour, linewidth=0.3, rasterized=True)
            axes.set(title=TITLES[kind], xlabel=days_label(job), ylabel="Residual (ns)")
            axes.set_ylim(-1.1 * reach, 3.2 * reach)  # which leaves the inset clear of the data
            inset, day = axes.inset_axes((0.2, 0.67, 0.75, 0.29)), time <= 1
            inset.plot(24 * time[day], residual[day], color=colour, linewidth=0.6)
            inset.set_xlabel("Hours of the first day", fontsize=7, labelpad=1)
            inset.tick_params(labelsize=7)

            edges, percent = 1e9 * result["edges"], result["percent_in_bin"]
            bottom[column].stairs(percent, edges, fill=True, color=colour)
            bottom[column].set(xscale="log", yscale="log", xlabel="Absolute residual (ns)")
            bottom[column].set_ylabel("Samples (%)")
            bottom[column].set_title(f"{job.settings['spline_sky_points']:,} sky positions")
        bottom[0].set_xlim(1e-6, 1e10 * max(1e-12, *(each["largest"] for each in results.values())))
        figure.suptitle(
            f"{observer_label(job)}; above, {sky_label(*result['example_sky'])}", size=9
        )


if __name__ == "__main__":
    run(main)
