"""Complete a run's folder with its settings, and with the figures and tables that it shares."""

from common.job import Job, run
from common.tables import copy_file, write_text


def main(job: Job) -> None:
    for path, copy in zip(job.input.shared, job.output.copies, strict=True):
        copy_file(path, copy)
    write_text(job.output.settings, job.settings["own"])


if __name__ == "__main__":
    run(main)
