"""Fail the run, saying which, if a claim is out of its range at the paper's settings."""

from common.claims import CLAIMS, OTHER_SETTINGS
from common.job import Job, run
from common.tables import Row, read_csv


def failures(rows: list[Row]) -> list[str]:
    return [
        f"{row['claim']} is {row['reproduced']:g}, outside {claim.low:g} to {claim.high:g}"
        for row in rows
        if (claim := CLAIMS[row["claim"]]).binding
        and row["verdict"] != OTHER_SETTINGS
        and not claim.low <= row["reproduced"] <= claim.high
    ]


def main(job: Job) -> None:
    if failed := failures(read_csv(job.input.claims)):
        raise ValueError(f"the paper is not reproduced: {'; '.join(failed)}")


if __name__ == "__main__":
    run(main)
