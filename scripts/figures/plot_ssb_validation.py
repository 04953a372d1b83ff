"""Fig. 6: one residual series, and the largest residual at every validation point."""

from common.job import Job, run
from common.plotting import COLUMN, days, days_label, new_figure, observer_label, sky_label


def main(job: Job) -> None:
    validation = job.load(job.input.validation, "validation")
    errors = validation["errors"]
    unit, factor = ("ps", 1e12) if errors.max() < 1e-9 else ("s", 1)
    with new_figure(job, COLUMN, 4.0) as figure:
        top, bottom = figure.subplots(2)
        top.plot(
            days(job, validation["gps"]), factor * validation["example"], lw=0.3, rasterized=True
        )
        top.set_title(f"{observer_label(job)}; {sky_label(*validation['example_sky'])}")
        top.set(xlabel=days_label(job), ylabel=f"Residual ({unit})")
        bottom.hist(factor * errors, bins=20, range=(0, 1.05 * factor * errors.max() or 1))
        bottom.set(xlabel=f"Largest absolute residual ({unit})", yscale="log")
        bottom.set_ylabel(f"Sky positions (of {errors.size:,})")


if __name__ == "__main__":
    run(main)
