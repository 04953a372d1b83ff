"""Complete a run's folder with its settings, and with the figures and tables that it shares."""

from pathlib import Path

from common.job import Job, run
from common.seals import digest
from common.tables import copy_file, write_text


def main(job: Job) -> None:
    folder = Path(job.output.settings).parent
    for source, name in zip(job.input.published, job.settings["published"], strict=True):
        if digest(source) != digest(folder / name):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            copy_file(source, str(folder / name))
    write_text(job.output.settings, job.settings["own"])


if __name__ == "__main__":
    run(main)
