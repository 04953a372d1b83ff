"""A scan's table, with a row for each point."""

from pathlib import Path

from common.job import Job, run
from common.records import read_rows
from common.tables import write_summary


def main(job: Job) -> None:
    rows = [row for path in job.input for row in read_rows(Path(path))]
    write_summary(job.output.table, job.output.page, rows)


if __name__ == "__main__":
    run(main)
