"""Complete a run's folder with its settings, and with the figures and tables that it shares."""

import shutil
from pathlib import Path

from baryrom.core.files import atomic_path
from common.job import Job, run
from common.tables import write_text


def main(job: Job) -> None:
    folder = Path(job.output[0]).parent
    for path in map(Path, job.input):
        if not path.is_relative_to(folder) and path.suffix != ".h5":
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            with atomic_path(folder / path) as partial:
                shutil.copyfile(path, partial)
    write_text(job.output[0], job.settings["own"])


if __name__ == "__main__":
    run(main)
