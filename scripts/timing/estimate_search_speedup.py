"""The costs and speed-ups of the paper's method, and what it gains for a search (Eq. 12)."""

from common.job import Job, run
from common.speedup import search_speedup
from common.tables import read_csv, write_csv


def main(job: Job) -> None:
    ssb, binary = (
        {row["step"]: 1e-6 * row["measured_us"] for row in read_csv(path)}
        for path in (job.input.ssb, job.input.binary)
    )
    ssb_reduced = ssb["nodes"] + ssb["product"] + ssb["shapiro"] + ssb["combine"]
    binary_reduced = 2 * binary["nodes"] + 2 * binary["product"] + binary["delay"]
    binary_splined = binary_reduced + binary["spline_fit"] + binary["spline_use"]
    ssb_speedup, binary_speedup = ssb["full"] / ssb_reduced, binary["full"] / binary_reduced
    speedups = {
        "ssb_speedup": ssb_speedup,
        "binary_speedup": binary_speedup,
        "binary_spline_speedup": binary["full"] / binary_splined,
        "sky_search_speedup": search_speedup(job.settings["sky_barycentring_ratio"], ssb_speedup),
        "binary_search_speedup": search_speedup(
            job.settings["binary_barycentring_ratio"], binary_speedup
        ),
    }
    costs = {
        "ssb_reduced_seconds": ssb_reduced,
        "ssb_spline_fit_seconds": ssb["spline_fit"],
        "ssb_spline_use_seconds": ssb["spline_use"],
        "binary_reduced_seconds": binary_reduced,
        "binary_splined_seconds": binary_splined,
        "shapiro_time_percent": 100 * ssb["shapiro"] / ssb_reduced,
    }
    without_a_basis = {
        "kept_track_speedup": ssb["full"] / ssb["explicit"],
        "basis_speedup": ssb["explicit"] / ssb["reduced"],
    }
    write_csv(job.output[0], [speedups | costs | without_a_basis])


if __name__ == "__main__":
    run(main)
