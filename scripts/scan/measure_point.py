"""One row of a scan's table: the scanned settings, and each claim that is not a timing."""

from common.job import Job, run
from common.measured import untimed_claims
from common.records import as_text
from common.tables import write_csv


def main(job: Job) -> None:
    scanned = {
        key: as_text(job.settings[key]) for key in job.settings["scanned"]
    }  # with every digit
    claims = {name: float(value) for name, value in untimed_claims(job).items()}
    write_csv(job.output[0], [scanned | claims])


if __name__ == "__main__":
    run(main)
