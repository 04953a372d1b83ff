"""Fail the run, saying which, if a claim is above its range at the paper's settings."""

from common.claims import CLAIMS
from common.job import Job, run
from common.tables import Row, read_csv


def failures(rows: list[Row]) -> list[str]:
    return [
        f"{row['claim']} is {row['reproduced']:g}, outside its range, {CLAIMS[row['claim']].range}"
        for row in rows
        if CLAIMS[row["claim"]].binding and row["verdict"] == "differs"
    ]


def main(job: Job) -> None:
    if failed := failures(read_csv(job.input.claims)):
        raise ValueError(f"the paper is not reproduced: {'; '.join(failed)}")


if __name__ == "__main__":
    run(main)
