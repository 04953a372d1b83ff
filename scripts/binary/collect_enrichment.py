"""The sweep's errors and sizes, before and after enrichment, as one table."""

from pathlib import Path

from common.job import Job, run
from common.tables import write_csv

MEASURES = ("vectors", "error", "percent_failing")
COLUMNS = (
    "max_eccentricity",
    "tolerance",
    *MEASURES,
    "rounds",
    *(f"enriched_{m}" for m in MEASURES),
)


def main(job: Job) -> None:
    rows = []
    for path in job.input:
        arrays = job.load(path, "enrichment")
        for values in zip(*(arrays[name].tolist() for name in COLUMNS), strict=True):
            rows.append({"function": Path(path).stem, **dict(zip(COLUMNS, values, strict=True))})
    write_csv(job.output[0], rows)


if __name__ == "__main__":
    run(main)
