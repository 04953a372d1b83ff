"""Complete a run's folder with its settings, and with the figures and tables that it shares."""

import shutil

from baryrom.core.files import atomic_path
from common.job import Job, run
from common.tables import write_text


def main(job: Job) -> None:
    for path, copy in zip(job.input.shared, job.output.copies, strict=True):
        with atomic_path(copy) as partial:
            shutil.copyfile(path, partial)
    write_text(job.output.settings, job.settings["own"])


if __name__ == "__main__":
    run(main)
