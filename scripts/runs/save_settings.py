"""Keep a named run's settings in its folder."""

import json

from common.job import Job, run
from common.tables import write_text


def main(job: Job) -> None:
    write_text(job.output[0], json.dumps(job.settings, indent=1))


if __name__ == "__main__":
    run(main)
