"""Build the basis of the solar-system delay over the sky, by the greedy search of Algorithm 1."""

import time

from baryrom.rom.greedy import greedy_search
from common.families import SkyFamily
from common.job import Job, run
from common.sky import load_track


def main(job: Job) -> None:
    family, sky = (
        SkyFamily(load_track(job)),
        job.load(job.input.training, "sky training set")["sky"],
    )
    start = time.process_time()
    basis = greedy_search(family, sky, job.settings["ssb_tolerance"], stream=True)
    job.save(job.output.build_time, "build time", {"build_seconds": time.process_time() - start})
    job.save_basis(job.output[0], basis)


if __name__ == "__main__":
    run(main)
