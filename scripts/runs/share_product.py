"""Copy one of the paper's products into the folder of a run that shares it."""

import shutil

from baryrom.core.files import atomic_path
from common.job import Job, run


def main(job: Job) -> None:
    with atomic_path(job.output[0]) as partial:
        shutil.copyfile(job.input[0], partial)


if __name__ == "__main__":
    run(main)
