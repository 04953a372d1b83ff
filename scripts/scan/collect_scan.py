"""A scan's table, with a row for each point."""

from pathlib import Path

from common.job import Job, run
from common.records import read_rows
from common.tables import write_csv, write_table


def main(job: Job) -> None:
    rows = [row for path in job.input.points for row in read_rows(Path(path))]
    write_csv(job.output.table, rows)
    write_table(job.output.pages, list(rows[0]), [list(row.values()) for row in rows])


if __name__ == "__main__":
    run(main)
