"""A scan's table, with a row for each point."""

from pathlib import Path

from common.job import Job, run
from common.measures import read_measures
from common.records import read_rows
from common.tables import write_csv, write_table


def main(job: Job) -> None:
    rows = [
        read_rows(path)[0]
        | read_measures(job.input.measures, path.parents[1], job.settings["taken"])
        for path in map(Path, job.input.points)
    ]
    write_csv(job.output.table, rows)
    rows = read_rows(Path(job.output.table))  # in which every row has every column
    write_table(job.output.pages, list(rows[0]), [list(row.values()) for row in rows])


if __name__ == "__main__":
    run(main)
