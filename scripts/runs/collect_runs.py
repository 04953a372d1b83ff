"""Every run in runs/ beside the paper: what was changed, basis sizes, errors reached and speed."""

import json

from common.job import Job, run
from common.records import comparison
from common.tables import write_csv


def main(job: Job) -> None:
    write_csv(job.output[0], comparison(json.loads(job.settings["paper"])))


if __name__ == "__main__":
    run(main)
