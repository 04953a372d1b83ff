"""Build the bases for sin E and for cos E by the greedy search of Algorithm 1."""

import time

from common.job import Job, run
from common.orbits import build_bases


def main(job: Job) -> None:
    start = time.process_time()
    bases = build_bases(job, job.settings["max_eccentricity"], job.settings["binary_tolerance"])
    job.save(job.output.build_time, "build time", {"build_seconds": time.process_time() - start})
    for name, basis in bases.items():
        job.save_basis(job.output[name], basis)


if __name__ == "__main__":
    run(main)
