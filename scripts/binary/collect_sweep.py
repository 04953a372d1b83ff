"""The eccentricity sweep as one table."""

from common.job import Job, run
from common.tables import write_csv


def main(job: Job) -> None:
    sizes = [job.load(path, "basis sizes") for path in job.input.sizes]
    columns = "max_eccentricity", "sin_bases", "cos_bases"
    tolerance = {"tolerance": job.settings["binary_tolerance"]}
    write_csv(job.output[0], [{name: row[name] for name in columns} | tolerance for row in sizes])


if __name__ == "__main__":
    run(main)
