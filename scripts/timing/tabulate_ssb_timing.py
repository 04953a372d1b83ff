"""Table 1, in Markdown, LaTeX and HTML."""

from common.job import Job, run
from common.tables import write_timing_table


def main(job: Job) -> None:
    write_timing_table(job.output, job.input.timing)


if __name__ == "__main__":
    run(main)
