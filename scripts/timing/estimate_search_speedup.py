"""The speed-ups of the paper's method, and of a search that uses it (Eq. 12)."""

from common.job import Job, run
from common.speedup import search_speedup
from common.tables import read_csv, write_csv


def main(job: Job) -> None:
    ssb, binary = (
        {row["step"]: row["measured_us"] for row in read_csv(path)}
        for path in (job.input.ssb, job.input.binary)
    )
    ssb_speedup = ssb["full"] / (ssb["nodes"] + ssb["product"] + ssb["shapiro"] + ssb["combine"])
    reduced = 2 * binary["nodes"] + 2 * binary["product"] + binary["delay"]
    binary_speedup = binary["full"] / reduced
    speedups = {
        "ssb_speedup": ssb_speedup,
        "binary_speedup": binary_speedup,
        "binary_spline_speedup": binary["full"]
        / (reduced + binary["spline_fit"] + binary["spline_use"]),
        "sky_search_speedup": search_speedup(job.settings["sky_barycentring_ratio"], ssb_speedup),
        "binary_search_speedup": search_speedup(
            job.settings["binary_barycentring_ratio"], binary_speedup
        ),
    }
    write_csv(job.output[0], [speedups])


if __name__ == "__main__":
    run(main)
