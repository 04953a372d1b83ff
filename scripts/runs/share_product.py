"""Copy one of the paper's products into the folder of a run that shares it."""

from common.job import Job, run
from common.tables import copy_file


def main(job: Job) -> None:
    copy_file(job.input[0], job.output[0])


if __name__ == "__main__":
    run(main)
